#include "solver/workspace.hpp"

#include "headloss/quick_friction.hpp"

namespace headroom::solver {

template <class Real>
void Workspace<Real>::make_room(const Plan& plan, headloss::Law law) {
  resistance.resize(plan.first_device);
  if (!headloss::is_power_law(law)) {
    relative_roughness.resize(plan.first_device);
    reynolds_per_flow.resize(plan.first_device);
  }
  chains.resize(plan.first_device - plan.first_core_pipe);
  entries.resize(plan.elimination.row.size() + 1);
  balance.resize(plan.datum + 1);
  if (!plan.pressure_valves.empty()) inverse_pivot.resize(plan.columns() + 1);
}

template struct Workspace<float>;
template struct Workspace<double>;

}  // namespace headroom::solver
