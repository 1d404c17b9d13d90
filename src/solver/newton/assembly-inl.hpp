// Linearises the branches about their flows, and adds them to the matrix and to the balances.
// linear_system_simd.cpp has the equations, and core/simd-inl.hpp the reason for the guard.
#if defined(HEADROOM_SOLVER_ASSEMBLY_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADROOM_SOLVER_ASSEMBLY_INL
#undef HEADROOM_SOLVER_ASSEMBLY_INL
#else
#define HEADROOM_SOLVER_ASSEMBLY_INL
#endif

#include <algorithm>

#include "solver/newton/devices.hpp"
#include "solver/newton/pipe_losses-inl.hpp"
#include "solver/newton/start.hpp"

HWY_BEFORE_NAMESPACE();
namespace headroom::solver::HWY_NAMESPACE {

/// 1 / 2|Q| to a twentieth, by subtracting its bits: far quicker than a division, and unlike the
/// processors' own estimates, the same on all of them.
template <class Real>
HWY_INLINE RowOf<Real> half_inverse(RowOf<Real> size) {
  using Tag = typename RowOf<Real>::PartTag;
  const hn::RebindToUnsigned<Tag> bits;
  using Bits = hn::TFromD<decltype(bits)>;
  constexpr auto kProduct = static_cast<Bits>(sizeof(Real) == 4 ? 0x7E7311C3 : 0x7FCE623822FC16E6);
  constexpr double kLeastFlow = 1e-12;
  size = size + kLeastFlow;
#pragma GCC unroll 4
  for (auto& part : size.parts) {
    part = hn::BitCast(Tag{}, hn::Set(bits, kProduct) - hn::BitCast(bits, part));
  }
  return size;
}

/// Gathers a step's matrix, a strip of leaders at a time.
template <class Real>
class Assembly {
 public:
  HWY_INLINE explicit Assembly(Block& block)
      : block_(block), plan_(*block.plan), work_(block.work->of<Real>()) {
    for (Stored* zero : {&followers_[0].loss, &followers_[0].slope, &followers_[0].bend, &total_,
                         &greatest_push_}) {
      put(0.0, *zero);
    }
  }

  /// Pumps, valves and outlets, whose residuals stay in double precision: a demand that is met in
  /// full rests against a barrier that a float cannot resolve.
  HWY_NOINLINE void add_devices() {
    hold_heads();
    const Branch* branches = plan_.branches.data();
    const Lanes* heads = block_.head.data();
    const Lanes* flows = block_.flow.data();
    Block::Device* device = block_.devices.data();
    const Sums sums(work_);
    R total = total_;
    R greatest = greatest_push_;
    for (std::size_t k = plan_.first_device, end = plan_.branch_count(); k < end; ++k, ++device) {
      const Branch branch = branches[k];
      const Row conductance = Row(1.0) / device->slope;
      const Row residual = Row(heads[branch.root]) - heads[branch.to] - device->loss;
      put(conductance, device->conductance);
      put(residual, device->residual);
      const R flow = rounded<Real>(flows[k]);
      const R push = rounded<Real>(conductance * residual);
      total = total + abs(flow);
      greatest = max(greatest, abs(push));
      sums.add(branch, rounded<Real>(conductance), flow + push);
    }
    put(total, total_);
    put(greatest, greatest_push_);
  }

  /// At most kStrip leaders, with their followers.
  HWY_NOINLINE void add_chains(Index begin, Index end) {
    const Index last = plan_.followers_of(end);
    for (Index k = plan_.followers_of(begin); k < last; k += kStrip) {
      add_followers(k, std::min(k + kStrip, last), begin);
    }
    find_pipe_losses(block_, begin, end, take_flows<false>(block_, begin, end, kStrip, strip_),
                     strip_);

    const Branch* branches = &plan_.branches[begin];
    const Index* followers_from = &plan_.followers_from[begin - plan_.first_core_pipe];
    const Lanes* heads = block_.head.data();
    auto* chains = &work_.chains[begin - plan_.first_core_pipe];
    const Sums sums(work_);
    R total = total_;
    R greatest = greatest_push_;
    const bool looks_ahead = plan_.outgrows_cache() && end + kAhead <= plan_.branch_count();
    for (std::size_t i = 0; i < end - begin; ++i) {
      if (looks_ahead) {
        prefetch(heads, branches[i + kAhead].root);
        prefetch(heads, branches[i + kAhead].to);
        prefetch(chains, i + kAhead);
        sums.prefetch_for(branches[i + kAhead]);
      }
      const Branch branch = branches[i];
      const Followers& rest = followers_[(i + 1) * (followers_from[i] != followers_from[i + 1])];
      const R flow = strip_.flow[i];
      const R slope = strip_.slope[i];
      const R conductance = R(1.0) / (slope + rest.slope);
      const R residual = rounded<Real>(Row(heads[branch.root]) - heads[branch.to]) -
                         (R(strip_.loss[i]) + rest.loss);
      const R push = conductance * residual;
      put(conductance, chains[i].conductance);
      put(residual, chains[i].residual);
      put(add_bend(slope, flow, rest.bend) * conductance, chains[i].bend);
      total = total + abs(flow);
      greatest = max(greatest, abs(push));
      sums.add(branch, conductance, flow + push);
    }
    put(total, total_);
    put(greatest, greatest_push_);
  }

