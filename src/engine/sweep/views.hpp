#pragma once

#include <array>
#include <string>
#include <vector>

#include "engine/sweep/page.hpp"

namespace headroom::engine {

/// How one kind of sweep is shown to people.
struct SweepView {
  std::string noun;                            ///< "node"
  std::string main_column;                     ///< unknown where the central case is unsolved
  std::string (*worst_are)(const SweepPage&);  ///< "weakest first"
  std::vector<Column> overview_columns;
  std::vector<Cell> (*overview)(const SweepPage&);
  /// The year in which this is greatest is shown in detail.
  double (*trouble)(const SweepPage&);
  /// Elements are listed by this, in rising order. It holds no NaN.
  std::array<double, 2> (*order)(const SweepPage&, std::size_t element);
  std::vector<Column> (*columns)(const SweepPage&);
  /// What the reader of a page should know; may be empty.
  std::string (*remark)(const SweepPage&);
};

const SweepView& capacity_view();
const SweepView& criticality_view();

/// Whether the samples of a page differ from its central values at all.
bool has_spread(const SweepPage& page, const std::string& name, const std::string& ending);

}  // namespace headroom::engine
