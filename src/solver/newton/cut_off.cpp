// A gate is a link that may be open in some lanes and closed in others. The other open pipes join
// the vertices into a few zones, so a search from the sources has only the gates to cross.
#include "solver/newton/cut_off.hpp"

#include <algorithm>
#include <utility>

#include "core/lane_math.hpp"

namespace headroom::solver {
namespace {

void find_zones(Block& block) {
  const Plan& plan = *block.plan;
  block.zones.separate();
  block.gates.clear();
  for (Index k = 0; k < plan.first_outlet; ++k) {
    if (plan.switch_of[plan.link_of[k]] == kNone && block.unavailable[k] == 0) {
      block.zones.join(plan.branches[k].from, plan.branches[k].to);
    } else {
      block.gates.push_back(k);
    }
  }
  block.zone_roots.clear();
  for (Index vertex = 0; vertex < plan.node_of.size(); ++vertex) {
    if (vertex != plan.datum && block.zones.root(vertex) == vertex)
      block.zone_roots.push_back(vertex);
  }
  block.zones_are_new = true;
}

/// Leaves the lanes in which each zone is cut off at its root in Block::zone_cut_off.
void search_zones(Block& block) {
  const Plan& plan = *block.plan;
  const auto cut_off = [&](Index vertex) -> LaneMask& {
    return block.zone_cut_off[block.zones.root(vertex)];
  };
  for (const Index root : block.zone_roots) block.zone_cut_off[root] = kAllLanes;
  for (const Index source : plan.sources) cut_off(plan.vertex_of[source]) = 0;
  for (LaneMask reached = kAllLanes; reached != 0;) {
    reached = 0;
    for (const Index k : block.gates) {
      LaneMask& one = cut_off(plan.branches[k].from);
      LaneMask& other = cut_off(plan.branches[k].to);
      const LaneMask crossing = (one ^ other) & ~block.closed[k];
      one &= ~crossing;
      other &= ~crossing;
      reached |= crossing;
    }
    // Water may cross the gates in either order.
    std::reverse(block.gates.begin(), block.gates.end());
  }
}

}  // namespace

void load_outages(Block& block) {
  const Plan& plan = *block.plan;
  const Parameters& parameters = *block.parameters;
  bool same_gates = !block.zone_roots.empty();
  const bool is_as_before = block.out_of_service == parameters.out_of_service;
  if (!is_as_before) block.out_of_service = parameters.out_of_service;
  for (Index k = is_as_before ? plan.first_device : 0; k < plan.first_outlet; ++k) {
    const LaneMask lanes = plan.always_closed[k] | parameters.out_of_service[plan.link_of[k]];
    if (k < plan.first_device && (lanes == 0) != (block.unavailable[k] == 0)) same_gates = false;
    block.unavailable[k] = lanes;
  }
  for (Index k = plan.first_device; k < plan.first_outlet; ++k) {
    if (plan.switches[k - plan.first_device].link->kind != network::LinkKind::kPump) continue;
    const Lanes& factors = parameters.speed_factor[plan.link_of[k]];
    block.speed_factor[k - plan.first_device] = factors;
    block.unavailable[k] |= lanes_where([](double factor) { return factor <= 0; }, factors);
  }
  if (!same_gates) find_zones(block);
}

void find_cut_off(Block& block) {
  const Plan& plan = *block.plan;
  search_zones(block);
  const auto is_current = [&](Index root) {
    return block.cut_off[root] == block.zone_cut_off[root];
  };
  if (!std::exchange(block.zones_are_new, false) &&
      std::ranges::all_of(block.zone_roots, is_current))
    return;

  block.cut_off_vertices.clear();
  block.lanes_with_cut_off = 0;
  for (Index vertex = 0; vertex < plan.node_of.size(); ++vertex) {
    const LaneMask lanes = block.cut_off[vertex] = block.zone_cut_off[block.zones.root(vertex)];
    if (lanes == 0) continue;
    block.cut_off_vertices.push_back(vertex);
    // A closed twig passes nothing by itself.
    const bool on_twig = vertex > plan.datum && plan.feeder(vertex) < plan.first_follower;
    if (!on_twig) block.lanes_with_cut_off |= lanes;
  }
}

}  // namespace headroom::solver
