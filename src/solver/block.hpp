#pragma once

#include <array>
#include <memory>
#include <vector>

#include "solver/plan/disjoint_sets.hpp"
#include "solver/plan/plan.hpp"
#include "solver/positions.hpp"
#include "solver/solver.hpp"
#include "solver/workspace.hpp"

namespace headroom::solver {

/// Pipes that go through the friction kernels at once: few enough to stay in the first-level cache.
inline constexpr Index kStrip = 32;

/// How many rows ahead a pass over a large network asks for its memory.
inline constexpr std::size_t kAhead = 16;

/// A conductance, in m²/s, so great that no flow moves a tank's head by its last bit.
inline constexpr double kFixedStorage = 1e30;

/// The state of a block of samples, numbered as in Plan.
struct Block {
  explicit Block(std::shared_ptr<const Plan> shared_plan);

  /// The only ways to change a switch, since `closed` must follow.
  void set_positions(Index which, LaneMask lanes, Position position);
  void set_position(Index which, std::size_t lane, Position position) {
    set_positions(which, lane_bit(lane), position);
  }
  void set_state(Index which, LaneMask lanes, State state);
  /// If not, a switch is closed whatever it is told, and telling it changes nothing.
  [[nodiscard]] bool is_available(Index which, std::size_t lane) const {
    return !has_lane(unavailable[plan->switches[which].branch], lane);
  }

  std::shared_ptr<const Plan> plan;
  const Parameters* parameters = nullptr;  ///< of the last request
  headloss::Law law = headloss::Law::kHazenWilliams;
  Precision precision = Precision::kDouble;  ///< set by use_precision()
  std::shared_ptr<Workspaces> work;

  // [branch]
  std::vector<Lanes> minor_resistance;  ///< for a pipe, loss / Q²; for a valve, the same at K = 1
  std::vector<Lanes> flow;              ///< for a follower, without its leader's
  std::vector<LaneMask> unavailable;    ///< closed for good, out of service, or at no speed
  std::vector<LaneMask> blocked;        ///< unavailable, or in a zone whose demand was dropped
  std::vector<LaneMask> closed;         ///< blocked, or shut

  Lanes twig_flow{};      ///< Σ|Q| in the twigs
  LaneMask guessing = 0;  ///< lanes that have yet to take their first step from a cold start

  /// A pump, a valve or an outlet in a step.
  struct Device {
    Lanes previous_flow;
    Lanes loss;
    Lanes slope;
    Lanes conductance;
    Lanes residual;
    LaneMask holding;  ///< the lanes in which a PRV or PSV holds a head
  };
  std::vector<Device> devices;       ///< [branch − first_device]
  std::vector<Lanes> speed_factor;   ///< [switch], for pumps
  std::vector<Positions> positions;  ///< [switch]

  // [vertex]; the last three only up to the datum
  std::vector<Lanes> demand;  ///< of consumers
  std::vector<LaneMask> cut_off;
  std::vector<LaneMask> held;     ///< by a PRV or PSV; zero between steps
  std::vector<LaneMask> dropped;  ///< cut off, and taken out of the equations
  std::vector<Lanes> head;
  std::vector<Lanes> load;  ///< fixed outflows, those of the vertex's twigs included
  std::vector<Lanes> step;  ///< in head

  std::array<Seconds, kLanes> time_s{};  ///< runs ahead of the solution's between steps
  std::vector<Lanes> pattern_factors;    ///< [Plan::demand_patterns]
  std::vector<Lanes> tank_volume;        ///< [tank]
  std::vector<Lanes> tank_inflow;        ///< [tank]
  std::vector<Lanes> tank_head;          ///< [tank]
  /// [tank]: the volume by which a tank that counts as full or empty is not exactly so. It is
  /// added back when the level next moves, so that no water is made or lost.
  std::vector<Lanes> tank_remainder;
  /// [i]: the lanes whose last i + 1 steps were all cut very short by a tank.
  std::array<LaneMask, 4> chattered{};
  Lanes system_demand{};  ///< as rules see it

  // Of Plan::close_tanks; see operation/levelling.cpp.
  std::vector<Lanes> tank_conductance;  ///< [entry of their columns]
  std::vector<Lanes> tank_storage;      ///< what ties the head to `tank_head`
  std::vector<Lanes> tank_area;         ///< at the present level
  std::vector<Lanes> tank_rise;         ///< by Euler's method
  std::vector<Lanes> tank_reaction;     ///< the change in inflow that those rises bring
  /// A second block for trials, made when it is first needed. It is no part of a copy.
  struct Spare {
    Spare() = default;
    Spare(const Spare&) {}
    // NOLINTNEXTLINE(bugprone-unhandled-self-assignment)
    Spare& operator=(const Spare&) { return *this; }
    ~Spare() = default;
    std::unique_ptr<Block> block;
  };
  Spare spare;
  bool is_trial = false;  ///< so no control acts

  std::vector<Index> flooded;            ///< nodes; see newton/passage.hpp
  std::vector<std::uint8_t> is_flooded;  ///< [node]
  std::vector<Lanes> supplied_share;     ///< [node], where it is short of supply
  std::vector<LaneMask> sole_feeds;      ///< [switch]: a PSV that is kept open for this instant
  LaneMask watched = 0;  ///< lanes about to be given up, whose changes of state are noted
  LaneMask noted = 0;    ///< lanes that have such notes

  // The search for cut-off vertices; see newton/cut_off.cpp.
  DisjointSets zones;
  std::vector<LaneMask> out_of_service;  ///< [link], as last loaded
  std::vector<Index> zone_roots;
  std::vector<Index> gates;            ///< branches
  std::vector<LaneMask> zone_cut_off;  ///< [vertex], at the roots
  std::vector<Index> cut_off_vertices;
  LaneMask lanes_with_cut_off = 0;  ///< other than on twigs
  bool zones_are_new = false;
  bool has_dropped = false;

  /// The winning action on each switch while the rules are checked, and those that have one.
  struct Verdict {
    const network::Action* action = nullptr;
    double priority = 0;
  };
  std::vector<Verdict> verdicts;
  std::vector<Index> ruled_switches;

  /// In the network's order.
  std::vector<Lanes> node_head;
  std::vector<Lanes> link_flow;
  std::vector<Lanes> mean_link_flow;
  std::vector<LaneMask> link_closed;
  std::vector<LaneMask> node_empty;
  std::vector<LaneMask> node_full;
  std::vector<LaneMask> node_spills;  ///< a full tank that takes water all the same
  std::vector<LaneMask> node_short;
  std::vector<LaneMask> link_caps_supply;
  std::vector<LaneMask> link_cannot_hold;
  std::vector<LaneMask> link_kept_changing;
  Solution solution;
};

}  // namespace headroom::solver
