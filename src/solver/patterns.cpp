#include "solver/patterns.hpp"

namespace headroom::solver {

PatternReader::PatternReader(const network::Network& network,
                             const std::array<network::Seconds, kLanes>& time_s)
    : network_(&network) {
  const auto period_at = [&](network::Seconds at_s) {
    return static_cast<std::uint64_t>((at_s + network.times.pattern_start_s) /
                                      network.times.pattern_step_s);
  };
  period_.fill(period_at(time_s[0]));
  for (std::size_t lane = 1; lane < kLanes; ++lane) {
    if (time_s[lane] == time_s[0]) continue;
    period_[lane] = period_at(time_s[lane]);
    is_one_period_ = is_one_period_ && period_[lane] == period_[0];
  }
}

void PatternReader::read(std::optional<network::Index> pattern, Lanes& factors) const {
  if (!pattern) return factors.values.fill(1);
  const std::vector<double>& all = network_->patterns[*pattern].factors;
  const auto factor_in = [&](std::uint64_t period) {
    return all[period < all.size() ? period : period % all.size()];
  };
  if (is_one_period_) return factors.values.fill(factor_in(period_[0]));
  for (std::size_t lane = 0; lane < kLanes; ++lane) factors[lane] = factor_in(period_[lane]);
}

}  // namespace headroom::solver
