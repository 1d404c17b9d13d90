#include "solver/newton/dropped_zones.hpp"

#include <algorithm>

namespace headroom::solver {
namespace {

/// Takes the demands that are cut off along a chain out of its flows and out of the load at its
/// start.
void drop_along_chain(Block& block, Index leader, LaneMask lanes) {
  const Plan& plan = *block.plan;
  const Index root = plan.branches[leader].root;
  const Index begin = plan.followers_of(leader);
  const Index end = plan.followers_of(leader + 1);
  LaneMask affected = block.dropped[root];
  for (Index k = begin; k < end; ++k) affected |= block.dropped[plan.branches[k].to];
  for_each_lane(affected & lanes, [&](std::size_t lane) {
    double before = 0;
    double after = 0;
    for (Index k = begin; k < end; ++k) {
      const double demand = block.flow[k][lane] - before;
      before = block.flow[k][lane];
      if (!has_lane(block.dropped[plan.branches[k].to], lane)) after += demand;
      block.flow[k][lane] = after;
    }
    block.load[root][lane] += has_lane(block.dropped[root], lane) ? after : after - before;
  });
}

/// Those of `lanes` in which water is drawn or given in a cut-off zone that is yet to be dropped.
LaneMask find_forced_flows(const Block& block, LaneMask lanes) {
  const Plan& plan = *block.plan;
  LaneMask forced = 0;
  const auto check = [&](Index vertex, const Lanes& load) {
    for_each_lane(block.cut_off[vertex] & ~block.dropped[vertex] & lanes, [&](std::size_t lane) {
      if (load[lane] != 0) forced |= lane_bit(lane);
    });
  };
  for (Index vertex = 0; vertex < plan.columns(); ++vertex) check(vertex, block.load[vertex]);
  for (Index k = plan.first_follower; k < plan.first_core_pipe; ++k) {
    check(plan.branches[k].to, block.flow[k]);
  }
  for (Index k = plan.first_outlet; k < plan.branch_count(); ++k) {
    forced |= block.cut_off[plan.branches[k].from] & lanes & ~block.closed[k];
  }
  return forced;
}

}  // namespace

LaneMask drop_cut_off_zones(Block& block, LaneMask lanes) {
  const Plan& plan = *block.plan;
  const LaneMask dropping = find_forced_flows(block, lanes);
  if (dropping == 0) return 0;
  block.has_dropped = true;
  for (Index vertex = 0; vertex < block.dropped.size(); ++vertex) {
    block.dropped[vertex] |= block.cut_off[vertex] & dropping;
  }
  for (Index vertex = 0; vertex < plan.columns(); ++vertex) {
    for_each_lane(block.dropped[vertex] & dropping,
                  [&](std::size_t lane) { block.load[vertex][lane] = 0; });
  }
  for (Index leader = plan.first_core_pipe; leader < plan.first_device; ++leader) {
    drop_along_chain(block, leader, dropping);
  }
  for (Index k = plan.first_follower; k < plan.branch_count(); ++k) {
    const Branch& branch = plan.branches[k];
    block.blocked[k] |= dropping & (block.cut_off[branch.from] | block.cut_off[branch.to]);
    block.closed[k] |= block.blocked[k];
  }
  return dropping;
}

void reset_closures(Block& block) {
  block.has_dropped = false;
  std::fill(block.dropped.begin(), block.dropped.end(), 0);
  block.blocked = block.unavailable;
  block.closed = block.unavailable;
  for (Index which = 0; which < block.positions.size(); ++which) {
    block.closed[block.plan->switches[which].branch] |= block.positions[which].states.shut();
  }
}

}  // namespace headroom::solver
