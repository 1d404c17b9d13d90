#include "study/network/through_the_day.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/units.hpp"
#include "study/network/bound_network.hpp"
#include "study/network/central_case.hpp"

namespace headroom::study {
namespace {

/// A fall in the share of demand served that is worth a warning where both runs fail.
constexpr double kTellingFall = 0.05;
/// A week of steps can outlast all the samples, and a warning needs no more than millimetres.
constexpr double kAccuracyOfDay = 1e-4;
/// Links times hydraulic steps: a tenth of a second or less.
constexpr std::size_t kAffordableWork = 100'000;

/// As many whole days as are quick to run, and at least one.
network::Seconds affordable_s(const network::Network& network) {
  constexpr auto kDayS = static_cast<network::Seconds>(units::kDay);
  const auto steps = static_cast<std::size_t>(kDayS / network.times.hydraulic_step_s);
  const std::size_t days = kAffordableWork / std::max<std::size_t>(steps * network.links.size(), 1);
  return kDayS * static_cast<network::Seconds>(std::max<std::size_t>(days, 1));
}

/// The study as it would be with mode = "extended"; nothing if it cannot be run so.
std::optional<Study> as_extended(const Study& study, network::Seconds duration_s) {
  std::vector<std::string> assignments = study.assignments;
  assignments.emplace_back("hydraulics.mode=\"extended\"");
  assignments.push_back(
      fmt::format("hydraulics.duration_h={}", static_cast<double>(duration_s) / units::kHour));
  assignments.push_back(fmt::format("hydraulics.accuracy={}", kAccuracyOfDay));
  Diagnostics told_already;
  try {
    return read_study(study.files.files().front().name, assignments, told_already, study.files);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

/// In a study without years, the sentence has no place for one.
Note in_year(const std::string& key, const std::string& english, int year,
             std::vector<Fact> facts) {
  facts.emplace_back("year", year);
  const char* const advice = " Use mode = \"extended\" in [hydraulics].";
  if (year == 0) return {key, fmt::format("This {}{}", english, advice), std::move(facts)};
  return {key + "_in_year", fmt::format("In {{year:.0f}}, this {}{}", english, advice),
          std::move(facts)};
}

std::optional<Note> difference_in(int year, const Layout& layout, const CentralCase& instant,
                                  const CentralCase& day) {
  if (!instant.solved || !day.solved) return std::nullopt;
  if (instant.complies && !day.complies) {
    return in_year("day_fails",
                   "snapshot passes at the central values, but an extended run of them fails "
                   "({checks}).",
                   year, {{"checks", day.failing_checks(layout)}});
  }
  if (!instant.complies && day.complies) {
    return in_year("day_passes",
                   "snapshot fails at the central values, but an extended run of them passes.",
                   year, {});
  }
  if (std::abs(instant.service_share - day.service_share) > kTellingFall) {
    return in_year(
        "day_serves",
        "snapshot serves {snapshot:.0f}% of the demand at the central values, but an "
        "extended run of them serves {extended:.0f}% at its worst step.",
        year, {{"snapshot", 100 * instant.service_share}, {"extended", 100 * day.service_share}});
  }
  return std::nullopt;
}

std::vector<Note> compare_with_day(const Study& study, const NetworkModel& snapshot,
                                   const Study& through_day, const NetworkModel& extended) {
  CentralCases instants(snapshot, study.inputs);
  CentralCases days(extended, through_day.inputs);
  std::optional<Note> differs;
  std::optional<Note> runs_dry;
  for (std::size_t year = 0; year < study.years.size() && !differs; ++year) {
    const CentralCase day = days.solve(year);
    differs = difference_in(study.years[year], extended.layout(), instants.solve(year), day);
    if (const auto tanks = day.failing_ids(extended.layout(), "tank_empty");
        day.solved && !runs_dry && !tanks.empty()) {
      runs_dry = in_year("day_runs_dry",
                         "snapshot does not see that a tank runs dry in an extended run of the "
                         "central values: {tanks}.",
                         study.years[year], {{"tanks", tanks}});
    }
  }
  std::vector<Note> notes;
  if (differs) notes.push_back(*differs);
  if (runs_dry) notes.push_back(*runs_dry);
  return notes;
}

}  // namespace

std::vector<std::vector<Note>> doubt_snapshots(const Study& study,
                                               std::span<const std::size_t> designs,
                                               const Threads& threads) {
  const auto network_of = [](const Study& among, std::size_t design) {
    return dynamic_cast<const NetworkModel*>(among.designs[design].model.get());
  };
  const auto day_of = [&](std::size_t design) {
    const NetworkModel* model = network_of(study, design);
    return model != nullptr ? model->bound().day_s.value_or(0) : 0;
  };
  network::Seconds whole_s = 0;
  network::Seconds quick_s = 0;
  for (const std::size_t design : designs) {
    if (day_of(design) == 0) continue;
    const BoundNetwork& bound = network_of(study, design)->bound();
    // To find its instants, at = "worst" has run through the whole duration twice already.
    const network::Seconds most_s = bound.hydraulics.at_worst
                                        ? day_of(design)
                                        : bound.hydraulics.warm_up_s + affordable_s(*bound.network);
    whole_s = std::max(whole_s, day_of(design));
    quick_s = std::max(quick_s, std::min(day_of(design), most_s));
  }
  std::vector<std::vector<Note>> notes(designs.size());
  const auto compare_over = [&](network::Seconds duration_s) {
    const std::optional<Study> through_day = as_extended(study, duration_s);
    if (!through_day) return;
    threads.for_each(designs.size(), [&](std::size_t i) {
      if (day_of(designs[i]) == 0) return;
      notes[i] = compare_with_day(study, *network_of(study, designs[i]), *through_day,
                                  *network_of(*through_day, designs[i]));
    });
  };
  if (quick_s > 0) compare_over(quick_s);
  // A failure in the first days stands, but a pass may not.
  const auto tells_of_a_pass = [](const std::vector<Note>& told) {
    return !told.empty() && told.front().key.starts_with("day_passes");
  };
  if (quick_s < whole_s && std::ranges::any_of(notes, tells_of_a_pass)) compare_over(whole_s);
  return notes;
}

}  // namespace headroom::study
