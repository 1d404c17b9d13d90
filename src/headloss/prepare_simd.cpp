// The part of each law that does not depend on the flow:
//   a power law      h = resistance |Q|^(n-1) Q
//   Darcy-Weisbach   h = resistance (f Re) Q,  resistance = 2 ν L / (π g D⁴),  Re = 4 |Q| / (π ν D)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "headloss/prepare_simd.cpp"
#include <hwy/foreach_target.h>

#include <algorithm>
#include <numbers>

#include "core/prefetch.hpp"
#include "headloss/batch-inl.hpp"
#include "headloss/formula.hpp"
#include "headloss/quick_friction.hpp"
#include "headloss/single_power-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::headloss::HWY_NAMESPACE {

/// Most studies leave bores alone, and then one power serves all the lanes of a pipe. Both ways
/// give the same bits.
void raise_diameters(const FixedPower& power, Batch batch, std::span<const Lanes> diameter_m,
                     Column& result) {
  alignas(64) std::array<double, kBatchPipes> shared;
  shared.fill(1);
  Vec spread = splat(0);
  for (std::size_t pipe = 0; pipe < batch.pipes(); ++pipe) {
    const Lanes& row = diameter_m[batch.first() + pipe];
    shared[pipe] = row[0];
    for (std::size_t i = 0; i < kLanes; i += kWidth) {
      spread = hn::Or(spread, load(row, i) - splat(row[0]));
    }
  }
  const bool alike = hn::AllTrue(Tag{}, spread == splat(0));
  const std::size_t count = alike ? kBatchPipes / kWidth : batch.vectors();
  for (std::size_t k = 0; k < count; ++k) {
    result[k] = alike ? hn::Load(Tag{}, &shared[k * kWidth]) : batch.get(diameter_m, k);
  }
  raise<10>(power, count, result);
  if (!alike) return;
  for (std::size_t k = 0; k < count; ++k) hn::Store(result[k], Tag{}, &shared[k * kWidth]);
  for (std::size_t k = 0; k < batch.vectors(); ++k) result[k] = splat(shared[k / kVectorsPerPipe]);
}

/// A power law's resistance, but for the roughness.
void find_batch_shapes(const PowerLaw& law, Batch batch, const Pipes& pipes, Column& shape) {
  raise_diameters(law.diameter_power, batch, pipes.diameter_m, shape);
  for (std::size_t k = 0; k < batch.vectors(); ++k) {
    shape[k] = splat(law.coefficient) * batch.get(pipes.length_m, k) * shape[k];
  }
}

void prepare_power(const PowerLaw& law, Batch batch, const Pipes& pipes,
                   std::span<Lanes> resistance) {
  Column shape;
  find_batch_shapes(law, batch, pipes, shape);
  const bool rough = law.roughness != 0;
  Column wall;
  for (std::size_t k = 0; k < batch.vectors(); ++k) {
    wall[k] = rough ? batch.get(pipes.roughness, k) : splat(1);
  }
  if (rough) raise<8>(law.roughness_power, batch.vectors(), wall);
  for (std::size_t k = 0; k < batch.vectors(); ++k) batch.put(shape[k] * wall[k], resistance, k);
}

/// Keeps within the range of a float the resistance of a pipe that is thinner than a virus.
HWY_INLINE Singles in_range(Singles resistance) { return hn::Min(resistance, single(1e36)); }

void prepare_power(const PowerLaw& law, Batch batch, const Pipes& pipes,
                   std::span<SingleLanes> resistance) {
  Column shape;
  find_batch_shapes(law, batch, pipes, shape);
  const SinglePower<5> power(law.roughness_power);
  for (std::size_t k = 0; k < batch.vectors(); k += kHalves) {
    const std::size_t pipe = batch.first() + k / kVectorsPerPipe;
    const Singles wall = law.roughness == 0
                             ? single(1)
                             : power(load_narrowed(pipes.roughness[pipe], Batch::lane(k)));
    store(in_range(narrow(&shape[k]) * wall), resistance[pipe], Batch::lane(k));
  }
}

