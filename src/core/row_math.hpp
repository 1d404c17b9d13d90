#pragma once

#include <cstddef>
#include <span>

#include "core/lanes.hpp"

/// Arithmetic on a row for each node or pipe, with the same bits as core/lane_math.hpp gives.
namespace headroom {

/// rows[i] = rows[i] · factors[i]
void multiply_rows(std::span<Lanes> rows, std::span<const Lanes> factors);
/// products[i] = numbers[i] · factors[i]
void multiply_rows(std::span<const double> numbers, std::span<const Lanes> factors,
                   std::span<Lanes> products);
/// products[places[i]] = rows[i] · factor
void scatter_products(std::span<const Lanes> rows, const Lanes& factor,
                      std::span<const std::size_t> places, std::span<Lanes> products);

}  // namespace headroom
