// The conditions are those of the EPANET manual (Rossman, 2000, appendix D), with version 2.3's
// additions for FCVs. Those for tanks and for pumps of constant power follow from where water may
// go.
#include "solver/newton/status.hpp"

#include <cstdint>

#include "solver/constants.hpp"
#include "solver/newton/devices.hpp"
#include "solver/newton/passage.hpp"
#include "solver/newton/state_changes.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/newton/status_simd.cpp"
#include <hwy/foreach_target.h>

#include "solver/row-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {
namespace {

using network::LinkKind;

/// m³/s into a full tank or out of an empty one that shut a link: more than closed links let by.
constexpr double kRefusedFlow = 1e-6;
/// A lift, in m, at which a pump of constant power may be working against a dead end.
constexpr double kSuspectLift = 300;

/// The state that a switch should take. In each lane, the first condition that holds decides, and
/// if none does, the state stays.
class Decision {
 public:
  explicit Decision(LaneMask lanes) : undecided_(lanes) {}

  HWY_INLINE void when(LaneMask lanes, State state) {
    wanted_[static_cast<std::size_t>(state)] |= lanes & undecided_;
    keep(lanes);
  }
  HWY_INLINE void otherwise(State state) { when(kAllLanes, state); }
  HWY_INLINE void keep(LaneMask lanes) { undecided_ &= ~lanes; }

  [[nodiscard]] LaneMask undecided() const { return undecided_; }
  [[nodiscard]] LaneMask wants(State state) const {
    return wanted_[static_cast<std::size_t>(state)];
  }

 private:
  LaneMask undecided_;
  std::array<LaneMask, kStates.size()> wanted_{};
};

/// What a link sees.
struct Reading {
  HWY_INLINE Reading(const Block& block, Index which)
      : item(block.plan->switches[which]),
        positions(block.positions[which]),
        upstream_m(block.head[block.plan->branches[item.branch].from]),
        downstream_m(block.head[block.plan->branches[item.branch].to]),
        flow_m3_s(block.flow[item.branch]) {}

  [[nodiscard]] LaneMask is(State state) const { return positions.states.in(state); }
  [[nodiscard]] HWY_INLINE LaneMask runs_backwards() const {
    return lanes_above(-kFlowTolerance, flow_m3_s);
  }
  [[nodiscard]] HWY_INLINE Row open_loss(const Block& block) const {
    return Row(block.minor_resistance[item.branch]) * item.link->minor_loss * flow_m3_s * flow_m3_s;
  }

