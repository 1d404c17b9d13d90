#pragma once

#include "solver/block.hpp"

/// Links that open and close by themselves. Each function returns the lanes in which it changed
/// one.
namespace headroom::solver {

/// PRVs and PSVs.
LaneMask check_pressure_valves(Block& block, LaneMask lanes);

/// Check valves, pumps, FCVs and the links of full or empty tanks.
LaneMask check_links(Block& block, LaneMask lanes);

/// Changes just one of the links that are in a wrong state. Which one depends on `turn`, as if by
/// chance, so that no cycle of states can last.
LaneMask change_one_link(Block& block, LaneMask lanes, int turn);

}  // namespace headroom::solver