/// Each lane follows the law of the nearest size. Its exponent goes in `relative_roughness`.
void prepare_by_size(Batch batch, const Pipes& pipes, const Terms<Lanes>& terms) {
  static const auto laws = [] {
    std::vector<PowerLaw> all;
    all.reserve(kPvcSizes.size());
    for (const PvcSize& size : kPvcSizes) all.push_back(flow_only_law(size.factor, size.exponent));
    return all;
  }();
  for (std::size_t k = 0; k < batch.vectors(); ++k) {
    const Vec diameter = batch.get(pipes.diameter_m, k);
    Vec coefficient = splat(laws[0].coefficient);
    Vec exponent = splat(laws[0].flow);
    for (std::size_t size = 1; size < laws.size(); ++size) {
      const Mask reached = diameter >= splat(pvc_size_threshold(size));
      coefficient = hn::IfThenElse(reached, splat(laws[size].coefficient), coefficient);
      exponent = hn::IfThenElse(reached, splat(laws[size].flow), exponent);
    }
    const Vec square = diameter * diameter;
    batch.put(coefficient * batch.get(pipes.length_m, k) / (square * square * diameter),
              terms.resistance, k);
    batch.put(exponent, terms.relative_roughness, k);
  }
}

/// The terms of Darcy-Weisbach, in a vector of lanes.
class DarcyTerms {
 public:
  HWY_INLINE DarcyTerms(Law law, const Lanes& viscosity_m2_s)
      : is_rough_(roughness_of(law) == Roughness::kHeight) {
    const double gravity = law == Law::kDarcyWeisbach ? kEpanetGravity : kGravity;
    for (std::size_t i = 0; i < kVectorsPerPipe; ++i) {
      const Vec viscosity = load(viscosity_m2_s, i * kWidth);
      scale_[i] = viscosity * splat(2 / (std::numbers::pi * gravity));
      per_viscosity_[i] = splat(4 / std::numbers::pi) / viscosity;
    }
  }

  /// For the vector `part` of a pipe's lanes.
  HWY_INLINE void find(std::size_t part, Vec length, Vec per_diameter, const Lanes& roughness,
                       Vec& resistance, Vec& relative, Vec& reynolds_per_flow) const {
    // The logarithmic laws have a pole near ε/D = 3.7, which a placeholder pipe of tiny bore
    // passes.
    constexpr double kMaxRelativeRoughness = 3;
    const Vec square = per_diameter * per_diameter;
    resistance = scale_[part] * (length * square * square);
    relative = is_rough_ ? hn::Min(load(roughness, part * kWidth) * per_diameter,
                                   splat(kMaxRelativeRoughness))
                         : splat(0);
    reynolds_per_flow = per_viscosity_[part] * per_diameter;
  }

 private:
  bool is_rough_;
  Vec scale_[kVectorsPerPipe];
  Vec per_viscosity_[kVectorsPerPipe];
};

void prepare_darcy(Law law, Batch batch, const Pipes& pipes, const Terms<Lanes>& terms) {
  static constexpr Lanes kSmooth{};
  const DarcyTerms darcy(law, pipes.viscosity_m2_s);
  for (std::size_t k = 0; k < batch.vectors(); ++k) {
    const std::size_t pipe = batch.first() + k / kVectorsPerPipe;
    Vec found[3];
    darcy.find(k % kVectorsPerPipe, batch.get(pipes.length_m, k),
               splat(1) / batch.get(pipes.diameter_m, k),
               pipes.roughness.empty() ? kSmooth : pipes.roughness[pipe], found[0], found[1],
               found[2]);
    batch.put(found[0], terms.resistance, k);
    batch.put(found[1], terms.relative_roughness, k);
    batch.put(found[2], terms.reynolds_per_flow, k);
  }
}

