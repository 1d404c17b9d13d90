#include "headloss/fixed_power.hpp"

#include <cmath>

namespace headroom::headloss {

template <class Real>
FixedPower::Tables<Real>::Tables(double p, int size) {
  double binomial = 1;
  for (int place = 0; place < 16; ++place) {
    const int index = place % size;
    const double centre = 1 + (index + 0.5) / size;
    // The biased exponent of 2 is a round number, so those of smaller powers end in high digits.
    const int octaves = size * (index < size / 2 ? index : index - size) + 1;
    low_bits[place] = static_cast<Real>(std::pow(std::ldexp(1, index), p));
    high_bits[place] = static_cast<Real>(std::pow(std::ldexp(1, octaves), p));
    reciprocal[place] = static_cast<Real>(1 / centre);
    point[place] = static_cast<Real>(std::pow(static_cast<double>(reciprocal[place]), -p));
    series[place] = static_cast<Real>(binomial);
    binomial *= (p - place) / (place + 1);
  }
}

FixedPower::FixedPower(double p) : doubles(p, 16), singles(std::abs(p) <= 3 ? p : 0, 8) {
  // Up to a reach R, r⁴ is within R⁴/8 of R² r² − R⁴/8: Chebyshev's economisation.
  constexpr double kSquare = 1.0 / (17 * 17);
  const std::array<double, 16>& c = doubles.series;
  cubic = {static_cast<float>(c[0] - c[4] * kSquare * kSquare / 8), static_cast<float>(c[1]),
           static_cast<float>(c[2] + c[4] * kSquare), static_cast<float>(c[3])};
  products.reserve(std::size_t{1} << 12U);
  for (const double high : doubles.high_bits) {
    for (const double low : doubles.low_bits) {
      for (const double point : doubles.point) products.push_back(low * high * point);
    }
  }
}

}  // namespace headroom::headloss
