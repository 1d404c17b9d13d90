#pragma once

#include "solver/block.hpp"

namespace headroom::solver {

/// Where a step at the present flows would carry a close tank past its balance, replaces the
/// tanks' inflows in that lane by their means over the step. `step_s` comes as each lane's step
/// if no tank cut it short, and may be made less.
void level_close_tanks(Block& block, LaneMask lanes, double accuracy, Lanes& step_s);

}  // namespace headroom::solver
