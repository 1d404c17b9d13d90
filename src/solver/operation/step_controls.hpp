#pragma once

#include "solver/block.hpp"

/// The controls on tank levels and on the time.
namespace headroom::solver {

/// Before a step is solved.
void apply_step_controls(Block& block, LaneMask lanes);

/// In `lanes`, shortens `step_s` to the time until a control would change a link.
void stop_at_controls(const Block& block, LaneMask lanes, Lanes& step_s);

}  // namespace headroom::solver
