#include "building/schedule_words.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "core/configs.hpp"
#include "core/csv.hpp"
#include "core/text.hpp"
#include "core/unit_endings.hpp"

namespace headroom::building {
namespace {

const Setting& words_of(Vocabulary vocabulary) {
  static const Setting words = [] {
    const std::string text(embedded_config("building/schedule.toml").value_or(""));
    return parse_toml({.name = "builtin:building/schedule.toml", .bytes = text, .text = text});
  }();
  return *words.find(std::array{"columns", "results", "fixtures",
                                "fittings"}[static_cast<std::size_t>(vocabulary)]);
}

/// A word of a vocabulary, with its names as they are compared.
struct VocabularyEntry {
  struct Name {
    std::string plain;
    std::string without_unit;
    bool is_portuguese = false;
  };
  std::string key;
  std::vector<Name> names;
};

const std::vector<VocabularyEntry>& entries_of(Vocabulary vocabulary) {
  static const auto all = [] {
    std::array<std::vector<VocabularyEntry>, 4> lists;
    for (std::size_t i = 0; i < lists.size(); ++i) {
      for (const Setting& word : words_of(static_cast<Vocabulary>(i)).items) {
        lists[i].push_back({word.key});
        for (const Setting& language : word.items) {
          for (const Setting& name : language.items) {
            lists[i].back().names.push_back({plain_word(name.text),
                                             plain_word(name.text.substr(0, name.text.find('('))),
                                             language.key == "pt"});
          }
        }
      }
    }
    return lists;
  }();
  return all[static_cast<std::size_t>(vocabulary)];
}

/// `key` in that unit, if it can be: length_m in ft is length_ft.
std::optional<std::string> in_unit(const std::string& key, std::string unit) {
  if (unit == "mca" || unit == "m_c_a") unit = "m";  // metres of water
  if (unit.empty() || (key == "dn" && unit == "mm")) return key;
  for (std::size_t end = key.find('_'); end != std::string::npos; end = key.find('_', end + 1)) {
    std::string written = key.substr(0, end + 1).append(unit);
    if (units::factor_between(written, key)) return written;
  }
  return std::nullopt;
}

}  // namespace

std::string plain_word(std::string_view text) {
  // U+00C0 to U+00DF; the small letters follow in the same order.
  constexpr std::string_view kUnaccented = "aaaaaaaceeeeiiiidnoooooxouuuuyts";
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const std::string_view pair = text.substr(i, (text[i] & 0x80) == 0 ? 1 : 2);
    if (pair.size() == 2 && pair[0] == '\xC3') {
      plain += kUnaccented[static_cast<unsigned char>(text[++i]) & 0x1FU];
    } else if (pair == "°" || pair == "º" || (pair.size() == 2 && pair[0] == '\xCC')) {
      ++i;  // the last are accents that follow their letters, as macOS may write them
    } else if (pair == "\u00A0") {
      plain += ' ';
      ++i;
    } else {
      plain += text[i] == '-' || text[i] == '.' ? ' ' : text[i];
    }
  }
  return plain_heading(trim(plain));
}

std::optional<Meaning> meaning_of_heading(Vocabulary vocabulary, const std::string& heading,
                                          const Location& where) {
  const std::string plain = plain_word(heading);
  for (const VocabularyEntry& entry : entries_of(vocabulary)) {
    if (units::factor_between(plain, entry.key)) return Meaning{entry.key, plain};
    for (const VocabularyEntry::Name& name : entry.names) {
      const std::string& own = name.without_unit;
      if (plain[0] != own[0] || !plain.starts_with(own)) continue;
      if (plain.size() > own.size() && plain[own.size()] != '_') continue;
      const std::string unit = plain.substr(std::min(own.size() + 1, plain.size()));
      if (const auto written = in_unit(entry.key, unit)) {
        return Meaning{entry.key, *written, name.is_portuguese};
      }
      if (plain_word(heading.substr(0, heading.find_first_of("(["))) != own) continue;
      if (vocabulary == Vocabulary::kResults || !units::ends_in_unit(entry.key)) {
        return Meaning{entry.key, entry.key, name.is_portuguese};
      }
      throw InputError(where, fmt::format("the column \"{}\" has a unit that {} cannot take",
                                          heading, entry.key));
    }
  }
  return std::nullopt;
}

std::string known_word(Vocabulary vocabulary, const std::string& word,
                       const std::vector<std::string>& known) {
  if (std::ranges::find(known, word) != known.end()) return word;
  const std::string plain = plain_word(word);
  for (const std::string& name : known) {
    if (plain_word(name) == plain) return name;
  }
  for (const VocabularyEntry& entry : entries_of(vocabulary)) {
    for (const VocabularyEntry::Name& name : entry.names) {
      if (name.is_portuguese && name.plain == plain) return entry.key;
    }
  }
  return word;
}

std::optional<bool> truth_of(const std::string& word) {
  const std::string plain = plain_word(word);
  for (const char* yes : {"true", "yes", "y", "x", "1", "sim", "s", "verdadeiro"}) {
    if (plain == yes) return true;
  }
  for (const char* no : {"false", "no", "n", "0", "nao", "falso"}) {
    if (plain == no) return false;
  }
  return std::nullopt;
}

std::string in_portuguese(Vocabulary vocabulary, const std::string& word) {
  const Setting* entry = words_of(vocabulary).find(word);
  return entry != nullptr ? entry->find("pt")->items.front().text : word;
}

std::string fittings_text(const Catalog& catalog, const Fittings& fittings, bool is_portuguese) {
  std::vector<std::string> items;
  items.reserve(fittings.counts.size());
  for (const FittingCount& item : fittings.counts) {
    const std::string& own = catalog.fittings[item.fitting];
    const std::string name = is_portuguese ? in_portuguese(Vocabulary::kFittings, own) : own;
    items.push_back(item.count == 1 ? name : fmt::format("{} {}", item.count, name));
  }
  return join(items, " + ");
}

}  // namespace headroom::building
