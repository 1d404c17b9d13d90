#include "solver/positions.hpp"

namespace headroom::solver {

Position commanded_position(const network::Link& link, const network::Action& action) {
  using network::LinkKind;
  using network::LinkStatus;
  const bool closes = action.setting ? *action.setting <= 0 : action.status == LinkStatus::kClosed;
  if (link.kind == LinkKind::kPump) return pump_at(action.setting.value_or(closes ? 0 : 1));
  const bool regulates = action.setting || action.status == LinkStatus::kActive;
  if (regulates && link.kind != LinkKind::kPipe && link.kind != LinkKind::kGpv) {
    const double setting = action.setting.value_or(link.setting);
    const bool is_wound_shut = link.kind == LinkKind::kPcv && setting <= 0;
    return {is_wound_shut ? State::kClosed : State::kActive, setting};
  }
  return {closes ? State::kClosed : State::kOpen, kNoSetting};
}

}  // namespace headroom::solver
