#include "study/conditions/ageing.hpp"

#include <algorithm>
#include <map>

#include "core/lane_math.hpp"

namespace headroom::study {

Ageing::Ageing(std::span<const RoughnessRule> rules, const Elements& pipes,
               std::span<const double> own_roughness, headloss::Roughness own_kind, int base_year,
               NameLedger& ledger)
    : own_kind_(own_kind), base_year_(base_year) {
  const auto add_once = [](const Note& note, std::vector<Note>& said) {
    if (!note.text.empty() && std::ranges::count(said, note.text, &Note::text) == 0) {
      said.push_back(note);
    }
  };
  std::vector<Wear> wear(pipes.items().size());
  for (const RoughnessRule& rule : rules) {
    // Registers are long, so no time goes into guessing at an id that the model lacks.
    if (!rule.listed_in.empty()) ledger.missing(rule.pipes.names->front(), "not in the model");
    const std::vector<std::size_t> chosen = rule.pipes.among(pipes, ledger);
    for (const std::size_t i : chosen) wear[i].override_with(rule.wear);
    if (chosen.empty()) continue;
    idle_ = false;
    uncertain_ |= rule.wear.is_uncertain();
    changes_with_age_ |= rule.wear.depends_on_age();
    changes_bores_ |= rule.wear.changes_bore();
    add_once(rule.note, notes_);
    add_once(rule.warning, warnings_);
  }

  std::map<Wear::Signature, std::size_t> open_batches;
  for (std::size_t i = 0; i < wear.size(); ++i) {
    const auto [open, is_new] = open_batches.insert({wear[i].signature(), 0});
    if (is_new || batches_[open->second].rows.size() == WornPipes::kMost) {
      open->second = batches_.size();
      batches_.push_back({.wear = wear[i]});
    }
    Batch& batch = batches_[open->second];
    const Elements::Item& pipe = pipes.items()[i];
    batch.is_adjacent =
        batch.rows.empty() || (batch.is_adjacent && pipe.row == batch.rows.back() + 1);
    batch.rows.push_back(pipe.row);
    batch.keys.push_back(uncertainty::element_key(pipe.id));
    batch.bore_m.push_back(pipe.diameter_m);
    batch.own_roughness.push_back(own_roughness[pipe.row]);
  }
}

void Ageing::apply(const uncertainty::Draws& draws, int year, headloss::Roughness wanted,
                   std::span<const Lanes> new_bore_m, std::span<Lanes> diameter_m,
                   std::span<Lanes> roughness) const {
  std::array<Lanes, WornPipes::kMost> bores;
  std::array<Lanes, WornPipes::kMost> age;
  std::array<Lanes, WornPipes::kMost> base_age;
  std::array<Lanes, WornPipes::kMost> scratch;
  const bool writes_bores = changes_bores_ || !new_bore_m.empty();
  for (const Batch& batch : batches_) {
    const std::size_t count = batch.rows.size();
    const Wear& wear = batch.wear;
    const std::span<Lanes> bore(bores.data(), count);
    const std::span<Lanes> drawn(scratch.data(), count);

    if (writes_bores || wanted != own_kind_ || wear.replaces_roughness() || wear.depends_on_age()) {
      for (std::size_t i = 0; i < count; ++i) {
        if (new_bore_m.empty()) {
          bore[i].values.fill(batch.bore_m[i]);  // GCC would clear a whole new row first
        } else {
          bore[i] = new_bore_m[batch.rows[i]];
        }
      }
    }
    if (wear.depends_on_age()) {
      const uncertainty::Quantity base{.constant = static_cast<double>(base_year_)};
      draws.fill(wear.values[Wear::kInstalled].value_or(base), batch.keys, drawn);
      const auto age_in = [&](int when, const Lanes& installed) {
        return map_lanes([&](double laid) { return std::max(when - laid, 0.0); }, installed);
      };
      for (std::size_t i = 0; i < count; ++i) {
        age[i] = age_in(year, drawn[i]);
        if (wear.from_model) base_age[i] = age_in(base_year_, drawn[i]);
      }
    }

    const WornPipes pipes{wear, draws, batch.keys, own_kind_, batch.own_roughness, age, base_age};
    if (wanted != headloss::Roughness::kNone) {
      const bool adjacent = batch.is_adjacent;
      pipes.roughen(bore, wanted, adjacent ? roughness.subspan(batch.rows.front(), count) : drawn);
      for (std::size_t i = 0; !adjacent && i < count; ++i) roughness[batch.rows[i]] = drawn[i];
    }
    if (!writes_bores) continue;
    pipes.narrow(bore);
    for (std::size_t i = 0; i < count; ++i) diameter_m[batch.rows[i]] = bore[i];
  }
}

}  // namespace headroom::study
