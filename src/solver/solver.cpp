#include "solver/solver.hpp"

#include <algorithm>
#include <utility>

#include "core/interruption.hpp"
#include "core/lane_math.hpp"
#include "core/stopwatch.hpp"
#include "solver/adjoint.hpp"
#include "solver/block.hpp"
#include "solver/exchange.hpp"
#include "solver/newton/cut_off.hpp"
#include "solver/newton/dropped_zones.hpp"
#include "solver/newton/newton.hpp"
#include "solver/newton/reopening.hpp"
#include "solver/newton/short_supply.hpp"
#include "solver/newton/start.hpp"
#include "solver/operation/clock.hpp"
#include "solver/operation/controls.hpp"
#include "solver/operation/step_controls.hpp"
#include "solver/operation/tanks.hpp"
#include "solver/outflow.hpp"
#include "solver/publish.hpp"

namespace headroom::solver {
namespace {

/// Single precision must leave its rounding well below the accuracy.
Precision precision_for(double accuracy) {
  constexpr double kTightestSingle = 5e-6;
  return accuracy >= kTightestSingle ? Precision::kSingle : Precision::kDouble;
}

/// Everything that is given at each lane's time.
void set_conditions(Block& block, LaneMask lanes) {
  block.solution.time_s = block.time_s;
  block.solution.lasts_s = {};
  block.solution.averaged = 0;
  if (block.has_dropped) reset_closures(block);
  reset_short_supply(block);
  mark_tank_limits(block);
  apply_patterns(block, lanes);
  apply_step_controls(block, lanes);
  load_demands(block);
}

void finish_instant(Block& block, LaneMask tried, LaneMask solved) {
  solved &= ~publish(block, solved);
  block.solution.solved = solved;
  block.solution.unsolved |= tried & ~solved;
}

/// A start that is far from the answer can mislead, and a float can overflow. So a lane that fails
/// gets a cold start, in double precision.
LaneMask solve_or_restart(Block& block, LaneMask lanes, double accuracy) {
  const LaneMask solved = solve_core(block, lanes, accuracy);
  const LaneMask failed = lanes & ~solved;
  if (failed == 0) return solved;
  release_links(block, failed);
  start_cold(block, failed);
  const Precision precision = block.precision;
  use_precision(block, Precision::kDouble);
  const LaneMask rescued = solve_core(block, failed, accuracy);
  use_precision(block, precision);
  return solved | rescued;
}

/// Asks, every few milliseconds, whether an extended run should end.
class StopPoller {
 public:
  explicit StopPoller(const Plan& plan)
      : steps_between_(kWorkBetweenAsks / (plan.branch_count() + kWorkOfAStep)) {}

  void count_step(const Block& block, LaneMask running, Seconds duration_s) {
    if (++steps_ <= steps_between_) return;
    steps_ = 0;
    const Interruption::Question* const is_wanted = Interruption::current();
    if (is_wanted == nullptr) return;
    Seconds reached_s = duration_s;
    for_each_lane(running,
                  [&](std::size_t lane) { reached_s = std::min(reached_s, block.time_s[lane]); });
    const double spent_s = clock_.seconds();
    const double whole_s =
        spent_s * static_cast<double>(duration_s) / static_cast<double>(reached_s);
    // A run that is nearly over is finished, so that its caller can stop in good order.
    const bool is_long = spent_s > kTimeForAPace && whole_s - spent_s > kBearableWait;
    if ((is_long || is_wanted->at_once) && (*is_wanted)()) throw Interrupted(whole_s);
  }

 private:
  static constexpr Index kWorkBetweenAsks = 20'000;  // in branches solved
  static constexpr Index kWorkOfAStep = 20;
  static constexpr double kTimeForAPace = 0.5;  // s
  static constexpr double kBearableWait = 1.5;  // s

