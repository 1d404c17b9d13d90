#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <string>
#include <vector>

#include "study/inputs/input_reader.hpp"
#include "study/inputs/selection.hpp"

namespace headroom::study {

/// A physical number that some elements of a design are given. The user writes one value for them
/// all, or a table of values by id or tag.
class ElementValues {
 public:
  ElementValues() = default;
  /// Later `tables` override earlier ones. `per` is the word that draws a value for each element.
  ElementValues(const std::vector<SettingReader>& tables, Range range, const std::string& per,
                const Elements& elements, InputReader& reader, NameLedger& ledger);

  [[nodiscard]] bool empty() const { return groups_.empty(); }
  [[nodiscard]] bool is_uncertain() const;

  /// Calls `visit(row, values)` for each element that has a value.
  template <class Visit>
  void for_each(const uncertainty::Draws& draws, Visit visit) const {
    for_each_few(draws, [&](std::span<const std::size_t> rows, std::span<const Lanes> values) {
      for (std::size_t i = 0; i < rows.size(); ++i) visit(rows[i], values[i]);
    });
  }

  /// The same, with spans of both.
  template <class Visit>
  void for_each_few(const uncertainty::Draws& draws, Visit visit) const {
    std::array<Lanes, 32> drawn;  // few at a time, so that they stay in the nearest cache
    for (const Group& group : groups_) {
      for (std::size_t first = 0; first < group.rows.size(); first += drawn.size()) {
        const std::size_t count = std::min(drawn.size(), group.rows.size() - first);
        draws.fill(group.quantity, std::span(group.keys).subspan(first, count),
                   {drawn.data(), count});
        visit(std::span(group.rows).subspan(first, count), std::span(drawn).first(count));
      }
    }
  }

  /// Elements that share a quantity.
  struct Group {
    uncertainty::Quantity quantity;
    Location where;
    std::vector<std::size_t> rows;
    std::vector<uncertainty::ElementKey> keys;
  };
  [[nodiscard]] const std::vector<Group>& groups() const { return groups_; }

 private:
  std::vector<Group> groups_;
};

}  // namespace headroom::study
