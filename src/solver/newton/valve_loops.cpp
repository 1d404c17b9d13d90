// The matrix stays symmetric if the free end of a regulating PRV or PSV sees the valve's flow of
// the step before. But where a path leads round the valve, a share G of any change in that flow
// comes back to the held junction, and the error shrinks only by G in a step. With G near 1, as
// beside a bypass, it never does. So the further inflows u at the free ends are found together:
//
//   (I − G) u = r
//
// Here r is the surplus at each held junction without them, and Gⱼᵢ the share of an inflow at valve
// i's free end that drains to valve j's junction. That makes the step Newton's own. G needs only
// the few columns of the factor that lie between the valves and the root of the elimination.
//
// If all of it comes back, the valve has no say in the head that it should hold. It is then moved
// by a bounded amount in the direction of r, until it shuts or is wide open.
#include "solver/newton/valve_loops.hpp"

#include <algorithm>

#include "core/lane_math.hpp"
#include "solver/constants.hpp"
#include "solver/newton/devices.hpp"
#include "solver/newton/valve_paths.hpp"

namespace headroom::solver {
namespace {

constexpr double kLeastPivot = 1e-9;
constexpr double kUsualSpeed = 0.5;  // m/s, for the longest step from no flow

/// Of a network's PRVs and PSVs, so many have their flows solved for together. Any more lag by a
/// step.
constexpr std::size_t kMostLoopValves = 256;

using Loops = Workspaces::Loops;

void clear_paths(Block& block) {
  for (const Index column : block.plan->valve_columns)
    block.work->loops.head[column].values.fill(0);
}

/// Lists the valves that regulate in any of `lanes` and finds G. Leaves in Loops::head the step
/// that would be taken without their further inflows.
void find_shares(Block& block, LaneMask lanes) {
  const Plan& plan = *block.plan;
  Loops& loops = block.work->loops;
  loops.head.resize(plan.columns() + 1);
  loops.valves.clear();
  for (std::size_t i = 0; i < std::min(plan.pressure_valves.size(), kMostLoopValves); ++i) {
    const Index which = plan.pressure_valves[i];
    if ((block.devices[which].holding & lanes) == 0) continue;
    const Branch& branch = plan.branches[plan.switches[which].branch];
    const Index held = held_vertex(plan, plan.switches[which]);
    const Index free = held == branch.from ? branch.to : branch.from;
    loops.valves.push_back({which, held, std::min(free, plan.columns())});
  }
  const std::size_t count = loops.valves.size();
  loops.shares.resize(std::max(loops.shares.size(), count * count));
  for (std::size_t i = 0; i < count; ++i) {
    clear_paths(block);
    loops.head[loops.valves[i].free].values.fill(1);
    substitute_valve_paths_forward(block);
    substitute_valve_paths_back(block);
    for (std::size_t j = 0; j < count; ++j) {
      loops.shares[j * count + i] = loops.head[loops.valves[j].held] * kHoldingConductance;
    }
  }
  take_valve_path_balances(block);
  substitute_valve_paths_back(block);
}

/// The equations of the valves that regulate in one lane.
class ValveLoops {
 public:
  ValveLoops(Block& block, std::size_t lane)
      : block_(block),
        plan_(*block.plan),
        loops_(block.work->loops),
        lane_(lane),
        unknowns_(loops_.unknowns) {
    unknowns_.clear();
    for (std::size_t i = 0; i < loops_.valves.size(); ++i) {
      if (has_lane(block.devices[loops_.valves[i].which].holding, lane)) unknowns_.push_back({i});
    }
    loops_.matrix.resize(unknowns_.size() * unknowns_.size());
  }

  /// Adds the further inflows to Loops::head. Returns whether a valve is at the end of its travel.
  bool change_flows() {
    do {
      solve(false);
    } while (bound_changes());

    bool is_spent = false;
    for (const Loops::Unknown& unknown : unknowns_) {
      const Loops::Valve& valve = loops_.valves[unknown.valve];
      loops_.head[valve.free][lane_] += unknown.inflow;
      loops_.head[valve.held][lane_] -= unknown.inflow;
      is_spent = is_spent || (unknown.is_bounded && unknown.inflow == 0);
      // A backward flow stays on record, as it is what shuts the valve.
      if (unknown.inflow == 0) continue;
      const Switch& item = plan_.switches[valve.which];
      double& flow = block_.flow[item.branch][lane_];
      flow = std::max(flow - inflow_sign(item) * unknown.inflow, 0.0);
      block_.devices[valve.which].previous_flow[lane_] = flow;
    }
    return is_spent;
  }

