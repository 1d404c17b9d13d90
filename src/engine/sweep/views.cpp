#include "engine/sweep/views.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/text.hpp"

namespace headroom::engine {
namespace {

using study::kNoValue;

/// Less than this is the solver's rounding.
constexpr double kLeastLossLps = 5e-4;

double known_or(double value, double otherwise) { return std::isnan(value) ? otherwise : value; }

double total_of(const SweepPage& page, const std::string& name, const std::string& ending) {
  std::vector<double> values = page.sorted(name + "_mean" + ending);
  if (values.empty()) values = page.sorted(name + ending);
  return values.empty() ? kNoValue : std::accumulate(values.begin(), values.end(), 0.0);
}

std::vector<Cell> capacity_overview(const SweepPage& page) {
  const std::vector<double> flows = page.sorted("available_l_s");
  const auto count_where = [&](bool applies, const auto& test) {
    return applies ? Cell{page.count(test)} : Cell{};
  };
  const double already_short = page.number("nodes_already_short");
  const bool has_required = !page.sorted("required_l_s").empty();
  return {count_where(has_required,
                      [&](std::size_t node) {
                        return page.number("available_l_s", node) <
                               page.number("required_l_s", node);
                      }),
          count_where(has_required && has_spread(page, "available", "_l_s"),
                      [&](std::size_t node) { return page.number("p_sufficient", node) < 0.95; }),
          page.count([&](std::size_t node) { return page.number("available_l_s", node) == 0; }),
          already_short > 0 ? already_short : kNoValue,
          flows.empty() ? kNoValue
                        : std::midpoint(flows[(flows.size() - 1) / 2], flows[flows.size() / 2])};
}

double capacity_trouble(const SweepPage& page) {
  const std::vector<double> flows = page.sorted("available_l_s");
  return -std::accumulate(flows.begin(), flows.end(), 0.0) /
         std::max(1.0, static_cast<double>(flows.size()));
}

std::array<double, 2> capacity_order(const SweepPage& page, std::size_t node) {
  const double available = known_or(page.number("available_l_s", node), -1);
  const double sufficient = available < known_or(page.number("required_l_s", node), 0) ? 0 : 1;
  return {known_or(page.number("p_sufficient", node), sufficient), available};
}

std::vector<Column> capacity_columns(const SweepPage& page) {
  std::vector<Column> columns{{"available_l_s", "available (L/s)", 1},
                              {"required_l_s", "required (L/s)", 1}};
  if (has_spread(page, "available", "_l_s")) {
    columns.insert(columns.end(), {{"available_p05_l_s", "5% (L/s)", 1},
                                   {"available_p50_l_s", "median (L/s)", 1},
                                   {"p_sufficient", "chance", 3}});
  }
  columns.insert(columns.end(), {{"limited_by", "limited by"}, {"limit", "limit"}});
  return columns;
}

/// One high node often holds back a whole zone, and the planner may not mean it to.
std::string capacity_remark(const SweepPage& page) {
  std::map<std::string, std::size_t> limiting;
  for (const std::size_t node : page.elements()) {
    if (page.word("limit", node) == "system_pressure") ++limiting[page.word("limited_by", node)];
  }
  const auto most =
      std::ranges::max_element(limiting, {}, [](const auto& one) { return one.second; });
  if (most == limiting.end() ||
      most->second < std::max<std::size_t>(page.elements().size() / 10, 3)) {
    return {};
  }
  return fmt::format(
      "The pressure at {} limits {}. If it should not, list it in compliance.exempt_nodes.",
      most->first, counted(most->second, "other node"));
}

std::vector<Cell> criticality_overview(const SweepPage& page) {
  const std::vector<double> unserved = page.sorted("unserved_l_s");
  return {page.count([&](std::size_t link) {
            return page.number("added_unserved_l_s", link) > kLeastLossLps;
          }),
          unserved.empty() ? kNoValue : unserved.back(),
          page.number("todini_index"),
          page.number("network_resilience"),
          total_of(page, "breaks", "_per_year"),
          total_of(page, "expected_added", "_m3_year"),
          total_of(page, "repair_cost", "_per_year")};
}

double criticality_trouble(const SweepPage& page) {
  return known_or(total_of(page, "expected_added", "_m3_year"),
                  known_or(total_of(page, "unserved", "_l_s"), 0));
}

std::array<double, 2> criticality_order(const SweepPage& page, std::size_t link) {
  const double unserved = known_or(page.number("unserved_l_s", link), HUGE_VAL);
  return {known_or(page.number("renewal_rank", link), std::isinf(unserved) ? 0 : HUGE_VAL),
          -unserved};
}

std::string criticality_ordering(const SweepPage& page) {
  return page.sorted("renewal_rank").empty() ? "most critical first" : "most water lost first";
}

std::vector<Column> criticality_columns(const SweepPage& page) {
  std::vector<Column> columns;
  std::vector<double> segments = page.sorted("segment");
  if (std::ranges::adjacent_find(segments) != segments.end())
    columns.push_back({"segment", "segment"});
  columns.push_back({"unserved_l_s", "unserved (L/s)"});
  if (has_spread(page, "unserved", "_l_s")) columns.push_back({"unserved_p95_l_s", "95% (L/s)"});
  const std::string mean = page.design().find("unsolved") != nullptr ? "_mean" : "";
  columns.insert(columns.end(), {{"unserved_people", "people", 0},
                                 {"nodes_short", "nodes short"},
                                 {"nodes_cut_off", "cut off"},
                                 {"breaks" + mean + "_per_year", "breaks a year", 3},
                                 {"expected_added" + mean + "_m3_year", "lost (m³/year)", 1}});
  return columns;
}

std::string criticality_remark(const SweepPage& page) {
  std::vector<std::string> remarks;
  if (const double intact = page.number("intact_unserved_l_s"); intact > kLeastLossLps) {
    remarks.push_back(fmt::format(
        "Even with nothing shut, {:.2g}% of the demand is not met. Every link's unserved flow "
        "includes that; its nodes and its lost water do not.",
        100 * intact / page.number("demand_l_s")));
  }
  if (page.design().find("renewal_rank") != nullptr) {
    const auto lacks = [&](const char* column) {
      return page.count([&](std::size_t link) {
        return !std::isnan(page.number("unserved_l_s", link)) &&
               std::isnan(page.number(column, link));
      });
    };
    if (const std::int64_t unranked = lacks("expected_added_m3_year"); unranked > 0) {
      remarks.push_back(
          fmt::format("The ranking leaves out {}, to which [[breaks]] gives no {}.",
                      counted(static_cast<std::uint64_t>(unranked), "link"),
                      unranked == lacks("breaks_per_year") ? "rate" : "rate or no repair_h"));
    }
  }
  if (page.sorted("unserved_people").empty()) {
    remarks.emplace_back("To count people too, give population.people.");
  }
  return join(remarks, " ");
}

}  // namespace

bool has_spread(const SweepPage& page, const std::string& name, const std::string& ending) {
  const std::string low = name + "_p05" + ending;
  const std::string high = name + "_p95" + ending;
  return page.count([&](std::size_t element) {
    const double chance = page.number("p_sufficient", element);
    return page.number(low, element) < page.number(high, element) || (chance > 0 && chance < 1);
  }) > 0;
}

const SweepView& capacity_view() {
  static const SweepView view{"node",
                              "available_l_s",
                              [](const SweepPage&) -> std::string { return "weakest first"; },
                              {{"short", "under required"},
                               {"doubtful", "chance under 95%"},
                               {"none", "with no flow"},
                               {"already_short", "already short", 0},
                               {"median_l_s", "median (L/s)", 1}},
                              capacity_overview,
                              capacity_trouble,
                              capacity_order,
                              capacity_columns,
                              capacity_remark};
  return view;
}

const SweepView& criticality_view() {
  static const SweepView view{"link",
                              "unserved_l_s",
                              criticality_ordering,
                              {{"critical", "critical"},
                               {"most_l_s", "worst (L/s)"},
                               {"todini_index", "Todini"},
                               {"network_resilience", "resilience"},
                               {"breaks_per_year", "breaks a year", 1},
                               {"lost_m3_year", "lost (m³/year)", 0},
                               {"repair_cost_per_year", "repair cost a year", 0}},
                              criticality_overview,
                              criticality_trouble,
                              criticality_order,
                              criticality_columns,
                              criticality_remark};
  return view;
}

}  // namespace headroom::engine
