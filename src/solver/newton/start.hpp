#pragma once

#include <array>
#include <vector>

#include "solver/block.hpp"
#include "solver/exchange.hpp"

namespace headroom::solver {

class Start {
 public:
  /// From a solved lane of a block that may be spoiled.
  Start(Block block, std::size_t lane);

  /// Gives every lane these flows, adjusted to its total demand, and the states that links take by
  /// themselves.
  void apply(Block& block) const;

 private:
  double total_demand_m3_s_ = 0;
  StartingPoint point_;
  std::vector<Index> closed_;        ///< branches of the core
  std::vector<Position> positions_;  ///< [switch]
};

/// Gives `lanes` EPANET's first guess.
void start_cold(Block& block, LaneMask lanes);

/// That guess for one branch: a pump's design flow, or 1 ft/s.
double first_guess_m3_s(const Block& block, Index branch, std::size_t lane);
/// The same in every lane, but nothing where the branch is closed.
Lanes cold_flows_m3_s(const Block& block, Index branch);

}  // namespace headroom::solver
