#include "statistics/recorder.hpp"

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "statistics/recorder_simd.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::statistics::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

/// How many tallies ahead the cache is filled.
constexpr std::size_t kAhead = 8;

using BitsTag = hn::RebindToUnsigned<Tag>;
using Bits = hn::Vec<BitsTag>;

// Adding one of these to a term rounds it to the unit, and leaves it as an integer in the mantissa.
constexpr double kSumBias = 0x1.8p52 * kSumUnit;
constexpr double kSquareBias = 0x1.8p52 * kSquareUnit;

HWY_INLINE Bits bits_of(Vec value) { return hn::BitCast(BitsTag{}, value); }

HWY_INLINE void hold_totals(Bits sum, Bits squares, HeldTally& tally) {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
  const BitsTag tag;
  const hn::Full256<std::uint64_t> four;
  const Bits pairs =
      hn::InterleaveLower(tag, sum, squares) + hn::InterleaveUpper(tag, sum, squares);
#if HWY_TARGET == HWY_AVX3
  const auto parts = hn::LowerHalf(pairs) + hn::UpperHalf(four, pairs);
#else
  const auto parts = pairs;
#endif
  hn::Store(hn::Load(four, tally.parts.data()) + parts, four, tally.parts.data());
#else
  tally.parts[0] += hn::GetLane(hn::SumOfLanes(BitsTag{}, sum));
  tally.parts[1] += hn::GetLane(hn::SumOfLanes(BitsTag{}, squares));
#endif
}

/// bin_of() for the lanes of a block.
HWY_INLINE void store_bins(const Vec* z, Bin* bins) {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
  // A bin and a sign lie in the upper half of a double, so two vectors go on as one.
  const hn::Repartition<std::int32_t, Tag> words;
  const hn::Rebind<Bin, decltype(words)> halves;
  const auto upper_halves = [&](auto first, auto second) HWY_ATTR {
    return hn::ConcatOdd(words, hn::BitCast(words, second), hn::BitCast(words, first));
  };
  const auto offset = [](Vec one) HWY_ATTR {
    return bits_of(hn::Abs(one) + hn::Max(hn::Abs(one), splat(1))) - hn::Set(BitsTag{}, kBinOrigin);
  };
#pragma GCC unroll 2
  for (std::size_t i = 0; i < kLanes / kWidth; i += 2) {
    const auto distance =
        hn::ShiftRight<kBinShift - 32>(upper_halves(offset(z[i]), offset(z[i + 1])));
    const auto below = hn::BroadcastSignBit(upper_halves(z[i], z[i + 1]));
    hn::StoreU(hn::DemoteTo(halves, hn::Xor(distance, below) - below), halves, bins + i * kWidth);
  }
#else
  Lanes all;
  for (std::size_t lane = 0; lane < kLanes; lane += kWidth) store(z[lane / kWidth], all, lane);
  for (std::size_t lane = 0; lane < kLanes; ++lane) bins[lane] = bin_of(all[lane]);
#endif
}

/// Tally::add_to_sums() for the usual values among `lanes`, which it returns. Unless `kSome`, it
/// adds either a whole block or nothing, which is quicker.
template <bool kSome>
HWY_INLINE LaneMask add_usual(const Lanes& values, LaneMask lanes, HeldTally& tally, Bin* bins) {
  Bits sum = hn::Zero(BitsTag{});
  Bits squares = sum;
  Mask all_usual = hn::FirstN(Tag{}, kWidth);
  LaneMask added = kSome ? 0 : kAllLanes;
  Vec z[kLanes / kWidth];
#pragma GCC unroll 4
  for (std::size_t i = 0; i < kLanes / kWidth; ++i) {
    const Vec value = load(values, i * kWidth);
    const Mask is_usual = hn::And(value >= splat(tally.low), value <= splat(tally.high));
    z[i] = (value - splat(tally.scale.centre)) * splat(tally.scale.per_spread);
    if constexpr (kSome) {
      const Mask taken = hn::And(is_usual, load_mask(lanes, i * kWidth));
      z[i] = hn::IfThenElseZero(taken, z[i]);
      added |= lane_mask(taken, i * kWidth);
    } else {
      all_usual = hn::And(all_usual, is_usual);
    }
    sum += bits_of(z[i] + splat(kSumBias));
    squares += bits_of(z[i] * z[i] + splat(kSquareBias));
  }
  if (HWY_UNLIKELY(!hn::AllTrue(Tag{}, all_usual))) return 0;
  store_bins(z, bins);
  hold_totals(sum, squares, tally);
  return added;
}

HWY_NOINLINE void add_unusual(const Lanes& values, LaneMask lanes, HeldTally& held, Tally& tally,
                              Bin* bins) {
  for_each_lane(kAllLanes & ~add_usual<true>(values, lanes, held, bins), [&](std::size_t lane) {
    bins[lane] = has_lane(lanes, lane) ? tally.add_to_sums(values[lane]) : kNoBin;
  });
  held.follow(tally);
}

