#pragma once

#include <array>
#include <cstddef>
#include <type_traits>

#include "core/lanes.hpp"

namespace headroom {

/// Lanes in single precision, which fill one line of the cache.
struct alignas(64) SingleLanes {
  std::array<float, kLanes> values;

  constexpr float& operator[](std::size_t lane) { return values[lane]; }
  constexpr const float& operator[](std::size_t lane) const { return values[lane]; }
};

template <class Real>
using LanesOf = std::conditional_t<std::is_same_v<Real, float>, SingleLanes, Lanes>;

}  // namespace headroom
