#pragma once

#include "solver/block.hpp"

/// Lengths of steps are whole seconds, although they are held as Lanes.
namespace headroom::solver {

/// Puts every tank at its initial level.
void reset_tanks(Block& block);

/// Notes which tanks are full and which are empty, for the instant about to be solved.
void mark_tank_limits(Block& block);

/// The net inflow of a tank or reservoir, from the published flows.
Lanes source_inflow(const Block& block, Index node);

/// In `lanes`, shortens `step_s` to the time until a tank is full or empty.
void stop_at_tank_limits(const Block& block, LaneMask lanes, Lanes& step_s);

/// In `lanes`, moves the levels on by `step_s` of their inflows. Returns the lanes in which a tank
/// became full or empty.
LaneMask fill_tanks(Block& block, LaneMask lanes, const Lanes& step_s);

/// Notes the whole step that Solution::lasts_s gives, so that tanks which chatter are given a rest.
void count_chatter(Block& block, LaneMask lanes, LaneMask reached_a_limit);

}  // namespace headroom::solver
