// How the laws behave at low flows, for vectors of either precision. See core/simd-inl.hpp for the
// guard. The rare cases sit behind branches on a whole vector, but only ever change the lanes that
// they concern.
#if defined(HEADROOM_HEADLOSS_SECANT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADROOM_HEADLOSS_SECANT_INL
#undef HEADROOM_HEADLOSS_SECANT_INL
#else
#define HEADROOM_HEADLOSS_SECANT_INL
#endif

#include "core/simd_single-inl.hpp"
#include "headloss/formula.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::headloss::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

/// Both are positive, and even in Q.
template <class V>
struct Slopes {
  V secant;   ///< h/Q
  V tangent;  ///< dh/dQ
};

/// The least secant of a power law, in s/m²: there Hazen-Williams has the slope, 1e-7 ft/cfs, below
/// which EPANET takes a pipe for linear. It adds under a micrometre of loss for each m³/s.
inline constexpr double kLeastPowerSecant = 5.8e-7;
/// Laminar friction needs no floor, but for a pipe of next to no length.
inline constexpr double kLeastDarcySecant = 1e-10;

/// Bends a secant within a tenth of `least`, so that it levels off there.
template <class V>
HWY_INLINE Slopes<V> level_off(Slopes<V> slopes, double least) {
  const auto flat = slopes.secant < splat_as<V>(1.1 * least);
  if (HWY_LIKELY(hn::AllFalse(hn::DFromV<V>{}, flat))) return slopes;
  const V t = hn::Max(slopes.secant * splat_as<V>(5 / least) - splat_as<V>(4.5), splat_as<V>(0));
  const V raised = hn::MulAdd(t * t, splat_as<V>(0.1 * least), splat_as<V>(least));
  const V tangent = hn::MulAdd(t, slopes.tangent - slopes.secant, raised);
  return {hn::IfThenElse(flat, raised, slopes.secant),
          hn::IfThenElse(flat, tangent, slopes.tangent)};
}

/// h = r |Q|^(n-1) Q has no slope at rest, where Newton's method would crawl. Below kStillFlow it
/// gives way to the odd cubic that meets it with the same value and slope. The law's secant at the
/// greater of |Q| and kStillFlow is `resistance` times `power`.
template <class V>
HWY_INLINE Slopes<V> power_slopes(V resistance, V power, V exponent, V flow) {
  const V one = splat_as<V>(1);
  const V t = flow * splat_as<V>(1 / kStillFlow);
  const V stillness = hn::Max(hn::NegMulAdd(t, t, one), splat_as<V>(0));
  const V sag = (exponent - one) * splat_as<V>(0.5);
  return level_off<V>(
      {resistance * hn::NegMulAdd(stillness, sag, one) * power,
       resistance * hn::NegMulAdd(stillness, sag * splat_as<V>(3), exponent) * power},
      kLeastPowerSecant);
}

/// Replaces f and its trend, given at kTurbulentReynolds, by the cubic in Re that joins the laminar
/// law to them with matching values and slopes. This is Dunlop's interpolation, as in EPANET.
template <class V>
HWY_INLINE void interpolate_transition(V reynolds, double laminar, V& factor, V& trend) {
  static_assert(kTurbulentReynolds == 2 * kLaminarReynolds);
  const V two = splat_as<V>(2);
  const V three = splat_as<V>(3);
  const V ratio = reynolds * splat_as<V>(1 / kLaminarReynolds);
  const V t = ratio - splat_as<V>(1);
  const V start = splat_as<V>(laminar / kLaminarReynolds);  // and its slope in t is -start
  const V rise = factor - start;
  const V end_slope = trend * splat_as<V>(0.5);
  const V square = three * rise + two * start - end_slope;
  const V cube = end_slope - start - two * rise;
  factor = start + t * (t * (square + t * cube) - start);
  trend = ratio * (t * (two * square + three * t * cube) - start);
}

/// From Darcy's f and its `trend` Re df/dRe, both at the greater of Re and `formula_from`.
/// `laminar` is f Re in laminar flow.
template <class V>
HWY_INLINE Slopes<V> darcy_slopes(V resistance, V reynolds, V factor, V trend, double laminar,
                                  double formula_from) {
  V secant = reynolds * factor;
  V tangent = hn::MulAdd(reynolds, trend, secant + secant);
  if (const auto slow = reynolds < splat_as<V>(formula_from);
      !hn::AllFalse(hn::DFromV<V>{}, slow)) {
    interpolate_transition(reynolds, laminar, factor, trend);
    const auto is_laminar = reynolds <= splat_as<V>(kLaminarReynolds);
    const V level = splat_as<V>(laminar);
    secant = hn::IfThenElse(slow, hn::IfThenElse(is_laminar, level, reynolds * factor), secant);
    tangent = hn::IfThenElse(
        slow, hn::IfThenElse(is_laminar, level, reynolds * (factor + factor + trend)), tangent);
  }
  return level_off<V>({resistance * secant, resistance * tangent}, kLeastDarcySecant);
}

}  // namespace headroom::headloss::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
