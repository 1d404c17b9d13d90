// Tanks that are close together level out in seconds. Euler's method, over an hour, would swing
// them past each other for ever. So the step's flows are then those at its end (backward Euler):
//
//   A (H − H₀) / Δt = Q(H)
//
// That is the network once more, with each such tank as a junction that a conductance A / Δt ties
// to its old head H₀. It is solved in a copy of the block, and only moves the volumes. What is
// reported at an instant is still the solution for that instant's levels.
//
// Euler's rises ΔH change the inflows by d = −K ΔH, where K is what the last factorisation left
// between the tanks. The stiffness z = Σ (d² / A) / −Σ (d Q / A) is the share of the flow that the
// step would take away, with no regard for a rise that all tanks have in common. Below 1/2, no step
// overshoots, even for Q ∝ √H. Above 2, all do. In between, a solve at Euler's levels decides. An
// overshoot that would swing no level back by more than 2 cm is left, so the levels stay EPANET's.
#include "solver/operation/levelling.hpp"

#include <algorithm>
#include <cmath>

#include "core/lane_math.hpp"
#include "solver/newton/newton.hpp"
#include "solver/operation/clock.hpp"
#include "solver/operation/tanks.hpp"
#include "solver/publish.hpp"

namespace headroom::solver {
namespace {

constexpr double kMayOvershoot = 0.5;
constexpr double kMustOvershoot = 2;
constexpr double kLeastSwing = 0.02;  // m
/// Over a shorter time the mean flow through an open valve could fill a tank within a second.
constexpr double kShortestMean = 60;
constexpr int kMostPasses = 3;

void find_areas(Block& block) {
  for (Index i = 0; i < block.tank_area.size(); ++i) {
    const Index tank = block.plan->close_tanks[i];
    const Storage& storage = block.plan->tanks[tank];
    const auto area_at = [&](double head) {
      return tank_area_m2(*storage.tank, head - storage.floor_m);
    };
    block.tank_area[i] = storage.tank->volume_curve.empty()
                             ? Lanes::all(area_at(0))
                             : map_lanes(area_at, block.tank_head[tank]);
  }
}

void predict_reactions(Block& block, const Lanes& step_s) {
  const Plan& plan = *block.plan;
  const Elimination& matrix = plan.elimination;
  const Index first = plan.first_tank_column;
  for (Index i = 0; i < plan.close_tanks.size(); ++i) {
    block.tank_reaction[i] = Lanes{};
    block.tank_rise[i] = block.tank_inflow[plan.close_tanks[i]] * step_s / block.tank_area[i];
  }
  for (Index i = 0; i < plan.close_tanks.size(); ++i) {
    for (Index at = matrix.first_entry[first + i]; at < matrix.first_entry[first + i + 1]; ++at) {
      const Index other = matrix.row[at] - first;
      const bool moves = other < plan.close_tanks.size();
      const Lanes gap = moves ? block.tank_rise[i] - block.tank_rise[other] : block.tank_rise[i];
      const Lanes flow = gap * block.tank_conductance[at - matrix.first_entry[first]];
      block.tank_reaction[i] = block.tank_reaction[i] - flow;
      if (moves) block.tank_reaction[other] = block.tank_reaction[other] + flow;
    }
  }
}

struct Reaction {
  Lanes stiffness;  ///< 0 if no level would move by enough to matter
  Lanes swing_m;    ///< the most by which it would move a level in such a step

