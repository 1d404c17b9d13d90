#include "engine/calibrate/fit_summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "calibration/field/quantity.hpp"
#include "core/listing.hpp"
#include "core/text.hpp"
#include "engine/calibrate/fit_file.hpp"
#include "engine/us_units.hpp"

namespace headroom::engine {
namespace {

using results::SavedResult;
using FitRow = std::vector<Cell>;

constexpr double kLeastHeldOutInBand = 0.5;
constexpr double kDoubtfulHeldOutInBand = 0.8;
constexpr double kMostHeldOutErrorRatio = 3;
constexpr std::int64_t kLeastHeldOut = 4;
constexpr double kFewSamples = 50;
constexpr double kLeastTaught = 0.01;

const std::vector<std::string>& shown_tables() {
  static const std::vector<std::string> names{"inputs", "elements", "sites",
                                              "errors", "suspects", "next_sites"};
  return names;
}

/// A stored table, whose cells are asked for by key.
class FitTable {
 public:
  FitTable(const SavedResult& saved, const std::string& name)
      : table_(read_fit_table(saved, name)), path_(saved.path()) {}

  [[nodiscard]] const std::vector<FitRow>& rows() const { return table_.rows; }

  template <class Value = double>
  [[nodiscard]] const Value& get(const FitRow& row, const std::string& key) const {
    const Value* value = std::get_if<Value>(&row[position(key)]);
    if (value == nullptr) fail(key);
    return *value;
  }

  template <class Keep>
  void keep(Keep wanted) {
    std::erase_if(table_.rows, [&](const FitRow& row) { return !wanted(row); });
  }

  /// The inputs of the rows in which `flag` is as given.
  [[nodiscard]] std::vector<std::string> those(const std::string& flag, bool value) const {
    std::vector<std::string> texts;
    for (const FitRow& row : rows()) {
      if (get<bool>(row, flag) == value)
        texts.push_back(shown_input(get<std::string>(row, "input")));
    }
    return texts;
  }

  /// As text, without the columns that hold no number. `prefix` goes before the keys, from which
  /// the choice between psi and feet is made.
  [[nodiscard]] std::string show(const std::vector<Column>& columns,
                                 const std::string& prefix = "") const {
    Table shown;
    shown.rows.resize(rows().size());
    for (const Column& column : columns) {
      const std::size_t at = position(column.key);
      const auto is_blank = [&](const FitRow& row) {
        return std::holds_alternative<double>(row[at]) && std::isnan(std::get<double>(row[at]));
      };
      if (std::all_of(rows().begin(), rows().end(), is_blank)) continue;
      shown.columns.push_back({prefix + column.key,
                               column.heading.empty() ? column.key : column.heading,
                               column.decimals});
      for (std::size_t i = 0; i < rows().size(); ++i) shown.rows[i].push_back(rows()[i][at]);
    }
    return render(shown, Format::kTable);
  }

  /// Enough to show two figures of the least spread.
  [[nodiscard]] int decimals() const {
    double least = 0.1;
    for (const FitRow& row : rows()) {
      if (const double sd = get(row, "sd"); sd > 0) least = std::min(least, sd);
    }
    return std::min(9, 1 - static_cast<int>(std::floor(std::log10(least))));
  }

  [[nodiscard]] const FitRow& only_row() const {
    if (rows().size() != 1) fail("count");
    return rows().front();
  }

  [[nodiscard]] Record only_record() const {
    Record record;
    for (std::size_t i = 0; i < table_.columns.size(); ++i)
      record.add(table_.columns[i].key, only_row()[i]);
    return record;
  }

 private:
  [[noreturn]] void fail(const std::string& key) const {
    throw InputError({path_}, fmt::format("the file is damaged: its column \"{}\" is wrong", key));
  }

  [[nodiscard]] std::size_t position(const std::string& key) const {
    const auto found = std::ranges::find(table_.columns, key, &Column::key);
    if (found == table_.columns.end()) fail(key);
    return static_cast<std::size_t>(found - table_.columns.begin());
  }

