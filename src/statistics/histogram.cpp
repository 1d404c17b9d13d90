#include "statistics/histogram.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <limits>

#include "core/limits.hpp"
#include "statistics/scale.hpp"

namespace headroom::statistics {
namespace {

constexpr int kLastNearBin = 4 * kBinsPerOctave;  // 8 spreads from the centre
constexpr int kGrowthStep = 16;

bool is_near(int bin) { return std::abs(bin) <= kLastNearBin; }

/// `centre` is the count of bin 0. Counting on the stack first is quicker: it is in the nearest
/// cache, and processors are slow to raise a short count in memory.
template <class Count>
void count_near(std::span<const LaneBins> blocks, Count* centre, int low, int high) {
  std::array<std::uint32_t, 2 * kLastNearBin + kGrowthStep> room;
  std::uint32_t* const counts = &room[kLastNearBin];
  low &= -kGrowthStep;
  std::fill(counts + low, counts + (high & -kGrowthStep) + kGrowthStep, 0);
  for (const LaneBins& bins : blocks) {
#pragma GCC unroll 16
    for (const Bin bin : bins) ++counts[bin];
  }
  for (std::ptrdiff_t first = low; first <= high; first += kGrowthStep) {
    for (std::ptrdiff_t i = 0; i < kGrowthStep; ++i) {
      centre[first + i] = static_cast<Count>(centre[first + i] + counts[first + i]);
    }
  }
}

}  // namespace

template <class Self, class Work>
[[gnu::always_inline]] inline void Histogram::with_near(Self& self, Work work) {
  self.is_wide_ ? work(self.wide_) : work(self.short_);
}

void Histogram::expect(std::uint64_t count) {
  if (is_wide_ || total_ + count <= std::numeric_limits<std::uint16_t>::max()) return;
  wide_.assign(short_.begin(), short_.end());
  short_ = std::vector<std::uint16_t>();
  is_wide_ = true;
}

void Histogram::cover(int low, int high) {
  with_near(*this, [&]<class Counts>(Counts& near) {
    const int end = first_ + static_cast<int>(near.size());
    if (low >= first_ && high < end) return;
    const int new_first = std::min(first_, low & -kGrowthStep);
    const int new_end = std::max(end, (high & -kGrowthStep) + kGrowthStep);
    Counts wider(static_cast<std::size_t>(new_end - new_first));
    std::copy(near.begin(), near.end(), wider.begin() + (first_ - new_first));
    near = std::move(wider);
    first_ = new_first;
  });
}

void Histogram::add(std::span<const LaneBins> blocks, Bin low, Bin high) {
  const auto values = static_cast<std::uint32_t>(blocks.size() * kLanes);
  if (low == high) {
    if (low != kNoBin) add(low, values);
    return;
  }
  expect(values);
  if (is_near(low) && is_near(high)) {
    cover(low, high);
    total_ += values;
    return with_near(*this,
                     [&](auto& near) { count_near(blocks, near.data() - first_, low, high); });
  }
  // Far bins often go with an atom at the centre, as for a pipe that seldom flows.
  std::uint32_t central = 0;
  with_near(*this, [&](auto& near) {
    for (const LaneBins& bins : blocks) {
      const auto words = std::bit_cast<std::array<std::uint64_t, 4>>(bins);
      if ((words[0] | words[1] | words[2] | words[3]) == 0) {
        central += kLanes;
        continue;
      }
      LaneBins others;
      std::size_t count = 0;
#pragma GCC unroll 16
      for (const Bin bin : bins) {
        others[count] = bin;
        count += bin != 0 ? 1 : 0;
      }
      central += static_cast<std::uint32_t>(kLanes - count);
      for (const Bin bin : std::span(others).first(count)) {
        const auto place = static_cast<std::size_t>(bin - first_);
        if (place < near.size() && is_near(bin)) {
          ++near[place];
          ++total_;
        } else if (bin != kNoBin) {
          add_expected(bin, 1);
        }
      }
    }
  });
  if (central > 0) add_expected(0, central);
}

void Histogram::add(Bin bin, std::uint32_t count) {
  expect(count);
  add_expected(bin, count);
}

void Histogram::add_expected(Bin bin, std::uint32_t count) {
  total_ += count;
  if (is_near(bin)) {
    return with_near(*this, [&](auto& near) {
      if (static_cast<std::size_t>(bin - first_) >= near.size()) cover(bin, bin);
      near[static_cast<std::size_t>(bin - first_)] += count;
    });
  }
  // A search without branches, as the bins come at random.
  std::size_t place = 0;
  for (std::size_t left = far_.size(); left > 0; left /= 2) {
    place += far_[place + left / 2].bin < bin ? left - left / 2 : 0;
  }
  if (place == far_.size() || far_[place].bin != bin) {
    far_.insert(far_.begin() + static_cast<std::ptrdiff_t>(place), {bin, 0});
  }
  far_[place].count += count;
}

void Histogram::merge(const Histogram& other) {
  expect(other.total_);
  const std::uint64_t total = total_ + other.total_;
  with_near(other, [&](const auto& from) {
    if (from.empty()) return;
    cover(other.first_, other.first_ + static_cast<int>(from.size()) - 1);
    with_near(*this, [&](auto& near) {
      const auto into = near.begin() + (other.first_ - first_);
      std::transform(from.begin(), from.end(), into, into, std::plus<>());
    });
  });
  for (const BinCount& entry : other.far_) add_expected(entry.bin, entry.count);
  total_ = total;
}

void Histogram::prefetch() const {
  with_near(*this, [](const auto& near) {
    constexpr std::size_t kCountsPerLine = 64 / sizeof near[0];
    for (std::size_t place = 0; place < near.size(); place += kCountsPerLine) {
      __builtin_prefetch(&near[place], 1);
    }
  });
}

std::vector<BinCount> Histogram::occupied() const {
  const auto above = std::partition_point(far_.begin(), far_.end(),
                                          [](const BinCount& entry) { return entry.bin < 0; });
  std::vector<BinCount> entries(short_.size() + wide_.size() + far_.size());
  auto next = std::copy(far_.begin(), above, entries.begin());
  with_near(*this, [&](const auto& near) {
    int bin = first_;
    for (const std::uint32_t count : near) {
      // Written without a branch, since empty and occupied bins alternate at random in the tails.
      *next = {static_cast<Bin>(bin++), count};
      next += count > 0 ? 1 : 0;
    }
  });
  entries.erase(std::copy(above, far_.end(), next), entries.end());
  return entries;
}

// Each occupied bin is twice its count, plus one if the number of empty bins before it follows.
void Histogram::write(ByteWriter& out) const {
  const std::vector<BinCount> entries = occupied();
  std::vector<std::uint64_t> codes(2 * entries.size());
  std::size_t count = 0;
  int next = -kLastBin;
  for (const BinCount& entry : entries) {
    const auto gap = static_cast<std::uint64_t>(entry.bin - next);
    const std::uint64_t has_gap = gap > 0 ? 1 : 0;
    codes[count] = 2 * std::uint64_t{entry.count} + has_gap;
    codes[count + 1] = gap;
    count += 1 + has_gap;
    next = entry.bin + 1;
  }
  out.natural(entries.size());
  out.naturals(std::span(codes).first(count));
}

Histogram Histogram::read(ByteReader& in) {
  std::vector<BinCount> entries(in.count());
  int next = -kLastBin;
  int near_low = 0;
  int near_high = 0;
  for (BinCount& entry : entries) {
    const std::uint64_t code = in.natural(2 * limits::kSamples + 1);
    if (code % 2 == 1) next += static_cast<int>(in.natural(2 * kLastBin));
    expect_intact(code > 1 && next <= kLastBin, "a histogram has an impossible bin");
    entry = {static_cast<Bin>(next), static_cast<std::uint32_t>(code / 2)};
    if (is_near(next)) {
      near_low = std::min(near_low, next);
      near_high = std::max(near_high, next);
    }
    ++next;
  }
  Histogram histogram;
  if (!entries.empty()) histogram.cover(near_low, near_high);
  for (const BinCount& entry : entries) histogram.add(entry.bin, entry.count);
  return histogram;
}

}  // namespace headroom::statistics
