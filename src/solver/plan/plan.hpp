#pragma once

#include <algorithm>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

#include "core/lanes.hpp"
#include "core/prefetch.hpp"
#include "network/network.hpp"
#include "solver/plan/close_tanks.hpp"
#include "solver/plan/curves.hpp"
#include "solver/plan/elimination.hpp"
#include "solver/plan/outlets.hpp"
#include "solver/plan/topology.hpp"
#include "solver/positions.hpp"

namespace headroom::solver {

inline constexpr Index kNone = std::numeric_limits<Index>::max();

/// A link or an outlet, between two vertices.
struct Branch {
  Index from = 0;
  Index to = 0;
  Index root = 0;   ///< stands for `from` in the matrix: the start of a leader's chain
  Index entry = 0;  ///< of the matrix
};

/// A link whose state can change: a pump, a valve, or a pipe with a check valve, tank or control.
struct Switch {
  const network::Link* link = nullptr;
  Index branch = 0;
  Index from_tank = kNone;
  Index to_tank = kNone;
  bool cannot_regulate = false;
  PumpCurve pump;

  [[nodiscard]] bool is_pressure_valve() const {
    return link->kind == network::LinkKind::kPrv || link->kind == network::LinkKind::kPsv;
  }
  /// The state that it takes when it is put in `state`.
  [[nodiscard]] State nearest_to(State state) const {
    return state == State::kActive && cannot_regulate ? State::kUnable : state;
  }
  /// A PRV or PSV that is fixed open, and so has no setting, lets water go either way.
  [[nodiscard]] bool is_one_way(bool has_setting) const {
    return link->check_valve || link->kind == network::LinkKind::kPump ||
           (has_setting && is_pressure_valve());
  }
};

/// A tank whose level moves.
struct Storage {
  const network::Tank* tank = nullptr;
  Index node = 0;
  Index vertex = 0;
  double floor_m = 0;
  double min_volume_m3 = 0;
  double max_volume_m3 = 0;
  bool has_twin = false;  ///< it is close to another tank
};

/// A control that watches a tank or the time.
struct StepControl {
  const network::Control* control = nullptr;
  Index which = 0;  ///< the switch
  Position wanted;
  Index tank = kNone;    ///< if its level moves
  double volume_m3 = 0;  ///< of that tank, at the control's level
};

struct DemandTerm {
  double base_m3_s = 0;
  Index pattern = 0;  ///< a position in Plan::demand_patterns
};

/// The solver renumbers the network, so that each of its passes runs through memory in order.
///
/// The last pipe of a chain is its leader, and stands for all of it in the matrix. The others are
/// followers: they hang from the chain's start like twigs, and carry the leader's flow as well as
/// the demand beyond them.
///
/// Nodes become vertices: the junctions of the core in their order of elimination, then the close
/// tanks, which are the matrix's last columns, then the other fixed heads, then a datum at zero
/// head, then the far end of each twig and follower.
///
/// Links become branches: the twigs, the followers, the leaders by their lower vertex, then pumps
/// and valves. The outlets follow, as branches to the datum.
class Plan {
 public:
  explicit Plan(std::shared_ptr<const network::Network> model);

  [[nodiscard]] Index columns() const { return elimination.columns; }
  /// The twig or follower that ends at a vertex past the datum.
  [[nodiscard]] Index feeder(Index vertex) const { return vertex - datum - 1; }
  /// The first follower of a leader, and so the end of those of the leader before.
  [[nodiscard]] Index followers_of(Index pipe) const {
    return followers_from[pipe - first_core_pipe];
  }
  [[nodiscard]] Index branch_count() const { return static_cast<Index>(branches.size()); }

  [[nodiscard]] bool outgrows_cache() const { return branches.size() > kElementsInCache; }

