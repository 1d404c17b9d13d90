#pragma once

#include "solver/solver.hpp"
#include "study/context.hpp"
#include "study/inputs/element_values.hpp"
#include "study/network/elements.hpp"

namespace headroom::study {

/// Source heads, tank levels and pump speeds: the [operation] table, then the design's own keys.
class Operation {
 public:
  static const std::vector<std::string>& keys();

  Operation(const SettingReader& design, const network::Network& network,
            const NetworkElements& elements, Context& context);

  [[nodiscard]] bool is_uncertain() const;
  /// For an instant within a run, whose tank levels are no longer the initial ones.
  void forget_tank_levels() { tank_level_m_ = tank_fill_ = {}; }
  [[nodiscard]] bool sets_tank_levels() const {
    return !tank_level_m_.empty() || !tank_fill_.empty();
  }
  [[nodiscard]] bool draws_tank_levels() const {
    return tank_level_m_.is_uncertain() || tank_fill_.is_uncertain();
  }
  void apply(const uncertainty::Draws& draws, const network::Network& network,
             solver::Parameters& parameters) const;

 private:
  ElementValues source_head_m_;
  ElementValues source_head_offset_m_;
  ElementValues tank_level_m_;
  ElementValues tank_fill_;
  ElementValues pump_speed_factor_;
};

}  // namespace headroom::study
