#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/single_lanes.hpp"
#include "headloss/friction.hpp"
#include "solver/plan/plan.hpp"

namespace headroom::solver {

/// Of the pipes' losses and of the matrix. Heads and flows are always in double precision.
enum class Precision : std::uint8_t { kSingle, kDouble };

/// The pipes' friction terms and the arrays of one Newton step, in one precision.
template <class Real>
struct Workspace {
  using Rows = std::vector<LanesOf<Real>>;

  /// Takes the memory that a law needs. A precision that is never used takes none.
  void make_room(const Plan& plan, headloss::Law law);

  /// For the pipes from `begin` to `end`.
  template <class Row>
  headloss::Terms<Row> terms(Index begin, Index end) {
    const auto part = [&](Rows& rows) {
      return rows.empty() ? std::span<Row>() : std::span<Row>(&rows[begin], end - begin);
    };
    return {{&resistance[begin], end - begin}, part(relative_roughness), part(reynolds_per_flow)};
  }

  // [branch], short of the devices
  bool has_terms = false;  ///< for the present parameters
  Rows resistance;
  Rows relative_roughness;
  Rows reynolds_per_flow;

  /// A leader and its followers, linearised about their flows.
  struct Chain {
    LanesOf<Real> conductance;  ///< dQ/dh
    LanesOf<Real> residual;     ///< H_root − H_to − h
    LanesOf<Real> bend;         ///< at least h″ / 2h′
  };
  std::vector<Chain> chains;  ///< [branch − first_core_pipe]

  // These two are zero between steps.
  Rows entries;  ///< of the matrix, then of its factor
  Rows balance;  ///< [vertex]: the net inflow, then that over the pivot

  Rows inverse_pivot;  ///< [column], when it is asked for
};

/// Nothing here lasts from one step to the next but the terms, so copies of a block share it.
struct Workspaces {
  template <class Real>
  Workspace<Real>& of() {
    if constexpr (std::is_same_v<Real, float>) {
      return singles;
    } else {
      return doubles;
    }
  }

  Workspace<float> singles;
  Workspace<double> doubles;
  std::optional<headloss::Law> shapes_law;  ///< that of `shapes`; see headloss::find_shapes()
  std::vector<double> shapes;

  /// For newton/valve_loops.cpp.
  struct Loops {
    struct Valve {
      Index which = 0;
      Index held = 0;  ///< a column
      Index free = 0;  ///< a column, or the ground
      Lanes surplus{};
    };
    /// One of them in one lane.
    struct Unknown {
      std::size_t valve = 0;
      double inflow = 0;
      bool is_bounded = false;
    };
    std::vector<Valve> valves;
    std::vector<Lanes> shares;
    std::vector<Lanes> head;  ///< [column]
    std::vector<Unknown> unknowns;
    std::vector<double> matrix;
  };
  Loops loops;

  std::vector<Lanes> hanging_slopes;  ///< for the adjoint
};

}  // namespace headroom::solver
