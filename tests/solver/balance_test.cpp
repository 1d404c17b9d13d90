#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "core/instruction_set.hpp"
#include "solver/support.hpp"

namespace headroom::solver {
namespace {

/// EPANET's Hazen-Williams law and minor loss, from its manual, in feet.
double loss_by_hand(const Rig& rig, Index index, std::size_t lane, double flow_m3_s) {
  constexpr double kFoot = 0.3048;
  const network::Link& pipe = rig.network->links[index];
  const double bore = rig.parameters.diameter_m[index][lane] / kFoot;
  const double flow = std::abs(flow_m3_s) / std::pow(kFoot, 3);
  const double friction = 4.727 * pipe.length_m / kFoot / std::pow(bore, 4.871) *
                          std::pow(flow / rig.parameters.roughness[index][lane], 1.852);
  const double minor = 0.02517 * pipe.minor_loss * flow * flow / std::pow(bore, 4);
  return std::copysign((friction + minor) * kFoot, flow_m3_s);
}

std::vector<bool> supplied_nodes(const Rig& rig, std::size_t lane) {
  std::vector<bool> supplied;
  for (const network::Node& node : rig.network->nodes) {
    supplied.push_back(node.kind != network::NodeKind::kJunction);
  }
  for (bool grew = true; grew;) {
    grew = false;
    for (Index i = 0; i < rig.network->links.size(); ++i) {
      const network::Link& link = rig.network->links[i];
      if (has_lane(rig.parameters.out_of_service[i], lane)) continue;
      if (supplied[link.from] == supplied[link.to]) continue;
      supplied[link.from] = supplied[link.to] = grew = true;
    }
  }
  return supplied;
}

void expect_balance(const Rig& rig, const Solution& solution, std::size_t lane) {
  const network::Network& network = *rig.network;
  const std::vector<bool> supplied = supplied_nodes(rig, lane);
  std::vector<double> inflow(network.nodes.size());
  for (Index i = 0; i < network.links.size(); ++i) {
    const network::Link& link = network.links[i];
    const double flow = solution.flow_m3_s[i][lane];
    inflow[link.from] -= flow;
    inflow[link.to] += flow;
    if (has_lane(rig.parameters.out_of_service[i], lane) || !supplied[link.from]) {
      ASSERT_EQ(flow, 0) << "pipe " << link.id;
      continue;
    }
    const double loss = loss_by_hand(rig, i, lane, flow);
    ASSERT_NEAR(solution.head_m[link.from][lane] - solution.head_m[link.to][lane], loss,
                1e-4 + 2e-5 * std::abs(loss))
        << "pipe " << link.id;
  }
  double delivered = 0;
  for (Index i = 0; i < network.nodes.size(); ++i) {
    const network::Node& node = network.nodes[i];
    ASSERT_EQ(std::isnan(solution.head_m[i][lane]), !supplied[i]) << "node " << node.id;
    if (node.kind != network::NodeKind::kJunction || !supplied[i]) continue;
    const double demand = node.base_demand_m3_s() * rig.parameters.demand_factor[i][lane];
    // As in EPANET, a closed link passes 1e-9 m³/s for each metre across it.
    ASSERT_NEAR(inflow[i], demand, 1e-6) << "node " << node.id;
    delivered += std::max(demand, 0.0);
  }
  EXPECT_NEAR(solution.demand_delivered_m3_s[lane], delivered, 1e-12);
}

class EveryInstructionSet : public testing::TestWithParam<std::string> {
  void SetUp() override { use_instruction_set(GetParam()); }
  void TearDown() override { use_instruction_set(supported_instruction_sets().front()); }
};
INSTANTIATE_TEST_SUITE_P(Solver, EveryInstructionSet,
                         testing::ValuesIn(supported_instruction_sets()));

TEST_P(EveryInstructionSet, MassAndEnergyBalanceOnRandomNetworksWithPipesOutOfService) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    std::mt19937 random(seed);
    Rig rig(random_pipes(random));
    const std::shared_ptr<const Start> start = rig.central_start();
    rig.scatter(random);
    for (std::size_t lane = kLanes / 2; lane < kLanes; ++lane) {
      for (std::size_t failure = kLanes / 2; failure <= lane; ++failure) {
        rig.parameters.out_of_service[random() % rig.network->links.size()] |= lane_bit(lane);
      }
    }
    const Solution& solution =
        rig.solver.solve(rig.parameters, {.start = seed % 2 == 0 ? start.get() : nullptr});
    ASSERT_EQ(solution.solved, kAllLanes) << "seed " << seed;
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      ASSERT_NO_FATAL_FAILURE(expect_balance(rig, solution, lane))
          << "seed " << seed << ", lane " << lane;
    }
  }
}

