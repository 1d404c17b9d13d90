#include <algorithm>
#include <limits>

#include "solver/exchange.hpp"
#include "solver/newton/short_supply.hpp"
#include "solver/publish.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/publish_simd.cpp"
#include <hwy/foreach_target.h>

#include "solver/newton/pipe_losses-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {
namespace {

/// The arrays that each element needs, at hand.
class Publisher {
 public:
  explicit Publisher(Block& block)
      : branches_(block.plan->branches.data()),
        node_of_(block.plan->node_of.data()),
        link_of_(block.plan->link_of.data()),
        direction_(block.plan->direction.data()),
        cut_off_(block.cut_off.data()),
        closed_(block.closed.data()),
        heads_(block.node_head.data()),
        flows_(block.link_flow.data()),
        link_closed_(block.link_closed.data()) {}

  [[nodiscard]] HWY_INLINE Row head(Index vertex) const { return heads_[node_of_[vertex]]; }

  HWY_INLINE void put_head(Index vertex, const Row& head) const {
    put(head, heads_[node_of_[vertex]]);
  }

  HWY_INLINE void prefetch_head(std::size_t vertex) const { prefetch(heads_, node_of_[vertex]); }
  HWY_INLINE void prefetch_flow(std::size_t k) const { prefetch(flows_, link_of_[k]); }

  HWY_INLINE void put_flow(std::size_t k, Row flow) const {
    const LaneMask closed = closed_[k] | cut_off_[branches_[k].from];
    link_closed_[link_of_[k]] = closed;
    flow = mul_add(flow, direction_[k], 0.0);  // adding zero turns -0 into 0
    if (HWY_UNLIKELY(closed != 0)) flow = choose(closed, 0.0, flow);
    put(flow, flows_[link_of_[k]]);
  }

 private:
  const Branch* branches_;
  const Index* node_of_;
  const Index* link_of_;
  const double* direction_;
  const LaneMask* cut_off_;
  const LaneMask* closed_;
  Lanes* heads_;
  Lanes* flows_;
  LaneMask* link_closed_;
};

/// Calls `use(begin, end, strip)` for the strips of branches from `last` back to `first`, which
/// must all be followers or all be twigs.
template <class Real, class Use>
HWY_INLINE void for_each_strip(Block& block, Index first, Index last, Use use) {
  constexpr std::ptrdiff_t kBack = -std::ptrdiff_t{kStrip};
  Strip<Real> strip;
  for (Index end = last; end > first;) {
    const Index begin = end - std::min(kStrip, end - first);
    const LaneMask any_closed = first < block.plan->first_follower
                                    ? take_flows<false>(block, begin, end, kBack, strip)
                                    : take_flows<true>(block, begin, end, kBack, strip);
    find_pipe_losses(block, begin, end, any_closed, strip);
    use(begin, end, strip);
    end = begin;
  }
}

/// Works outwards from the core. A chain may be fed from its far end alone, so cut-off heads are
/// blanked only afterwards. Returns the lanes in which a loss is not finite.
template <class Real>
HWY_FLATTEN LaneMask publish_hanging(Block& block) {
  const Plan& plan = *block.plan;
  const Publisher out(block);
  const Branch* branches = plan.branches.data();
  const Index* leaders = plan.leader.data();
  const Lanes* heads = block.head.data();
  const Lanes* flows = block.flow.data();
  Lanes drop_so_far{};
  Lanes twig_losses{};
  Index previous = kNone;
  const bool looks_ahead = plan.outgrows_cache();
  const auto look_ahead = [&](std::size_t k) HWY_ATTR {
    if (!looks_ahead || k < kAhead) return;
    const std::size_t later = k - kAhead;
    out.prefetch_head(branches[later].to);
    out.prefetch_flow(later);
    if (leaders[later] == kNone) return out.prefetch_head(branches[later].from);
    prefetch(heads, branches[leaders[later]].root);
    if (later >= plan.first_follower + kStrip) prefetch(flows, leaders[later - kStrip]);
  };
  const auto publish_followers = [&](Index begin, Index end, const Strip<Real>& strip) HWY_ATTR {
    Row drop = drop_so_far;
    for (std::size_t k = end; k-- > begin;) {
      look_ahead(k);
      const Index leader = leaders[k];
      drop = mul_add(drop, kept<double>(leader == std::exchange(previous, leader)),
                     widened(strip.loss[k - begin]));
      out.put_head(branches[k].to, Row(heads[branches[leader].root]) - drop);
      out.put_flow(k, Row(flows[k]) + flows[leader]);
    }
    put(drop, drop_so_far);
  };
  const auto publish_twigs = [&](Index begin, Index end, const Strip<Real>& strip) HWY_ATTR {
    RowOf<Real> losses = 0.0;
    for (std::size_t k = end; k-- > begin;) {
      look_ahead(k);
      losses = losses + strip.loss[k - begin];
      out.put_head(branches[k].to, out.head(branches[k].from) - widened(strip.loss[k - begin]));
      out.put_flow(k, flows[k]);
    }
    add_to(twig_losses, widened(losses));
  };
  for_each_strip<Real>(block, plan.first_follower, plan.first_core_pipe, publish_followers);
  for_each_strip<Real>(block, 0, plan.first_follower, publish_twigs);
  // Infinity times 0 is no number, so the last drop tells of all the chains.
  return ~lanes_up_to(abs(Row(drop_so_far) + twig_losses), std::numeric_limits<double>::max());
}

/// A placeholder pipe can lose more head than a float holds. The other lanes keep their bits.
HWY_NOINLINE LaneMask publish_overflowed(Block& block, LaneMask lanes) {
  const std::vector<Lanes> before = block.node_head;
  solver::use_precision(block, Precision::kDouble);
  const LaneMask beyond_doubles = lanes & publish_hanging<double>(block);
  solver::use_precision(block, Precision::kSingle);
  for (std::size_t node = 0; node < before.size(); ++node) {
    put(choose(lanes, Row(block.node_head[node]), before[node]), block.node_head[node]);
  }
  return beyond_doubles;
}

/// Returns the demand that is cut off.
Row blank_cut_off_heads(Block& block) {
  Row shortfall = 0.0;
  for (const Index vertex : block.cut_off_vertices) {
    const LaneMask lanes = block.cut_off[vertex];
    Lanes& head = block.node_head[block.plan->node_of[vertex]];
    put(choose(lanes, std::numeric_limits<double>::quiet_NaN(), head), head);
    shortfall = shortfall + choose(lanes, max(block.demand[vertex], 0.0), 0.0);
  }
  return shortfall;
}

}  // namespace

