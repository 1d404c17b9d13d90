// A sample whose total demand is s times that of the start begins from
//   Q = Q₀ + (s − 1) dQ/ds
// With one source that is s Q₀. With tanks and pumps, much of the flow does not follow the demand.
#include "solver/newton/start.hpp"

#include <algorithm>

#include "core/lane_math.hpp"
#include "solver/constants.hpp"
#include "solver/newton/devices.hpp"
#include "solver/newton/step.hpp"

namespace headroom::solver {
namespace {

constexpr double kTrendStep = 0.02;
constexpr int kTrendIterations = 4;
constexpr double kGreatestScale = 4;

double flow_at_a_foot_a_second(const Block& block, Index branch, double bore_m) {
  return units::circle_area(bore_m) * units::kFoot * block.plan->direction[branch];
}

void copy_lanes(LaneMask lanes, const Lanes& from, Lanes& to) {
  if (lanes == kAllLanes) {
    to = from;
  } else {
    for_each_lane(lanes, [&](std::size_t lane) { to[lane] = from[lane]; });
  }
}

/// Heads need no guess, but those of the last solve would leave their rounding in this one.
void clear_heads(Block& block, LaneMask lanes) {
  for (Lanes& head : std::span(block.head).first(block.plan->first_tank_column)) {
    copy_lanes(lanes, Lanes{}, head);
  }
  // A step that was not finite has spoiled these too.
  for (const Index tank : block.plan->close_tanks) {
    block.head[block.plan->tanks[tank].vertex] = block.tank_head[tank];
  }
}

/// A valve that holds a head passes what the other links of that junction leave wanting.
void balance_held_junction(Block& block, Index which, LaneMask lanes) {
  const Plan& plan = *block.plan;
  const Switch& valve = plan.switches[which];
  const Index vertex = held_vertex(plan, valve);
  const double sign = vertex == plan.branches[valve.branch].to ? 1 : -1;
  for_each_lane(lanes & ~block.closed[valve.branch], [&](std::size_t lane) {
    if (block.positions[which][lane].state != State::kActive) return;
    double wanting = block.load[vertex][lane];
    for (const Adjacency::Neighbour& next : plan.adjacency.at(plan.node_of[vertex])) {
      const Index k = plan.branch_of[next.link];
      if (k == valve.branch || k < plan.first_follower) continue;
      // The load already has the demand that a follower carries.
      const double flow = k < plan.first_core_pipe
                              ? cold_flows_m3_s(block, k)[lane] - block.flow[k][lane]
                              : block.flow[k][lane];
      wanting += plan.branches[k].from == vertex ? flow : -flow;
    }
    block.flow[valve.branch][lane] = sign * wanting;
  });
}

/// Whether a link that a lane's controls left at `commanded` could reach `found` by itself.
bool can_reach(const Switch& item, Position commanded, Position found) {
  if (!commanded.is_set_to(found.setting)) return false;
  if (item.link->check_valve) return true;
  if (item.link->kind == network::LinkKind::kPsv && found.state == State::kUnable) return false;
  if (commanded.state == State::kClosed) return false;
  return found.state != State::kClosed || (item.is_pressure_valve() && found.has_setting());
}

}  // namespace

double first_guess_m3_s(const Block& block, Index branch, std::size_t lane) {
  const Plan& plan = *block.plan;
  if (branch >= plan.first_outlet) {
    constexpr double kUsualPressure = 30;
    const Outlet& outlet = plan.outlets[branch - plan.first_outlet];
    return outlet.is_demand ? std::max(block.demand[plan.branches[branch].from][lane], 0.0)
                            : outlet.capacity_m3_s * std::pow(kUsualPressure, outlet.exponent);
  }
  const Index link = plan.link_of[branch];
  if (plan.network->links[link].kind != network::LinkKind::kPump) {
    return flow_at_a_foot_a_second(block, branch, block.parameters->diameter_m[link][lane]);
  }
  const Index pump = branch - plan.first_device;
  return plan.switches[pump].pump.design_flow_m3_s * block.positions[pump][lane].setting *
         block.speed_factor[pump][lane];
}

Lanes cold_flows_m3_s(const Block& block, Index branch) {
  Lanes flows;
  if (branch < block.plan->first_device) {
    flows = map_lanes([&](double bore_m) { return flow_at_a_foot_a_second(block, branch, bore_m); },
                      block.parameters->diameter_m[block.plan->link_of[branch]]);
  } else {
    for (std::size_t i = 0; i < kLanes; ++i) flows[i] = first_guess_m3_s(block, branch, i);
  }
  for_each_lane(block.closed[branch], [&](std::size_t lane) { flows[lane] = 0; });
  return flows;
}

void start_cold(Block& block, LaneMask lanes) {
  clear_heads(block, lanes);
  block.guessing = lanes;
  for (Index branch = block.plan->first_core_pipe; branch < block.plan->branch_count(); ++branch) {
    copy_lanes(lanes, cold_flows_m3_s(block, branch), block.flow[branch]);
  }
  for (const Index valve : block.plan->pressure_valves) balance_held_junction(block, valve, lanes);
}

Start::Start(Block block, std::size_t lane)
    : total_demand_m3_s_(block.solution.demand_required_m3_s[lane]) {
  const Plan& plan = *block.plan;
  for (Index branch = 0; branch < plan.branch_count(); ++branch) {
    point_.flow_m3_s.push_back(block.flow[branch][lane]);
    if (branch < plan.first_core_pipe || plan.is_demand_outlet(branch)) continue;
    if (has_lane(block.closed[branch], lane)) closed_.push_back(branch);
  }
  // The step back from a wild head would leave its rounding in the answer.
  for (const Lanes& head : block.head) {
    point_.head_m.push_back(std::abs(head[lane]) > kWildHead ? 0 : head[lane]);
  }
  for (const auto& position : block.positions) positions_.push_back(position[lane]);

  for (Lanes& load : block.load) load[lane] *= 1 + kTrendStep;
  for (Index k = 0; k < plan.first_core_pipe; ++k) block.flow[k][lane] *= 1 + kTrendStep;
  for (Lanes& demand : block.demand) demand[lane] *= 1 + kTrendStep;
  for (Index branch = plan.first_outlet; branch < plan.branch_count(); ++branch) {
    if (plan.is_demand_outlet(branch)) block.flow[branch][lane] *= 1 + kTrendStep;
  }
  for (int step = 0; step < kTrendIterations; ++step) {
    if (newton_step(block, lane_bit(lane), 0, 0).broken != 0) break;
  }
  for (Index branch = 0; branch < plan.branch_count(); ++branch) {
    const double trend = (block.flow[branch][lane] - point_.flow_m3_s[branch]) / kTrendStep;
    point_.flow_trend_m3_s.push_back(std::isfinite(trend) ? trend : 0);
  }
}

void Start::apply(Block& block) const {
  const Plan& plan = *block.plan;
  block.guessing = 0;
  for (Index which = 0; which < plan.switches.size(); ++which) {
    const Position found = positions_[which];
    for_each_lane(kAllLanes & ~block.positions[which].states.in(found.state),
                  [&](std::size_t lane) {
                    const Position commanded = block.positions[which][lane];
                    if (can_reach(plan.switches[which], commanded, found)) {
                      block.set_position(which, lane, found);
                    }
                  });
  }

  const Lanes growth = map_lanes(
      [&](double total) {
        return total_demand_m3_s_ > 0 ? std::min(total / total_demand_m3_s_, kGreatestScale) - 1
                                      : 0;
      },
      block.solution.demand_required_m3_s);
  load_start(block, point_, growth);
  for (const Index branch : closed_) {
    for_each_lane(kAllLanes & ~block.closed[branch], [&](std::size_t lane) {
      block.flow[branch][lane] = first_guess_m3_s(block, branch, lane);
    });
  }
}

}  // namespace headroom::solver