void prepare_darcy_alike(Law law, const AlikePipes& pipes, const Terms<SingleLanes>& terms) {
  const DarcyTerms darcy(law, pipes.viscosity_m2_s);
  for (std::size_t pipe = 0; pipe < terms.resistance.size(); ++pipe) {
    const Vec length = splat(pipes.length_m[pipe]);
    const Vec per_diameter = splat(1 / pipes.diameter_m[pipe]);
    const Lanes& roughness = pipes.roughness[pipes.rows[pipe]];
#pragma GCC unroll 2
    for (std::size_t part = 0; part < kVectorsPerPipe; part += kHalves) {
      Vec found[3][kHalves];
#pragma GCC unroll 2
      for (std::size_t i = 0; i < kHalves; ++i) {
        darcy.find(part + i, length, per_diameter, roughness, found[0][i], found[1][i],
                   found[2][i]);
      }
      store(in_range(narrow(found[0])), terms.resistance[pipe], part * kWidth);
      store(narrow(found[1]), terms.relative_roughness[pipe], part * kWidth);
      store(narrow(found[2]), terms.reynolds_per_flow[pipe], part * kWidth);
    }
  }
}

void find_power_shapes(const PowerLaw& law, std::span<const double> length_m,
                       std::span<const double> diameter_m, std::span<double> shapes) {
  for (std::size_t first = 0; first < shapes.size(); first += kLanes) {
    const std::size_t count = HWY_MIN(kLanes, shapes.size() - first);
    Lanes bores = Lanes::all(1);
    std::copy_n(&diameter_m[first], count, bores.values.begin());
    raise<10>(
        law.diameter_power, kVectorsPerPipe, 0,
        [&](std::size_t k) HWY_ATTR { return load(bores, k * kWidth); },
        [&](std::size_t k, Vec raised) HWY_ATTR { store(raised, bores, k * kWidth); });
    for (std::size_t i = 0; i < count; ++i) {
      shapes[first + i] = law.coefficient * length_m[first + i] * bores[i];
    }
  }
}

HWY_FLATTEN void prepare_shaped(Law law, std::span<const double> shapes,
                                std::span<const Lanes> roughness,
                                std::span<const std::uint32_t> rows, std::span<Lanes> resistance) {
  const FixedPower& power = formula_of(law).power->roughness_power;
  for (std::size_t first = 0; first < shapes.size(); first += kBatchPipes) {
    const Batch batch(first, shapes.size());
    const auto pipe = [&](std::size_t k) { return first + k / kVectorsPerPipe; };
    raise<8>(
        power, batch.vectors(), 0,
        [&](std::size_t k) HWY_ATTR { return load(roughness[rows[pipe(k)]], Batch::lane(k)); },
        [&](std::size_t k, Vec wall)
            HWY_ATTR { batch.put(splat(shapes[pipe(k)]) * wall, resistance, k); });
  }
}

void prepare_shaped_single(Law law, std::span<const double> shapes,
                           std::span<const Lanes> roughness, std::span<const std::uint32_t> rows,
                           std::span<SingleLanes> resistance) {
  const SinglePower<5> power(formula_of(law).power->roughness_power);
  constexpr std::size_t kRowsAhead = 16;
  const std::size_t prefetch_until = shapes.size() > kElementsInCache ? shapes.size() : 0;
  for (std::size_t pipe = 0; pipe < shapes.size(); ++pipe) {
    if (pipe + kRowsAhead < prefetch_until) prefetch(roughness.data(), rows[pipe + kRowsAhead]);
    const Singles shape = single(shapes[pipe]);
#pragma GCC unroll 2
    for (std::size_t lane = 0; lane < kLanes; lane += kSingleWidth) {
      const Singles wall = power(load_narrowed(roughness[rows[pipe]], lane));
      store(in_range(shape * wall), resistance[pipe], lane);
    }
  }
}

