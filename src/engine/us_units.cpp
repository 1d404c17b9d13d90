#include "engine/us_units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/csv.hpp"
#include "core/text.hpp"
#include "core/unit_endings.hpp"

namespace headroom::engine {
namespace {

const ShownUnits*& units_in_force() {
  thread_local const ShownUnits* units = nullptr;
  return units;
}

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }
bool continues_word(char letter) {
  return is_digit(letter) || (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
         letter == '_' || letter == '/' || (letter & 0x80) != 0;
}

/// So that a value keeps about as many digits as it had.
int decimals_after(int decimals, double factor) {
  return std::max(0, decimals - static_cast<int>(std::log10(factor)));
}

/// The metric unit with which `text` starts.
std::optional<units::UsName> unit_at(std::string_view text, bool of_pressure) {
  // Of two that start alike, the longer is first.
  constexpr std::array kNames{"x_m_per_l_s", "x_mm_per_year", "x_m3_year", "x_m3_h", "x_l_day",
                              "x_l_s",       "x_m_km",        "x_m_s",     "x_m3",   "x_m2",
                              "x_mm",        "x_km",          "x_kw",      "x_l",    "x_m"};
  for (const std::string_view name : kNames) {
    std::optional<units::UsName> unit =
        units::us_name(name == "x_m" && of_pressure ? "pressure_m" : name);
    if (!unit || !text.starts_with(unit->old_symbol)) continue;
    const std::string_view rest = text.substr(unit->old_symbol.size());
    if (rest.empty() || !continues_word(rest.front())) return unit;
  }
  return std::nullopt;
}

/// Whether metres between these two texts are a pressure. If in doubt they are not, since a
/// pressure in feet is still true.
bool speaks_of_pressure(std::string_view before, std::string_view after) {
  if (after.starts_with(" m of pressure") || after.starts_with(" m of a static")) return true;
  for (const char* length :
       {" m of ", " m long", " m above", " m below", " m apart", " m from", " m high", " m per"}) {
    if (after.starts_with(length)) return false;
  }
  const std::size_t stop = before.rfind(". ");
  const std::string sentence = to_lower(before.substr(stop == std::string_view::npos ? 0 : stop));
  const auto end_of_last = [&](std::initializer_list<std::string_view> words) {
    std::size_t end = 0;
    for (const std::string_view word : words) {
      const std::size_t at = sentence.rfind(word);
      if (at != std::string::npos) end = std::max(end, at + word.size());
    }
    return end;
  };
  return end_of_last({"pressure", "static", "residual", "fixture", "tank inlet", "margin"}) >
         end_of_last({"head", "level", "length", "lift", "raise", "loss", "elevation", "against"});
}

struct Number {
  double value = 0;
  std::size_t size = 0;  ///< of its text
  int decimals = 0;
};

/// As we write them: "-3.25", "12,500".
Number number_at(std::string_view text) {
  const auto digits_from = [&](std::size_t at) {
    return std::min(text.find_first_not_of("0123456789", at), text.size());
  };
  std::size_t end = digits_from(0);
  while (end < text.size() && text[end] == ',' && digits_from(end + 1) == end + 4) end += 4;
  const std::size_t whole = end;
  if (end + 1 < text.size() && text[end] == '.' && is_digit(text[end + 1]))
    end = digits_from(end + 1);
  std::string plain(text.substr(0, end));
  std::erase(plain, ',');
  return {parse_number(plain).value_or(0), end,
          end > whole ? static_cast<int>(end - whole) - 1 : 0};
}

std::string converted_text(const Number& number, double factor) {
  const double value = number.value * factor;
  if (value >= 1000 && value < 1e15)
    return format_count(static_cast<std::uint64_t>(std::llround(value)));
  // A limit is written with as many digits as it has, so that 35 psi comes back as 35.
  if (number.decimals == 0 || number.decimals > 2) return fmt::format("{:.4g}", value);
  return fmt::format("{:.{}f}", value, decimals_after(number.decimals, factor));
}

/// The length of what joins a range's two ends, if `text` starts with that.
std::size_t range_joint(std::string_view before, std::string_view text) {
  for (const std::string_view joint : {"–", " ± ", " to ", " and "}) {
    if (!text.starts_with(joint) || text.size() == joint.size() || !is_digit(text[joint.size()]))
      continue;
    if (joint == " to " && !before.ends_with("from ") && !before.ends_with('(')) continue;
    if (joint != " and " || before.ends_with("between ")) return joint.size();
  }
  return 0;
}

/// Converts the quantity or the range at `at` onto `out`, and gives the length of its text; 0 if no
/// metric unit follows.
std::size_t take_quantity(std::string_view text, std::size_t at, std::string_view context,
                          std::string& out) {
  const Number first = number_at(text.substr(at));
  const std::string_view rest = text.substr(at + first.size);
  const std::size_t joint = range_joint(text.substr(0, at), rest);
  const Number second = joint > 0 ? number_at(rest.substr(joint)) : Number{};
  const std::string_view after = rest.substr(joint + second.size);
  if (!after.starts_with(' ') || !unit_at(after.substr(1), false)) return 0;
  constexpr std::size_t kLongestSentence = 400;
  const std::size_t from = at - std::min(at, kLongestSentence);
  const std::string before = fmt::format("{} {}", context, text.substr(from, at - from));
  const std::optional<units::UsName> unit =
      unit_at(after.substr(1), speaks_of_pressure(before, after));
  if (!unit) return 0;
  out += converted_text(first, unit->factor);
  if (joint > 0) out.append(rest.substr(0, joint)).append(converted_text(second, unit->factor));
  out.append(" ").append(unit->symbol);
  return first.size + joint + second.size + 1 + unit->old_symbol.size();
}

/// The length of the user's own text at the start of `rest`.
std::size_t own_text_at(std::string_view rest) {
  if (rest.front() == '"') return rest.find('"', 1) + 1;  // 0 if it is never closed
  std::size_t longest = 0;
  for (const std::string& name : units_in_force()->names) {
    if (rest.starts_with(name)) longest = std::max(longest, name.size());
  }
  return longest;
}

std::string with_us_quantities(std::string_view text, std::string_view context) {
  std::string out;
  for (std::size_t at = 0; at < text.size();) {
    std::size_t kept = own_text_at(text.substr(at));
    const bool after_dash = at > 1 && text[at - 1] == '-' && continues_word(text[at - 2]);
    const bool in_word = at > 0 && (continues_word(text[at - 1]) || text[at - 1] == '.' ||
                                    text[at - 1] == ':' || after_dash);
    if (kept == 0 && is_digit(text[at]) && !in_word) {
      if (const std::size_t taken = take_quantity(text, at, context, out)) {
        at += taken;
        continue;
      }
    }
    kept = std::max<std::size_t>(kept, 1);
    out += text.substr(at, kept);
    at += kept;
  }
  return out;
}

/// Nothing if the heading lacks the symbol as a word.
std::optional<std::string> with_us_symbol(std::string heading, const units::UsName& unit) {
  const std::size_t at = heading.rfind(unit.old_symbol);
  const std::size_t end = at + unit.old_symbol.size();
  if (at == std::string::npos || (at > 0 && continues_word(heading[at - 1])) ||
      (end < heading.size() && continues_word(heading[end]))) {
    const bool has_brackets =
        heading.find(fmt::format("({})", unit.old_symbol)) != std::string::npos;
    if (!has_brackets) return std::nullopt;
    return heading.replace(heading.find(fmt::format("({})", unit.old_symbol)) + 1,
                           unit.old_symbol.size(), unit.symbol);
  }
  return heading.replace(at, unit.old_symbol.size(), unit.symbol);
}

void convert_column(Table& table, std::size_t index, const units::UsName& unit) {
  Column& column = table.columns[index];
  column.heading = with_us_symbol(column.heading, unit).value_or(column.heading);
  column.key = with_us_symbol(column.key, unit).value_or(unit.name);
  column.decimals = decimals_after(column.decimals, unit.factor);
  for (std::vector<Cell>& row : table.rows) {
    if (const auto* whole = std::get_if<std::int64_t>(&row[index]))
      row[index] = static_cast<double>(*whole);
    auto* value = std::get_if<double>(&row[index]);
    if (value != nullptr && std::isfinite(*value)) *value = units::converted(*value, unit.factor);
  }
}

/// A path of keys with its unit changed, such as design.0.diameters_in.P7.
std::optional<units::UsName> us_path(std::string_view path) {
  std::size_t start = 0;
  for (const std::string_view key : split(path, '.')) {
    if (std::optional<units::UsName> unit = units::us_name(key)) {
      unit->name = std::string(path).replace(start, key.size(), unit->name);
      return unit;
    }
    // Only ids follow these, and an id may end like a unit.
    if (key.ends_with("factor") || key.ends_with("fill") || key == "growth_per_year") break;
    start += key.size() + 1;
  }
  return std::nullopt;
}

void scale_cells(const Table& table, std::vector<Cell>& row,
                 std::initializer_list<std::string_view> keys, double factor) {
  for (std::size_t index = 0; index < row.size(); ++index) {
    auto* value = std::get_if<double>(&row[index]);
    if (value != nullptr && std::ranges::count(keys, table.columns[index].key) > 0)
      *value *= factor;
  }
}

/// Each row of a fit's estimates is in the unit of its own input.
void convert_inputs(Table& table, std::size_t index) {
  for (std::vector<Cell>& row : table.rows) {
    auto* name = std::get_if<std::string>(&row[index]);
    const std::optional<units::UsName> unit = name != nullptr ? us_path(*name) : std::nullopt;
    if (!unit) continue;
    *name = unit->name;
    scale_cells(table, row, {"prior_mean", "prior_sd", "mean", "sd", "p05", "p95"}, unit->factor);
  }
}

/// Each row of a bill of quantities names its own unit. Earthwork goes by the cubic yard.
void convert_quantities(Table& table, std::size_t index) {
  for (std::vector<Cell>& row : table.rows) {
    auto* symbol = std::get_if<std::string>(&row[index]);
    if (symbol == nullptr) continue;
    const std::optional<units::UsName> price = units::us_name("cost_per_" + plain_heading(*symbol));
    if (!price) continue;
    *symbol = price->symbol.substr(std::string_view("per ").size());
    scale_cells(table, row, {"quantity"}, 1 / price->factor);
    scale_cells(table, row, {"unit_cost"}, price->factor);
  }
}

bool holds_names(const Column& column) {
  const std::string key = plain_heading(column.key);
  constexpr std::array kNames{"design", "name", "id",   "size", "item",
                              "node",   "link", "pipe", "tag"};
  return key.ends_with("_id") || std::ranges::find(kNames, key) != kNames.end();
}

}  // namespace

UnitsInForce::UnitsInForce(const ShownUnits& units)
    : outer_(std::exchange(units_in_force(), &units)) {}

UnitsInForce::~UnitsInForce() { units_in_force() = outer_; }

bool shows_us_units() { return units_in_force() != nullptr && units_in_force()->us; }

Table shown_table(Table table, Format format) {
  if (!shows_us_units() || format == Format::kJson) return table;
  for (std::size_t index = 0; index < table.columns.size(); ++index) {
    Column& column = table.columns[index];
    if (const auto unit = units::us_name(plain_heading(column.key))) {
      convert_column(table, index, *unit);
    } else if (column.key == "input") {
      convert_inputs(table, index);
    } else if (column.key == "unit" &&
               std::ranges::count(table.columns, "unit_cost", &Column::key) > 0) {
      convert_quantities(table, index);
    } else if (!holds_names(column)) {
      const std::string context = column.key + ' ' + column.heading;
      column.heading = with_us_quantities(column.heading, column.key);
      for (std::vector<Cell>& row : table.rows) {
        if (auto* text = std::get_if<std::string>(&row[index]))
          *text = with_us_quantities(*text, context);
      }
    }
  }
  return table;
}

std::string shown_input(const std::string& name) {
  const std::optional<units::UsName> unit = shows_us_units() ? us_path(name) : std::nullopt;
  return unit ? unit->name : name;
}

std::string shown_input(const std::string& name, const std::string& description) {
  const std::optional<units::UsName> unit = shows_us_units() ? us_path(name) : std::nullopt;
  if (!unit) return fmt::format("{}: {}", name, description);
  constexpr std::array kInTheUnit{"min",   "max",    "mode", "mean", "sd",
                                  "scale", "values", "from", "to"};
  std::string text = unit->name + ':';
  bool is_in_unit = false;
  for (const std::string_view word : split(description, ' ')) {
    const std::string_view digits = word.substr(0, word.find_first_of(",)"));
    const std::optional<double> number = parse_number(digits);
    if (!number && word != "/") is_in_unit = std::ranges::count(kInTheUnit, word) > 0;
    text += number && is_in_unit
                ? fmt::format(" {:.5g}{}", *number * unit->factor, word.substr(digits.size()))
                : fmt::format(" {}", word);
  }
  return text;
}

std::string shown_text(std::string_view text) {
  return shows_us_units() ? with_us_quantities(text, "") : std::string(text);
}

}  // namespace headroom::engine
