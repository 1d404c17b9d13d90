#pragma once

#include "solver/block.hpp"

namespace headroom::solver {

/// A head beyond this, in m, comes only of water forced through a closed or a hair-thin link.
inline constexpr double kWildHead = 1e4;

struct StepOutcome {
  LaneMask converged = 0;
  LaneMask broken = 0;     ///< no longer finite
  LaneMask starved = 0;    ///< with heads so wild that water must be going through a closed link
  LaneMask unsettled = 0;  ///< with a regulating valve whose flow is still changing
  LaneMask spent = 0;      ///< with one that cannot hold its setting at any flow
  LaneMask still = 0;      ///< whose flows changed by no more than the accuracy
  LaneMask calm = 0;       ///< and by no more than the model's damping limit, if it has one
};

/// One step of Newton's method in `lanes`, `share` of the way, with every link's state as it is.
/// The valves' flows lag by a step, except in `exact`.
StepOutcome newton_step(Block& block, LaneMask lanes, double accuracy, LaneMask exact,
                        double share = 1);

}  // namespace headroom::solver