  [[nodiscard]] bool is_demand_outlet(Index branch) const {
    return branch >= first_outlet && outlets[branch - first_outlet].is_demand;
  }
  /// The branches of a node's outlets: the first, and one past the last.
  [[nodiscard]] std::pair<Index, Index> outlets_at(Index node) const;
  /// Those among the branches from `begin` to `end`.
  [[nodiscard]] std::span<const Index> pipes_with_minor_loss(Index begin, Index end) const {
    return {minor_loss_pipes.data() + minor_losses_before[begin],
            minor_loss_pipes.data() + minor_losses_before[end]};
  }

  std::shared_ptr<const network::Network> network;
  Adjacency adjacency;
  Elimination elimination;

  Index first_tank_column = 0;
  Index datum = 0;
  std::vector<Index> vertex_of;  ///< [node]
  std::vector<Index> node_of;    ///< [vertex]; kNone for the datum

  Index first_follower = 0;
  Index first_core_pipe = 0;  ///< the first leader
  Index first_device = 0;
  Index first_outlet = 0;
  std::vector<Branch> branches;
  std::vector<Index> branch_of;         ///< [link]
  std::vector<Index> link_of;           ///< [branch], short of the outlets
  std::vector<double> direction;        ///< [branch]: -1 for a pipe that is drawn the other way
  std::vector<double> length_m;         ///< [branch]
  std::vector<double> diameter_m;       ///< [branch]
  std::vector<LaneMask> always_closed;  ///< [branch]
  std::vector<Index> leader;            ///< [branch], short of the leaders; kNone for a twig
  std::vector<Index> followers_from;    ///< [branch − first_core_pipe], and one past the leaders
  std::vector<float> link_count;        ///< [branch]: the links that it stands for
  std::vector<Index> last_followers;    ///< of each chain that has any: the one at its root
  std::vector<Index> minor_loss_pipes;  ///< branches, in rising order
  std::vector<Index> minor_losses_before;  ///< [branch], to the first device: how many of those

  /// [branch − first_device]: h″ Q / h′ at most, or 0 for those whose laws have corners.
  std::vector<double> device_bend;

  std::vector<Outlet> outlets;
  std::vector<Switch> switches;          ///< pumps and valves first, in the order of their branches
  std::vector<Index> switch_of;          ///< [link], or kNone
  std::vector<Index> pumps;              ///< switches
  std::vector<Index> pressure_valves;    ///< switches: PRVs and PSVs
  std::vector<Index> sustaining_valves;  ///< switches: PSVs
  std::vector<Index> flow_valves;        ///< switches: FCVs
  /// The columns at the ends of PRVs and PSVs, and all that their elimination touches.
  std::vector<Index> valve_columns;
  std::vector<Index> self_acting;  ///< switches: pumps, FCVs, check valves and the links of tanks
  std::vector<Index> patterned_pumps;                      ///< switches
  std::vector<const network::Control*> pressure_controls;  ///< those that watch a junction
  std::vector<StepControl> step_controls;                  ///< in the model's order
  std::vector<StepControl> dated_controls;      ///< those that act at one time, by that time
  std::vector<StepControl> repeating_controls;  ///< the others
  std::vector<Index> sources;                   ///< nodes
  std::vector<Storage> tanks;
  std::vector<Index> tank_of;          ///< [node], or kNone
  std::vector<Index> close_tanks;      ///< tanks, in the order of their columns
  bool watches_system_demand = false;  ///< a rule does

  std::vector<std::optional<Index>> demand_patterns;  ///< those in use
  std::vector<DemandTerm> demand_terms;
  std::vector<Index> first_demand_term;  ///< [vertex], and one past the end

 private:
  void number_core(const Topology& topology, std::span<const CloseTank> close);
  void add_vertex(Index node);
  void number_branches(Topology& topology);
  void list_sources(std::span<const CloseTank> close);
  void list_switches(const Topology& topology);
  void list_bends();
  void list_valve_columns();
  void list_controls();
  void list_demands();
};

/// Whether a node has an emitter or a leak.
bool leaks(const Plan& plan, Index node);

}  // namespace headroom::solver
