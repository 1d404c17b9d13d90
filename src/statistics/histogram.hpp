#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "core/lanes.hpp"
#include "statistics/bytes.hpp"

namespace headroom::statistics {

/// The number of a bin; see scale.hpp.
using Bin = std::int16_t;
/// Stands for a sample that has no value.
inline constexpr Bin kNoBin = std::numeric_limits<Bin>::min();

/// The bin of each sample of a block.
using LaneBins = std::array<Bin, kLanes>;

struct BinCount {
  Bin bin = 0;
  std::uint32_t count = 0;
};

/// Counts by bin. Bins near 0 are an array that grows to cover those in use; the far ones, which
/// tails and rare events reach, are a sorted list.
class Histogram {
 public:
  /// `low` and `high` are the least and greatest of the bins. Skips kNoBin.
  void add(std::span<const LaneBins> blocks, Bin low, Bin high);
  void add(Bin bin, std::uint32_t count);
  void merge(const Histogram& other);
  /// Starts to bring the counts into the cache.
  void prefetch() const;

  [[nodiscard]] std::uint64_t total() const { return total_; }
  /// The bins in use, in rising order.
  [[nodiscard]] std::vector<BinCount> occupied() const;

  void write(ByteWriter& out) const;
  static Histogram read(ByteReader& in);

 private:
  /// Calls `work` with whichever array is in use.
  template <class Self, class Work>
  static void with_near(Self& self, Work work);
  /// Before adding so many values.
  void expect(std::uint64_t count);
  void cover(int low, int high);
  void add_expected(Bin bin, std::uint32_t count);

  std::uint64_t total_ = 0;
  int first_ = 0;  ///< the bin at the start of the array
  bool is_wide_ = false;
  /// Histograms are most of the memory of many designs, and short counts serve until the total
  /// outgrows them.
  std::vector<std::uint16_t> short_;
  std::vector<std::uint32_t> wide_;
  std::vector<BinCount> far_;
};

}  // namespace headroom::statistics
