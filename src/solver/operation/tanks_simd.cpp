// Levels move by Euler's method, V += Q Δt, in steps that end when a tank fills or empties.
#include "solver/operation/tanks.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/operation/tanks_simd.cpp"
#include <hwy/foreach_target.h>

#include "solver/operation/waits-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {
namespace {

// Two tanks at their limits can take turns in ever shorter steps: each leaves its limit by a
// hair while the other reaches its own. After a few such steps, all stay shut for a rest.
constexpr Seconds kChatterStep = 60;
constexpr double kRest = 300;

// A link that a tank has shut is not looked at again until the step ends. So that step may use
// only a share of the tank, and a small one if a neighbour or a dry zone is waiting for it.
constexpr double kShareWhileShut = 0.5;
constexpr double kShareWhileAwaited = 0.05;

HWY_INLINE void set_level(Block& block, Index which, LaneMask lanes, const Row& level_m) {
  const Storage& storage = block.plan->tanks[which];
  const Row head = level_m + storage.floor_m;
  put(choose(lanes, head, block.tank_head[which]), block.tank_head[which]);
  put(choose(lanes, head, block.head[storage.vertex]), block.head[storage.vertex]);
}

/// Applies a function of a tank to every lane.
HWY_INLINE Row each_lane(double (*function)(const network::Tank&, double),
                         const network::Tank& tank, const Row& argument) {
  Lanes values;
  put(argument, values);
  for (double& value : values.values) value = function(tank, value);
  return values;
}

LaneMask holds_a_link_shut(const Block& block, Index node) {
  LaneMask lanes = 0;
  for (const Adjacency::Neighbour& next : block.plan->adjacency.at(node)) {
    const Index which = block.plan->switch_of[next.link];
    const States& states = block.positions[which].states;
    lanes |=
        block.plan->switches[which].link->check_valve ? states.shut() : states.in(State::kHeld);
  }
  return lanes;
}

}  // namespace

void reset_tanks(Block& block) {
  block.chattered = {};
  for (Index which = 0; which < block.plan->tanks.size(); ++which) {
    const Storage& storage = block.plan->tanks[which];
    const network::Tank& tank = *storage.tank;
    put(0.0, block.tank_inflow[which]);
    put(0.0, block.tank_remainder[which]);
    const Row given = block.parameters->source_level_m[storage.node];
    const Row level = min(max(given, tank.min_level_m), tank.max_level_m);
    set_level(block, which, kAllLanes, level);
    put(each_lane(tank_volume_m3, tank, level), block.tank_volume[which]);
  }
}

void mark_tank_limits(Block& block) {
  const LaneMask resting = block.chattered.back();
  for (Index which = 0; which < block.plan->tanks.size(); ++which) {
    const Storage& storage = block.plan->tanks[which];
    const Row head = block.tank_head[which];
    const LaneMask full = lanes_up_to(storage.floor_m + storage.tank->max_level_m, head);
    const LaneMask empty = lanes_up_to(head, storage.floor_m + storage.tank->min_level_m);
    block.node_full[storage.node] = full | (block.node_full[storage.node] & resting & ~empty);
    block.node_empty[storage.node] = empty | (block.node_empty[storage.node] & resting & ~full);
    block.node_spills[storage.node] = storage.tank->can_overflow ? kAllLanes : 0;
  }
}

void sum_inflows(const Block& block, Index node, Lanes& total) {
  Row inflow = 0.0;
  for (const Adjacency::Neighbour& next : block.plan->adjacency.at(node)) {
    const double sign = block.plan->network->links[next.link].to == node ? 1 : -1;
    inflow = inflow + Row(block.link_flow[next.link]) * sign;
  }
  put(inflow, total);
}

