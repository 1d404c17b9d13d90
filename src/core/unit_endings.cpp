#include "core/unit_endings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/text.hpp"
#include "core/units.hpp"

namespace headroom::units {
namespace {

constexpr double kGallon = 3.785411784;  // L
constexpr double kMile = 1.609344;       // km
constexpr double kAcre = 0.40468564224;  // ha
constexpr double kSquareFoot = kFoot * kFoot;
constexpr double kCubicFoot = kFoot * kFoot * kFoot;
constexpr double kGpm = kGallon / kMinute;
constexpr double kGravity = 9.80665;  // so that a kPa is 0.10197 m of water

struct Ending {
  std::string_view text;
  std::string_view family;  ///< the metric ending that `size` is in
  double size;
  std::string_view symbol;
  bool of_pressure = false;
};

/// In each family, the first US unit that suits a name is the one that output takes.
constexpr std::array kMetricEndings{
    Ending{"m", "m", 1, "m"},
    Ending{"kpa", "m", 1 / kGravity, "kPa", true},
    Ending{"bar", "m", 100 / kGravity, "bar", true},
    Ending{"mm", "mm", 1, "mm"},
    Ending{"km", "km", 1, "km"},
    Ending{"l_s", "l_s", 1, "L/s"},
    Ending{"m3_h", "l_s", 1000 / kHour, "m³/h"},
    Ending{"m_s", "m_s", 1, "m/s"},
    Ending{"l_day", "l_day", 1, "L/day"},
    Ending{"l", "l", 1, "L"},
    Ending{"m3", "l", 1000, "m³"},
    Ending{"m3_year", "m3_year", 1, "m³/year"},
    Ending{"m2", "m2", 1, "m²"},
    Ending{"ha", "ha", 1, "ha"},
    Ending{"m_km", "m_km", 1, "m/km"},
    Ending{"m_m", "m_m", 1, "m/m"},
    Ending{"m2_s", "m2_s", 1, "m²/s"},
    Ending{"kw", "kw", 1, "kW"},
    Ending{"mm_per_year", "mm_per_year", 1, "mm/year"},
    Ending{"m_per_l_s", "m_per_l_s", 1, "m per L/s"},
    Ending{"m_per_mm", "m_per_mm", 1, "m per mm"},
    Ending{"m_per_c", "m_per_c", 1, "m per unit of C"},
    Ending{"m_per_n", "m_per_n", 1, "m per unit of n"},
    Ending{"per_m", "per_m", 1, "per m"},
    Ending{"per_m2", "per_m2", 1, "per m²"},
    Ending{"per_m3", "per_m3", 1, "per m³"},
    Ending{"per_ha", "per_ha", 1, "per ha"},
    Ending{"per_km_year", "per_km_year", 1, "per km"},
};
constexpr std::array kUsEndings{
    Ending{"psi", "m", kPsi, "psi", true},
    Ending{"ft", "m", kFoot, "ft"},
    Ending{"in", "mm", 25.4, "in"},
    Ending{"mile", "km", kMile, "mi"},
    Ending{"gpm", "l_s", kGpm, "gpm"},
    Ending{"mgd", "l_s", 1e6 * kGallon / kDay, "mgd"},
    Ending{"cfs", "l_s", 1000 * kCubicFoot, "cfs"},
    Ending{"ft_s", "m_s", kFoot, "ft/s"},
    Ending{"gal_day", "l_day", kGallon, "gal/day"},
    Ending{"gal", "l", kGallon, "gal"},
    Ending{"gal_year", "m3_year", kGallon / 1000, "gal/year"},
    Ending{"ft2", "m2", kSquareFoot, "ft²"},
    Ending{"acre", "ha", kAcre, "acres"},
    Ending{"ft_kft", "m_km", 1, "ft/1000 ft"},
    Ending{"ft_ft", "m_m", 1, "ft/ft"},
    Ending{"ft2_s", "m2_s", kSquareFoot, "ft²/s"},
    Ending{"hp", "kw", 0.7457, "hp"},
    Ending{"in_per_year", "mm_per_year", 25.4, "in/year"},
    Ending{"psi_per_gpm", "m_per_l_s", kPsi / kGpm, "psi per gpm", true},
    Ending{"ft_per_gpm", "m_per_l_s", kFoot / kGpm, "ft per gpm"},
    Ending{"psi_per_in", "m_per_mm", kPsi / 25.4, "psi per in"},
    Ending{"psi_per_c", "m_per_c", kPsi, "psi per unit of C"},
    Ending{"psi_per_n", "m_per_n", kPsi, "psi per unit of n"},
    Ending{"per_ft", "per_m", 1 / kFoot, "per ft"},
    Ending{"per_ft2", "per_m2", 1 / kSquareFoot, "per ft²"},
    Ending{"per_yd3", "per_m3", 1 / (27 * kCubicFoot), "per yd³"},
    Ending{"per_acre", "per_ha", 1 / kAcre, "per acre"},
    Ending{"per_mile_year", "per_km_year", 1 / kMile, "per mile"},
};

struct SplitName {
  std::string_view stem;  ///< with its last underscore
  const Ending* ending = nullptr;
  bool is_metric = false;
};

bool ends_with_word(std::string_view name, std::string_view word) {
  if (name.size() < word.size()) return false;
  const std::size_t start = name.size() - word.size();
  // A lone "m" or "in" is more likely an id than a unit.
  const bool apart = start == 0 ? word.find('_') != std::string_view::npos : name[start - 1] == '_';
  return apart && equals_ignoring_case(name.substr(start), word);
}

/// By the longest ending that the name has.
SplitName split_name(std::string_view name) {
  SplitName best{name};
  if (name.find('_') == std::string_view::npos) return best;
  const auto offer = [&](const Ending& ending, bool is_metric) {
    if (name.size() - best.stem.size() < ending.text.size() && ends_with_word(name, ending.text)) {
      best = {name.substr(0, name.size() - ending.text.size()), &ending, is_metric};
    }
  };
  const auto last = static_cast<char>(name.back() | 0x20);  // in lower case; a digit stays as it is
  for (const Ending& ending : kMetricEndings) {
    if (ending.text.back() == last) offer(ending, true);
  }
  for (const Ending& ending : kUsEndings) {
    if (ending.text.back() == last) offer(ending, false);
  }
  // In cost_per_kw, the unit divides.
  return ends_with_word(best.stem, "per_") ? SplitName{name} : best;
}

bool has_any_word(std::string_view stem, std::initializer_list<std::string_view> words) {
  const std::string lowered = to_lower(stem);
  return std::ranges::any_of(split(lowered, '_'), [&](std::string_view word) {
    return std::ranges::find(words, word) != words.end();
  });
}

/// So that a length in psi is refused.
bool may_be_pressure(std::string_view stem) {
  return has_any_word(stem, {"pressure", "loss", "valve", "margin", "sd", "value"});
}

std::optional<double> factor_of(const SplitName& from, const SplitName& to) {
  if (from.ending == nullptr || to.ending == nullptr || from.ending->family != to.ending->family) {
    return std::nullopt;
  }
  if ((from.ending->of_pressure || to.ending->of_pressure) && !may_be_pressure(to.stem)) {
    return std::nullopt;
  }
  return from.ending->size / to.ending->size;
}

}  // namespace

std::optional<double> factor_between(std::string_view written, std::string_view wanted) {
  if (equals_ignoring_case(written, wanted)) return 1;
  if (!equals_ignoring_case(written.substr(0, 2), wanted.substr(0, 2))) return std::nullopt;
  const SplitName from = split_name(written);
  const SplitName to = split_name(wanted);
  return equals_ignoring_case(from.stem, to.stem) ? factor_of(from, to) : std::nullopt;
}

std::optional<double> factor_between_endings(std::string_view written, std::string_view wanted) {
  return factor_of(split_name(written), split_name(wanted));
}

bool is_same_path(std::string_view left, std::string_view right) {
  return std::ranges::equal(split(left, '.'), split(right, '.'),
                            [](auto a, auto b) { return factor_between(a, b).has_value(); });
}

bool ends_in_unit(std::string_view name) { return split_name(name).ending != nullptr; }

double converted(double value, double factor) {
  if (factor == 1) return value;
  return parse_number(fmt::format("{:.15g}", value * factor)).value_or(value * factor);
}

std::optional<UsName> us_name(std::string_view name) {
  const SplitName metric = split_name(name);
  if (!metric.is_metric) return std::nullopt;
  const bool is_pressure = has_any_word(metric.stem, {"pressure", "margin", "valve"}) &&
                           !has_any_word(metric.stem, {"loss"});
  for (const Ending& ending : kUsEndings) {
    if (ending.family != metric.ending->family || (ending.of_pressure && !is_pressure)) continue;
    return UsName{fmt::format("{}{}", metric.stem, ending.text), metric.ending->size / ending.size,
                  metric.ending->symbol, ending.symbol};
  }
  return std::nullopt;
}

}  // namespace headroom::units
