#include "statistics/tally.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>
#include <random>

#include "core/instruction_set.hpp"
#include "statistics/recorder.hpp"

namespace headroom::statistics {
namespace {

using Random = std::mt19937_64;
using Shape = std::function<double(Random&)>;
constexpr std::array kLevels = {0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99};
constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

double uniform(Random& random) { return std::uniform_real_distribution<double>()(random); }
double normal(Random& random) { return std::normal_distribution<double>()(random); }

std::map<std::string, Shape> shapes() {
  return {
      {"normal", [](Random& r) { return 30 + 2 * normal(r); }},
      {"narrow", [](Random& r) { return 640 + 1e-6 * normal(r); }},
      {"uniform", uniform},
      {"lognormal", [](Random& r) { return 40 - std::exp(3 * normal(r)); }},
      {"cauchy", [](Random& r) { return normal(r) / normal(r); }},
      {"pareto", [](Random& r) { return std::pow(uniform(r), -3); }},
      {"two modes", [](Random& r) { return (uniform(r) < 0.5 ? 0 : 1000) + normal(r); }},
      {"atom at zero", [](Random& r) { return std::max(0.0, normal(r)); }},
      {"three atoms", [](Random& r) { return std::floor(3 * uniform(r)) * 0.7; }},
      {"rare", [](Random& r) { return uniform(r) < 0.02 ? -500 * uniform(r) : 25.0; }},
      {"very rare", [](Random& r) { return uniform(r) < 0.002 ? 1e9 : 25.0; }},
      {"wild outliers", [](Random& r) { return uniform(r) < 0.005 ? -1e9 : normal(r); }},
  };
}

std::vector<double> drawn(const Shape& shape, Random& random, std::size_t count) {
  std::vector<double> values(count);
  for (double& value : values) value = shape(random);
  return values;
}

Scale piloted(const Shape& shape, Random& random) {
  std::vector<double> pilot = drawn(shape, random, 32);
  return Scale::from_pilot(pilot);
}

Tally tally_of(std::span<const double> values, Scale scale) {
  Tally tally(scale);
  for (const double value : values) tally.add(value);
  return tally;
}

Bytes saved(const Tally& tally) {
  ByteWriter out;
  tally.write(out);
  return out.take();
}

double exact_quantile(const std::vector<double>& sorted, double level) {
  const double position = level * static_cast<double>(sorted.size() - 1);
  const auto rank = static_cast<std::size_t>(position);
  return std::lerp(sorted[rank], sorted[std::min(rank + 1, sorted.size() - 1)],
                   position - static_cast<double>(rank));
}

void expect_describes(const Tally& tally, std::vector<double> values) {
  std::sort(values.begin(), values.end());
  const double range = exact_quantile(values, 0.99) - exact_quantile(values, 0.01);
  std::array<double, kLevels.size()> found{};
  tally.quantiles(kLevels, found);
  for (std::size_t i = 0; i < kLevels.size(); ++i) {
    EXPECT_NEAR(found[i], exact_quantile(values, kLevels[i]), 0.01 * range) << kLevels[i];
  }

  const auto n = static_cast<long double>(values.size());
  const long double mean = std::accumulate(values.begin(), values.end(), 0.0L) / n;
  long double scatter = 0;
  for (const double value : values) scatter += (value - mean) * (value - mean);
  const auto sd = static_cast<double>(std::sqrt(scatter / (n - 1)));
  const Moments moments = tally.moments();
  EXPECT_EQ(moments.count, values.size());
  EXPECT_NEAR(moments.mean, static_cast<double>(mean), 1e-12 * (sd + std::abs(moments.mean)));
  EXPECT_NEAR(moments.sd, sd, 1e-9 * sd);
  EXPECT_EQ(moments.min, values.front());
  EXPECT_EQ(moments.max, values.back());
}

TEST(Histogram, CountsPastSixteenBitsByEveryWayOfAdding) {
  constexpr std::uint32_t kEach = 40'000;
  LaneBins block{};
  block[0] = 3;
  const std::vector<LaneBins> blocks(kEach / kLanes, block);
  const auto count_in = [](const Histogram& histogram, Bin bin) {
    const std::vector<BinCount> all = histogram.occupied();
    return std::ranges::find(all, bin, &BinCount::bin)->count;
  };
  Histogram one;
  one.add(0, kEach);
  Histogram added = one;
  added.add(0, kEach);
  Histogram merged = one;
  merged.merge(one);
  Histogram by_blocks = one;
  by_blocks.add(blocks, 0, 3);
  EXPECT_EQ(count_in(added, 0), 2 * kEach);
  EXPECT_EQ(count_in(merged, 0), 2 * kEach);
  EXPECT_EQ(count_in(by_blocks, 0), 2 * kEach - blocks.size());
  one.merge(merged);
  EXPECT_EQ(count_in(one, 0), 3 * kEach);
  EXPECT_EQ(one.total(), 3 * kEach);
}

TEST(Tally, MatchesSortedValuesWhateverTheirShape) {
  Random random(1);
  for (const auto& [name, shape] : shapes()) {
    SCOPED_TRACE(name);
    for (const std::size_t count : {100, 100, 100, 1000, 1000, 20'000}) {
      const std::vector<double> values = drawn(shape, random, count);
      expect_describes(tally_of(values, piloted(shape, random)), values);
    }
  }
}

TEST(Tally, AnAtomAtAnExtremeIsExact) {
  Random random(2);
  const Shape shape = [](Random& r) { return std::max(0.0, 1 + normal(r)); };
  const Tally tally = tally_of(drawn(shape, random, 5000), piloted(shape, random));
  std::array<double, kLevels.size()> found{};
  tally.quantiles(kLevels, found);
  EXPECT_EQ(found[2], 0);
  EXPECT_GT(found[3], 0);
}

TEST(Tally, SkipsWhatIsNotANumber) {
  Tally tally = tally_of(std::array{kNan, std::numeric_limits<double>::infinity()}, {});
  std::array<double, kLevels.size()> found{};
  tally.quantiles(kLevels, found);
  EXPECT_TRUE(std::isnan(found[0]) && std::isnan(tally.moments().mean));

  tally.add(7.3);
  tally.quantiles(kLevels, found);
  EXPECT_EQ(found[4], 7.3);
  EXPECT_EQ(tally.moments().count, 1U);
  EXPECT_EQ(tally.moments().sd, 0);
}

TEST(Tally, MergesExactlyInAnyOrder) {
  Random random(3);
  for (const auto& [name, shape] : shapes()) {
    const Scale scale = piloted(shape, random);
    std::vector<double> values = drawn(shape, random, 3000);
    values.insert(values.end(), {0.0, -0.0, 1e300, -1e300});
    const Bytes whole = saved(tally_of(values, scale));

    std::shuffle(values.begin(), values.end(), random);
    Tally merged(scale);
    for (std::span<const double> rest = values; !rest.empty();) {
      const std::size_t count = std::min<std::size_t>(rest.size(), random() % 500);
      const Bytes part = saved(tally_of(rest.first(count), scale));
      ByteReader in(part);
      merged.merge(Tally::read(in));
      in.expect_end();
      rest = rest.subspan(count);
    }
    EXPECT_EQ(saved(merged), whole) << name;
  }
}

TEST(Tally, MergesOneWhoseScaleDiffers) {
  Random random(4);
  const std::vector<double> values = drawn(normal, random, 4000);
  for (const Scale other : {Scale{0.1 + 1e-9, 0.5 - 1e-9}, Scale{-0.3, 0.7}}) {
    Tally merged = tally_of(std::span(values).first(1500), {0.1, 0.5});
    merged.merge(tally_of(std::span(values).subspan(1500), other));
    expect_describes(merged, values);
  }
}

TEST(Scale, EachValueLiesInItsBinAndBinsAreNarrow) {
  Random random(5);
  for (int i = 0; i < 20'000; ++i) {
    const double z = std::copysign(std::exp2(80 * uniform(random) - 10), normal(random));
    const BinEdges edges = edges_of(bin_of(z));
    ASSERT_TRUE(edges.low <= z && z <= edges.high) << z;
    ASSERT_LE(edges.high - edges.low, std::max(1.0, std::abs(z)) / 128);
  }
  EXPECT_EQ(bin_of(0), 0);
  EXPECT_EQ(bin_of(-kFarthest), -kLastBin);
}

TEST(Recorder, EqualsAddingOneValueAtATimeOnEveryInstructionSet) {
  const std::string usual = instruction_set();
  for (const std::string& set : supported_instruction_sets()) {
    use_instruction_set(set);
    Random random(6);
    std::vector<Shape> rows = {[](Random&) { return kNan; }, [](Random&) { return -0.0; },
                               [](Random& r) { return uniform(r) < 0.05 ? kNan : normal(r); },
                               [](Random& r) { return 1 / std::floor(50 * uniform(r)); }};
    std::vector<Tally> recorded(rows.size());
    for (const auto& [name, shape] : shapes()) {
      rows.push_back(shape);
      recorded.emplace_back(piloted(shape, random));
    }
    std::vector<Tally> added = recorded;

    Recorder recorder;
    recorder.attach(recorded, 7);
    std::vector<Lanes> block(rows.size());
    for (int round = 0; round < 200; ++round) {
      const LaneMask lanes =
          round % 5 == 0 ? static_cast<LaneMask>(random()) & kAllLanes : kAllLanes;
      for (std::size_t i = 0; i < rows.size(); ++i) {
        for (double& value : block[i].values) value = rows[i](random);
        for_each_lane(lanes, [&](std::size_t lane) { added[i].add(block[i][lane]); });
      }
      recorder.add(block, lanes);
    }
    recorder.flush();
    for (std::size_t i = 0; i < rows.size(); ++i) {
      EXPECT_EQ(saved(recorded[i]), saved(added[i])) << set << ", row " << i;
    }
  }
  use_instruction_set(usual);
}

TEST(Recorder, CountsLanesOfMasks) {
  std::vector<LaneMask> masks(37);
  masks[3] = 0b1'0110;
  masks[36] = 0b1'1001;
  std::vector<std::uint32_t> counts(masks.size(), 1);
  EXPECT_EQ(count_lanes(masks, 0b0111, counts), 0b0111U);
  EXPECT_EQ(counts[3], 3U);
  EXPECT_EQ(counts[36], 2U);
  EXPECT_EQ(std::accumulate(counts.begin(), counts.end(), 0U), 40U);
}

}  // namespace
}  // namespace headroom::statistics
