// The solver's quicker forms of the laws, and that AVX2 and AVX-512 give the same bits.
#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <random>

#include "core/instruction_set.hpp"
#include "headloss/pipe.hpp"
#include "headloss/quick_friction.hpp"

namespace headroom::headloss {
namespace {

/// More than a batch of pipes, from tubes to tunnels and from rest to a torrent.
struct AssortedPipes {
  static constexpr std::size_t kCount = 45;
  using Rows = std::vector<Lanes>;

  explicit AssortedPipes(Law given) : law(given) {
    std::mt19937 random(1);
    const auto between = [&](double low, double high) {
      return low * std::pow(high / low, std::uniform_real_distribution<>()(random));
    };
    for (std::size_t i = 0; i < kCount; ++i) {
      const TestPipe pipe = usual_pipe(law, between(0.01, 5));
      length[i] = Lanes::all(between(0.1, 5000));
      diameter[i] = Lanes::all(pipe.diameter);
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        roughness[i][lane] = pipe.roughness * between(0.2, 2);
        flow[i][lane] = pipe.flow_at_velocity(between(1e-6, 50)) * (lane % 2 == 0 ? 1 : -1);
      }
    }
  }

  template <class Real>
  std::array<std::vector<LanesOf<Real>>, 3> terms() const {
    std::array<std::vector<LanesOf<Real>>, 3> found;
    found.fill(std::vector<LanesOf<Real>>(kCount));
    prepare(law, {length, diameter, roughness, Lanes::all(1e-6)},
            Terms<LanesOf<Real>>{found[0], found[1], found[2]});
    return found;
  }

  template <class Real>
  std::vector<double> losses() const {
    const auto found = terms<Real>();
    std::vector<LanesOf<Real>> flows(kCount);
    for (std::size_t i = 0; i < kCount; ++i) {
      std::copy(flow[i].values.begin(), flow[i].values.end(), flows[i].values.begin());
    }
    auto loss = flows;
    auto slope = flows;
    evaluate(law, {found[0], found[1], found[2]}, flows.data(), loss.data(), slope.data());
    std::vector<double> all;
    for (const auto& row : loss) all.insert(all.end(), row.values.begin(), row.values.end());
    return all;
  }

  Law law;
  Rows length{kCount};
  Rows diameter{kCount};
  Rows roughness{kCount};
  Rows flow{kCount};
};

TEST(Quick, SinglePrecisionIsWithinAMillionth) {
  for (const Law law : all_laws()) {
    AssortedPipes pipes(law);
    const std::vector<double> exact = pipes.losses<double>();
    const std::vector<double> quick = pipes.losses<float>();
    for (std::size_t i = 0; i < exact.size(); ++i) {
      ASSERT_NEAR(quick[i] / exact[i], 1, 1e-6) << name_of(law) << ", " << i;
    }
  }
}

TEST(Quick, ShapesGiveTheSameResistances) {
  for (const Law law : {Law::kHazenWilliams, Law::kChezyManning}) {
    AssortedPipes pipes(law);
    std::vector<double> lengths(AssortedPipes::kCount);
    std::vector<double> bores = lengths;
    std::vector<double> shapes = lengths;
    std::vector<std::uint32_t> rows(shapes.size());
    std::iota(rows.begin(), rows.end(), 0);
    for (const std::uint32_t i : rows) {
      lengths[i] = pipes.length[i][0];
      bores[i] = pipes.diameter[i][0];
    }
    ASSERT_TRUE(find_shapes(law, lengths, bores, shapes));
    const auto expect_same = [&](const auto& expected) {
      auto resistance = expected;
      resistance.assign(expected.size(), {});
      prepare_shaped(law, shapes, pipes.roughness, rows, resistance);
      for (const std::uint32_t i : rows) EXPECT_EQ(resistance[i].values, expected[i].values);
    };
    expect_same(pipes.terms<float>()[0]);
    expect_same(pipes.terms<double>()[0]);
  }
}

TEST(Quick, PipesThatAreAlikeInAllLanesGiveTheSameDarcyTerms) {
  for (const Law law : {Law::kDarcyWeisbach, Law::kColebrook, Law::kBlasius}) {
    const AssortedPipes pipes(law);
    std::vector<double> lengths(AssortedPipes::kCount);
    std::vector<double> bores = lengths;
    std::vector<std::uint32_t> rows(lengths.size());
    for (std::uint32_t i = 0; i < rows.size(); ++i) {
      lengths[i] = pipes.length[i][0];
      bores[i] = pipes.diameter[i][0];
      rows[i] = i;
    }
    std::array<std::vector<SingleLanes>, 3> found;
    found.fill(std::vector<SingleLanes>(rows.size()));
    ASSERT_TRUE(prepare_alike(law, {lengths, bores, pipes.roughness, rows, Lanes::all(1e-6)},
                              {found[0], found[1], found[2]}));
    const auto expected = pipes.terms<float>();
    for (std::size_t term = 0; term < found.size(); ++term) {
      for (const std::uint32_t i : rows) EXPECT_EQ(found[term][i].values, expected[term][i].values);
    }
  }
}

TEST(Quick, Avx2AndAvx512GiveTheSameBits) {
  if (supported_instruction_sets().front() != "avx512") GTEST_SKIP() << "no AVX-512 here";
  for (const Law law : all_laws()) {
    AssortedPipes pipes(law);
    use_instruction_set("avx2");
    const auto narrow = std::pair(pipes.losses<float>(), pipes.losses<double>());
    use_instruction_set("avx512");
    EXPECT_EQ(std::pair(pipes.losses<float>(), pipes.losses<double>()), narrow) << name_of(law);
  }
}

}  // namespace
}  // namespace headroom::headloss
