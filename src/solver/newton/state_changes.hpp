#pragma once

#include "solver/block.hpp"
#include "solver/newton/start.hpp"

/// What the rules for links that open and close by themselves have in common.
namespace headroom::solver {

/// The lanes in which a switch is free to change. In a rationed zone the heads mean nothing.
inline LaneMask free_lanes(const Block& block, const Switch& item) {
  LaneMask fixed = block.blocked[item.branch];
  if (block.solution.any_short_of_supply != 0) {
    fixed |= block.node_short[item.link->from] | block.node_short[item.link->to];
  }
  return ~fixed;
}

/// Those of `lanes` in which a switch would change if it were put in `state`.
inline LaneMask lanes_to_change(const Block& block, Index which, LaneMask lanes, State state) {
  return lanes & ~block.positions[which].states.in(block.plan->switches[which].nearest_to(state));
}

/// Returns the lanes in which that is a change.
inline LaneMask change_state(Block& block, Index which, LaneMask lanes, State state) {
  lanes = lanes_to_change(block, which, lanes, state);
  if (lanes == 0) return 0;
  block.set_state(which, lanes, state);
  // A pump's curve is flat or infinite at no flow, so that is no place to start from.
  const Switch& item = block.plan->switches[which];
  if (item.link->kind == network::LinkKind::kPump && state == State::kOpen) {
    for_each_lane(lanes, [&](std::size_t lane) {
      block.flow[item.branch][lane] = first_guess_m3_s(block, item.branch, lane);
    });
  }
  return lanes;
}

}  // namespace headroom::solver
