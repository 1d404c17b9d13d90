#pragma once

#include <array>
#include <vector>

namespace headroom::headloss {

/// Tables for x^p with one p. With x = 2^e c (1 + r), where c is the nearest of a few points in
/// [1, 2), x^p is 2^(e p) c^p times a short series in r.
struct FixedPower {
  /// Each is small enough to be looked up within registers. A shorter one is repeated to fill it.
  template <class Real>
  struct Tables {
    using Table = std::array<Real, 16>;
    /// For `size` points, and `size`² values of e around 0.
    Tables(double p, int size);

    Table low_bits;    ///< 2^(e p), by the low bits of the biased exponent
    Table high_bits;   ///< the same by as many of its next bits
    Table point;       ///< c^p
    Table reciprocal;  ///< 1/c
    Table series;      ///< the binomial coefficients of (1 + r)^p
  };

  /// For |p| up to 7, or up to 3 in single precision.
  explicit FixedPower(double p);

  Tables<double> doubles;  ///< of 16 entries, for x from 2^-127 to 2^128
  Tables<float> singles;   ///< of 8 entries, for x from 2^-31 to 2^32
  /// The singles' series to r⁴, with that term folded into the others.
  std::array<float, 4> cubic;
  /// The products of the first three of `doubles`, by all their twelve bits.
  std::vector<double> products;
};

}  // namespace headroom::headloss
