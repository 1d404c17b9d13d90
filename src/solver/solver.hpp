#pragma once

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "core/lanes.hpp"
#include "headloss/law.hpp"
#include "network/network.hpp"

namespace headroom::solver {

using network::Index;
using network::Seconds;

/// What all samples of a network share: the matrix ordering, the elimination schedule and the
/// curves. Immutable, so threads share it.
class Plan;
std::shared_ptr<const Plan> make_plan(std::shared_ptr<const network::Network> network);

/// A fixed draw of water at one junction in each lane, such as a fire flow. It does not depend on
/// pressure or on any pattern or factor.
struct ExtraDemand {
  LaneMask lanes = 0;
  std::array<Index, kLanes> node{};
  Lanes flow_m3_s{};
  std::array<Seconds, kLanes> start_s{};
  std::array<Seconds, kLanes> end_s{};  ///< it runs while start <= time < end
};

/// What differs between samples. Rows are in the order of the network's nodes and links. The solver
/// never changes them, so a caller writes only the rows that vary.
struct Parameters {
  /// The network's own values in every lane.
  explicit Parameters(const network::Network& network);

  headloss::Law law;
  Lanes viscosity_m2_s;
  Lanes required_pressure_m;        ///< from which a demand that depends on pressure is met in full
  std::vector<Lanes> diameter_m;    ///< [link]
  std::vector<Lanes> roughness;     ///< [link], of the kind that `law` takes
  std::vector<Lanes> speed_factor;  ///< [link]; multiplies whatever speed a pump is set to
  std::vector<LaneMask> out_of_service;  ///< [link]; closed, whatever the controls say
  std::vector<Lanes> demand_factor;   ///< [node]; multiplies the model's demand, patterns and all
  std::vector<Lanes> source_level_m;  ///< [node]: a reservoir's head, a tank's initial level
  std::vector<ExtraDemand> extra_demands;
  /// A promise that `diameter_m` is the network's own in every lane, which saves reading it.
  bool has_own_diameters = false;
};

/// The solution of a block at one instant in each lane. It is valid until the next solve.
struct Solution {
  LaneMask solved = 0;  ///< the lanes that converged; the other lanes' values mean nothing
  std::array<Seconds, kLanes> time_s{};
  std::array<Seconds, kLanes> lasts_s{};  ///< until the lane's next step; 0 for its last
  std::span<const Lanes> head_m;          ///< [node]; NaN where cut off from every source
  std::span<const Lanes> flow_m3_s;       ///< [link]; 0 where closed
  std::span<const LaneMask> closed;       ///< [link]
  Lanes demand_required_m3_s{};           ///< consumers' positive demands, summed
  Lanes demand_delivered_m3_s{};          ///< less than that if cut off or pressure-driven
  int iterations = 0;                     ///< of Newton's method, in the slowest lane

  std::span<const LaneMask> empty;  ///< [node]: a tank at its least level, which supplies nothing
  std::span<const LaneMask> full;   ///< [node]: a tank at its greatest level

  /// A zone is short of supply if flow-control valves let in less than it draws. Its junctions
  /// share what comes, and have no head.
  LaneMask any_short_of_supply = 0;
  std::span<const LaneMask> short_of_supply;  ///< [node]
  std::span<const LaneMask> caps_supply;      ///< [link]: those valves
  /// A sustaining valve that is a zone's only feed stays open, though its setting is not kept.
  LaneMask any_cannot_hold = 0;
  std::span<const LaneMask> cannot_hold;  ///< [link]

  /// The lanes that have failed to converge, now or earlier in the run. Their `time_s` says when.
  LaneMask unsolved = 0;
  std::span<const LaneMask> kept_changing;  ///< [link]: its state would not settle in such a lane

  /// Where tanks are so close that they level out within the step, the volumes move by the step's
  /// mean flows, and not by those of its first instant.
  LaneMask averaged = 0;
  std::span<const Lanes> mean_flow_m3_s;  ///< [link], in those lanes
};

/// Flows and link states from which Newton's method starts. It is the same for every block, so that
/// no result depends on the order of work.
class Start;

struct Request {
  LaneMask lanes = kAllLanes;
  double accuracy = 1e-5;        ///< relative flow change
  const Start* start = nullptr;  ///< null starts as EPANET does
  /// A promise that the law, viscosity, diameters and roughness are those of this solver's last
  /// request, which saves working out the pipes' resistances again.
  bool same_pipes = false;
  /// A promise that the last call was solve(), and that only the demands have changed since. Each
  /// lane then goes on from its last solution, and `start` is not used.
  bool resume = false;
};

struct Block;

/// The working memory of one thread. Each array is allocated once, some at their first use.
class Solver {
 public:
  explicit Solver(std::shared_ptr<const Plan> plan);
  ~Solver();
  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;

  /// The first instant.
  const Solution& solve(const Parameters& parameters, const Request& request);

  /// An extended run from time 0, each lane on its own clock. `observe` is called after each round
  /// of steps, with `solved` naming the lanes that took one. Returns the lanes that reached the
  /// end. A long run can be ended through core/interruption.hpp.
  LaneMask simulate(const Parameters& parameters, const Request& request, Seconds duration_s,
                    const std::function<void(const Solution&)>& observe);

  /// The last instant that was solved or tried.
  [[nodiscard]] const Solution& solution() const;

  /// What the model, its controls and its rules had told each pump, valve and operated pipe at the
  /// last instant of solve() or simulate(): a setting, or else open or closed. A link that shut by
  /// itself, as at a full tank, has been told no such thing. Not for use within `observe`.
  [[nodiscard]] std::vector<network::Action> commanded_states(std::size_t lane) const;

  /// A start made from the last solution in `lane`.
  [[nodiscard]] std::shared_ptr<const Start> make_start(std::size_t lane) const;

  /// All that leaves the network at a node in the last solution: demand, emitter and leakage, or
  /// the net inflow of a tank or reservoir. The solve's Parameters must still exist.
  void node_outflows(std::span<Lanes> outflow_m3_s) const;

  /// After solve(): the derivatives of the head at one node in each lane with respect to each
  /// link's Parameters::roughness and each node's demand in m³/s, from one adjoint solve. They
  /// are zero in a lane whose node is cut off.
  void head_gradient(const Parameters& parameters, const std::array<Index, kLanes>& node,
                     std::span<Lanes> by_roughness, std::span<Lanes> by_demand);

 private:
  std::unique_ptr<Block> block_;
};

}  // namespace headroom::solver