  void report(Progress& progress) const {
    put(widened(total_) + block_.twig_flow, progress.total_flow);
    put(widened(greatest_push_), progress.greatest_push);
  }

 private:
  using R = RowOf<Real>;
  using Stored = LanesOf<Real>;

  class Sums {
   public:
    HWY_INLINE explicit Sums(Workspace<Real>& work)
        : entries_(work.entries.data()), balances_(work.balance.data()) {}

    HWY_INLINE void add(const Branch& branch, const R& conductance, const R& flow) const {
      add_to(entries_[branch.entry], conductance);
      put(R(balances_[branch.root]) - flow, balances_[branch.root]);
      add_to(balances_[branch.to], flow);
    }
    HWY_INLINE void prefetch_for(const Branch& branch) const {
      prefetch(entries_, branch.entry);
      prefetch(balances_, branch.root);
      prefetch(balances_, branch.to);
    }

   private:
    Stored* entries_;
    Stored* balances_;
  };

  /// What a leader's followers add to it.
  struct Followers {
    Stored loss;
    Stored slope;
    Stored bend;
  };

  /// Adds a pipe's h′ / 2|Q|, which is at least h″ / 2. A closed pipe's law is straight.
  HWY_INLINE static R add_bend(const R& slope, const R& flow, const R& sum) {
    return mul_add(unless_equal(slope, R(kClosedSlope)), half_inverse(abs(flow)), sum);
  }

  void hold_heads() {
    for (const Index which : plan_.pressure_valves) {
      const Block::Device& device = block_.devices[which];
      if (device.holding == 0) continue;
      const Switch& valve = plan_.switches[which];
      const Index ground = plan_.elimination.first_entry[held_vertex(plan_, valve) + 1] - 1;
      add_to(work_.entries[ground], only(device.holding, R(kHoldingConductance)));
      if (valve.link->kind != network::LinkKind::kPsv) continue;
      // It may be all that feeds a zone, whose heads then hang on it as on a closed link.
      const Row trickle = only(device.holding, Row(device.loss) * (1 / kClosedSlope));
      Sums(work_).add(plan_.branches[valve.branch], 0.0, rounded<Real>(trickle));
    }
  }

  /// A cold start gives each follower a flow of its own, and its loss is the tangent from there.
  HWY_NOINLINE void find_guessed_losses(Index begin, Index end, LaneMask any_closed) {
    Strip<Real> guessed;
    for (Index k = begin; k < end; ++k) {
      const R guess = rounded<Real>(cold_flows_m3_s(block_, k));
      put(choose(block_.guessing, guess, R(strip_.flow[k - begin])), guessed.flow[k - begin]);
    }
    find_pipe_losses(block_, begin, end, any_closed, guessed);
    for (Index i = 0; i < end - begin; ++i) {
      const R offset = R(strip_.flow[i]) - guessed.flow[i];
      put(mul_add(offset, guessed.slope[i], guessed.loss[i]), strip_.loss[i]);
      strip_.slope[i] = guessed.slope[i];
    }
  }

  HWY_INLINE void add_followers(Index begin, Index end, Index first_leader) {
    const LaneMask any_closed = take_flows<true>(block_, begin, end, kStrip, strip_);
    if (HWY_LIKELY(block_.guessing == 0)) {
      find_pipe_losses(block_, begin, end, any_closed, strip_);
    } else {
      find_guessed_losses(begin, end, any_closed);
    }
    const Index* leaders = &plan_.leader[begin];
    Index previous = begin > 0 ? *(leaders - 1) : kNone;
    const Followers& so_far = followers_[previous == *leaders ? previous - first_leader + 1 : 0];
    R loss = so_far.loss;
    R slope = so_far.slope;
    R bend = so_far.bend;
    R total = total_;
    for (std::size_t i = 0; i < end - begin; ++i) {
      const Index leader = leaders[i];
      const R carry = kept<Real>(leader == std::exchange(previous, leader));
      const R flow = strip_.flow[i];
      loss = mul_add(loss, carry, strip_.loss[i]);
      slope = mul_add(slope, carry, strip_.slope[i]);
      bend = mul_add(bend, carry, add_bend(strip_.slope[i], flow, 0.0));
      total = total + abs(flow);
      Followers& sums = followers_[leader - first_leader + 1];
      put(loss, sums.loss);
      put(slope, sums.slope);
      put(bend, sums.bend);
    }
    put(total, total_);
  }

  Block& block_;
  const Plan& plan_;
  Workspace<Real>& work_;
  Strip<Real> strip_;
  Followers followers_[kStrip + 1];  ///< [1 + the leader's place in its strip]; the first is none
  Stored total_;
  Stored greatest_push_;
};

}  // namespace headroom::solver::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
