// Powers in single precision. See core/simd-inl.hpp for the guard.
#if defined(HEADROOM_HEADLOSS_SINGLE_POWER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADROOM_HEADLOSS_SINGLE_POWER_INL
#undef HEADROOM_HEADLOSS_SINGLE_POWER_INL
#else
#define HEADROOM_HEADLOSS_SINGLE_POWER_INL
#endif

#include "core/simd_single-inl.hpp"
#include "headloss/fixed_power.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::headloss::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

/// A FixedPower's tables, at hand for a loop. kDegree sets the error: |r| is at most 1/17. A
/// degree of 3 is enough for a power between 0 and 1.
template <int kDegree>
class SinglePower {
  static_assert(kDegree % 2 == 1);

 public:
  HWY_INLINE explicit SinglePower(const FixedPower& power)
      : low_bits_(power.singles.low_bits),
        high_bits_(power.singles.high_bits),
        point_(power.singles.point),
        reciprocal_(power.singles.reciprocal) {
    const float* series = kDegree == 3 ? power.cubic.data() : power.singles.series.data();
    for (int term = 0; term <= kDegree; ++term) series_[term] = single(series[term]);
  }

  /// With x held between `least` and 2^32.
  HWY_INLINE Singles operator()(Singles x, double least = 0x1p-31) const {
    x = hn::Clamp(x, single(least), single(0x1p32));
    const Bits bits = hn::BitCast(BitsTag{}, x);
    const Bits nearest = hn::ShiftRight<20>(bits);
    const Singles mantissa = hn::OrAnd(single(1), x, single(0x1.fffffep0));  // in [1, 2)
    const Singles r = hn::MulSub(mantissa, reciprocal_[nearest], single(1));
    // Two terms at a time, which halves the latency of Horner's rule.
    const auto pair = [&](int term)
                          HWY_ATTR { return hn::MulAdd(series_[term + 1], r, series_[term]); };
    Singles sum = pair(kDegree - 1);
#pragma GCC unroll 4
    for (int term = kDegree - 3; term >= 0; term -= 2) sum = hn::MulAdd(sum, r * r, pair(term));
    return low_bits_[hn::ShiftRight<23>(bits)] * high_bits_[hn::ShiftRight<26>(bits)] *
           point_[nearest] * sum;
  }

 private:
  using BitsTag = hn::RebindToUnsigned<SingleTag>;
  using Bits = hn::Vec<BitsTag>;

  /// Looked up by the low three bits of each lane.
  struct Table {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX2
    HWY_INLINE explicit Table(const std::array<float, 16>& table)
        : entries(hn::LoadU(SingleTag{}, table.data())) {}
    HWY_INLINE Singles operator[](Bits index) const {
#if HWY_TARGET == HWY_AVX3
      return {_mm512_permutexvar_ps(index.raw, entries.raw)};
#else
      return {_mm256_permutevar8x32_ps(entries.raw, index.raw)};
#endif
    }
    Singles entries;
#else
    HWY_INLINE explicit Table(const std::array<float, 16>& table) : entries(table.data()) {}
    HWY_INLINE Singles operator[](Bits index) const {
      const hn::RebindToSigned<SingleTag> places;
      return hn::GatherIndex(SingleTag{}, entries,
                             hn::And(hn::BitCast(places, index), hn::Set(places, 7)));
    }
    const float* entries;
#endif
  };

  Table low_bits_;
  Table high_bits_;
  Table point_;
  Table reciprocal_;
  Singles series_[kDegree + 1];
};

}  // namespace headroom::headloss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
