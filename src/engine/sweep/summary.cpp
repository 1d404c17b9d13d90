#include "engine/sweep/summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "engine/sweep/views.hpp"

namespace headroom::engine {
namespace {

constexpr std::size_t kSweptRowsShown = 15;
constexpr std::size_t kSweptDesignsShown = 4;

Table sweep_records(const std::vector<SweepPage>& pages, const SweepView& view) {
  Table table{{{"design"}, {"year"}, {view.noun + "_id"}}};
  const auto results_of = [](const SweepPage& page) {
    return std::span(page.design().columns).subspan(1);
  };
  for (const sweep::Column& column : results_of(pages.front()))
    table.columns.push_back({column.name});
  for (const SweepPage& page : pages) {
    for (const std::size_t element : page.elements()) {
      std::vector<Cell> row{page.design().layout.name, std::int64_t{page.year()}, page.id(element)};
      row.reserve(table.columns.size());
      for (const sweep::Column& column : results_of(page))
        row.push_back(page.cell(column, element));
      table.rows.push_back(std::move(row));
    }
  }
  return table;
}

std::int64_t unknown_at_centre(const SweepPage& page, const SweepView& view) {
  return page.count(
      [&](std::size_t one) { return std::isnan(page.number(view.main_column, one)); });
}

std::string sweep_overview(const std::vector<SweepPage>& pages, const SweepView& view) {
  Table table{{{"design"}, {"year"}, {view.noun + "s"}, {"unknown"}}};
  table.columns.insert(table.columns.end(), view.overview_columns.begin(),
                       view.overview_columns.end());
  table.rows.reserve(pages.size());
  for (const SweepPage& page : pages) {
    const std::int64_t unknown = unknown_at_centre(page, view);
    std::vector<Cell> row{
        page.design().layout.name, page.year() == 0 ? Cell{} : Cell{std::int64_t{page.year()}},
        static_cast<std::int64_t>(page.elements().size()), unknown == 0 ? Cell{} : Cell{unknown}};
    const std::vector<Cell> own = view.overview(page);
    row.insert(row.end(), own.begin(), own.end());
    table.rows.push_back(std::move(row));
  }
  drop_blank_columns(table);
  const bool any_short = std::ranges::count(table.columns, "already_short", &Column::key) > 0;
  return render(table, Format::kTable) +
         (any_short ? wrapped("A node that is already short, without any draw, limits no other. So "
                              "the others' flows can rise in the year that it fails.")
                    : "");
}

std::string sweep_details(const SweepPage& page, const SweepView& view, std::size_t most_rows) {
  if (page.elements().empty()) return {};
  std::vector<std::pair<std::array<double, 2>, std::size_t>> ordered;
  ordered.reserve(page.elements().size());
  for (const std::size_t one : page.elements()) ordered.emplace_back(view.order(page, one), one);
  std::ranges::sort(ordered);
  std::vector<std::size_t> shown(std::min(ordered.size(), most_rows));
  for (std::size_t i = 0; i < shown.size(); ++i) shown[i] = ordered[i].second;

  std::string text = '\n' + wrapped(fmt::format("{}, {}", page.title(), view.worst_are(page))) +
                     render(page.table(shown, view.noun, view.columns(page)), Format::kTable);
  if (shown.size() < ordered.size()) {
    text += fmt::format("and {} more (--all or --format csv shows them)\n",
                        format_count(ordered.size() - shown.size()));
  }
  if (const std::string remark = view.remark(page); !remark.empty()) text += wrapped(remark);
  return text;
}

/// The instant and the limits, without which the figures cannot be read.
std::string sweep_conditions(const std::vector<SweepPage>& pages) {
  std::vector<std::string> said;
  for (const Note& note : pages.front().design().layout.notes) {
    const auto has_it = [&](const SweepPage& page) {
      return std::ranges::count(page.design().layout.notes, note.text, &Note::text) > 0;
    };
    const bool is_condition = note.key.starts_with("snapshot_") || note.key == "worst_instants" ||
                              note.key.starts_with("capacity_") ||
                              note.key.starts_with("criticality_");
    if (!is_condition || !std::ranges::all_of(pages, has_it)) continue;
    said.push_back(note.text);
    if (note.key.starts_with("snapshot_at")) {
      said.emplace_back("For the peak of demand, add --set hydraulics.at=peak.");
    }
  }
  return said.empty() ? "" : wrapped(join(said, " ")) + '\n';
}

std::string sweep_text(const std::vector<SweepPage>& pages, std::size_t years,
                       const SweepView& view, const SummaryOptions& options) {
  std::string text = sweep_conditions(pages) + sweep_overview(pages, view);
  if (options.all || options.nodes || options.links) {
    for (const SweepPage& page : pages) text += sweep_details(page, view, SIZE_MAX);
    return text;
  }
  if (pages.size() / years > kSweptDesignsShown) {
    return text + fmt::format("--all or --format csv shows each {}\n", view.noun);
  }
  for (std::size_t first = 0; first < pages.size(); first += years) {
    const std::span<const SweepPage> design = std::span(pages).subspan(first, years);
    text +=
        sweep_details(*std::ranges::max_element(design, {}, view.trouble), view, kSweptRowsShown);
  }
  return text;
}

void warn_of_unknowns(const std::vector<SweepPage>& pages, const SweepView& view,
                      Response& response) {
  std::uint64_t central = 0;
  double sampled = 0;
  std::string first;
  for (const SweepPage& page : pages) {
    for (const std::size_t element : page.elements()) {
      central += std::isnan(page.number(view.main_column, element)) ? 1 : 0;
      sampled += std::fmax(page.number("unsolved", element), 0);
      if (first.empty() && (central > 0 || sampled > 0)) {
        first = fmt::format("{} {} of {}", view.noun, page.id(element), page.title());
      }
    }
  }
  if (first.empty()) return;
  std::vector<std::string> cases;
  if (central > 0) cases.push_back(counted(central, "case") + " at the central values");
  if (sampled > 0) {
    cases.push_back(counted(static_cast<std::uint64_t>(sampled), "case") + " in the samples");
  }
  response.warn(
      fmt::format("{} could not be solved, and the answer there is unknown; the first is {}",
                  join(cases, " and "), first));
}

void require_sufficiency(const std::vector<SweepPage>& pages, double least, Response& response) {
  for (const SweepPage& page : pages) {
    const bool sampled = page.design().find("p_sufficient") != nullptr;
    const std::int64_t short_of_it = page.count([&](std::size_t node) {
      const double required = page.number("required_l_s", node);
      const bool is_enough = page.number("available_l_s", node) >= required;
      const double chance = sampled ? page.number("p_sufficient", node) : is_enough ? 1 : 0;
      return !std::isnan(required) && !(chance >= least);
    });
    if (short_of_it == 0) continue;
    response.status = Status::kBelowRequirement;
    response.tell(fmt::format("{}: the chance of the required flow is under {} at {}", page.title(),
                              least, counted(static_cast<std::uint64_t>(short_of_it), "node")));
    return;
  }
}

}  // namespace

void require_applicable(const SummaryOptions& options, SweepTask task) {
  const bool of_nodes = task.kind == SweepTask::Kind::kCapacity;
  if (of_nodes ? options.links : options.nodes) {
    throw InputError(
        fmt::format("{} has no results for --{}", task.command(), of_nodes ? "links" : "nodes"));
  }
  if (options.against) throw InputError("--against compares the designs of a run");
  if (!of_nodes && options.required_probability) {
    throw InputError("--require judges a run or a capacity, not criticality");
  }
}

Response summarise_sweep(const results::SweepFindings& findings, SweepTask task,
                         const SummaryOptions& options) {
  require_applicable(options, task);
  const SweepView& view =
      task.kind == SweepTask::Kind::kCapacity ? capacity_view() : criticality_view();
  const std::vector<SweepPage> pages = pages_of(findings);
  Response response;
  if (options.format == Format::kTable) {
    response.body = sweep_text(pages, findings.years.size(), view, options);
  } else {
    response.body = sweep_records(pages, view);
  }
  for (const results::SweptDesign& design : findings.designs) {
    for (const Note& warning : design.layout.warnings) {
      response.warn(fmt::format("{}: {}", design.layout.name, warning.text));
    }
  }
  warn_of_unknowns(pages, view, response);
  if (!options.required_probability) return response;
  if (std::ranges::all_of(pages, [](auto& page) { return page.sorted("required_l_s").empty(); })) {
    throw InputError("--require does not apply to a study without capacity.required_l_s");
  }
  require_sufficiency(pages, *options.required_probability, response);
  return response;
}

}  // namespace headroom::engine
