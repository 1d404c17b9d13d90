#include "study/conditions/hydraulics.hpp"

#include <cmath>

#include "core/lane_math.hpp"
#include "core/text.hpp"
#include "core/units.hpp"

namespace headroom::study {
namespace {

void read_law(const SettingReader& value, InputReader& reader, Hydraulics& hydraulics) {
  const std::optional<headloss::Law> named =
      value.is_text() ? headloss::find_law(value.get()->text) : std::nullopt;
  hydraulics.law = named ? uncertainty::Quantity{.constant = static_cast<double>(*named)}
                         : reader.word(value, headloss::law_names());
  if (!hydraulics.law) return;
  const std::vector<double> codes = hydraulics.law->input
                                        ? reader.inputs().inputs[*hydraulics.law->input].choices
                                        : std::vector{hydraulics.law->constant};
  for (const double code : codes) {
    hydraulics.possible_laws.push_back(static_cast<headloss::Law>(static_cast<int>(code)));
  }
}

}  // namespace

Lanes Hydraulics::viscosity(const uncertainty::Draws& draws, double own_m2_s) const {
  if (temperature_c) return map_lanes(headloss::water_viscosity, draws.value(*temperature_c));
  return viscosity_m2_s ? draws.value(*viscosity_m2_s) : Lanes::all(own_m2_s);
}

Hydraulics read_hydraulics(const SettingReader& table, InputReader& reader) {
  table.allow({"headloss", "viscosity_m2_s", "temperature_c", "accuracy", "mode", "at",
               "duration_h", "warm_up_h"});
  Hydraulics hydraulics;
  read_law(table["headloss"], reader, hydraulics);
  hydraulics.viscosity_m2_s = reader.number(table["viscosity_m2_s"], kPositive);
  hydraulics.temperature_c = reader.number(table["temperature_c"], {.low = 0, .high = 100});
  if (table["viscosity_m2_s"] && table["temperature_c"]) {
    table["temperature_c"].error("give either this or viscosity_m2_s, not both");
  }
  hydraulics.accuracy =
      table["accuracy"].number({.low = 1e-12, .high = 0.1}).value_or(hydraulics.accuracy);
  hydraulics.extended = table["mode"].word({"snapshot", "extended"}) == 1;

  const SettingReader at = table["at"];
  const auto is_at = [&](const char* word) {
    return at.is_text() && equals_ignoring_case(at.get()->text, word);
  };
  hydraulics.at_worst = is_at("worst") && !hydraulics.extended;
  if (!is_at("peak") && !is_at("worst")) hydraulics.at_s = at.time();
  const SettingReader duration = table["duration_h"];
  if (const auto hours = duration.number({.low = 0, .high = 1e5, .low_open = true})) {
    hydraulics.duration_s = std::llround(*hours * units::kHour);
  }
  const SettingReader warm_up = table["warm_up_h"];
  hydraulics.warm_up_s =
      std::llround(warm_up.number({.low = 0, .high = 1e5}).value_or(0) * units::kHour);

  const auto warn_unused = [&](const SettingReader& unused) {
    // Whoever tries another mode with --set cannot take the file's own keys out.
    if (table["mode"] && table["mode"].where().line == 0 && unused.where().line > 0) return;
    table.diagnostics().warning(unused.where(), unused.path() + " has no effect in this mode");
  };
  if (hydraulics.extended && (hydraulics.at_s || is_at("worst"))) warn_unused(at);
  if (!hydraulics.follows_patterns()) {
    if (hydraulics.duration_s) warn_unused(duration);
    if (hydraulics.warm_up_s > 0) warn_unused(warm_up);
  }
  return hydraulics;
}

}  // namespace headroom::study
