#include "statistics/tally.hpp"

#include <algorithm>
#include <cmath>

namespace headroom::statistics {
namespace {

constexpr double kHighUnit = 0x1p90;
constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();

/// For a whole number below 2^126. The compiler's own conversion is a slow call.
Int128 as_integer(double whole) {
  const double size = std::abs(whole);
  const auto above = static_cast<std::int64_t>(size * 0x1p-63);
  const auto below = static_cast<std::int64_t>(size - static_cast<double>(above) * 0x1p63);
  const Int128 value = (Int128{above} << 63) + below;
  return whole < 0 ? -value : value;
}

/// Adds `units`, rounded to the nearest integer, to a sum in two parts.
void add_term(double units, Int128& low, Int128& high) {
  if (std::abs(units) < 0x1p62) {
    low += std::llrint(units);
    return;
  }
  const double above = std::trunc(units / kHighUnit);
  high += as_integer(above);
  low += as_integer(units - above * kHighUnit);
}

double joined(Int128 low, Int128 high) {
  return static_cast<double>(high) * kHighUnit + static_cast<double>(low);
}

/// Wraps instead of overflowing, which only damaged tallies can reach.
void add_sum(Int128& total, Int128 part) { __builtin_add_overflow(total, part, &total); }

/// Adds a tally that has other bins. With z' = shift + ratio z, the sums of z' follow from those
/// of z.
void merge_rescaled(Tally& into, const Tally& other) {
  const double shift = into.scale.standardise(other.scale.centre);
  const double ratio = into.scale.per_spread / other.scale.per_spread;
  const auto count = static_cast<double>(other.histogram.total());
  const double sum = ratio * joined(other.sum, other.sum_high) * kSumUnit;
  const double squares = ratio * ratio * joined(other.squares, other.squares_high) * kSquareUnit;
  const auto bounded = [](double value, double bound) {
    return std::fmax(-bound, std::fmin(value, bound));
  };
  add_term(bounded(count * shift + sum, count * kFarthest) / kSumUnit, into.sum, into.sum_high);
  add_term(
      bounded(count * shift * shift + 2 * shift * sum + squares, count * kFarthest * kFarthest) /
          kSquareUnit,
      into.squares, into.squares_high);

  for (const BinCount& entry : other.histogram.occupied()) {
    const BinEdges edges = edges_of(entry.bin);
    const double middle = other.scale.value_at((edges.low + edges.high) / 2);
    into.histogram.add(bin_of(into.scale.standardise(middle)), entry.count);
  }
}

/// Estimates the k-th least value, taking a bin's values to be evenly spaced within it.
class OrderStatistics {
 public:
  explicit OrderStatistics(const Tally& tally)
      : tally_(tally), entries_(tally.histogram.occupied()), count_(tally.histogram.total()) {}

  [[nodiscard]] std::uint64_t count() const { return count_; }

  /// `rank` is from 0. It is quickest for ranks that rise.
  double at(std::uint64_t rank) {
    if (rank == 0) return tally_.min;
    if (rank + 1 >= count_) return tally_.max;
    while (rank < before_) before_ -= entries_[--place_].count;
    while (rank >= before_ + entries_[place_].count) before_ += entries_[place_++].count;

    const BinCount& entry = entries_[place_];
    // A bin at either end that holds more than its neighbour by far is an atom at the extreme,
    // such as the zero velocity of a pipe that is sometimes closed.
    if (place_ == 0 && is_atom(entry, 1)) return tally_.min;
    if (place_ + 1 == entries_.size() && is_atom(entry, place_ - 1)) return tally_.max;
    const BinEdges edges = edges_of(entry.bin);
    const double low = std::clamp(tally_.scale.value_at(edges.low), tally_.min, tally_.max);
    const double high = std::clamp(tally_.scale.value_at(edges.high), tally_.min, tally_.max);
    return low + (high - low) * (static_cast<double>(rank - before_) + 0.5) / entry.count;
  }