TEST_P(EveryInstructionSet, AMeshWhoseFactorHasDenseColumnsBalances) {
  constexpr int kSide = 20;
  std::string junctions = "[OPTIONS]\nUNITS LPS\n[RESERVOIRS]\nR 80\n[JUNCTIONS]\n";
  std::string pipes = "[PIPES]\nfeed R 0 100 600 120\n";
  const auto lay = [&](int from, int to) {
    pipes += fmt::format("{0}-{1} {0} {1} 100 {2} 120\n", from, to, 150 + 50 * (from % 3));
  };
  for (int node = 0; node < kSide * kSide; ++node) {
    junctions += fmt::format("{} 0 0.3\n", node);
    if (node % kSide > 0) lay(node - 1, node);
    if (node >= kSide) lay(node - kSide, node);
  }
  Rig rig(junctions + pipes);
  std::mt19937 random(1);
  rig.scatter(random);
  const Solution& solution = rig.solver.solve(rig.parameters, {});
  ASSERT_EQ(solution.solved, kAllLanes);
  for (std::size_t lane = 0; lane < kLanes; ++lane) expect_balance(rig, solution, lane);
}

TEST_P(EveryInstructionSet, AnExtendedRunEndsAsOnTheBestInstructionSet) {
  const auto last_heads = [] {
    std::mt19937 random(1);
    Rig rig(kPumpedTown + kPressureDriven);
    rig.scatter(random);
    std::vector<double> heads(rig.network->nodes.size() * kLanes);
    const auto keep = [&](const Solution& step) {
      for_each_lane(step.solved, [&](std::size_t lane) {
        for (Index i = 0; i < step.head_m.size(); ++i) {
          heads[i * kLanes + lane] = std::fmax(step.head_m[i][lane], 0);
        }
      });
    };
    EXPECT_EQ(rig.solver.simulate(rig.parameters, {}, 4 * 3600, keep), kAllLanes);
    return heads;
  };
  const std::vector<double> heads = last_heads();
  use_instruction_set(supported_instruction_sets().front());
  const std::vector<double> best = last_heads();
  for (std::size_t i = 0; i < heads.size(); ++i) EXPECT_NEAR(heads[i], best[i], 1e-4);
  if (GetParam().starts_with("avx")) {
    EXPECT_EQ(heads, best);
  }
}

TEST(Solver, HeadsAreWithinFiveMillimetresOfATightSolve) {
  for (unsigned seed = 0; seed < 60; ++seed) {
    std::mt19937 random(seed);
    const std::string town = seed % 2 == 0 ? kPumpedTown : kPumpedTown + kPressureDriven;
    Rig rig(seed % 3 == 0 ? town : random_pipes(random));
    const std::shared_ptr<const Start> start = rig.central_start();
    rig.scatter(random);
    // Stiff: conductances that differ by ten orders of magnitude.
    for (Lanes& bore : rig.parameters.diameter_m) {
      for (std::size_t lane = kLanes / 2; seed % 3 == 1 && lane < kLanes; ++lane) {
        bore[lane] *= std::exp2(std::uniform_real_distribution<>(-2, 4)(random));
      }
    }
    const Solution& solution = rig.solver.solve(rig.parameters, {.accuracy = 1e-10});
    ASSERT_EQ(solution.solved, kAllLanes) << "seed " << seed;
    const std::vector<Lanes> tight(solution.head_m.begin(), solution.head_m.end());
    ASSERT_EQ(rig.solver.solve(rig.parameters, {.start = start.get()}).solved, kAllLanes);
    for (std::size_t node = 0; node < tight.size(); ++node) {
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        ASSERT_NEAR(solution.head_m[node][lane], tight[node][lane], 5e-3)
            << "seed " << seed << ", node " << node << ", lane " << lane;
      }
    }
  }
}

