// At speed s, a pump with the curve H loses h = −s² H(Q/s).
#include "solver/constants.hpp"
#include "solver/newton/pumps.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/newton/pumps_simd.cpp"
#include <hwy/foreach_target.h>

#include "core/simd_math-inl.hpp"
#include "solver/newton/tangent-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {
namespace {

HWY_INLINE Row speed_of(const Block& block, Index pump) {
  return Row(block.positions[pump].setting) * block.speed_factor[pump];
}

Row lift_times_flow(const PumpCurve& pump, const Row& speed) {
  return speed * speed * speed * pump.coefficient;
}

/// The flow at which a pump of constant power is as steep as a closed link.
Row stalling_flow(const Row& lift_times_flow) { return sqrt(lift_times_flow / kClosedSlope); }

/// Below the stalling flow it follows the tangent, and so pushes open whatever will open.
Tangent at_constant_power(const Row& work, const Row& flow) {
  const Row touching = max(flow, stalling_flow(work));
  const Row lift = work / touching;
  const Row slope = max(lift / touching, kOpenSlope);
  return {slope * (flow - touching) - lift, slope};
}

Tangent on_power_law(const PumpCurve& pump, const Row& speed, const Row& flow) {
  Row power = max(abs(flow) / speed, kNoFlow);
  for (Vec& part : power.parts) part = pow(part, pump.exponent - 1);
  const Row secant = speed * pump.coefficient * power;
  return {secant * flow - speed * speed * pump.max_head_m, max(secant * pump.exponent, kOpenSlope)};
}

Tangent on_straight_pieces(const network::Curve& curve, const Row& speed, const Row& flow) {
  Lanes full_speed_flow;
  Lanes intercepts;
  Lanes slopes;
  put(abs(flow) / speed, full_speed_flow);
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const Line piece = piece_at(curve, full_speed_flow[lane]);
    intercepts[lane] = piece.intercept;
    slopes[lane] = -piece.slope;
  }
  const Row slope = max(speed * slopes, kOpenSlope);
  return {slope * flow - speed * speed * intercepts, slope};
}

}  // namespace

void find_pump_losses(Block& block) {
  for (const Index pump : block.plan->pumps) {
    const Switch& item = block.plan->switches[pump];
    const Row flow = block.flow[item.branch];
    const LaneMask closed = block.closed[item.branch];
    Tangent tangent{0.0, 0.0};
    if (closed != kAllLanes) {
      const Row speed = choose(closed, 1.0, speed_of(block, pump));
      if (item.pump.shape == PumpCurve::Shape::kPowerLaw) {
        tangent = on_power_law(item.pump, speed, flow);
      } else if (item.pump.shape == PumpCurve::Shape::kPiecewise) {
        tangent = on_straight_pieces(item.link->curve, speed, flow);
      } else {
        tangent = at_constant_power(lift_times_flow(item.pump, speed), flow);
      }
    }
    Block::Device& device = block.devices[pump];
    put(flow, device.previous_flow);
    tangent.close(closed, flow);
    tangent.give_to(device);
  }
}

void limit_pump_steps(Block& block, LaneMask lanes) {
  // A flow that only rounding keeps from zero must not decide whether the pump stalls.
  constexpr double kRounding = 1e-10;
  for (const Index pump : block.plan->pumps) {
    const Switch& item = block.plan->switches[pump];
    if (item.pump.shape != PumpCurve::Shape::kConstantPower) continue;
    const Row previous = block.devices[pump].previous_flow;
    Lanes& flow = block.flow[item.branch];
    const LaneMask stopped =
        lanes & ~block.closed[item.branch] & positive_lanes(previous * kRounding - flow);
    if (stopped == 0) continue;
    const Row work = lift_times_flow(item.pump, speed_of(block, pump));
    put(choose(stopped & positive_lanes(previous - stalling_flow(work)), previous * 0.5, flow),
        flow);
  }
}

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom::solver {

HWY_EXPORT(find_pump_losses);
HWY_EXPORT(limit_pump_steps);

void find_pump_losses(Block& block) { HWY_DYNAMIC_DISPATCH(find_pump_losses)(block); }
void limit_pump_steps(Block& block, LaneMask lanes) {
  HWY_DYNAMIC_DISPATCH(limit_pump_steps)(block, lanes);
}

}  // namespace headroom::solver
#endif
