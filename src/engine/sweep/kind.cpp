#include "engine/sweep/kind.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "cluster/environment.hpp"
#include "cluster/ranks.hpp"
#include "core/text.hpp"
#include "engine/jobs/begun_with.hpp"
#include "engine/jobs/drive.hpp"
#include "engine/open_study.hpp"
#include "engine/progress.hpp"
#include "engine/sweep/summary.hpp"

namespace headroom::engine {
namespace {

/// A bare model stands for a study of its first instant.
void wrap_model(SweepTask task, Request& request) {
  const std::filesystem::path model = request.operands.front();
  const std::string name = toml_string(model.stem().string());
  request.document = fmt::format(
      "[study]\nname = {0}\n\n[[design]]\nname = {0}\nnetwork = {1}\n\n"
      "[hydraulics]\nat = \"0:00\"\n\n[{2}]\n",
      name, toml_string(model.filename().string()), task.command());
  request.operands.front() += ".toml";
}

/// A draw or a shut pipe is tried at one instant, so an extended study gives its worst.
void take_snapshot(const SourceFile& file, Request& request) {
  Setting document = parse_toml(file);
  for (const std::string& assignment : request.texts("set")) {
    assign(document, assignment, {"--set " + assignment, 0});
  }
  const Setting* hydraulics = document.find("hydraulics");
  const Setting* mode = hydraulics != nullptr ? hydraulics->find("mode") : nullptr;
  if (mode == nullptr || !equals_ignoring_case(mode->text, "extended")) return;
  request.options["set"].emplace_back("hydraulics.mode=snapshot");
  if (hydraulics->find("at") != nullptr) return;
  request.options["set"].emplace_back("hydraulics.at=worst");
  request.tell(
      "the study is an extended run, so this takes its instant of least pressure, with the tank "
      "levels of that instant; --set hydraulics.at=peak or =18:00 picks another");
}

study::Study open_for_sweep(SweepTask task, const Request& given) {
  Request request = given;
  const std::string suffix = "." + task.command();
  FileStore files = files_for_job(request, suffix);
  const SourceFile& file = files.read(request.operands.front());
  if (kind_of(file) == FileKind::kNetwork) {
    wrap_model(task, request);
    files = files_for_job(request, suffix);
  }
  take_snapshot(files.read(request.operands.front()), request);
  study::Study study = open_study(request, std::move(files));
  if (task.central_only) study.sampling.samples = 1;

  if (study.document.find("outage") != nullptr &&
      (task.central_only || task.kind == SweepTask::Kind::kCriticality)) {
    request.tell("an [[outage]] applies here only if it is certain to take out the links it names");
  }
  if (study.document.find("fire") != nullptr) {
    request.warn(fmt::format("[[fire]] is left out of {}{}", task.command(),
                             task.kind == SweepTask::Kind::kCapacity
                                 ? "; give the flow to reach as capacity.required_l_s"
                                 : ""));
  }
  return study;
}

bool needs_file(const Request& request) {
  static const std::vector<std::string> options{"output",     "shard",     "resume",
                                                "time-limit", "precision", "checkpoint-every"};
  return cluster::launched_as_rank() || cluster::environment_number("SLURM_STEP_NUM_TASKS") > 1 ||
         std::ranges::any_of(options, [&](const auto& name) { return request.has(name); });
}

results::SweepFindings compute_in_memory(SweepJob& job, const Request& request) {
  require_memory(job);
  const study::Study& study = job.study();
  const std::uint64_t samples = study.sampling.samples;
  Progress progress(request, "samples", static_cast<double>(samples));
  const results::JobHooks hooks{
      .progress = [&](std::uint64_t reached) { progress.update(static_cast<double>(reached)); },
      .stop = [&] { return request.observer.stop_reason() != nullptr; }};
  if (job.compute(0, samples, hooks) < samples) {
    throw RunError(fmt::format("stopped by {}; with -o OUT.h5 the work would have been kept",
                               request.observer.stop_reason()));
  }
  results::SweepFindings findings{study.years};
  findings.designs.reserve(study.designs.size());
  for (std::size_t design = 0; design < study.designs.size(); ++design) {
    findings.designs.push_back(job.findings(design));
  }
  return findings;
}

/// Without a required flow there is no chance to judge or to refine.
void require_a_required_flow(const Request& request, const study::Study& study) {
  const Setting* table = study.document.find("capacity");
  const auto is_required = [](const Setting& item) {
    return to_lower(item.key).starts_with("required_");
  };
  if (table != nullptr && std::ranges::any_of(table->items, is_required)) return;
  refuse_options(request, {"require", "precision"}, "a study without capacity.required_l_s");
}

}  // namespace

JobKind sweep_kind(SweepTask task) {
  JobKind kind{.task = task.name(), .command = {task.command()}, .suffix = "." + task.command()};
  if (task.central_only) kind.command.emplace_back("--central");
  kind.open = [task](const Request& request) {
    study::Study study = open_for_sweep(task, request);
    if (task.kind == SweepTask::Kind::kCapacity) require_a_required_flow(request, study);
    return study;
  };
  kind.make = [task](const study::Study& study, const Threads& threads) {
    return std::make_unique<SweepJob>(study, task, threads);
  };
  kind.require_applicable = [task](const SummaryOptions& options) {
    require_applicable(options, task);
  };
  kind.summarise = [task](const results::SavedResult& saved, const SummaryOptions& options) {
    Response response = summarise_sweep(results::read_sweep(saved), task, options);
    add_partial_notice(saved.header(), response);
    return response;
  };
  return kind;
}

Response run_sweep(SweepTask::Kind which, const Request& request) {
  const SweepTask task{which, request.has("central")};
  if (task.central_only) refuse_options(request, {"precision", "shard"}, "--central");
  const JobKind& kind = job_kind(task.name());
  request.observer.defer_stop();
  SummaryOptions options = summary_options(request);
  kind.require_applicable(options);
  const Threads threads(threads_of(request));
  const study::Study study = kind.open(request);

  SweepJob job(study, task, threads);
  const auto cases = static_cast<double>(job.cases());
  Progress central(request, which == SweepTask::Kind::kCapacity ? "nodes" : "shut-downs", cases);
  job.follow_central([&](double share) {
    central.update(share * cases, "at the central values");
    if (share == 1) central.clear();
  });
  if (!needs_file(request)) return summarise_sweep(compute_in_memory(job, request), task, options);
  const JobEnd end = drive(job, request, kind.suffix);
  if (!options.required_probability) options.required_probability = end.header.required_probability;
  return respond(end, [&] { return kind.summarise(results::SavedResult(end.path), options); });
}

}  // namespace headroom::engine