TEST(Solver, ALongMainBetweenTwoReservoirsLosesItsHeadEvenly) {
  constexpr int kPipes = 20'000;
  std::string nodes = fmt::format("[OPTIONS]\nUNITS LPS\n[RESERVOIRS]\n0 900\n{} 0\n", kPipes);
  nodes += "[JUNCTIONS]\n";
  std::string pipes = "[PIPES]\n";
  for (int i = 1; i <= kPipes; ++i) {
    if (i < kPipes) nodes += fmt::format("{} 0 0\n", i);
    pipes += fmt::format("{0} {1} {0} 10 300 120\n", i, i - 1);
  }
  Rig rig(nodes + pipes);
  const Solution& solution = rig.solver.solve(rig.parameters, {});
  ASSERT_EQ(solution.solved, kAllLanes);
  for (std::size_t node = 0; node < rig.network->nodes.size(); ++node) {
    const double share = std::stod(rig.network->nodes[node].id) / kPipes;
    ASSERT_NEAR(solution.head_m[node][0], 900 * (1 - share), 1e-3);
  }
  EXPECT_NEAR(loss_by_hand(rig, 0, 0, solution.flow_m3_s[0][0]) * kPipes, 900, 900 * 2e-5);
}

// Each of the short pipes passes a cubic metre a second for some microns of head.
TEST(Solver, FlowsBalanceInShortWidePipesAsATankRises) {
  Rig rig(R"([OPTIONS]
UNITS LPS
[RESERVOIRS]
R 140
[TANKS]
T 100 2 0 30 15
[JUNCTIONS]
A 0 10
B 0 20
C 0 5
D 0 15
[PIPES]
1 R A 2000 300 110
2 A B 0.3 2500 140
3 B C 0.3 2500 140
4 A C 0.3 2500 140
5 C D 500 300 110
6 D T 0.3 2500 140
7 B D 800 200 110
)");
  std::mt19937 random(2);
  rig.scatter(random);
  const auto check = [&](const Solution& step) {
    for_each_lane(step.solved, [&](std::size_t lane) { expect_balance(rig, step, lane); });
  };
  EXPECT_EQ(rig.solver.simulate(rig.parameters, {}, 6 * 3600, check), kAllLanes);
}

TEST(Solver, ALossBeyondSinglePrecisionIsStillFoundAndOneBeyondDoubleIsUnsolved) {
  Rig rig(
      "[OPTIONS]\nUNITS LPS\n[RESERVOIRS]\nR 50\n[JUNCTIONS]\nA 0 10\n[PIPES]\n1 R A 1000 200 "
      "120\n");
  const auto head_at_a = [&](std::size_t lane) {
    return rig.solver.solution().head_m[rig.network->links[0].to][lane];
  };
  ASSERT_EQ(rig.solver.solve(rig.parameters, {}).solved, kAllLanes);
  const double usual_m = head_at_a(0);
  Lanes& factor = rig.parameters.demand_factor[rig.network->links[0].to];
  factor[1] = 1e6;
  rig.parameters.diameter_m[0][1] = 1e-7;
  factor[2] = 1e300;
  EXPECT_EQ(rig.solver.solve(rig.parameters, {}).solved, kAllLanes & ~lane_bit(2));
  EXPECT_EQ(head_at_a(0), usual_m);
  EXPECT_NEAR(head_at_a(1) / loss_by_hand(rig, 0, 1, 1e4), -1, 1e-4);
}

TEST(Solver, AStartFromPlaceholderBoresLeavesNoTrace) {
  std::mt19937 random(5);
  Rig rig(random_pipes(random));
  Parameters placeholders(*rig.network);
  for (Lanes& bore : placeholders.diameter_m) bore = Lanes::all(1e-7);
  ASSERT_NE(rig.solver.solve(placeholders, {}).solved, 0);
  const std::shared_ptr<const Start> start = rig.solver.make_start(0);
  const Solution& solution = rig.solver.solve(rig.parameters, {.start = start.get()});
  ASSERT_EQ(solution.solved, kAllLanes);
  expect_balance(rig, solution, 0);
}

TEST(Solver, ANetworkAtRestHasItsSourcesHead) {
  std::mt19937 random(3);
  Rig rig(random_pipes(random));
  for (Lanes& factor : rig.parameters.demand_factor) factor = Lanes{};
  for (Lanes& level : rig.parameters.source_level_m) level = Lanes::all(80);
  const Solution& solution = rig.solver.solve(rig.parameters, {});
  ASSERT_EQ(solution.solved, kAllLanes);
  for (const Lanes& head : solution.head_m) EXPECT_NEAR(head[0], 80, 1e-9);
  for (const Lanes& flow : solution.flow_m3_s) EXPECT_NEAR(flow[0], 0, 1e-8);
}

}  // namespace
}  // namespace headroom::solver
