#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/table.hpp"

/// Commands work and write in metric units. What people read is converted here, at the last step.
namespace headroom::engine {

/// The units of a command's tables, CSV and sentences.
struct ShownUnits {
  bool us = false;
  std::vector<std::string>
      names;  ///< the user's own, such as "200 mm main", which stay as they are
};

/// From --units, or else from the study that the operand is or holds.
ShownUnits units_for(const Request& request);

/// While it lives, render(), wrapped() and a request's messages on this thread use these units.
class UnitsInForce {
 public:
  explicit UnitsInForce(const ShownUnits& units);
  UnitsInForce(const UnitsInForce&) = delete;
  UnitsInForce& operator=(const UnitsInForce&) = delete;
  ~UnitsInForce();

 private:
  const ShownUnits* outer_;
};

[[nodiscard]] bool shows_us_units();
/// Converts each column whose key ends in a metric unit, and the cells with text. JSON stays
/// metric.
Table shown_table(Table table, Format format);
/// "roughness.0.growth_in_per_year"
std::string shown_input(const std::string& name);
/// An uncertain input with its description: "fire.0.flow_gpm: uniform, min 500, max 1000".
std::string shown_input(const std::string& name, const std::string& description);
/// Converts each number that a metric unit follows, outside quotation marks. Metres become psi
/// where the sentence speaks of a pressure, and else feet.
std::string shown_text(std::string_view text);

}  // namespace headroom::engine
