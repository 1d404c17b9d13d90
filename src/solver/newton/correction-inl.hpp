// Moves the flows by the step in head, and adds up what the step tells of the progress.
// linear_system_simd.cpp has the equations, and core/simd-inl.hpp the reason for the guard.
#if defined(HEADROOM_SOLVER_CORRECTION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADROOM_SOLVER_CORRECTION_INL
#undef HEADROOM_SOLVER_CORRECTION_INL
#else
#define HEADROOM_SOLVER_CORRECTION_INL
#endif

#include <limits>

#include "solver/newton/assembly-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {

template <class Real>
class Correction {
 public:
  /// The flows go `share` of the way, in the `moving` lanes.
  HWY_INLINE Correction(Block& block, LaneMask moving, double share)
      : block_(block), plan_(*block.plan), moving_(moving), share_(share) {}

  HWY_NOINLINE void correct_chains(std::size_t begin, std::size_t end) {
    const Branch* branches = &plan_.branches[begin];
    const float* link_counts = &plan_.link_count[begin];
    const auto* chains = &block_.work->of<Real>().chains[begin - plan_.first_core_pipe];
    const Lanes* steps = block_.step.data();
    Lanes* flows = &block_.flow[begin];
    const LaneMask moving = moving_;
    const R share = share_;
    Sums sums = sums_;
    const bool looks_ahead = plan_.outgrows_cache();
    for (std::size_t i = end - begin; i-- > 0;) {
      if (looks_ahead) {
        prefetch(chains, i - kStrip);
        prefetch(flows, i - kStrip);
      }
      const Row rise = Row(steps[branches[i].root]) - steps[branches[i].to];
      const R loss = rounded<Real>(rise) + chains[i].residual;
      const R change = loss * chains[i].conductance;
      add_to(flows[i], widened(only(moving, change * share)));
      sums.add(loss, change, chains[i].bend, link_counts[i]);
    }
    sums_ = sums;
  }

  HWY_NOINLINE void correct_devices(Progress& progress) {
    Sums sums = sums_;
    Row cornered_loss = 0.0;
    Row cornered_flow = 0.0;
    for (Index k = plan_.first_device; k < plan_.branch_count(); ++k) {
      const Branch& branch = plan_.branches[k];
      const Block::Device& device = block_.devices[k - plan_.first_device];
      const Row loss = Row(block_.step[branch.root]) - block_.step[branch.to] + device.residual;
      const Row change = loss * device.conductance;
      const Row before = block_.flow[k];
      put(before + only(moving_, change * share_), block_.flow[k]);
      const double bend = plan_.device_bend[k - plan_.first_device];
      const R own = half_inverse(abs(rounded<Real>(before))) * bend;
      sums.add(rounded<Real>(loss), rounded<Real>(change), only(~block_.closed[k], own), 1.0);
      if (bend != 0) continue;
      // A step may have passed a corner of a law unawares, so there it counts in full.
      cornered_loss = max(cornered_loss, abs(loss));
      cornered_flow = cornered_flow + abs(change);
    }
    put(widened(sums.flow_change), progress.flow_change);
    put(widened(sums.flow_left) + cornered_flow, progress.flow_left);
    put(widened(sums.loss_left), progress.loss_left);
    put(widened(sums.most_loss_left), progress.most_loss_left);
    put(cornered_loss, progress.loss_change);
  }

 private:
  using R = RowOf<Real>;

  /// As in Progress.
  struct Sums {
    HWY_INLINE Sums() : flow_change(0.0), flow_left(0.0), loss_left(0.0), most_loss_left(0.0) {}

    HWY_INLINE void add(const R& loss, const R& change, const R& bend, const R& links) {
      // Even a straight law is left with the step's rounding, which a closed pipe makes metres of.
      constexpr double kRounding = 16 * std::numeric_limits<Real>::epsilon();
      const R left = min(mul_add(abs(change), bend, kRounding), 1.0);
      const R moved = abs(change) * links;
      const R residual = abs(loss) * left;
      flow_change = flow_change + moved;
      flow_left = mul_add(moved, left, flow_left);
      loss_left = loss_left + residual;
      most_loss_left = max(most_loss_left, residual);
    }

    R flow_change;
    R flow_left;
    R loss_left;
    R most_loss_left;
  };

  Block& block_;
  const Plan& plan_;
  LaneMask moving_;
  double share_;
  Sums sums_;
};

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
