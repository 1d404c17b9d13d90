#pragma once

#include <span>
#include <vector>

#include "network/network.hpp"
#include "study/conditions/development.hpp"
#include "study/context.hpp"
#include "study/inputs/element_values.hpp"
#include "study/network/elements.hpp"

namespace headroom::study {

/// Turns a study's population and demand into a factor on each junction of one network.
class DemandBinding {
 public:
  /// Rewrites the network's demands where the study replaces their shares or their patterns. A
  /// junction that has only a development gets that demand, at its full central size.
  DemandBinding(network::Network& network, const NetworkElements& elements, Context& context);

  /// Writes every junction's row.
  void apply(const uncertainty::Draws& draws, int year, std::span<Lanes> demand_factor) const;
  /// Writes in `absent`, which is by node, where a junction has no demand but one still to come.
  void mark_undeveloped(const uncertainty::Draws& draws, int year,
                        std::span<LaneMask> absent) const;
  /// All who are served, in zones and developments too. NaN if the study counts nobody.
  [[nodiscard]] Lanes people(const uncertainty::Draws& draws, int year) const;

  [[nodiscard]] const std::vector<Development>& developments() const { return developments_; }

 private:
  /// A junction at which some developments draw.
  struct Site {
    std::size_t row = 0;
    bool is_new = false;     ///< the model has no demand there
    bool is_listed = false;  ///< in `pressure_nodes`, and so judged in every year
    std::vector<std::size_t> developments;
  };

  void read_zones(const NetworkElements& elements, Context& context);
  void add_sites(network::Network& network, const NetworkElements& elements, Context& context);
  /// With the people of `people_year`, and the use of each in `year`.
  [[nodiscard]] Lanes consumer_scale(const uncertainty::Draws& draws, int year,
                                     int people_year) const;
  [[nodiscard]] Lanes town_people(const uncertainty::Draws& draws, int year) const;
  [[nodiscard]] Lanes use_per_person_m3_s(const uncertainty::Draws& draws, int year) const;
  /// At its full size.
  [[nodiscard]] Lanes flow_m3_s(const Development& development, const uncertainty::Draws& draws,
                                int year) const;
  /// Calls `visit(row, growth)` for each junction with a rate of its own.
  template <class Visit>
  void for_each_zoned(const uncertainty::Draws& draws, int year, Visit visit) const;
  void add_developments(const uncertainty::Draws& draws, int year,
                        std::span<Lanes> demand_factor) const;

  Population population_;
  Demand demand_;
  ElementValues node_factor_;
  ElementValues zone_rates_;
  std::vector<Development> developments_;
  std::vector<Site> sites_;
  int base_year_;
  bool extended_;
  double people_in_areas_ = 0;
  double model_total_m3_s_ = 0;
  std::vector<double> base_m3_s_;  ///< [junction]; what a factor of 1 stands for
  std::vector<bool> is_inflow_;    ///< [junction]; a well does not grow with the town
  bool has_inflows_ = false;
  std::vector<std::size_t> plain_rows_;  ///< the junctions without a node factor
};

/// The first instant at which the patterns give the greatest total demand, within the model's
/// duration, or within its longest pattern if it has none.
network::Seconds peak_time(const network::Network& network);
/// What the model's consumers draw at that instant, by their base demands and patterns.
double patterned_demand_m3_s(const network::Network& network, network::Seconds time_s);

}  // namespace headroom::study