  const Switch& item;
  const Positions& positions;
  Row upstream_m;
  Row downstream_m;
  Row flow_m3_s;
};

HWY_INLINE LaneMask exceeds(const Row& head, const Row& other) {
  return lanes_above(head, other + kHeadTolerance);
}

HWY_INLINE void decide_reducing_valve(const Reading& now, const Row& target, const Row& open_loss,
                                      Decision& next) {
  if (const LaneMask closed = now.is(State::kClosed); closed != 0) {
    next.when(closed & exceeds(now.upstream_m, target) & exceeds(target, now.downstream_m),
              State::kActive);
    next.when(closed & exceeds(target, now.upstream_m) & exceeds(now.upstream_m, now.downstream_m),
              State::kOpen);
    next.keep(closed);
  }
  const LaneMask too_high = exceeds(now.downstream_m, target);
  next.when(now.runs_backwards() | (now.is(State::kActive) & too_high), State::kClosed);
  next.when(now.is(State::kActive) & exceeds(target, now.upstream_m - open_loss), State::kOpen);
  next.when(now.is(State::kOpen) & too_high, State::kActive);
}

HWY_INLINE void decide_sustaining_valve(const Reading& now, const Row& target, const Row& open_loss,
                                        Decision& next) {
  if (const LaneMask closed = now.is(State::kClosed); closed != 0) {
    const LaneMask pressed = closed & exceeds(now.upstream_m, now.downstream_m);
    next.when(pressed & exceeds(now.downstream_m, target), State::kOpen);
    next.when(pressed & exceeds(now.upstream_m, target), State::kActive);
    next.keep(closed);
  }
  const LaneMask too_low = exceeds(target, now.upstream_m);
  next.when(now.runs_backwards() | (now.is(State::kActive) & too_low), State::kClosed);
  next.when(now.is(State::kActive) & exceeds(now.downstream_m + open_loss, target), State::kOpen);
  next.when(now.is(State::kOpen) & too_low, State::kActive);
}

HWY_INLINE LaneMask is_pressed_back(const Reading& now) {
  return exceeds(now.downstream_m, now.upstream_m) | now.runs_backwards();
}

HWY_INLINE void decide_flow_valve(const Reading& now, const Row& open_loss, Decision& next) {
  const LaneMask active = now.is(State::kActive);
  next.when(is_pressed_back(now), State::kUnable);
  next.when(active & lanes_above(open_loss, now.upstream_m - now.downstream_m), State::kUnable);
  next.when(active | lanes_up_to(now.positions.setting, now.flow_m3_s), State::kActive);
  next.otherwise(State::kUnable);
}

/// EPANET stops a pump above the head of its curve's first point. If that point has a flow, the
/// pump can be neither on nor off, so a lane that is going round in circles extends the curve to
/// none. A pump of constant power has no such head, and stops only if water has nowhere to go.
HWY_INLINE void decide_pump(Block& block, Index which, const Reading& now, bool is_cycling,
                            Decision& next) {
  const Switch& item = now.item;
  const Row speed = Row(now.positions.setting) * block.speed_factor[which];
  const Row lift = now.downstream_m - now.upstream_m;
  if (item.pump.shape == PumpCurve::Shape::kConstantPower) {
    const Row work = speed * speed * speed * item.pump.coefficient;
    // Only a starved inlet can ask more than the tangent at the stalling flow gives.
    next.when(lanes_above(lift, sqrt(work * kClosedSlope) * 2.0 + kSuspectLift), State::kHeld);
    next.when(~now.is(State::kHeld) & lanes_above(now.flow_m3_s, work / kSuspectLift),
              State::kOpen);
    for_each_lane(next.undecided(), [&](std::size_t lane) HWY_ATTR {
      next.when(lane_bit(lane), has_passage(block, item, lane) ? State::kOpen : State::kHeld);
    });
    return;
  }
  const bool extends = is_cycling && item.pump.shape == PumpCurve::Shape::kPiecewise;
  const double limit = extends ? piece_at(item.link->curve, 0).intercept : item.pump.max_head_m;
  const Row most = speed * speed * limit;
  // The curve is so flat there that much water can run back within the tolerance.
  const LaneMask stopped = now.is(State::kHeld) | now.runs_backwards();
  next.when(exceeds(lift, most) | (stopped & lanes_above(lift, most)), State::kHeld);
  next.otherwise(State::kOpen);
}

/// To a link that could carry water either way, a full or empty tank is a check valve. While the
/// link is shut, the heads say which way it would flow.
HWY_INLINE LaneMask tank_refuses(const Reading& now, Ways ways) {
  const LaneMask held = now.is(State::kHeld);
  const LaneMask breaking = now.item.link->kind == LinkKind::kPbv ? now.positions.has_setting : 0;
  const Row drive = now.upstream_m - now.downstream_m - only(breaking, Row(now.positions.setting));
  const LaneMask not_forward =
      (held & lanes_up_to(drive, 0.0)) | (~held & lanes_above(-kRefusedFlow, now.flow_m3_s));
  const LaneMask not_backward =
      (held & lanes_up_to(0.0, drive)) | (~held & lanes_above(now.flow_m3_s, kRefusedFlow));
  return (~ways.forward & (~ways.backward | not_backward)) | (~ways.backward & not_forward);
}

/// The lanes in which a switch is a PRV or PSV that has a setting.
LaneMask holding_lanes(const Block& block, Index which) {
  return block.plan->switches[which].is_pressure_valve() ? block.positions[which].has_setting : 0;
}

HWY_INLINE void decide_link(Block& block, Index which, Ways ways, bool is_cycling, Decision& next) {
  const Reading now(block, which);
  const network::Link& link = *now.item.link;
  if (link.check_valve) {
    next.when(~ways.forward | is_pressed_back(now), State::kClosed);
    return next.when(exceeds(now.upstream_m, now.downstream_m), State::kOpen);
  }
  next.keep(now.is(State::kClosed) | holding_lanes(block, which));
  if (next.undecided() == 0) return;
  if (link.kind == LinkKind::kPump) {
    next.when(~ways.forward, State::kHeld);
    return decide_pump(block, which, now, is_cycling, next);
  }
  next.when(tank_refuses(now, ways), State::kHeld);
  next.when(now.is(State::kHeld) & ~(link.kind == LinkKind::kFcv ? now.positions.has_setting : 0),
            State::kOpen);
  if (link.kind != LinkKind::kFcv) return;
  next.keep(~now.positions.has_setting);
  decide_flow_valve(now, now.open_loss(block), next);
}

HWY_INLINE void decide_pressure_valve(const Block& block, Index which, Decision& next) {
  Reading now(block, which);
  next.keep(~now.positions.has_setting);
  if (const LaneMask sole = block.sole_feeds[which]; sole != 0) {
    const LaneMask stays_shut = now.is(State::kClosed) & ~exceeds(now.upstream_m, now.downstream_m);
    next.when(sole & (is_pressed_back(now) | stays_shut), State::kClosed);
    next.when(sole, State::kUnable);
  }
  const Row open_loss = now.open_loss(block);
  // The other end's head answers to the flow of the step before, so that is the one to judge.
  now.flow_m3_s =
      choose(now.is(State::kActive), Row(block.devices[which].previous_flow), now.flow_m3_s);
  const Row target = Row(now.positions.setting) + held_head(*block.plan, now.item, 0);
  if (now.item.link->kind == LinkKind::kPrv) {
    decide_reducing_valve(now, target, open_loss, next);
  } else {
    decide_sustaining_valve(now, target, open_loss, next);
  }
}

/// Returns those of `lanes` that it changed.
HWY_INLINE LaneMask carry_out(Block& block, Index which, const Decision& next, LaneMask lanes) {
  LaneMask differing = 0;
#pragma GCC unroll 5
  for (const State state : kStates) {
    differing |= next.wants(state) & ~block.positions[which].states.in(state);
  }
  if (HWY_LIKELY(differing == 0)) return 0;
  LaneMask changed = 0;
  for (const State state : kStates) {
    changed |= change_state(block, which, next.wants(state) & lanes, state);
  }
  return changed;
}

/// A fixed shuffle, by Fibonacci hashing.
std::uint64_t lot_of(Index which, int turn) {
  constexpr std::uint64_t kGolden = 0x9e3779b97f4a7c15;
  const std::uint64_t mixed =
      ((std::uint64_t{which} << 32U) + static_cast<unsigned>(turn)) * kGolden;
  return (mixed ^ (mixed >> 29U)) * kGolden;
}

}  // namespace

