// Vectors in single precision, and the ways between the two. See core/simd-inl.hpp for the guard.
#if defined(HEADROOM_CORE_SIMD_SINGLE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADROOM_CORE_SIMD_SINGLE_INL
#undef HEADROOM_CORE_SIMD_SINGLE_INL
#else
#define HEADROOM_CORE_SIMD_SINGLE_INL
#endif

#include "core/simd-inl.hpp"
#include "core/single_lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::simd::HWY_NAMESPACE {

using SingleTag = hn::CappedTag<float, kLanes>;
using Singles = hn::Vec<SingleTag>;
/// As many singles as a Vec has doubles.
using HalfTag = hn::Rebind<float, Tag>;

inline constexpr std::size_t kSingleWidth = hn::MaxLanes(SingleTag{});
/// The vectors of doubles that hold the lanes of one vector of singles.
inline constexpr std::size_t kHalves = kSingleWidth / kWidth;

/// `value` in every lane of a vector of either precision.
template <class Vector>
HWY_INLINE Vector splat_as(double value) {
  return hn::Set(hn::DFromV<Vector>{}, static_cast<hn::TFromV<Vector>>(value));
}
HWY_INLINE Singles single(double value) { return splat_as<Singles>(value); }

HWY_INLINE Singles load(const SingleLanes& from, std::size_t lane) {
  return hn::LoadU(SingleTag{}, &from[lane]);
}
HWY_INLINE void store(Singles value, SingleLanes& to, std::size_t lane) {
  hn::StoreU(value, SingleTag{}, &to[lane]);
}

/// Rounds kHalves vectors.
HWY_INLINE Singles narrow(const Vec* halves) {
#if HWY_TARGET == HWY_SCALAR
  return hn::DemoteTo(HalfTag{}, halves[0]);
#else
  return hn::Combine(SingleTag{}, hn::DemoteTo(HalfTag{}, halves[1]),
                     hn::DemoteTo(HalfTag{}, halves[0]));
#endif
}
HWY_INLINE Singles load_narrowed(const Lanes& from, std::size_t lane) {
  const Vec halves[] = {load(from, lane), load(from, lane + kSingleWidth - kWidth)};
  return narrow(halves);
}

HWY_INLINE Vec widen(Singles value, [[maybe_unused]] std::size_t half) {
#if HWY_TARGET == HWY_SCALAR
  return hn::PromoteTo(Tag{}, value);
#else
  return hn::PromoteTo(Tag{}, half == 0 ? hn::LowerHalf(value) : hn::UpperHalf(HalfTag{}, value));
#endif
}
HWY_INLINE Vec load_widened(const SingleLanes& from, std::size_t lane) {
  return hn::PromoteTo(Tag{}, hn::LoadU(HalfTag{}, &from[lane]));
}

}  // namespace headroom::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
