#include <algorithm>

#include "headloss/quick_friction.hpp"
#include "solver/constants.hpp"
#include "solver/exchange.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solver/exchange_simd.cpp"
#include <hwy/foreach_target.h>

#include "solver/row-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {
namespace {

/// Where each vertex's fixed outflow is gathered: past the datum, that is its feeder's flow.
class Loads {
 public:
  explicit Loads(Block& block)
      : core_(block.load.data()), flows_(block.flow.data()), datum_(block.plan->datum) {}

  HWY_INLINE Lanes& operator[](Index vertex) const {
    return vertex > datum_ ? flows_[vertex - datum_ - 1] : core_[vertex];
  }

 private:
  Lanes* core_;
  Lanes* flows_;
  Index datum_;
};

HWY_INLINE Row diameter_of(const Block& block, Index branch) {
  const Plan& plan = *block.plan;
  if (block.parameters->has_own_diameters) return plan.diameter_m[branch];
  return block.parameters->diameter_m[plan.link_of[branch]];
}

void load_minor_resistance(Block& block, Index branch, double coefficient) {
  const Row diameter = diameter_of(block, branch);
  const Row square = diameter * diameter;
  put(Row(kMinorLoss * coefficient) / (square * square), block.minor_resistance[branch]);
}

/// A positive demand that depends on pressure leaves by its outlet, and starts out fully met.
void move_demands_to_outlets(Block& block) {
  const Plan& plan = *block.plan;
  for (Index branch = plan.first_outlet; branch < plan.branch_count(); ++branch) {
    if (!plan.is_demand_outlet(branch)) continue;
    const Index vertex = plan.branches[branch].from;
    const Row demand = block.demand[vertex];
    put(min(demand, 0.0), block.load[vertex]);
    put(max(demand, 0.0), block.flow[branch]);
    block.closed[branch] = block.blocked[branch] = kAllLanes & ~positive_lanes(demand);
  }
}

/// As in EPANET, each category of demand counts if it is positive, even where its node gives water.
Row positive_categories(const Block& block) {
  const Plan& plan = *block.plan;
  Row total = 0.0;
  for (Index vertex = 0; vertex < plan.node_of.size(); ++vertex) {
    for (Index i = plan.first_demand_term[vertex]; i < plan.first_demand_term[vertex + 1]; ++i) {
      const DemandTerm& term = plan.demand_terms[i];
      const Row factor = block.parameters->demand_factor[plan.node_of[vertex]];
      total = total + max(factor * block.pattern_factors[term.pattern] * term.base_m3_s, 0.0);
    }
  }
  return total;
}

template <class Stored>
void prepare_strip(const Block& block, Index begin, Index end, const headloss::Terms<Stored>& terms,
                   double factor, double offset) {
  const Plan& plan = *block.plan;
  const Parameters& parameters = *block.parameters;
  Lanes length[kStrip];
  Lanes diameter[kStrip];
  Lanes roughness[kStrip];
  const Index count = end - begin;
  for (Index i = 0; i < count; ++i) {
    const Index link = plan.link_of[begin + i];
    put(plan.length_m[begin + i], length[i]);
    put(diameter_of(block, begin + i), diameter[i]);
    put(mul_add(parameters.roughness[link], factor, offset), roughness[i]);
  }
  headloss::prepare(
      parameters.law,
      {{length, count}, {diameter, count}, {roughness, count}, parameters.viscosity_m2_s}, terms);
}

/// Whether Workspaces::shapes serves for these parameters.
bool has_shapes(Block& block) {
  const Plan& plan = *block.plan;
  Workspaces& work = *block.work;
  if (!block.parameters->has_own_diameters) return false;
  work.shapes.resize(plan.first_device);
  if (work.shapes_law != block.law &&
      headloss::find_shapes(block.law, plan.length_m, plan.diameter_m, work.shapes)) {
    work.shapes_law = block.law;
  }
  return work.shapes_law == block.law;
}

template <class Real>
void load_terms(Block& block) {
  const Plan& plan = *block.plan;
  Workspace<Real>& work = block.work->of<Real>();
  if (work.has_terms) return;
  work.make_room(plan, block.law);
  work.has_terms = true;
  if (has_shapes(block)) {
    return headloss::prepare_shaped(block.law, block.work->shapes, block.parameters->roughness,
                                    plan.link_of, work.resistance);
  }
  if constexpr (std::is_same_v<Real, float>) {
    const Parameters& given = *block.parameters;
    if (given.has_own_diameters &&
        headloss::prepare_alike(
            block.law,
            {plan.length_m, plan.diameter_m, given.roughness, plan.link_of, given.viscosity_m2_s},
            {work.resistance, work.relative_roughness, work.reynolds_per_flow})) {
      return;
    }
  }
  for (Index begin = 0; begin < plan.first_device; begin += kStrip) {
    const Index end = std::min(begin + kStrip, plan.first_device);
    prepare_strip(block, begin, end, work.template terms<LanesOf<Real>>(begin, end), 1, 0);
  }
}

}  // namespace

void prepare_pipes(const Block& block, Index begin, Index end, const headloss::Terms<Lanes>& terms,
                   double factor, double offset) {
  prepare_strip(block, begin, end, terms, factor, offset);
}

void use_precision(Block& block, Precision precision) {
  block.precision = precision;
  (precision == Precision::kSingle ? load_terms<float> : load_terms<double>)(block);
}

