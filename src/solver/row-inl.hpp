// One quantity in all the lanes of a block, held in registers. See core/simd-inl.hpp for the guard.
#if defined(HEADROOM_SOLVER_ROW_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADROOM_SOLVER_ROW_INL
#undef HEADROOM_SOLVER_ROW_INL
#else
#define HEADROOM_SOLVER_ROW_INL
#endif

#include <type_traits>

#include "core/simd_single-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

// Unless these loops are unrolled early, GCC keeps a row of four vectors on the stack.
#define HEADROOM_EACH_PART(R) _Pragma("GCC unroll 4") for (std::size_t i = 0; i < R::kCount; ++i)

template <class Real>
struct RowOf {
  using PartTag = hn::CappedTag<Real, kLanes>;
  using Part = hn::Vec<PartTag>;
  using Stored = LanesOf<Real>;
  static constexpr std::size_t kStep = hn::MaxLanes(PartTag{});
  static constexpr std::size_t kCount = kLanes / kStep;

  RowOf() = default;
  HWY_INLINE RowOf(const Stored& lanes) {
    HEADROOM_EACH_PART(RowOf) parts[i] = load(lanes, i * kStep);
  }
  HWY_INLINE RowOf(double value) { HEADROOM_EACH_PART(RowOf) parts[i] = splat_as<Part>(value); }

  /// The share of `lanes` that belongs to part i.
  HWY_INLINE static hn::Mask<PartTag> mask_of(LaneMask lanes, std::size_t i) {
    const std::uint64_t bits = (lanes >> (i * kStep)) & first_lanes(kStep);
    std::uint8_t bytes[sizeof bits];
    std::memcpy(bytes, &bits, sizeof bits);
    return hn::LoadMaskBits(PartTag{}, bytes);
  }
  HWY_INLINE static LaneMask lanes_of(hn::Mask<PartTag> mask, std::size_t i) {
    std::uint8_t bytes[8] = {};
    hn::StoreMaskBits(PartTag{}, mask, bytes);
    std::uint16_t bits = 0;
    std::memcpy(&bits, bytes, kStep > 8 ? 2 : 1);
    return LaneMask{bits} << (i * kStep);
  }

  Part parts[kCount];
};

using Row = RowOf<double>;
using SingleRow = RowOf<float>;
inline constexpr std::size_t kParts = Row::kCount;

#define HEADROOM_ROW_FUNCTION(R, signature, expression)   \
  HWY_INLINE R signature {                                \
    R result;                                             \
    HEADROOM_EACH_PART(R) result.parts[i] = (expression); \
    return result;                                        \
  }

// These are not templates, so that lanes and numbers can stand for rows.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define HEADROOM_ROW_FUNCTIONS(R)                                                        \
  HEADROOM_ROW_FUNCTION(R, operator+(const R& a, const R& b), a.parts[i] + b.parts[i])   \
  HEADROOM_ROW_FUNCTION(R, operator-(const R& a, const R& b), a.parts[i] - b.parts[i])   \
  HEADROOM_ROW_FUNCTION(R, operator*(const R& a, const R& b), a.parts[i] * b.parts[i])   \
  HEADROOM_ROW_FUNCTION(R, operator/(const R& a, const R& b), a.parts[i] / b.parts[i])   \
  HEADROOM_ROW_FUNCTION(R, abs(const R& a), hn::Abs(a.parts[i]))                         \
  HEADROOM_ROW_FUNCTION(R, max(const R& a, const R& b), hn::Max(a.parts[i], b.parts[i])) \
  HEADROOM_ROW_FUNCTION(R, min(const R& a, const R& b), hn::Min(a.parts[i], b.parts[i])) \
  /* a · b + c */                                                                       \
  HEADROOM_ROW_FUNCTION(R, mul_add(const R& a, const R& b, const R& c),                  \
                        hn::MulAdd(a.parts[i], b.parts[i], c.parts[i]))                  \
  /* `a` in the given lanes, and `b` in the others */                                    \
  HEADROOM_ROW_FUNCTION(R, choose(LaneMask lanes, const R& a, const R& b),               \
                        hn::IfThenElse(R::mask_of(lanes, i), a.parts[i], b.parts[i]))    \
  /* `a` in the given lanes, and 0 in the others */                                      \
  HEADROOM_ROW_FUNCTION(R, only(LaneMask lanes, const R& a),                             \
                        hn::IfThenElseZero(R::mask_of(lanes, i), a.parts[i]))            \
  /* `a` where it differs from `b`, and 0 elsewhere */                                   \
  HEADROOM_ROW_FUNCTION(R, unless_equal(const R& a, const R& b),                         \
                        hn::IfThenZeroElse(a.parts[i] == b.parts[i], a.parts[i]))        \
  HWY_INLINE void put(const R& row, R::Stored& lanes) {                                  \
    HEADROOM_EACH_PART(R) store(row.parts[i], lanes, i* R::kStep);                       \
  }                                                                                      \
  HWY_INLINE void add_to(R::Stored& lanes, const R& row) { put(R(lanes) + row, lanes); }
// NOLINTEND(bugprone-macro-parentheses)

HEADROOM_ROW_FUNCTIONS(Row)
HEADROOM_ROW_FUNCTIONS(SingleRow)

/// `a` where `test` is positive, and `b` elsewhere.
HEADROOM_ROW_FUNCTION(Row, where_positive(const Row& test, const Row& a, const Row& b),
                      hn::IfThenElse(test.parts[i] > splat(0), a.parts[i], b.parts[i]))
HEADROOM_ROW_FUNCTION(Row, floor(const Row& a), hn::Floor(a.parts[i]))
HEADROOM_ROW_FUNCTION(Row, sqrt(const Row& a), hn::Sqrt(a.parts[i]))

HEADROOM_ROW_FUNCTION(SingleRow, narrowed(const Row& a), narrow(&a.parts[i * kHalves]))
HEADROOM_ROW_FUNCTION(Row, widened(const SingleRow& a), widen(a.parts[i / kHalves], i % kHalves))
HEADROOM_ROW_FUNCTION(Row, widened(const SingleLanes& a), load_widened(a, i* kWidth))
HWY_INLINE Row widened(const Row& a) { return a; }

/// In the precision of Real.
template <class Real>
HWY_INLINE RowOf<Real> rounded(const Row& a) {
  if constexpr (std::is_same_v<Real, float>) {
    return narrowed(a);
  } else {
    return a;
  }
}

/// The lanes in which a > b.
HWY_INLINE LaneMask lanes_above(const Row& a, const Row& b) {
  LaneMask lanes = 0;
  HEADROOM_EACH_PART(Row) lanes |= Row::lanes_of(a.parts[i] > b.parts[i], i);
  return lanes;
}

/// The lanes in which a ≤ b. Like the above, it leaves out those that have no number.
HWY_INLINE LaneMask lanes_up_to(const Row& a, const Row& b) {
  LaneMask lanes = 0;
  HEADROOM_EACH_PART(Row) lanes |= Row::lanes_of(a.parts[i] <= b.parts[i], i);
  return lanes;
}

HWY_INLINE LaneMask positive_lanes(const Row& row) { return lanes_above(row, 0.0); }

#undef HEADROOM_ROW_FUNCTIONS
#undef HEADROOM_ROW_FUNCTION
#undef HEADROOM_EACH_PART

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
