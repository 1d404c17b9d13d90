#pragma once

#include "solver/block.hpp"

namespace headroom::solver {

/// Demand factors, reservoir heads and pump speeds at each lane's time.
void apply_patterns(Block& block, LaneMask lanes);

/// In `lanes`, shortens `step_s` to the time until a tank's level or a control would change a link.
void stop_at_events(const Block& block, LaneMask lanes, Lanes& step_s);

/// Takes solved lanes to their next step, no later than `end_s`, filling tanks and checking rules
/// on the way.
void advance(Block& block, LaneMask lanes, Seconds end_s, double accuracy);

}  // namespace headroom::solver
