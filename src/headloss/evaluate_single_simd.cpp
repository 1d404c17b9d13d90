// Head loss in single precision. The power laws, Swamee and Jain's and Colebrook's have kernels of
// their own; the other laws are rounded from evaluate_simd.cpp.
#include "headloss/quick_friction.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "headloss/evaluate_single_simd.cpp"
#include <hwy/foreach_target.h>

#include "headloss/friction_factor-inl.hpp"
#include "headloss/secant-inl.hpp"
#include "headloss/single_power-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::headloss::HWY_NAMESPACE {
namespace {

constexpr std::size_t kSinglesPerPipe = kLanes / kSingleWidth;

// Rows have no padding, so their vectors follow one another in memory.
HWY_INLINE Singles get(const SingleLanes* rows, std::size_t vector) {
  return hn::LoadU(SingleTag{}, reinterpret_cast<const float*>(rows) + vector * kSingleWidth);
}
HWY_INLINE void put(Singles value, SingleLanes* rows, std::size_t vector) {
  hn::StoreU(value, SingleTag{}, reinterpret_cast<float*>(rows) + vector * kSingleWidth);
}

struct SingleRows {
  std::size_t pipes;
  const SingleLanes* resistance;
  const SingleLanes* relative_roughness;
  const SingleLanes* reynolds_per_flow;
  const SingleLanes* flow;
  SingleLanes* loss;
  SingleLanes* slope;

  [[nodiscard]] std::size_t vectors() const { return pipes * kSinglesPerPipe; }
  [[nodiscard]] HWY_INLINE Singles reynolds(std::size_t k) const {
    return hn::Abs(get(flow, k)) * get(reynolds_per_flow, k);
  }
  HWY_INLINE void finish(const Slopes<Singles>& slopes, std::size_t k) const {
    put(slopes.secant * get(flow, k), loss, k);
    put(slopes.tangent, slope, k);
  }
  HWY_INLINE void finish_darcy(Singles factor, Singles trend, std::size_t k) const {
    finish(darcy_slopes(get(resistance, k), reynolds(k), factor, trend, kLaminarFriction,
                        kTurbulentReynolds),
           k);
  }
};

HWY_INLINE void evaluate_power(const PowerLaw& law, const SingleRows rows) {
  const SinglePower<3> power(law.flow_power);
  const Singles exponent = single(law.flow);
  for (std::size_t k = 0; k < rows.vectors(); ++k) {
    const Singles flow = hn::Abs(get(rows.flow, k));
    rows.finish(power_slopes(get(rows.resistance, k), power(flow, kStillFlow), exponent, flow), k);
  }
}

/// As simd::log2(), to the accuracy of a float.
HWY_INLINE Singles log2_single(Singles x) {
  const hn::RebindToSigned<SingleTag> bits;
  constexpr std::int32_t kRootHalf = 0x3F3504F3;
  const auto exponent = hn::ShiftRight<23>(hn::BitCast(bits, x) - hn::Set(bits, kRootHalf));
  const Singles m = hn::BitCast(SingleTag{}, hn::BitCast(bits, x) - hn::ShiftLeft<23>(exponent));
  const Singles s = (m - single(1)) / (m + single(1));
  constexpr float kFirst = 2 * std::numbers::log2e_v<float>;
  constexpr std::array kSeries{kFirst, kFirst / 3, kFirst / 5, kFirst / 7};
  return hn::MulAdd(s, sum_series<3>(SingleTag{}, kSeries, s * s),
                    hn::ConvertTo(SingleTag{}, exponent));
}

/// Swamee and Jain's formula, in stages for the reason that batch-inl.hpp gives.
HWY_NOINLINE void evaluate_swamee_jain(const SingleRows rows) {
  static const FixedPower tables(-0.9);
  const SinglePower<5> power(tables);
  Singles viscous[kBatchPipes * kSinglesPerPipe];
  Singles root[kBatchPipes * kSinglesPerPipe];
  const auto argument = [&](std::size_t k) HWY_ATTR {
    return hn::MulAdd(get(rows.relative_roughness, k), single(1 / 3.7), viscous[k]);
  };
  for (std::size_t k = 0; k < rows.vectors(); ++k) {
    viscous[k] = power(rows.reynolds(k), kTurbulentReynolds) * single(5.74);
  }
  for (std::size_t k = 0; k < rows.vectors(); ++k) {
    root[k] = log2_single(argument(k)) * single(-kTwoLog10);
  }
  for (std::size_t k = 0; k < rows.vectors(); ++k) {
    const Singles y = argument(k);
    const Singles inverse = single(1) / (root[k] * y);
    const Singles root_f = inverse * y;
    const Singles factor = root_f * root_f;
    const Singles trend = single(-0.9 * 2 * kTwoLog10Slope) * viscous[k] * inverse * factor;
    rows.finish_darcy(factor, trend, k);
  }
}

/// The steps are those of colebrook().
HWY_NOINLINE void evaluate_colebrook(const SingleRows rows) {
  Singles b[kBatchPipes * kSinglesPerPipe];
  Singles x[kBatchPipes * kSinglesPerPipe];
  Singles residual[kBatchPipes * kSinglesPerPipe];
  const auto argument = [&](std::size_t k, Singles root) HWY_ATTR {
    return hn::MulAdd(b[k], root, get(rows.relative_roughness, k) * single(1 / 3.71));
  };
  for (std::size_t k = 0; k < rows.vectors(); ++k) {
    b[k] = single(2.51) / hn::Max(rows.reynolds(k), single(kTurbulentReynolds));
    x[k] = log2_single(argument(k, single(7))) * single(-kTwoLog10);
  }
  for (int step = 0; step < 2; ++step) {
    for (std::size_t k = 0; k < rows.vectors(); ++k) {
      residual[k] = hn::MulAdd(log2_single(argument(k, x[k])), single(kTwoLog10), x[k]);
    }
    for (std::size_t k = 0; k < rows.vectors(); ++k) {
      // Over y, so that no square of a small number underflows.
      const Singles ratio = b[k] / argument(k, x[k]);
      const Singles slope = hn::MulAdd(ratio, single(kTwoLog10Slope), single(1));
      const Singles bend = residual[k] * ratio * ratio * single(kTwoLog10Slope / 2);
      x[k] = x[k] - residual[k] * slope / hn::MulAdd(slope, slope, bend);
    }
  }
  for (std::size_t k = 0; k < rows.vectors(); ++k) {
    const Singles factor = single(1) / (x[k] * x[k]);
    const Singles share = b[k] / argument(k, x[k] + single(kTwoLog10Slope));
    rows.finish_darcy(factor, factor * share * single(-2 * kTwoLog10Slope), k);
  }
}

HWY_NOINLINE void evaluate_by_doubles(Law law, const SingleRows rows) {
  using Batch = std::array<Lanes, kBatchPipes>;
  const auto widened = [&](const SingleLanes* from, Batch& to) HWY_ATTR {
    for (std::size_t i = 0; i < rows.pipes; ++i) {
      for (std::size_t lane = 0; lane < kLanes; lane += kWidth) {
        store(load_widened(from[i], lane), to[i], lane);
      }
    }
    return std::span<const Lanes>(to).first(rows.pipes);
  };
  std::array<Batch, 3> terms;
  Batch flow{};
  Batch loss;
  Batch slope;
  headloss::evaluate(
      law,
      {widened(rows.resistance, terms[0]), widened(rows.relative_roughness, terms[1]),
       widened(rows.reynolds_per_flow, terms[2])},
      widened(rows.flow, flow).data(), loss.data(), slope.data());
  for (std::size_t i = 0; i < rows.pipes; ++i) {
    for (std::size_t lane = 0; lane < kLanes; lane += kSingleWidth) {
      store(load_narrowed(loss[i], lane), rows.loss[i], lane);
      store(load_narrowed(slope[i], lane), rows.slope[i], lane);
    }
  }
}

}  // namespace