  void add_transposed(std::span<Lanes> inflow) {
    solve(true);
    for (const Loops::Unknown& unknown : unknowns_) {
      inflow[loops_.valves[unknown.valve].held][lane_] += kHoldingConductance * unknown.inflow;
    }
  }

 private:
  [[nodiscard]] double share(std::size_t j, std::size_t i) const {
    return loops_.shares[unknowns_[j].valve * loops_.valves.size() + unknowns_[i].valve][lane_];
  }

  /// For the inflows that are not at a bound. No column of G sums to more than 1, so Gauss's
  /// method needs no pivoting.
  void solve(bool transposed) {
    const std::size_t count = unknowns_.size();
    const auto at = [&](std::size_t j, std::size_t i) -> double& {
      return loops_.matrix[j * count + i];
    };
    for (std::size_t j = 0; j < count; ++j) {
      Loops::Unknown& unknown = unknowns_[j];
      for (std::size_t i = 0; i < count; ++i) {
        const double back = transposed ? share(i, j) : share(j, i);
        at(j, i) = (i == j ? 1 : 0) - (unknown.is_bounded ? 0 : back);
      }
      if (!unknown.is_bounded) unknown.inflow = loops_.valves[unknown.valve].surplus[lane_];
    }
    for (std::size_t k = 0; k < count; ++k) {
      at(k, k) = std::max(at(k, k), kLeastPivot);
      for (std::size_t j = k + 1; j < count; ++j) {
        const double factor = at(j, k) / at(k, k);
        if (factor == 0) continue;
        for (std::size_t i = k + 1; i < count; ++i) at(j, i) -= factor * at(k, i);
        unknowns_[j].inflow -= factor * unknowns_[k].inflow;
      }
    }
    for (std::size_t k = count; k-- > 0;) {
      for (std::size_t i = k + 1; i < count; ++i)
        unknowns_[k].inflow -= at(k, i) * unknowns_[i].inflow;
      unknowns_[k].inflow /= at(k, k);
    }
  }

  /// A valve passes nothing backwards, and no more once it has no head left to throttle. Returns
  /// whether another one met such a bound.
  bool bound_changes() {
    bool is_new = false;
    for (Loops::Unknown& unknown : unknowns_) {
      if (unknown.is_bounded) continue;
      const Switch& item = plan_.switches[loops_.valves[unknown.valve].which];
      const Branch& branch = plan_.branches[item.branch];
      const double flow = block_.flow[item.branch][lane_];
      const double drop = block_.head[branch.from][lane_] - block_.head[branch.to][lane_];
      const double bore_m = block_.parameters->diameter_m[plan_.link_of[item.branch]][lane_];
      const double open_loss =
          block_.minor_resistance[item.branch][lane_] * item.link->minor_loss * flow * flow;
      const double most =
          drop < open_loss ? 0 : std::max(flow, kUsualSpeed * units::circle_area(bore_m));
      const double change = -inflow_sign(item) * unknown.inflow;
      if (!(change < -flow - kNoFlow || change > most + kNoFlow)) continue;
      unknown.inflow = -inflow_sign(item) * std::clamp(change, -flow, most);
      unknown.is_bounded = is_new = true;
    }
    return is_new;
  }

  Block& block_;
  const Plan& plan_;
  Loops& loops_;
  std::size_t lane_;
  std::vector<Loops::Unknown>& unknowns_;
};

}  // namespace

LaneMask solve_valve_loops(Block& block, LaneMask lanes) {
  Loops& loops = block.work->loops;
  find_shares(block, lanes);
  for (Loops::Valve& valve : loops.valves)
    valve.surplus = loops.head[valve.held] * kHoldingConductance;
  clear_paths(block);
  LaneMask spent = 0;
  for_each_lane(lanes, [&](std::size_t lane) {
    if (ValveLoops(block, lane).change_flows()) spent |= lane_bit(lane);
  });
  substitute_valve_paths_forward(block);
  add_to_valve_path_balances(block, lanes);
  return spent;
}

void solve_valve_loops_transposed(Block& block, LaneMask lanes, std::span<Lanes> inflow) {
  Loops& loops = block.work->loops;
  find_shares(block, lanes);
  for (Loops::Valve& valve : loops.valves)
    valve.surplus = loops.head[valve.free] - loops.head[valve.held];
  for_each_lane(lanes, [&](std::size_t lane) { ValveLoops(block, lane).add_transposed(inflow); });
}

}  // namespace headroom::solver
