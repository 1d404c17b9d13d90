// Head loss h(Q) in valves, as EPANET has it. With setting S:
//
//   open valve   h = K V² / 2g; a TCV has K = S, and a PCV K / (share of its flow coefficient)²
//   GPV          h from its curve
//   PBV          h = S, unless the open valve would lose more
//   FCV          Q = S
//   PRV, PSV     the head after it, or before it, is held at S, and Q is what that junction needs
//
// The other end of a PRV or PSV sees the flow of the step before, so the matrix stays symmetric.
// Where that is slow to settle, valve_loops.cpp takes the lag away.
#include "solver/newton/devices.hpp"

#include "core/lane_math.hpp"
#include "solver/constants.hpp"
#include "solver/newton/pumps.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/newton/devices_simd.cpp"
#include <hwy/foreach_target.h>

#include "solver/newton/tangent-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {
namespace {

using network::LinkKind;

constexpr double kSmallValveFlow = 0.01;  // m³/s

HWY_NOINLINE Tangent curve_loss(const network::Curve& curve, const Lanes& flows) {
  Lanes losses;
  Lanes slopes;
  for (std::size_t lane = 0; lane < kLanes; ++lane) {
    const double size = std::abs(flows[lane]);
    const Line piece = piece_at(curve, size);
    slopes[lane] = std::max(piece.slope, kOpenSlope);
    double loss = piece.intercept + slopes[lane] * size;
    // A curve that loses head at zero flow would jump there, so it starts with a steep line.
    if (loss > kClosedSlope * size) {
      slopes[lane] = kClosedSlope;
      loss = kClosedSlope * size;
    }
    losses[lane] = flows[lane] < 0 ? -loss : loss;
  }
  return {losses, slopes};
}

HWY_INLINE Row resistance_of(const network::Link& valve, const Positions& now, const Row& unit) {
  const Row open = unit * valve.minor_loss;
  if (valve.kind == LinkKind::kTcv) return choose(now.has_setting, unit * now.setting, open);
  if (valve.kind != LinkKind::kPcv) return open;
  constexpr double kShut = kClosedSlope / kCubicFoot;
  Lanes share = Lanes::all(1);
  for_each_lane(now.has_setting, [&](std::size_t lane) {
    share[lane] = flow_coefficient_share(valve.curve, now.setting[lane]);
  });
  return choose(now.has_setting, min(open / (Row(share) * share), kShut), open);
}

HWY_INLINE Tangent valve_loss(const Block& block, Index which) {
  const Switch& item = block.plan->switches[which];
  const network::Link& valve = *item.link;
  if (valve.kind == LinkKind::kGpv) return curve_loss(valve.curve, block.flow[item.branch]);
  const Positions& now = block.positions[which];
  const Row flow = block.flow[item.branch];
  const Row secant = resistance_of(valve, now, block.minor_resistance[item.branch]) * abs(flow);
  Tangent tangent{max(secant, kOpenSlope) * flow,
                  where_positive(secant - kOpenSlope, secant * 2.0, kOpenSlope)};
  if (valve.kind == LinkKind::kPbv) {
    tangent.replace(positive_lanes(now.setting) & lanes_up_to(secant * abs(flow), now.setting),
                    now.setting, kOpenSlope);
  } else if (valve.kind == LinkKind::kFcv) {
    tangent.replace(now.has_setting & now.states.in(State::kActive),
                    (flow - now.setting) * kClosedSlope, kClosedSlope);
  }
  return tangent;
}

HWY_INLINE void hold_head(Block& block, Index which, LaneMask lanes, Tangent& tangent) {
  const Plan& plan = *block.plan;
  const Switch& valve = plan.switches[which];
  const Index vertex = held_vertex(plan, valve);
  const Row wanted = Row(block.positions[which].setting) + held_head(plan, valve, 0);
  // Of two valves at one junction, the one that passes more water prevails.
  const LaneMask prevails =
      ~block.held[vertex] | positive_lanes((wanted - block.head[vertex]) * inflow_sign(valve));
  put(choose(lanes & prevails, wanted, block.head[vertex]), block.head[vertex]);
  block.held[vertex] |= lanes;

  const Row flow = block.flow[valve.branch];
  put(choose(lanes, max(flow, 0.0), flow), block.flow[valve.branch]);
  const Branch& branch = plan.branches[valve.branch];
  tangent.replace(lanes, Row(block.head[branch.from]) - block.head[branch.to],
                  valve.link->kind == LinkKind::kPsv ? kClosedSlope : kRigidSlope);
}

}  // namespace

void find_valve_losses(Block& block, LaneMask lanes) {
  const Plan& plan = *block.plan;
  for (Index which = 0; which < plan.first_outlet - plan.first_device; ++which) {
    const Switch& item = plan.switches[which];
    if (item.link->kind == LinkKind::kPump) continue;
    Block::Device& device = block.devices[which];
    const LaneMask closed = block.closed[item.branch];
    const Row flow = block.flow[item.branch];
    put(flow, device.previous_flow);
    Tangent tangent = valve_loss(block, which);
    tangent.close(closed, flow);
    if (item.is_pressure_valve()) {
      device.holding = lanes & ~closed & block.positions[which].states.in(State::kActive);
      if (device.holding != 0) hold_head(block, which, device.holding, tangent);
    }
    tangent.give_to(device);
  }
  for (const Index which : plan.pressure_valves) {
    block.held[held_vertex(plan, plan.switches[which])] = 0;
  }
}

LaneMask finish_valve_steps(Block& block, double accuracy, Progress& progress) {
  const Plan& plan = *block.plan;
  LaneMask unsettled = 0;
  for (const Index which : plan.pressure_valves) {
    const Switch& valve = plan.switches[which];
    const LaneMask lanes = block.devices[which].holding;
    if (lanes == 0) continue;
    const Row previous = block.devices[which].previous_flow;
    const Row flow = max(previous, 0.0) - Row(block.step[held_vertex(plan, valve)]) *
                                              (inflow_sign(valve) * kHoldingConductance);
    put(choose(lanes, flow, block.flow[valve.branch]), block.flow[valve.branch]);
    const Row change = only(lanes, abs(flow - previous));
    add_to(progress.flow_change, change);
    add_to(progress.flow_left, change);
    // The other end has yet to see this change, which alters its supply's loss by twice its share.
    constexpr double kSupplyLoss = 50;  // m, at most
    add_to(progress.loss_left,
           only(lanes, change * (2 * kSupplyLoss) / max(flow, kSmallValveFlow)));
    unsettled |= lanes & lanes_above(change, max(flow * (100 * accuracy), kNoFlow));
  }
  return unsettled;
}

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom::solver {

HWY_EXPORT(find_valve_losses);
HWY_EXPORT(finish_valve_steps);

void find_device_losses(Block& block, LaneMask lanes) {
  const Plan& plan = *block.plan;
  if (!plan.pumps.empty()) find_pump_losses(block);
  if (plan.first_outlet - plan.first_device == plan.pumps.size()) return;
  HWY_DYNAMIC_DISPATCH(find_valve_losses)(block, lanes);
}

LaneMask finish_device_steps(Block& block, LaneMask lanes, double accuracy, Progress& progress) {
  if (!block.plan->pumps.empty()) limit_pump_steps(block, lanes);
  if (block.plan->pressure_valves.empty()) return 0;
  return HWY_DYNAMIC_DISPATCH(finish_valve_steps)(block, accuracy, progress);
}

}  // namespace headroom::solver
#endif
