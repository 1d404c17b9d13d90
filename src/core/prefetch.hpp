#pragma once

#include <cstddef>
#include <cstdint>

namespace headroom {

/// A block of a network with more elements than this outgrows the second-level cache, and its
/// passes then gain by asking for rows ahead of their use. Below it, that only costs.
inline constexpr std::size_t kElementsInCache = 3000;

/// Starts to bring `items[place]` into the cache. The place need not exist.
template <class Item>
[[gnu::always_inline]] inline void prefetch(const Item* items, std::size_t place) {
  constexpr std::size_t kLine = 64;
  const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(items) + place * sizeof(Item);
#pragma GCC unroll 6
  for (std::size_t offset = 0; offset < sizeof(Item); offset += kLine) {
    __builtin_prefetch(reinterpret_cast<const void*>(address + offset));  // NOLINT(performance-*)
  }
}

}  // namespace headroom
