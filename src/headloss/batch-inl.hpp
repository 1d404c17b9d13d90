// A law is one long chain of dependent operations, and a processor can overlap only a few such
// chains. So the kernels take pipes a batch at a time, and run each logarithm or power over the
// whole batch before the next.
#if defined(HEADROOM_HEADLOSS_BATCH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADROOM_HEADLOSS_BATCH_INL
#undef HEADROOM_HEADLOSS_BATCH_INL
#else
#define HEADROOM_HEADLOSS_BATCH_INL
#endif

#include <span>

#include "core/simd_math-inl.hpp"
#include "headloss/fixed_power.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::headloss::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

inline constexpr std::size_t kBatchPipes = 32;
inline constexpr std::size_t kVectorsPerPipe = kLanes / kWidth;

/// One quantity in every vector of a batch.
using Column = Vec[kBatchPipes * kVectorsPerPipe];

/// The pipes from `first`, up to kBatchPipes of them. Their vectors are counted from 0.
class Batch {
 public:
  Batch(std::size_t first, std::size_t total)
      : first_(first), pipes_(HWY_MIN(kBatchPipes, total - first)) {}

  [[nodiscard]] std::size_t first() const { return first_; }
  [[nodiscard]] std::size_t pipes() const { return pipes_; }
  [[nodiscard]] std::size_t vectors() const { return pipes_ * kVectorsPerPipe; }
  static std::size_t lane(std::size_t vector) { return vector % kVectorsPerPipe * kWidth; }

  // Rows have no padding, so the vectors of a batch follow one another in memory.
  static_assert(sizeof(Lanes) == kLanes * sizeof(double));
  [[nodiscard]] HWY_INLINE Vec get(std::span<const Lanes> rows, std::size_t vector) const {
    return hn::Load(Tag{}, reinterpret_cast<const double*>(&rows[first_]) + vector * kWidth);
  }
  HWY_INLINE void put(Vec value, std::span<Lanes> rows, std::size_t vector) const {
    hn::Store(value, Tag{}, reinterpret_cast<double*>(&rows[first_]) + vector * kWidth);
  }

 private:
  std::size_t first_;
  std::size_t pipes_;
};

template <int kDegree, class Kind, class Series>
HWY_INLINE hn::Vec<Kind> sum_series(Kind tag, const Series& series, hn::Vec<Kind> r) {
  auto sum = hn::Set(tag, series[kDegree]);
#pragma GCC unroll 16
  for (int term = kDegree - 1; term >= 0; --term) {
    sum = hn::MulAdd(sum, r, hn::Set(tag, series[term]));
  }
  return sum;
}

/// Calls `use(k, base(k)^p)` for the first `count` vectors, for bases from 2^-127 to 2^128. kDegree
/// sets the error: |r| is at most 1/33. Both forms round alike, so they give the same bits.
#if HWY_TARGET == HWY_AVX3
template <int kDegree, class Base, class Use>
HWY_INLINE void raise_double(const FixedPower& power, std::size_t count, Base base, Use use) {
  struct Table {
    explicit Table(const std::array<double, 16>& table)
        : low(_mm512_loadu_pd(&table[0])), high(_mm512_loadu_pd(&table[8])) {}
    /// By the low four bits of each lane.
    Vec operator[](hn::Vec512<std::uint64_t> index) const {
      return {_mm512_permutex2var_pd(low, index.raw, high)};
    }
    __m512d low;
    __m512d high;
  };
  const Table low_bits(power.doubles.low_bits);
  const Table high_bits(power.doubles.high_bits);
  const Table point(power.doubles.point);
  const Table reciprocal(power.doubles.reciprocal);
  const auto series = power.doubles.series;
  for (std::size_t k = 0; k < count; ++k) {
    const Vec value = base(k);
    const auto bits = hn::BitCast(hn::RebindToUnsigned<Tag>{}, value);
    const auto nearest = hn::ShiftRight<48>(bits);
    const Vec mantissa = hn::OrAnd(splat(1), value, splat(0x1.fffffffffffffp0));  // in [1, 2)
    const Vec r = hn::MulSub(mantissa, reciprocal[nearest], splat(1));
    use(k, low_bits[hn::ShiftRight<52>(bits)] * high_bits[hn::ShiftRight<56>(bits)] *
               point[nearest] * sum_series<kDegree>(Tag{}, series, r));
  }
}
#else
template <int kDegree, class Base, class Use>
HWY_INLINE void raise_double(const FixedPower& power, std::size_t count, Base base, Use use) {
  alignas(64) double products[kBatchPipes * kLanes];
  Column sums;
  const auto series = power.doubles.series;
  for (std::size_t k = 0; k < count; ++k) {
    const Vec value = base(k);
    const Vec mantissa = hn::OrAnd(splat(1), value, splat(0x1.fffffffffffffp0));  // in [1, 2)
    const Vec centre = hn::OrAnd(splat(0x1.08p0), value, splat(0x1.fp0));
    const Vec r = hn::MulSub(mantissa, splat(1) / centre, splat(1));
    sums[k] = sum_series<kDegree>(Tag{}, series, r);
    hn::Store(value, Tag{}, &products[k * kWidth]);
  }
  // Plain loads are quicker than the processors' gathers.
  const double* table = power.products.data();
#pragma GCC unroll 4
  for (std::size_t i = 0; i < count * kWidth; ++i) {
    products[i] = table[(std::bit_cast<std::uint64_t>(products[i]) >> 48U) & 0xFFFU];
  }
  for (std::size_t k = 0; k < count; ++k) use(k, hn::Load(Tag{}, &products[k * kWidth]) * sums[k]);
}
#endif

/// Calls `use(k, max(|base(k)|, least)^p)` for the vectors of whole pipes.
template <int kDegree, class Base, class Use>
HWY_INLINE void raise(const FixedPower& power, std::size_t count, double least, Base base,
                      Use use) {
  const auto bounded = [&](std::size_t k) HWY_ATTR {
    return hn::Clamp(hn::Abs(base(k)), splat(HWY_MAX(least, 0x1p-127)), splat(0x1p128));
  };
  raise_double<kDegree>(power, count, bounded, use);
}

/// In place.
template <int kDegree>
HWY_INLINE void raise(const FixedPower& power, std::size_t count, Column& x) {
  raise<kDegree>(
      power, count, 0, [&](std::size_t k) HWY_ATTR { return x[k]; },
      [&](std::size_t k, Vec result) HWY_ATTR { x[k] = result; });
}

}  // namespace headroom::headloss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
