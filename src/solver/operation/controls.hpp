#pragma once

#include "solver/block.hpp"

namespace headroom::solver {

/// Puts every switch where the model has it before any control acts.
void reset_positions(Block& block);

/// The same, for the switches that junctions' pressures control.
void undo_pressure_controls(Block& block);

/// What a switch was last told.
network::Action last_command(const Block& block, Index which, std::size_t lane);

/// Moves a switch, and gives a link that this opens a flow to start from.
void command(Block& block, Index which, std::size_t lane, Position position);

/// Gives a pump a speed, or a valve a setting, without disturbing a state that it took by itself.
void change_setting(Block& block, Index which, std::size_t lane, double setting);

/// Applies the controls on junction pressures. Returns the lanes in which one changed a link.
LaneMask apply_pressure_controls(Block& block, LaneMask lanes);

}  // namespace headroom::solver
