#include "study/network/service.hpp"

#include <map>

#include "core/lane_math.hpp"
#include "solver/patterns.hpp"

namespace headroom::study {

ServiceMeter::ServiceMeter(const network::Network& network, std::span<const JudgedNode> nodes)
    : network_(&network), nodes_(nodes) {
  std::map<std::optional<network::Index>, network::Index> row_of;
  for (network::Index node = 0; node < network.nodes.size(); ++node) {
    for (const network::Demand& demand : network.nodes[node].demands) {
      if (demand.base_m3_s <= 0) continue;
      const auto [row, is_new] =
          row_of.try_emplace(demand.pattern, static_cast<network::Index>(patterns_.size()));
      if (is_new) patterns_.push_back(demand.pattern);
      terms_.push_back({node, row->second, demand.base_m3_s});
    }
  }
  factors_.resize(patterns_.size());
}

Shortfall ServiceMeter::measure(const solver::Solution& step, const solver::Parameters& parameters,
                                std::span<const LaneMask> failed) {
  const solver::PatternReader reader(*network_, step.time_s);
  for (std::size_t row = 0; row < patterns_.size(); ++row)
    reader.read(patterns_[row], factors_[row]);
  const DemandSums sums = sum_demand({terms_, nodes_, parameters.demand_factor, factors_}, failed);
  const auto share = [](double part, double total) { return total > 0 ? part / total : 0; };
  return {map_lanes(share, sums.failing, sums.total), map_lanes(share, sums.deciding, sums.total)};
}

}  // namespace headroom::study