void add_block(std::span<const Lanes> values, LaneMask lanes, std::span<HeldTally> held,
               Tally* tallies, LaneBins* bins) {
  for (std::size_t i = 0; i < held.size(); ++i) {
    if (lanes != kAllLanes || add_usual<false>(values[i], lanes, held[i], bins[i].data()) == 0) {
      add_unusual(values[i], lanes, held[i], tallies[i], bins[i].data());
    }
  }
}

/// Counts one tally's bins, which are `stride` apart.
void count_bins(const LaneBins* bins, std::size_t stride, std::size_t held, Histogram& histogram) {
  const hn::CappedTag<Bin, kLanes> tag;
  constexpr std::size_t kStep = hn::MaxLanes(tag);
  std::array<LaneBins, Recorder::kMostBlocks> gathered;
  auto low = hn::Set(tag, bins[0][0]);
  auto high = low;
  for (std::size_t block = 0; block < held; ++block) {
    __builtin_prefetch(&bins[block * stride + kAhead], 0, 2);
    for (std::size_t lane = 0; lane < kLanes; lane += kStep) {
      const auto some = hn::LoadU(tag, &bins[block * stride][lane]);
      low = hn::Min(low, some);
      high = hn::Max(high, some);
      hn::StoreU(some, tag, &gathered[block][lane]);
    }
  }
  histogram.add({gathered.data(), held}, hn::GetLane(hn::MinOfLanes(tag, low)),
                hn::GetLane(hn::MaxOfLanes(tag, high)));
}

LaneMask count_block(std::span<const LaneMask> masks, LaneMask lanes,
                     std::span<std::uint32_t> counts) {
  const hn::ScalableTag<std::uint32_t> tag;
  const std::size_t width = hn::Lanes(tag);
  auto any = hn::Zero(tag);
  std::size_t i = 0;
  for (; i + width <= masks.size(); i += width) {
    const auto mask = hn::And(hn::LoadU(tag, &masks[i]), hn::Set(tag, lanes));
    if (hn::AllTrue(tag, mask == hn::Zero(tag))) continue;
    any = hn::Or(any, mask);
    hn::StoreU(hn::LoadU(tag, &counts[i]) + hn::PopulationCount(mask), tag, &counts[i]);
  }
  std::array<LaneMask, hn::MaxLanes(tag)> parts{};
  hn::StoreU(any, tag, parts.data());
  LaneMask found = 0;
  for (const LaneMask part : parts) found |= part;
  for (; i < masks.size(); ++i) {
    found |= masks[i] & lanes;
    counts[i] += static_cast<std::uint32_t>(std::popcount(masks[i] & lanes));
  }
  return found;
}

}  // namespace headroom::statistics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom::statistics {

HWY_EXPORT(add_block);
HWY_EXPORT(count_bins);
HWY_EXPORT(count_block);

void Recorder::attach(std::span<Tally> tallies, std::size_t depth) {
  tallies_ = tallies;
  depth_ = depth;
  held_ = 0;
  held_tallies_.clear();
  for (const Tally& tally : tallies) {
    held_tallies_.push_back({tally.scale});
    held_tallies_.back().follow(tally);
  }
  // With room for what is fetched ahead. It is odd, because rows a power of two apart would all
  // compete for a few sets of the cache.
  stride_ = (tallies.size() + HWY_NAMESPACE::kAhead) | 1;
  bins_.resize(std::max(bins_.size(), depth * stride_));
}

void Recorder::add(std::span<const Lanes> values, LaneMask lanes) {
  if (lanes == 0 || tallies_.empty()) return;
  latest_ = stride_ * held_++;
  HWY_DYNAMIC_DISPATCH(add_block)(values, lanes, held_tallies_, tallies_.data(), &bins_[latest_]);
  if (held_ == depth_) flush();
}

void Recorder::flush() {
  if (held_ == 0) return;
  // A term is below 2^50, so those of kMostBlocks fit in 64 bits.
  const auto unbiased = [&](std::uint64_t total, double bias) {
    return static_cast<std::int64_t>(total - held_ * kLanes * std::bit_cast<std::uint64_t>(bias));
  };
  for (std::size_t i = 0; i < tallies_.size(); ++i) {
    const auto parts = std::exchange(held_tallies_[i].parts, {});
    tallies_[i].sum += unbiased(parts[0] + parts[2], HWY_NAMESPACE::kSumBias);
    tallies_[i].squares += unbiased(parts[1] + parts[3], HWY_NAMESPACE::kSquareBias);
    if (i + 1 < tallies_.size()) tallies_[i + 1].histogram.prefetch();
    HWY_DYNAMIC_DISPATCH(count_bins)(&bins_[i], stride_, held_, tallies_[i].histogram);
  }
  held_ = 0;
}

LaneMask count_lanes(std::span<const LaneMask> masks, LaneMask lanes,
                     std::span<std::uint32_t> counts) {
  return HWY_DYNAMIC_DISPATCH(count_block)(masks, lanes, counts);
}

}  // namespace headroom::statistics
#endif
