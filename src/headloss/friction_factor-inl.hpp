// Darcy's friction factor f as a function of the Reynolds number and the relative roughness ε/D.
#if defined(HEADROOM_HEADLOSS_FRICTION_FACTOR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADROOM_HEADLOSS_FRICTION_FACTOR_INL
#undef HEADROOM_HEADLOSS_FRICTION_FACTOR_INL
#else
#define HEADROOM_HEADLOSS_FRICTION_FACTOR_INL
#endif

#include <numbers>

#include "headloss/batch-inl.hpp"
#include "headloss/formula.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::headloss::HWY_NAMESPACE {

/// The first `count` vectors of each column.
struct Friction {
  std::size_t count;
  Column reynolds;
  Column relative_roughness;
  Column factor;  ///< f
  Column trend;   ///< Re df/dRe
};

/// 2 log10 x = kTwoLog10 log2 x, whose derivative is kTwoLog10Slope / x.
inline constexpr double kTwoLog10 = 2 * std::numbers::ln2 / std::numbers::ln10;
inline constexpr double kTwoLog10Slope = 2 / std::numbers::ln10;

/// f Re in laminar flow.
inline constexpr double kLaminarFriction = 64;
// Mello and Carvalho give J; these are their laminar f Re and their smooth f Re^0.25.
inline constexpr double kSmallPlasticLaminar = 3.257 * 2 * kGravity;
inline constexpr double kSmallPlasticSmooth = 0.01599 * 2 * kGravity;

/// factor Re^(kPercent / 100)
template <int kPercent>
void reynolds_power(const Friction& flow, double factor, Column& result) {
  static const FixedPower power(kPercent / 100.0);
  raise<7>(
      power, flow.count, 0, [&](std::size_t k) HWY_ATTR { return flow.reynolds[k]; },
      [&](std::size_t k, Vec raised) HWY_ATTR { result[k] = raised * splat(factor); });
}

HWY_INLINE Vec wall_term(const Friction& flow, std::size_t k, double divisor = 3.7) {
  return flow.relative_roughness[k] * splat(1 / divisor);
}

/// 1/√f = -2 log10 y, given y and Re dy/dRe.
inline void from_logarithm(const Column& y, const Column& y_trend, Friction& flow) {
  Column root;
  for (std::size_t k = 0; k < flow.count; ++k) root[k] = log2(y[k]) * splat(-kTwoLog10);
  for (std::size_t k = 0; k < flow.count; ++k) {
    const Vec inverse = splat(1) / (root[k] * y[k]);
    const Vec root_f = inverse * y[k];
    flow.factor[k] = root_f * root_f;
    flow.trend[k] = splat(2 * kTwoLog10Slope) * flow.factor[k] * y_trend[k] * inverse;
  }
}

inline void swamee_jain(Friction& flow) {
  Column y;
  Column y_trend;
  reynolds_power<-90>(flow, 5.74, y);
  for (std::size_t k = 0; k < flow.count; ++k) {
    y_trend[k] = y[k] * splat(-0.9);
    y[k] = y[k] + wall_term(flow, k);
  }
  from_logarithm(y, y_trend, flow);
}

inline void sousa_cunha_marques(Friction& flow) {
  Column y;
  Column y_trend;
  reynolds_power<-87>(flow, 5.09, y);
  for (std::size_t k = 0; k < flow.count; ++k) {
    const Vec inner = wall_term(flow, k) + y[k];
    const Vec scale = splat(5.16 / 2) / flow.reynolds[k];
    const Vec viscous = scale * log2(inner) * splat(-kTwoLog10);
    y_trend[k] = scale * splat(0.87 * kTwoLog10Slope) * y[k] / inner - viscous;
    y[k] = wall_term(flow, k) + viscous;
  }
  from_logarithm(y, y_trend, flow);
}

