// A pipe's roughness and bore at a given age:
//
//   roughness = factor · start + growth_mm_per_year · age^growth_exponent
//   bore      = bore_factor · (the bore when new) - bore_loss_mm_per_year · age
//
// The start is new_mm, a coefficient, a table's value at that age, or the model's own. The factor
// acts on the model's kind of coefficient and the growth on a roughness height, so the value is
// converted between them as needed, by Sharp and Walski's relation. A law that takes another kind
// than the model's gets the value that loses the same head.
#include "study/conditions/wear.hpp"

#include <algorithm>
#include <cmath>

#include "core/lane_math.hpp"
#include "core/row_math.hpp"
#include "core/units.hpp"
#include "headloss/friction.hpp"

namespace headroom::study {
namespace {

using headloss::Roughness;
using FewRows = std::array<Lanes, WornPipes::kMost>;

/// Deposits never close a pipe altogether.
constexpr double kLeastBoreShare = 0.1;
/// Far below any real pipe's; it keeps the logarithm of a height finite.
constexpr double kLeastHeightM = 1e-9;
/// The rules of conversion belong to unlined metal mains. These are about the smoothest of those,
/// and the roughest of plastic.
constexpr double kSmoothestMetalC = 135;
constexpr double kSmoothestMetalM = 0.2e-3;
constexpr double kRoughestPlasticM = 0.06e-3;

/// The rules that turn a height into C or n leave out viscosity, and so give a smooth pipe no loss
/// at all. This scales `coefficient` so that plastic loses what Colebrook's law says and metal what
/// the rule says. In between, a rougher pipe never loses less.
void correct_for_viscosity(Roughness kind, std::span<const Lanes> bore_m,
                           std::span<const Lanes> height_m, std::span<Lanes> coefficient) {
  const std::size_t count = coefficient.size();
  const bool is_c = kind == Roughness::kHazenWilliamsC;
  const auto is_smooth = [&](double height, double rule) {
    return height < kSmoothestMetalM || (is_c && rule > kSmoothestMetalC);
  };
  const auto corrected = [&](double value, double height, double rule, double colebrook) {
    const double metal = (height - kRoughestPlasticM) / (kSmoothestMetalM - kRoughestPlasticM);
    const double right = is_c && rule > colebrook
                             ? std::min(rule, std::max(colebrook, kSmoothestMetalC))
                             : std::lerp(colebrook, rule, std::clamp(metal, 0.0, 1.0));
    return value * (right / rule);
  };
  FewRows by_rule;
  std::ranges::copy(height_m, by_rule.begin());
  headloss::convert_roughness(Roughness::kHeight, kind, bore_m, {by_rule.data(), count});
  for (std::size_t i = 0; i < count; ++i) {
    if (lanes_where(is_smooth, height_m[i], by_rule[i]) == 0) continue;
    Lanes matched = height_m[i];
    headloss::match_roughness(Roughness::kHeight, kind, bore_m.subspan(i, 1), {&matched, 1});
    coefficient[i] = map_lanes(corrected, coefficient[i], height_m[i], by_rule[i], matched);
  }
}

/// The roughness of some pipes, on its way from the start to what a law takes.
class Roughening {
 public:
  Roughening(const WornPipes& pipes, std::span<const Lanes> bore_m, Roughness wanted,
             std::span<Lanes> roughness)
      : pipes_(pipes), bore_m_(bore_m), wanted_(wanted), rows_(roughness), kind_(pipes.own_kind) {}

  void run() {
    const Wear& wear = pipes_.wear;
    const Roughness own = pipes_.own_kind;
    const bool wants_height = wanted_ == Roughness::kHeight;
    // The usual case takes one pass.
    if (wanted_ == own && wear.values[Wear::kFactor] && !wear.replaces_roughness() &&
        !wear.depends_on_age()) {
      draw(Wear::kFactor);
      return multiply_rows(pipes_.own_roughness, drawn_, rows_);
    }
    start();
    const bool corrects = kind_ == Roughness::kHeight && own != kind_ && !wants_height;
    for (std::size_t i = 0; corrects && i < rows_.size(); ++i) {
      rows_[i] = height_m_[i] =
          map_lanes([](double height) { return std::max(height, kLeastHeightM); }, rows_[i]);
    }
    if (wear.values[Wear::kFactor]) {
      wants_height ? match(own) : convert(own);
      draw(Wear::kFactor);
      multiply_rows(rows_, drawn_);
    }
    if (wants_height) match(wanted_);
    if (find_growth()) {
      convert(Roughness::kHeight);
      // Before the base year, a model's pipe has less than its own roughness.
      const auto grown = [](double height, double more) {
        return more < 0 ? std::max(height + more, kLeastHeightM) : height + more;
      };
      for (std::size_t i = 0; i < rows_.size(); ++i) {
        rows_[i] = map_lanes(grown, rows_[i], drawn_[i]);
        if (corrects) height_m_[i] = height_m_[i] + drawn_[i];
      }
    }
    if (wants_height) return;
    convert(own);
    if (corrects) correct_for_viscosity(own, bore_m_, first(height_m_), rows_);
    match(wanted_);
  }

 private:
  std::span<Lanes> first(FewRows& rows) const { return {rows.data(), rows_.size()}; }
  void draw(Wear::Key key) {
    pipes_.draws.fill(*pipes_.wear.values[key], pipes_.keys, first(drawn_));
  }
  void convert(Roughness to) {
    if (to != kind_) headloss::convert_roughness(kind_, to, bore_m_, rows_);
    kind_ = to;
  }
  void match(Roughness to) {
    if (to != kind_) headloss::match_roughness(kind_, to, bore_m_, rows_);
    kind_ = to;
  }

