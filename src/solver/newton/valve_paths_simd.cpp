#include "solver/newton/valve_paths.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/newton/valve_paths_simd.cpp"
#include <hwy/foreach_target.h>

#include "solver/row-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {

/// Calls `work` with the workspace of the block's precision.
template <class Work>
HWY_INLINE void in_precision(Block& block, Work work) {
  block.precision == Precision::kSingle ? work(block.work->singles) : work(block.work->doubles);
}

void substitute_forward(Block& block) {
  const Index* first_entry = block.plan->elimination.first_entry.data();
  const Index* rows = block.plan->elimination.row.data();
  Lanes* head = block.work->loops.head.data();
  in_precision(block, [&](const auto& work) HWY_ATTR {
    const auto* entries = work.entries.data();
    for (const Index column : block.plan->valve_columns) {
      const Row inflow = head[column];
      if (lanes_up_to(abs(inflow), 0.0) == kAllLanes) continue;
      for (Index at = first_entry[column], end = first_entry[column + 1]; at < end; ++at) {
        put(mul_add(widened(entries[at]), inflow, head[rows[at]]), head[rows[at]]);
      }
      put(inflow * widened(work.inverse_pivot[column]), head[column]);
    }
  });
}

void substitute_back(Block& block) {
  const std::span<const Index> columns = block.plan->valve_columns;
  const Index* first_entry = block.plan->elimination.first_entry.data();
  const Index* rows = block.plan->elimination.row.data();
  Lanes* head = block.work->loops.head.data();
  put(0.0, head[block.plan->columns()]);
  in_precision(block, [&](const auto& work) HWY_ATTR {
    const auto* entries = work.entries.data();
    for (std::size_t i = columns.size(); i-- > 0;) {
      Row sum = head[columns[i]];
      for (Index first = first_entry[columns[i]], at = first_entry[columns[i] + 1]; at-- > first;) {
        sum = mul_add(widened(entries[at]), head[rows[at]], sum);
      }
      put(sum, head[columns[i]]);
    }
  });
}

void take_balances(Block& block) {
  in_precision(block, [&](const auto& work) HWY_ATTR {
    for (const Index column : block.plan->valve_columns) {
      put(widened(work.balance[column]), block.work->loops.head[column]);
    }
  });
}

void add_to_balances(Block& block, LaneMask lanes) {
  in_precision(block, [&]<class Real>(Workspace<Real>& work) HWY_ATTR {
    for (const Index column : block.plan->valve_columns) {
      add_to(work.balance[column], rounded<Real>(only(lanes, Row(block.work->loops.head[column]))));
    }
  });
}

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom::solver {

HWY_EXPORT(substitute_forward);
HWY_EXPORT(substitute_back);
HWY_EXPORT(take_balances);
HWY_EXPORT(add_to_balances);

void substitute_valve_paths_forward(Block& block) {
  HWY_DYNAMIC_DISPATCH(substitute_forward)(block);
}
void substitute_valve_paths_back(Block& block) { HWY_DYNAMIC_DISPATCH(substitute_back)(block); }
void take_valve_path_balances(Block& block) { HWY_DYNAMIC_DISPATCH(take_balances)(block); }
void add_to_valve_path_balances(Block& block, LaneMask lanes) {
  HWY_DYNAMIC_DISPATCH(add_to_balances)(block, lanes);
}

}  // namespace headroom::solver
#endif
