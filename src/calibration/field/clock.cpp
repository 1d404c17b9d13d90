#include "calibration/field/clock.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <limits>

#include "core/units.hpp"

namespace headroom::calibration {
namespace {

constexpr auto kDaySeconds = static_cast<std::int64_t>(units::kDay);

std::int64_t first_instant(const LoggerFile& file) {
  return std::min_element(file.entries.begin(), file.entries.end(),
                          [](const auto& a, const auto& b) { return a.time_s < b.time_s; })
      ->time_s;
}

void shift_times(LoggerFile& file, std::int64_t by_s) {
  for (LoggerFile::Entry& entry : file.entries) entry.time_s += by_s;
}

/// Takes a file of one day, such as 03/04, in the order that puts it nearer to `other_s`.
void choose_order(LoggerFile& file, std::int64_t other_s) {
  const std::int64_t apart_s = first_instant(file) - other_s;
  if (std::abs(apart_s + file.month_first_shift_s) < std::abs(apart_s)) {
    shift_times(file, file.month_first_shift_s);
  }
  file.month_first_shift_s = 0;
}

void count_from_start(const DatedFile& dated) {
  LoggerFile& file = *dated.file;
  const std::optional<Timestamp> stamp = parse_timestamp(dated.start.text().value_or(""));
  std::optional<std::int64_t> start_s;
  for (const DateOrder order : {DateOrder::kDayFirst, DateOrder::kMonthFirst}) {
    const auto seconds = stamp ? stamp->seconds(dated.order.value_or(order)) : std::nullopt;
    const auto distance = [&](std::int64_t from) { return std::abs(first_instant(file) - from); };
    if (seconds && (!start_s || distance(*seconds) < distance(*start_s))) start_s = seconds;
  }
  if (!stamp || !start_s) {
    dated.start.error("must be a date and time, such as \"2025-03-04 00:00\"");
    file.entries.clear();
    return;
  }
  if (stamp->zone_s && file.zone_s) *start_s += *file.zone_s - *stamp->zone_s;
  choose_order(file, *start_s);
  shift_times(file, -*start_s);
  file.start_s = *start_s;
}

bool has_days_that_differ(const network::Network& network) {
  const auto day = static_cast<std::size_t>(kDaySeconds / network.times.pattern_step_s);
  return std::ranges::any_of(network.patterns, [&](const network::Pattern& pattern) {
    const std::span<const double> factors = pattern.factors;
    return factors.size() >= 2 * day &&
           !std::ranges::equal(factors.subspan(day), factors.first(factors.size() - day));
  });
}

}  // namespace

void to_model_time(std::span<const DatedFile> files, const network::Network& network,
                   Diagnostics& diagnostics) {
  std::vector<LoggerFile*> floating;
  for (const DatedFile& dated : files) {
    if (dated.start) {
      count_from_start(dated);
    } else {
      floating.push_back(dated.file);
    }
  }
  if (floating.empty()) return;
  // The files whose dates are beyond doubt settle the others.
  std::stable_partition(floating.begin(), floating.end(),
                        [](const LoggerFile* file) { return file->month_first_shift_s == 0; });
  const LoggerFile& leader = *floating.front();
  if (leader.zone_s == 0) {
    diagnostics.warning({leader.name},
                        "its times are in UTC, and are taken for the town's own clock; if that "
                        "differs, give \"start\" with its zone, as \"2025-03-04T00:00-05:00\"");
  }
  std::int64_t first_s = std::numeric_limits<std::int64_t>::max();
  for (LoggerFile* file : floating) {
    if (file->zone_s && leader.zone_s) shift_times(*file, *leader.zone_s - *file->zone_s);
    choose_order(*file, first_instant(leader));
    first_s = std::min(first_s, first_instant(*file));
  }
  const std::int64_t late_s =
      ((first_s - network.times.start_clock_s) % kDaySeconds + kDaySeconds) % kDaySeconds;
  for (LoggerFile* file : floating) {
    file->start_s = first_s - late_s;
    shift_times(*file, -file->start_s);
  }
  if (has_days_that_differ(network)) {
    diagnostics.warning(
        {leader.name}, fmt::format("the model's patterns differ from day to day, and its first day "
                                   "is taken to start at {}; if it stands for another day of the "
                                   "week, give that date as \"start\"",
                                   format_timestamp(leader.start_s)));
  }
}

}  // namespace headroom::calibration
