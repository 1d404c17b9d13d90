#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/text.hpp"
#include "engine/summary/cases.hpp"
#include "engine/summary/highlights.hpp"
#include "engine/summary/views.hpp"

namespace headroom::engine {
namespace {

using results::DesignResult;
using results::Findings;
using run::Standing;

constexpr std::size_t kDesignsInFull = 12;
constexpr std::size_t kLeadersShown = 10;
constexpr std::size_t kFrontShown = 20;

/// The leaders, and an even choice of the other non-dominated designs.
std::vector<DesignYear> leading_cases(const Findings& findings,
                                      const std::vector<Standing>& standings) {
  std::vector<DesignYear> cases;
  std::vector<const Standing*> front;
  for (const Standing& standing : standings) {
    if (cases.size() < kLeadersShown ||
        (standing.group > 0 && standing.group != cases.back().standing->group)) {
      cases.push_back(worst_case(findings, standing));
    } else if (standing.non_dominated) {
      front.push_back(&standing);
    }
  }
  const std::size_t shown = std::min(front.size(), kFrontShown);
  for (std::size_t i = 0; i < shown; ++i) {
    cases.push_back(
        worst_case(findings, *front[i * (front.size() - 1) / std::max<std::size_t>(shown - 1, 1)]));
  }
  return cases;
}

/// "102,483", with cents only for a small amount.
std::string cost_text(double cost) {
  if (cost == 0) return "0";
  if (cost < 10'000 || cost > 1e18) return fmt::format("{:.2f}", cost);
  return format_count(static_cast<std::uint64_t>(std::llround(cost)));
}

/// A model that is not pressure-driven delivers all that is not cut off, which says nothing.
bool any_undelivered(const std::vector<DesignYear>& cases) {
  return std::any_of(cases.begin(), cases.end(), [](const DesignYear& item) {
    return metric_mean(item.design->layout, *item.summary, "demand_delivered_share") < 1 - 5e-6;
  });
}

/// No value for a model without demand, where serving all of it would mean nothing.
double share_served(const study::Layout& layout, const run::YearSummary& year) {
  const double served = metric_mean(layout, year, "service_share");
  const auto demands = position_named(layout.properties, "node_demand_l_s");
  const bool is_idle = demands && std::ranges::none_of(layout.properties[*demands].numbers,
                                                       [](double flow) { return flow > 0; });
  return is_idle && served == 1 ? study::kNoValue : served;
}

std::string compliance_table(const Findings& findings, const std::vector<DesignYear>& cases) {
  const auto currency_of = [&](const DesignYear& item) {
    return item.design->layout.currency.value_or(findings.header.currency);
  };
  std::set<std::string> currencies;
  for (const DesignYear& item : cases) {
    if (item.design->cost) currencies.insert(currency_of(item));
  }
  const bool shows_delivered = any_undelivered(cases);
  const std::string currency = currencies.size() == 1 ? *currencies.begin() : "";
  Table table{{{"rank"},
               {"design"},
               {currency.empty() ? "cost" : fmt::format("cost ({})", currency)},
               {"year"},
               {"complies"},
               {"95% interval"},
               {"unsolved"},
               {"served"},
               {"hours out"},
               {"delivered"},
               {"least pressure"},
               {"lowest node"},
               {"high velocity"}}};
  for (const DesignYear& item : cases) {
    const study::Layout& layout = item.design->layout;
    const run::YearSummary& year = *item.summary;
    const double hours = metric_mean(layout, year, "hours_out_of_compliance_h");
    const double delivered = metric_mean(layout, year, "demand_delivered_share");
    const std::optional<Extreme> low = lowest_pressure(layout, year);
    const std::optional<Extreme> high = highest_velocity(layout, year);
    const double least_m = least_pressure_p05_m(year);
    Cell cost;
    if (item.design->cost) {
      cost = std::string(trim(fmt::format("{} {}", currencies.size() > 1 ? currency_of(item) : "",
                                          cost_text(*item.design->cost))));
    }
    const double served = share_served(layout, year);
    table.rows.push_back(
        {findings.designs.size() == 1 ? Cell{}
                                      : Cell{fmt::format("{}{}", item.standing->rank,
                                                         item.standing->non_dominated ? " *" : "")},
         layout.name, cost, year_cell(item.year),
         year.is_unknown() ? fmt::format("unknown, {} to {}", percent(year.compliance.estimate),
                                         percent(year.most_compliance()))
                           : percent(year.compliance.estimate),
         percent_range(year.compliance.low, year.compliance.high),
         static_cast<std::int64_t>(year.unsolved),
         std::isnan(served) ? Cell{} : Cell{percent(std::round(served * 1e5) / 1e5)},
         std::isnan(hours) ? Cell{} : Cell{hours},
         std::isnan(delivered) || !shows_delivered
             ? Cell{}
             : Cell{percent(std::round(delivered * 1e5) / 1e5)},
         std::isnan(least_m) ? Cell{} : Cell{fmt::format("{:.1f} m", least_m)},
         low ? Cell{low->id} : Cell{},
         high ? Cell{fmt::format("{:.2f} m/s in {}", high->value, high->id)} : Cell{}});
  }
  return render_filled(table);
}

std::string heading(const Findings& findings) {
  const results::Header& header = findings.header;
  std::set<std::string> modes;
  for (const DesignResult& design : findings.designs) {
    modes.insert(mode_in_words(design.layout));
  }
  return wrapped(fmt::format(
      "{}{}{} ({}, seed {}), {}", header.study_name, header.study_name.empty() ? "" : ": ",
      counted(header.samples_done, "sample"), results::sampler_name(header.sampling.method),
      header.sampling.seed, join(std::vector(modes.begin(), modes.end()), " and ")));
}

std::string column_notes(const std::vector<DesignYear>& cases) {
  const auto any = [&](auto test) { return std::any_of(cases.begin(), cases.end(), test); };
  const auto has_metric = [&](std::string_view name) {
    return any([&](const DesignYear& item) {
      return position_named(item.design->layout.metrics, name).has_value();
    });
  };
  std::vector<std::string> where;
  if (any([](const DesignYear& item) { return item.design->layout.kind == "network"; })) {
    where.emplace_back("among the nodes that decide");
  }
  if (any([](const DesignYear& item) { return item.design->layout.kind == "building"; })) {
    where.emplace_back("at a running fixture");
  }
  std::string text = fmt::format(
      "In 1 sample of 20, the least pressure {} is lower than shown. In 1 of 20, the named pipe is "
      "faster than shown.",
      join(where, " or "));
  if (any([](const DesignYear& item) { return least_pressure_p05_m(*item.summary) < 0; })) {
    text += " A negative pressure means that the demand could not be met.";
  }
  if (any([](const DesignYear& item) {
        return !std::isnan(share_served(item.design->layout, *item.summary));
      })) {
    text += " \"Served\" is the mean share of the demand that has enough pressure.";
  }
  if (has_metric("hours_out_of_compliance_h")) {
    text += " \"Hours out\" is the mean time in which a deciding check fails.";
  }
  if (any_undelivered(cases)) {
    text += " \"Delivered\" is all that is not cut off, unless the model is pressure-driven.";
  }
  return wrapped(text);
}

}  // namespace

DesignYear case_of(const Findings& findings, const Standing& standing, std::size_t year) {
  const DesignResult& design = findings.designs[standing.design];
  return {&standing, &design, &design.years[year], findings.years[year]};
}

DesignYear worst_case(const Findings& findings, const Standing& standing) {
  return case_of(findings, standing, findings.designs[standing.design].worst_year());
}

std::string render_filled(Table table) {
  for (std::size_t column = table.columns.size(); column-- > 0;) {
    const auto filled = [&](const std::vector<Cell>& row) { return row[column].index() != 0; };
    if (std::any_of(table.rows.begin(), table.rows.end(), filled)) continue;
    const auto position = static_cast<std::ptrdiff_t>(column);
    table.columns.erase(table.columns.begin() + position);
    for (std::vector<Cell>& row : table.rows) row.erase(row.begin() + position);
  }
  return render(table, Format::kTable);
}

std::string overview(const Findings& findings, const std::vector<Standing>& standings, bool all) {
  if (findings.header.samples_done == 0) return heading(findings);
  const bool in_full = all || standings.size() <= kDesignsInFull;
  std::vector<DesignYear> cases;
  std::vector<DesignYear> worst_cases;
  if (in_full) {
    for (const Standing& standing : standings) {
      for (std::size_t year = 0; year < findings.years.size(); ++year) {
        cases.push_back(case_of(findings, standing, year));
      }
      worst_cases.push_back(worst_case(findings, standing));
    }
  } else {
    cases = leading_cases(findings, standings);
  }

  std::string text = fmt::format("{}{}\n{}\n{}", heading(findings), verdict(findings, standings),
                                 compliance_table(findings, cases), column_notes(cases));
  const auto front = static_cast<std::size_t>(std::count_if(
      standings.begin(), standings.end(), [](const Standing& one) { return one.non_dominated; }));
  if (front > 0 && standings.size() > 1) {
    text += "* No other design beats it on both cost and compliance in the worst year.\n";
  }
  if (standings.back().group > 0) {
    text += "Networks and buildings are ranked apart, and so are costs in different currencies.\n";
  }
  if (!in_full) {
    text +=
        fmt::format("These are {} of {} designs{}, each in its worst year; --all shows the rest.\n",
                    cases.size(), format_count(standings.size()),
                    front > 0 ? fmt::format(" ({} have a *)", front) : "");
  }
  text += failure_table(cases, true, "What fails");
  text += failure_table(
      worst_cases, false,
      findings.years.size() > 1
          ? "Advisory checks, which do not decide compliance, in the year of least compliance"
          : "Advisory checks, which do not decide compliance");
  text += exempt_table(worst_cases);
  text += event_table(worst_cases);
  text += cut_off_table(cases);
  return text + unsolved_table(cases);
}

}  // namespace headroom::engine
