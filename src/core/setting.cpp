#include "core/setting.hpp"

#include <fmt/core.h>
#include <toml++/toml.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>

#include "core/limits.hpp"
#include "core/text.hpp"
#include "core/thousands.hpp"
#include "core/unit_endings.hpp"

namespace headroom {
namespace {

void set_paths(Setting& setting, const std::string& parent_path, std::string key) {
  setting.key = std::move(key);
  setting.path = parent_path.empty() ? setting.key : parent_path + '.' + setting.key;
  for (Setting& item : setting.items) set_paths(item, setting.path, item.key);
}

[[noreturn]] void refuse_nesting(const Location& where) {
  throw InputError(
      where, fmt::format("the nesting is deeper than the limit of {} levels", limits::kNesting));
}

/// Gives back the text of a value, which the TOML library does not keep.
class TomlSource {
 public:
  explicit TomlSource(std::string_view text) : lines_(split(text, '\n')) {}

  /// Values come mostly in the file's order, so a long line is walked only once.
  std::string_view written(const toml::source_region& region) {
    if (region.begin.line == 0 || region.begin.line > lines_.size()) return {};
    const std::string_view line = lines_[region.begin.line - 1];
    if (region.begin.line != at_.line || region.begin.column < at_.column) {
      at_ = {region.begin.line, 1};
      byte_ = 0;
    }
    for (; at_.column < region.begin.column && byte_ < line.size(); ++at_.column) {
      do {
        ++byte_;
      } while (byte_ < line.size() && (static_cast<unsigned char>(line[byte_]) & 0xC0U) == 0x80);
    }
    const std::string_view rest = line.substr(byte_);
    return rest.substr(0, rest.find_first_not_of("+-0123456789._eE"));
  }