void load_resistances(Block& block) {
  const Plan& plan = *block.plan;
  block.law = block.parameters->law;
  block.work->singles.has_terms = block.work->doubles.has_terms = false;
  for (const Index branch : plan.minor_loss_pipes) {
    load_minor_resistance(block, branch, plan.network->links[plan.link_of[branch]].minor_loss);
  }
  for (Index branch = plan.first_device; branch < plan.first_outlet; ++branch) {
    load_minor_resistance(block, branch, 1);
  }
}

void load_demands(Block& block) {
  const Plan& plan = *block.plan;
  const Lanes* factors = block.parameters->demand_factor.data();
  const Lanes* patterns = block.pattern_factors.data();
  const DemandTerm* terms = plan.demand_terms.data();
  const Index* first_term = plan.first_demand_term.data();
  const std::span<const Index> node_of = plan.node_of;
  Lanes* demands = block.demand.data();
  const Loads loads(block);
  Row required = 0.0;
  const std::size_t prefetch_until = plan.outgrows_cache() ? node_of.size() : 0;
  for (Index vertex = 0; vertex < node_of.size(); ++vertex) {
    if (vertex + kAhead < prefetch_until) prefetch(factors, node_of[vertex + kAhead]);
    const Index first = first_term[vertex];
    const Index end = first_term[vertex + 1];
    Row demand = 0.0;
    if (first < end) {
      for (Index term = first; term < end; ++term) {
        demand = mul_add(patterns[terms[term].pattern], terms[term].base_m3_s, demand);
      }
      demand = demand * factors[node_of[vertex]];
      required = required + max(demand, 0.0);
      put(demand, demands[vertex]);
    }
    put(demand, loads[vertex]);
  }
  put(required, block.solution.demand_required_m3_s);
  move_demands_to_outlets(block);
  if (plan.watches_system_demand) put(positive_categories(block), block.system_demand);

  for (const ExtraDemand& extra : block.parameters->extra_demands) {
    for (LaneMask left = running_lanes(block, extra); left != 0; left &= left - 1) {
      const auto lane = static_cast<std::size_t>(std::countr_zero(left));
      loads[plan.vertex_of[extra.node[lane]]][lane] += extra.flow_m3_s[lane];
      if (plan.watches_system_demand) block.system_demand[lane] += extra.flow_m3_s[lane];
    }
  }
  const Branch* branches = plan.branches.data();
  const LaneMask* closed = block.closed.data();
  Lanes* flows = block.flow.data();
  Row twig_flow = 0.0;
  for (Index twig = 0, end = plan.first_follower; twig < end; ++twig) {
    if (closed[twig] != 0) put(choose(closed[twig], 0.0, flows[twig]), flows[twig]);
    const Row flow = flows[twig];
    add_to(loads[branches[twig].from], flow);
    twig_flow = twig_flow + abs(flow);
  }
  put(twig_flow, block.twig_flow);
  // The sum along a chain stays in registers, where it would otherwise wait for each store.
  Index follower = plan.first_follower;
  for (const Index last : plan.last_followers) {
    Row flow = flows[follower];
    while (follower++ < last) put(flow = flow + flows[follower], flows[follower]);
    add_to(loads[branches[last].from], flow);
  }
}

void load_start(Block& block, const StartingPoint& point, const Lanes& growth) {
  const Plan& plan = *block.plan;
  const double* start_heads = point.head_m.data();
  const double* start_flows = point.flow_m3_s.data();
  const double* trends = point.flow_trend_m3_s.data();
  Lanes* heads = block.head.data();
  Lanes* flows = block.flow.data();
  for (Index vertex = 0, end = plan.first_tank_column; vertex < end; ++vertex) {
    put(start_heads[vertex], heads[vertex]);
  }
  const Row change = growth;
  for (Index k = plan.first_core_pipe, end = plan.first_device; k < end; ++k) {
    put(mul_add(change, trends[k], start_flows[k]), flows[k]);
  }
  for (Index k = plan.first_device; k < plan.branch_count(); ++k) {
    if (plan.is_demand_outlet(k)) continue;
    const Row guess = mul_add(change, trends[k], start_flows[k]);
    put(start_flows[k] > 0 ? max(guess, start_flows[k] / 4) : guess, flows[k]);
  }
}

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom::solver {

HWY_EXPORT(prepare_pipes);
HWY_EXPORT(use_precision);
HWY_EXPORT(load_resistances);
HWY_EXPORT(load_demands);
HWY_EXPORT(load_start);

void prepare_pipes(const Block& block, Index begin, Index end, const headloss::Terms<Lanes>& terms,
                   double factor, double offset) {
  HWY_DYNAMIC_DISPATCH(prepare_pipes)(block, begin, end, terms, factor, offset);
}
void use_precision(Block& block, Precision precision) {
  HWY_DYNAMIC_DISPATCH(use_precision)(block, precision);
}
void load_resistances(Block& block) { HWY_DYNAMIC_DISPATCH(load_resistances)(block); }
void load_demands(Block& block) { HWY_DYNAMIC_DISPATCH(load_demands)(block); }
void load_start(Block& block, const StartingPoint& point, const Lanes& growth) {
  HWY_DYNAMIC_DISPATCH(load_start)(block, point, growth);
}

LaneMask running_lanes(const Block& block, const ExtraDemand& extra) {
  LaneMask running = 0;
  for_each_lane(extra.lanes, [&](std::size_t lane) {
    const Seconds now = block.solution.time_s[lane];
    if (extra.start_s[lane] <= now && now < extra.end_s[lane]) running |= lane_bit(lane);
  });
  return running;
}

}  // namespace headroom::solver
#endif
