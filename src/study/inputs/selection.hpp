#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/setting_reader.hpp"

namespace headroom::study {

/// An id or a tag, as the user wrote it.
struct Name {
  std::string text;
  Location where;
};

/// Designs may differ in their elements, so a name in a shared table is wrong only if no design
/// has it.
class NameLedger {
 public:
  void found(const Name& name);
  [[nodiscard]] bool is_noted(const Name& name) const;
  /// Whether it was looked for, and never found.
  [[nodiscard]] bool is_missing(const Name& name) const;
  void missing(const Name& name, std::string message);
  void report(Diagnostics& diagnostics) const;

 private:
  /// The message is empty once the name has been found.
  std::map<std::string, Diagnostic> entries_;
};

/// The elements of one kind in a design, among which a study selects.
class Elements {
 public:
  struct Item {
    std::string id;
    std::string tag;
    double diameter_m = 0;
    std::size_t row = 0;  ///< in the model's own arrays
  };

  /// `noun` is for messages: "pipe".
  Elements(std::string noun, std::vector<Item> items);

  [[nodiscard]] const std::string& noun() const { return noun_; }
  [[nodiscard]] const std::vector<Item>& items() const { return items_; }
  /// Positions in items(): the element with that id, or else all with that tag.
  [[nodiscard]] std::vector<std::size_t> named(const Name& name, NameLedger& ledger,
                                               bool tag_only = false) const;

 private:
  std::string noun_;
  std::vector<Item> items_;
  /// Made when a name is first looked up, since most studies name nothing.
  struct Index {
    std::once_flag is_made;
    std::unordered_map<std::string, std::size_t> by_id;
    std::unordered_map<std::string, std::vector<std::size_t>> by_tag;  ///< in lower case
  };
  std::shared_ptr<Index> index_ = std::make_shared<Index>();
};

/// "all", ids and tags, or { tag, min_diameter_mm, max_diameter_mm }. Absent, it selects all.
struct Selection {
  std::optional<std::vector<Name>> names;
  bool tag_only = false;
  Range diameter_mm;
  Location where;

  /// Positions in the elements' items, ascending.
  [[nodiscard]] std::vector<std::size_t> among(const Elements& elements, NameLedger& ledger) const;
};

Selection read_selection(const SettingReader& value);

}  // namespace headroom::study
