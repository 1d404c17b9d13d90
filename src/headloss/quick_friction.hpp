#pragma once

#include <cstdint>
#include <span>

#include "core/single_lanes.hpp"
#include "headloss/friction.hpp"

/// Quicker forms of prepare() and evaluate(), for a solver that calls them at every step. Those in
/// single precision leave a loss within a millionth of itself.
namespace headroom::headloss {

/// If so, the law's terms are the resistance alone, and the others may be empty.
bool is_power_law(Law law);

void prepare(Law law, const Pipes& pipes, const Terms<SingleLanes>& terms);
/// The rows are as many as those of `terms`. Spans would not fit in the registers of a call.
void evaluate(Law law, const Terms<const Lanes>& terms, const Lanes* flow_m3_s, Lanes* loss_m,
              Lanes* slope_s_m2);
void evaluate(Law law, const Terms<const SingleLanes>& terms, const SingleLanes* flow_m3_s,
              SingleLanes* loss_m, SingleLanes* slope_s_m2);

/// Pipes that have one length and bore in all lanes. Pipe i has the roughness in row `rows[i]`.
struct AlikePipes {
  std::span<const double> length_m;
  std::span<const double> diameter_m;
  std::span<const Lanes> roughness;
  std::span<const std::uint32_t> rows;
  Lanes viscosity_m2_s;
};
/// The same bits as prepare(), for a Darcy-Weisbach law. Returns false for any other.
bool prepare_alike(Law law, const AlikePipes& pipes, const Terms<SingleLanes>& terms);

/// For such pipes: the part of a power law's resistance that
/// does not depend on the roughness. Returns false for a law that has no such part.
bool find_shapes(Law law, std::span<const double> length_m, std::span<const double> diameter_m,
                 std::span<double> shapes);
/// The same bits as prepare(), from those. Pipe i has the roughness in row `rows[i]`.
void prepare_shaped(Law law, std::span<const double> shapes, std::span<const Lanes> roughness,
                    std::span<const std::uint32_t> rows, std::span<Lanes> resistance);
void prepare_shaped(Law law, std::span<const double> shapes, std::span<const Lanes> roughness,
                    std::span<const std::uint32_t> rows, std::span<SingleLanes> resistance);

}  // namespace headroom::headloss
