// A regulating FCV or PSV sets its flow, whatever the head behind it. If such valves are all that
// feeds a zone of fixed demands, the equations have no solution, and the iteration forces the
// difference through them as through closed links. The heads there plunge, which opens every other
// way in that there is. If the zone still has no source, it is dealt with here.
#include "solver/newton/short_supply.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/lane_math.hpp"
#include "solver/constants.hpp"
#include "solver/newton/devices.hpp"
#include "solver/newton/passage.hpp"

namespace headroom::solver {
namespace {

using network::LinkKind;

bool sets_its_flow(const Block& block, Index link, std::size_t lane) {
  const Plan& plan = *block.plan;
  const LinkKind kind = plan.network->links[link].kind;
  return (kind == LinkKind::kFcv || kind == LinkKind::kPsv) &&
         !has_lane(block.closed[plan.branch_of[link]], lane) &&
         block.positions[plan.switch_of[link]][lane].state == State::kActive;
}

/// Whether the zone of a node has a source. If not, Block::flooded is that zone.
bool has_source(Block& block, Index start, std::size_t lane) {
  const Plan& plan = *block.plan;
  return flood(
      block, start,
      [&](Index link, Index) {
        return !has_lane(block.closed[plan.branch_of[link]], lane) &&
               !sets_its_flow(block, link, lane);
      },
      [&](Index node) { return plan.network->nodes[node].kind != network::NodeKind::kJunction; });
}

/// Calls `visit(link, leads_in)` for the regulating valves on the edge of Block::flooded.
template <class Visit>
void for_each_edge_valve(const Block& block, std::size_t lane, Visit visit) {
  for (const Index node : block.flooded) {
    for (const Adjacency::Neighbour& next : block.plan->adjacency.at(node)) {
      if (block.is_flooded[next.node] != 0 || !sets_its_flow(block, next.link, lane)) continue;
      visit(next.link, block.plan->network->links[next.link].to == node);
    }
  }
}

/// Of the zone in Block::flooded, in m³/s.
struct Budget {
  double supply = 0;  ///< what valves and negative demands bring, less what valves take on
  double fixed = 0;   ///< drawn whatever the pressure
  double wanted = 0;  ///< that, and the demands that depend on pressure
  bool leaks = false;
};

Budget budget_of(const Block& block, std::size_t lane) {
  const Plan& plan = *block.plan;
  Budget budget;
  for (const Index node : block.flooded) {
    const double demand = block.demand[plan.vertex_of[node]][lane];
    const double extra = extra_demand_m3_s(block, node, lane);
    budget.supply -= std::min(demand, 0.0);
    budget.fixed += extra + (plan.network->options.pressure_driven ? 0 : std::max(demand, 0.0));
    budget.wanted += extra + std::max(demand, 0.0);
    budget.leaks = budget.leaks || leaks(plan, node);
  }
  for_each_edge_valve(block, lane, [&](Index link, bool leads_in) {
    const double flow = plan.network->links[link].kind == LinkKind::kFcv
                            ? block.positions[plan.switch_of[link]][lane].setting
                            : block.flow[plan.branch_of[link]][lane];
    budget.supply += leads_in ? flow : -flow;
  });
  return budget;
}

/// Those of `lanes` in which the junction after a valve has a negative pressure.
LaneMask sunken_lanes(const Block& block, const Switch& valve, LaneMask lanes) {
  const double elevation_m = block.plan->network->nodes[valve.link->to].elevation_m;
  return lanes & lanes_where([&](double head) { return head < elevation_m; },
                             block.head[block.plan->branches[valve.branch].to]);
}

void add_fixed_outflow(Block& block, Index vertex, std::size_t lane, double flow) {
  const Plan& plan = *block.plan;
  for (; vertex > plan.datum; vertex = plan.branches[plan.feeder(vertex)].from) {
    block.flow[plan.feeder(vertex)][lane] += flow;
  }
  block.load[vertex][lane] += flow;
}

/// Rations a node to a share of its demand, or with `undo` takes that back.
void set_ration(Block& block, Index node, std::size_t lane, double share, bool undo) {
  const Plan& plan = *block.plan;
  const Index vertex = plan.vertex_of[node];
  const auto mark = [&](LaneMask& lanes, bool on) {
    lanes = (lanes & ~lane_bit(lane)) | (on ? lane_bit(lane) : 0);
  };
  mark(block.node_short[node], !undo);
  block.supplied_share[node][lane] = share;
  if (has_lane(block.dropped[vertex], lane)) return;
  const double demand = std::max(block.demand[vertex][lane], 0.0);
  const double extra = extra_demand_m3_s(block, node, lane);
  const double fixed = extra + (plan.network->options.pressure_driven ? 0 : demand);
  const double change = share * (demand + extra) - fixed;
  add_fixed_outflow(block, vertex, lane, undo ? -change : change);
  const auto [first, end] = plan.outlets_at(node);
  for (Index k = first; k < end; ++k) {
    const bool shut = !undo || (plan.is_demand_outlet(k) && demand == 0);
    mark(block.blocked[k], shut);
    mark(block.closed[k], shut);
  }
}

void ration(Block& block, std::size_t lane, double share) {
  block.has_dropped = true;
  block.solution.any_short_of_supply |= lane_bit(lane);
  for (const Index node : block.flooded) {
    if (has_lane(block.node_short[node], lane)) {
      set_ration(block, node, lane, block.supplied_share[node][lane], true);
    }
    set_ration(block, node, lane, share, false);
  }
  for_each_edge_valve(block, lane, [&](Index link, bool leads_in) {
    if (leads_in) block.link_caps_supply[link] |= lane_bit(lane);
  });
}

/// Returns whether anything changed.
bool ration_if_short(Block& block, Index node, std::size_t lane) {
  bool opened = false;
  while (!has_source(block, node, lane)) {
    const Budget budget = budget_of(block, lane);
    if (budget.supply >= budget.fixed) break;
    if (budget.supply >= 0) {
      ration(block, lane, budget.supply / budget.wanted);
      return true;
    }
    // Valves that are set to take on more than comes in are wide open, so the zone is larger.
    bool grew = false;
    for_each_edge_valve(block, lane, [&](Index link, bool leads_in) {
      if (leads_in) return;
      const Index which = block.plan->switch_of[link];
      block.set_position(which, lane, {State::kUnable, block.positions[which][lane].setting});
      block.link_caps_supply[link] &= ~lane_bit(lane);
      opened = grew = true;
    });
    if (!grew) break;
  }
  return opened;
}

/// Rations change the flows within a zone, and may turn one against a link that allows only one
/// way.
LaneMask shut_backflows(Block& block, LaneMask lanes) {
  const Plan& plan = *block.plan;
  LaneMask changed = 0;
  for (Index which = 0; lanes != 0 && which < plan.switches.size(); ++which) {
    const Switch& item = plan.switches[which];
    const LaneMask inside =
        lanes & block.node_short[item.link->from] & block.node_short[item.link->to];
    for_each_lane(inside & ~block.closed[item.branch], [&](std::size_t lane) {
      const Position now = block.positions[which][lane];
      if (!item.is_one_way(now.has_setting()) || block.flow[item.branch][lane] >= -kFlowTolerance)
        return;
      const bool is_pump = item.link->kind == LinkKind::kPump;
      block.set_position(which, lane, {is_pump ? State::kHeld : State::kClosed, now.setting});
      changed |= lane_bit(lane);
    });
  }
  return changed;
}

}  // namespace

void lift_rations(Block& block, LaneMask lanes) {
  lanes &= block.solution.any_short_of_supply;
  if (lanes == 0) return;
  block.solution.any_short_of_supply &= ~lanes;
  for (LaneMask& capping : block.link_caps_supply) capping &= ~lanes;
  for (Index node = 0; node < block.node_short.size(); ++node) {
    for_each_lane(block.node_short[node] & lanes, [&](std::size_t lane) {
      set_ration(block, node, lane, block.supplied_share[node][lane], true);
    });
  }
}

LaneMask open_sole_feeds(Block& block, LaneMask lanes) {
  const Plan& plan = *block.plan;
  LaneMask opened = 0;
  for (const Index which : plan.sustaining_valves) {
    const Switch& valve = plan.switches[which];
    const Branch& branch = plan.branches[valve.branch];
    const LaneMask able = lanes & ~block.sole_feeds[which] & ~block.blocked[valve.branch] &
                          ~block.cut_off[branch.from] & ~block.node_short[valve.link->from] &
                          ~block.node_short[valve.link->to];
    const LaneMask suspect = sunken_lanes(block, valve, able) | (able & block.cut_off[branch.to]);
    for_each_lane(suspect, [&](std::size_t lane) {
      const Position now = block.positions[which][lane];
      if (!now.has_setting() || now.state == State::kOpen || now.state == State::kUnable) return;
      if (has_source(block, valve.link->to, lane) || block.is_flooded[valve.link->from] != 0) {
        return;
      }
      const Budget budget = budget_of(block, lane);
      const bool is_idle = budget.supply == 0 && budget.wanted == 0 && !budget.leaks;
      if (budget.supply >= budget.fixed && !is_idle) return;
      block.set_position(which, lane, {State::kUnable, now.setting});
      block.sole_feeds[which] |= lane_bit(lane);
      opened |= lane_bit(lane);
    });
  }
  return opened;
}

LaneMask ration_short_zones(Block& block, LaneMask lanes) {
  const Plan& plan = *block.plan;
  const LaneMask again = shut_backflows(block, lanes & block.solution.any_short_of_supply);
  lift_rations(block, again);
  LaneMask changed = again;
  for (const Index which : plan.flow_valves) {
    const Switch& valve = plan.switches[which];
    const Index node = valve.link->to;
    const LaneMask fed = lanes & ~block.cut_off[plan.vertex_of[node]] & ~block.node_short[node];
    for_each_lane(sunken_lanes(block, valve, fed) | (fed & again), [&](std::size_t lane) {
      if (!sets_its_flow(block, plan.link_of[valve.branch], lane)) return;
      if (ration_if_short(block, node, lane)) changed |= lane_bit(lane);
    });
  }
  return changed;
}

void reset_short_supply(Block& block) {
  const Plan& plan = *block.plan;
  if (block.solution.any_short_of_supply != 0) {
    block.solution.any_short_of_supply = 0;
    std::ranges::fill(block.node_short, 0);
    std::ranges::fill(block.link_caps_supply, 0);
  }
  for (const Index which : plan.sustaining_valves) {
    const LaneMask forced = std::exchange(block.sole_feeds[which], 0);
    if (plan.switches[which].cannot_regulate) continue;
    States& states = block.positions[which].states;
    states.set(forced & states.in(State::kUnable), State::kOpen);
  }
}

void publish_short_supply(Block& block) {
  const Plan& plan = *block.plan;
  Solution& solution = block.solution;
  solution.any_cannot_hold = 0;
  for (const Index which : plan.sustaining_valves) {
    const Switch& valve = plan.switches[which];
    const Index link = plan.link_of[valve.branch];
    const auto is_under = [&](Position now, double head) {
      return now.state == State::kUnable &&
             head < held_head(plan, valve, now.setting) - kHeadTolerance;
    };
    block.link_cannot_hold[link] =
        ~block.link_closed[link] & ~block.node_short[valve.link->from] &
        lanes_where(is_under, block.positions[which], block.node_head[valve.link->from]);
    solution.any_cannot_hold |= block.link_cannot_hold[link];
  }
  if (solution.any_short_of_supply == 0) return;
  for (Index node = 0; node < block.node_short.size(); ++node) {
    const Index vertex = plan.vertex_of[node];
    for_each_lane(block.node_short[node] & ~block.cut_off[vertex], [&](std::size_t lane) {
      block.node_head[node][lane] = std::numeric_limits<double>::quiet_NaN();
      const double lacking =
          std::max(block.demand[vertex][lane], 0.0) * (1 - block.supplied_share[node][lane]);
      double& delivered = solution.demand_delivered_m3_s[lane];
      delivered = std::max(delivered - lacking, 0.0);
    });
  }
}

}  // namespace headroom::solver
