#include "statistics/scale.hpp"

#include <algorithm>
#include <cmath>

namespace headroom::statistics {
namespace {

// For a quantity that never varied in the pilot, in its own unit and relative to its value.
constexpr double kLeastSpread = 0x1p-30;
constexpr double kLeastRelativeSpread = 0x1p-40;
// A smaller pilot may overstate the spread, and only that, not the reverse, costs accuracy.
constexpr std::size_t kTrustedPilot = 16;

/// The |z| at the outer edge of a bin.
double reach_of(int bin) {
  const auto y = std::bit_cast<double>(std::bit_cast<std::uint64_t>(1.0) +
                                       (static_cast<std::uint64_t>(bin) << kBinShift));
  return y < 2 ? y - 1 : y / 2;
}

}  // namespace

Scale Scale::from_pilot(std::span<double> values) {
  if (values.empty()) return {0, 1 / kLeastSpread};
  std::sort(values.begin(), values.end());
  const std::size_t trimmed = values.size() / 6;
  const double centre = values[values.size() / 2];
  double spread = values[values.size() - 1 - trimmed] - values[trimmed];
  if (values.size() < kTrustedPilot) spread /= kTrustedPilot;
  spread = std::min(spread, std::numeric_limits<double>::max());
  return {centre, 1 / std::max({spread, kLeastSpread, std::abs(centre) * kLeastRelativeSpread})};
}

BinEdges edges_of(Bin bin) {
  if (bin > 0) return {reach_of(bin - 1), reach_of(bin)};
  if (bin < 0) return {-reach_of(-bin), -reach_of(-bin - 1)};
  return {0, 0};
}

}  // namespace headroom::statistics
