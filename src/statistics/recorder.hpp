#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "core/lanes.hpp"
#include "statistics/tally.hpp"

namespace headroom::statistics {

/// All of a tally that a usual block touches, in one line of the cache.
struct alignas(64) HeldTally {
  /// Takes up the tally's extremes.
  void follow(const Tally& tally) {
    const double reach = std::min((kNear - 1) / scale.per_spread, 1e300);
    low = std::max(tally.min, scale.centre - reach);
    high = std::min(tally.max, scale.centre + reach);
  }

  Scale scale;
  /// Values between these are within the extremes so far, and not far out.
  double low = 0;
  double high = 0;
  /// Parts of the held blocks' sum, in the even places, and of their sum of squares. They wrap.
  std::array<std::uint64_t, 4> parts{};
};

/// Adds blocks of samples to a row of tallies, with the same result as Tally::add(). The
/// histograms of a large model do not fit the cache, so the bins of several blocks are held back
/// and then counted one histogram at a time.
class Recorder {
 public:
  static constexpr std::size_t kMostBlocks = 64;

  /// Starts on a row of tallies, holding back `depth` blocks, from 1 to kMostBlocks. Its memory is
  /// reused.
  void attach(std::span<Tally> tallies, std::size_t depth);
  /// Adds the given lanes of values[i] to tally i.
  void add(std::span<const Lanes> values, LaneMask lanes);
  /// The bins that the last add() with any lanes gave tally i; kNoBin in a lane that it skipped.
  [[nodiscard]] const LaneBins& latest(std::size_t i) const { return bins_[latest_ + i]; }
  /// The tallies are complete only after this.
  void flush();

 private:
  std::span<Tally> tallies_;
  std::vector<HeldTally> held_tallies_;
  std::vector<LaneBins> bins_;  ///< [block][tally]
  std::size_t stride_ = 0;
  std::size_t depth_ = 0;
  std::size_t held_ = 0;
  std::size_t latest_ = 0;  ///< where the last block starts
};

/// Adds to counts[i] how many of `lanes` are in masks[i]. Returns those that are in any.
LaneMask count_lanes(std::span<const LaneMask> masks, LaneMask lanes,
                     std::span<std::uint32_t> counts);

}  // namespace headroom::statistics
