#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/listing.hpp"
#include "core/output_file.hpp"
#include "core/text.hpp"
#include "engine/case_choice.hpp"
#include "engine/response.hpp"
#include "engine/solve/solve_building.hpp"
#include "engine/stored_study.hpp"
#include "engine/table.hpp"
#include "engine/us_units.hpp"
#include "network/inp_changes.hpp"
#include "results/worst_sample.hpp"
#include "study/building/building_design.hpp"
#include "study/network_model.hpp"
#include "uncertainty/sampler.hpp"

namespace headroom::engine {
namespace {

std::uint64_t chosen_sample(const study::Study& study, Case chosen, const Request& request) {
  const std::string& path = request.operands.front();
  const std::string& design = study.designs[chosen.design].model->layout().name;
  if (request.text("sample") == "worst") return results::worst_sample(path, design, chosen.year);
  if (request.text("sample") == "driest") return results::driest_sample(path, design, chosen.year);
  const Range drawn{.low = 0, .high = static_cast<double>(study.sampling.samples - 1)};
  return static_cast<std::uint64_t>(request.integer("sample", drawn).value_or(0));
}

/// "It does not comply.", then a sentence for each deciding check that fails, and for dry tanks.
std::vector<std::string> verdict_on(const study::Layout& layout, const study::Outcome& outcome,
                                    std::size_t lane) {
  if (!has_lane(outcome.solved, lane)) return {"It did not converge in the study."};
  std::vector<std::string> sentences{has_lane(outcome.compliant, lane) ? "It complies."
                                                                       : "It does not comply."};
  const double least_m = outcome.metrics[study::kMinPressure][lane];
  if (!std::isnan(least_m))
    sentences[0] += fmt::format(" Its least pressure is {:.2f} m.", least_m);

  for (std::size_t i = 0; i < layout.checks.size(); ++i) {
    const study::Check& check = layout.checks[i];
    const bool is_of_dry_tanks = check.name == "tank_empty";
    if (!(check.deciding || is_of_dry_tanks) || check.scope == study::Scope::kSystem) continue;
    const auto& ids = check.scope == study::Scope::kNode ? layout.node_ids : layout.link_ids;
    std::vector<std::string> failing;
    for (std::size_t row = 0; row < ids.size(); ++row) {
      if (has_lane(outcome.failed[i][row], lane)) failing.push_back(ids[row]);
    }
    if (failing.empty()) continue;
    sentences.push_back(
        is_of_dry_tanks
            ? fmt::format("Tanks that run dry: {}. EPANET may go on drawing from one for a whole "
                          "step, and give higher pressures, unless its step is a few seconds.",
                          join_some(failing))
            : fmt::format("Fails on {}: {}.", check.description, join_some(failing)));
  }
  return sentences;
}

Response replay_building(study::SampleBuilding sample, const std::string& title,
                         const Request& request) {
  if (request.has("output")) {
    throw InputError(
        "the design is a building, which is no EPANET model; without -o, replay prints "
        "the sample's worksheet");
  }
  if (sample.running) {
    sample.building.demand_model = building::DemandModel::kOpen;
    sample.building.open = *sample.running;
  }
  request.tell(title);
  return solve_building(sample.building, sample.pipes, request);
}

}  // namespace

Response replay_command(const Request& request) {
  const std::string& path = request.operands.front();
  if (!request.has("sample")) {
    throw InputError("say which sample to replay: --sample K (from 0), or --sample worst");
  }
  Diagnostics told_before;
  const study::Study study = read_stored_study(path, told_before);
  const Case chosen = choose_case(study, request);
  const study::Model& model = *study.designs[chosen.design].model;
  const std::uint64_t sample = chosen_sample(study, chosen, request);
  const uncertainty::Sampler sampler(study.inputs, study.sampling);
  const auto draws = sampler.block(sample / kLanes);
  const std::size_t lane = sample % kLanes;
  const std::string title =
      fmt::format("Sample {} of \"{}\", {}.", sample, study.name, describe_case(study, chosen));
  if (const auto* building = dynamic_cast<const study::BuildingModel*>(&model)) {
    return replay_building(building->sample_building(*draws, chosen.year, lane), title, request);
  }

  refuse_options(request, {"format"}, "a network");
  refuse_options(request, building_view_options(), "a network");
  OutputFile output(request.text("output").value_or(fmt::format("sample-{}.inp", sample)),
                    request.has("force"));
  refuse_same_file(output.target(), path);
  const auto evaluator = dynamic_cast<const study::NetworkModel&>(model).make_network_evaluator();
  evaluator->load(*draws);
  std::vector<std::string> notes =
      verdict_on(model.layout(), evaluator->evaluate(chosen.year), lane);
  notes.insert(notes.begin(), title);
  const study::SampleNetwork replayed = evaluator->sample_network(chosen.year, lane, true);
  notes.insert(notes.end(), replayed.notes.begin(), replayed.notes.end());

  const SourceFile& source =
      *std::ranges::find(study.files.files(), replayed.network.file, &SourceFile::name);
  std::vector<std::string> comments(notes.size());
  std::ranges::transform(notes, comments.begin(), shown_text);
  const network::ChangedInp file =
      network::change_inp_for_epanet(source, replayed.network, comments);
  if (!file.caveat.empty()) notes.push_back(file.caveat);
  output.write(file.bytes);
  output.commit();
  for (const std::string& note : notes) request.tell(note);
  request.tell(fmt::format("Wrote {}.", output.target()));
  return {.path = output.target()};
}

}  // namespace headroom::engine
