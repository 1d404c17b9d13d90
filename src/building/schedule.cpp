// Turns the rows into the entries of [segments], so that one reader checks both.
#include "building/schedule.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "building/input_limits.hpp"
#include "building/parts.hpp"
#include "building/schedule_words.hpp"
#include "core/csv.hpp"
#include "core/listing.hpp"
#include "core/text.hpp"

namespace headroom::building {
namespace {

using Kind = Setting::Kind;

/// The header is the first row that has a heading for the segments' names and one for something
/// else that a segment has.
std::pair<std::string, char> find_name_column(const SourceFile& file) {
  constexpr int kLinesAboveHeader = 100;
  constexpr std::size_t kMostColumns = 500;
  std::string_view text = file.text;
  for (int number = 1; number <= kLinesAboveHeader && !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    for (const char separator : {';', '\t', ',', '|'}) {
      std::vector<std::string_view> cells = split(line, separator);
      if (cells.size() == 1) continue;
      cells.resize(std::min(cells.size(), kMostColumns));
      std::string name;
      std::size_t known = 0;
      for (const std::string_view cell : cells) {
        std::string heading(trim(cell));
        std::erase(heading, '"');
        if (heading.empty()) continue;
        const auto meaning = meaning_of_heading(Vocabulary::kColumns, heading, {file.name, number});
        if (meaning) ++known;
        if (meaning && meaning->key == "id") name = heading;
      }
      if (!name.empty() && known > 1) return {name, separator};
    }
  }
  throw InputError(
      {file.name, 1},
      "found no header row with the column id (or trecho), and others such as length_m");
}

/// "2 elbow-90", "2x elbow-90", "elbow-90 x 2", "elbow-90: 2", "elbow-90 (2)" or the name alone.
std::pair<std::string, double> counted_fitting(std::string_view item) {
  const std::size_t after = item.find_first_not_of("0123456789.");
  if (after != 0 && after != std::string_view::npos) {
    std::string_view name = trim(item.substr(after));
    for (const std::string_view times : {"x ", "X ", "*", "×"}) {
      if (name.starts_with(times)) name = trim(name.substr(times.size()));
    }
    if (item[after] == 'x' && name.starts_with('x')) name.remove_prefix(1);
    if (const auto count = parse_number(item.substr(0, after))) return {std::string(name), *count};
  }
  const std::string_view open = item.ends_with(')') ? item.substr(0, item.size() - 1) : item;
  for (const std::string_view mark : {":", "=", "*", "(", " x", " X", "×"}) {
    const std::size_t at = open.rfind(mark);
    if (at == std::string_view::npos) continue;
    if (const auto count = parse_number(trim(open.substr(at + mark.size())))) {
      return {std::string(trim(open.substr(0, at))), *count};
    }
  }
  return {std::string(item), 1};
}

/// The whole numbers in "5-1", "5 to 1" or "[5, -1]".
std::vector<double> floor_numbers(const std::string& text) {
  const auto is_digit = [&](std::size_t i) { return text[i] >= '0' && text[i] <= '9'; };
  std::vector<double> numbers;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (!is_digit(i)) continue;
    const bool is_negative = i > 0 && text[i - 1] == '-' && (i < 2 || !is_digit(i - 2));
    double value = 0;
    for (; i < text.size() && is_digit(i); ++i) value = 10 * value + (text[i] - '0');
    numbers.push_back(is_negative ? -value : value);
  }
  return numbers;
}

class ScheduleReader {
 public:
  ScheduleReader(const SourceFile& file, const std::string& name_heading, Building& building,
                 Diagnostics& diagnostics)
      : table_(file, {name_heading}, diagnostics),
        name_heading_(name_heading),
        building_(building),
        fixtures_(fixture_names(building.fixtures)),
        diagnostics_(diagnostics) {}

  Setting read() {
    if (table_.size() > limits::kScheduleRows) {
      throw InputError(table_.where_header(),
                       fmt::format("the schedule has more rows than the limit of {}",
                                   format_count(limits::kScheduleRows)));
    }
    name_columns();
    Setting segments{.key = "segments", .path = "segments", .where = table_.where_header()};
    for (std::size_t row = 0; row < table_.size(); ++row) add_row(row, segments);
    return segments;
  }

