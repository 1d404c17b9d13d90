#include "study/network/doubts.hpp"

#include <cmath>
#include <numeric>
#include <optional>

#include "study/network/bound_network.hpp"
#include "study/network/through_the_day.hpp"

namespace headroom::study {
namespace {

/// Use per person is a daily mean, which the patterns then multiply.
std::optional<Note> doubt_patterns(const SettingReader& demand, const BoundNetwork& bound) {
  constexpr double kRoundedPattern = 0.02;
  if (!bound.hydraulics.follows_patterns()) return std::nullopt;
  if (!demand["per_capita_l_day"] && !demand["per_capita_history_l_day"]) return std::nullopt;
  const network::Network& network = *bound.network;
  std::vector<double> means;
  means.reserve(network.patterns.size());
  for (const network::Pattern& pattern : network.patterns) {
    means.push_back(std::accumulate(pattern.factors.begin(), pattern.factors.end(), 0.0) /
                    static_cast<double>(pattern.factors.size()));
  }
  double base = 0;
  double drawn = 0;
  for (const network::Node& node : network.nodes) {
    if (node.base_demand_m3_s() < 0) continue;
    for (const network::Demand& part : node.demands) {
      base += part.base_m3_s;
      drawn += part.base_m3_s * (part.pattern ? means[*part.pattern] : 1);
    }
  }
  if (!(base > 0) || std::abs(drawn / base - 1) <= kRoundedPattern) return std::nullopt;
  return Note{"patterns_mean",
              "The demand patterns average {mean:.2f} and not 1, so each person draws {mean:.2f} "
              "times the use that the study states. Rescale the patterns, or divide demand.factor "
              "by that.",
              {{"mean", drawn / base}}};
}

std::optional<Note> doubt_law(const BoundNetwork& bound) {
  std::vector<std::string> laws;
  for (const headloss::Law law : bound.hydraulics.possible_laws) {
    if (headloss::roughness_of(law) == headloss::Roughness::kNone)
      laws.push_back(headloss::name_of(law));
  }
  if (laws.empty() || bound.ageing.is_idle()) return std::nullopt;
  return Note{"law_ignores_ageing",
              "Head loss by {laws} takes no roughness, so it ignores the roughness and ageing of "
              "[[roughness]]; only a change of bore has an effect.",
              {{"laws", laws}}};
}

/// A model's initial levels are often arbitrary, and one of them would decide every sample.
std::optional<Note> doubt_first_levels(const BoundNetwork& bound) {
  constexpr double kRoundedFill = 1e-6;
  const NetworkChecks& checks = bound.checks;
  const std::optional<std::size_t>& position = checks.position[NetworkChecks::kTankLevel];
  if (!position || !checks.list[*position].deciding || !bound.hydraulics.extended ||
      bound.hydraulics.warm_up_s > 0 || bound.operation.sets_tank_levels()) {
    return std::nullopt;
  }
  const Check& reserve = checks.list[*position];
  std::vector<std::string> low;
  for (const network::Index row : checks.tanks) {
    const network::Tank& tank = bound.network->nodes[row].tank;
    const double fill =
        (tank.initial_level_m - tank.min_level_m) / (tank.max_level_m - tank.min_level_m);
    if (fill < reserve.limits[row] - kRoundedFill && !reserve.is_exempt(row)) {
      low.push_back(bound.layout.node_ids[row]);
    }
  }
  if (low.empty()) return std::nullopt;
  return Note{"tanks_start_low",
              "The model starts these tanks under min_tank_fill, so samples fail before anything "
              "has happened: {tanks}. Leave the first day unjudged with hydraulics.warm_up_h = 24, "
              "or give operation.tank_fill.",
              {{"tanks", low}}};
}

}  // namespace

std::vector<std::vector<Note>> doubts_about(const Study& study,
                                            std::span<const std::size_t> designs,
                                            const Threads& threads) {
  std::vector<std::vector<Note>> notes = doubt_snapshots(study, designs, threads);
  Diagnostics told_already;
  const SettingReader root(&study.document, told_already);
  for (std::size_t i = 0; i < designs.size(); ++i) {
    const auto* model = dynamic_cast<const NetworkModel*>(study.designs[designs[i]].model.get());
    if (model == nullptr) continue;
    for (const std::optional<Note>& note :
         {doubt_patterns(root["demand"], model->bound()), doubt_law(model->bound()),
          doubt_first_levels(model->bound())}) {
      if (note) notes[i].push_back(*note);
    }
  }
  return notes;
}

}  // namespace headroom::study
