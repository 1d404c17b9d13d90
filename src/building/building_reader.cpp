#include "building/building_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "building/criteria.hpp"
#include "building/methods.hpp"
#include "building/schedule.hpp"
#include "building/sections.hpp"
#include "core/presets.hpp"
#include "core/text.hpp"
#include "core/units.hpp"

namespace headroom::building {
namespace {

/// The built-in file `fallback` of that folder, unless `name` gives another or the user's own.
const SourceFile& config_file(const SettingReader& name, FileStore& files, std::string_view folder,
                              const std::string& fallback, std::string_view extension) {
  return files.read_config(folder, name.text().value_or(fallback), extension, name.where());
}

std::shared_ptr<const Setting> parse_config(const SourceFile& file) {
  return read_presets_once({&file}, [&] { return parse_toml(file); });
}

bool is_switched_off(const SettingReader& limit) {
  return limit && limit.get()->kind == Setting::Kind::kBoolean && limit.get()->integer == 0;
}

/// A flow or a probability that is stated serves the IAPMO calculator too, just as it is.
void read_method_figures(const SettingReader& entry, Fixture& fixture) {
  Fixture::Iapmo& iapmo = fixture.iapmo;
  if (entry["flow_l_s"]) iapmo.flow_m3_s = fixture.flow_m3_s;
  if (entry["probability"]) iapmo = {iapmo.flow_m3_s, fixture.probability};
  const SettingReader own = entry["iapmo"];
  own.allow({"flow_l_s", "probability", "a", "b"});
  if (const auto flow = own["flow_l_s"].number(kFlowLitres))
    iapmo.flow_m3_s = *flow * units::kLitre;
  iapmo.probability = own["probability"].number(kProbability).value_or(iapmo.probability);
  iapmo.a = own["a"].number({.low = 0, .high = 10}).value_or(iapmo.a);
  iapmo.b = own["b"].number({.low = -1, .high = 0}).value_or(iapmo.b);

  fixture.is_flush_valve = entry["flush_valve"].boolean().value_or(fixture.is_flush_valve);
  const std::vector<SettingReader> units = entry["fixture_units"].list();
  if (units.size() > 2) entry["fixture_units"].error("must be one number, or [private, public]");
  if (units.empty()) return;
  fixture.fixture_units = {units.front().number(kAmount).value_or(0),
                           units.back().number(kAmount).value_or(0)};
}

/// Adds fixtures, or changes those of the same name.
void add_fixtures(const SettingReader& table, std::vector<Fixture>& fixtures) {
  for (const SettingReader& entry : table.entries()) {
    entry.allow(
        {"flow_l_s", "weight", "least_dn", "probability", "iapmo", "fixture_units", "flush_valve"});
    const std::string name = to_lower(entry.key());
    auto fixture = std::find_if(fixtures.begin(), fixtures.end(),
                                [&](const Fixture& known) { return known.name == name; });
    const bool is_new = fixture == fixtures.end();
    const std::optional<double> flow_l_s = (is_new ? entry.required("flow_l_s") : entry["flow_l_s"])
                                               .number({.low = 0, .high = 1e3, .low_open = true});
    if (is_new) {
      constexpr double kTapProbability = 0.02;
      // The weight whose probable flow is the fixture's own.
      fixture = fixtures.insert(fixtures.end(), {.name = name,
                                                 .weight = std::pow(flow_l_s.value_or(0) / 0.3, 2),
                                                 .probability = kTapProbability,
                                                 .iapmo = {.probability = kTapProbability}});
    }
    if (flow_l_s) fixture->flow_m3_s = *flow_l_s * units::kLitre;
    fixture->weight = entry["weight"].number(kAmount).value_or(fixture->weight);
    fixture->least_dn = entry["least_dn"].number(kNonNegative).value_or(fixture->least_dn);
    fixture->probability = entry["probability"].number(kProbability).value_or(fixture->probability);
    read_method_figures(entry, *fixture);
  }
}

void read_fixtures(const SettingReader& root, FileStore& files, Building& building) {
  const SourceFile& usual = files.read_config("building", "fixtures", ".toml");
  const SourceFile& chosen = config_file(root["fixtures"], files, "building", "fixtures", ".toml");
  const auto add_file = [&](const SourceFile& file, std::vector<Fixture>& fixtures) {
    add_fixtures({parse_config(file).get(), root.diagnostics()}, fixtures);
  };
  building.fixtures = *read_presets_once({&usual}, [&] {
    std::vector<Fixture> fixtures;
    add_file(usual, fixtures);
    return fixtures;
  });
  if (&chosen != &usual) add_file(chosen, building.fixtures);
  add_fixtures(root["fixture"], building.fixtures);
}

/// A roughness that the file gives replaces both of the material's, so that every law feels it.
void read_roughness(const SettingReader& root, const SettingReader& material, Building& building) {
  const bool has_own = root["roughness_mm"] || root["hazen_williams_c"];
  const auto value = [&](std::string_view key) {
    return has_own ? root[key] : material.required(key);
  };
  building.hazen_williams_c = value("hazen_williams_c").number({.low = 10, .high = 200});
  const std::optional<double> height_mm = value("roughness_mm").number({.low = 0, .high = 10});
  if (height_mm || !building.hazen_williams_c) {
    building.roughness_m = height_mm.value_or(0) * units::kMillimetre;
  }

  using enum headloss::Law;
  constexpr double kLeastRoughMm = 0.1;  // new steel
  if (height_mm >= kLeastRoughMm && roughness_of(building.law) == headloss::Roughness::kNone &&
      building.law != kFairWhippleHsiaoRough && building.law != kFlamantIron) {
    root.diagnostics().warning(
        root["headloss"].where(),
        fmt::format("{} is a law for smooth pipes; for steel or iron, choose {}, {} or {}",
                    name_of(building.law), name_of(kDarcyWeisbach), name_of(kFairWhippleHsiaoRough),
                    name_of(kFlamantIron)));
  }
}

void read_pipe_material(const SettingReader& root, const SettingReader& tables, FileStore& files,
                        Building& building) {
  const SettingReader materials = tables.required("materials");
  const SettingReader chosen = choose_entry(root["material"], materials);
  const std::string catalog = root["catalog"].is_text() ? root["catalog"].get()->text : "";
  const SettingReader catalogs(method_figures().find("catalog_materials"), root.diagnostics());
  const SettingReader material =
      chosen ? chosen : materials.required(catalogs[catalog].text().value_or("plastic"));
  building.pipe_rating_m = root["rating_m"].number(kRating);
  building.names_its_pipe = root["catalog"] || root["rating_m"];
  read_roughness(root, material, building);
  const SourceFile& fittings =
      config_file(root["fittings"] ? root["fittings"] : material.required("fittings"), files,
                  "building/fittings", "smooth", ".csv");
  const SourceFile& sizes = config_file(root["catalog"], files, "building/catalogs", "pvc", ".csv");
  building.catalog =
      *read_presets_once({&sizes, &fittings}, [&] { return read_catalog(sizes, fittings); });
  if (chosen && chosen.key() != "plastic" && !root["catalog"]) {
    root.diagnostics().warning(root["material"].where(),
                               "the bores are those of PVC; name this material's in catalog");
    for (Size& size : building.catalog.sizes) size.rating_m.reset();
  }

  const std::vector<SettingReader> dn = tables.required("equivalents")["dn"].list();
  const std::vector<SettingReader> pipes = tables["equivalents"]["pipes"].list();
  if (dn.size() != pipes.size()) tables["equivalents"].error("dn and pipes differ in length");
  for (std::size_t i = 0; i < std::min(dn.size(), pipes.size()); ++i) {
    building.equivalents[dn[i].number(kPositive).value_or(0)] =
        pipes[i].number(kPositive).value_or(0);
  }
}

void read_water(const SettingReader& root, Building& building) {
  const SettingReader law = root["headloss"];
  if (const auto named = law.is_text() ? headloss::find_law(law.get()->text) : std::nullopt) {
    building.law = *named;
  } else if (const auto position = law.word(headloss::law_names())) {
    building.law = static_cast<headloss::Law>(*position);
  }
  building.temperature_c = root["temperature_c"].number({.low = 0, .high = 100}).value_or(20);
  building.viscosity_m2_s = headloss::water_viscosity(building.temperature_c);
  building.altitude_m = root["altitude_m"].number({.low = -500, .high = 6000}).value_or(0);
}

void read_compliance(const SettingReader& table, FileStore& files, Building& building) {
  std::vector<std::string> keys = limit_keys();
  keys.insert(keys.end(), {"advisory", "standard"});
  table.allow(keys);
  for (const SettingReader& item : table["advisory"].list()) {
    static_cast<void>(item.word(check_names()));
  }
  building.limits_given = static_cast<bool>(table);
  if (!table || table["standard"]) {
    const std::shared_ptr<const Setting> document =
        parse_config(config_file(table["standard"], files, "standards", "nbr5626-1998", ".toml"));
    const SettingReader standard(document.get(), table.diagnostics());
    if (!equals_ignoring_case(standard["applies_to"].text().value_or(""), "building")) {
      table["standard"].error("this standard is not for a building (applies_to = \"building\")");
      return;
    }
    keys.back() = "applies_to";
    keys.insert(keys.end(), {"source", "evidence"});
    standard.allow(keys);
    override_limits([&](std::string_view key) { return standard[key]; }, building.fixtures,
                    building.limits);
  }
  override_limits([&](std::string_view key) { return table[key]; }, building.fixtures,
                  building.limits);
}

void check_sizes(const Building& building, Sizes sizes, Diagnostics& diagnostics) {
  for (const Segment& segment : building.segments) {
    if (segment.size) {
      building.catalog.require_lengths(segment.fittings, *segment.size, segment.where, diagnostics);
    } else if (sizes == Sizes::kRequired || segment.fixed) {
      diagnostics.error(segment.where,
                        fmt::format("segment \"{}\" has no size; give its dn{}", segment.pattern,
                                    segment.fixed ? "" : ", or run `headroom size` on the file"));
    }
  }
}

/// A pipe that leads nowhere is most often a slip in `from`.
void warn_of_dead_ends(const Building& building, Diagnostics& diagnostics) {
  const std::vector<Segment>& segments = building.segments;
  for (std::size_t i = 0; i < segments.size(); ++i) {
    const bool goes_on = i + 1 < segments.size() && building.parent_of(i + 1) == i;
    if (goes_on || segments[i].is_outlet() || segments[i].tank_inlet) continue;
    diagnostics.warning(segments[i].where,
                        fmt::format("segment \"{}\" feeds nothing", segments[i].pattern));
  }
}

void read_sections(const SettingReader& root, FileStore& files, Sizes sizes, Building& building) {
  root.allow(building_keys());
  building.name = root["name"].text().value_or(std::filesystem::path(root.where().file).stem());
  const std::shared_ptr<const Setting> figures =
      parse_config(config_file(root["tables"], files, "building", "tables", ".toml"));
  const SettingReader tables(figures.get(), root.diagnostics());
  building.sizes_may_grow = root["sizes_may_grow"].boolean().value_or(false);
  read_water(root, building);
  read_fixtures(root, files, building);
  read_pipe_material(root, tables, files, building);
  building.demand_model =
      static_cast<DemandModel>(root["demand_model"].word(demand_model_names()).value_or(0));
  building.sources = read_sources(root.required("source"));

  // Once the pipework has an error, what names its segments would only repeat it.
  const std::size_t earlier_errors = root.diagnostics().errors().size();
  const auto sound = [&] { return root.diagnostics().errors().size() == earlier_errors; };
  const Setting schedule = read_schedule(root, files, building);
  if (!sound()) return;
  const Occupants occupants =
      read_pipework(root,
                    root["segments"].is_text() ? SettingReader(&schedule, root.diagnostics())
                                               : root.required("segments"),
                    building);
  if (!building.segments.empty()) read_named_segments(root, building);
  if (sound()) check_sizes(building, sizes, root.diagnostics());
  if (sound()) warn_of_dead_ends(building, root.diagnostics());
  read_supply(root, tables, occupants, building);
  read_compliance(root["compliance"], files, building);
}

}  // namespace

const std::vector<std::string>& building_keys() {
  static const std::vector<std::string> keys{"name",           "headloss",      "temperature_c",
                                             "material",       "roughness_mm",  "hazen_williams_c",
                                             "catalog",        "fittings",      "fixtures",
                                             "tables",         "demand_model",  "open",
                                             "floor_height_m", "first_floor_m", "use",
                                             "storage",        "pump",          "source",
                                             "segments",       "part",          "fixture",
                                             "sizes",          "diameters_mm",  "compliance",
                                             "supply",         "pumps",         "volumes_l",
                                             "rating_m",       "altitude_m",    "sizes_may_grow",
                                             "csv_language"};
  return keys;
}

const std::vector<std::string>& limit_keys() {
  static const std::vector<std::string> keys{"min_pressure_m",          "min_pressure_by_fixture_m",
                                             "min_pressure_anywhere_m", "min_inlet_pressure_m",
                                             "max_static_pressure_m",   "max_velocity_m_s",
                                             "min_storage_days",        "max_valve_ratio"};
  return keys;
}

void override_limits(const std::function<SettingReader(std::string_view)>& value,
                     const std::vector<Fixture>& fixtures, Limits& limits) {
  const auto take = [&](std::string_view key, Range range, std::optional<double>& limit) {
    const SettingReader given = value(key);
    if (is_switched_off(given)) {
      limit.reset();
    } else if (given) {
      limit = given.number(range);
    }
  };
  take("min_pressure_m", {}, limits.min_pressure_m);
  take("min_pressure_anywhere_m", {}, limits.min_pressure_anywhere_m);
  take("min_inlet_pressure_m", {}, limits.min_inlet_pressure_m);
  take("max_static_pressure_m", kPositive, limits.max_static_pressure_m);
  take("max_velocity_m_s", kPositive, limits.max_velocity_m_s);
  take("min_storage_days", kNonNegative, limits.min_storage_days);
  take("max_valve_ratio", {.low = 1}, limits.max_valve_ratio);
  if (is_switched_off(value("max_valve_ratio"))) limits.max_valve_ratio = kUnlimited;
  if (value("advisory")) limits.advisory.clear();
  for (const SettingReader& item : value("advisory").list()) {
    // A study's list may also name the checks of its networks, and so is checked by the study.
    limits.advisory.push_back(to_lower(trim(item.text().value_or(""))));
  }
  const SettingReader by_fixture = value("min_pressure_by_fixture_m");
  if (is_switched_off(by_fixture)) {
    limits.min_pressure_by_fixture_m.clear();
    return;
  }
  by_fixture.allow(fixture_names(fixtures));
  for (std::size_t i = 0; i < fixtures.size(); ++i) {
    if (const auto own = by_fixture[fixtures[i].name].number()) {
      limits.min_pressure_by_fixture_m[i] = *own;
    }
  }
}

SettingReader choose_entry(const SettingReader& name, const SettingReader& table) {
  const std::vector<SettingReader> entries = table.entries();
  std::vector<std::string> keys;
  keys.reserve(entries.size());
  for (const SettingReader& entry : entries) keys.push_back(entry.key());
  const std::optional<std::size_t> position = name.word(keys);
  return position ? entries[*position] : SettingReader(nullptr, name.diagnostics(), name.where());
}

std::vector<std::string> fixture_names(const std::vector<Fixture>& fixtures) {
  std::vector<std::string> names;
  names.reserve(fixtures.size());
  for (const Fixture& fixture : fixtures) names.push_back(fixture.name);
  return names;
}

Building read_building(const Setting& document, FileStore& files, Diagnostics& diagnostics,
                       Sizes sizes) {
  Building building;
  Diagnostics found;
  try {
    read_sections({&document, found}, files, sizes, building);
  } catch (const InputError& error) {
    found.add(error);
  }
  for (const Diagnostic& warning : found.warnings()) {
    diagnostics.warning(warning.where, warning.message);
  }
  found.throw_if_errors();
  return building;
}

}  // namespace headroom::building
