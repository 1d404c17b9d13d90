#pragma once

#include "solver/block.hpp"

namespace headroom::solver {

/// Finds the core's heads and flows, the links' states and the cut-off zones, from the flows and
/// states that the block has. Returns the lanes that converged.
LaneMask solve_core(Block& block, LaneMask lanes, double accuracy);

/// Clears the notes of which links kept changing.
void forget_changes(Block& block, LaneMask lanes);

}  // namespace headroom::solver
