// Factorises the matrix, and substitutes back. linear_system_simd.cpp has the equations, and
// core/simd-inl.hpp the reason for the guard.
#if defined(HEADROOM_SOLVER_ELIMINATION_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADROOM_SOLVER_ELIMINATION_INL
#undef HEADROOM_SOLVER_ELIMINATION_INL
#else
#define HEADROOM_SOLVER_ELIMINATION_INL
#endif

#include <bit>

#include "solver/block.hpp"
#include "solver/row-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {

/// Calls `work(size)`, with a small size as a constant of its own type.
template <Index kSize = 1, class Work>
HWY_INLINE void with_size(Index size, Work work) {
  if constexpr (kSize > 5) {
    work(size);
  } else if (size == kSize) {
    work(std::integral_constant<Index, kSize>{});
  } else {
    with_size<kSize + 1>(size, work);
  }
}

template <class Real>
class Eliminator {
 public:
  /// `loads` are the fixed outflows. The pivots' inverses are kept if `keep_pivots`.
  HWY_INLINE Eliminator(Block& block, const Lanes* loads, bool keep_pivots)
      : prefetch_until_(block.plan->outgrows_cache() ? block.plan->columns() : 0),
        first_entry_(block.plan->elimination.first_entry.data()),
        first_target_(block.plan->elimination.first_target.data()),
        targets_(block.plan->elimination.targets.data()),
        rows_(block.plan->elimination.row.data()),
        loads_(loads),
        entries_(block.work->of<Real>().entries.data()),
        balances_(block.work->of<Real>().balance.data()),
        inverses_(keep_pivots ? block.work->of<Real>().inverse_pivot.data() : nullptr) {}

  /// Leaves pₖⱼ / d in the columns' entries, and bₖ / d in their balances.
  HWY_NOINLINE HWY_FLATTEN void eliminate(std::size_t begin, std::size_t end) const {
    const Eliminator self = *this;  // a copy, which the stores below cannot alias
    for (std::size_t column = begin; column < end; ++column) {
      if (column + kAhead < self.prefetch_until_) self.prefetch_for(column + kAhead);
      const Index size = self.size_of(column);
      if (HWY_UNLIKELY(size >= kLeastPanelRows)) {
        column += eliminate_long(column, end) - 1;
      } else {
        with_size(size, [&](auto count) HWY_ATTR { self.eliminate_column(column, count); });
      }
    }
  }

 private:
  using R = RowOf<Real>;
  using Stored = LanesOf<Real>;

  /// Columns that each continue the one before change the same entries. In a large mesh those do
  /// not fit the cache, so a panel of such columns goes through them once.
  static constexpr Index kWidestPanel = 8;

  [[nodiscard]] HWY_INLINE Index size_of(std::size_t column) const {
    return first_entry_[column + 1] - first_entry_[column];
  }

  /// As much as the usual column of three entries needs.
  HWY_INLINE void prefetch_for(std::size_t column) const {
    prefetch(loads_, column);
    if (size_of(column) < 3) return;
    const Index* target = targets_ + first_target_[column];
#pragma GCC unroll 3
    for (std::size_t i = 0; i < 3; ++i) {
      prefetch(entries_, target[i]);
      prefetch(entries_, first_entry_[column] + i);
    }
  }

  /// Finds bₖ and 1 / d.
  HWY_INLINE void open_column(std::size_t column, const R& pivot, R& balance, R& inverse) const {
    inverse = R(1.0) / pivot;
    balance = R(balances_[column]) - rounded<Real>(loads_[column]);
    put(balance * inverse, balances_[column]);
    if (HWY_UNLIKELY(inverses_ != nullptr)) put(inverse, inverses_[column]);
  }

  /// Most columns are small, and a constant size keeps theirs in registers.
  template <class Size>
  HWY_INLINE void eliminate_column(std::size_t column, Size count) const {
    constexpr bool kIsSmall = !std::is_same_v<Size, Index>;
    const std::size_t size = count;
    Stored* own = entries_ + first_entry_[column];
    const Index* rows = rows_ + first_entry_[column];
    const Index* target = targets_ + first_target_[column];
    R held[5];
    const auto entry = [&](std::size_t one) HWY_ATTR { return kIsSmall ? held[one] : R(own[one]); };
    if constexpr (kIsSmall) {
#pragma GCC unroll 5
      for (std::size_t one = 0; one < size; ++one) held[one] = own[one];
    }
    R pivot = entry(0);
#pragma GCC unroll 5
    for (std::size_t one = 1; one < size; ++one) pivot = pivot + entry(one);
    R balance;
    R inverse;
    open_column(column, pivot, balance, inverse);
    const auto eliminate_entry = [&](std::size_t one) HWY_ATTR {
      const R weight = entry(one) * inverse;
      put(weight, own[one]);
      Stored& neighbour = balances_[rows[one]];
      put(mul_add(weight, balance, neighbour), neighbour);
#pragma GCC unroll 4
      for (std::size_t other = one + 1; other < size; ++other) {
        Stored& joint = entries_[*target++];
        put(mul_add(weight, entry(other), joint), joint);
      }
    };
    if constexpr (kIsSmall) {
#pragma GCC unroll 5
      for (std::size_t one = 0; one < size; ++one) eliminate_entry(one);
    } else {
      for (std::size_t one = 0; one < size; ++one) eliminate_entry(one);
    }
  }

