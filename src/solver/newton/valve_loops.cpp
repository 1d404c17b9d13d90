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

#include "solver/constants.hpp"
#include "solver/newton/devices.hpp"

namespace headroom::solver {
namespace {

constexpr double kLeastPivot = 1e-9;
constexpr double kUsualSpeed = 0.5;  // m/s, for the longest step from no flow

template <class Real>
class ValveLoops {
 public:
  ValveLoops(Block& block, std::size_t lane)
      : block_(block),
        plan_(*block.plan),
        work_(block.work->of<Real>()),
        lane_(lane),
        valves_(block.loops.valves),
        head_(block.loops.head) {
    valves_.clear();
    for (const Index which : plan_.pressure_valves) {
      const Switch& valve = plan_.switches[which];
      if (has_lane(block.closed[valve.branch], lane) || valves_.size() == kMostLoopValves) continue;
      if (block.positions[which][lane].state != State::kActive) continue;
      const Branch& branch = plan_.branches[valve.branch];
      const Index held = held_vertex(plan_, valve);
      const Index free = held == branch.from ? branch.to : branch.from;
      valves_.push_back({.which = which, .held = held, .free = std::min(free, plan_.columns())});
    }
    for (std::size_t i = 0; i < valves_.size(); ++i) find_shares(i);
    for (const Index column : plan_.valve_columns) head_[column] = work_.balance[column][lane];
    substitute_back();
  }

  /// Returns whether a valve is at the end of its travel.
  bool change_flows() {
    for (LoopValve& valve : valves_) valve.surplus = kHoldingConductance * head_[valve.held];
    do {
      solve(false);
    } while (bound_changes());

    clear();
    bool is_spent = false;
    for (const LoopValve& valve : valves_) {
      head_[valve.free] += valve.inflow;
      head_[valve.held] -= valve.inflow;
      is_spent = is_spent || (valve.is_bounded && valve.inflow == 0);
      // A backward flow stays on record, as it is what shuts the valve.
      if (valve.inflow == 0) continue;
      const Switch& item = plan_.switches[valve.which];
      double& flow = block_.flow[item.branch][lane_];
      flow = std::max(flow - inflow_sign(item) * valve.inflow, 0.0);
      block_.devices[valve.which].previous_flow[lane_] = flow;
    }
    substitute_forward();
    for (const Index column : plan_.valve_columns) {
      work_.balance[column][lane_] += static_cast<Real>(head_[column]);
    }
    return is_spent;
  }

  void add_transposed(std::span<Lanes> inflow) {
    for (LoopValve& valve : valves_) valve.surplus = head_[valve.free] - head_[valve.held];
    solve(true);
    for (const LoopValve& valve : valves_) {
      inflow[valve.held][lane_] += kHoldingConductance * valve.inflow;
    }
  }

 private:
  using LoopValve = Block::Loops::Valve;

  void clear() {
    for (const Index column : plan_.valve_columns) head_[column] = 0;
  }

  /// From inflows to what elimination leaves in the balances.
  void substitute_forward() {
    const Elimination& factor = plan_.elimination;
    for (const Index column : plan_.valve_columns) {
      const double inflow = head_[column];
      if (inflow == 0) continue;
      for (Index at = factor.first_entry[column]; at < factor.first_entry[column + 1]; ++at) {
        head_[factor.row[at]] += work_.entries[at][lane_] * inflow;
      }
      head_[column] = inflow * work_.inverse_pivot[column][lane_];
    }
  }

  /// And from there to heads.
  void substitute_back() {
    const Elimination& factor = plan_.elimination;
    head_[plan_.columns()] = 0;
    for (std::size_t i = plan_.valve_columns.size(); i-- > 0;) {
      const Index column = plan_.valve_columns[i];
      for (Index at = factor.first_entry[column]; at < factor.first_entry[column + 1]; ++at) {
        head_[column] += work_.entries[at][lane_] * head_[factor.row[at]];
      }
    }
  }

