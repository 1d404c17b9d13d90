#pragma once

#include <span>
#include <vector>

#include "network/network.hpp"

namespace headroom::solver {

using network::Index;

struct Edge {
  Index from = 0;
  Index to = 0;
};

/// From this size on, columns that each continue the one before are eliminated together.
inline constexpr Index kLeastPanelRows = 8;

/// The vertices 0..count-1 in an order of elimination that makes little fill.
std::vector<Index> elimination_order(Index count, std::span<const Edge> edges);

/// Where Gaussian elimination of the vertices 0..count-1, in that order, reads and writes. Every
/// vertex from `count` on is the ground. A column holds an entry for each later vertex that its own
/// is joined to when its turn comes, in rising order, the ground last. Edges must join
/// every vertex to the ground, directly or not.
struct Elimination {
  Elimination() = default;
  Elimination(Index count, std::span<const Edge> edges);

  /// The entry that joins an edge's ends. Edges that join nothing share a spare, the last.
  [[nodiscard]] Index entry_of(Edge edge) const;

  Index columns = 0;
  std::vector<Index> first_entry;  ///< [column], and one past the end
  std::vector<Index> row;          ///< [entry]
  /// For each pair of a column's entries, in order, the entry that joins their rows.
  std::vector<Index> targets;
  std::vector<std::size_t> first_target;  ///< [column]
};

}  // namespace headroom::solver