  /// Eliminates as wide a panel as there is before `end`, and returns its width.
  HWY_NOINLINE std::size_t eliminate_long(std::size_t column, std::size_t end) const {
    std::size_t width = 1;
    while (width < kWidestPanel && column + width < end &&
           rows_[first_entry_[column + width - 1]] == column + width &&
           size_of(column + width) == size_of(column) - width) {
      ++width;
    }
    width = std::bit_floor(width);
    width == 8   ? eliminate_panel<8>(column)
    : width == 4 ? eliminate_panel<4>(column)
    : width == 2 ? eliminate_panel<2>(column)
                 : eliminate_panel<1>(column);
    return width;
  }

  template <std::size_t kPanel>
  HWY_NOINLINE void eliminate_panel(std::size_t start) const {
    const std::size_t last = start + kPanel - 1;
    const std::size_t shared = size_of(last);
    Stored* entries = entries_;
    Stored* balances = balances_;
    Stored* tails[kPanel];
    R inverse[kPanel];
    R balance[kPanel];
    for (std::size_t j = 0; j < kPanel; ++j) {
      const std::size_t column = start + j;
      const std::size_t inner = last - column;
      Stored* own = entries + first_entry_[column];
      R pivot = own[0];
      for (std::size_t one = 1; one < inner + shared; ++one) pivot = pivot + own[one];
      tails[j] = own + inner;
      open_column(column, pivot, balance[j], inverse[j]);
      for (std::size_t one = 0; one < inner; ++one) {
        const R weight = R(own[one]) * inverse[j];
        put(weight, own[one]);
        put(mul_add(weight, balance[j], balances[column + 1 + one]), balances[column + 1 + one]);
        Stored* joint = entries + first_entry_[column + 1 + one];
        for (std::size_t other = one + 1; other < inner + shared; ++other, ++joint) {
          put(mul_add(weight, own[other], *joint), *joint);
        }
      }
    }
    const Index* rows = rows_ + first_entry_[last];
    const Index* target = targets_ + first_target_[last];
    for (std::size_t one = 0; one < shared; ++one) {
      R weights[kPanel];
      R inflow = balances[rows[one]];
#pragma GCC unroll 8
      for (std::size_t j = 0; j < kPanel; ++j) {
        weights[j] = R(tails[j][one]) * inverse[j];
        put(weights[j], tails[j][one]);
        inflow = mul_add(weights[j], balance[j], inflow);
      }
      put(inflow, balances[rows[one]]);
      for (std::size_t other = one + 1; other < shared; ++other) {
        Stored& joint = entries[*target++];
        R sum = joint;
#pragma GCC unroll 8
        for (std::size_t j = 0; j < kPanel; ++j) sum = mul_add(weights[j], tails[j][other], sum);
        put(sum, joint);
      }
    }
  }

  std::size_t prefetch_until_;  ///< a column
  const Index* first_entry_;
  const std::size_t* first_target_;
  const Index* targets_;
  const Index* rows_;
  const Lanes* loads_;
  Stored* entries_;
  Stored* balances_;
  Stored* inverses_;
};

/// Finds the columns' steps, moves their heads in the `moving` lanes, and clears their part of the
/// matrix. Raises `greatest` to those heads.
template <class Real>
HWY_NOINLINE void substitute(Block& block, std::size_t begin, std::size_t end, LaneMask moving,
                             Lanes& greatest) {
  const Index* first_entry = block.plan->elimination.first_entry.data();
  const Index* rows = block.plan->elimination.row.data();
  LanesOf<Real>* entries = block.work->of<Real>().entries.data();
  LanesOf<Real>* balances = block.work->of<Real>().balance.data();
  Lanes* steps = block.step.data();
  Lanes* heads = block.head.data();
  const bool looks_ahead = block.plan->outgrows_cache();
  Row most = greatest;
  for (std::size_t column = end; column-- > begin;) {
    if (looks_ahead && column >= kAhead) {
      prefetch(heads, column - kAhead);
      prefetch(steps, column - kAhead);
      prefetch(balances, column - kAhead);
#pragma GCC unroll 3
      for (std::size_t i = 0; i < 3; ++i) prefetch(entries, first_entry[column - kAhead] + i);
    }
    // The nearest row was the last to be found, so it comes last.
    const std::size_t first = first_entry[column];
    std::size_t entry = first_entry[column + 1] - 1;
    Row weights = widened(entries[entry]);
    Row mean = weights * steps[rows[entry]];
    put(0.0, entries[entry]);
    while (entry-- > first) {
      const Row weight = widened(entries[entry]);
      weights = weights + weight;
      mean = mul_add(weight, steps[rows[entry]], mean);
      put(0.0, entries[entry]);
    }
    const Row own = widened(balances[column]);
    put(0.0, balances[column]);
    // Weights in single precision miss a sum of 1 by their rounding, and 2 − x is then 1 / x.
    const Row step = sizeof(Real) == 4 ? mul_add(mean, Row(2.0) - weights, own) : mean + own;
    put(step, steps[column]);
    const Row head = only(moving, step) + heads[column];
    put(head, heads[column]);
    most = max(most, abs(head));
  }
  put(most, greatest);
}

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
