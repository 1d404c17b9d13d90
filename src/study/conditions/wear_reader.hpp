#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/files.hpp"
#include "core/note.hpp"
#include "study/conditions/wear.hpp"
#include "study/inputs/selection.hpp"

namespace headroom::study {

inline constexpr Range kCalendarYears{.low = 1000, .high = 9999};

/// Reads the keys that say how a pipe wears, from a study's table or from a preset.
class WearReader {
 public:
  /// Reads a value that may be a distribution, drawn for each pipe or for all.
  using Number = std::function<std::optional<uncertainty::Quantity>(const SettingReader&, Range)>;

  WearReader(Number number, FileStore& files) : number_(std::move(number)), files_(&files) {}

  /// `others`, and the keys that read() takes, but for `coefficient` and `start`.
  static std::vector<std::string> keys_and(std::vector<std::string> others);

  /// Leaves out the keys that `overriding` makes idle, so that they add no unused input.
  [[nodiscard]] Wear read(const SettingReader& table,
                          const SettingReader* overriding = nullptr) const;

  struct Preset {
    Wear wear;
    Note note;     ///< its source and evidence
    Note warning;  ///< its own, for the reader of the results; empty if none applies
  };
  /// Its inputs are named as if the user had written them at `path`. `user` is the table that names
  /// it, and whose own keys override it. `material` is the register's code that led to it, if any.
  [[nodiscard]] Preset preset(const Name& name, const std::string& path, const SettingReader& user,
                              const std::string& material = {}) const;

 private:
  Number number_;
  FileStore* files_;
};

/// The preset for a material as asset registers write it: "Cast iron" and "CI" are cast-iron. A
/// file's name stays as it is.
std::string preset_of_material(const std::string& material);

}  // namespace headroom::study
