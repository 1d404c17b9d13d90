#include "study/inputs/input_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

#include "core/text.hpp"
#include "core/unit_endings.hpp"
#include "study/inputs/distribution_reader.hpp"
#include "uncertainty/distribution.hpp"
#include "uncertainty/fit.hpp"

namespace headroom::study {
namespace {

using uncertainty::Input;
using uncertainty::InputId;
using uncertainty::InputSet;
using uncertainty::Quantity;

/// The usual inputs own the first dimensions of Sobol's sequence, which are its best. They go by
/// name, so that no other input moves them. Changing the list changes the results of existing
/// studies.
constexpr std::array<std::string_view, 32> kSobolOrder = {"demand.factor",
                                                          "demand.per_capita_l_day",
                                                          "roughness.0.factor",
                                                          "demand.k2",
                                                          "population.growth_factor",
                                                          "roughness.0.new_mm",
                                                          "population.method",
                                                          "population.growth_per_year",
                                                          "roughness.0.growth_mm_per_year",
                                                          "demand.k1",
                                                          "demand.loss_fraction",
                                                          "roughness.0.bore_factor",
                                                          "hydraulics.headloss",
                                                          "population.people",
                                                          "demand.node_factor",
                                                          "hydraulics.temperature_c",
                                                          "building.occupancy_factor",
                                                          "building.tank_level_m",
                                                          "building.street_pressure_m",
                                                          "building.per_capita_l_day",
                                                          "building.flow_factor",
                                                          "building.fitting_factor",
                                                          "fire.0.flow_l_s",
                                                          "fire.0.place",
                                                          "operation.tank_fill",
                                                          "operation.source_head_m",
                                                          "operation.source_head_offset_m",
                                                          "outage.0.happens",
                                                          "outage.0.place",
                                                          "roughness.1.factor",
                                                          "roughness.1.new_mm",
                                                          "roughness.1.growth_mm_per_year"};

Quantity quantity_of(const InputSet& set, InputId id) {
  return {
      .constant = set.inputs[id].central, .input = id, .per_element = !set.inputs[id].per.empty()};
}

/// Adds the input, unless the set has one of that name.
Quantity add_input(InputSet& set, Input input) {
  if (const std::optional<InputId> known = find_input(set, input.name)) {
    return quantity_of(set, *known);
  }
  for (std::uint32_t place = 0; place < kSobolOrder.size(); ++place) {
    if (equals_ignoring_case(kSobolOrder[place], input.name)) input.sobol_dimension = place;
  }
  const uncertainty::FittedInput* fitted = set.fit ? set.fit->find(input.name) : nullptr;
  if (fitted != nullptr && fitted->elements.empty()) {
    // A fit of other priors is refused once the study is read; until then it must do no harm.
    input.central = std::clamp(fitted->centre.front(), input.least, input.greatest);
  }
  set.inputs.push_back(std::move(input));
  return quantity_of(set, static_cast<InputId>(set.inputs.size() - 1));
}

/// Reads `per` and `correlation`, and says whether they are right.
bool read_scope(const SettingReader& table, const std::vector<std::string>& allowed, Input& input) {
  const SettingReader per = table["per"];
  const SettingReader correlation = table["correlation"];
  const SettingReader length = table["correlation_length_m"];
  if (length && !(per.is_text() && equals_ignoring_case(trim(per.get()->text), "pipe"))) {
    length.error("needs per = \"pipe\"");
    return false;
  }
  if (!per) {
    if (correlation) {
      correlation.error(
          "is the correlation between the elements of an input with \"per\"; to correlate two "
          "inputs, use a [[correlation]] table");
    }
    return !correlation;
  }
  if (allowed.empty()) {
    per.error("is not possible here, since this value is one for the whole sample");
    return false;
  }
  const std::optional<std::size_t> scope = per.word(allowed);
  const std::optional<double> coefficient = correlation.number(kProbability);
  if (!scope || (correlation && !coefficient)) return false;
  input.per = allowed[*scope];
  input.element_correlation = coefficient.value_or(0);
  input.description += ", per " + input.per;
  if (coefficient) input.description += fmt::format(", correlation {}", *coefficient);
  input.correlation_length_m = length.number(kPositive).value_or(0);
  if (length)
    input.description += fmt::format(", correlated over {} m", input.correlation_length_m);
  return true;
}

std::optional<Quantity> add_scoped(InputSet& set, std::optional<Input> input,
                                   const SettingReader& table,
                                   const std::vector<std::string>& per) {
  Input unread;  // so that the faults of both parts are reported together
  if (!read_scope(table, per, input ? *input : unread) || !input) return std::nullopt;
  return add_input(set, std::move(*input));
}

/// The value farthest from zero that a sample can draw.
double farthest_draw(const uncertainty::Distribution& distribution) {
  uncertainty::Bounds ends = distribution.bounds();
  if (!distribution.is_discrete()) {
    uncertainty::Words words{};
    words.bits[1] = std::numeric_limits<std::uint32_t>::max();
    Lanes draws;
    distribution.quantiles({&words, 1}, {&draws, 1});
    ends = {draws[0], draws[1]};
  }
  return -ends.min > ends.max ? ends.min : ends.max;
}

/// A value far past any real one is most likely a slip. It is not refused, as earlier studies and
/// the results that hold them must still open.
void doubt_absurd(const SettingReader& value, double number) {
  const double most = to_lower(value.key()).ends_with("cost") ? 1e15 : 1e9;
  if (std::abs(number) <= most) return;
  value.diagnostics().warning(
      value.where(),
      fmt::format("{}: {} {:g}, which is beyond any real value", value.get()->path,
                  value.is_table() ? "can give" : "is", number / value.unit_factor()));
}

}  // namespace

std::optional<Quantity> InputReader::number(const SettingReader& value, Range range,
                                            const std::vector<std::string>& per) {
  if (value.is_table()) {
    std::optional<Input> input = read_distribution(value, range, *files_);
    if (input) doubt_absurd(value, farthest_draw(*input->distribution));
    return add_scoped(*inputs_, std::move(input), value, per);
  }
  const std::optional<double> constant = value.number(range);
  if (!constant) return std::nullopt;
  doubt_absurd(value, *constant);
  return Quantity{.constant = *constant};
}

std::optional<Quantity> InputReader::word(const SettingReader& value,
                                          const std::vector<std::string>& words) {
  if (value.is_table()) return add_scoped(*inputs_, read_word_choice(value, words), value, {});
  const std::optional<std::size_t> position = value.word(words);
  if (!position) return std::nullopt;
  return Quantity{.constant = static_cast<double>(*position)};
}

Quantity InputReader::uniform(const std::string& name, const std::string& description,
                              const std::string& per) {
  Input input = uncertainty::make_input(name, uncertainty::uniform({0, 1}));
  input.description = description;
  input.per = per;
  return add_input(*inputs_, std::move(input));
}

std::optional<InputId> find_input(const InputSet& inputs, std::string_view name) {
  for (InputId id = 0; id < inputs.inputs.size(); ++id) {
    if (inputs.inputs[id].name == name) return id;
  }
  return std::nullopt;
}

std::optional<InputId> read_input_name(const SettingReader& value, const InputSet& inputs) {
  const std::optional<std::string> name = value.text();
  if (!name) return std::nullopt;
  if (const std::optional<InputId> id = find_input(inputs, *name)) return id;
  std::vector<std::string> names;
  for (const Input& input : inputs.inputs) {
    if (units::is_same_path(trim(*name), input.name)) return static_cast<InputId>(names.size());
    names.push_back(input.name);
  }
  value.error(fmt::format(
      "\"{}\" is not an uncertain input of this study; {}", *name,
      names.empty() ? "it has none" : "the nearest is \"" + nearest(*name, names) + "\""));
  return std::nullopt;
}

}  // namespace headroom::study