 private:
  [[nodiscard]] bool is_atom(const BinCount& entry, std::size_t neighbour) const {
    constexpr std::uint32_t kAtomRatio = 8;
    if (neighbour >= entries_.size()) return false;
    const BinCount& next = entries_[neighbour];
    return entry.count / kAtomRatio >= (std::abs(next.bin - entry.bin) == 1 ? next.count : 1);
  }

  const Tally& tally_;
  std::vector<BinCount> entries_;
  std::uint64_t count_;
  std::size_t place_ = 0;
  std::uint64_t before_ = 0;  ///< values in the bins before place_
};

}  // namespace

Bin Tally::add_to_sums(double value) {
  if (!std::isfinite(value)) return kNoBin;
  reach(value);
  const double z = scale.standardise(value);
  add_term(z / kSumUnit, sum, sum_high);
  add_term(z * z / kSquareUnit, squares, squares_high);
  return bin_of(z);
}

void Tally::add(double value) {
  const Bin bin = add_to_sums(value);
  if (bin != kNoBin) histogram.add(bin, 1);
}

void Tally::merge(const Tally& other) {
  min = std::min(min, other.min);
  max = std::max(max, other.max);
  if (scale != other.scale) {
    merge_rescaled(*this, other);
    return;
  }
  add_sum(sum, other.sum);
  add_sum(squares, other.squares);
  add_sum(sum_high, other.sum_high);
  add_sum(squares_high, other.squares_high);
  histogram.merge(other.histogram);
}

Moments Tally::moments() const {
  const std::uint64_t count = histogram.total();
  if (count == 0) return {0, kNotANumber, kNotANumber, kNotANumber, kNotANumber};
  if (min == max) return {count, min, 0, min, max};
  const auto n = static_cast<double>(count);
  const double mean = joined(sum, sum_high) * kSumUnit / n;
  const double variance = (joined(squares, squares_high) * kSquareUnit - n * mean * mean) / (n - 1);
  return {count, std::clamp(scale.value_at(mean), min, max),
          std::sqrt(std::max(variance, 0.0)) / scale.per_spread, min, max};
}

void Tally::quantiles(std::span<const double> levels, std::span<double> values) const {
  OrderStatistics ordered(*this);
  if (ordered.count() == 0) {
    std::fill(values.begin(), values.end(), kNotANumber);
    return;
  }
  for (std::size_t i = 0; i < levels.size(); ++i) {
    const double position = levels[i] * static_cast<double>(ordered.count() - 1);
    const auto rank = static_cast<std::uint64_t>(position);
    const double below = ordered.at(rank);
    values[i] = std::lerp(below, ordered.at(rank + 1), position - static_cast<double>(rank));
  }
}

void Tally::write(ByteWriter& out) const {
  for (const double value : {scale.centre, scale.per_spread, min, max}) out.real(value);
  for (const Int128 value : {sum, squares, sum_high, squares_high}) out.integer(value);
  histogram.write(out);
}

Tally Tally::read(ByteReader& in) {
  Tally tally;
  for (double* value : {&tally.scale.centre, &tally.scale.per_spread, &tally.min, &tally.max}) {
    *value = in.real();
  }
  for (Int128* value : {&tally.sum, &tally.squares, &tally.sum_high, &tally.squares_high}) {
    *value = in.integer();
  }
  tally.histogram = Histogram::read(in);

  expect_intact(std::isfinite(tally.scale.centre) && std::isfinite(tally.scale.per_spread) &&
                    tally.scale.per_spread > 0,
                "a scale is impossible");
  const Tally blank;
  expect_intact(
      tally.histogram.total() == 0
          ? tally.min == blank.min && tally.max == blank.max
          : std::isfinite(tally.min) && std::isfinite(tally.max) && tally.min <= tally.max,
      "the extremes do not suit the counts");
  expect_intact(tally.squares >= 0 && tally.squares_high >= 0, "a sum of squares is negative");
  return tally;
}

}  // namespace headroom::statistics
