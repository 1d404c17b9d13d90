#include "solver/plan/plan.hpp"

#include <algorithm>
#include <map>

#include "solver/solver.hpp"

namespace headroom::solver {
namespace {

template <class Item>
Index count_of(const std::vector<Item>& items) {
  return static_cast<Index>(items.size());
}

}  // namespace

std::shared_ptr<const Plan> make_plan(std::shared_ptr<const network::Network> network) {
  return std::make_shared<const Plan>(std::move(network));
}

Plan::Plan(std::shared_ptr<const network::Network> model)
    : network(std::move(model)), adjacency(*network), outlets(find_outlets(*network)) {
  Topology topology(*network, adjacency, outlets);
  const std::vector<CloseTank> close = find_close_tanks(*network, adjacency, topology);
  number_core(topology, close);
  number_branches(topology);
  list_sources(close);
  list_switches(topology);
  list_bends();
  list_valve_columns();
  list_controls();
  list_demands();
}

std::pair<Index, Index> Plan::outlets_at(Index node) const {
  const auto first_from = [&](Index least) {
    const auto found = std::ranges::lower_bound(outlets, least, {}, &Outlet::node);
    return first_outlet + static_cast<Index>(found - outlets.begin());
  };
  return {first_from(node), first_from(node + 1)};
}

bool leaks(const Plan& plan, Index node) {
  const auto [first, end] = plan.outlets_at(node);
  return first < end && !plan.is_demand_outlet(first);
}

void Plan::number_core(const Topology& topology, std::span<const CloseTank> close) {
  std::vector<bool> is_unknown = topology.has_fixed_head;
  is_unknown.flip();
  for (const Topology::Reach& twig : topology.twigs) is_unknown[twig.child] = false;
  std::vector<Edge> joins;
  std::vector<Index> grounded;  // by an outlet, or by a valve that holds its head
  for (const std::vector<Topology::Reach>& chain : topology.chains) {
    for (const Topology::Reach& pipe : std::span(chain).subspan(1)) is_unknown[pipe.parent] = false;
    joins.push_back({chain.front().parent, chain.back().child});
  }
  for (const network::Link& link : network->links) {
    if (link.kind != network::LinkKind::kPipe) joins.push_back({link.from, link.to});
    if (link.kind == network::LinkKind::kPrv) grounded.push_back(link.to);
    if (link.kind == network::LinkKind::kPsv) grounded.push_back(link.from);
  }
  for (const Outlet& outlet : outlets) grounded.push_back(outlet.node);
  const auto edges = [&] {
    std::vector<Edge> numbered = joins;
    for (Edge& edge : numbered) edge = {vertex_of[edge.from], vertex_of[edge.to]};
    for (const Index node : grounded) numbered.push_back({vertex_of[node], kNone});
    return numbered;
  };

  std::vector<Index> unknowns;
  vertex_of.assign(network->nodes.size(), kNone);
  for (Index node = 0; node < vertex_of.size(); ++node) {
    if (!is_unknown[node]) continue;
    vertex_of[node] = count_of(unknowns);
    unknowns.push_back(node);
  }
  for (const Index unknown : elimination_order(count_of(unknowns), edges())) {
    add_vertex(unknowns[unknown]);
  }
  first_tank_column = count_of(node_of);
  for (const CloseTank& tank : close) {
    add_vertex(tank.node);
    grounded.push_back(tank.node);
  }
  const Index column_count = count_of(node_of);
  for (Index node = 0; node < vertex_of.size(); ++node) {
    if (topology.has_fixed_head[node] && vertex_of[node] == kNone) add_vertex(node);
  }
  datum = count_of(node_of);
  node_of.push_back(kNone);
  elimination = Elimination(column_count, edges());
}

void Plan::add_vertex(Index node) {
  vertex_of[node] = count_of(node_of);
  node_of.push_back(node);
}

void Plan::number_branches(Topology& topology) {
  using Chain = std::vector<Topology::Reach>;
  std::ranges::stable_sort(topology.chains, {}, [&](const Chain& chain) {
    return std::min(vertex_of[chain.front().parent], vertex_of[chain.back().child]);
  });
  std::vector<Topology::Reach> hanging = topology.twigs;
  first_follower = count_of(hanging);
  for (const Chain& chain : topology.chains) {
    followers_from.push_back(count_of(hanging));
    hanging.insert(hanging.end(), chain.rbegin() + 1, chain.rend());
    if (chain.size() > 1) last_followers.push_back(count_of(hanging) - 1);
  }
  first_core_pipe = count_of(hanging);
  followers_from.push_back(first_core_pipe);
  for (const Topology::Reach& pipe : hanging) add_vertex(pipe.child);

  const std::vector<network::Link>& links = network->links;
  branch_of.assign(links.size(), kNone);
  minor_losses_before.push_back(0);
  const auto add_branch = [&](Index root, Index from, Index to) {
    branches.push_back({from, to, root, elimination.entry_of({root, to})});
    link_count.push_back(1);
  };
  const auto add_link = [&](const Topology::Reach& reach, Index root) {
    const network::Link& link = links[reach.link];
    const bool closed =
        link.status == network::LinkStatus::kClosed && !topology.can_switch[reach.link];
    branch_of[reach.link] = branch_count();
    link_of.push_back(reach.link);
    direction.push_back(reach.parent == link.from ? 1 : -1);
    length_m.push_back(link.length_m);
    diameter_m.push_back(link.diameter_m);
    if (link.kind == network::LinkKind::kPipe && link.minor_loss != 0) {
      minor_loss_pipes.push_back(branch_count());
    }
    minor_losses_before.push_back(count_of(minor_loss_pipes));
    always_closed.push_back(closed ? kAllLanes : 0);
    add_branch(vertex_of[root], vertex_of[reach.parent], vertex_of[reach.child]);
  };
  for (const Topology::Reach& pipe : hanging) add_link(pipe, pipe.child);
  leader.assign(first_follower, kNone);
  for (const Chain& chain : topology.chains) {
    leader.insert(leader.end(), chain.size() - 1, branch_count());
    add_link(chain.back(), chain.front().parent);
    link_count.back() = static_cast<float>(chain.size());
  }
  first_device = branch_count();
  for (Index index = 0; index < links.size(); ++index) {
    const network::Link& link = links[index];
    if (branch_of[index] == kNone) add_link({index, link.from, link.to}, link.from);
  }
  first_outlet = branch_count();
  for (const Outlet& outlet : outlets) {
    add_branch(vertex_of[outlet.node], vertex_of[outlet.node], datum);
  }
}

void Plan::list_sources(std::span<const CloseTank> close) {
  tank_of.assign(network->nodes.size(), kNone);
  for (Index index = 0; index < tank_of.size(); ++index) {
    const network::Node& node = network->nodes[index];
    if (node.kind != network::NodeKind::kJunction) sources.push_back(index);
    if (!stores_water(node)) continue;
    tank_of[index] = count_of(tanks);
    tanks.push_back({&node.tank, index, vertex_of[index], node.elevation_m,
                     tank_volume_m3(node.tank, node.tank.min_level_m),
                     tank_volume_m3(node.tank, node.tank.max_level_m)});
  }
  for (const CloseTank& tank : close) {
    close_tanks.push_back(tank_of[tank.node]);
    tanks[close_tanks.back()].has_twin = tank.has_twin;
  }
}

void Plan::list_switches(const Topology& topology) {
  switch_of.assign(network->links.size(), kNone);
  const auto add = [&](Index branch) {
    const Index index = link_of[branch];
    if (!topology.can_switch[index]) return;
    const network::Link& link = network->links[index];
    switch_of[index] = count_of(switches);
    switches.push_back({&link, branch, tank_of[link.from], tank_of[link.to],
                        topology.cannot_regulate[index],
                        link.kind == network::LinkKind::kPump ? PumpCurve(link) : PumpCurve()});
    const Switch& item = switches.back();
    if (link.kind == network::LinkKind::kPump) pumps.push_back(switch_of[index]);
    if (item.is_pressure_valve()) pressure_valves.push_back(switch_of[index]);
    if (link.kind == network::LinkKind::kPsv) sustaining_valves.push_back(switch_of[index]);
    if (link.kind == network::LinkKind::kFcv) flow_valves.push_back(switch_of[index]);
    if (link.speed_pattern) patterned_pumps.push_back(switch_of[index]);
    if (link.check_valve || link.kind == network::LinkKind::kPump ||
        link.kind == network::LinkKind::kFcv || item.from_tank != kNone || item.to_tank != kNone) {
      self_acting.push_back(switch_of[index]);
    }
  };
  for (Index branch = first_device; branch < first_outlet; ++branch) add(branch);
  for (Index branch = first_core_pipe; branch < first_device; ++branch) add(branch);
}

void Plan::list_bends() {
  const auto bend_of = [](const Switch& item) -> double {
    using network::LinkKind;
    if (item.link->kind == LinkKind::kGpv || item.link->kind == LinkKind::kPbv) return 0;
    if (item.link->kind != LinkKind::kPump) return 1;
    return item.pump.shape == PumpCurve::Shape::kPiecewise ? 0 : std::max(item.pump.exponent, 2.0);
  };
  for (Index branch = first_device; branch < branch_count(); ++branch) {
    device_bend.push_back(branch < first_outlet ? bend_of(switches[branch - first_device]) : 0);
  }
}

void Plan::list_valve_columns() {
  std::vector<bool> is_listed(columns());
  for (const Index which : pressure_valves) {
    const Branch& branch = branches[switches[which].branch];
    for (Index column : {branch.from, branch.to}) {
      for (; column < columns() && !is_listed[column];
           column = elimination.row[elimination.first_entry[column]]) {
        is_listed[column] = true;
        valve_columns.push_back(column);
      }
    }
  }
  std::ranges::sort(valve_columns);
}

void Plan::list_controls() {
  using Trigger = network::Control::Trigger;
  for (const network::Control& control : network->controls) {
    const bool on_head = control.trigger == Trigger::kAbove || control.trigger == Trigger::kBelow;
    const bool on_junction =
        on_head && network->nodes[control.node].kind == network::NodeKind::kJunction;
    if (on_junction) {
      pressure_controls.push_back(&control);
      continue;
    }
    StepControl step{&control, switch_of[control.action.link],
                     commanded_position(network->links[control.action.link], control.action)};
    if (on_head) step.tank = tank_of[control.node];
    if (step.tank != kNone) {
      const Storage& storage = tanks[step.tank];
      step.volume_m3 = tank_volume_m3(*storage.tank, control.head_m - storage.floor_m);
    }
    step_controls.push_back(step);
    (control.trigger == Trigger::kTime ? dated_controls : repeating_controls).push_back(step);
  }
  std::ranges::sort(dated_controls, {},
                    [](const StepControl& step) { return step.control->time_s; });
  for (const network::Rule& rule : network->rules) {
    for (const network::Premise& premise : rule.premises) {
      watches_system_demand |= premise.variable == network::Premise::Variable::kSystemDemand;
    }
  }
}

void Plan::list_demands() {
  std::map<std::optional<Index>, Index> positions;
  first_demand_term.push_back(0);
  for (const Index node : node_of) {
    if (node != kNone) {
      for (const network::Demand& demand : network->nodes[node].demands) {
        if (demand.base_m3_s == 0) continue;
        const auto [found, is_new] = positions.emplace(demand.pattern, count_of(demand_patterns));
        if (is_new) demand_patterns.push_back(demand.pattern);
        demand_terms.push_back(
            {demand.base_m3_s * network->options.demand_multiplier, found->second});
      }
    }
    first_demand_term.push_back(count_of(demand_terms));
  }
}

}  // namespace headroom::solver