 private:
  struct Column {
    std::string heading;
    Meaning meaning;
    bool counts_a_fitting = false;
  };

  [[nodiscard]] bool has(std::string_view key) const {
    return std::ranges::any_of(columns_, [&](const Column& one) { return one.meaning.key == key; });
  }

  [[nodiscard]] std::optional<std::string> fitting_of(const std::string& heading) const {
    const std::vector<std::string>& known = building_.catalog.fittings;
    const std::string_view prefix = "fittings.";
    const std::string name = known_word(
        Vocabulary::kFittings,
        to_lower(heading).starts_with(prefix) ? heading.substr(prefix.size()) : heading, known);
    return std::ranges::count(known, name) > 0 ? std::optional(name) : std::nullopt;
  }

  void name_columns() {
    const Location where = table_.where_header();
    std::vector<Column> results;
    for (const std::string& heading : table_.columns()) {
      if (heading.empty()) continue;
      if (const auto meaning = meaning_of_heading(Vocabulary::kColumns, heading, where)) {
        if (has(meaning->key) && meaning->key != "remarks") {
          diagnostics_.error(where, fmt::format("two columns stand for {}", meaning->key));
        }
        columns_.push_back({heading, *meaning});
        building_.schedule.is_portuguese |= meaning->is_portuguese;
        if (meaning->written == meaning->key) {
          building_.schedule.columns.emplace_back(meaning->key, heading);
        }
      } else if (const auto result = meaning_of_heading(Vocabulary::kResults, heading, where)) {
        results.push_back({heading, *result});
      } else if (const auto fitting = fitting_of(heading)) {
        columns_.push_back({heading, {*fitting, *fitting}, true});
      } else {
        report_unknown(heading);
      }
    }
    // Headroom's own worksheet has this column, and its flow_l_s is then a result.
    if (has("given_flow_l_s") && !results.empty()) {
      std::erase_if(columns_, [](const Column& one) { return one.meaning.key == "flow_l_s"; });
      return;
    }
    std::vector<std::string> unread;
    for (const Column& result : results) {
      const bool has_fittings = has("fittings") || has("extra_length_m") ||
                                std::ranges::any_of(columns_, &Column::counts_a_fitting);
      if (result.meaning.key == "fittings_m" && !has_fittings) {
        const std::string& written = result.meaning.written;
        columns_.push_back(
            {result.heading,
             {"extra_length_m", "extra_length" + written.substr(written.rfind('_'))}});
      } else {
        unread.push_back('"' + result.heading + '"');
      }
    }
    if (unread.empty()) return;
    diagnostics_.warning(where,
                         "these columns are results, which are worked out anew and not "
                         "read: " +
                             join_some(unread));
  }

  /// A slip in a heading would lose the whole column, so a near miss is an error.
  void report_unknown(const std::string& heading) const {
    static const std::vector<std::string> keys = [] {
      std::vector<std::string> all = segment_keys();
      all.insert(all.end(), placement_keys().begin(), placement_keys().end());
      for (std::size_t i = 0, count = all.size(); i < count; ++i) {
        all.push_back(plain_word(in_portuguese(Vocabulary::kColumns, all[i])));
      }
      return all;
    }();
    const std::string hint = did_you_mean(plain_word(heading), keys);
    const std::string message = fmt::format("the column \"{}\" is not known{}", heading, hint);
    if (hint.empty()) {
      diagnostics_.warning(table_.where_header(), message + ", and is not read");
    } else {
      diagnostics_.error(table_.where_header(), message);
    }
  }

  /// Without the apostrophe that keeps a spreadsheet from running it as a formula.
  [[nodiscard]] std::string text_at(std::size_t row, const std::string& heading) const {
    const std::string text = table_.text(row, heading);
    const bool is_guarded = text.starts_with('\'') && text.find_first_of("=+-@", 1) == 1;
    return text == "-" ? "" : text.substr(is_guarded ? 1 : 0);
  }

  static Setting& add(Setting& table, const std::string& key, Kind kind) {
    table.items.push_back(
        {.kind = kind, .key = key, .path = table.path + '.' + key, .where = table.where});
    return table.items.back();
  }

