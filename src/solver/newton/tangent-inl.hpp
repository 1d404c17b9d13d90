// See core/simd-inl.hpp for the guard.
#if defined(HEADROOM_SOLVER_TANGENT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADROOM_SOLVER_TANGENT_INL
#undef HEADROOM_SOLVER_TANGENT_INL
#else
#define HEADROOM_SOLVER_TANGENT_INL
#endif

#include "solver/block.hpp"
#include "solver/constants.hpp"
#include "solver/row-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {

/// The head loss of a pump or a valve at its flow, and dh/dQ there.
struct Tangent {
  HWY_INLINE void replace(LaneMask lanes, const Row& other_loss, const Row& other_slope) {
    loss = choose(lanes, other_loss, loss);
    slope = choose(lanes, other_slope, slope);
  }
  HWY_INLINE void close(LaneMask lanes, const Row& flow) {
    replace(lanes, flow * kClosedSlope, kClosedSlope);
  }
  HWY_INLINE void give_to(Block::Device& device) const {
    put(loss, device.loss);
    put(slope, device.slope);
  }

  Row loss;
  Row slope;
};

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