LaneMask check_pressure_valves(Block& block, LaneMask lanes) {
  LaneMask changed = 0;
  for (const Index which : block.plan->pressure_valves) {
    Decision next(lanes & free_lanes(block, block.plan->switches[which]));
    decide_pressure_valve(block, which, next);
    changed |= carry_out(block, which, next, lanes);
  }
  return changed;
}

LaneMask check_links(Block& block, LaneMask lanes) {
  LaneMask changed = 0;
  for (const Index which : block.plan->self_acting) {
    const Switch& item = block.plan->switches[which];
    const Ways ways = tank_ways(block, item);
    LaneMask due = lanes & free_lanes(block, item);
    // Only a tank at its limit shuts a plain pipe.
    if (item.link->kind == LinkKind::kPipe && !item.link->check_valve) {
      due &= block.closed[item.branch] | ~(ways.forward & ways.backward);
    }
    if (due == 0) continue;
    Decision next(due);
    decide_link(block, which, ways, false, next);
    changed |= carry_out(block, which, next, lanes);
  }
  return changed;
}

LaneMask change_one_link(Block& block, LaneMask lanes, int turn) {
  const Plan& plan = *block.plan;
  std::array<Index, kLanes> chosen{};
  std::array<State, kLanes> chosen_state{};
  LaneMask changed = 0;
  for (Index which = 0; which < plan.switches.size(); ++which) {
    const Switch& item = plan.switches[which];
    Decision as_valve(lanes & free_lanes(block, item) & holding_lanes(block, which));
    Decision as_link(lanes & free_lanes(block, item) & ~as_valve.undecided());
    if (item.is_pressure_valve()) decide_pressure_valve(block, which, as_valve);
    decide_link(block, which, tank_ways(block, item), true, as_link);
    for (const State state : kStates) {
      const LaneMask wanting = as_valve.wants(state) | as_link.wants(state);
      for_each_lane(lanes_to_change(block, which, wanting, state), [&](std::size_t lane) {
        if (has_lane(changed, lane) && lot_of(chosen[lane], turn) < lot_of(which, turn)) return;
        chosen[lane] = which;
        chosen_state[lane] = state;
        changed |= lane_bit(lane);
      });
    }
  }
  for_each_lane(changed, [&](std::size_t lane) {
    change_state(block, chosen[lane], lane_bit(lane), chosen_state[lane]);
  });
  return changed;
}

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom::solver {

HWY_EXPORT(check_pressure_valves);
HWY_EXPORT(check_links);
HWY_EXPORT(change_one_link);

LaneMask check_pressure_valves(Block& block, LaneMask lanes) {
  if (lanes == 0 || block.plan->pressure_valves.empty()) return 0;
  return HWY_DYNAMIC_DISPATCH(check_pressure_valves)(block, lanes);
}

LaneMask check_links(Block& block, LaneMask lanes) {
  return lanes == 0 ? 0 : HWY_DYNAMIC_DISPATCH(check_links)(block, lanes);
}

LaneMask change_one_link(Block& block, LaneMask lanes, int turn) {
  return lanes == 0 ? 0 : HWY_DYNAMIC_DISPATCH(change_one_link)(block, lanes, turn);
}

}  // namespace headroom::solver
#endif