  void look_up(std::span<const Lanes> age, std::span<Lanes> roughness) const {
    const AgeCurve& curve = *pipes_.wear.curve;
    for (std::size_t i = 0; i < roughness.size(); ++i) {
      roughness[i] = map_lanes([&](double years) { return curve.at(years); }, age[i]);
    }
  }

  void start() {
    const Wear& wear = pipes_.wear;
    if (wear.curve && !wear.from_model) {
      look_up(pipes_.age, rows_);
      kind_ = wear.curve->kind;
      if (kind_ != Roughness::kHeight) match(pipes_.own_kind);
    } else if (wear.values[Wear::kCoefficient] || wear.values[Wear::kNew]) {
      draw(wear.values[Wear::kCoefficient] ? Wear::kCoefficient : Wear::kNew);
      if (!wear.values[Wear::kCoefficient]) kind_ = Roughness::kHeight;
      const double unit = kind_ == Roughness::kHeight ? units::kMillimetre : 1;
      for (std::size_t i = 0; i < rows_.size(); ++i) rows_[i] = drawn_[i] * unit;
    } else {
      for (std::size_t i = 0; i < rows_.size(); ++i) rows_[i].values.fill(pipes_.own_roughness[i]);
    }
  }

  /// Leaves in `drawn_` the height that age has added to the start, if there is any.
  bool find_growth() {
    const Wear& wear = pipes_.wear;
    FewRows other;
    if (wear.curve && wear.from_model) {
      for (const auto& [age, rows] :
           {std::pair(pipes_.age, first(drawn_)), std::pair(pipes_.base_age, first(other))}) {
        look_up(age, rows);
        headloss::convert_roughness(wear.curve->kind, Roughness::kHeight, bore_m_, rows);
      }
      for (std::size_t i = 0; i < rows_.size(); ++i) drawn_[i] = drawn_[i] - other[i];
      return true;
    }
    if (!wear.values[Wear::kGrowth]) return false;
    draw(Wear::kGrowth);
    const auto& exponent = wear.values[Wear::kExponent];
    if (exponent) pipes_.draws.fill(*exponent, pipes_.keys, first(other));
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const auto raised = [&](const Lanes& age) {
        const auto power = [](double years, double to) { return std::pow(years, to); };
        return exponent ? map_lanes(power, age, other[i]) : age;
      };
      Lanes years = raised(pipes_.age[i]);
      if (wear.from_model) years = years - raised(pipes_.base_age[i]);
      drawn_[i] = drawn_[i] * years * units::kMillimetre;
    }
    return true;
  }

  const WornPipes& pipes_;
  std::span<const Lanes> bore_m_;
  Roughness wanted_;
  std::span<Lanes> rows_;
  Roughness kind_;  ///< of what `rows_` holds
  FewRows drawn_;
  FewRows height_m_;  ///< without the factor; kept only for correct_for_viscosity()
};

}  // namespace

double AgeCurve::at(double age) const {
  const auto after = static_cast<std::size_t>(
      std::upper_bound(age_years.begin(), age_years.end(), age) - age_years.begin());
  if (after == 0) return roughness.front();
  if (after == age_years.size()) return roughness.back();
  const double share = (age - age_years[after - 1]) / (age_years[after] - age_years[after - 1]);
  return std::lerp(roughness[after - 1], roughness[after], share);
}

void Wear::override_with(const Wear& later) {
  // There is one start and one law of growth, so the later way of giving each displaces the others.
  if (later.replaces_roughness() || later.from_model) {
    values[kNew] = values[kCoefficient] = std::nullopt;
    from_model = later.from_model;
  }
  if (later.values[kNew] || later.values[kCoefficient] || later.values[kGrowth]) curve = nullptr;
  if (later.values[kGrowth] || later.curve) values[kGrowth] = values[kExponent] = std::nullopt;
  if (later.curve) {
    values[kNew] = values[kCoefficient] = std::nullopt;
    curve = later.curve;
  }
  for (std::size_t key = 0; key < values.size(); ++key) {
    if (later.values[key]) values[key] = later.values[key];
  }
}

Wear::Signature Wear::signature() const {
  std::vector<double> numbers;
  for (const std::optional<uncertainty::Quantity>& value : values) {
    numbers.push_back(!value ? -2.0 : value->input ? static_cast<double>(*value->input) : -1.0);
    numbers.push_back(value ? value->constant : 0.0);
  }
  return {std::move(numbers), curve.get(), from_model};
}

bool Wear::is_uncertain() const {
  return std::ranges::any_of(values, [](const auto& value) { return value && value->input; });
}

void WornPipes::roughen(std::span<const Lanes> new_bore_m, headloss::Roughness wanted,
                        std::span<Lanes> roughness) const {
  Roughening(*this, new_bore_m, wanted, roughness).run();
}

void WornPipes::narrow(std::span<Lanes> bore_m) const {
  FewRows rows;
  const std::span<Lanes> drawn(rows.data(), bore_m.size());
  if (const auto& factor = wear.values[Wear::kBoreFactor]) {
    draws.fill(*factor, keys, drawn);
    for (std::size_t i = 0; i < drawn.size(); ++i) bore_m[i] = bore_m[i] * drawn[i];
  }
  if (const auto& loss = wear.values[Wear::kBoreLoss]) {
    draws.fill(*loss, keys, drawn);
    const auto narrowed = [](double new_m, double loss_mm) {
      return std::max(new_m - loss_mm * units::kMillimetre, kLeastBoreShare * new_m);
    };
    for (std::size_t i = 0; i < drawn.size(); ++i) {
      const Lanes years = wear.from_model ? age[i] - base_age[i] : age[i];
      bore_m[i] = map_lanes(narrowed, bore_m[i], drawn[i] * years);
    }
  }
}

}  // namespace headroom::study
