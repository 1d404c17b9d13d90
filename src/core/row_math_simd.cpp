#include "core/row_math.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/row_math_simd.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::HWY_NAMESPACE {
using namespace simd::HWY_NAMESPACE;

HWY_INLINE void multiply(const Lanes& a, const Lanes& b, Lanes& product) {
#pragma GCC unroll 4
  for (std::size_t i = 0; i < kLanes; i += kWidth) store(load(a, i) * load(b, i), product, i);
}

void multiply_in_place(std::span<Lanes> rows, std::span<const Lanes> factors) {
  for (std::size_t row = 0; row < rows.size(); ++row) multiply(rows[row], factors[row], rows[row]);
}

void multiply_numbers(std::span<const double> numbers, std::span<const Lanes> factors,
                      std::span<Lanes> products) {
  for (std::size_t row = 0; row < products.size(); ++row) {
    const Vec number = splat(numbers[row]);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kLanes; i += kWidth) {
      store(number * load(factors[row], i), products[row], i);
    }
  }
}

void scatter_products(std::span<const Lanes> rows, const Lanes& factor,
                      std::span<const std::size_t> places, std::span<Lanes> products) {
  for (std::size_t i = 0; i < rows.size(); ++i) multiply(rows[i], factor, products[places[i]]);
}

}  // namespace headroom::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headroom {

HWY_EXPORT(multiply_in_place);
HWY_EXPORT(multiply_numbers);
HWY_EXPORT(scatter_products);

void multiply_rows(std::span<Lanes> rows, std::span<const Lanes> factors) {
  HWY_DYNAMIC_DISPATCH(multiply_in_place)(rows, factors);
}

void multiply_rows(std::span<const double> numbers, std::span<const Lanes> factors,
                   std::span<Lanes> products) {
  HWY_DYNAMIC_DISPATCH(multiply_numbers)(numbers, factors, products);
}

void scatter_products(std::span<const Lanes> rows, const Lanes& factor,
                      std::span<const std::size_t> places, std::span<Lanes> products) {
  HWY_DYNAMIC_DISPATCH(scatter_products)(rows, factor, places, products);
}

}  // namespace headroom
#endif
