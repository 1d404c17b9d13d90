#pragma once

#include "solver/block.hpp"

/// The passes that bring a block's parameters into the solver's order.
namespace headroom::solver {

/// Takes in a new law, viscosity, diameters or roughness. use_precision() must follow.
void load_resistances(Block& block);

/// Sets the precision of the steps that follow, and works out the pipes' terms in it if need be.
void use_precision(Block& block, Precision precision);

/// Friction terms for the pipes from `begin` to `end`, at most kStrip of them, with each roughness
/// times `factor` plus `offset`.
void prepare_pipes(const Block& block, Index begin, Index end, const headloss::Terms<Lanes>& terms,
                   double factor = 1, double offset = 0);

/// Demands at each lane's time, the flows of the twigs and the loads on the core.
void load_demands(Block& block);

/// One solution, for every lane to start from.
struct StartingPoint {
  std::vector<double> head_m;     ///< [vertex]
  std::vector<double> flow_m3_s;  ///< [branch]
  /// [branch]: how the flow changes as all demands grow, for each unit of their common factor.
  std::vector<double> flow_trend_m3_s;
};

/// The core's heads and flows, for a total demand of 1 + `growth` times the point's.
void load_start(Block& block, const StartingPoint& point, const Lanes& growth);

/// The lanes in which an extra demand runs now.
LaneMask running_lanes(const Block& block, const ExtraDemand& extra);

}  // namespace headroom::solver
