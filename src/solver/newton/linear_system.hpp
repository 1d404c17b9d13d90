#pragma once

#include <span>

#include "solver/block.hpp"

namespace headroom::solver {

/// The size of one step of Newton's method, in each lane.
struct Progress {
  // From factorise().
  Lanes total_flow;     ///< Σ|Q|
  Lanes greatest_push;  ///< of |p e|

  // From take_step().
  Lanes flow_change;     ///< Σ|ΔQ|
  Lanes flow_left;       ///< an estimate of the next step's Σ|ΔQ|
  Lanes loss_left;       ///< Σ|e| after the step, in the branches with smooth laws
  Lanes most_loss_left;  ///< the greatest of those
  Lanes loss_change;     ///< the greatest change of head loss in the others
  Lanes greatest_head;
};

/// Linearises every branch of the core about its flow and factorises the matrix. Pumps, valves and
/// outlets must have their losses and slopes already. Notes the close tanks' conductances in
/// `lanes`.
void factorise(Block& block, LaneMask lanes, bool keep_pivots, Progress& progress);

/// Finds the step in head. Then moves the heads, and `share` of the way to the new flows, in
/// `lanes`. Leaves the matrix clear.
void take_step(Block& block, LaneMask lanes, double share, Progress& progress);

/// Like the two above, but these solve the matrix for other net inflows, at the vertices up to the
/// datum, and change nothing but Block::step. The precision must be double.
void factorise_for_inflows(Block& block, std::span<const Lanes> inflow);
void substitute_inflows(Block& block);

}  // namespace headroom::solver
