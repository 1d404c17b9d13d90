#include "sizing/problem.hpp"

#include <fmt/core.h>

#include <cmath>

#include "sizing/failures.hpp"

namespace headroom::sizing {
namespace {

Settings required_settings(study::Study& study) {
  Diagnostics diagnostics;
  std::optional<Settings> settings = read_settings(study, diagnostics);
  diagnostics.throw_if_errors();
  if (settings) return std::move(*settings);
  throw InputError(study.document.where,
                   "sizing needs a [sizing] table with a catalog, such as catalog = "
                   "\"pvc-barauna-2018\" or a CSV file of diameter_mm,cost_per_m");
}

std::vector<std::size_t> required_pipes(const Settings& settings,
                                        const study::NetworkModel& model) {
  study::NameLedger checked_with_the_costs;
  std::vector<std::size_t> rows = sized_pipes(settings, model.network(), checked_with_the_costs);
  // A duplicate has the bore that its work gives it.
  std::erase_if(rows, [&](std::size_t row) { return model.network().links[row].line == 0; });
  if (!rows.empty()) return rows;
  throw InputError(settings.where,
                   fmt::format("design \"{}\" has no pipe to size", model.layout().name));
}

}  // namespace

Problem::Problem(study::Study& source, const study::NetworkModel& design)
    : Problem(source, design, required_settings(source)) {}

Problem::Problem(const study::Study& source, const study::NetworkModel& design, Settings read)
    : DesignSpace(source, design, required_pipes(read, design)), settings(std::move(read)) {}

Problem::Problem(const Problem& other, const study::Study& source,
                 const study::NetworkModel& design)
    : DesignSpace(source, design, other.rows), settings(other.settings) {}

std::vector<double> Problem::bores_m(const Sizes& sizes) const {
  std::vector<double> bores;
  bores.reserve(sizes.size());
  for (const Choice size : sizes) bores.push_back(catalog.sizes[size].bore_m);
  return bores;
}

Sizes Problem::own_sizes() const {
  Sizes sizes(pipe_count());
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    sizes[i] = static_cast<Choice>(catalog.at_least(pipe(i).diameter_m));
  }
  return sizes;
}

std::optional<std::size_t> Problem::find_check(std::string_view name) const {
  const std::vector<study::Check>& checks = model.layout().checks;
  for (std::size_t i = 0; i < checks.size(); ++i) {
    if (checks[i].name == name) return i;
  }
  return std::nullopt;
}

std::optional<double> Problem::limit(std::string_view name) const {
  const std::optional<std::size_t> position = find_check(name);
  if (!position || std::isnan(model.layout().checks[*position].limit)) return std::nullopt;
  return model.layout().checks[*position].limit;
}

std::vector<double> Problem::deciding_limits(std::string_view name) const {
  const study::Layout& layout = model.layout();
  const bool at_nodes = name.ends_with("pressure");
  std::vector<double> limits((at_nodes ? layout.node_ids : layout.link_ids).size(),
                             study::kNoValue);
  const std::optional<std::size_t> position = find_check(name);
  for (std::size_t i = 0; position && i < limits.size(); ++i) {
    if (decides(model, *position, i)) limits[i] = layout.checks[*position].limits[i];
  }
  return limits;
}

void Problem::require_prices(std::string_view user) const {
  if (catalog.priced) return;
  throw InputError(settings.where,
                   fmt::format("{} needs prices, and the catalogue has none. {}. Without prices, "
                               "use --method table or --method pimentel-gomes",
                               user, how_to_price(catalog)));
}

std::vector<BillItem> bill_for(const Problem& problem, const Design& design) {
  if (!problem.catalog.priced) return {};
  std::vector<double> length_m(problem.catalog.sizes.size());
  for (std::size_t i = 0; i < design.sizes.size(); ++i)
    length_m[design.sizes[i]] += problem.pipe(i).length_m;
  for (const Split& split : design.splits) {
    length_m[design.sizes[split.pipe]] -= split.tail_length_m;
    length_m[split.tail_size] += split.tail_length_m;
  }
  std::vector<BillItem> bill = bill_of_quantities(problem.catalog, length_m);
  if (design.lift_m > 0)
    bill.push_back({"Source head", "m", design.lift_m, design.cost_per_m_of_lift});
  return bill;
}

std::vector<double> hydraulic_bores_m(const Problem& problem, const Design& design) {
  std::vector<double> bores = problem.bores_m(design.sizes);
  for (const Split& split : design.splits) bores[split.pipe] = split.equivalent_bore_m;
  return bores;
}

}  // namespace headroom::sizing
