#include "solver/block.hpp"

namespace headroom::solver {

Block::Block(std::shared_ptr<const Plan> shared_plan)
    : plan(std::move(shared_plan)),
      work(std::make_shared<Workspaces>()),
      zones(plan->node_of.size()) {
  const auto size = [](std::size_t count, auto&... arrays) { (arrays.resize(count), ...); };
  size(plan->first_outlet, minor_resistance, link_flow, link_closed);
  size(plan->branch_count(), flow, unavailable, blocked, closed);
  size(plan->branch_count() - plan->first_device, devices);
  size(plan->first_outlet - plan->first_device, speed_factor);
  size(plan->switches.size(), positions, verdicts, sole_feeds);
  size(plan->node_of.size(), demand, cut_off, held, dropped, zone_cut_off);
  size(plan->datum + 1, head, load, step);
  size(plan->demand_patterns.size(), pattern_factors);
  size(plan->tanks.size(), tank_volume, tank_inflow, tank_head, tank_remainder);
  size(plan->close_tanks.size(), tank_area, tank_rise, tank_reaction);
  size(plan->elimination.row.size() - plan->elimination.first_entry[plan->first_tank_column],
       tank_conductance);
  tank_storage.assign(plan->close_tanks.size(), Lanes::all(kFixedStorage));
  if (!plan->close_tanks.empty()) size(plan->first_outlet, mean_link_flow);
  if (!plan->flow_valves.empty()) size(plan->vertex_of.size(), supplied_share);
  size(plan->vertex_of.size(), is_flooded);
  flooded.reserve(plan->vertex_of.size());
  size(plan->vertex_of.size(), node_head, node_empty, node_full, node_spills, node_short);
  size(plan->first_outlet, link_caps_supply, link_cannot_hold, link_kept_changing);
  zone_roots.reserve(plan->node_of.size());
  cut_off_vertices.reserve(plan->node_of.size());
  gates.reserve(plan->first_outlet);
  ruled_switches.reserve(plan->switches.size());
  solution.head_m = node_head;
  solution.flow_m3_s = link_flow;
  solution.closed = link_closed;
  solution.mean_flow_m3_s = mean_link_flow;
  solution.empty = node_empty;
  solution.full = node_full;
  solution.short_of_supply = node_short;
  solution.caps_supply = link_caps_supply;
  solution.cannot_hold = link_cannot_hold;
  solution.kept_changing = link_kept_changing;
}

void Block::set_positions(Index which, LaneMask lanes, Position position) {
  Positions& now = positions[which];
  for_each_lane(lanes, [&](std::size_t lane) { now.setting[lane] = position.setting; });
  now.has_setting = position.has_setting() ? now.has_setting | lanes : now.has_setting & ~lanes;
  set_state(which, lanes, position.state);
}

void Block::set_state(Index which, LaneMask lanes, State state) {
  const Switch& item = plan->switches[which];
  positions[which].states.set(lanes, item.nearest_to(state));
  if (watched != 0) link_kept_changing[plan->link_of[item.branch]] |= lanes & watched;
  closed[item.branch] =
      (closed[item.branch] & ~lanes) | blocked[item.branch] | (is_shut(state) ? lanes : 0);
}

}  // namespace headroom::solver
