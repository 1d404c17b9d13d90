// See core/simd-inl.hpp for the guard.
#if defined(HEADROOM_SOLVER_WAITS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADROOM_SOLVER_WAITS_INL
#undef HEADROOM_SOLVER_WAITS_INL
#else
#define HEADROOM_SOLVER_WAITS_INL
#endif

#include "solver/constants.hpp"
#include "solver/row-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {

/// In `lanes`, the whole seconds that an inflow takes to add a volume, and at least one. It is
/// `limit_s` in the others, and where that is sooner or the time never comes.
HWY_INLINE Row time_to_gain(LaneMask lanes, const Row& volume_m3, const Row& inflow_m3_s,
                            const Row& limit_s) {
  const Row time_s = volume_m3 / inflow_m3_s;
  lanes &= lanes_above(limit_s, time_s) & positive_lanes(time_s);
  if (lanes == 0) return limit_s;
  lanes &= lanes_above(abs(inflow_m3_s), kNoFlow);
  return choose(lanes, max(floor(time_s + 0.5), 1.0), limit_s);
}

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
