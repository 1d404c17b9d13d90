#include "study/network/worst_instant.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "core/text.hpp"
#include "study/network/binder.hpp"
#include "study/network/snapshot.hpp"

namespace headroom::study {
namespace {

/// In lane 0, over the nodes that decide.
double least_pressure_margin_m(const NetworkChecks& checks, const solver::Solution& step,
                               Absent absent) {
  const std::optional<std::size_t>& check = checks.position[NetworkChecks::kMinPressure];
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t row = 0; row < checks.nodes.size(); ++row) {
    const JudgedNode& node = checks.nodes[row];
    if (!node.checked || node.exempt) continue;
    if (!absent.nodes.empty() && has_lane(absent.nodes[row], 0)) continue;
    const double pressure = step.head_m[row][0] - node.elevation_m;
    if (std::isnan(pressure)) return -std::numeric_limits<double>::infinity();
    const double margin = pressure - (check ? checks.list[*check].limits[row] : 0);
    if (margin < least) least = margin;  // not by a node without a limit
  }
  return least;
}

struct WorstInstant {
  network::Network network;
  network::Seconds at_s = 0;
  bool whole_run_solved = false;
};

WorstInstant find_worst_instant(const BoundNetwork& whole, const uncertainty::Draws& central,
                                std::size_t year) {
  constexpr double kSameMarginM = 1e-6;  // so that the first of equal instants is taken
  Binder binder(whole);
  binder.load(central);
  binder.for_each_law(
      [&](headloss::Law law, LaneMask) { binder.bind_pipes_and_sources(year, law); });
  binder.bind_demand(year);
  solver::Solver solver(whole.plan);
  const auto simulate = [&](network::Seconds until_s, const auto& observe) {
    return solver.simulate(binder.parameters(), binder.request(lane_bit(0), nullptr), until_s,
                           observe) != 0;
  };

  WorstInstant worst{*whole.network};
  double least = std::numeric_limits<double>::infinity();
  const network::Seconds warm_up_s = whole.hydraulics.warm_up_s;
  worst.whole_run_solved =
      simulate(whole.network->times.duration_s, [&](const solver::Solution& step) {
        if (step.time_s[0] < warm_up_s && step.time_s[0] + step.lasts_s[0] <= warm_up_s) return;
        const double margin = least_pressure_margin_m(whole.checks, step, binder.absent());
        if (margin >= least - kSameMarginM) return;
        least = margin;
        worst.at_s = step.time_s[0];
      });

  network::Network& network = worst.network;
  if (!simulate(worst.at_s, [](const solver::Solution&) {})) {
    freeze_at(network, worst.at_s);
    return worst;
  }
  // Controls on a junction's pressure act at once, so they still answer to each sample.
  std::erase_if(network.controls, [&](const network::Control& control) {
    using Trigger = network::Control::Trigger;
    return control.trigger == Trigger::kTime || control.trigger == Trigger::kClockTime ||
           network.nodes[control.node].kind != network::NodeKind::kJunction;
  });
  network.rules.clear();
  freeze_at(network, worst.at_s);
  for (const network::Action& action : solver.commanded_states(0)) {
    if (!network.links[action.link].check_valve) network.controls.push_back({.action = action});
  }
  for (const network::Index row : whole.checks.tanks) {
    network::Node& node = network.nodes[row];
    const double level_m = solver.solution().head_m[row][0] - node.elevation_m;
    if (std::isnan(level_m)) continue;
    node.tank.initial_level_m = std::clamp(level_m, node.tank.min_level_m, node.tank.max_level_m);
  }
  return worst;
}

/// The least pressure may be that of a low tank at night, when the pipes carry little.
std::optional<Note> doubt_quiet_instant(const network::Network& network,
                                        const std::vector<network::Seconds>& instants_s) {
  constexpr double kQuietShare = 2.0 / 3;
  const auto demand_at = [&](network::Seconds at_s) {
    return patterned_demand_m3_s(network, at_s);
  };
  const network::Seconds quietest_s = std::ranges::min(instants_s, {}, demand_at);
  const network::Seconds peak_s = peak_time(network);
  const double share = demand_at(quietest_s) / demand_at(peak_s);
  if (!(share < kQuietShare)) return std::nullopt;
  return Note{
      "worst_instant_quiet",
      "At the worst instant, {time}, consumers draw only {percent:.0f}% of what they do at "
      "the peak, {peak}. Higher use, a fire or a break may well be worse at the peak, so "
      "also try --set hydraulics.at=peak.",
      {{"time", format_time(quietest_s)}, {"percent", 100 * share}, {"peak", format_time(peak_s)}}};
}

}  // namespace

BoundNetwork at_worst_instants(const BoundNetwork& whole, const uncertainty::Draws& central) {
  std::vector<std::shared_ptr<const BoundNetwork>> by_year;
  std::vector<std::string> instants;
  std::vector<network::Seconds> instants_s;
  bool solved = true;
  for (std::size_t year = 0; year < whole.years.size(); ++year) {
    WorstInstant worst = find_worst_instant(whole, central, year);
    solved = solved && worst.whole_run_solved;
    instants_s.push_back(worst.at_s);
    instants.push_back(whole.years[year] == 0
                           ? format_time(worst.at_s)
                           : fmt::format("{} ({})", format_time(worst.at_s), whole.years[year]));
    const auto instant = std::make_shared<BoundNetwork>(whole);
    instant->whole_run = whole.network;
    instant->network = std::make_shared<const network::Network>(std::move(worst.network));
    instant->operation.forget_tank_levels();
    instant->plan = solver::make_plan(instant->network);
    instant->central = solve_central(*instant, central);
    by_year.push_back(instant);
  }

  BoundNetwork bound = *by_year.back();
  bound.by_year = std::move(by_year);
  bound.layout.notes.push_back(
      {"worst_instants", "The worst instant is {times}.", {{"times", instants}}});
  if (const std::optional<Note> quiet = doubt_quiet_instant(*whole.network, instants_s)) {
    bound.layout.warnings.push_back(*quiet);
  }
  if (!solved) {
    bound.layout.warnings.emplace_back(
        "worst_instant_unsolved",
        "The extended run of the central values did not converge to its end, so a worse instant "
        "may have been missed.");
  }
  if (whole.operation.draws_tank_levels()) {
    bound.layout.warnings.emplace_back(
        "worst_instant_tank_levels",
        "Tanks have the levels of the central run at the worst instant, so their uncertain initial "
        "levels have no effect.");
  }
  return bound;
}

}  // namespace headroom::study