  void add_fittings(std::string text, Setting& fittings) const {
    std::ranges::replace_if(
        text, [](char mark) { return mark == ',' || mark == ';' || mark == '|' || mark == '\n'; },
        '+');
    constexpr std::string_view kNoBreakSpace = "\u00A0";
    for (std::size_t at = 0; (at = text.find(kNoBreakSpace, at)) != std::string::npos;) {
      text.replace(at, kNoBreakSpace.size(), " ");
    }
    std::erase_if(text, [](char mark) {
      return std::string_view("[]{}\"").find(mark) != std::string_view::npos;
    });
    for (const std::string_view item : split(text, '+')) {
      if (trim(item).empty()) continue;
      const auto [name, count] = counted_fitting(trim(item));
      add(fittings, known_word(Vocabulary::kFittings, name, building_.catalog.fittings),
          Kind::kReal)
          .number = count;
    }
  }

  void add_cell(std::size_t row, const Column& column, const std::string& text, Setting& entry) {
    const std::string& key = column.meaning.key;
    if (key == "fixed" || key == "tank_inlet") {
      const std::optional<bool> truth = truth_of(text);
      if (!truth) add(entry, key, Kind::kText).text = text;
      if (truth.value_or(false)) add(entry, key, Kind::kBoolean).integer = 1;
    } else if (key == "fixture") {
      add(entry, key, Kind::kText).text = known_word(Vocabulary::kFixtures, text, fixtures_);
    } else if (key == "from" || key == "tag" || key == "part" || key == "chain" || key == "home") {
      add(entry, key, Kind::kText).text = text;
    } else if (key == "floors") {
      Setting& ends = add(entry, key, Kind::kArray);
      for (const double floor : floor_numbers(text)) {
        add(ends, std::to_string(ends.items.size()), Kind::kReal).number = floor;
      }
    } else {
      add(entry, column.meaning.written, Kind::kReal).number =
          table_.number(row, column.heading).value_or(0);
      if (text.find(',') != std::string::npos) building_.schedule.has_decimal_comma = true;
      if (text.find('.') != std::string::npos) building_.schedule.has_decimal_comma = false;
    }
  }

  void add_row(std::size_t row, Setting& segments) {
    const std::string id = text_at(row, name_heading_);
    Setting entry{.key = id, .path = id, .where = table_.where(row)};
    Setting fittings{.key = "fittings", .path = id + ".fittings", .where = entry.where};
    for (const Column& column : columns_) {
      const std::string& key = column.meaning.key;
      if (key == "id" || key == "remarks") continue;
      const std::string text = text_at(row, column.heading);
      if (text.empty()) continue;
      if (column.counts_a_fitting) {
        add(fittings, key, Kind::kReal).number = table_.number(row, column.heading).value_or(0);
      } else if (key == "fittings") {
        add_fittings(text, fittings);
      } else {
        add_cell(row, column, text, entry);
      }
    }
    if (!fittings.items.empty()) entry.items.push_back(std::move(fittings));
    if (entry.items.empty()) return;  // a title between the rows
    if (id.empty()) {
      diagnostics_.error(entry.where, fmt::format("the row has no {}; if it gives units, put them "
                                                  "in the headings, as in \"Length (m)\"",
                                                  name_heading_));
      return;
    }
    segments.items.push_back(std::move(entry));
  }

  CsvTable table_;
  std::string name_heading_;
  Building& building_;
  std::vector<std::string> fixtures_;
  Diagnostics& diagnostics_;
  std::vector<Column> columns_;
};

}  // namespace

Setting read_schedule(const SettingReader& root, FileStore& files, Building& building) {
  ScheduleForm& form = building.schedule;
  Setting segments;
  if (const SettingReader name = root["segments"]; name.is_text()) {
    const SourceFile& file = files.read(name.text().value_or(""), name.where());
    const auto [heading, separator] = find_name_column(file);
    form.separator = separator;
    form.has_decimal_comma = separator == ';';
    segments = ScheduleReader(file, heading, building, root.diagnostics()).read();
  }
  const std::optional<std::size_t> language = root["csv_language"].word({"en", "pt"});
  if (language && (*language == 1) != form.is_portuguese) {
    form = *language == 1 ? ScheduleForm{true, ';', true} : ScheduleForm{};
  }
  return segments;
}

}  // namespace headroom::building
