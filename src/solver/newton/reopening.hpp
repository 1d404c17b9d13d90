#pragma once

#include "solver/block.hpp"

/// Remedies for links that have shut by themselves. Each returns the lanes in which it changed one.
namespace headroom::solver {

/// A zone that draws nothing gives the links that lead into it no reason to
/// open, though water would fill it through them. This opens them.
LaneMask open_into_idle_zones(Block& block, LaneMask lanes);

/// Puts every link that changed its state by itself back where it was last told to be.
LaneMask release_links(Block& block, LaneMask lanes);

}  // namespace headroom::solver
