#pragma once

#include "solver/block.hpp"

namespace headroom::solver {

/// Fills the heads, flows and delivered demand of Block::solution, and on the way finds the heads
/// along twigs and chains.
void publish(Block& block);

/// dh/dQ of each twig and follower. The precision must be double.
void find_hanging_slopes(Block& block, std::span<Lanes> slope_s_m2);

}  // namespace headroom::solver
