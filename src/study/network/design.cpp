// Reads a [[design]] that names an EPANET file, and binds the study to it.
#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"
#include "core/units.hpp"
#include "network/inp_reader.hpp"
#include "study/conditions/ageing_review.hpp"
#include "study/conditions/breaks.hpp"
#include "study/conditions/capacity.hpp"
#include "study/conditions/criticality.hpp"
#include "study/network/ageing_by_bore.hpp"
#include "study/network/bound_network.hpp"
#include "study/network/snapshot.hpp"
#include "study/network/worst_instant.hpp"
#include "study/works/works_reader.hpp"
#include "study/works/works_review.hpp"

namespace headroom::study {
namespace {

using network::Seconds;

class BoundNetworkModel final : public NetworkModel {
 public:
  explicit BoundNetworkModel(BoundNetwork bound) : bound_(std::move(bound)) {}

  [[nodiscard]] const Layout& layout() const override { return bound_.layout; }
  [[nodiscard]] const network::Network& network() const override { return *bound_.network; }
  [[nodiscard]] const BoundNetwork& bound() const override { return bound_; }
  [[nodiscard]] bool is_extended() const override { return bound_.hydraulics.extended; }
  [[nodiscard]] const std::vector<headloss::Law>& laws() const override {
    return bound_.hydraulics.possible_laws;
  }
  [[nodiscard]] std::unique_ptr<NetworkEvaluator> make_network_evaluator() const override {
    return study::make_network_evaluator(bound_);
  }

 private:
  BoundNetwork bound_;
};

std::shared_ptr<const network::Network> parse_once(const SettingReader& path, Context& context) {
  const std::optional<std::string> name = path.text();
  if (!name) return nullptr;
  try {
    const SourceFile& file = context.study.files.read(*name, path.where());
    const auto [parsed, is_new] = context.parsed_files.insert({&file, nullptr});
    if (is_new) {
      Diagnostics own;
      parsed->second = std::make_shared<network::Network>(network::read_inp(file, own));
      for (const Diagnostic& warning : own.warnings()) {
        context.diagnostics.warning(warning.where, warning.message);
      }
    }
    return parsed->second;
  } catch (const InputError& error) {
    context.diagnostics.add(error);
    return nullptr;
  }
}

/// Applies the design's bores and link states. Returns the bores, if any is uncertain.
ElementValues override_links(const SettingReader& design, network::Network& network,
                             Context& context) {
  if (!design["diameters_mm"] && !design["open"] && !design["closed"]) return {};
  const NetworkElements elements(network);
  NameLedger names;
  const ElementValues bores({design["diameters_mm"]}, kPositive, "pipe", elements.pipes,
                            context.reader, names);
  for (const ElementValues::Group& group : bores.groups()) {
    for (const std::size_t row : group.rows) {
      network.links[row].diameter_m = context.central(group.quantity) * units::kMillimetre;
    }
  }
  for (const auto status : {network::LinkStatus::kOpen, network::LinkStatus::kClosed}) {
    const SettingReader listed = design[status == network::LinkStatus::kOpen ? "open" : "closed"];
    if (!listed) continue;
    for (const std::size_t row : read_selection(listed).among(elements.links, names)) {
      network::Link& link = network.links[row];
      link.status = status;
      if (status == network::LinkStatus::kClosed) link.check_valve = false;
      if (link.kind == network::LinkKind::kPump && link.setting == 0) link.setting = 1;
    }
  }
  names.report(context.diagnostics);
  return bores.is_uncertain() ? bores : ElementValues{};
}

/// Binds [[roughness]] to the model's own pipes, before works add theirs.
Ageing bind_ageing(const network::Network& network, Context& context) {
  const Elements pipes = NetworkElements(network).pipes;
  std::vector<double> own_roughness;
  own_roughness.reserve(network.links.size());
  for (const network::Link& link : network.links) own_roughness.push_back(link.roughness);
  Ageing ageing(context.roughness, pipes, own_roughness,
                headloss::roughness_of(network.options.law), context.study.base_year,
                context.names);
  if (context.diagnostics.errors().empty()) review_ageing(ageing, pipes, network, context);
  return ageing;
}

}  // namespace

std::shared_ptr<const NetworkModel> read_network_design(const SettingReader& design,
                                                        const std::string& name, Context& context,
                                                        const SettingReader* plan) {
  std::vector<std::string> keys{"name",   "network", "diameters_mm", "open",
                                "closed", "grid",    "variants",     "works"};
  keys.insert(keys.end(), Operation::keys().begin(), Operation::keys().end());
  design.allow(keys);
  const std::shared_ptr<const network::Network> parsed = parse_once(design["network"], context);
  if (!parsed) return nullptr;

  const auto network = std::make_shared<network::Network>(*parsed);
  ElementValues bores = override_links(design, *network, context);
  Ageing ageing = bind_ageing(*network, context);
  WorkList works = read_works(design["works"], plan, *network, ageing, context);
  Hydraulics hydraulics = context.hydraulics;
  if (hydraulics.possible_laws.empty()) hydraulics.possible_laws = {network->options.law};
  const Seconds at_s = hydraulics.at_s ? *hydraulics.at_s : peak_time(*network);
  std::optional<Seconds> day_s;
  if (hydraulics.follows_patterns()) {
    const Seconds own = network->times.duration_s;
    network->times.duration_s =
        hydraulics.duration_s.value_or(own > 0 ? own : static_cast<Seconds>(units::kDay));
    if (hydraulics.warm_up_s >= network->times.duration_s && hydraulics.warm_up_s > 0) {
      context.root["hydraulics"]["warm_up_h"].error(
          fmt::format("the run ends at {}, so nothing would be judged",
                      format_time(network->times.duration_s)));
    }
    if (hydraulics.at_worst) day_s = network->times.duration_s;
  } else {
    day_s = day_behind_snapshot(*network);
    freeze_at(*network, at_s);
  }

  const NetworkElements elements(*network);
  DemandBinding demand(*network, elements, context);
  Operation operation(design, *network, elements, context);
  Events events(*network, elements, context);
  NetworkChecks checks(*network, elements, events, context);
  auto breaks = std::make_shared<const Breaks>(*network, elements, works, context);
  auto capacity = std::make_shared<const CapacitySettings>(elements, checks, context);
  auto criticality =
      std::make_shared<const CriticalitySettings>(*network, elements, works, context);
  if (!context.diagnostics.errors().empty()) return nullptr;

  BoundNetwork bound{
      network,           context.study.years, std::move(hydraulics), std::move(bores),
      std::move(ageing), std::move(demand),   std::move(operation),  std::move(events),
      std::move(checks)};
  bound.day_s = day_s;
  bound.bore_rules =
      BoreRules::among(context.roughness, context.study.base_year, parsed->links.size());
  bound.breaks = std::move(breaks);
  bound.capacity = std::move(capacity);
  bound.criticality = std::move(criticality);
  bound.works = Works(std::move(works), network, bound.ageing, context.study.inputs,
                      context.study.years.front());
  review_works(bound.works, bound.demand, *network, design, context);
  describe_network(bound, name, at_s);
  bound.plan = solver::make_plan(network);
  bound.central = solve_central(bound, *uncertainty::central_draws(context.study.inputs));
  if (bound.hydraulics.at_worst) {
    bound = at_worst_instants(bound, *uncertainty::central_draws(context.study.inputs));
  }
  return std::make_shared<BoundNetworkModel>(std::move(bound));
}

}  // namespace headroom::study
