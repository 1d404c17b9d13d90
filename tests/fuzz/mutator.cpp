#include "fuzz/mutator.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <string_view>

#include "core/text.hpp"

namespace headroom::fuzz {
namespace {

constexpr std::array kEdgeValues{
    "0",   "-1",   "1",    "2",     "0.5",   "-0.0",   "1000",       "100000",
    "1e9", "1e-9", "1e20", "1e-20", "1e308", "-1e308", "1e-308",     "5e-324",
    "nan", "inf",  "true", "[]",    "{}",    "\"\"",   "2147483648", "9223372036854775807"};

enum class Unit { kLine, kWord, kNumber };

struct Piece {
  std::size_t at = 0;
  std::size_t size = 0;
};

bool ends_unit(char c, Unit unit) {
  return c == '\n' ||
         (unit != Unit::kLine && (c == ' ' || c == '\t' || c == ',' || c == ';' || c == '=' ||
                                  c == '"' || c == '[' || c == ']' || c == '{' || c == '}'));
}

Piece pick(std::string_view text, Unit unit, std::minstd_rand& random) {
  std::vector<Piece> pieces;
  pieces.reserve(text.size() / 2 + 1);
  for (std::size_t at = 0, end = 0; at < text.size(); at = ++end) {
    while (end < text.size() && !ends_unit(text[end], unit)) ++end;
    const bool is_number = text[at] == '-' || (text[at] >= '0' && text[at] <= '9');
    if (end > at && (unit != Unit::kNumber || is_number)) pieces.push_back({at, end - at});
  }
  return pieces.empty() ? Piece{} : pieces[random() % pieces.size()];
}

}  // namespace

void mutate(std::string& text, const std::vector<Seed>& seeds, std::minstd_rand& random) {
  const std::string& other = random() % 2 == 0 ? text : seeds[random() % seeds.size()].bytes;
  const auto borrow = [&](Unit unit) {
    const Piece piece = pick(other, unit, random);
    return other.substr(piece.at, piece.size);
  };
  const auto replace = [&](Unit unit, const std::string& by) {
    const Piece old = pick(text, unit, random);
    text.replace(old.at, old.size, by);
  };
  switch (random() % 8) {
    case 0:
      return replace(Unit::kLine, "");
    case 1: {
      const std::string line = borrow(Unit::kLine) + '\n';
      text.insert(pick(text, Unit::kLine, random).at, line);
      return;
    }
    case 2:
    case 3:
      return replace(Unit::kWord, borrow(Unit::kWord));
    case 4:
      return replace(Unit::kNumber, borrow(Unit::kNumber));
    default:
      return replace(Unit::kNumber, kEdgeValues[random() % kEdgeValues.size()]);
  }
}

void scale_numbers(std::string& text, std::minstd_rand& random) {
  const double decades = std::array{0.3, 1.0, 3.0, 12.0}[random() % 4];
  std::uniform_real_distribution<double> exponent(-decades, decades);
  for (auto left = 1 + random() % 6; left > 0; --left) {
    const Piece piece = pick(text, Unit::kNumber, random);
    const double old = parse_number(text.substr(piece.at, piece.size)).value_or(1);
    text.replace(piece.at, piece.size, fmt::format("{:.4g}", old * std::pow(10, exponent(random))));
  }
}

}  // namespace headroom::fuzz
