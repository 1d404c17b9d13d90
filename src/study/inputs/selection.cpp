#include "study/inputs/selection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "core/units.hpp"

namespace headroom::study {
namespace {

std::string ledger_key(const Name& name) {
  return fmt::format("{}:{:09}:{}", name.where.file, name.where.line, name.text);
}

std::vector<Name> read_names(const SettingReader& value) {
  std::vector<Name> names;
  for (const SettingReader& item : value.list()) {
    if (const std::optional<std::string> text = item.text()) names.push_back({*text, item.where()});
  }
  return names;
}

}  // namespace

void NameLedger::found(const Name& name) { entries_[ledger_key(name)] = {}; }

bool NameLedger::is_noted(const Name& name) const { return entries_.contains(ledger_key(name)); }

bool NameLedger::is_missing(const Name& name) const {
  const auto entry = entries_.find(ledger_key(name));
  return entry != entries_.end() && !entry->second.message.empty();
}

void NameLedger::missing(const Name& name, std::string message) {
  entries_.insert({ledger_key(name), {name.where, std::move(message)}});
}

void NameLedger::report(Diagnostics& diagnostics) const {
  for (const auto& [key, entry] : entries_) {
    if (!entry.message.empty()) diagnostics.error(entry.where, entry.message);
  }
}

Elements::Elements(std::string noun, std::vector<Item> items)
    : noun_(std::move(noun)), items_(std::move(items)) {}

std::vector<std::size_t> Elements::named(const Name& name, NameLedger& ledger,
                                         bool tag_only) const {
  std::call_once(index_->is_made, [&] {
    index_->by_id.reserve(items_.size());
    for (std::size_t i = 0; i < items_.size(); ++i) {
      index_->by_id[items_[i].id] = i;
      if (!items_[i].tag.empty()) index_->by_tag[to_lower(items_[i].tag)].push_back(i);
    }
  });
  if (const auto id = index_->by_id.find(name.text); id != index_->by_id.end() && !tag_only) {
    ledger.found(name);
    return {id->second};
  }
  if (const auto tag = index_->by_tag.find(to_lower(name.text)); tag != index_->by_tag.end()) {
    ledger.found(name);
    return tag->second;
  }
  if (ledger.is_noted(name)) return {};
  constexpr std::size_t kMostToCompare = 20'000;  // a suggestion is not worth a long wait
  std::vector<std::string> known;
  for (std::size_t i = 0; i < std::min(items_.size(), kMostToCompare); ++i) {
    if (!tag_only) known.push_back(items_[i].id);
    if (!items_[i].tag.empty()) known.push_back(items_[i].tag);
  }
  ledger.missing(name,
                 fmt::format("no {} has the {} \"{}\"{}", noun_, tag_only ? "tag" : "id or tag",
                             name.text, did_you_mean(name.text, known)));
  return {};
}

std::vector<std::size_t> Selection::among(const Elements& elements, NameLedger& ledger) const {
  std::vector<std::size_t> chosen;
  if (names) {
    for (const Name& name : *names) {
      const std::vector<std::size_t> found = elements.named(name, ledger, tag_only);
      chosen.insert(chosen.end(), found.begin(), found.end());
    }
    std::sort(chosen.begin(), chosen.end());
    chosen.erase(std::unique(chosen.begin(), chosen.end()), chosen.end());
  } else {
    chosen.resize(elements.items().size());
    std::iota(chosen.begin(), chosen.end(), 0);
  }
  if (chosen.empty() || (std::isinf(diameter_mm.low) && std::isinf(diameter_mm.high)))
    return chosen;

  std::erase_if(chosen, [&](std::size_t i) {
    // Rounded to a nanometre, so that a bound of 100 includes a bore of 100 mm.
    const double bore_mm = elements.items()[i].diameter_m / units::kMillimetre;
    return !diameter_mm.contains(std::round(bore_mm * 1e6) / 1e6);
  });
  const Name range{diameter_mm.text(), where};
  if (chosen.empty()) {
    ledger.missing(range, fmt::format("no pipe has a bore of {} mm", range.text));
  } else {
    ledger.found(range);
  }
  return chosen;
}

Selection read_selection(const SettingReader& value) {
  Selection selection{.where = value.where()};
  if (value.is_table()) {
    value.allow({"tag", "min_diameter_mm", "max_diameter_mm"});
    selection.tag_only = true;
    if (value["tag"]) selection.names = read_names(value["tag"]);
    Range& range = selection.diameter_mm;
    range.low = value["min_diameter_mm"].number(kNonNegative).value_or(range.low);
    range.high = value["max_diameter_mm"].number({.low = range.low}).value_or(range.high);
  } else if (value && !(value.is_text() && equals_ignoring_case(value.get()->text, "all"))) {
    selection.names = read_names(value);
  }
  return selection;
}

}  // namespace headroom::study
