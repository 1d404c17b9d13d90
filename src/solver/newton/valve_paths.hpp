#pragma once

#include "solver/block.hpp"

/// Solves with the part of the factor that Plan::valve_columns lists, in Workspaces::Loops::head.
/// The matrix must have been factorised with its pivots kept.
namespace headroom::solver {

/// From inflows to what elimination leaves in the balances.
void substitute_valve_paths_forward(Block& block);
/// And from there to heads.
void substitute_valve_paths_back(Block& block);

void take_valve_path_balances(Block& block);
/// The other way, in `lanes`.
void add_to_valve_path_balances(Block& block, LaneMask lanes);

}  // namespace headroom::solver
