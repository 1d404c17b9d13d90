#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/note.hpp"
#include "study/conditions/wear.hpp"
#include "study/inputs/input_reader.hpp"
#include "study/inputs/selection.hpp"

namespace headroom::study {

/// A [[roughness]] table, or a row of its CSV file.
struct RoughnessRule {
  Selection pipes;
  Wear wear;
  Note note;       ///< a preset's source and evidence
  Note warning;    ///< that preset's, if any
  Location where;  ///< of the [[roughness]] table
  /// For a row: the file as messages name it. A register may well list pipes that no model has.
  std::string listed_in;
  bool start_is_stated = false;  ///< the study says whether to start from the model's roughness
};

std::vector<RoughnessRule> read_roughness_rules(const SettingReader& tables, InputReader& reader,
                                                FileStore& files, int base_year);

/// The rules, bound to the pipes of one network or building.
class Ageing {
 public:
  Ageing() = default;
  /// `own_roughness` is by row, and of the kind `own_kind`, which must not be kNone.
  Ageing(std::span<const RoughnessRule> rules, const Elements& pipes,
         std::span<const double> own_roughness, headloss::Roughness own_kind, int base_year,
         NameLedger& ledger);

  /// True if no rule touches any pipe.
  [[nodiscard]] bool is_idle() const { return idle_; }
  [[nodiscard]] bool is_uncertain() const { return uncertain_; }
  [[nodiscard]] bool changes_with_age() const { return changes_with_age_; }
  [[nodiscard]] bool changes_bores() const { return changes_bores_; }
  [[nodiscard]] const std::vector<Note>& notes() const { return notes_; }
  [[nodiscard]] const std::vector<Note>& warnings() const { return warnings_; }

  /// Calls `visit(row, key, wear)` for each pipe.
  template <class Visit>
  void for_each_pipe(Visit visit) const {
    for (const Batch& batch : batches_) {
      for (std::size_t i = 0; i < batch.rows.size(); ++i) {
        visit(batch.rows[i], batch.keys[i], batch.wear);
      }
    }
  }

  /// Writes each pipe's row of `roughness`, as the kind `wanted`. `new_bore_m` replaces the pipes'
  /// own bores unless it is empty. If it is empty and no rule changes bores, `diameter_m` is left
  /// as it is.
  void apply(const uncertainty::Draws& draws, int year, headloss::Roughness wanted,
             std::span<const Lanes> new_bore_m, std::span<Lanes> diameter_m,
             std::span<Lanes> roughness) const;

 private:
  /// At most WornPipes::kMost pipes that wear alike.
  struct Batch {
    Wear wear;
    std::vector<std::size_t> rows;
    std::vector<uncertainty::ElementKey> keys;
    std::vector<double> bore_m;
    std::vector<double> own_roughness;
    bool is_adjacent = true;  ///< the rows follow each other
  };

  std::vector<Batch> batches_;
  headloss::Roughness own_kind_ = headloss::Roughness::kHeight;
  int base_year_ = 0;
  bool idle_ = true;
  bool uncertain_ = false;
  bool changes_with_age_ = false;
  bool changes_bores_ = false;
  std::vector<Note> notes_;
  std::vector<Note> warnings_;
};

}  // namespace headroom::study