void evaluate_single(Law law, const Terms<const SingleLanes>& terms, const SingleLanes* flow_m3_s,
                     SingleLanes* loss_m, SingleLanes* slope_s_m2) {
  const std::size_t count = terms.resistance.size();
  if (const std::optional<PowerLaw>& power = formula_of(law).power) {
    return evaluate_power(
        *power, {count, terms.resistance.data(), nullptr, nullptr, flow_m3_s, loss_m, slope_s_m2});
  }
  for (std::size_t at = 0; at < count; at += kBatchPipes) {
    const SingleRows rows{HWY_MIN(kBatchPipes, count - at),
                          &terms.resistance[at],
                          &terms.relative_roughness[at],
                          &terms.reynolds_per_flow[at],
                          flow_m3_s + at,
                          loss_m + at,
                          slope_s_m2 + at};
    if (law == Law::kDarcyWeisbach || law == Law::kSwameeJain) {
      evaluate_swamee_jain(rows);
    } else if (law == Law::kColebrook) {
      evaluate_colebrook(rows);
    } else {
      evaluate_by_doubles(law, rows);
    }
  }
}

}  // namespace headroom::headloss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom::headloss {

HWY_EXPORT(evaluate_single);
void evaluate(Law law, const Terms<const SingleLanes>& terms, const SingleLanes* flow_m3_s,
              SingleLanes* loss_m, SingleLanes* slope_s_m2) {
  HWY_DYNAMIC_DISPATCH(evaluate_single)(law, terms, flow_m3_s, loss_m, slope_s_m2);
}

}  // namespace headroom::headloss
#endif
