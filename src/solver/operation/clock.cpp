// A step lasts until the first of: the hydraulic step, a new pattern period, a reporting time, a
// tank filling or emptying, a control or a rule changing a link, an extra demand starting or
// ending.
#include "solver/operation/clock.hpp"

#include <algorithm>

#include "core/lane_math.hpp"
#include "solver/operation/controls.hpp"
#include "solver/operation/levelling.hpp"
#include "solver/operation/rules.hpp"
#include "solver/operation/step_controls.hpp"
#include "solver/operation/tanks.hpp"
#include "solver/patterns.hpp"

namespace headroom::solver {
namespace {

Seconds longest_step(const Block& block, std::size_t lane, Seconds end_s) {
  const network::Times& times = block.plan->network->times;
  const Seconds now_s = block.time_s[lane];
  Seconds step_s = times.hydraulic_step_s;
  const auto stop_at = [&](Seconds time_s) {
    if (time_s > now_s) step_s = std::min(step_s, time_s - now_s);
  };
  stop_at(end_s);
  // EPANET does not take the patterns' start off again here. Its steps decide the tanks' levels.
  stop_at(((now_s + times.pattern_start_s) / times.pattern_step_s + 1) * times.pattern_step_s);
  stop_at((now_s / times.report_step_s + 1) * times.report_step_s);
  for (const ExtraDemand& extra : block.parameters->extra_demands) {
    if (!has_lane(extra.lanes, lane)) continue;
    stop_at(extra.start_s[lane]);
    stop_at(extra.end_s[lane]);
  }
  return step_s;
}

/// A rule that changes a link ends the step early.
void pass_time(Block& block, LaneMask lanes, const Lanes& most_s) {
  const network::Network& network = *block.plan->network;
  const Seconds rule_step_s = network.times.rule_step_s;
  const bool has_rules = !network.rules.empty();
  std::array<Seconds, kLanes>& passed_s = block.solution.lasts_s;
  for_each_lane(lanes, [&](std::size_t lane) { passed_s[lane] = 0; });
  LaneMask reached_a_limit = 0;
  for (LaneMask going = lanes; going != 0;) {
    Lanes part_s = most_s;
    for_each_lane(has_rules ? going : 0, [&](std::size_t lane) {
      part_s[lane] = std::min(most_s[lane] - static_cast<double>(passed_s[lane]),
                              static_cast<double>(rule_step_s - block.time_s[lane] % rule_step_s));
    });
    reached_a_limit |= fill_tanks(block, going, part_s);
    for_each_lane(going, [&](std::size_t lane) {
      const auto step_s = static_cast<Seconds>(part_s[lane]);
      block.time_s[lane] += step_s;
      passed_s[lane] += step_s;
      if (!has_rules || apply_rules(block, lane, step_s) ||
          static_cast<double>(passed_s[lane]) >= most_s[lane]) {
        going &= ~lane_bit(lane);
      }
    });
  }
  count_chatter(block, lanes, reached_a_limit);
}

}  // namespace

void apply_patterns(Block& block, LaneMask lanes) {
  const Plan& plan = *block.plan;
  const PatternReader patterns(*plan.network, block.time_s);
  Lanes factors;
  for (std::size_t i = 0; i < plan.demand_patterns.size(); ++i) {
    patterns.read(plan.demand_patterns[i], block.pattern_factors[i]);
  }
  for (const Index index : plan.sources) {
    if (plan.tank_of[index] != kNone) continue;
    const network::Node& node = plan.network->nodes[index];
    const double floor_m = node.kind == network::NodeKind::kTank ? node.elevation_m : 0;
    patterns.read(node.head_pattern, factors);
    block.head[plan.vertex_of[index]] =
        map_lanes([&](double level_m, double factor) { return floor_m + level_m * factor; },
                  block.parameters->source_level_m[index], factors);
  }
  for (const Index pump : plan.patterned_pumps) {
    patterns.read(plan.switches[pump].link->speed_pattern, factors);
    for_each_lane(lanes,
                  [&](std::size_t lane) { change_setting(block, pump, lane, factors[lane]); });
  }
}

void stop_at_events(const Block& block, LaneMask lanes, Lanes& step_s) {
  stop_at_tank_limits(block, lanes, step_s);
  stop_at_controls(block, lanes, step_s);
}

void advance(Block& block, LaneMask lanes, Seconds end_s, double accuracy) {
  const Plan& plan = *block.plan;
  for (Index tank = 0; tank < plan.tanks.size(); ++tank) {
    block.tank_inflow[tank] = source_inflow(block, plan.tanks[tank].node);
  }
  Lanes step_s{};
  for_each_lane(lanes, [&](std::size_t lane) {
    step_s[lane] = static_cast<double>(longest_step(block, lane, end_s));
  });
  if (!plan.close_tanks.empty()) level_close_tanks(block, lanes, accuracy, step_s);
  stop_at_events(block, lanes, step_s);
  pass_time(block, lanes, step_s);
}

}  // namespace headroom::solver
