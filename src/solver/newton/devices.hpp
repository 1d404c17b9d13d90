#pragma once

#include "solver/block.hpp"
#include "solver/newton/linear_system.hpp"

namespace headroom::solver {

/// The conductance, in m²/s, that ties a junction to the head that a valve holds it at.
inline constexpr double kHoldingConductance = 1e10;

/// The vertex whose head a PRV or PSV holds, and that head for a setting.
inline Index held_vertex(const Plan& plan, const Switch& valve) {
  const Branch& branch = plan.branches[valve.branch];
  return valve.link->kind == network::LinkKind::kPrv ? branch.to : branch.from;
}
inline double held_head(const Plan& plan, const Switch& valve, double setting) {
  return plan.network->nodes[plan.node_of[held_vertex(plan, valve)]].elevation_m + setting;
}

/// +1 if the valve's flow enters the vertex that it holds, and else −1.
inline double inflow_sign(const Switch& valve) {
  return valve.link->kind == network::LinkKind::kPrv ? 1 : -1;
}

/// Gives each pump and valve its loss and slope, and in `lanes` sets the heads that valves hold.
void find_device_losses(Block& block, LaneMask lanes);

/// Completes the step in `lanes`: a valve that holds a head passes what that takes, and a pump of
/// constant power keeps a positive flow. Returns the lanes in which such a valve's flow has yet to
/// settle.
LaneMask finish_device_steps(Block& block, LaneMask lanes, double accuracy, Progress& progress);

}  // namespace headroom::solver
