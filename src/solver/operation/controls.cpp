#include "solver/operation/controls.hpp"

#include <algorithm>

#include "core/lane_math.hpp"
#include "network/premises.hpp"
#include "solver/constants.hpp"
#include "solver/newton/start.hpp"
#include "solver/operation/tanks.hpp"

namespace headroom::solver {
namespace {

using network::Control;
using network::LinkKind;
using network::LinkStatus;
using Trigger = Control::Trigger;

constexpr auto kSecondsPerDay = static_cast<Seconds>(units::kDay);

Position pump_at(double speed) { return {speed > 0 ? State::kOpen : State::kClosed, speed}; }

Position initial_position(const network::Link& link) {
  const bool runs = link.kind == LinkKind::kPump && link.status != LinkStatus::kClosed;
  return runs ? pump_at(link.setting) : commanded_position(link, {0, link.status});
}

bool watches_time(const Control& control) {
  return control.trigger == Trigger::kTime || control.trigger == Trigger::kClockTime;
}

/// Negative once the time has passed.
Seconds until_due(const network::Times& times, const Control& control, Seconds now_s) {
  if (control.trigger == Trigger::kTime) return control.time_s - now_s;
  const Seconds wait = control.time_s - time_of_day(times, now_s);
  return wait < 0 ? wait + kSecondsPerDay : wait;
}

LaneMask due_lanes(const Block& block, const StepControl& step) {
  const Control& control = *step.control;
  if (watches_time(control)) {
    const network::Times& times = block.plan->network->times;
    return lanes_where([&](Seconds now_s) { return until_due(times, control, now_s) == 0; },
                       block.time_s);
  }
  // A level that does not move holds no volume to compare, and EPANET takes that for a match.
  if (step.tank == kNone) return kAllLanes;
  // Steps are whole seconds, so the level counts as reached within one second's flow.
  constexpr double kRounding = 1e-7;
  const double sign = control.trigger == Trigger::kAbove ? 1 : -1;
  const auto is_reached = [&](double volume, double inflow) {
    return sign * (step.volume_m3 - volume) <= std::abs(inflow) + kRounding;
  };
  return lanes_where(is_reached, block.tank_volume[step.tank], block.tank_inflow[step.tank]);
}

Position wanted_by(const Block& block, const StepControl& step) {
  return commanded_position(*block.plan->switches[step.which].link, step.control->action);
}

bool is_at(const Block& block, Index which, std::size_t lane, Position wanted) {
  const Position now = block.positions[which][lane];
  return now.state == wanted.state && now.is_set_to(wanted.setting);
}

bool would_act(const Block& block, const StepControl& step, std::size_t lane) {
  return block.is_available(step.which, lane) &&
         !is_at(block, step.which, lane, wanted_by(block, step));
}

}  // namespace

Position commanded_position(const network::Link& link, const network::Action& action) {
  const bool closes = action.setting ? *action.setting <= 0 : action.status == LinkStatus::kClosed;
  if (link.kind == LinkKind::kPump) return pump_at(action.setting.value_or(closes ? 0 : 1));
  const bool regulates = action.setting || action.status == LinkStatus::kActive;
  if (regulates && link.kind != LinkKind::kPipe && link.kind != LinkKind::kGpv) {
    const double setting = action.setting.value_or(link.setting);
    const bool is_wound_shut = link.kind == LinkKind::kPcv && setting <= 0;
    return {is_wound_shut ? State::kClosed : State::kActive, setting};
  }
  return {closes ? State::kClosed : State::kOpen, kNoSetting};
}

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

void apply_step_controls(Block& block, LaneMask lanes) {
  const auto [earliest_s, latest_s] = std::ranges::minmax(block.time_s);
  for (const StepControl& step : block.plan->step_controls) {
    const Seconds at_s = step.control->time_s;
    if (step.control->trigger == Trigger::kTime && (at_s < earliest_s || at_s > latest_s)) continue;
    const Position wanted = wanted_by(block, step);
    for_each_lane(lanes & due_lanes(block, step), [&](std::size_t lane) {
      if (!is_at(block, step.which, lane, wanted)) command(block, step.which, lane, wanted);
    });
  }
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

Seconds until_next_control(const Block& block, std::size_t lane, Seconds step_s) {
  const Plan& plan = *block.plan;
  const Seconds now_s = block.time_s[lane];
  const auto time_of = [](const StepControl& step) { return step.control->time_s; };
  for (auto next = std::ranges::upper_bound(plan.dated_controls, now_s, {}, time_of);
       next != plan.dated_controls.end() && time_of(*next) - now_s < step_s; ++next) {
    if (would_act(block, *next, lane)) step_s = time_of(*next) - now_s;
  }
  for (const StepControl& step : plan.repeating_controls) {
    const Control& control = *step.control;
    Seconds wait = 0;
    if (step.tank != kNone) {
      const double inflow = block.tank_inflow[step.tank][lane];
      const double to_gain = step.volume_m3 - block.tank_volume[step.tank][lane];
      if (std::abs(to_gain) > std::abs(inflow) * static_cast<double>(step_s)) continue;
      if ((inflow > 0) != (control.trigger == Trigger::kAbove)) continue;
      // A tank that overflows has an inflow, but rises no further.
      if (inflow > 0 && has_lane(block.node_full[control.node], lane)) continue;
      wait = time_to_gain(to_gain, inflow, step_s);
    } else if (watches_time(control)) {
      wait = until_due(plan.network->times, control, now_s);
    }
    if (wait > 0 && wait < step_s && would_act(block, step, lane)) step_s = wait;
  }
  return step_s;
}

}  // namespace headroom::solver
