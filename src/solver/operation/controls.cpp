#include "solver/operation/controls.hpp"

#include "solver/constants.hpp"
#include "solver/newton/start.hpp"

namespace headroom::solver {
namespace {

using network::Control;
using network::LinkKind;
using network::LinkStatus;
using Trigger = Control::Trigger;

Position initial_position(const network::Link& link) {
  const bool runs = link.kind == LinkKind::kPump && link.status != LinkStatus::kClosed;
  return runs ? pump_at(link.setting) : commanded_position(link, {0, link.status});
}

}  // namespace

void reset_positions(Block& block) {
  for (Index which = 0; which < block.positions.size(); ++which) {
    block.set_positions(which, kAllLanes, initial_position(*block.plan->switches[which].link));
  }
}

void undo_pressure_controls(Block& block) {
  const Plan& plan = *block.plan;
  for (const Control* control : plan.pressure_controls) {
    const Index which = plan.switch_of[control->action.link];
    const Position initial = initial_position(*plan.switches[which].link);
    for_each_lane(kAllLanes, [&](std::size_t lane) { command(block, which, lane, initial); });
  }
}

network::Action last_command(const Block& block, Index which, std::size_t lane) {
  const Switch& item = block.plan->switches[which];
  const Position now = block.positions[which][lane];
  const Index link = block.plan->link_of[item.branch];
  const bool closed = now.state == State::kClosed && !item.link->check_valve;
  if (now.has_setting() && !(closed && item.link->kind == LinkKind::kPump)) {
    return {link, std::nullopt, now.setting};
  }
  return {link, closed ? LinkStatus::kClosed : LinkStatus::kOpen, std::nullopt};
}

void command(Block& block, Index which, std::size_t lane, Position position) {
  const bool opens = is_shut(block.positions[which][lane].state) && !is_shut(position.state);
  block.set_position(which, lane, position);
  const Index branch = block.plan->switches[which].branch;
  if (opens) block.flow[branch][lane] = first_guess_m3_s(block, branch, lane);
}

void change_setting(Block& block, Index which, std::size_t lane, double setting) {
  const Switch& item = block.plan->switches[which];
  const Position now = block.positions[which][lane];
  Position next = commanded_position(*item.link, {0, std::nullopt, setting});
  // As in EPANET, a valve that was fixed is OPEN once it has a setting. Rules can ask for that.
  if (next.state == State::kActive && item.link->kind != LinkKind::kFcv) {
    const bool keeps_state = item.is_pressure_valve() || now.state != State::kClosed;
    next.state = now.has_setting() && keeps_state ? now.state : State::kOpen;
  }
  command(block, which, lane, next);
}

LaneMask apply_pressure_controls(Block& block, LaneMask lanes) {
  const Plan& plan = *block.plan;
  LaneMask changed = 0;
  for (const Control* control : plan.pressure_controls) {
    const Index which = plan.switch_of[control->action.link];
    const Index vertex = plan.vertex_of[control->node];
    const Position wanted = commanded_position(*plan.switches[which].link, control->action);
    const double sign = control->trigger == Trigger::kAbove ? 1 : -1;
    const LaneMask headless = block.dropped[vertex] | block.node_short[control->node];
    for_each_lane(lanes & ~headless, [&](std::size_t lane) {
      if (!block.is_available(which, lane)) return;
      if (sign * (block.head[vertex][lane] - control->head_m) < -kHeadTolerance) return;
      const Position now = block.positions[which][lane];
      const bool as_wanted = (now.state == State::kClosed) == (wanted.state == State::kClosed);
      if (now.is_set_to(wanted.setting) && (now.has_setting() || as_wanted)) return;
      command(block, which, lane, wanted);
      changed |= lane_bit(lane);
    });
  }
  return changed;
}

}  // namespace headroom::solver
