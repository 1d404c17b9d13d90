// With the links' states fixed, small changes in inflow b move the heads by A δH = b, where A is
// the matrix of Newton's method at the solution. So with Aᵀ x = 1 at the node of interest t,
//
//   ∂Hₜ/∂(demand at i) = −xᵢ
//   ∂Hₜ/∂(loss of a pipe from i to j) = p (xᵢ − xⱼ)
//
// A is symmetric but for valves that hold a head: whatever is drawn at the held junction is drawn
// at the valve's other end. In Aᵀ that makes x at the held junction equal to x at the other end,
// which newton/valve_loops.cpp brings about.
#include "solver/adjoint.hpp"

#include <algorithm>

#include "core/lane_math.hpp"
#include "headloss/friction.hpp"
#include "solver/exchange.hpp"
#include "solver/newton/devices.hpp"
#include "solver/newton/linear_system.hpp"
#include "solver/newton/outlet_losses.hpp"
#include "solver/newton/valve_loops.hpp"
#include "solver/publish.hpp"

namespace headroom::solver {
namespace {

void factorise_for(Block& block, LaneMask lanes, std::span<const Lanes> inflow) {
  find_device_losses(block, lanes);
  find_outlet_losses(block);
  factorise_for_inflows(block, inflow);
}

void solve_once(Block& block, LaneMask lanes, std::span<const Lanes> inflow) {
  factorise_for(block, lanes, inflow);
  substitute_inflows(block);
}

/// Leaves x for the core in Block::step, and spoils `inflow`.
void solve_transposed(Block& block, LaneMask lanes, std::span<Lanes> inflow) {
  if (!block.plan->pressure_valves.empty()) {
    factorise_for(block, lanes, inflow);
    solve_valve_loops_transposed(block, lanes, inflow);
    substitute_inflows(block);
  }
  solve_once(block, lanes, inflow);
}

const Lanes& chain_conductance(const Block& block, Index leader) {
  return block.work->doubles.chains[leader - block.plan->first_core_pipe].conductance;
}

/// Takes a unit of inflow from a vertex to the core: back along the twigs, and to both ends of a
/// chain. Adds what that alone does to each link's flow.
void lead_to_core(const Block& block, Index vertex, std::size_t lane, std::span<const Lanes> slopes,
                  std::span<Lanes> inflow, std::span<Lanes> flow_change) {
  const Plan& plan = *block.plan;
  double onward = 0;
  while (vertex > plan.datum) {
    const Index k = plan.feeder(vertex);
    flow_change[plan.link_of[k]][lane] = -1;
    if (const Index leader = plan.leader[k]; leader != kNone) {
      const double share = slopes[k][lane] * chain_conductance(block, leader)[lane];
      flow_change[plan.link_of[leader]][lane] += share;
      if (plan.branches[leader].to < plan.columns())
        inflow[plan.branches[leader].to][lane] += share;
      onward += share;
    }
    vertex = plan.branches[k].from;
  }
  if (vertex < plan.columns()) inflow[vertex][lane] += 1 - onward;
}

/// Multiplies each pipe's row by ∂h/∂roughness, from a central difference of the law itself.
void multiply_by_loss_derivative(Block& block, std::span<Lanes> by_link) {
  constexpr double kShare = 1e-4;
  constexpr double kLeast = 1e-10;  // for a smooth pipe, whose roughness is zero
  const Plan& plan = *block.plan;
  using Strip = std::array<Lanes, kStrip>;
  std::array<Strip, 3> terms{};
  Strip above;
  Strip below;
  Strip slopes;
  Strip flows;
  for (Index begin = 0; begin < plan.first_device; begin += kStrip) {
    const Index count = std::min(kStrip, plan.first_device - begin);
    const auto rows = [&](Strip& strip) { return std::span(strip).first(count); };
    for (Index i = 0; i < count; ++i) {
      flows[i] = block.link_flow[plan.link_of[begin + i]] * plan.direction[begin + i];
    }
    const auto find_losses = [&](double factor, double offset, Strip& losses) {
      prepare_pipes(block, begin, begin + count, {rows(terms[0]), rows(terms[1]), rows(terms[2])},
                    factor, offset);
      headloss::evaluate(block.law, {rows(terms[0]), rows(terms[1]), rows(terms[2])}, rows(flows),
                         rows(losses), rows(slopes));
    };
    find_losses(1 + kShare, kLeast, above);
    find_losses(1 - kShare, 0, below);
    for (Index i = 0; i < count; ++i) {
      const Index link = plan.link_of[begin + i];
      by_link[link] = map_lanes(
          [](double value, double change, double roughness) {
            return value == 0 ? 0 : value * change / (2 * kShare * roughness + kLeast);
          },
          by_link[link], above[i] - below[i], block.parameters->roughness[link]);
    }
  }
}

}  // namespace

void find_head_gradient(Block& block, const std::array<Index, kLanes>& node,
                        std::span<Lanes> by_roughness, std::span<Lanes> by_demand) {
  const Plan& plan = *block.plan;
  std::fill(by_roughness.begin(), by_roughness.end(), Lanes{});
  std::fill(by_demand.begin(), by_demand.end(), Lanes{});

  const auto headless = [&](Index at) {
    return block.cut_off[plan.vertex_of[at]] | block.node_short[at];
  };
  LaneMask lanes = 0;
  for_each_lane(block.solution.solved,
                [&](std::size_t lane) { lanes |= lane_bit(lane) & ~headless(node[lane]); });
  const Precision precision = block.precision;
  use_precision(block, Precision::kDouble);
  std::vector<Lanes>& slopes = block.work->hanging_slopes;
  slopes.resize(plan.first_core_pipe);
  find_hanging_slopes(block, slopes);
  solve_once(block, lanes, by_demand);  // for the conductances of the chains
  for_each_lane(lanes, [&](std::size_t lane) {
    lead_to_core(block, plan.vertex_of[node[lane]], lane, slopes, by_demand, by_roughness);
  });
  solve_transposed(block, lanes, by_demand);
  use_precision(block, precision);

  for (Index vertex = 0; vertex < plan.datum; ++vertex) {
    by_demand[plan.node_of[vertex]] = block.step[vertex] * -1;
  }
  const auto flow_change = [&](Index k) -> Lanes& { return by_roughness[plan.link_of[k]]; };
  for (Index k = plan.first_core_pipe; k < plan.first_device; ++k) {
    const Branch& branch = plan.branches[k];
    flow_change(k) = flow_change(k) + (block.step[branch.root] - block.step[branch.to]) *
                                          chain_conductance(block, k);
  }
  for (Index k = plan.first_core_pipe; k-- > 0;) {
    const Branch& branch = plan.branches[k];
    if (plan.leader[k] != kNone) flow_change(k) = flow_change(k) + flow_change(plan.leader[k]);
    by_demand[plan.node_of[branch.to]] =
        by_demand[plan.node_of[branch.from]] + flow_change(k) * slopes[k];
  }
  // Of a further demand that depends on pressure, only the share now delivered is drawn.
  for (Index k = plan.first_outlet; k < plan.branch_count(); ++k) {
    const Outlet& outlet = plan.outlets[k - plan.first_outlet];
    for_each_lane(outlet.is_demand ? lanes & ~block.closed[k] : 0, [&](std::size_t lane) {
      const double demand = block.demand[plan.branches[k].from][lane];
      by_demand[outlet.node][lane] *= std::clamp(block.flow[k][lane] / demand, 0.0, 1.0);
    });
  }

  const auto clear = [&](Lanes& row, LaneMask also) {
    for_each_lane((kAllLanes & ~lanes) | also, [&](std::size_t lane) { row[lane] = 0; });
  };
  for (Index i = 0; i < by_demand.size(); ++i) clear(by_demand[i], headless(i));
  for (Index i = 0; i < by_roughness.size(); ++i) clear(by_roughness[i], block.link_closed[i]);
  multiply_by_loss_derivative(block, by_roughness);
}

}  // namespace headroom::solver
