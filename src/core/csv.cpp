#include "core/csv.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/encoding.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "core/thousands.hpp"
#include "core/total_rows.hpp"
#include "core/unit_endings.hpp"

namespace headroom {
namespace {

constexpr std::size_t kMostColumns = 16'384;  // as in a spreadsheet

/// "# source" is one, and so is the fence of a table that was copied from Markdown. An id such as
/// "#12", or a spreadsheet's "#N/A", is a cell.
bool starts_with_comment(std::string_view text) {
  if (text.starts_with("```")) return true;
  return text.starts_with('#') && (text.size() == 1 || text.find_first_of(" #\n", 1) == 1);
}

/// The tables of a GIS pad their text with NULs, which nobody can see.
std::string_view without_padding(std::string_view cell) {
  cell = trim(cell);
  while (cell.ends_with('\0')) cell = trim(cell.substr(0, cell.size() - 1));
  return cell;
}

/// Takes one record off the front of `text`, without its trailing empty cells. `quoted` ends true
/// if a quotation mark was never closed.
CsvTable::Row take_row(std::string_view& text, char separator, const std::string& file, int& line,
                       bool& quoted) {
  CsvTable::Row row{line, {}};
  if (starts_with_comment(text)) text.remove_prefix(std::min(text.find('\n'), text.size()));
  std::string cell;
  quoted = false;
  while (!text.empty()) {
    const char letter = text.front();
    text.remove_prefix(1);
    if (letter == '\n') ++line;
    if (letter == '"' && quoted && text.starts_with('"')) {
      cell += letter;
      text.remove_prefix(1);
    } else if (letter == '"' && (quoted || trim(cell).empty())) {
      quoted = !quoted;
    } else if (quoted || (letter != separator && letter != '\n')) {
      cell += letter;
    } else if (letter == '\n') {
      break;
    } else if (row.cells.size() == kMostColumns) {
      throw InputError(
          {file, row.line},
          fmt::format("the row has more columns than the limit of {}", format_count(kMostColumns)));
    } else {
      row.cells.emplace_back(without_padding(cell));
      cell.clear();
    }
  }
  row.cells.emplace_back(without_padding(cell));
  while (!row.cells.empty() && row.cells.back().empty()) row.cells.pop_back();
  return row;
}

/// "9 000,25" as French and Nordic spreadsheets write it, with any kind of space, becomes
/// "9000,25".
void drop_grouping_spaces(std::string& text) {
  if (std::ranges::none_of(text, [](char c) { return c == ' ' || (c & 0x80) != 0; })) return;
  for (const std::string_view space : {"\u00A0", "\u202F"}) {
    for (std::size_t at = text.find(space); at != std::string::npos; at = text.find(space)) {
      text.replace(at, space.size(), " ");
    }
  }
  const std::size_t mark = text.find_first_of(".,");
  if (text.find(' ', mark) == std::string::npos &&
      may_group_thousands(std::string_view(text).substr(0, mark), ' ')) {
    std::erase(text, ' ');
  }
}

/// The number in `text` if `decimal` is its decimal mark, and the other mark separates thousands.
std::optional<double> read_with_mark(std::string text, char decimal) {
  drop_grouping_spaces(text);
  const char thousands = decimal == '.' ? ',' : '.';
  if (text.find(thousands) != std::string::npos) {
    const std::size_t mark = std::min(text.find(decimal), text.size());
    if (!may_group_thousands(text.substr(0, mark), thousands) ||
        text.find(thousands, mark) != std::string::npos) {
      return std::nullopt;
    }
    std::erase(text, thousands);
  }
  return parse_number_with_comma(text);
}

/// A rough value, for telling a total from data.
std::optional<double> read_with_either_mark(const std::vector<std::string>& cells, std::size_t at,
                                            char likely) {
  if (at >= cells.size()) return std::nullopt;
  const std::optional<double> value = read_with_mark(cells[at], likely);
  return value ? value : read_with_mark(cells[at], likely == '.' ? ',' : '.');
}

bool parts_words(char c) {
  return c == ' ' || c == '_' || c == '/' || c == '(' || c == ')' || c == '[' || c == ']';
}

/// A quick first test: in any case and unit, a heading that starts with a letter keeps it.
bool may_head(std::string_view cell, std::string_view plain_name) {
  if (cell.empty() || plain_name.empty() || plain_name[0] < 'a' || plain_name[0] > 'z') return true;
  return (cell[0] | 0x20) == plain_name[0];
}

bool has_columns(const CsvTable::Row& row, const std::vector<std::string>& plain_names) {
  return !row.cells.empty() && std::ranges::all_of(plain_names, [&](const std::string& wanted) {
    return std::ranges::any_of(row.cells, [&](const std::string& cell) {
      return may_head(cell, wanted) &&
             units::factor_between(plain_heading(cell), wanted).has_value();
    });
  });
}

[[noreturn]] void refuse_header(const SourceFile& file, const std::vector<std::string>& required) {
  std::string message = fmt::format("found no header row with the column{} {}",
                                    required.size() == 1 ? "" : "s", join(required));
  const std::string_view first = trim(std::string_view(file.text).substr(0, file.text.find('\n')));
  if (!first.empty()) message += fmt::format("; the first row reads \"{:.80}\"", first);
  if (!file.encoding.empty() && file.encoding != kUtf8 && file.encoding != kUtf16) {
    message += fmt::format(
        "; the file is not UTF-8 and was read in the code page {}, so save it as UTF-8, or name "
        "its encoding with encoding = \"...\" in [study]",
        file.encoding);
  }
  throw InputError({file.name, 1}, message);
}

}  // namespace

std::string plain_heading(std::string_view heading) {
  std::string name;
  for (const char letter : to_lower(heading)) {
    if (!parts_words(letter)) {
      name += letter;
    } else if (!name.ends_with('_')) {
      name += '_';
    }
    if ((letter & 0x80) == 0) continue;
    if (name.ends_with("²")) name.replace(name.size() - 2, 2, "2");
    if (name.ends_with("³")) name.replace(name.size() - 2, 2, "3");
  }
  if (heading.ends_with(')') || heading.ends_with(']')) name.pop_back();
  return name;
}

void CsvTable::Marks::note(const std::string& cell) {
  // A code for a gap, such as -9999, says nothing of how the real numbers are written.
  if (cell.starts_with("-999") || cell.starts_with("-3276") || cell == "9999") return;
  const std::optional<double> by_point = read_with_mark(cell, '.');
  if (cell.find_first_of(".,") == std::string::npos) {
    largest_whole = std::max(largest_whole, std::abs(by_point.value_or(0)));
    return;
  }
  const std::optional<double> by_comma = read_with_mark(cell, ',');
  decimal_point |= by_point && !by_comma;
  decimal_comma |= by_comma && !by_point;
  if (!by_point || !by_comma) return;
  padded |= cell.ends_with('0');
  largest_doubtful = std::max(largest_doubtful, std::min(std::abs(*by_point), std::abs(*by_comma)));
}

CsvTable::CsvTable(const SourceFile& file, const std::vector<std::string>& required,
                   Diagnostics& diagnostics)
    : name_(file.name), diagnostics_(&diagnostics) {
  int line = 0;
  std::string_view body = find_header(file, required, line);
  if (!file.encoding_doubt.empty()) diagnostics.warning({name_, 0}, file.encoding_doubt);
  while (!body.empty()) {
    bool unclosed = false;
    Row row = take_row(body, separator_, name_, line, unclosed);
    if (unclosed) throw InputError({name_, row.line}, "a quotation mark is never closed");
    if (row.cells.empty() || row.cells == header_.cells) continue;
    if (rows_.size() == limits::kElements) {
      throw InputError({name_, row.line},
                       fmt::format("the table has more rows than the limit of {}",
                                   format_count(limits::kElements)));
    }
    if (row.cells.size() > header_.cells.size()) {
      diagnostics.error(
          {name_, row.line},
          fmt::format("the row has {} cells, but the header has {}{}", row.cells.size(),
                      header_.cells.size(),
                      separator_ == ',' ? "; put quotes round a number with a comma" : ""));
    }
    for (const std::string& cell : row.cells) marks_.note(cell);
    rows_.push_back(std::move(row));
  }
  drop_total_row();
}

/// Gives the text below the header, and its first line's number.
std::string_view CsvTable::find_header(const SourceFile& file,
                                       const std::vector<std::string>& required, int& line) {
  constexpr int kLinesAboveHeader = 100;
  std::string_view body;
  std::vector<std::string> plain_names = required;
  for (std::string& name : plain_names) name = plain_heading(name);
  bool tried_one_column = false;
  for (const char separator : {';', '\t', ',', '|'}) {
    std::string_view text = file.text;
    if (text.find(separator) == std::string_view::npos && std::exchange(tried_one_column, true)) {
      continue;
    }
    for (int next = 1; !text.empty() && next <= kLinesAboveHeader;) {
      bool unclosed = false;
      Row row = take_row(text, separator, name_, next, unclosed);
      if (!has_columns(row, plain_names)) continue;
      if (row.cells.size() > header_.cells.size()) {
        header_ = std::move(row);
        separator_ = separator;
        body = text;
        line = next;
      }
      break;
    }
  }
  if (header_.cells.empty()) refuse_header(file, required);
  return body;
}

/// The last row goes if it holds a column's sum, and is either labelled so or is the only one
/// without a first cell.
void CsvTable::drop_total_row() {
  if (rows_.size() < 3) return;
  const std::vector<std::string>& last = rows_.back().cells;
  const auto labels = std::ranges::find_if(last, is_summary_label);
  const auto is_unnamed = [](const Row& row) { return row.cells.front().empty(); };
  const bool unnamed = is_unnamed(rows_.back()) && std::ranges::count_if(rows_, is_unnamed) == 1;
  if (labels == last.end() && !unnamed) return;

  const char mark = marks_.decimal_comma ? ',' : '.';
  std::vector<double> sums(last.size());
  for (std::size_t row = 0; row + 1 < rows_.size(); ++row) {
    const std::vector<std::string>& cells = rows_[row].cells;
    for (std::size_t at = 0; at < std::min(cells.size(), sums.size()); ++at) {
      sums[at] += read_with_either_mark(cells, at, mark).value_or(0);
    }
  }
  bool has_sum = false;
  for (std::size_t at = 0; at < last.size(); ++at) {
    const std::optional<double> value = read_with_either_mark(last, at, mark);
    const bool is_sum = value && is_shown_as(*value, sums[at]);
    has_sum |= is_sum;
    if (labels == last.end() && !is_sum && !last[at].empty()) return;
  }
  if (!has_sum) return;
  diagnostics_->warning(where(rows_.size() - 1),
                        fmt::format("the {} is left out, as the total of the others",
                                    labels == last.end() ? "last row" : "row \"" + *labels + '"'));
  rows_.pop_back();
}

/// A heading as it is asked for comes first, then one in other letters, then one in another unit.
std::optional<CsvTable::Column> CsvTable::search(std::string_view name) const {
  const std::vector<std::string>& cells = header_.cells;
  const std::string wanted = plain_heading(name);
  std::vector<std::size_t> matches;
  const auto collect = [&](const auto& is_match) {
    if (!matches.empty()) return;
    for (std::size_t at = 0; at < cells.size(); ++at) {
      if (may_head(cells[at], wanted) && is_match(cells[at])) matches.push_back(at);
    }
  };
  collect([&](const std::string& cell) { return cell == name; });
  collect([&](const std::string& cell) { return plain_heading(cell) == wanted; });
  collect([&](const std::string& cell) {
    return units::factor_between(plain_heading(cell), wanted).has_value();
  });
  if (matches.empty()) return std::nullopt;
  if (matches.size() > 1 && !name.empty()) {
    diagnostics_->error(where_header(), fmt::format("two columns are named \"{}\"", name));
  }
  Column column{matches.front()};
  column.unit_factor = units::factor_between(plain_heading(cells[column.at]), wanted).value_or(1);
  for (const Row& row : rows_) {
    if (column.at < row.cells.size()) column.marks.note(row.cells[column.at]);
  }
  return column;
}

CsvTable::Column* CsvTable::find(std::string_view name) const {
  auto found = found_.find(name);
  if (found == found_.end()) found = found_.emplace(name, search(name)).first;
  std::optional<Column>& column = found->second;
  return column ? &*column : nullptr;
}

bool CsvTable::has(std::string_view column) const { return find(column) != nullptr; }

std::string CsvTable::text(std::size_t row, std::string_view column) const {
  const Column* found = find(column);
  return found != nullptr && found->at < rows_[row].cells.size() ? rows_[row].cells[found->at] : "";
}

/// The mark is the decimal one if the column, the table or failing those the separator says so. It
/// is never taken for a thousands separator without asking.
bool CsvTable::has_decimal_mark(const std::string& cell, std::size_t row, Column& column) const {
  const bool comma = cell.find(',') != std::string::npos;
  const auto shows_it = [&](const Marks& marks) {
    return comma ? marks.decimal_comma : marks.decimal_point;
  };
  const Marks& own = column.marks;
  if (comma ? marks_.decimal_point : marks_.decimal_comma) return false;
  if (shows_it(own)) return true;
  if (own.padded && own.largest_whole > 0) return false;  // no format writes 1.200 beside 900
  if (shows_it(marks_)) return true;
  const bool usual = comma == (header_.cells.size() > 1 && separator_ == ';');
  if (!usual || own.largest_whole >= std::max(100.0, 10 * own.largest_doubtful)) return false;
  if (!column.warned) {
    diagnostics_->warning(
        where(row), fmt::format("{} is \"{}\", whose {} is read as a decimal mark; if it separates "
                                "thousands, leave it out",
                                header_.cells[column.at], cell, comma ? "comma" : "point"));
  }
  column.warned = true;
  return true;
}

std::optional<double> CsvTable::number(std::size_t row, std::string_view column,
                                       Range range) const {
  const std::string cell = text(row, column);
  Column* found = find(column);
  const auto refuse = [&](const std::string& cause) {
    const bool converted = found != nullptr && found->unit_factor != 1;
    diagnostics_->error(where(row),
                        fmt::format("{} {}", converted ? header_.cells[found->at] : column, cause));
    return std::nullopt;
  };
  if (found == nullptr || cell.empty()) return refuse("is empty");
  const std::optional<double> by_point = read_with_mark(cell, '.');
  const std::optional<double> by_comma = read_with_mark(cell, ',');
  if (!by_point && !by_comma) return refuse(fmt::format("is \"{}\", which is not a number", cell));

  double value = by_point ? *by_point : *by_comma;
  if (by_point && by_comma && *by_point != *by_comma) {
    if (!has_decimal_mark(cell, row, *found)) {
      return refuse(
          fmt::format("is \"{}\", which is ambiguous: it could be {} or {}; use one decimal mark "
                      "throughout, and no thousands separator",
                      cell, *by_point, *by_comma));
    }
    value = cell.find(',') != std::string::npos ? *by_comma : *by_point;
  }
  value = units::converted(value, found->unit_factor);
  if (!std::isfinite(value)) return refuse(fmt::format("is {}, which is far too large", cell));
  if (range.contains(value)) return value;
  range.low = units::converted(range.low, 1 / found->unit_factor);
  range.high = units::converted(range.high, 1 / found->unit_factor);
  return refuse(fmt::format("is {}, but must be {}", cell, range.text()));
}

}  // namespace headroom
