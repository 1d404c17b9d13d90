#include "solver/operation/step_controls.hpp"

#include <algorithm>

#include "core/lane_math.hpp"
#include "network/premises.hpp"
#include "solver/operation/controls.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/operation/step_controls_simd.cpp"
#include <hwy/foreach_target.h>

#include "solver/operation/waits-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {
namespace {

using network::Control;
using Trigger = Control::Trigger;

bool watches_time(const Control& control) {
  return control.trigger == Trigger::kTime || control.trigger == Trigger::kClockTime;
}

/// Negative once the time has passed.
Seconds until_due(const network::Times& times, const Control& control, Seconds now_s) {
  if (control.trigger == Trigger::kTime) return control.time_s - now_s;
  const Seconds wait = control.time_s - time_of_day(times, now_s);
  return wait < 0 ? wait + static_cast<Seconds>(units::kDay) : wait;
}

HWY_INLINE LaneMask due_lanes(const Block& block, const StepControl& step) {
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
  return lanes_up_to((Row(step.volume_m3) - block.tank_volume[step.tank]) * sign,
                     abs(Row(block.tank_inflow[step.tank])) + kRounding);
}

/// The lanes in which the control's switch is not where the control wants it.
HWY_INLINE LaneMask elsewhere(const Block& block, const StepControl& step) {
  const Positions& now = block.positions[step.which];
  const LaneMask so_set = step.wanted.has_setting()
                              ? lanes_up_to(abs(Row(now.setting) - step.wanted.setting), 0.0)
                              : ~now.has_setting;
  return ~(so_set & now.states.in(step.wanted.state));
}

HWY_INLINE LaneMask would_act(const Block& block, const StepControl& step) {
  return ~block.unavailable[block.plan->switches[step.which].branch] & elsewhere(block, step);
}

void stop_at_time(const Block& block, const StepControl& step, LaneMask lanes, Lanes& step_s) {
  for_each_lane(lanes & would_act(block, step), [&](std::size_t lane) {
    const auto wait = static_cast<double>(
        until_due(block.plan->network->times, *step.control, block.time_s[lane]));
    if (wait > 0) step_s[lane] = std::min(step_s[lane], wait);
  });
}

/// The controls that act at one time, from the first at or after `from_s` to `until_s`.
std::span<const StepControl> dated_between(const Plan& plan, Seconds from_s, Seconds until_s) {
  const auto time_of = [](const StepControl& step) { return step.control->time_s; };
  return {std::ranges::lower_bound(plan.dated_controls, from_s, {}, time_of),
          std::ranges::upper_bound(plan.dated_controls, until_s, {}, time_of)};
}

}  // namespace

void apply_step_controls(Block& block, LaneMask lanes) {
  const auto [earliest_s, latest_s] = std::ranges::minmax(block.time_s);
  for (const StepControl& step : block.plan->step_controls) {
    const Seconds at_s = step.control->time_s;
    if (step.control->trigger == Trigger::kTime && (at_s < earliest_s || at_s > latest_s)) continue;
    const LaneMask due = lanes & due_lanes(block, step);
    if (due == 0) continue;
    for_each_lane(due & elsewhere(block, step),
                  [&](std::size_t lane) { command(block, step.which, lane, step.wanted); });
  }
}

void stop_at_controls(const Block& block, LaneMask lanes, Lanes& step_s) {
  const Plan& plan = *block.plan;
  if (!plan.dated_controls.empty()) {
    const auto [earliest_s, latest_s] = std::ranges::minmax(block.time_s);
    const Seconds horizon_s = latest_s + plan.network->times.hydraulic_step_s;
    for (const StepControl& step : dated_between(plan, earliest_s, horizon_s)) {
      stop_at_time(block, step, lanes, step_s);
    }
  }
  for (const StepControl& step : plan.repeating_controls) {
    if (step.tank == kNone) {
      if (watches_time(*step.control)) stop_at_time(block, step, lanes, step_s);
      continue;
    }
    const Row inflow = block.tank_inflow[step.tank];
    const Row to_gain = Row(step.volume_m3) - block.tank_volume[step.tank];
    const LaneMask near = lanes & lanes_up_to(abs(to_gain), abs(inflow) * step_s);
    if (near == 0) continue;
    // A tank that overflows has an inflow, but rises no further.
    const LaneMask rising = positive_lanes(inflow);
    const LaneMask towards = step.control->trigger == Trigger::kAbove
                                 ? rising & ~block.node_full[step.control->node]
                                 : ~rising;
    put(time_to_gain(near & towards & would_act(block, step), to_gain, inflow, step_s), step_s);
  }
}

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom::solver {

HWY_EXPORT(apply_step_controls);
HWY_EXPORT(stop_at_controls);

void apply_step_controls(Block& block, LaneMask lanes) {
  if (!block.plan->step_controls.empty()) HWY_DYNAMIC_DISPATCH(apply_step_controls)(block, lanes);
}

void stop_at_controls(const Block& block, LaneMask lanes, Lanes& step_s) {
  HWY_DYNAMIC_DISPATCH(stop_at_controls)(block, lanes, step_s);
}

}  // namespace headroom::solver
#endif