void stop_at_tank_limits(const Block& block, LaneMask lanes, Lanes& step_s) {
  Row step = choose(lanes & block.chattered.back(), min(Row(step_s), kRest), step_s);
  for (Index which = 0; which < block.plan->tanks.size(); ++which) {
    const Storage& storage = block.plan->tanks[which];
    const Row inflow = block.tank_inflow[which];
    const LaneMask rising = positive_lanes(inflow);
    const LaneMask full = block.node_full[storage.node];
    const LaneMask empty = block.node_empty[storage.node];
    const LaneMask moving = lanes & ~(rising & full) & ~(~rising & empty);
    const Row room = where_positive(inflow, storage.max_volume_m3, storage.min_volume_m3) -
                     block.tank_volume[which];
    step = time_to_gain(moving, room - block.tank_remainder[which], inflow, step);
    if ((moving & (full | empty)) == 0) continue;
    const LaneMask shutting = moving & (full | empty) & holds_a_link_shut(block, storage.node);
    const LaneMask awaited = storage.has_twin ? kAllLanes : empty & block.lanes_with_cut_off;
    const Row share = choose(awaited, Row(kShareWhileAwaited), kShareWhileShut);
    step = min(step, max(time_to_gain(shutting, share * room, inflow, step), kChatterStep));
  }
  put(step, step_s);
}

LaneMask fill_tanks(Block& block, LaneMask lanes, const Lanes& step_s) {
  LaneMask reached_a_limit = 0;
  for (Index which = 0; which < block.plan->tanks.size(); ++which) {
    const Storage& storage = block.plan->tanks[which];
    const network::Tank& tank = *storage.tank;
    const Row inflow = block.tank_inflow[which];
    const LaneMask moving = lanes & lanes_above(abs(inflow), kNoFlow);
    if (moving == 0) continue;
    const Row before = block.tank_volume[which];
    const Row exact = before + block.tank_remainder[which] + inflow * step_s;
    // Steps are whole seconds, so a tank within one second's flow of its limit is there.
    const LaneMask full = lanes_up_to(storage.max_volume_m3, exact + max(inflow, 0.0));
    const LaneMask empty = ~full & lanes_up_to(exact + min(inflow, 0.0), storage.min_volume_m3);
    Row volume = exact;
    Row level = tank.volume_curve.empty() ? exact / units::circle_area(tank.diameter_m)
                                          : each_lane(tank_level_m, tank, exact);
    if (const LaneMask at_limit = moving & (full | empty); at_limit != 0) {
      volume = choose(full, storage.max_volume_m3, choose(empty, storage.min_volume_m3, volume));
      level = choose(full, tank.max_level_m, choose(empty, tank.min_level_m, level));
      reached_a_limit |= at_limit & positive_lanes(abs(volume - before));
    }
    const Row remainder = only(~(full & block.node_spills[storage.node]), exact - volume);
    put(choose(moving, volume, before), block.tank_volume[which]);
    put(choose(moving, remainder, block.tank_remainder[which]), block.tank_remainder[which]);
    set_level(block, which, moving, level);
  }
  return reached_a_limit;
}

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom::solver {

HWY_EXPORT(reset_tanks);
HWY_EXPORT(mark_tank_limits);
HWY_EXPORT(sum_inflows);
HWY_EXPORT(stop_at_tank_limits);
HWY_EXPORT(fill_tanks);

void reset_tanks(Block& block) { HWY_DYNAMIC_DISPATCH(reset_tanks)(block); }
void mark_tank_limits(Block& block) { HWY_DYNAMIC_DISPATCH(mark_tank_limits)(block); }

Lanes source_inflow(const Block& block, Index node) {
  Lanes inflow;
  HWY_DYNAMIC_DISPATCH(sum_inflows)(block, node, inflow);
  return inflow;
}

void stop_at_tank_limits(const Block& block, LaneMask lanes, Lanes& step_s) {
  HWY_DYNAMIC_DISPATCH(stop_at_tank_limits)(block, lanes, step_s);
}

LaneMask fill_tanks(Block& block, LaneMask lanes, const Lanes& step_s) {
  return HWY_DYNAMIC_DISPATCH(fill_tanks)(block, lanes, step_s);
}

void count_chatter(Block& block, LaneMask lanes, LaneMask reached_a_limit) {
  LaneMask run = 0;  // the lanes whose last steps all chattered, for ever more of them
  for_each_lane(reached_a_limit, [&](std::size_t lane) {
    if (block.solution.lasts_s[lane] < HWY_NAMESPACE::kChatterStep) run |= lane_bit(lane);
  });
  for (LaneMask& count : block.chattered) run &= std::exchange(count, (count & ~lanes) | run);
}

}  // namespace headroom::solver
#endif
