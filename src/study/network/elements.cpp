#include "study/network/elements.hpp"

#include <algorithm>

namespace headroom::study {
namespace {

Elements nodes_of_kind(const network::Network& network, std::string noun, network::NodeKind kind) {
  std::vector<Elements::Item> items;
  if (kind == network::NodeKind::kJunction) items.reserve(network.nodes.size());
  for (std::size_t row = 0; row < network.nodes.size(); ++row) {
    const network::Node& node = network.nodes[row];
    if (node.kind == kind) items.push_back({node.id, node.tag, 0, row});
  }
  return {std::move(noun), std::move(items)};
}

Elements links_of_kind(const network::Network& network, std::string noun,
                       std::optional<network::LinkKind> kind) {
  std::vector<Elements::Item> items;
  if (kind != network::LinkKind::kPump) items.reserve(network.links.size());
  for (std::size_t row = 0; row < network.links.size(); ++row) {
    const network::Link& link = network.links[row];
    if (link.kind == kind.value_or(link.kind)) {
      items.push_back({link.id, link.tag, link.diameter_m, row});
    }
  }
  return {std::move(noun), std::move(items)};
}

}  // namespace

NetworkElements::NetworkElements(const network::Network& network)
    : junctions(nodes_of_kind(network, "junction", network::NodeKind::kJunction)),
      reservoirs(nodes_of_kind(network, "reservoir", network::NodeKind::kReservoir)),
      tanks(nodes_of_kind(network, "tank", network::NodeKind::kTank)),
      links(links_of_kind(network, "link", std::nullopt)),
      pipes(links_of_kind(network, "pipe", network::LinkKind::kPipe)),
      pumps(links_of_kind(network, "pump", network::LinkKind::kPump)) {}

bool has_consumers(const network::Node& node) {
  return std::any_of(node.demands.begin(), node.demands.end(),
                     [](const network::Demand& demand) { return demand.base_m3_s > 0; });
}

}  // namespace headroom::study