  [[nodiscard]] LaneMask swings_back() const {
    return lanes_where([](double z, double m) { return z > 1 && m * (1 - 1 / z) > kLeastSwing; },
                       stiffness, swing_m);
  }
};

Reaction sum_reactions(const Block& block, const Lanes& step_s) {
  const Plan& plan = *block.plan;
  Lanes square{};
  Lanes against{};
  Lanes fastest{};
  for (Index i = 0; i < plan.close_tanks.size(); ++i) {
    const Lanes speed = block.tank_reaction[i] / block.tank_area[i];
    square = square + speed * block.tank_reaction[i];
    against = against - speed * block.tank_inflow[plan.close_tanks[i]];
    fastest =
        map_lanes([](double a, double b) { return std::max(a, std::abs(b)); }, fastest, speed);
  }
  const Lanes swing_m = fastest * step_s;
  const auto ratio = [](double m, double above, double below) {
    return m > kLeastSwing && below > 0 ? above / below : 0;
  };
  return {map_lanes(ratio, swing_m, square, against), swing_m};
}

Block& start_trial(Block& block) {
  std::unique_ptr<Block>& trial = block.spare.block;
  if (!trial) trial = std::make_unique<Block>(block.plan);
  *trial = block;
  trial->is_trial = true;
  return *trial;
}

LaneMask solve_trial(Block& trial, LaneMask lanes, double accuracy) {
  const LaneMask solved = solve_core(trial, lanes, accuracy);
  publish(trial);
  return solved;
}

/// The lanes in which Euler's step takes away more than all of the flow that it changes.
LaneMask find_overshoots(Block& block, LaneMask lanes, double accuracy, const Lanes& step_s) {
  const Plan& plan = *block.plan;
  Block& trial = start_trial(block);
  for (Index i = 0; i < plan.close_tanks.size(); ++i) {
    Lanes& head = trial.tank_head[plan.close_tanks[i]];
    trial.head[plan.first_tank_column + i] = head = head + block.tank_rise[i];
    // A tank that has left its limit would no longer refuse the water that swings back.
    const Index node = plan.tanks[plan.close_tanks[i]].node;
    trial.node_full[node] &= lanes_where([](double m) { return m >= 0; }, block.tank_rise[i]);
    trial.node_empty[node] &= lanes_where([](double m) { return m <= 0; }, block.tank_rise[i]);
  }
  const LaneMask solved = solve_trial(trial, lanes, accuracy);
  for (Index i = 0; i < plan.close_tanks.size(); ++i) {
    const Index tank = plan.close_tanks[i];
    block.tank_reaction[i] = source_inflow(trial, plan.tanks[tank].node) - block.tank_inflow[tank];
  }
  return lanes & (~solved | sum_reactions(block, step_s).swings_back());
}

/// Returns the lanes in which it could.
LaneMask find_mean_flows(Block& block, LaneMask lanes, double accuracy, const Lanes& step_s) {
  const Plan& plan = *block.plan;
  Block& trial = start_trial(block);
  for (Index i = 0; i < plan.close_tanks.size(); ++i) {
    for_each_lane(lanes, [&](std::size_t lane) {
      trial.tank_storage[i][lane] = block.tank_area[i][lane] / step_s[lane];
    });
  }
  const LaneMask solved = solve_trial(trial, lanes, accuracy);
  const auto keep = [&](const Lanes& from, Lanes& to) {
    for_each_lane(solved, [&](std::size_t lane) { to[lane] = from[lane]; });
  };
  for (Index tank = 0; tank < plan.tanks.size(); ++tank) {
    keep(source_inflow(trial, plan.tanks[tank].node), block.tank_inflow[tank]);
  }
  for (Index link = 0; link < block.mean_link_flow.size(); ++link) {
    keep(trial.link_flow[link], block.mean_link_flow[link]);
  }
  return solved;
}

}  // namespace

void level_close_tanks(Block& block, LaneMask lanes, double accuracy, Lanes& step_s) {
  Lanes euler_s = step_s;
  stop_at_events(block, lanes, euler_s);
  find_areas(block);
  predict_reactions(block, euler_s);
  const Lanes predicted = sum_reactions(block, euler_s).stiffness;
  lanes &= lanes_where([](double z) { return z > kMayOvershoot; }, predicted);
  if (lanes == 0) return;
  LaneMask stiff = lanes & lanes_where([](double z) { return z > kMustOvershoot; }, predicted);
  const LaneMask doubtful = lanes & ~stiff;
  if (doubtful != 0) stiff |= find_overshoots(block, doubtful, accuracy, euler_s);

  // A tank that fills, or reaches a control's level, ends the step early. Its mean is then another.
  Lanes next_s = step_s;
  LaneMask unsure = stiff;
  for (int pass = 0; unsure != 0 && pass < kMostPasses; ++pass) {
    const LaneMask solved = find_mean_flows(block, unsure, accuracy, next_s);
    block.solution.averaged |= solved;
    unsure = 0;
    Lanes event_s = next_s;
    stop_at_events(block, solved, event_s);
    for_each_lane(solved, [&](std::size_t lane) {
      step_s[lane] = next_s[lane];
      next_s[lane] = std::max(event_s[lane], kShortestMean);
      if (4 * next_s[lane] < 3 * step_s[lane]) unsure |= lane_bit(lane);
    });
  }
  // Where the trial has failed, a short enough step is safe too.
  for_each_lane(stiff & ~block.solution.averaged, [&](std::size_t lane) {
    const double safe_s = kMayOvershoot * euler_s[lane] / predicted[lane];
    step_s[lane] = std::max(std::round(safe_s), 1.0);
  });
}

}  // namespace headroom::solver
