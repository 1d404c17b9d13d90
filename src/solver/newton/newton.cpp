// A lane is solved when its step has converged and no link changes its state.
//
// All lanes start together and a lane that is done no longer moves, so none depends on another.
#include "solver/newton/newton.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

#include "solver/exchange.hpp"
#include "solver/newton/cut_off.hpp"
#include "solver/newton/dropped_zones.hpp"
#include "solver/newton/reopening.hpp"
#include "solver/newton/short_supply.hpp"
#include "solver/newton/status.hpp"
#include "solver/newton/step.hpp"
#include "solver/newton/surplus.hpp"
#include "solver/operation/controls.hpp"

namespace headroom::solver {
namespace {

/// Links' states are decided by small differences, so where there are any, no looser accuracy is
/// used.
constexpr double kLoosestWithStates = 1e-4;

// A lane that is slow to converge is most likely going round a cycle of states or of steps. So it
// first stops lagging its valves' flows, then checks its valves only once the flows have settled,
// then changes one link at a time, and then shortens some of its steps.
constexpr int kMostLaggedSteps = 3;
constexpr int kExactFrom = 10;
constexpr int kPatientFrom = 25;
constexpr int kSinglyFrom = 60;
constexpr int kDampedFrom = 100;
constexpr int kWatchedFrom = 300;
constexpr int kMostIterations = 400;
/// Some sets of states have no solution, so patience has an end.
constexpr int kLongestWait = 20;
constexpr int kMostReopenings = 4;
constexpr int kMostRounds = 40;

/// While it lives, results too small for a normal number are zero. Fill between closed links and
/// held heads makes them in single precision, and some processors take a hundred times as long.
class FlushToZero {
 public:
#ifdef __SSE2__
  FlushToZero() : before_(_mm_getcsr()) { _mm_setcsr(before_ | _MM_FLUSH_ZERO_ON); }
  ~FlushToZero() { _mm_setcsr(before_); }
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;

 private:
  unsigned before_;
#endif
};

/// When each lane's links were last checked.
class Checks {
 public:
  Checks() { checked_[0] = kAllLanes; }

  void note(int iteration, LaneMask lanes) { checked_[iteration] = lanes; }
  /// The lanes whose last check is at least `wait` iterations before this one.
  [[nodiscard]] LaneMask waiting(int iteration, int wait) const {
    if (wait > iteration) return 0;
    LaneMask lanes = kAllLanes;
    for (int since = 1; since < wait; ++since) lanes &= ~checked_[iteration - since];
    return lanes;
  }

