#include "sizing/works_cost.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/units.hpp"
#include "study/network/bound_network.hpp"
#include "study/works/work_order.hpp"
#include "uncertainty/distribution.hpp"

namespace headroom::sizing {
namespace {

using study::Work;
using study::WorkAction;

double year_quantile(const Work& work, const study::Study& study, double probability) {
  if (!work.year.input) return work.year.constant;
  uncertainty::Words words{};
  words.bits.fill(static_cast<std::uint32_t>(probability * 0x1p32));
  Lanes year;
  study.inputs.inputs[*work.year.input].distribution->quantiles({&words, 1}, {&year, 1});
  return year[0];
}

study::WorkRecord record_of(const Work& work, const network::Network& network,
                            const study::Study& study) {
  const std::string kind = study::kind_of(work, network);
  return {.year = work.year.constant,
          .earliest_year = year_quantile(work, study, 0.05),
          .latest_year = year_quantile(work, study, 0.95),
          .action = study::work_action_names()[static_cast<std::size_t>(work.action)],
          .kind = kind,
          .id = work.on_tank ? network.nodes[work.named].id : network.links[work.named].id,
          .diameter_mm =
              work.renews_pipe() ? work.central_bore_m / units::kMillimetre : study::kNoValue,
          .length_m = kind == "pipe" ? network.links[work.named].length_m : study::kNoValue};
}

std::string why_unpriced(const Work& work, const Catalog& catalog) {
  if (!work.renews_pipe()) return "give it a cost";
  if (work.action == WorkAction::kReline) return "give it a cost or a cost_per_m";
  if (catalog.sizes.empty()) return "give it a cost, or give [sizing] a catalogue with prices";
  if (!catalog.priced) return "the catalogue has none. " + how_to_price(catalog);
  return fmt::format("the catalogue lacks {:g} mm, so choose one of its sizes or give a cost",
                     work.central_bore_m / units::kMillimetre);
}

void warn_of_free_bores(const SettingReader& root) {
  for (const SettingReader& design : root["design"].list()) {
    const SettingReader bores =
        design["diameters_mm"] ? design["diameters_mm"] : design["grid"]["diameters_mm"];
    if (!bores) continue;
    root.diagnostics().warning(bores.where(),
                               "these bores count as existing pipe, which is free in a study with "
                               "works; to price a change, write it as [[design.works]]");
  }
}

}  // namespace

std::optional<double> work_cost(const Work& work, double bore_m, const network::Network& network,
                                const Catalog& catalog) {
  if (work.cost) return work.cost;
  if (work.action == WorkAction::kAbandon) return 0;
  if (!work.renews_pipe() || work.action == WorkAction::kReline) return std::nullopt;
  if (!catalog.priced || catalog.sizes.empty()) return std::nullopt;
  const std::optional<std::size_t> size = catalog.find(bore_m);
  if (!size) return std::nullopt;
  return tidy_money(network.links[work.named].length_m * catalog.sizes[*size].cost_per_m());
}

bool attach_works_costs(study::Study& study, const Catalog& catalog, Diagnostics& diagnostics) {
  const SettingReader root(&study.document, diagnostics);
  const study::Economics economics = study::read_economics(study, diagnostics);
  bool is_master_plan = root["economics"] || root["plan"];
  bool has_money = root["economics"] || catalog.priced;
  std::vector<Diagnostic> unpriced;
  for (study::Design& design : study.designs) {
    const auto* model = dynamic_cast<const study::NetworkModel*>(design.model.get());
    if (model == nullptr) continue;
    const network::Network& network = model->network();
    study::WorksBill& bill = design.bill = {.present_cost = 0};
    for (const Work& work : model->bound().works.list().works) {
      is_master_plan = true;
      has_money |= work.cost.has_value();
      study::WorkRecord& record = bill.works.emplace_back(record_of(work, network, study));
      record.cost = work_cost(work, work.central_bore_m, network, catalog);
      if (record.cost) record.present_cost = economics.present_value(*record.cost, record.year);
      if (!bill.present_cost) continue;
      if (record.present_cost) {
        *bill.present_cost += *record.present_cost;
        continue;
      }
      bill.present_cost.reset();
      unpriced.push_back(
          {work.where,
           fmt::format("design \"{}\" has no cost, since the work on {} has no price; {}",
                       model->layout().name, study::subject_of(work, network),
                       why_unpriced(work, catalog))});
    }
  }
  // A study that prices nothing asks only about hydraulics.
  if (!is_master_plan || !has_money) return is_master_plan;

  constexpr std::size_t kMostWarnings = 10;
  unpriced.resize(std::min(unpriced.size(), kMostWarnings));
  for (const Diagnostic& one : unpriced) diagnostics.warning(one.where, one.message);
  warn_of_free_bores(root);
  for (study::Design& design : study.designs) {
    if (design.model->layout().kind == "network") design.cost = design.bill.present_cost;
  }
  return true;
}

}  // namespace headroom::sizing
