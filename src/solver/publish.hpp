#pragma once

#include "solver/block.hpp"

namespace headroom::solver {

/// Fills the heads, flows and delivered demand of Block::solution, and on the way finds the heads
/// along twigs and chains. Returns those of `lanes` in which a loss there is not finite.
LaneMask publish(Block& block, LaneMask lanes = 0);

/// dh/dQ of each twig and follower. The precision must be double.
void find_hanging_slopes(Block& block, std::span<Lanes> slope_s_m2);

}  // namespace headroom::solver
