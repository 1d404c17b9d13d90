#include "engine/size/size_report.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/text.hpp"
#include "core/units.hpp"
#include "engine/size/reliability_report.hpp"

namespace headroom::engine {
namespace {

using sizing::Answer;
using sizing::Problem;

/// Without the noise that the way through metres leaves in the last digits.
double tidy_mm(double metres) { return std::round(metres * 1e9) / 1e6; }

Cell cost_of_answer(const Problem& problem, const Answer& answer) {
  if (!problem.catalog.priced) return {};
  return sizing::total_cost(sizing::bill_for(problem, answer.design));
}

/// A row for each sized pipe, and two for a split one, from its first node on.
Table sized_pipes_table(const Problem& problem, const Answer& answer) {
  const sizing::Design& design = answer.design;
  const bool two_stages = !design.continuous_bores_m.empty();
  Table table{.columns = {{"pipe", "Pipe"},
                          {"size", "Size"},
                          {"diameter_mm", "Bore (mm)", 1},
                          {"length_m", "Length (m)", 1},
                          {"flow_l_s", "Flow (L/s)"},
                          {"velocity_m_s", "Velocity (m/s)"},
                          {"cost", "Cost"}}};
  if (two_stages) table.columns.push_back({"continuous_diameter_mm", "Stage 1 (mm)", 1});
  auto split = design.splits.begin();
  for (std::size_t i = 0; i < design.sizes.size(); ++i) {
    const auto add = [&](std::size_t position, double length_m) {
      const sizing::PipeSize& size = problem.catalog.sizes[position];
      const double flow = answer.peak_flow_m3_s[i];
      table.rows.push_back({problem.pipe(i).id, size.name, tidy_mm(size.bore_m), length_m,
                            flow / units::kLitre, flow / units::circle_area(size.bore_m),
                            problem.catalog.priced
                                ? Cell(sizing::tidy_money(length_m * size.cost_per_m()))
                                : Cell()});
      if (two_stages) table.rows.back().emplace_back(tidy_mm(design.continuous_bores_m[i]));
    };
    const bool is_split = split != design.splits.end() && split->pipe == i;
    add(design.sizes[i], problem.pipe(i).length_m - (is_split ? split->tail_length_m : 0));
    if (!is_split) continue;
    add(split->tail_size, split->tail_length_m);
    ++split;
  }
  return table;
}

Table bill_table(const Problem& problem, const Answer& answer) {
  Table table{.columns = {{"item", "Item"},
                          {"quantity", "Quantity"},
                          {"unit", "Unit"},
                          {"unit_cost", "Unit cost"},
                          {"cost", "Cost"}}};
  for (const sizing::BillItem& item : sizing::bill_for(problem, answer.design)) {
    table.rows.push_back({item.item, item.quantity, item.unit, item.unit_cost, item.cost()});
  }
  return table;
}

ReliabilityReport reliability_of(const Problem& problem, const Answer& answer) {
  return {*answer.verdict.reliability, cost_of_answer(problem, answer), problem.study.years};
}

/// Users who mean to reinforce a town's mains would otherwise read the cost as that of the changes.
std::vector<std::string> pricing_note(const Problem& problem) {
  if (!problem.catalog.priced) return {};
  return {fmt::format(
      "That prices {} as new, even one that keeps its bore; \"headroom plan\" "
      "takes existing pipe as free.",
      problem.pipe_count() == 1
          ? "the selected pipe"
          : fmt::format("each of the {} selected pipes", format_count(problem.pipe_count())))};
}

Table curve_of(const Problem& problem, const std::vector<Answer>& answers) {
  std::vector<ReliabilityReport> points;
  points.reserve(answers.size());
  for (const Answer& answer : answers) points.push_back(reliability_of(problem, answer));
  return cost_curve(points);
}

Record answer_as_json(const Problem& problem, const Answer& answer) {
  Record json;
  json.add("cost", cost_of_answer(problem, answer));
  json.add("feasible", answer.verdict.feasible());
  json.add("checked", answer.verdict.is_checked());
  json.add("failures", answer.verdict.failures());
  json.add("min_pressure_m", answer.verdict.central.min_pressure_m);
  json.add("source_lift_m", answer.design.lift_m);
  if (answer.verdict.reliability) reliability_of(problem, answer).add_to(json);
  Record bores;
  const std::vector<double> bores_m = problem.bores_m(answer.design.sizes);
  for (std::size_t i = 0; i < bores_m.size(); ++i)
    bores.add(problem.pipe(i).id, tidy_mm(bores_m[i]));
  json.add("diameters_mm", bores);
  json.add("pipes", sized_pipes_table(problem, answer));
  json.add("bill", bill_table(problem, answer));
  std::vector<std::string> notes = answer.design.notes;
  for (const auto& more : {answer.verdict.central.covered, pricing_note(problem)})
    notes.insert(notes.end(), more.begin(), more.end());
  json.add("notes", notes);
  json.add("left_out", events_left_out(answer.verdict));
  json.add("warnings", answer.verdict.doubts);
  return json;
}

const std::string& name_of_method(const SizeReport& report) {
  return sizing::method_names()[static_cast<std::size_t>(report.method)];
}

Record size_report_as_json(const SizeReport& report) {
  const Problem& problem = report.problem;
  Record json = answer_as_json(problem, report.answers.back());
  json.add("design", problem.model.layout().name);
  json.add("mode", problem.model.layout().mode);
  json.add("method", name_of_method(report));
  json.add("currency", problem.catalog.currency);
  report.control.add_to(json, report.method == sizing::Method::kSearch);
  if (report.answers.back().verdict.reliability) {
    std::vector<Record> curve;
    curve.reserve(report.answers.size());
    for (const Answer& answer : report.answers) curve.push_back(answer_as_json(problem, answer));
    json.add("curve", curve);
  }
  return json;
}

std::string closing_words(const SizeReport& report) {
  const Problem& problem = report.problem;
  const Answer& answer = report.answers.back();
  const Cell cost = cost_of_answer(problem, answer);
  std::vector<std::string> sentences{
      fmt::format("The design by --method {} {}.", name_of_method(report),
                  problem.catalog.priced
                      ? "costs " + format_money(std::get<double>(cost), problem.catalog.currency)
                      : "has no cost, since the catalogue has no prices")};
  if (answer.design.lift_m > 0) {
    sentences.push_back(fmt::format("Its reservoirs are raised by {:g} m.", answer.design.lift_m));
  }
  const auto add = [&](const std::vector<std::string>& more) {
    sentences.insert(sentences.end(), more.begin(), more.end());
  };
  add(pricing_note(problem));
  add(verdict_words(answer.verdict));
  add({mode_words(problem.model, problem.study)});
  add(answer.design.notes);
  add(report.control.closing_words(report.method == sizing::Method::kSearch));
  return wrapped(join(sentences, " "));
}

}  // namespace

std::string mode_words(const study::NetworkModel& model, const study::Study& study) {
  return fmt::format("{} {}.", study.years.size() > 1 ? "Each year is" : "The study is",
                     model.is_extended() ? "an extended run" : "a snapshot");
}

std::string format_money(double amount, const std::string& currency) {
  std::string digits = fmt::format("{:.2f}", amount);
  for (std::size_t end = digits.size() - 3; end > 3;) digits.insert(end -= 3, 1, ',');
  return currency.empty() ? digits : currency + ' ' + digits;
}

Body SizeReport::body(Format format) const {
  if (format == Format::kJson) return size_report_as_json(*this);
  const Answer& answer = answers.back();
  if (format == Format::kCsv) {
    return answers.size() > 1 ? curve_of(problem, answers) : sized_pipes_table(problem, answer);
  }
  std::string text = render(sized_pipes_table(problem, answer), format) + '\n';
  if (problem.catalog.priced) text += render(bill(format), format) + '\n';
  if (answer.verdict.reliability) {
    text += render(answers.size() > 1 ? curve_of(problem, answers)
                                      : reliability_of(problem, answer).years_table(),
                   format) +
            '\n';
  }
  return text + closing_words(*this);
}

Table SizeReport::bill(Format format) const {
  Table table = bill_table(problem, answers.back());
  if (format == Format::kTable) {
    table.rows.push_back(
        {std::string("Total"), {}, {}, {}, cost_of_answer(problem, answers.back())});
  }
  return table;
}

}  // namespace headroom::engine
