// Head loss h(Q) and its slope. prepare_simd.cpp defines the terms.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "headloss/evaluate_simd.cpp"
#include <hwy/foreach_target.h>

#include "headloss/friction_factor-inl.hpp"
#include "headloss/quick_friction.hpp"
#include "headloss/secant-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::headloss::HWY_NAMESPACE {

struct Rows {
  Terms<const Lanes> terms;
  std::span<const Lanes> flow;
  std::span<Lanes> loss;
  std::span<Lanes> slope;
};

HWY_INLINE void finish(const Batch& batch, const Rows& rows, std::size_t k,
                       const Slopes<Vec>& slopes) {
  batch.put(slopes.secant * batch.get(rows.flow, k), rows.loss, k);
  batch.put(slopes.tangent, rows.slope, k);
}

HWY_INLINE void finish_power(const Batch& batch, const Rows& rows, std::size_t k, Vec power,
                             Vec exponent) {
  const Vec resistance = batch.get(rows.terms.resistance, k);
  finish(batch, rows, k, power_slopes(resistance, power, exponent, batch.get(rows.flow, k)));
}

HWY_INLINE void evaluate_power(const PowerLaw& law, const Batch batch, const Rows rows) {
  const Vec exponent = splat(law.flow);
  raise<6>(
      law.flow_power, batch.vectors(), kStillFlow,
      [&](std::size_t k) HWY_ATTR { return batch.get(rows.flow, k); },
      [&](std::size_t k, Vec power) HWY_ATTR { finish_power(batch, rows, k, power, exponent); });
}

HWY_NOINLINE void evaluate_power_by_pipe(const Batch batch, const Rows rows) {
  for (std::size_t k = 0; k < batch.vectors(); ++k) {
    const Vec exponent = batch.get(rows.terms.relative_roughness, k);
    const Vec moving = hn::Max(hn::Abs(batch.get(rows.flow, k)), splat(kStillFlow));
    finish_power(batch, rows, k, pow(moving, exponent - splat(1)), exponent);
  }
}

void find_friction(Law law, Friction& friction) {
  switch (law) {
    case Law::kColebrook:
      return colebrook(friction);
    case Law::kSwamee:
      return swamee(friction);
    case Law::kSousaCunhaMarques:
      return sousa_cunha_marques(friction);
    case Law::kBlasius:
      return blasius(friction, 0.316);
    case Law::kSmallPlastic:
      return small_plastic(friction);
    default:
      return swamee_jain(friction);
  }
}

HWY_NOINLINE void evaluate_darcy(Law law, const Batch batch, const Rows rows) {
  const double laminar = law == Law::kSmallPlastic ? kSmallPlasticLaminar : kLaminarFriction;
  // Swamee's law has a transition of its own, and is laminar to the last bit at Re = 500.
  const double formula_from = law == Law::kSwamee ? 500 : kTurbulentReynolds;
  Column reynolds;
  Friction friction;
  friction.count = batch.vectors();
  for (std::size_t k = 0; k < batch.vectors(); ++k) {
    reynolds[k] = hn::Abs(batch.get(rows.flow, k)) * batch.get(rows.terms.reynolds_per_flow, k);
    friction.reynolds[k] = hn::Max(reynolds[k], splat(formula_from));
    friction.relative_roughness[k] = batch.get(rows.terms.relative_roughness, k);
  }
  find_friction(law, friction);
  for (std::size_t k = 0; k < batch.vectors(); ++k) {
    finish(batch, rows, k,
           darcy_slopes(batch.get(rows.terms.resistance, k), reynolds[k], friction.factor[k],
                        friction.trend[k], laminar, formula_from));
  }
}

HWY_FLATTEN void evaluate(Law law, const Terms<const Lanes>& terms, const Lanes* flow_m3_s,
                          Lanes* loss_m, Lanes* slope_s_m2) {
  const std::size_t count = terms.resistance.size();
  const Rows rows{terms, {flow_m3_s, count}, {loss_m, count}, {slope_s_m2, count}};
  const std::optional<PowerLaw>& power = formula_of(law).power;
  for (std::size_t first = 0; first < count; first += kBatchPipes) {
    const Batch batch(first, count);
    if (power) {
      evaluate_power(*power, batch, rows);
    } else if (law == Law::kFlowOnlyBySize) {
      evaluate_power_by_pipe(batch, rows);
    } else {
      evaluate_darcy(law, batch, rows);
    }
  }
}

}  // namespace headroom::headloss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom::headloss {

HWY_EXPORT(evaluate);
void evaluate(Law law, const Terms<const Lanes>& terms, const Lanes* flow_m3_s, Lanes* loss_m,
              Lanes* slope_s_m2) {
  HWY_DYNAMIC_DISPATCH(evaluate)(law, terms, flow_m3_s, loss_m, slope_s_m2);
}

void evaluate(Law law, const Terms<const Lanes>& terms, std::span<const Lanes> flow_m3_s,
              std::span<Lanes> loss_m, std::span<Lanes> slope_s_m2) {
  evaluate(law, terms, flow_m3_s.data(), loss_m.data(), slope_s_m2.data());
}

}  // namespace headroom::headloss
#endif