void find_hanging_slopes(Block& block, std::span<Lanes> slope_s_m2) {
  const Plan& plan = *block.plan;
  const auto keep = [&](Index begin, Index end, const Strip<double>& strip) {
    std::copy_n(strip.slope, end - begin, &slope_s_m2[begin]);
  };
  for_each_strip<double>(block, plan.first_follower, plan.first_core_pipe, keep);
  for_each_strip<double>(block, 0, plan.first_follower, keep);
}

LaneMask publish(Block& block, LaneMask lanes) {
  const Plan& plan = *block.plan;
  const Publisher out(block);
  const Lanes* heads = block.head.data();
  const Lanes* flows = block.flow.data();
  const bool looks_ahead = plan.outgrows_cache();
  for (Index at = 0, end = plan.datum; at < end; ++at) {
    if (looks_ahead && at + kAhead < end) out.prefetch_head(at + kAhead);
    out.put_head(at, heads[at]);
  }
  for (Index k = plan.first_core_pipe, end = plan.first_outlet; k < end; ++k) {
    if (looks_ahead && k + kAhead < end) out.prefetch_flow(k + kAhead);
    out.put_flow(k, flows[k]);
  }
  const bool is_single = block.precision == Precision::kSingle;
  lanes &= is_single ? publish_hanging<float>(block) : publish_hanging<double>(block);
  if (lanes != 0 && is_single) lanes = publish_overflowed(block, lanes);

  Row shortfall = blank_cut_off_heads(block);
  for (Index branch = plan.first_outlet; branch < plan.branch_count(); ++branch) {
    if (!plan.is_demand_outlet(branch)) continue;
    const Index vertex = plan.branches[branch].from;
    const Row missing = max(Row(block.demand[vertex]) - max(block.flow[branch], 0.0), 0.0);
    shortfall = shortfall + choose(block.closed[branch] | block.cut_off[vertex], 0.0, missing);
  }
  put(max(Row(block.solution.demand_required_m3_s) - shortfall, 0.0),
      block.solution.demand_delivered_m3_s);
  publish_short_supply(block);
  return lanes;
}

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom::solver {

HWY_EXPORT(publish);
HWY_EXPORT(find_hanging_slopes);

LaneMask publish(Block& block, LaneMask lanes) {
  return HWY_DYNAMIC_DISPATCH(publish)(block, lanes);
}
void find_hanging_slopes(Block& block, std::span<Lanes> slope_s_m2) {
  HWY_DYNAMIC_DISPATCH(find_hanging_slopes)(block, slope_s_m2);
}

}  // namespace headroom::solver
#endif