  double& share(std::size_t j, std::size_t i) {
    return block_.loops.shares[j * valves_.size() + i];
  }

  void find_shares(std::size_t i) {
    clear();
    head_[valves_[i].free] = 1;
    substitute_forward();
    substitute_back();
    for (std::size_t j = 0; j < valves_.size(); ++j) {
      share(j, i) = kHoldingConductance * head_[valves_[j].held];
    }
  }

  /// For the inflows that are not at a bound. No column of G sums to more than 1, so Gauss's
  /// method needs no pivoting.
  void solve(bool transposed) {
    const std::size_t count = valves_.size();
    const auto at = [&](std::size_t j, std::size_t i) -> double& {
      return block_.loops.matrix[j * count + i];
    };
    for (std::size_t j = 0; j < count; ++j) {
      LoopValve& valve = valves_[j];
      for (std::size_t i = 0; i < count; ++i) {
        const double back = transposed ? share(i, j) : share(j, i);
        at(j, i) = (i == j ? 1 : 0) - (valve.is_bounded ? 0 : back);
      }
      if (!valve.is_bounded) valve.inflow = valve.surplus;
    }
    for (std::size_t k = 0; k < count; ++k) {
      at(k, k) = std::max(at(k, k), kLeastPivot);
      for (std::size_t j = k + 1; j < count; ++j) {
        const double factor = at(j, k) / at(k, k);
        if (factor == 0) continue;
        for (std::size_t i = k + 1; i < count; ++i) at(j, i) -= factor * at(k, i);
        valves_[j].inflow -= factor * valves_[k].inflow;
      }
    }
    for (std::size_t k = count; k-- > 0;) {
      for (std::size_t i = k + 1; i < count; ++i) valves_[k].inflow -= at(k, i) * valves_[i].inflow;
      valves_[k].inflow /= at(k, k);
    }
  }

  /// A valve passes nothing backwards, and no more once it has no head left to throttle. Returns
  /// whether another one met such a bound.
  bool bound_changes() {
    bool is_new = false;
    for (LoopValve& valve : valves_) {
      if (valve.is_bounded) continue;
      const Switch& item = plan_.switches[valve.which];
      const Branch& branch = plan_.branches[item.branch];
      const double flow = block_.flow[item.branch][lane_];
      const double drop = block_.head[branch.from][lane_] - block_.head[branch.to][lane_];
      const double bore_m = block_.parameters->diameter_m[plan_.link_of[item.branch]][lane_];
      const double open_loss =
          block_.minor_resistance[item.branch][lane_] * item.link->minor_loss * flow * flow;
      const double most =
          drop < open_loss ? 0 : std::max(flow, kUsualSpeed * units::circle_area(bore_m));
      const double change = -inflow_sign(item) * valve.inflow;
      if (!(change < -flow - kNoFlow || change > most + kNoFlow)) continue;
      valve.inflow = -inflow_sign(item) * std::clamp(change, -flow, most);
      valve.is_bounded = is_new = true;
    }
    return is_new;
  }

  Block& block_;
  const Plan& plan_;
  Workspace<Real>& work_;
  std::size_t lane_;
  std::vector<LoopValve>& valves_;
  std::vector<double>& head_;
};

}  // namespace

LaneMask solve_valve_loops(Block& block, LaneMask lanes) {
  LaneMask spent = 0;
  for_each_lane(lanes, [&](std::size_t lane) {
    const bool is_spent = block.precision == Precision::kSingle
                              ? ValveLoops<float>(block, lane).change_flows()
                              : ValveLoops<double>(block, lane).change_flows();
    if (is_spent) spent |= lane_bit(lane);
  });
  return spent;
}

void solve_valve_loops_transposed(Block& block, LaneMask lanes, std::span<Lanes> inflow) {
  for_each_lane(lanes,
                [&](std::size_t lane) { ValveLoops<double>(block, lane).add_transposed(inflow); });
}

}  // namespace headroom::solver
