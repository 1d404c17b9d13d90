#include "engine/summary/summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/listing.hpp"
#include "core/text.hpp"
#include "engine/summary/highlights.hpp"
#include "engine/summary/views.hpp"

namespace headroom::engine {
namespace {

using results::DesignResult;
using results::Findings;

/// What a reader must know about a file that is less than the whole study, or calibrated;
/// else nothing.
std::string partial_notice(const results::Header& header) {
  std::string notice;
  if (!header.complete()) {
    notice +=
        fmt::format("This run is unfinished: {} of {} samples are done. --resume continues it.\n",
                    format_count(header.samples_done), format_count(header.samples));
  }
  if (header.shard.count > 1) {
    notice +=
        fmt::format("This is only shard {}/{} of {} samples; \"headroom merge\" joins them.\n",
                    header.shard.index, header.shard.count, format_count(header.sampling.samples));
  }
  if (header.fit_effective_size) {
    notice += fmt::format(
        "Calibrated{}; the intervals count the fit's {:.0f} effective samples.\n",
        header.fit_explains_readings ? "" : " on readings that the model does NOT explain",
        *header.fit_effective_size);
  }
  return notice;
}

/// Each once, with the designs that it is about.
void warn_as_stored(const Findings& findings, Response& response) {
  constexpr std::size_t kMostWarnings = 12;
  std::vector<std::pair<std::string, std::vector<std::string>>> warnings;
  for (const DesignResult& design : findings.designs) {
    for (const Note& note : design.layout.warnings) {
      auto same = std::ranges::find_if(warnings, [&](auto& it) { return it.first == note.text; });
      if (same == warnings.end()) same = warnings.insert(same, {note.text, {}});
      same->second.push_back(fmt::format("\"{}\"", design.layout.name));
    }
  }
  const std::size_t unshown = warnings.size() - std::min(warnings.size(), kMostWarnings);
  warnings.resize(warnings.size() - unshown);
  for (const auto& [text, names] : warnings) {
    response.warn(
        fmt::format("design{} {}: {}", names.size() > 1 ? "s" : "", join_some(names, 3), text));
  }
  if (unshown == 0) return;
  response.warn(fmt::format(
      "{} more {} not shown; the result file has them all, under each design's \"warnings\"",
      format_count(unshown), unshown == 1 ? "warning is" : "warnings are"));
}

void warn_of_doubts(const Findings& findings, Response& response) {
  std::uint64_t unsolved = 0;
  double outside = 0;
  std::string where;
  for (const DesignResult& design : findings.designs) {
    const std::optional<std::size_t> range = position_named(design.layout.checks, "headloss_range");
    for (const run::YearSummary& year : design.years) {
      unsolved += year.unsolved;
      if (!range || !(year.p_fail_anywhere[*range] > outside)) continue;
      outside = year.p_fail_anywhere[*range];
      const study::Scope scope = design.layout.checks[*range].scope;
      where = fmt::format("design \"{}\"", design.layout.name);
      if (scope == study::Scope::kLink) {
        where += ", at pipe " + name_worst(design.layout.link_ids, year.p_fail[*range], 3);
      }
    }
  }
  if (unsolved > 0) {
    response.warn(
        fmt::format("{} did not converge, and count as not compliant; the dataset "
                    "\"status\" marks them, and \"headroom replay\" exports one",
                    counted(unsolved, "solve")));
  }
  if (outside > 0) {
    response.warn(
        fmt::format("the head-loss law was used outside its range in up to {} of the "
                    "samples, in {}",
                    percent(outside), where));
  }
}

void require_compliance(const Findings& findings, double required, Response& response) {
  constexpr std::size_t kNamed = 8;
  std::vector<std::string> below;
  for (const DesignResult& design : findings.designs) {
    if (design.least_compliance() >= required) continue;
    below.push_back(fmt::format("{} ({}{})", design.layout.name,
                                has_unknown_year(design) ? "unknown, but at least " : "",
                                percent(design.least_compliance())));
  }
  std::map<std::size_t, std::vector<const DesignResult*>> priced;  // by group
  for (const run::Standing& standing :
       results::standings_of(findings.designs, findings.header.currency)) {
    const DesignResult& design = findings.designs[standing.design];
    if (design.cost) priced[standing.group].push_back(&design);
  }
  for (auto& [group, designs] : priced) {
    if (designs.size() < 2) continue;
    std::erase_if(designs, [&](const auto* it) { return it->least_compliance() < required; });
    if (designs.empty()) continue;
    const study::Layout& layout =
        (*std::ranges::min_element(designs, {}, &DesignResult::cost))->layout;
    response.tell(fmt::format("the cheapest {} that reaches {:g} in every year is {}",
                              priced.size() > 1 ? layout.kind : "design", required, layout.name));
  }
  if (below.empty()) return;
  response.tell(fmt::format("below the required probability of {:g}: {}", required,
                            join_some(below, kNamed)));
  response.status = Status::kBelowRequirement;
}

Body summary_body(const Findings& findings, const SummaryOptions& options) {
  if (options.nodes || options.links) {
    Table first =
        element_records(findings, options.nodes ? study::Scope::kNode : study::Scope::kLink);
    if (options.format != Format::kTable) return first;
    if (options.nodes != options.links) return render(first, options.format);
    return render(first, options.format) + '\n' +
           render(element_records(findings, study::Scope::kLink), options.format);
  }
  const std::vector<run::Standing> standings =
      results::standings_of(findings.designs, findings.header.currency);
  const Differences differences =
      options.against ? differences_from(findings, *options.against) : Differences{};
  if (options.format != Format::kTable) return design_records(findings, standings, differences);
  std::string text = overview(findings, standings, options.all);
  if (options.against) text += difference_table(findings, standings, *options.against, differences);
  return text;
}

}  // namespace

SummaryOptions summary_options(const Request& request) {
  SummaryOptions options{format_of(request),
                         request.has("nodes"),
                         request.has("links"),
                         request.has("all"),
                         request.number("require", kProbability),
                         request.text("against")};
  if (options.nodes || options.links) refuse_options(request, {"against"}, "--nodes or --links");
  if (options.nodes && options.links && options.format != Format::kTable) {
    throw InputError("--nodes and --links have different columns; ask for one at a time");
  }
  return options;
}

void add_partial_notice(const results::Header& header, Response& response) {
  const std::string notice = partial_notice(header);
  if (notice.empty()) return;
  if (auto* const text = std::get_if<std::string>(&response.body)) {
    text->insert(0, notice + '\n');
  } else {
    response.tell(std::string(trim(notice)));
  }
}

Response summarise_run(const Findings& findings, const SummaryOptions& options) {
  Response response{summary_body(findings, options)};
  add_partial_notice(findings.header, response);
  warn_as_stored(findings, response);
  warn_of_doubts(findings, response);
  if (options.required_probability)
    require_compliance(findings, *options.required_probability, response);
  return response;
}

}  // namespace headroom::engine
