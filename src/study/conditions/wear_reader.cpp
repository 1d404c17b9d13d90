#include "study/conditions/wear_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/csv.hpp"
#include "core/text.hpp"
#include "core/units.hpp"

namespace headroom::study {
namespace {

struct WearKey {
  const char* name;
  Range range;
};

/// In the order of Wear::Key.
constexpr std::array<WearKey, Wear::kKeyCount> kWearKeys{{
    {"new_mm", kNonNegative},
    {"growth_mm_per_year", kNonNegative},
    {"installed", kCalendarYears},
    {"factor", kPositive},
    {"bore_factor", kPositive},
    {"bore_loss_mm_per_year", kNonNegative},
    {"growth_exponent", {.low = 0, .high = 3, .low_open = true}},
    {"coefficient", kPositive},
}};

struct CurveKey {
  const char* name;
  const char* column;
  headloss::Roughness kind;
  Range range;
  double unit;
};

constexpr std::array<CurveKey, 2> kCurveKeys{{
    {"roughness_by_age_mm",
     "roughness_mm",
     headloss::Roughness::kHeight,
     {.low = 0, .high = 1000},
     units::kMillimetre},
    {"c_by_age", "c", headloss::Roughness::kHazenWilliamsC, {.low = 10, .high = 170}, 1},
}};
constexpr Range kAgeYears{.low = 0, .high = 500};

std::shared_ptr<const AgeCurve> read_curve(const SettingReader& value, const CurveKey& key,
                                           FileStore& files) {
  std::map<double, double> points;
  const auto add = [&](std::optional<double> age, std::optional<double> roughness, Location where) {
    if (age && roughness && !points.emplace(*age, *roughness * key.unit).second) {
      value.diagnostics().error(std::move(where), fmt::format("the age {:g} comes twice", *age));
    }
  };
  if (value.is_text()) {
    try {
      const CsvTable table(files.read(value.get()->text, value.where()), {"age", key.column},
                           value.diagnostics());
      for (std::size_t row = 0; row < table.size(); ++row) {
        add(table.number(row, "age", kAgeYears), table.number(row, key.column, key.range),
            table.where(row));
      }
    } catch (const InputError& error) {
      value.diagnostics().add(error);
      return nullptr;
    }
  } else {
    for (const SettingReader& entry : value.entries()) {
      const double age = parse_number(entry.key()).value_or(-1);
      if (!kAgeYears.contains(age)) {
        entry.error(fmt::format("the key must be an age in years, {}", kAgeYears.text()));
      }
      add(age, entry.number(key.range), entry.where());
    }
  }
  if (points.size() < 2) {
    value.error("needs at least two ages");
    return nullptr;
  }
  AgeCurve curve{.kind = key.kind};
  for (const auto& [age, roughness] : points) {
    curve.age_years.push_back(age);
    curve.roughness.push_back(roughness);
  }
  return std::make_shared<AgeCurve>(std::move(curve));
}

bool gives_curve(const SettingReader& table) {
  return table[kCurveKeys[0].name] || table[kCurveKeys[1].name];
}

bool starts_from_model(const SettingReader& table) {
  return table["start"].word({"new", "model"}) == 1;
}

/// Whether `user`, a table that names a preset, leaves that key of the preset without effect.
bool displaces(const SettingReader& user, std::size_t key) {
  if (user[kWearKeys[key].name]) return true;
  if (key == Wear::kNew) return user["coefficient"] || gives_curve(user) || starts_from_model(user);
  if (key == Wear::kExponent && user["growth_mm_per_year"]) return true;
  return (key == Wear::kGrowth || key == Wear::kExponent) && gives_curve(user);
}

void refuse_rival_keys(const SettingReader& table) {
  const auto refuse = [&](const char* one, std::initializer_list<const char*> rivals) {
    for (const char* const rival : rivals) {
      if (table[one] && table[rival]) {
        table[rival].error(fmt::format("give either this or {}, not both", one));
      }
    }
  };
  refuse("coefficient", {"new_mm"});
  refuse(kCurveKeys[0].name, {kCurveKeys[1].name});
  for (const CurveKey& curve : kCurveKeys) {
    refuse(curve.name, {"new_mm", "coefficient", "growth_mm_per_year", "growth_exponent"});
  }
  if (table["new_mm"] && starts_from_model(table)) {
    table["new_mm"].error("give either this or start = \"model\", not both");
  }
  if (table["growth_exponent"] && !table["growth_mm_per_year"]) {
    table["growth_exponent"].error("needs growth_mm_per_year, the growth in the first year");
  }
}

/// By the names and codes of asset registers in English, Portuguese, Spanish and German. Codes that
/// mean different things in different registers, such as CA and PC, are left to the user.
const std::map<std::string, std::string>& material_codes() {
  static const std::map<std::string, std::string> presets = [] {
    const std::map<std::string, std::string> codes{
        {"asbestos-cement", "ac acp asbestos az fibrocimento fibrocemento cimento-amianto"},
        {"cast-iron", "ci cas gg ff fofo ferro-fundido hierro-fundido grey-iron gray-iron"},
        {"cast-iron-cement-lined", "cicl lined-cast-iron"},
        {"concrete", "conc rcp pccp concreto"},
        {"copper", "cu cop cobre"},
        {"ductile-iron", "di dip dicl dci ggg fd ductile"},
        {"galvanised-steel", "gi gs galv galvanized-steel galvanised-iron galvanized-iron"},
        {"polyethylene", "pe hdpe mdpe ldpe hppe pe80 pe100 pe-80 pe-100 pead"},
        {"pvc", "upvc pvcu pvc-u pvco pvc-o mpvc pvc-m defofo pba"},
        {"steel", "st stl"}};
    std::map<std::string, std::string> by_code;
    for (const auto& [preset, list] : codes) {
      for (const std::string_view code : split(list, ' ')) by_code[std::string(code)] = preset;
    }
    return by_code;
  }();
  return presets;
}

}  // namespace

std::vector<std::string> WearReader::keys_and(std::vector<std::string> others) {
  for (std::size_t key = 0; key < Wear::kCoefficient; ++key) {
    others.emplace_back(kWearKeys[key].name);
  }
  for (const CurveKey& key : kCurveKeys) others.emplace_back(key.name);
  return others;
}

Wear WearReader::read(const SettingReader& table, const SettingReader* overriding) const {
  refuse_rival_keys(table);
  Wear wear{.from_model = starts_from_model(table)};
  for (std::size_t key = 0; key < kWearKeys.size(); ++key) {
    if (overriding != nullptr && displaces(*overriding, key)) continue;
    wear.values[key] = number_(table[kWearKeys[key].name], kWearKeys[key].range);
  }
  for (const CurveKey& key : kCurveKeys) {
    if (table[key.name]) wear.curve = read_curve(table[key.name], key, *files_);
  }
  return wear;
}

WearReader::Preset WearReader::preset(const Name& name, const std::string& path,
                                      const SettingReader& user,
                                      const std::string& material) const {
  try {
    Setting holder;
    assign(holder, {path},
           parse_toml(files_->read_config("ageing", name.text, ".toml", name.where)));
    const SettingReader preset(&holder.items.front(), user.diagnostics());
    preset.allow(keys_and({"source", "evidence", "warning"}));
    const auto stated = [&](const char* key) {
      return std::string(trim(preset[key].text().value_or("not stated.")));
    };
    const std::string source = stated("source");
    Preset found{
        read(preset, &user),
        Note("ageing_preset",
             source.ends_with('.') ? "Ageing preset {name}. Source: {source} Evidence: {evidence}"
                                   : "Ageing preset {name}. Source: {source}. Evidence: {evidence}",
             {{"name", name.text}, {"source", source}, {"evidence", stated("evidence")}})};
    if (!preset["warning"] || user["growth_mm_per_year"] || gives_curve(user)) return found;

    const std::string warning = stated("warning");
    found.warning = {"ageing_preset_warning",
                     "The ageing preset {name} {warning}",
                     {{"name", name.text}, {"warning", warning}}};
    user.diagnostics().warning(
        name.where,
        material.empty()
            ? fmt::format("the preset {} {}", name.text, warning)
            : fmt::format("the material {0} is taken as the preset {1}, which {2} To choose, give "
                          "[[roughness]] materials = {{ {0} = \"PRESET\" }}",
                          toml_string(material), name.text, warning));
    return found;
  } catch (const InputError& error) {
    user.diagnostics().add(error);
    return {};
  }
}

std::string preset_of_material(const std::string& material) {
  if (to_lower(material).ends_with(".toml")) return material;
  std::string name = material;
  std::replace_if(
      name.begin(), name.end(), [](char c) { return c == ' ' || c == '_'; }, '-');
  std::string code = to_lower(name);
  std::erase(code, '.');
  const auto known = material_codes().find(code);
  return known == material_codes().end() ? name : known->second;
}

}  // namespace headroom::study