 private:
  std::vector<std::string_view> lines_;
  toml::source_position at_{};
  std::size_t byte_ = 0;
};

Setting convert(const toml::node& node, const std::string& file, TomlSource& source,
                std::size_t depth) {
  Setting setting;
  setting.where = {file, static_cast<int>(node.source().begin.line)};
  if (depth > limits::kNesting) refuse_nesting(setting.where);
  if (const toml::table* table = node.as_table()) {
    std::vector<const toml::key*> keys;
    for (const auto& entry : *table) keys.push_back(&entry.first);
    std::stable_sort(keys.begin(), keys.end(), [](const toml::key* left, const toml::key* right) {
      return left->source().begin < right->source().begin;
    });
    setting.items.reserve(keys.size());
    for (const toml::key* key : keys) {
      setting.items.push_back(convert(*table->get(key->str()), file, source, depth + 1));
      setting.items.back().key = key->str();
    }
  } else if (const toml::array* array = node.as_array()) {
    setting.kind = Setting::Kind::kArray;
    for (const toml::node& item : *array) {
      setting.items.push_back(convert(item, file, source, depth + 1));
      setting.items.back().key = std::to_string(setting.items.size() - 1);
    }
  } else if (const auto* integer = node.as_integer()) {
    setting.kind = Setting::Kind::kInteger;
    setting.integer = integer->get();
    setting.number = static_cast<double>(setting.integer);
  } else if (const auto* real = node.as_floating_point()) {
    setting.kind = Setting::Kind::kReal;
    setting.number = real->get();
    if (!std::isfinite(setting.number)) {
      throw InputError(setting.where, "NaN and infinity are not allowed; give a finite number");
    }
    const std::string_view written = source.written(node.source());
    if (may_group_thousands(written, '.')) setting.text = written;
  } else if (const auto* boolean = node.as_boolean()) {
    setting.kind = Setting::Kind::kBoolean;
    setting.integer = boolean->get() ? 1 : 0;
  } else if (const auto* text = node.as_string()) {
    setting.kind = Setting::Kind::kText;
    setting.text = text->get();
  } else {
    setting.kind = Setting::Kind::kText;
    std::ostringstream date_or_time;
    date_or_time << toml::node_view<const toml::node>(node);
    setting.text = date_or_time.str();
  }
  return setting;
}

/// What people most often write in TOML that it does not allow.
std::string_view syntax_hint(std::string_view line) {
  const auto has = [&](std::string_view part) { return line.find(part) != std::string_view::npos; };
  if (has("“") || has("”") || has("‘") || has("’")) return "; use plain quotes (\")";
  if (has("\xC2\xA0")) return "; the line has a no-break space";
  if (has("\\")) return "; write a path with / or inside single quotes";
  const std::size_t equals = line.find('=');
  if (equals == std::string_view::npos) return "";
  const std::string_view value = trim(split(line.substr(equals + 1), '#').front());
  if (!parse_number(value) && (parse_number_with_comma(value) || may_group_thousands(value, '.') ||
                               may_group_thousands(value, ','))) {
    return "; write a number with a decimal point and no thousands separator";
  }
  if (!value.empty() && std::isalpha(static_cast<unsigned char>(value.front())) != 0) {
    return "; text needs quotes";
  }
  return "";
}

/// The TOML library recurses once for each part of a dotted key, so those are bounded beforehand.
void refuse_long_keys(std::string_view text, const std::string& name) {
  int line = 1;
  std::size_t dots = 0;
  char quote = 0;
  for (const char letter : text) {
    if (letter == '\n') {
      ++line;
      quote = 0;
    }
    if (quote != 0) {
      if (letter == quote && quote != '#') quote = 0;
    } else if (letter == '"' || letter == '\'' || letter == '#') {
      quote = letter;
    } else if (letter == '\n' || letter == ',' || letter == '=') {
      dots = 0;
    } else if (letter == '.' && ++dots > 8 * limits::kNesting) {
      refuse_nesting({name, line});
    }
  }
}

bool looks_like_table(std::string_view text, const std::string& name) {
  const std::string_view first = text.substr(0, text.find('\n'));
  return to_lower(name).ends_with(".csv") ||
         (first.find_first_of(",;\t") != std::string::npos &&
          first.find_first_of("=#[") == std::string::npos && !trim(first).empty());
}

Setting parse_text(std::string_view text, const std::string& name) {
  refuse_long_keys(text, name);
  try {
    TomlSource source(text);
    return convert(toml::parse(text), name, source, 0);
  } catch (const toml::parse_error& error) {
    if (!name.empty() && looks_like_table(text, name)) {
      throw InputError({name, 0},
                       "this is a CSV table, not a study or a building; a study is a TOML file "
                       "that names its tables, and \"headroom init\" writes one");
    }
    const std::size_t line = std::max<std::size_t>(error.source().begin.line, 1);
    const std::vector<std::string_view> lines = split(text, '\n');
    throw InputError({name, static_cast<int>(line)},
                     fmt::format("not valid TOML: {}{}", error.description(),
                                 line <= lines.size() ? syntax_hint(lines[line - 1]) : ""));
  }
}

void set_location(Setting& setting, const Location& where) {
  setting.where = where;
  for (Setting& item : setting.items) set_location(item, where);
}

Setting& item_to_assign(Setting& parent, const std::string& key, const Location& where) {
  if (!parent.is_table() && !parent.is_array()) {
    throw InputError(where,
                     fmt::format("{} is not a table, so it has no \"{}\"", parent.path, key));
  }
  for (Setting& item : parent.items) {
    if (item.key == key) return item;
  }
  for (Setting& item : parent.items) {
    const Setting* name = parent.is_array() ? item.find("name") : nullptr;
    if (name != nullptr ? name->text == key : equals_ignoring_case(item.key, key)) return item;
  }
  for (Setting& item : parent.items) {
    if (units::factor_between(key, item.key)) return item;
  }
  if (parent.is_array() && key != std::to_string(parent.items.size())) {
    throw InputError(where, fmt::format("{} has no item \"{}\"; give a name, or a position from 0",
                                        parent.path, key));
  }
  parent.items.push_back({.where = where});
  set_paths(parent.items.back(), parent.path, key);
  return parent.items.back();
}

}  // namespace

const Setting* Setting::find(std::string_view name) const {
  if (!is_table()) return nullptr;
  for (const Setting& item : items) {
    if (equals_ignoring_case(item.key, name)) return &item;
  }
  if (!units::ends_in_unit(name)) return nullptr;
  for (const Setting& item : items) {
    if (units::factor_between(item.key, name)) return &item;
  }
  return nullptr;
}

bool Setting::shares_unit_with(std::string_view item_key) const {
  constexpr std::array kPureNumbers{"shape", "alpha", "beta", "weights", "correlation"};
  const auto is_it = [&](const char* pure) { return equals_ignoring_case(pure, item_key); };
  const bool has_own_unit = to_lower(item_key).starts_with("correlation_length_");
  return (std::ranges::none_of(kPureNumbers, is_it) && !has_own_unit) || find("dist") == nullptr;
}

void change_unit(Setting& setting, double factor) {
  if (factor == 1) return;
  if (setting.is_number()) {
    setting.kind = Setting::Kind::kReal;
    setting.number = units::converted(setting.number, factor);
    if (!std::isfinite(setting.number)) throw InputError(setting.where, "the number is too large");
  } else if (equals_ignoring_case(setting.key, "file")) {
    throw InputError(setting.where,
                     "a file's values are in the unit of their key, so give that key in one unit");
  }
  for (Setting& item : setting.items) {
    if (setting.shares_unit_with(item.key)) change_unit(item, factor);
  }
}

Setting parse_toml(const SourceFile& file) {
  if (file.text.size() > limits::kTomlBytes) {
    throw InputError({file.name, 0}, fmt::format("the file is larger than the limit of {} MiB",
                                                 limits::kTomlBytes >> 20U));
  }
  Setting root = parse_text(file.text, file.name);
  set_paths(root, "", "");
  return root;
}

void assign(Setting& root, const std::vector<std::string>& keys, Setting value) {
  if (keys.size() > limits::kNesting) refuse_nesting(value.where);
  Setting* parent = &root;
  double factor = 1;  // from the unit of these keys to that of the table that takes the value
  for (std::size_t i = 0; i + 1 < keys.size(); ++i) {
    if (!parent->shares_unit_with(keys[i])) factor = 1;
    parent = &item_to_assign(*parent, keys[i], value.where);
    factor *= units::factor_between(keys[i], parent->key).value_or(1);
    // "roughness.0.new_mm" makes the array if there is none; a pipe named 0 is no position.
    if (i + 2 < keys.size() && keys[i + 1] == "0" && parent->items.empty()) {
      parent->kind = Setting::Kind::kArray;
    }
  }
  Setting& target = item_to_assign(*parent, keys.back(), value.where);
  const bool other_unit = !equals_ignoring_case(keys.back(), target.key) &&
                          units::factor_between(keys.back(), target.key);
  set_paths(value, parent->path, other_unit ? keys.back() : target.key);
  if (parent->shares_unit_with(value.key)) change_unit(value, factor);
  target = std::move(value);
}

void assign(Setting& root, std::string_view assignment, const Location& where) {
  const std::size_t equals = assignment.find('=');
  std::vector<std::string> keys;
  try {
    const Setting chain = parse_text(fmt::format("{} = 0", assignment.substr(0, equals)), "");
    for (const Setting* at = &chain; !at->items.empty(); at = &at->items.front()) {
      keys.push_back(at->items.front().key);
    }
  } catch (const InputError&) {
    for (const std::string_view key : split(assignment.substr(0, equals), '.')) {
      keys.emplace_back(trim(key));
    }
  }
  if (equals == std::string_view::npos || keys.empty()) {
    throw InputError(where, fmt::format("\"{}\" is not of the form key=value", assignment));
  }

  const std::string_view written = trim(assignment.substr(equals + 1));
  Setting value{.kind = Setting::Kind::kText, .text = std::string(written)};
  try {
    value = parse_text(fmt::format("value = {}", written), "").items.front();
  } catch (const InputError& error) {
    if (written.starts_with('{') || written.starts_with('[')) {
      throw InputError(where, error.faults().front().message);
    }
  }
  set_location(value, where);
  assign(root, keys, std::move(value));
}

std::string toml_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    if (byte < 0x20 || byte == 0x7F) {
      quoted += fmt::format("\\u{:04X}", byte);
      continue;
    }
    if (letter == '"' || letter == '\\') quoted += '\\';
    quoted += letter;
  }
  return quoted + '"';
}

}  // namespace headroom
