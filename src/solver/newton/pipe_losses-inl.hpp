// Head loss in a strip of at most kStrip pipes. See core/simd-inl.hpp for the guard.
#if defined(HEADROOM_SOLVER_PIPE_LOSSES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADROOM_SOLVER_PIPE_LOSSES_INL
#undef HEADROOM_SOLVER_PIPE_LOSSES_INL
#else
#define HEADROOM_SOLVER_PIPE_LOSSES_INL
#endif

#include "headloss/quick_friction.hpp"
#include "solver/block.hpp"
#include "solver/constants.hpp"
#include "solver/row-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {

template <class Real>
struct Strip {
  LanesOf<Real> flow[kStrip];
  LanesOf<Real> loss[kStrip];
  LanesOf<Real> slope[kStrip];
};

/// 1 or 0. Chains differ in length, so a branch at the end of each would be mispredicted. A sum
/// along them is multiplied by this instead.
template <class Real>
HWY_INLINE RowOf<Real> kept(bool is_same_chain) {
  static constexpr Real kFactors[] = {0, 1};
  return kFactors[is_same_chain];
}

/// Losses and slopes at the strip's flows, with minor losses. `any_closed` is the union of those
/// pipes' Block::closed.
template <class Real>
HWY_INLINE void find_pipe_losses(Block& block, Index begin, Index end, LaneMask any_closed,
                                 Strip<Real>& strip) {
  using R = RowOf<Real>;
  headloss::evaluate(block.law,
                     block.work->of<Real>().template terms<const LanesOf<Real>>(begin, end),
                     strip.flow, strip.loss, strip.slope);
  for (const Index k : block.plan->pipes_with_minor_loss(begin, end)) {
    const Index i = k - begin;
    const R flow = strip.flow[i];
    const R secant = rounded<Real>(block.minor_resistance[k]) * abs(flow);
    put(mul_add(secant, flow, strip.loss[i]), strip.loss[i]);
    put(mul_add(secant, 2.0, strip.slope[i]), strip.slope[i]);
  }
  if (any_closed == 0) return;
  const LaneMask* closed = &block.closed[begin];
  for (Index i = 0; i < end - begin; ++i) {
    if (closed[i] == 0) continue;
    put(choose(closed[i], R(strip.flow[i]) * kClosedSlope, strip.loss[i]), strip.loss[i]);
    put(choose(closed[i], kClosedSlope, R(strip.slope[i])), strip.slope[i]);
  }
}

/// Puts the flows of twigs or leaders, or else of followers, in the strip. Returns the union of
/// their Block::closed. The next strip will be `next` pipes on.
template <bool kFollowers, class Real>
HWY_INLINE LaneMask take_flows(const Block& block, Index begin, Index end, std::ptrdiff_t next,
                               Strip<Real>& strip) {
  const Index* leaders = block.plan->leader.data();
  const Lanes* own = block.flow.data();
  const LaneMask* closed = block.closed.data();
  const LanesOf<Real>* resistances = block.work->of<Real>().resistance.data();
  const bool looks_ahead = block.plan->outgrows_cache();
  LaneMask any_closed = 0;
  for (std::size_t k = begin; k < end; ++k) {
    put(rounded<Real>(kFollowers ? Row(own[k]) + own[leaders[k]] : Row(own[k])),
        strip.flow[k - begin]);
    any_closed |= closed[k];
    if (!looks_ahead) continue;
    prefetch(own, k + next);
    prefetch(resistances, k + next);
  }
  return any_closed;
}

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
