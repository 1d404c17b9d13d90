// Reads the [[roughness]] tables.
#include <fmt/core.h>

#include <map>

#include "core/text.hpp"
#include "study/conditions/ageing.hpp"
#include "study/conditions/pipe_register.hpp"
#include "study/conditions/wear_reader.hpp"

namespace headroom::study {
namespace {

/// The user's own `materials` come before the usual codes.
Name preset_for(const PipeRegister::Row& row, const SettingReader& rule) {
  const SettingReader own = rule["materials"][row.material];
  if (const std::optional<std::string> name = own.text()) return {*name, own.where()};
  return {preset_of_material(row.material), row.pipe.where};
}

/// A rule for each row of the rule's table, on top of `common`.
void add_listed_pipes(const SettingReader& rule, const RoughnessRule& common,
                      const WearReader& reader, FileStore& files,
                      std::vector<RoughnessRule>& rules) {
  if (rule["pipes"]) rule["pipes"].error("give either this or table, not both");
  if (rule["materials"] && !rule["materials"].is_table()) {
    rule["materials"].error("must be a table, as in { FG = \"cast-iron-unlined-moderate\" }");
  }
  const PipeRegister listed = read_pipe_register(rule, files);
  const Wear written = reader.read(rule);
  std::map<std::string, WearReader::Preset> presets;
  for (const PipeRegister::Row& row : listed.rows) {
    RoughnessRule own = common;
    if (!row.material.empty()) {
      const Name name = preset_for(row, rule);
      const auto [preset, is_new] = presets.insert({to_lower(name.text), {}});
      if (is_new) {
        preset->second = reader.preset(name, rule.path() + '.' + preset->first, rule,
                                       rule["materials"][row.material] ? "" : row.material);
        if (preset->second.note.text.empty()) {
          rule["table"].error(
              fmt::format("say which preset the material \"{0}\" takes, as in materials = {{ {1} = "
                          "\"pvc\" }}",
                          row.material, toml_string(row.material)));
        }
      }
      own.wear = preset->second.wear;
      own.note = preset->second.note;
      own.warning = preset->second.warning;
      own.wear.override_with(written);
    }
    if (row.installed) own.wear.values[Wear::kInstalled] = {.constant = *row.installed};
    own.pipes = {.names = std::vector{row.pipe}};
    own.listed_in = listed.file;
    rules.push_back(std::move(own));
  }
}

}  // namespace

std::vector<RoughnessRule> read_roughness_rules(const SettingReader& tables, InputReader& reader,
                                                FileStore& files, int base_year) {
  const WearReader wear_reader([&](const SettingReader& value,
                                   Range range) { return reader.number(value, range, {"pipe"}); },
                               files);
  std::vector<RoughnessRule> rules;
  for (const SettingReader& table : tables.list()) {
    table.allow(
        WearReader::keys_and({"pipes", "table", "columns", "materials", "preset", "start"}));
    RoughnessRule rule{.where = table.where(),
                       .start_is_stated = table["start"] || table["new_mm"]};
    if (const std::optional<std::string> name = table["preset"].text()) {
      WearReader::Preset preset =
          wear_reader.preset({*name, table["preset"].where()}, table.path(), table);
      rule.wear = std::move(preset.wear);
      rule.note = std::move(preset.note);
      rule.warning = std::move(preset.warning);
    }
    rule.wear.override_with(wear_reader.read(table));
    rule.pipes = read_selection(table["pipes"]);

    const std::size_t first = rules.size();
    if (table["table"]) {
      try {
        add_listed_pipes(table, rule, wear_reader, files, rules);
      } catch (const InputError& error) {
        table.diagnostics().add(error);
      }
    } else {
      rules.push_back(std::move(rule));
      for (const char* const key : {"columns", "materials"}) {
        if (table[key]) table[key].error("needs a table");
      }
    }
    for (std::size_t i = first; base_year == 0 && i < rules.size(); ++i) {
      if (rules[i].wear.values[Wear::kInstalled]) {
        table.error("a year of installation needs years or base_year in [study]");
      }
    }
  }
  return rules;
}

}  // namespace headroom::study
