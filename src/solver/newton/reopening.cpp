#include "solver/newton/reopening.hpp"

#include "solver/newton/devices.hpp"
#include "solver/newton/passage.hpp"
#include "solver/newton/state_changes.hpp"

namespace headroom::solver {
namespace {

using network::LinkKind;

/// Puts each of `switches` in the state that `next(which, lane)` gives it.
template <class Next>
LaneMask update_states(Block& block, const std::vector<Index>& switches, LaneMask lanes,
                       Next next) {
  LaneMask changed = 0;
  for (const Index which : switches) {
    for_each_lane(lanes & free_lanes(block, block.plan->switches[which]), [&](std::size_t lane) {
      changed |= change_state(block, which, lane_bit(lane), next(which, lane));
    });
  }
  return changed;
}

}  // namespace

LaneMask open_into_idle_zones(Block& block, LaneMask lanes) {
  const Plan& plan = *block.plan;
  const auto next = [&](Index which, std::size_t lane) {
    const Switch& item = plan.switches[which];
    const Branch& branch = plan.branches[item.branch];
    const Position now = block.positions[which][lane];
    if (!has_lane(block.cut_off[branch.to] ^ block.cut_off[branch.from], lane)) return now.state;
    const bool forward = has_lane(block.cut_off[branch.to], lane);
    const Ways ways = tank_ways(block, item);
    const bool is_one_way = item.is_one_way(now.has_setting());
    if (!has_lane(forward ? ways.forward : ways.backward, lane) || (is_one_way && !forward)) {
      return now.state;
    }
    if (item.is_pressure_valve() && now.has_setting()) {
      const bool is_above = block.head[branch.from][lane] > held_head(plan, item, now.setting);
      if (item.link->kind == LinkKind::kPsv) return is_above ? State::kOpen : now.state;
      return is_above ? State::kActive : State::kOpen;
    }
    const bool is_held =
        now.state == State::kHeld && item.pump.shape != PumpCurve::Shape::kConstantPower;
    return is_held || item.link->check_valve ? State::kOpen : now.state;
  };
  // A valve that opened beside another way in might drive that one shut, and then shut itself.
  LaneMask opened = update_states(block, plan.self_acting, lanes, next);
  opened |= update_states(block, plan.pressure_valves, lanes & ~opened, next);
  // An outlet that is about to run dry would at first seem to give water, and shut the way again.
  for (Index k = plan.first_outlet; opened != 0 && k < plan.branch_count(); ++k) {
    if (plan.outlets[k - plan.first_outlet].allows_backflow) continue;
    for_each_lane(opened & block.cut_off[plan.branches[k].from],
                  [&](std::size_t lane) { block.flow[k][lane] = 0; });
  }
  return opened;
}

LaneMask release_links(Block& block, LaneMask lanes) {
  const Plan& plan = *block.plan;
  const auto next = [&](Index which, std::size_t lane) {
    const Switch& item = plan.switches[which];
    const Position now = block.positions[which][lane];
    const bool regulates = item.is_pressure_valve() || item.link->kind == LinkKind::kFcv;
    if (regulates && now.has_setting()) return State::kActive;
    return now.state == State::kHeld || item.link->check_valve ? State::kOpen : now.state;
  };
  return update_states(block, plan.pressure_valves, lanes, next) |
         update_states(block, plan.self_acting, lanes, next);
}

}  // namespace headroom::solver