 private:
  std::array<LaneMask, kMostIterations + 1> checked_;
};

/// The step back from a wild head would be rounded coarsely enough to reverse a valve's flow. The
/// next heads do not depend on these, so any modest value serves.
void forget_wild_heads(Block& block, LaneMask lanes) {
  for_each_lane(lanes, [&](std::size_t lane) {
    for (Index vertex = 0; vertex < block.plan->first_tank_column; ++vertex) {
      if (std::abs(block.head[vertex][lane]) > kWildHead) block.head[vertex][lane] = 0;
    }
  });
}

/// The `careful` lanes are patient from the start, and judge their other links only once their
/// valves are at rest.
LaneMask iterate(Block& block, LaneMask lanes, double accuracy, LaneMask careful) {
  const network::Options& options = block.plan->network->options;
  Checks checks;
  std::array<LaneMask, kMostLaggedSteps> unsettled{};  // in each of the last steps
  LaneMask solved = 0;
  LaneMask exact = careful;
  LaneMask was_spent = 0;
  const Precision precision = block.precision;
  for (int iteration = 1; lanes != 0 && iteration <= kMostIterations; ++iteration) {
    const bool damped = iteration >= kDampedFrom && iteration % 3 == 0;
    if (iteration == kExactFrom) exact = kAllLanes;
    // A flow that is forced through closed links turns the least rounding into metres of head.
    if (iteration == kPatientFrom) use_precision(block, Precision::kDouble);
    if (iteration == kWatchedFrom) block.noted |= block.watched = lanes;
    const StepOutcome step = newton_step(block, lanes, accuracy, exact, damped ? 0.5 : 1);
    ++block.solution.iterations;
    lanes &= ~step.broken;
    const LaneMask converged = damped ? 0 : step.converged & lanes;

    const bool is_patient = iteration >= kPatientFrom;
    LaneMask valves_due = converged | (step.spent & was_spent & lanes);
    was_spent = step.spent;
    LaneMask links_due = converged;
    const LaneMask going = lanes & ~converged;
    unsettled[iteration % kMostLaggedSteps] = step.unsettled & going;
    exact |= std::reduce(unsettled.begin(), unsettled.end(), going, std::bit_and{});
    const LaneMask patient = is_patient ? going : going & careful;
    valves_due |= (patient & step.still) | (going & ~patient & step.calm);
    if (iteration <= options.status_check_until && options.status_check_every > 0) {
      links_due |= going & ~careful & checks.waiting(iteration, options.status_check_every);
    }
    if (is_patient) {
      const LaneMask overdue = going & ~links_due & checks.waiting(iteration, kLongestWait);
      links_due |= overdue;
      valves_due |= overdue;
    }
    checks.note(iteration, links_due);

    LaneMask changed = 0;
    if (iteration < kSinglyFrom) {
      changed = check_pressure_valves(block, valves_due);
      changed |= check_links(block, links_due & ~(careful & changed));
    } else {
      changed = change_one_link(block, valves_due | links_due, iteration);
    }
    if (!block.is_trial) {
      const LaneMask told =
          apply_pressure_controls(block, is_patient ? converged & ~changed : converged);
      lift_rations(block, told);
      changed |= told;
    }
    forget_wild_heads(block, changed & step.starved);
    solved |= converged & ~changed;
    lanes &= ~solved;
  }
  block.watched = 0;
  if (block.precision != precision) use_precision(block, precision);
  return solved;
}

}  // namespace

void forget_changes(Block& block, LaneMask lanes) {
  if ((block.noted & lanes) == 0) return;
  block.noted &= ~lanes;
  for (LaneMask& changed : block.link_kept_changing) changed &= ~lanes;
}

LaneMask solve_core(Block& block, LaneMask lanes, double accuracy) {
  [[maybe_unused]] const FlushToZero flushing;
  const Plan& plan = *block.plan;
  if (!plan.switches.empty()) accuracy = std::min(accuracy, kLoosestWithStates);
  LaneMask solved = 0;
  LaneMask reopened = 0;
  LaneMask careful = 0;
  for (int round = 0; lanes != 0 && round < kMostRounds; ++round) {
    LaneMask settled = iterate(block, lanes, accuracy, careful);
    find_cut_off(block);
    // Each remedy is for the lanes that needed none of those before it.
    lanes = 0;
    const auto solve_again = [&](LaneMask changed) {
      lanes |= changed;
      settled &= ~changed;
    };
    if (const LaneMask dry = settled & block.lanes_with_cut_off;
        dry != 0 && round < kMostReopenings) {
      // A way in that has shut again was most likely judged on flows that had not settled.
      const LaneMask opened = open_into_idle_zones(block, dry);
      careful |= opened & reopened;
      reopened |= opened;
      solve_again(opened);
    }
    solve_again(open_sole_feeds(block, settled));
    if (const LaneMask dry = settled & block.lanes_with_cut_off; dry != 0) {
      solve_again(spill_surplus(block, dry));
    }
    if (const LaneMask dry = settled & block.lanes_with_cut_off; dry != 0) {
      solve_again(drop_cut_off_zones(block, dry));
    }
    solve_again(ration_short_zones(block, settled));
    forget_wild_heads(block, lanes);
    solved |= settled;
  }
  forget_changes(block, solved);
  return solved;
}

}  // namespace headroom::solver
