// One step of the global gradient algorithm (Todini and Pilati, 1988), for corrections to the
// heads. A branch from i to j with loss h(Q) has conductance p = 1/h′(Q) and residual e = Hᵢ − Hⱼ −
// h(Q):
//
//   ΔQ = p (e + ΔHᵢ − ΔHⱼ)
//   Σⱼ pᵢⱼ (ΔHᵢ − ΔHⱼ) = bᵢ,  the net inflow at i if every branch carried Q + p e
//
// Eliminating vertex k is a star-mesh transform, with the fixed heads as one more neighbour:
//
//   d = Σⱼ pₖⱼ,   pᵢⱼ += pₖᵢ pₖⱼ / d,   bᵢ += pₖᵢ bₖ / d,   ΔHₖ = (bₖ + Σⱼ pₖⱼ ΔHⱼ) / d
//
// Conductances are only ever added (Grassmann, Taksar and Heyman, 1985), so nothing cancels, though
// those of open valves and closed pipes differ by fourteen orders of magnitude.
//
// A step balances mass. For h = r Qⁿ with n up to 2, it leaves the residual
//
//   |e| ≤ ½ |h′ ΔQ| |ΔQ / Q|
//
// So the step itself tells how much is left, and no further one is needed to confirm it.
//
// The pipes' losses and the elimination can be in single precision, as the next step corrects what
// they miss. But a short, wide pipe's flow hangs on the last digits of the heads at its ends. So
// heads, flows and the substitution back are in double precision, and only their differences are
// rounded.
#include "solver/newton/linear_system.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/newton/linear_system_simd.cpp"
#include <hwy/foreach_target.h>

#include "solver/newton/assembly-inl.hpp"
#include "solver/newton/correction-inl.hpp"
#include "solver/newton/elimination-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {
namespace {

/// The first column that the core's pipes from `pipe` on touch.
Index first_column(const Plan& plan, Index pipe) {
  if (pipe == plan.first_device) return plan.columns();
  return std::min({plan.branches[pipe].root, plan.branches[pipe].to, plan.columns()});
}

/// Calls `after(column)` after each strip, with the column before which the matrix is complete.
template <class Real, class After>
HWY_INLINE void assemble(Block& block, Progress& progress, After after) {
  const Plan& plan = *block.plan;
  Assembly<Real> assembly(block);
  if (plan.first_device < plan.branch_count()) assembly.add_devices();
  for (Index begin = plan.first_core_pipe; begin < plan.first_device; begin += kStrip) {
    const Index end = std::min(begin + kStrip, plan.first_device);
    assembly.add_chains(begin, end);
    after(first_column(plan, end));
  }
  assembly.report(progress);
}

/// With every junction eliminated, the entries that are left join the close tanks to each other
/// and to the fixed heads.
template <class Real>
void note_tank_conductances(Block& block, LaneMask lanes) {
  const Index first = block.plan->elimination.first_entry[block.plan->first_tank_column];
  for (Index i = 0; i < block.tank_conductance.size(); ++i) {
    const Row entry = widened(block.work->of<Real>().entries[first + i]);
    put(choose(lanes, entry, block.tank_conductance[i]), block.tank_conductance[i]);
  }
}

template <class Real>
void tie_close_tanks(Block& block) {
  const Plan& plan = *block.plan;
  Workspace<Real>& work = block.work->of<Real>();
  for (Index i = 0; i < plan.close_tanks.size(); ++i) {
    const Index column = plan.first_tank_column + i;
    const Row storage = block.tank_storage[i];
    const Row fall = Row(block.tank_head[plan.close_tanks[i]]) - block.head[column];
    add_to(work.entries[plan.elimination.first_entry[column + 1] - 1], rounded<Real>(storage));
    add_to(work.balance[column], rounded<Real>(storage * fall));
  }
}

template <class Real>
void factorise_in(Block& block, LaneMask lanes, bool keep_pivots, Progress& progress) {
  const Plan& plan = *block.plan;
  const Eliminator<Real> eliminator(block, block.load.data(), keep_pivots);
  Index done = 0;
  const auto eliminate_up_to = [&](Index column) {
    if (column > done) eliminator.eliminate(std::exchange(done, column), column);
  };
  // In a large network, columns are eliminated while their entries are still in the cache.
  assemble<Real>(block, progress, [&](Index column) {
    if (plan.outgrows_cache()) eliminate_up_to(std::min(column, plan.first_tank_column));
  });
  eliminate_up_to(plan.first_tank_column);
  if (plan.close_tanks.empty()) return;
  note_tank_conductances<Real>(block, lanes);
  tie_close_tanks<Real>(block);
  eliminate_up_to(plan.columns());
}

template <class Real>
void take_step_in(Block& block, LaneMask lanes, double share, Progress& progress) {
  const Plan& plan = *block.plan;
  Correction<Real> correction(block, lanes, share);
  put(0.0, progress.greatest_head);
  const Index strip = plan.outgrows_cache() ? kStrip : plan.first_device;
  Index done = plan.columns();
  for (Index end = plan.first_device; end > plan.first_core_pipe;) {
    const Index begin = end - std::min(strip, end - plan.first_core_pipe);
    const Index column = first_column(plan, begin);
    substitute<Real>(block, column, done, lanes, progress.greatest_head);
    correction.correct_chains(begin, end);
    done = column;
    end = begin;
  }
  if (done > 0) substitute<Real>(block, 0, done, lanes, progress.greatest_head);
  correction.correct_devices(progress);
}

}  // namespace

void factorise(Block& block, LaneMask lanes, bool keep_pivots, Progress& progress) {
  const bool is_single = block.precision == Precision::kSingle;
  (is_single ? factorise_in<float> : factorise_in<double>)(block, lanes, keep_pivots, progress);
}

void take_step(Block& block, LaneMask lanes, double share, Progress& progress) {
  const bool is_single = block.precision == Precision::kSingle;
  (is_single ? take_step_in<float> : take_step_in<double>)(block, lanes, share, progress);
}

void factorise_for_inflows(Block& block, std::span<const Lanes> inflow) {
  const Index columns = block.plan->columns();
  Progress unused;
  assemble<double>(block, unused, [](Index) {});
  tie_close_tanks<double>(block);
  std::copy_n(inflow.begin(), columns, block.work->doubles.balance.begin());
  // The steps are yet to be found, so they can stand for no load.
  std::fill_n(block.step.begin(), columns, Lanes{});
  Eliminator<double>(block, block.step.data(), !block.plan->pressure_valves.empty())
      .eliminate(0, columns);
}

void substitute_inflows(Block& block) {
  Lanes unused{};
  substitute<double>(block, 0, block.plan->columns(), 0, unused);
}

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom::solver {

HWY_EXPORT(factorise);
HWY_EXPORT(take_step);
HWY_EXPORT(factorise_for_inflows);
HWY_EXPORT(substitute_inflows);

void factorise(Block& block, LaneMask lanes, bool keep_pivots, Progress& progress) {
  HWY_DYNAMIC_DISPATCH(factorise)(block, lanes, keep_pivots, progress);
}

void take_step(Block& block, LaneMask lanes, double share, Progress& progress) {
  HWY_DYNAMIC_DISPATCH(take_step)(block, lanes, share, progress);
}

void factorise_for_inflows(Block& block, std::span<const Lanes> inflow) {
  HWY_DYNAMIC_DISPATCH(factorise_for_inflows)(block, inflow);
}

void substitute_inflows(Block& block) { HWY_DYNAMIC_DISPATCH(substitute_inflows)(block); }

}  // namespace headroom::solver
#endif
