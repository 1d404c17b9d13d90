#include "study/network/demand_binding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/lane_math.hpp"
#include "core/row_math.hpp"
#include "core/text.hpp"
#include "core/units.hpp"

namespace headroom::study {
namespace {

/// Gives each junction a demand in proportion to the people in its areas. Returns their number.
double share_by_areas(network::Network& network, const NetworkElements& elements,
                      Context& context) {
  std::vector<double> people(elements.junctions.items().size());
  double total = 0;
  for (const Demand::Area& area : context.demand.areas) {
    const std::vector<std::size_t> rows = elements.junctions.named(area.node, context.names);
    for (const std::size_t row : rows)
      people[row] += area.people / static_cast<double>(rows.size());
    total += area.people;
  }
  for (std::size_t row = 0; row < people.size(); ++row) {
    std::vector<network::Demand>& demands = network.nodes[row].demands;
    const auto pattern = demands.empty() ? std::nullopt : demands.front().pattern;
    std::erase_if(demands, [](const network::Demand& demand) { return demand.base_m3_s >= 0; });
    if (people[row] > 0) demands.push_back({people[row] / total * units::kLitre, pattern});
  }
  return total;
}

}  // namespace

DemandBinding::DemandBinding(network::Network& network, const NetworkElements& elements,
                             Context& context)
    : population_(context.population),
      demand_(context.demand),
      base_year_(context.study.base_year),
      extended_(context.hydraulics.follows_patterns()) {
  const SettingReader table = context.root["demand"];
  node_factor_ = ElementValues({table["node_factor"]}, kNonNegative, "node", elements.junctions,
                               context.reader, context.names);
  if (!demand_.areas.empty()) people_in_areas_ = share_by_areas(network, elements, context);
  demand_.areas.clear();

  bool drops_patterns = false;
  for (const Elements::Item& junction : elements.junctions.items()) {
    network::Node& node = network.nodes[junction.row];
    is_inflow_.push_back(node.base_demand_m3_s() < 0);
    has_inflows_ = has_inflows_ || is_inflow_.back();
    base_m3_s_.push_back(node.base_demand_m3_s() * network.options.demand_multiplier);
    for (network::Demand& demand : node.demands) {
      if (is_inflow_.back()) continue;
      model_total_m3_s_ += demand.base_m3_s * network.options.demand_multiplier;
      if (extended_ || !demand_.is_per_capita()) continue;
      drops_patterns |= demand.pattern.has_value();
      demand.pattern.reset();  // k2 stands for the peak
    }
  }
  std::vector<bool> has_factor(is_inflow_.size());
  for (const ElementValues::Group& group : node_factor_.groups()) {
    for (const std::size_t row : group.rows) has_factor[row] = true;
  }
  for (std::size_t row = 0; row < has_factor.size(); ++row) {
    if (!has_factor[row] && !network.nodes[row].demands.empty()) plain_rows_.push_back(row);
  }
  read_zones(elements, context);
  add_sites(network, elements, context);

  if (!demand_.is_per_capita()) return;
  const SettingReader use =
      table[demand_.per_capita_trend ? "per_capita_history_l_day" : "per_capita_l_day"];
  const SettingReader counted = context.root["population"];
  if (!counted["census"] && !counted["people"] && !table["areas"]) {
    use.error("needs a number of people: give a census or people in [population], or areas");
  }
  if (model_total_m3_s_ <= 0) {
    use.error(
        fmt::format("{} has no demands by which to share the total; give areas", network.file));
  }
  if (extended_ && table["k2"]) {
    context.diagnostics.warning(table["k2"].where(),
                                "k2 is not used in an extended run, where patterns give the peak");
  } else if (drops_patterns && !table["k2"]) {
    context.diagnostics.warning(use.where(),
                                "in a snapshot, per-capita demand takes its peak from k2 and not "
                                "from the model's patterns; without k2 this is the average hour");
  }
}

void DemandBinding::read_zones(const NetworkElements& elements, Context& context) {
  const SettingReader table = context.root["population"];
  if (!grows_by_zone(table)) return;
  Setting zones = *table["growth_per_year"].get();
  std::erase_if(zones.items, [](const Setting& it) { return equals_ignoring_case(it.key, "all"); });
  zone_rates_ = ElementValues({SettingReader(&zones, context.diagnostics)}, kGrowthRates, "node",
                              elements.junctions, context.reader, context.names);
}

Lanes DemandBinding::town_people(const uncertainty::Draws& draws, int year) const {
  return population_.people(draws, year) * (population_.is_counted() ? 1 : people_in_areas_);
}

Lanes DemandBinding::use_per_person_m3_s(const uncertainty::Draws& draws, int year) const {
  if (!demand_.is_per_capita()) {
    return draws.value(demand_.k1) * model_total_m3_s_ / town_people(draws, base_year_);
  }
  const Lanes peak =
      draws.value(demand_.k1) * (extended_ ? Lanes::all(1) : draws.value(demand_.k2));
  return peak * demand_.per_capita(draws, year) /
         (Lanes::all(1) - draws.value(demand_.loss_fraction)) * (units::kLitre / units::kDay);
}

Lanes DemandBinding::consumer_scale(const uncertainty::Draws& draws, int year,
                                    int people_year) const {
  if (!demand_.is_per_capita()) {
    return draws.value(demand_.k1) * population_.growth(draws, people_year);
  }
  // In this order of operations, so that a stored run resumes with the same bits.
  const Lanes peak =
      draws.value(demand_.k1) * (extended_ ? Lanes::all(1) : draws.value(demand_.k2));
  const Lanes litres_a_day = peak * town_people(draws, people_year) *
                             demand_.per_capita(draws, year) /
                             (Lanes::all(1) - draws.value(demand_.loss_fraction));
  return litres_a_day * (units::kLitre / units::kDay / model_total_m3_s_);
}

template <class Visit>
void DemandBinding::for_each_zoned(const uncertainty::Draws& draws, int year, Visit visit) const {
  Lanes last_rate = Lanes::all(0);
  Lanes growth = Lanes::all(1);
  zone_rates_.for_each(draws, [&](std::size_t row, const Lanes& rate) {
    if (rate.values != last_rate.values) growth = population_.growth_at(rate, draws, year);
    last_rate = rate;
    if (!is_inflow_[row]) visit(row, growth);
  });
}

void DemandBinding::apply(const uncertainty::Draws& draws, int year,
                          std::span<Lanes> demand_factor) const {
  const Lanes inflow = draws.value(demand_.factor);
  const Lanes consumer = inflow * consumer_scale(draws, year, year);
  if (zone_rates_.empty()) {
    for (const std::size_t row : plain_rows_) {
      demand_factor[row] = is_inflow_[row] ? inflow : consumer;
    }
    const auto scale = [&](std::span<const std::size_t> rows, std::span<const Lanes> own) {
      scatter_products(own, consumer, rows, demand_factor);
      for (std::size_t i = 0; has_inflows_ && i < rows.size(); ++i) {
        if (is_inflow_[rows[i]]) demand_factor[rows[i]] = own[i] * inflow;
      }
    };
    node_factor_.for_each_few(draws, scale);
  } else {
    for (std::size_t row = 0; row < is_inflow_.size(); ++row) {
      demand_factor[row] = is_inflow_[row] ? inflow : consumer;
    }
    const Lanes ungrown = inflow * consumer_scale(draws, year, base_year_);
    for_each_zoned(draws, year, [&](std::size_t row, const Lanes& growth) {
      demand_factor[row] = ungrown * growth;
    });
    node_factor_.for_each(draws, [&](std::size_t row, const Lanes& own) {
      demand_factor[row] = own * demand_factor[row];
    });
  }
  add_developments(draws, year, demand_factor);
}

Lanes DemandBinding::people(const uncertainty::Draws& draws, int year) const {
  if (!population_.is_counted() && people_in_areas_ == 0) return Lanes::all(kNoValue);
  const Lanes town = town_people(draws, year);
  const Lanes at_first = town_people(draws, base_year_);
  Lanes total = town;
  for_each_zoned(draws, year, [&](std::size_t row, const Lanes& growth) {
    const auto is_new = [&](const Site& site) { return site.row == row && site.is_new; };
    if (base_m3_s_[row] == 0 || std::ranges::any_of(sites_, is_new)) return;
    total = total + (at_first * growth - town) * (base_m3_s_[row] / model_total_m3_s_);
  });
  for (const Development& development : developments_) {
    total = total + development.share(draws, year) * flow_m3_s(development, draws, year) /
                        use_per_person_m3_s(draws, year);
  }
  return total;
}

network::Seconds peak_time(const network::Network& network) {
  std::map<network::Index, double> base_by_pattern;
  std::size_t longest = 1;
  for (const network::Node& node : network.nodes) {
    for (const network::Demand& demand : node.demands) {
      if (!demand.pattern || demand.base_m3_s <= 0) continue;
      base_by_pattern[*demand.pattern] += demand.base_m3_s;
      longest = std::max(longest, network.patterns[*demand.pattern].factors.size());
    }
  }
  const network::Times& times = network.times;
  const network::Seconds step = times.pattern_step_s;
  const network::Seconds cycle = static_cast<network::Seconds>(longest) * step;
  const network::Seconds last = times.duration_s > 0 ? std::min(times.duration_s, cycle) : cycle;

  network::Seconds peak = 0;
  double greatest = 0;
  for (network::Seconds time = 0; time <= last;
       time += step - (time + times.pattern_start_s) % step) {
    double total = 0;
    for (const auto& [pattern, base] : base_by_pattern) {
      total += base * network.pattern_factor(pattern, time);
    }
    if (total > greatest) {
      greatest = total;
      peak = time;
    }
  }
  return peak;
}

double patterned_demand_m3_s(const network::Network& network, network::Seconds time_s) {
  double total = 0;
  for (const network::Node& node : network.nodes) {
    for (const network::Demand& demand : node.demands) {
      if (demand.base_m3_s <= 0) continue;
      total += demand.base_m3_s * network.pattern_factor(demand.pattern, time_s);
    }
  }
  return total;
}

}  // namespace headroom::study
