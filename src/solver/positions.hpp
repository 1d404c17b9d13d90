#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <limits>

#include "core/lanes.hpp"
#include "network/network.hpp"

namespace headroom::solver {

enum class State : std::uint8_t {
  kClosed,
  kHeld,  ///< closed for now, by a full or empty tank or by more head than the pump can give
  kOpen,
  kActive,  ///< a valve that holds its setting
  kUnable,  ///< a valve that is wide open and still cannot
};
inline constexpr std::array kStates{State::kClosed, State::kHeld, State::kOpen, State::kActive,
                                    State::kUnable};
constexpr bool is_shut(State state) { return state <= State::kHeld; }

/// The setting of a pipe, and of a valve that is fixed open or closed.
inline constexpr double kNoSetting = std::numeric_limits<double>::quiet_NaN();

/// A switch in one lane.
struct Position {
  State state = State::kOpen;
  double setting = kNoSetting;

  [[nodiscard]] bool has_setting() const { return !std::isnan(setting); }
  [[nodiscard]] bool is_set_to(double value) const {
    return has_setting() ? setting == value : std::isnan(value);
  }
};

constexpr Position pump_at(double speed) {
  return {speed > 0 ? State::kOpen : State::kClosed, speed};
}

/// Where an action puts a link.
Position commanded_position(const network::Link& link, const network::Action& action);

/// The state of a switch in each lane.
class States {
 public:
  [[nodiscard]] LaneMask in(State state) const { return lanes_[static_cast<std::size_t>(state)]; }
  [[nodiscard]] LaneMask shut() const { return in(State::kClosed) | in(State::kHeld); }
  [[nodiscard]] State operator[](std::size_t lane) const {
    for (const State state : kStates) {
      if (has_lane(in(state), lane)) return state;
    }
    return State::kOpen;
  }

  void set(LaneMask lanes, State state) {
    for (LaneMask& some : lanes_) some &= ~lanes;
    lanes_[static_cast<std::size_t>(state)] |= lanes;
  }

 private:
  std::array<LaneMask, kStates.size()> lanes_{0, 0, kAllLanes, 0, 0};
};

/// A switch in each lane.
struct Positions {
  Lanes setting = Lanes::all(kNoSetting);
  LaneMask has_setting = 0;
  States states;

  [[nodiscard]] Position operator[](std::size_t lane) const {
    return {states[lane], setting[lane]};
  }
};

}  // namespace headroom::solver
