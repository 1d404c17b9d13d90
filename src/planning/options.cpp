#include "planning/options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "planning/repairs.hpp"
#include "sizing/settings.hpp"
#include "study/network/bound_network.hpp"
#include "study/works/candidates.hpp"
#include "study/works/economics.hpp"

namespace headroom::planning {
namespace {

/// Sums of prices differ in their last digits with the order of adding.
constexpr double kBudgetRounding = 1 + 1e-12;

Settings checked_settings(const study::Study& study) {
  Diagnostics diagnostics;
  Settings settings = read_settings(study, diagnostics);
  diagnostics.throw_if_errors();
  return settings;
}

sizing::Catalog priced_catalog(study::Study& study) {
  Diagnostics diagnostics;
  std::optional<sizing::Settings> sizing = sizing::read_settings(study, diagnostics);
  diagnostics.throw_if_errors();
  if (sizing && sizing->catalog.priced) return std::move(sizing->catalog);
  if (sizing) {
    throw InputError(sizing->where, "a plan needs prices, and the catalogue has none. " +
                                        sizing::how_to_price(sizing->catalog));
  }
  throw InputError(study.document.where,
                   "a plan takes its sizes and prices from [sizing], such as catalog = "
                   "\"pvc-barauna-2018\" or a CSV file of diameter_mm,cost_per_m");
}

std::shared_ptr<const study::NetworkModel> model_with_candidates(study::Study& study,
                                                                 std::size_t design) {
  Diagnostics already_told;
  return study::with_candidates(study, design, already_told);
}

}  // namespace

Options::Options(study::Study& source, std::size_t design)
    : study(source),
      settings(checked_settings(source)),
      catalog(priced_catalog(source)),
      model(model_with_candidates(source, design)),
      candidates_(model->bound().works.list().candidates) {
  for (std::size_t i = 0; i < candidates_.size(); ++i) {
    if (i == 0 || candidates_[i].named != candidates_[i - 1].named) first_candidate_.push_back(i);
  }
  first_candidate_.push_back(candidates_.size());

  Diagnostics already_told;
  const study::Economics economics = study::read_economics(source, already_told);
  // Where nothing is discounted, this lets a work wait as long as it can.
  constexpr double kTieBreak = 1e-9;
  for (const int year : settings.years) {
    const auto later = static_cast<double>(discount_.size());
    discount_.push_back(economics.present_value(1 - kTieBreak * later, year));
  }
  repairs_added_ = repairs_added_by_candidates(source, *model, settings.years, economics);
  take_own_works_from_budget(source.designs[design]);
}

void Options::take_own_works_from_budget(const study::Design& design) {
  if (!design.bill.present_cost) {
    throw InputError(
        settings.where,
        fmt::format("a work of design \"{}\" has no price, so no plan that includes it "
                    "has a cost; give that work a cost",
                    design.model->layout().name));
  }
  for (std::size_t year = 0; year < settings.years.size() && settings.has_budget(); ++year) {
    double spent = 0;
    for (const study::WorkRecord& work : design.bill.works) {
      if (std::ceil(work.year) == settings.years[year]) spent += work.cost.value_or(0);
    }
    const double budget = settings.budget[year].value_or(sizing::kUnbounded);
    if (spent > budget * kBudgetRounding) {
      throw InputError(
          settings.where,
          fmt::format("the design's own works of {} cost {:.2f}, which is already more "
                      "than that year's budget of {:.2f}",
                      settings.years[year], spent, budget));
    }
    money_left_.push_back(budget * kBudgetRounding - spent);
  }
}

std::vector<std::size_t> Options::pipe_rows() const {
  std::vector<std::size_t> rows(pipe_count());
  for (std::size_t pipe = 0; pipe < rows.size(); ++pipe) rows[pipe] = work(pipe, 0).named;
  return rows;
}

const network::Link& Options::link(std::size_t pipe) const {
  return model->network().links[work(pipe, 0).named];
}

Choice Options::choice_of(std::size_t pipe, Option option) const {
  const std::size_t size = std::min(option.size, size_count(pipe, option.action) - 1);
  return static_cast<Choice>(
      1 + (option.action * catalog.sizes.size() + size) * settings.years.size() + option.year);
}

Option Options::option_of(std::size_t choice) const {
  const std::size_t kind = (choice - 1) / settings.years.size();
  return {kind / catalog.sizes.size(), kind % catalog.sizes.size(),
          (choice - 1) % settings.years.size()};
}

double Options::price(std::size_t pipe, Option option) const {
  return link(pipe).length_m * (relines(pipe, option.action)
                                    ? settings.reline_cost_per_m.value_or(0)
                                    : catalog.sizes[option.size].cost_per_m());
}

double Options::present_cost(std::size_t pipe, std::size_t choice) const {
  if (choice == kLeave) return 0;
  const Option option = option_of(choice);
  const double works = price(pipe, option) * discount_[option.year];
  if (repairs_added_.empty()) return works;
  return works + repairs_added_[candidate(pipe, option.action) * discount_.size() + option.year];
}

bool Options::affords(const Choices& plan, std::span<const Change> changes) const {
  if (money_left_.empty()) return true;
  std::vector<double> spent(money_left_.size());
  const auto pay = [&](Change change) {
    if (change.choice == kLeave) return;
    const Option option = option_of(change.choice);
    spent[option.year] += price(change.pipe, option);
  };
  for (std::size_t pipe = 0; pipe < plan.size(); ++pipe) {
    if (plan[pipe] != kLeave && std::ranges::count(changes, pipe, &Change::pipe) == 0)
      pay({pipe, plan[pipe]});
  }
  std::ranges::for_each(changes, pay);
  return std::ranges::equal(spent, money_left_, std::less_equal{});
}

}  // namespace headroom::planning
