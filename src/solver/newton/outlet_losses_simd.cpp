// An outlet is a branch to the datum. With x = Q / capacity, its loss is
//   h = base_head + head_range · x |x|^(1/exponent − 1)
// A steep straight line takes over below x = 0 where there is no backflow, and above x = 1 for a
// demand.
#include "solver/constants.hpp"
#include "solver/newton/outlet_losses.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/newton/outlet_losses_simd.cpp"
#include <hwy/foreach_target.h>

#include "core/simd_math-inl.hpp"
#include "solver/row-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {

constexpr double kBarrier = 1e9;       // m for each unit of x
constexpr double kLinearBelow = 1e-6;  // in x, so that the slope is neither zero nor infinite
constexpr double kLongestStep = 0.4;   // in x
constexpr double kLeastRange = 0.1 * units::kFoot;  // of pressure, from no demand met to all

void find_outlet_losses(Block& block) {
  const Plan& plan = *block.plan;
  const Row demand_range =
      max(Row(block.parameters->required_pressure_m) - plan.network->options.minimum_pressure_m,
          kLeastRange);
  Index branch = plan.first_outlet;
  for (const Outlet& outlet : plan.outlets) {
    const Row capacity = outlet.is_demand ? Row(block.demand[plan.branches[branch].from])
                                          : Row(outlet.capacity_m3_s);
    const Row flow = choose(block.closed[branch], 0.0, block.flow[branch]);
    const Row x = flow / capacity;
    const double power = 1 / outlet.exponent;
    Row secant = max(abs(x), kLinearBelow);
    if (power != 2) {
      for (Vec& part : secant.parts) part = pow(part, power - 1);
    }
    secant = outlet.is_demand ? secant * demand_range : secant;
    Row loss = secant * x;
    Row slope = where_positive(abs(x) - kLinearBelow, secant * power, secant);
    if (!outlet.allows_backflow) {
      loss = where_positive(x, loss, x * kBarrier);
      slope = where_positive(x, slope, kBarrier);
    }
    if (outlet.is_demand) {
      const Row shortfall = Row(1.0) - x;
      loss = where_positive(shortfall, loss, mul_add(shortfall, -kBarrier, demand_range));
      slope = where_positive(shortfall, slope, kBarrier);
    }
    const LaneMask closed = block.closed[branch];
    const Row head = block.head[plan.branches[branch].from];
    put(flow, block.flow[branch]);
    Block::Device& device = block.devices[branch - plan.first_device];
    put(flow, device.previous_flow);
    put(choose(closed, head, loss + outlet.base_head_m), device.loss);
    put(choose(closed, kRigidSlope, max(slope / capacity, kOpenSlope)), device.slope);
    ++branch;
  }
}

void limit_outlet_steps(Block& block) {
  const Plan& plan = *block.plan;
  for (Index branch = plan.first_outlet; branch < plan.branch_count(); ++branch) {
    // The trickle through a closed one would last only until another lane took a step.
    const LaneMask closed = block.closed[branch];
    if (closed != 0) put(choose(closed, 0.0, block.flow[branch]), block.flow[branch]);
    if (!plan.is_demand_outlet(branch)) continue;
    const Row previous = block.devices[branch - plan.first_device].previous_flow;
    const Row reach = abs(block.demand[plan.branches[branch].from]) * kLongestStep;
    put(min(max(block.flow[branch], previous - reach), previous + reach), block.flow[branch]);
  }
}

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom::solver {

HWY_EXPORT(find_outlet_losses);
HWY_EXPORT(limit_outlet_steps);

void find_outlet_losses(Block& block) { HWY_DYNAMIC_DISPATCH(find_outlet_losses)(block); }
void limit_outlet_steps(Block& block) { HWY_DYNAMIC_DISPATCH(limit_outlet_steps)(block); }

}  // namespace headroom::solver
#endif
