#include "solver/plan/topology.hpp"

#include <numeric>

#include "solver/plan/curves.hpp"
#include "solver/plan/disjoint_sets.hpp"

namespace headroom::solver {
namespace {

using network::LinkKind;
using network::Network;

bool is_source(const network::Node& node) { return node.kind != network::NodeKind::kJunction; }

/// Sets of joined nodes, and whether anything in each sets the level of its heads.
class Zones {
 public:
  explicit Zones(const std::vector<bool>& grounded) : sets_(grounded.size()), grounded_(grounded) {}

  void join(Index one, Index other) {
    const bool grounded = is_grounded(one) || is_grounded(other);
    sets_.join(one, other);
    if (grounded) ground(one);
  }
  void ground(Index node) { grounded_[sets_.root(node)] = true; }
  bool is_grounded(Index node) { return grounded_[sets_.root(node)]; }

 private:
  DisjointSets sets_;
  std::vector<bool> grounded_;
};

/// Marks the links that controls and rules act on or read, and the nodes that they read.
void mark_operated(const Network& network, std::vector<bool>& links, std::vector<bool>& nodes) {
  using Trigger = network::Control::Trigger;
  using Variable = network::Premise::Variable;
  for (const network::Control& control : network.controls) {
    links[control.action.link] = true;
    if (control.trigger == Trigger::kAbove || control.trigger == Trigger::kBelow) {
      nodes[control.node] = true;
    }
  }
  for (const network::Rule& rule : network.rules) {
    for (const network::Action& action : rule.then_actions) links[action.link] = true;
    for (const network::Action& action : rule.else_actions) links[action.link] = true;
    for (const network::Premise& premise : rule.premises) {
      if (premise.variable <= Variable::kDrainTime) {
        nodes[premise.element] = true;
      } else if (premise.variable <= Variable::kSetting) {
        links[premise.element] = true;
      }
    }
  }
}

std::vector<Topology::Reach> prune(const Network& network, const Adjacency& adjacency,
                                   const std::vector<bool>& can_switch,
                                   const std::vector<bool>& must_stay) {
  std::vector<std::size_t> degree(network.nodes.size());
  for (Index node = 0; node < degree.size(); ++node) degree[node] = adjacency.at(node).size();
  std::vector<Topology::Reach> twigs;
  for (Index leaf = 0; leaf < degree.size(); ++leaf) {
    for (Index node = leaf; degree[node] == 1 && !must_stay[node];) {
      const Adjacency::Neighbour* parent = adjacency.at(node).data();
      while (degree[parent->node] == 0) ++parent;
      if (can_switch[parent->link]) break;
      twigs.push_back({parent->link, parent->node, node});
      degree[node] = 0;
      node = parent->node;
      --degree[node];
    }
  }
  // Twigs that are as far from their tips do not wait for each other, so they go together.
  std::vector<Index> height(degree.size());
  for (const Topology::Reach& twig : twigs) {
    height[twig.parent] = std::max(height[twig.parent], height[twig.child] + 1);
  }
  std::ranges::stable_sort(twigs, {}, [&](const auto& twig) { return height[twig.child]; });
  return twigs;
}

std::vector<std::vector<Topology::Reach>> find_chains(const Network& network,
                                                      const Adjacency& adjacency,
                                                      const Topology& topology,
                                                      const std::vector<bool>& must_stay) {
  std::vector<bool> taken(network.links.size());
  for (const Topology::Reach& twig : topology.twigs) taken[twig.link] = true;
  std::vector<bool> is_inner(network.nodes.size());
  for (Index node = 0; node < is_inner.size(); ++node) {
    int degree = 0;
    bool plain = !must_stay[node] && !topology.has_fixed_head[node];
    for (const Adjacency::Neighbour& next : adjacency.at(node)) {
      degree += taken[next.link] ? 0 : 1;
      plain = plain && !topology.can_switch[next.link];
    }
    is_inner[node] = plain && degree == 2;
  }

  std::vector<std::vector<Topology::Reach>> chains;
  for (Index index = 0; index < network.links.size(); ++index) {
    const network::Link& link = network.links[index];
    if (taken[index] || link.kind != LinkKind::kPipe) continue;
    if (is_inner[link.from] && is_inner[link.to]) continue;
    Topology::Reach reach{index, link.from, link.to};
    if (is_inner[link.from]) std::swap(reach.parent, reach.child);
    chains.emplace_back();
    while (true) {
      // A sum of many more losses in single precision would lose millimetres.
      constexpr std::size_t kLongestChain = 64;
      if (chains.back().size() == kLongestChain) chains.emplace_back();
      chains.back().push_back(reach);
      taken[reach.link] = true;
      if (!is_inner[reach.child]) break;
      const Adjacency::Neighbour* next = adjacency.at(reach.child).data();
      while (taken[next->link]) ++next;
      reach = {next->link, reach.child, next->node};
    }
  }
  return chains;
}

/// A regulating PRV fixes the head after it and says nothing of the head before it, so something
/// else must.
std::vector<bool> find_unable_valves(const Network& network, const std::vector<bool>& fixed,
                                     std::span<const Outlet> outlets) {
  Zones zones(fixed);
  for (const Outlet& outlet : outlets) {
    if (outlet.allows_backflow) zones.ground(outlet.node);
  }
  for (const network::Link& link : network.links) {
    if (link.kind != LinkKind::kPrv) zones.join(link.from, link.to);
  }
  // Water reaches a cascade of PRVs from the top, so each pass may ground one more zone.
  for (bool grew = true; grew;) {
    grew = false;
    for (const network::Link& link : network.links) {
      if (!zones.is_grounded(link.from) || zones.is_grounded(link.to)) continue;
      zones.ground(link.to);
      grew = true;
    }
  }
  std::vector<bool> unable;
  for (const network::Link& link : network.links) {
    unable.push_back(link.kind == LinkKind::kPrv ? fixed[link.to] || !zones.is_grounded(link.from)
                                                 : link.kind == LinkKind::kPsv && fixed[link.from]);
  }
  return unable;
}

}  // namespace

Adjacency::Adjacency(const Network& network)
    : first_(network.nodes.size() + 1), neighbours_(2 * network.links.size()) {
  for (const network::Link& link : network.links) {
    ++first_[link.from];
    ++first_[link.to];
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  for (Index index = 0; index < network.links.size(); ++index) {
    const network::Link& link = network.links[index];
    neighbours_[--first_[link.from]] = {index, link.to};
    neighbours_[--first_[link.to]] = {index, link.from};
  }
}

Topology::Topology(const Network& network, const Adjacency& adjacency,
                   std::span<const Outlet> outlets) {
  for (const network::Node& node : network.nodes) has_fixed_head.push_back(is_source(node));
  for (const network::Link& link : network.links) {
    can_switch.push_back(link.kind != LinkKind::kPipe || link.check_valve ||
                         stores_water(network.nodes[link.from]) ||
                         stores_water(network.nodes[link.to]));
  }
  std::vector<bool> must_stay = has_fixed_head;
  for (const Outlet& outlet : outlets) must_stay[outlet.node] = true;
  mark_operated(network, can_switch, must_stay);
  twigs = prune(network, adjacency, can_switch, must_stay);

  std::vector<bool> pruned(network.nodes.size());
  for (const Reach& twig : twigs) pruned[twig.child] = true;
  Zones zones(has_fixed_head);
  for (const network::Link& link : network.links) zones.join(link.from, link.to);
  for (Index node = 0; node < pruned.size(); ++node) {
    if (pruned[node] || zones.is_grounded(node)) continue;
    has_fixed_head[node] = true;
    zones.ground(node);
  }
  chains = find_chains(network, adjacency, *this, must_stay);
  cannot_regulate = find_unable_valves(network, has_fixed_head, outlets);
}

}  // namespace headroom::solver