/// Solves x + 2 log10(a + b x) = 0 for x = 1/√f. One substitution of x = 7 and two of Halley's
/// steps reach the accuracy of the logarithm for all Re from 4000 to 1e12.
inline void colebrook(Friction& flow) {
  Column b;
  Column x;
  for (std::size_t k = 0; k < flow.count; ++k) b[k] = splat(2.51) / flow.reynolds[k];
  for (std::size_t k = 0; k < flow.count; ++k) {
    x[k] = log2(hn::MulAdd(b[k], splat(7), wall_term(flow, k, 3.71))) * splat(-kTwoLog10);
  }
  for (int step = 0; step < 2; ++step) {
    Column y;
    Column residual;
    for (std::size_t k = 0; k < flow.count; ++k) {
      y[k] = hn::MulAdd(b[k], x[k], wall_term(flow, k, 3.71));
      residual[k] = hn::MulAdd(log2(y[k]), splat(kTwoLog10), x[k]);
    }
    for (std::size_t k = 0; k < flow.count; ++k) {
      const Vec slope = hn::MulAdd(b[k], splat(kTwoLog10Slope), y[k]);
      const Vec bend = residual[k] * b[k] * b[k] * splat(kTwoLog10Slope / 2);
      x[k] = x[k] - residual[k] * slope * y[k] / hn::MulAdd(slope, slope, bend);
    }
  }
  for (std::size_t k = 0; k < flow.count; ++k) {
    const Vec slope = hn::MulAdd(b[k], x[k] + splat(kTwoLog10Slope), wall_term(flow, k, 3.71));
    const Vec inverse = splat(1) / (x[k] * x[k] * slope);
    flow.factor[k] = inverse * slope;
    flow.trend[k] = inverse * b[k] * splat(-2 * kTwoLog10Slope);
  }
}

inline void blasius(Friction& flow, double factor) {
  for (std::size_t k = 0; k < flow.count; ++k) {
    flow.factor[k] = splat(factor) / hn::Sqrt(hn::Sqrt(flow.reynolds[k]));
    flow.trend[k] = flow.factor[k] * splat(-0.25);
  }
}

/// Mello and Carvalho's mixed regime starts where Re^0.9 ε/D is 31. Their two laws differ by a
/// quarter there, so a smooth step leads up to it.
inline void small_plastic(Friction& flow) {
  constexpr double kSmoothBelow = 24;
  constexpr double kStepWidth = 31 - kSmoothBelow;
  blasius(flow, kSmallPlasticSmooth);
  Column power;
  reynolds_power<90>(flow, 1 / kStepWidth, power);
  for (std::size_t k = 0; k < flow.count; ++k) {
    const Vec viscous = splat(0.77209) / hn::Sqrt(flow.reynolds[k]);
    const Vec wall = splat(0.012696) + splat(0.22791) * hn::Sqrt(flow.relative_roughness[k]);
    const Vec excess = wall + viscous - flow.factor[k];
    const Vec excess_trend = viscous * splat(-0.5) - flow.trend[k];

    const Vec regime = power[k] * flow.relative_roughness[k];
    const Vec t = hn::Clamp(regime - splat(kSmoothBelow / kStepWidth), splat(0), splat(1));
    const Vec weight = t * t * (splat(3) - splat(2) * t);
    const Vec weight_trend = splat(6 * 0.9) * t * (splat(1) - t) * regime;
    flow.factor[k] = flow.factor[k] + weight * excess;
    flow.trend[k] = flow.trend[k] + weight * excess_trend + weight_trend * excess;
  }
}

/// Swamee's law for all regimes, as f = (64/Re) (1 + u)^(1/8) so that nothing overflows.
inline void swamee(Friction& flow) {
  Column viscous;
  reynolds_power<-90>(flow, 5.74, viscous);
  for (std::size_t k = 0; k < flow.count; ++k) {
    const Vec laminar = splat(64) / flow.reynolds[k];
    const Vec ratio = laminar * splat(2500.0 / 64);
    const Vec cube = ratio * ratio * ratio;
    const Vec y = wall_term(flow, k) + viscous[k];
    const Vec bracket = log(y) - cube * cube;
    const Vec bracket_trend = splat(6) * cube * cube - splat(0.9) * viscous[k] / y;

    Vec u = splat(1) / (laminar * bracket * bracket);
    for (int squaring = 0; squaring < 3; ++squaring) u = u * u;
    u = u * splat(9.5);
    flow.factor[k] = laminar * pow(splat(1) + u, 0.125);
    const Vec turbulent_share = u / (splat(1) + u);
    flow.trend[k] = flow.factor[k] *
                    (turbulent_share * (splat(1) - splat(2) * bracket_trend / bracket) - splat(1));
  }
}

}  // namespace headroom::headloss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
