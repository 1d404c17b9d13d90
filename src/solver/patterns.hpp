#pragma once

#include <array>
#include <optional>

#include "core/lanes.hpp"
#include "network/network.hpp"

namespace headroom::solver {

/// Reads a network's patterns at each lane's time, as Network::pattern_factor() does for one.
class PatternReader {
 public:
  PatternReader(const network::Network& network,
                const std::array<network::Seconds, kLanes>& time_s);

  void read(std::optional<network::Index> pattern, Lanes& factors) const;

 private:
  const network::Network* network_;
  bool is_one_period_ = true;
  std::array<std::uint64_t, kLanes> period_;
};

}  // namespace headroom::solver
