// A step has converged when what it has left is small:
//
//   Σ|ΔQ| ≤ accuracy · Σ|Q|         for the step that would follow
//   Σ|e| ≤ accuracy · 500 m         for the residuals of the energy balance
//   |e| ≤ accuracy · 10 m           for each of them
//   |h′(Q) ΔQ| ≤ accuracy · 500 m   for the last step, in each branch whose law has corners
//
// The first is EPANET's test, which a thin pipe can pass while its loss is still kilometres off.
// The second bounds the error of the heads, as a residual moves no head by more than itself.
// linear_system_simd.cpp estimates both. Every full step balances mass.
#include "solver/newton/step.hpp"

#include <limits>

#include "solver/newton/devices.hpp"
#include "solver/newton/linear_system.hpp"
#include "solver/newton/outlet_losses.hpp"
#include "solver/newton/valve_loops.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/newton/step_simd.cpp"
#include <hwy/foreach_target.h>

#include "solver/row-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {

constexpr double kHeadScale = 500;  // m
constexpr double kOneBranchShare = 0.02;
constexpr double kLeastHeadChange = 1e-6;  // m that a demand's barrier can resolve
constexpr double kHeadRounding = 1e-10;    // of the greatest head
constexpr double kLeastTotalFlow = 1e-4;   // m³/s; a network at rest has no flow to be relative to
/// In single precision, the mass balance is off by some 1e-7 of the greatest |p e|, in m³/s. That
/// is large in a short, wide pipe whose tank has just risen, and is gone after one more step.
constexpr double kGreatestSinglePush = 1;

void assess(const Block& block, const Progress& progress, LaneMask lanes, double accuracy,
            StepOutcome& outcome) {
  const Row total = max(progress.total_flow, kLeastTotalFlow);
  const Row change = progress.flow_change;
  const Row head_tolerance = max(Row(progress.greatest_head) * kHeadRounding,
                                 std::max(kHeadScale * accuracy, kLeastHeadChange));
  const double damping_limit = block.plan->network->options.damping_limit;
  outcome.broken = lanes & ~lanes_up_to(change, std::numeric_limits<double>::max());
  outcome.starved = lanes & lanes_above(progress.greatest_head, kWildHead);
  outcome.still = lanes & lanes_up_to(change, total * accuracy);
  outcome.calm = damping_limit > 0 ? lanes & lanes_up_to(change, total * damping_limit) : lanes;
  outcome.converged = lanes & ~outcome.unsettled &
                      lanes_up_to(progress.flow_left, total * accuracy) &
                      lanes_up_to(progress.loss_left, head_tolerance) &
                      lanes_up_to(progress.most_loss_left, head_tolerance * kOneBranchShare) &
                      lanes_up_to(progress.loss_change, head_tolerance);
  if (block.precision == Precision::kSingle) {
    outcome.converged &= lanes_up_to(progress.greatest_push, kGreatestSinglePush);
  }
}

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom::solver {

HWY_EXPORT(assess);

StepOutcome newton_step(Block& block, LaneMask lanes, double accuracy, LaneMask exact,
                        double share) {
  const bool has_outlets = !block.plan->outlets.empty();
  exact &= block.plan->pressure_valves.empty() ? 0 : lanes;

  StepOutcome outcome;
  Progress progress;
  find_device_losses(block, lanes);
  if (has_outlets) find_outlet_losses(block);
  factorise(block, lanes, exact != 0, progress);
  if (exact != 0) outcome.spent = solve_valve_loops(block, exact);
  block.guessing = 0;
  take_step(block, lanes, share, progress);
  if (has_outlets) limit_outlet_steps(block);
  outcome.unsettled = finish_device_steps(block, lanes, accuracy, progress);
  HWY_DYNAMIC_DISPATCH(assess)(block, progress, lanes, accuracy, outcome);
  return outcome;
}

}  // namespace headroom::solver
#endif
