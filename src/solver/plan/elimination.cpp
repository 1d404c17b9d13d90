// Eliminating a vertex joins all its remaining neighbours to each other. So a column's rows are its
// own later neighbours, and the other rows of each earlier column whose first row it is.
#include "solver/plan/elimination.hpp"

#include <amd.h>

#include <algorithm>
#include <new>
#include <numeric>
#include <tuple>

namespace headroom::solver {
namespace {

using Columns = std::vector<std::vector<Index>>;

/// For each vertex, its later neighbours, with `count` for the ground.
Columns later_neighbours(Index count, std::span<const Edge> edges) {
  Columns later(count);
  for (const Edge& edge : edges) {
    const auto [low, high] = std::minmax(edge.from, edge.to);
    if (low != high && low < count) later[low].push_back(std::min(high, count));
  }
  return later;
}

void sort_without_repeats(std::vector<Index>& rows) {
  std::sort(rows.begin(), rows.end());
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
}

/// The rows of each column when its turn comes.
Columns filled_columns(Index count, std::span<const Edge> edges) {
  Columns columns = later_neighbours(count, edges);
  for (std::vector<Index>& rows : columns) {
    sort_without_repeats(rows);
    if (rows.size() < 2) continue;
    columns[rows[0]].insert(columns[rows[0]].end(), rows.begin() + 1, rows.end());
  }
  return columns;
}

std::vector<Index> minimum_degree_order(Index count, std::span<const Edge> edges) {
  std::vector<int> first{0};
  std::vector<int> rows;
  for (std::vector<Index>& column : later_neighbours(count, edges)) {
    sort_without_repeats(column);
    for (const Index row : column) {
      if (row < count) rows.push_back(static_cast<int>(row));
    }
    first.push_back(static_cast<int>(rows.size()));
  }
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  if (!rows.empty() && amd_order(static_cast<int>(count), first.data(), rows.data(), order.data(),
                                 nullptr, nullptr) == AMD_OUT_OF_MEMORY) {
    throw std::bad_alloc();
  }
  return {order.begin(), order.end()};
}

}  // namespace

// In AMD's order most columns wait for the division of the one before. So, within a window that
// stays in the cache, those that wait for none go first, then those that wait only for them, and so
// on, each lot by size. The fill is the same, and the processor can overlap and predict the work.
std::vector<Index> elimination_order(Index count, std::span<const Edge> edges) {
  constexpr Index kWindow = 128;
  std::vector<Index> order = minimum_degree_order(count, edges);
  std::vector<Index> position(count);
  for (Index column = 0; column < count; ++column) position[order[column]] = column;
  const auto placed = [&](Index vertex) { return vertex < count ? position[vertex] : count; };
  std::vector<Edge> ordered;
  ordered.reserve(edges.size());
  for (const Edge& edge : edges) ordered.push_back({placed(edge.from), placed(edge.to)});

  const Columns columns = filled_columns(count, ordered);
  // Long columns that continue each other stay together, as they are eliminated in panels.
  std::vector<Index> first_of(count + 1, count);
  for (Index column = 0; column < count; ++column) {
    const bool continues = column > 0 && columns[column - 1].size() >= kLeastPanelRows &&
                           columns[column - 1].front() == column &&
                           columns[column - 1].size() == columns[column].size() + 1;
    first_of[column] = continues ? first_of[column - 1] : column;
  }
  std::vector<Index> level(count + 1);
  for (Index column = 0; column < count; ++column) {
    const Index own = first_of[column];
    const Index parent = first_of[columns[column].front()];
    if (parent == own || parent / kWindow != own / kWindow) continue;
    level[parent] = std::max(level[parent], level[own] + 1);
  }
  std::ranges::stable_sort(order, {}, [&](Index vertex) {
    const Index column = first_of[position[vertex]];
    return std::tuple(column / kWindow, level[column], columns[column].size());
  });
  return order;
}

Elimination::Elimination(Index count, std::span<const Edge> edges) : columns(count) {
  first_entry.push_back(0);
  for (const std::vector<Index>& rows : filled_columns(count, edges)) {
    row.insert(row.end(), rows.begin(), rows.end());
    first_entry.push_back(static_cast<Index>(row.size()));
  }

  for (Index column = 0; column < count; ++column) {
    const Index begin = first_entry[column];
    const Index end = first_entry[column + 1];
    // A column that only continues the one before shares the tail of its targets. That keeps the
    // list near the size of the factor, where it would otherwise grow as the work does.
    if (column > 0) {
      const Index before = first_entry[column - 1];
      if (row[before] == column && begin - before == end - begin + 1) {
        first_target.push_back(first_target.back() + (end - begin));
        continue;
      }
    }
    first_target.push_back(targets.size());
    for (Index one = begin; one + 1 < end; ++one) {
      Index target = first_entry[row[one]];
      for (Index other = one + 1; other < end; ++other) {
        while (row[target] != row[other]) ++target;
        targets.push_back(target);
      }
    }
  }
}

Index Elimination::entry_of(Edge edge) const {
  const auto [low, high] = std::minmax(edge.from, edge.to);
  if (low == high || low >= columns) return static_cast<Index>(row.size());
  const auto found = std::lower_bound(row.begin() + first_entry[low],
                                      row.begin() + first_entry[low + 1], std::min(high, columns));
  return static_cast<Index>(found - row.begin());
}

}  // namespace headroom::solver