  Table table_;
  std::string path_;
};

bool explains_readings(const SavedResult& saved) {
  return saved.root().group("fit").integer("model_fits") == 1;
}

Record fit_record(const SavedResult& saved) {
  const results::hdf5::Group fit = saved.root().group("fit");
  const results::hdf5::Group findings = saved.root().group("findings");
  Record record;
  record.add("model_fits", Cell(explains_readings(saved)));
  record.add("method", Cell(findings.text("method")));
  record.add("converged", Cell(findings.integer("converged") == 1));
  for (const char* const key : {"unknowns", "steps", "runs"}) {
    record.add(key, Cell(static_cast<std::int64_t>(findings.integer(key))));
  }
  record.add("samples", Cell(static_cast<std::int64_t>(fit.integer("members"))));
  record.add("effective_samples", Cell(fit.number("effective_size")));
  for (const char* const name : {"fit", "held_out"})
    record.add(name, FitTable(saved, name).only_record());
  for (const char* const name : {"inputs", "element_inputs", "sites", "suspects", "next_sites"}) {
    record.add(name, read_fit_table(saved, name));
  }
  return record;
}

std::string describe_score(const SavedResult& saved, const std::string& name, const char* title) {
  const FitTable table(saved, name);
  const FitRow& row = table.only_row();
  const auto count = static_cast<std::uint64_t>(table.get<std::int64_t>(row, "count"));
  if (count == 0) return {};
  std::vector<std::string> errors;
  for (const auto& [ending, unit] : {std::pair("_m", "m"), std::pair("_l_s", "L/s")}) {
    const double after = table.get(row, std::string("rmse_after") + ending);
    if (std::isnan(after)) continue;
    errors.push_back(fmt::format("from {:.2f} to {:.2f} {}",
                                 table.get(row, std::string("rmse_before") + ending), after, unit));
  }
  return wrapped(
      fmt::format("{}: {}. The root-mean-square error goes {}, and {:.0f}% of the readings "
                  "lie in the 90% band.",
                  title, counted(count, "reading"), join(errors, " and "),
                  100 * table.get(row, "share_in_band")));
}

std::string describe_inputs(const SavedResult& saved) {
  std::string text;
  const FitTable inputs(saved, "inputs");
  if (!inputs.rows().empty()) {
    const int places = inputs.decimals();
    text += "\n" + inputs.show({{"input"},
                                {"prior_mean", "prior mean", places},
                                {"prior_sd", "prior sd", places},
                                {"mean", "", places},
                                {"sd", "", places},
                                {"p05", "5%", places},
                                {"p95", "95%", places}});
  }
  if (const auto unchanged = inputs.those("informed", false); !unchanged.empty()) {
    text += wrapped(fmt::format("The readings say little or nothing of {}.", join_some(unchanged)));
  }
  if (const auto pulled = inputs.those("at_edge_of_prior", true); !pulled.empty()) {
    text +=
        wrapped(fmt::format("The readings pull {} to the edge of the prior. Either that is too "
                            "narrow, or the input is making up for a fault elsewhere.",
                            join_some(pulled)));
  }
  if (const auto kept = inputs.those("keeps_prior", true); !kept.empty()) {
    text += wrapped(fmt::format("Other commands will keep the prior of {}.", join_some(kept)));
  }
  const FitTable groups(saved, "element_inputs");
  if (groups.rows().empty()) return text;
  const int places = groups.decimals();
  return text + "\n" +
         groups.show({{"input"},
                      {"elements"},
                      {"informed"},
                      {"prior_mean", "prior mean", places},
                      {"prior_sd", "prior sd", places},
                      {"mean", "", places},
                      {"sd", "", places}}) +
         wrapped("The other elements are much as their prior has them; --show elements lists all.");
}

std::string describe_sites(const SavedResult& saved, bool all) {
  constexpr std::size_t kMostSites = 20;
  FitTable sites(saved, "sites");
  const std::size_t count = sites.rows().size();
  const auto badness = [&](const FitRow& row) {
    const bool is_flow = sites.get<std::string>(row, "quantity") == "flow";
    const double ratio = sites.get(row, is_flow ? "rmse_after_l_s" : "rmse_after_m") /
                         sites.get(row, is_flow ? "sd_l_s" : "sd_m");
    return std::isnan(ratio) ? 0 : ratio;
  };
  if (!all && count > kMostSites) {
    std::vector<double> sorted(count);
    std::ranges::transform(sites.rows(), sorted.begin(), badness);
    std::ranges::sort(sorted, std::greater{});
    sites.keep([&](const FitRow& row) { return badness(row) >= sorted[kMostSites - 1]; });
  }
  std::string text;
  for (const std::string& quantity : calibration::quantity_names()) {
    FitTable part = sites;
    part.keep(
        [&](const FitRow& row) { return sites.get<std::string>(row, "quantity") == quantity; });
    if (part.rows().empty()) continue;
    const std::string ending = quantity == "flow" ? "_l_s" : "_m";
    const std::string unit = quantity == "flow" ? " (L/s)" : " (m)";
    text += "\n" + part.show({{"site", quantity + " at"},
                              {"count", "readings"},
                              {"rmse_before" + ending, "error before" + unit},
                              {"rmse_after" + ending, "after" + unit},
                              {"held_out_rmse" + ending, "held out" + unit},
                              {"bias" + ending, "bias" + unit},
                              {"fits"}},
                             quantity + "_");
  }
  if (sites.rows().size() == count) return text;
  return text + fmt::format("These fit worst; --all shows all {} sites.\n", format_count(count));
}

std::string describe_suspects(const SavedResult& saved) {
  if (explains_readings(saved)) return {};
  const FitTable suspects(saved, "suspects");
  std::string text =
      "\n" +
      wrapped(
          "No setting of the uncertain inputs explains the readings within their stated error, so "
          "the "
          "model is wrong somewhere, or the priors or that error are too narrow. The fit above "
          "allows "
          "for wider errors. " +
          std::string(suspects.rows().empty()
                          ? "No single shut valve or wrong elevation would explain much of it."
                          : "Each of these alone would explain this much of the misfit:"));
  for (const FitRow& row : suspects.rows()) {
    const auto& id = suspects.get<std::string>(row, "id");
    const auto& kind = suspects.get<std::string>(row, "kind");
    const bool is_flow = std::isnan(suspects.get(row, "offset_m"));
    const double offset = suspects.get(row, is_flow ? "offset_l_s" : "offset_m");
    const std::string reads = fmt::format("{} reads {:.2f} {} too {}", id, std::abs(offset),
                                          is_flow ? "L/s" : "m", offset > 0 ? "high" : "low");
    text += wrapped(fmt::format("{:5.0f}%  {}", 100 * suspects.get(row, "explains"),
                                kind == "shut_valve"  ? "a shut valve on link " + id
                                : kind == "elevation" ? "a wrong elevation: " + reads
                                                      : reads),
                    8);
  }
  return text;
}

std::string describe_next_sites(const SavedResult& saved) {
  const FitTable next(saved, "next_sites");
  std::string text;
  for (const char* const kind : {"logger", "hydrant_test"}) {
    std::vector<std::string> places;
    std::string what = "A logger";
    for (const FitRow& row : next.rows()) {
      if (next.get<std::string>(row, "kind") != kind || places.size() == 3 ||
          next.get(row, "teaches") < kLeastTaught) {
        continue;
      }
      places.push_back(fmt::format("{} ({:.0f}%)", next.get<std::string>(row, "node"),
                                   100 * next.get(row, "teaches")));
      const double flow_l_s = next.get(row, "flow_l_s");
      if (!std::isnan(flow_l_s)) what = fmt::format("A hydrant test of {:g} L/s", flow_l_s);
    }
    if (!places.empty())
      text += wrapped(fmt::format("  {} at {}", what, join(places, ", then ")), 4);
  }
  if (text.empty()) return text;
  return "\nWhat would teach most, with the share of the pressures' variance that it would "
         "remove:\n" +
         text;
}

std::string fit_text(const SavedResult& saved, bool all) {
  const results::hdf5::Group fit = saved.root().group("fit");
  const results::hdf5::Group findings = saved.root().group("findings");
  return wrapped(fmt::format("{}: {}.", saved.header().study_name,
                             explains_readings(saved)
                                 ? "the model explains the readings"
                                 : "THE MODEL DOES NOT EXPLAIN THE READINGS")) +
         describe_score(saved, "fit", "Fitted") + describe_score(saved, "held_out", "Held out") +
         describe_inputs(saved) + describe_sites(saved, all) + describe_suspects(saved) +
         describe_next_sites(saved) + "\n" +
         wrapped(fmt::format(
             "Method {}: {}, {}, {} of the model. Its {} are worth {:.0f} independent "
             "ones, and it has {}converged.",
             findings.text("method"), counted(findings.integer("unknowns"), "unknown"),
             counted(findings.integer("steps"), "step"), counted(findings.integer("runs"), "run"),
             counted(fit.integer("members"), "sample"), fit.number("effective_size"),
             findings.integer("converged") == 1 ? "" : "not "));
}

/// The report's `_foresees` has the same rule.
void warn_of_held_out(const SavedResult& saved, Response& response) {
  const FitTable fitted(saved, "fit");
  const FitTable held_out(saved, "held_out");
  const FitRow& row = held_out.only_row();
  if (held_out.get<std::int64_t>(row, "count") < kLeastHeldOut) return;
  const double in_band = held_out.get(row, "share_in_band");
  const auto ratio_of = [&](const char* key) {
    return held_out.get(row, key) / fitted.get(fitted.only_row(), key);
  };
  const double ratio = std::fmax(ratio_of("rmse_after_m"), ratio_of("rmse_after_l_s"));
  if (in_band < kLeastHeldOutInBand) {
    response.warn(
        "the fit does not foresee the held-out readings: fewer than half lie in its 90% band");
  } else if (in_band < kDoubtfulHeldOutInBand && ratio > kMostHeldOutErrorRatio) {
    response.warn(fmt::format(
        "the fit does not foresee the held-out readings: their error is {:.0f} times that of the "
        "fitted ones, so its ranges are too narrow; give groups of pipes one value each, or look "
        "for what differed on those days",
        ratio));
  }
}

}  // namespace

void check_fit_options(const Request& request) {
  refuse_options(request, {"nodes", "links", "require", "against"},
                 "a fit; --show sites or --show elements gives its tables");
  format_of(request);
  static_cast<void>(request.word("show", shown_tables()));
}

Response summarise_fit(const SavedResult& saved, const Request& request) {
  check_fit_options(request);
  const Format format = format_of(request);
  const std::optional<std::size_t> shown = request.word("show", shown_tables());
  Response response;
  if (shown || format == Format::kCsv) {
    Table table = read_fit_table(saved, shown_tables()[shown.value_or(0)]);
    for (Column& column : table.columns) column.decimals = 4;
    response.body = std::move(table);
  } else if (format == Format::kJson) {
    response.body = fit_record(saved);
  } else {
    response.body = fit_text(saved, request.has("all"));
  }
  if (!explains_readings(saved)) {
    response.warn(
        "the model does not explain the readings within their stated error; look for the "
        "fault before you rely on this fit");
  }
  warn_of_held_out(saved, response);
  if (const double size = saved.root().group("fit").number("effective_size"); size < kFewSamples) {
    response.warn(
        fmt::format("the fit is worth only {:.0f} independent samples, so the intervals of "
                    "calibrated runs will be wide; ask for more --samples, or give "
                    "groups of pipes one value each",
                    size));
  }
  if (const results::hdf5::Group findings = saved.root().group("findings");
      findings.integer("converged") != 1) {
    response.warn(fmt::format("the fit has not converged; narrow the priors, or {}",
                              findings.text("method") == "emulator"
                                  ? "take the slower calibration.method = \"smc\""
                                  : "ask for more --samples"));
  }
  return response;
}

}  // namespace headroom::engine
