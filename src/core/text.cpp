#include "core/text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "core/units.hpp"

namespace headroom {
namespace {

char lower(char letter) {
  return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}

/// Edits between two words, ignoring case; swapping two neighbours counts as one. Once they are
/// sure to be more than `most`, it gives some number above that.
std::size_t edit_distance(std::string_view left, std::string_view right, std::size_t most) {
  constexpr std::size_t kLongest = 64;  // bounds the cost on a broken file
  left = left.substr(0, kLongest);
  right = right.substr(0, kLongest);
  const std::size_t gap = std::max(left.size(), right.size()) - std::min(left.size(), right.size());
  if (gap > most) return gap;
  char letters[kLongest];
  std::transform(right.begin(), right.end(), letters, lower);
  std::size_t table[kLongest + 1][kLongest + 1];
  for (std::size_t j = 0; j <= right.size(); ++j) table[0][j] = j;
  char before = 0;
  for (std::size_t i = 1; i <= left.size(); ++i) {
    const char letter = lower(left[i - 1]);
    std::size_t least = table[i][0] = i;
    for (std::size_t j = 1; j <= right.size(); ++j) {
      std::size_t edits = table[i - 1][j - 1] + (letter == letters[j - 1] ? 0 : 1);
      edits = std::min(edits, std::min(table[i - 1][j], table[i][j - 1]) + 1);
      if (i > 1 && j > 1 && letter == letters[j - 2] && before == letters[j - 1]) {
        edits = std::min(edits, table[i - 2][j - 2] + 1);
      }
      table[i][j] = edits;
      least = std::min(least, edits);
    }
    if (least > most) return least;
    before = letter;
  }
  return table[left.size()][right.size()];
}

std::optional<double> parse_hours(std::string_view text) {
  const std::vector<std::string_view> parts = split(text, ':');
  if (parts.size() > 3) return std::nullopt;
  double hours = 0;
  double weight = 1;
  for (const std::string_view part : parts) {
    const std::optional<double> value = parse_number_with_comma(part);
    if (!value || *value < 0) return std::nullopt;
    hours += *value * weight;
    weight /= 60;
  }
  return hours;
}

std::optional<double> seconds_in(double amount, std::string_view unit, bool has_colon) {
  if (unit == "am" || unit == "pm") {
    if (amount >= 13) {  // older programs wrote "18 PM"
      return unit == "pm" && amount < 24 ? std::optional(amount * units::kHour) : std::nullopt;
    }
    return ((amount >= 12 ? amount - 12 : amount) + (unit == "pm" ? 12 : 0)) * units::kHour;
  }
  if (unit.empty() || unit == "h" || unit.starts_with("hr") || unit.starts_with("hou")) {
    return amount * units::kHour;
  }
  if (has_colon) return std::nullopt;
  if (unit == "s" || unit.starts_with("sec")) return amount;
  if (unit.starts_with("min")) return amount * units::kMinute;
  if (unit == "d" || unit.starts_with("day")) return amount * units::kDay;
  return std::nullopt;
}

}  // namespace

std::string_view trim(std::string_view text) {
  const auto is_space = [](char c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  while (!text.empty()) {
    if (is_space(text.front())) {
      text.remove_prefix(1);
    } else if (is_space(text.back())) {
      text.remove_suffix(1);
    } else if (text.starts_with(kNoBreakSpace)) {
      text.remove_prefix(kNoBreakSpace.size());
    } else if (text.ends_with(kNoBreakSpace)) {
      text.remove_suffix(kNoBreakSpace.size());
    } else {
      break;
    }
  }
  return text;
}

std::string to_lower(std::string_view text) {
  std::string result(text);
  std::transform(result.begin(), result.end(), result.begin(), lower);
  return result;
}

bool equals_ignoring_case(std::string_view left, std::string_view right) {
  return std::equal(left.begin(), left.end(), right.begin(), right.end(),
                    [](char a, char b) { return lower(a) == lower(b); });
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; (end = text.find(separator)) != std::string_view::npos;) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

std::string join(std::span<const std::string> words, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i) {
    if (i > 0) text += separator;
    text += words[i];
  }
  return text;
}

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const char* const end = text.data() + text.size();
  const std::from_chars_result result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc{} || result.ptr != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::optional<double> parse_number_with_comma(std::string_view text) {
  const std::size_t comma = text.find(',');
  if (comma == std::string_view::npos) return parse_number(text);
  std::string with_point(text);
  with_point[comma] = '.';
  return parse_number(with_point);
}

std::optional<std::int64_t> parse_time(std::string_view text) {
  constexpr double kLongestSeconds = 1e12;
  const std::string lowered = to_lower(trim(text));
  const std::size_t unit_at = lowered.find_last_not_of("abcdefghijklmnopqrstuvwxyz") + 1;
  const std::string_view digits = std::string_view(lowered).substr(0, unit_at);
  const std::optional<double> amount = parse_hours(digits);
  if (!amount) return std::nullopt;
  const std::optional<double> seconds =
      seconds_in(*amount, lowered.substr(unit_at), digits.find(':') != std::string_view::npos);
  if (!seconds || *seconds > kLongestSeconds) return std::nullopt;
  return std::llround(*seconds);
}

std::string format_time(std::int64_t seconds) {
  const std::string text = fmt::format("{}:{:02}", seconds / 3600, seconds / 60 % 60);
  return seconds % 60 == 0 ? text : fmt::format("{}:{:02}", text, seconds % 60);
}

std::string format_count(std::uint64_t count) {
  return count < 1000 ? std::to_string(count)
                      : fmt::format("{},{:03}", format_count(count / 1000), count % 1000);
}

std::string nearest(std::string_view word, std::span<const std::string> candidates) {
  std::string best;
  std::size_t least = std::numeric_limits<std::size_t>::max();
  for (const std::string& candidate : candidates) {
    // A key that only lacks its unit is nearer than its length suggests.
    const bool lacks_unit = candidate.starts_with(word) && candidate.size() > word.size() &&
                            candidate[word.size()] == '_';
    const std::size_t distance = lacks_unit ? 1 : edit_distance(word, candidate, least);
    const bool wins_tie = candidate.size() == word.size() && best.size() != word.size();
    if (distance < least || (distance == least && wins_tie)) {
      least = distance;
      best = candidate;
    }
  }
  return best;
}

std::string did_you_mean(std::string_view word, std::span<const std::string> candidates) {
  const std::string best = nearest(word, candidates);
  const std::size_t most = std::max<std::size_t>(1, word.size() / 3);
  const bool close =
      edit_distance(word, best, most) <= most || (word.size() > 2 && best.starts_with(word));
  return !best.empty() && close ? fmt::format(" (did you mean \"{}\"?)", best) : "";
}

}  // namespace headroom