void prepare(Law law, const Pipes& pipes, const Terms<Lanes>& terms) {
  const std::optional<PowerLaw>& power = formula_of(law).power;
  for (std::size_t first = 0; first < pipes.length_m.size(); first += kBatchPipes) {
    const Batch batch(first, pipes.length_m.size());
    if (power) {
      prepare_power(*power, batch, pipes, terms.resistance);
    } else if (law == Law::kFlowOnlyBySize) {
      prepare_by_size(batch, pipes, terms);
    } else {
      prepare_darcy(law, batch, pipes, terms);
    }
  }
}

void prepare_single(Law law, const Pipes& pipes, const Terms<SingleLanes>& terms) {
  const std::optional<PowerLaw>& power = formula_of(law).power;
  for (std::size_t first = 0; first < pipes.length_m.size(); first += kBatchPipes) {
    const Batch batch(first, pipes.length_m.size());
    if (power) {
      prepare_power(*power, batch, pipes, terms.resistance);
      continue;
    }
    const auto part = [&](std::span<const Lanes> all) { return all.subspan(first, batch.pipes()); };
    std::array<std::array<Lanes, kBatchPipes>, 3> wide;
    HWY_NAMESPACE::prepare(
        law,
        {part(pipes.length_m), part(pipes.diameter_m), part(pipes.roughness), pipes.viscosity_m2_s},
        {wide[0], wide[1], wide[2]});
    for (std::size_t i = 0; i < batch.pipes(); ++i) {
      for (std::size_t lane = 0; lane < kLanes; lane += kSingleWidth) {
        store(in_range(load_narrowed(wide[0][i], lane)), terms.resistance[first + i], lane);
        store(load_narrowed(wide[1][i], lane), terms.relative_roughness[first + i], lane);
        if (law == Law::kFlowOnlyBySize) continue;
        store(load_narrowed(wide[2][i], lane), terms.reynolds_per_flow[first + i], lane);
      }
    }
  }
}

}  // namespace headroom::headloss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom::headloss {

HWY_EXPORT(prepare);
HWY_EXPORT(prepare_single);
HWY_EXPORT(prepare_darcy_alike);
HWY_EXPORT(find_power_shapes);
HWY_EXPORT(prepare_shaped);
HWY_EXPORT(prepare_shaped_single);

bool is_power_law(Law law) { return formula_of(law).power.has_value(); }

void prepare(Law law, const Pipes& pipes, const Terms<Lanes>& terms) {
  HWY_DYNAMIC_DISPATCH(prepare)(law, pipes, terms);
}

void prepare(Law law, const Pipes& pipes, const Terms<SingleLanes>& terms) {
  HWY_DYNAMIC_DISPATCH(prepare_single)(law, pipes, terms);
}

bool prepare_alike(Law law, const AlikePipes& pipes, const Terms<SingleLanes>& terms) {
  if (is_power_law(law) || law == Law::kFlowOnlyBySize) return false;
  HWY_DYNAMIC_DISPATCH(prepare_darcy_alike)(law, pipes, terms);
  return true;
}

bool find_shapes(Law law, std::span<const double> length_m, std::span<const double> diameter_m,
                 std::span<double> shapes) {
  const std::optional<PowerLaw>& power = formula_of(law).power;
  if (!power || power->roughness == 0) return false;
  HWY_DYNAMIC_DISPATCH(find_power_shapes)(*power, length_m, diameter_m, shapes);
  return true;
}

void prepare_shaped(Law law, std::span<const double> shapes, std::span<const Lanes> roughness,
                    std::span<const std::uint32_t> rows, std::span<Lanes> resistance) {
  HWY_DYNAMIC_DISPATCH(prepare_shaped)(law, shapes, roughness, rows, resistance);
}

void prepare_shaped(Law law, std::span<const double> shapes, std::span<const Lanes> roughness,
                    std::span<const std::uint32_t> rows, std::span<SingleLanes> resistance) {
  HWY_DYNAMIC_DISPATCH(prepare_shaped_single)(law, shapes, roughness, rows, resistance);
}

}  // namespace headroom::headloss
#endif