  Index steps_between_;
  Index steps_ = 0;
  Stopwatch clock_;
};

}  // namespace

Parameters::Parameters(const network::Network& network)
    : law(network.options.law),
      viscosity_m2_s(Lanes::all(network.options.viscosity_m2_s)),
      required_pressure_m(Lanes::all(network.options.required_pressure_m)),
      speed_factor(network.links.size(), Lanes::all(1)),
      out_of_service(network.links.size()),
      demand_factor(network.nodes.size(), Lanes::all(1)) {
  diameter_m.reserve(network.links.size());
  roughness.reserve(network.links.size());
  source_level_m.reserve(network.nodes.size());
  for (const network::Link& link : network.links) {
    diameter_m.push_back(Lanes::all(link.diameter_m));
    roughness.push_back(Lanes::all(link.roughness));
  }
  for (const network::Node& node : network.nodes) {
    const bool is_tank = node.kind == network::NodeKind::kTank;
    source_level_m.push_back(Lanes::all(is_tank ? node.tank.initial_level_m : node.elevation_m));
  }
}

Solver::Solver(std::shared_ptr<const Plan> plan)
    : block_(std::make_unique<Block>(std::move(plan))) {}

Solver::~Solver() = default;

const Solution& Solver::solve(const Parameters& parameters, const Request& request) {
  Block& block = *block_;
  block.parameters = &parameters;
  block.time_s = {};
  block.solution.iterations = 0;
  block.solution.unsolved = 0;
  forget_changes(block, kAllLanes);
  const LaneMask lanes = request.lanes;
  if (request.resume) {
    undo_pressure_controls(block);
    set_conditions(block, lanes);
    finish_instant(block, lanes, solve_or_restart(block, lanes, request.accuracy));
    return block.solution;
  }
  if (!request.same_pipes) load_resistances(block);
  use_precision(block, precision_for(request.accuracy));
  reset_tanks(block);
  reset_positions(block);
  load_outages(block);
  reset_closures(block);
  set_conditions(block, lanes);
  if (request.start != nullptr) {
    request.start->apply(block);
  } else {
    start_cold(block, kAllLanes);
  }
  finish_instant(block, lanes, solve_or_restart(block, lanes, request.accuracy));
  return block.solution;
}

LaneMask Solver::simulate(const Parameters& parameters, const Request& request, Seconds duration_s,
                          const std::function<void(const Solution&)>& observe) {
  Block& block = *block_;
  const Plan& plan = *block.plan;
  Solution& solution = block.solution;
  LaneMask finished = 0;
  solve(parameters, request);
  StopPoller poller(plan);
  while (solution.solved != 0) {
    finished |= solution.solved &
                lanes_where([&](Seconds time_s) { return time_s >= duration_s; }, block.time_s);
    advance(block, solution.solved & ~finished, duration_s, request.accuracy);
    observe(solution);

    const LaneMask running = solution.solved & ~finished;
    if (running == 0) break;
    poller.count_step(block, running, duration_s);
    solution.iterations = 0;
    set_conditions(block, running);
    finish_instant(block, running, solve_or_restart(block, running, request.accuracy));
  }
  return finished;
}

const Solution& Solver::solution() const { return block_->solution; }

std::vector<network::Action> Solver::commanded_states(std::size_t lane) const {
  std::vector<network::Action> actions;
  actions.reserve(block_->positions.size());
  for (Index which = 0; which < block_->positions.size(); ++which) {
    actions.push_back(last_command(*block_, which, lane));
  }
  return actions;
}

std::shared_ptr<const Start> Solver::make_start(std::size_t lane) const {
  return std::make_shared<const Start>(*block_, lane);
}

void Solver::node_outflows(std::span<Lanes> outflow_m3_s) const {
  for (Index node = 0; node < outflow_m3_s.size(); ++node) {
    outflow_m3_s[node] = node_outflow(*block_, node);
  }
}

void Solver::head_gradient(const Parameters& parameters, const std::array<Index, kLanes>& node,
                           std::span<Lanes> by_roughness, std::span<Lanes> by_demand) {
  block_->parameters = &parameters;
  find_head_gradient(*block_, node, by_roughness, by_demand);
}

}  // namespace headroom::solver
