// Reads the [[measurements]] and [[hydrant_test]] tables of a study.
#include "calibration/field/field_data.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "calibration/field/clock.hpp"
#include "calibration/field/sites.hpp"
#include "core/text.hpp"
#include "core/units.hpp"

namespace headroom::calibration {
namespace {

constexpr Range kReadingYears{.low = 1, .high = 9999};
constexpr Range kStatedErrors{.low = 1e-6, .high = 1e6};
constexpr std::size_t kMostSeries = 4000;

/// A [[measurements]] table and its file.
struct Campaign {
  SettingReader table;
  Series common;  ///< what all its series share
  SiteNames names;
  std::optional<DateOrder> date_order;
  LoggerFile file;
};

std::string signed_time(Seconds time_s) {
  return time_s < 0 ? "-" + format_time(-time_s) : format_time(time_s);
}

double model_unit_of(Quantity quantity, const network::FileUnits& units) {
  if (quantity == Quantity::kFlow) return units.flow / units::kLitre;
  return quantity == Quantity::kPressure ? units.pressure : units.length;
}

/// The "psi" of sd_psi.
std::string unit_of_sd(const SettingReader& table) {
  const SettingReader sd = table["sd_m"] ? table["sd_m"] : table["sd_l_s"];
  return sd ? sd.key().substr(3) : "";
}

class FieldReader {
 public:
  FieldReader(study::Study& study, const Settings& settings, const network::Network& network,
              Seconds run_s, Diagnostics& diagnostics)
      : study_(study),
        settings_(settings),
        network_(network),
        run_s_(run_s),
        diagnostics_(diagnostics),
        root_(&study.document, diagnostics) {}

  FieldData read() {
    if (!root_["measurements"] && !root_["hydrant_test"]) {
      throw InputError(root_.where(),
                       "the study has no [[measurements]] and no [[hydrant_test]] to calibrate on");
    }
    std::vector<Campaign> campaigns;
    for (const SettingReader& table : root_["measurements"].list()) {
      try {
        if (auto campaign = read_campaign(table)) campaigns.push_back(std::move(*campaign));
      } catch (const InputError& error) {
        diagnostics_.add(error);
      }
    }
    set_clocks(campaigns);
    for (const Campaign& campaign : campaigns) {
      const std::size_t first = data_.series.size();
      add_series(campaign);
      mount_instruments(campaign.table, campaign.names, first);
    }
    for (const SettingReader& table : root_["hydrant_test"].list()) read_test(table);
    diagnostics_.throw_if_errors();
    divide();
    diagnostics_.throw_if_errors();
    return std::move(data_);
  }

 private:
  int read_year(const SettingReader& table) {
    const auto year = table["year"].integer(kReadingYears);
    if (study_.base_year != 0 || !year) return static_cast<int>(year.value_or(study_.base_year));
    if (only_year_ && only_year_ != year) {
      table["year"].error("readings of several years need study.base_year, the model's own year");
    }
    only_year_ = year;
    return 0;
  }

  std::optional<Campaign> read_campaign(const SettingReader& table) {
    if (!table.is_table()) return std::nullopt;
    const auto word = table.required("quantity").word(quantity_names());
    const std::optional<std::string> path = table.required("file").text();
    if (!word) return std::nullopt;
    const auto quantity = static_cast<Quantity>(*word);
    const std::string own = quantity == Quantity::kFlow ? "sd_l_s" : "sd_m";
    const std::string other = quantity == Quantity::kFlow ? "sd_m" : "sd_l_s";
    for (const char* const prefix : {"", "offset_"}) {
      if (const SettingReader wrong = table[prefix + other]) {
        wrong.error(fmt::format("a {} takes {}{}", name_of(quantity), prefix, own));
      }
    }
    Campaign campaign{table,
                      {.quantity = quantity,
                       .year = read_year(table),
                       .table = tables_++,
                       .sd = table.required(own).number(kStatedErrors).value_or(1),
                       .offset_sd = table["offset_" + own].number({.low = 0, .high = 1e6})},
                      SiteNames(network_, quantity, table["sites"])};
    if (const auto order = table["date_order"].word({"dmy", "mdy"})) {
      campaign.date_order = static_cast<DateOrder>(*order);
    }
    if (!path) return std::nullopt;
    const LoggerFormat format = format_of(campaign);
    const std::size_t errors = diagnostics_.errors().size();
    campaign.file =
        read_logger_file(study_.files.read(*path, table["file"].where()), format, diagnostics_);
    if (campaign.file.took_usual_unit && format.usual_unit != 1) {
      diagnostics_.warning(
          table.where(), fmt::format("\"{0}\" names no unit, and is taken to be in {1}, as its sd "
                                     "is; say so with unit = \"{1}\"",
                                     *path, unit_of_sd(table)));
    }
    const auto& sites = campaign.file.sites;
    const bool all_known = std::all_of(sites.begin(), sites.end(),
                                       [&](const auto& site) { return format.is_site(site.name); });
    if (campaign.file.entries.empty() && all_known && diagnostics_.errors().size() == errors) {
      diagnostics_.error({campaign.file.name}, "the file has no readings");
    }
    return campaign;
  }

  [[nodiscard]] LoggerFormat format_of(const Campaign& campaign) const {
    const SettingReader& table = campaign.table;
    const Quantity quantity = campaign.common.quantity;
    const SiteNames& names = campaign.names;
    LoggerFormat format{
        .quantity = quantity,
        .usual_unit = unit_size(unit_of_sd(table), quantity).value_or(1),
        .model_unit = model_unit_of(quantity, network_.units),
        .site = table["site"].text(),
        .date_order = campaign.date_order,
        .run_s = run_s_,
        .is_site = [&names](const std::string& name) { return names.find(name).has_value(); },
        .is_skipped = [&names](const std::string& name) { return names.is_skipped(name); }};
    if (const std::optional<std::string> unit = table["unit"].text()) {
      format.unit = unit_size(*unit, quantity);
      if (!format.unit) {
        table["unit"].error(fmt::format(
            "\"{}\" is no known unit of {}; try {}", *unit, name_of(quantity),
            quantity == Quantity::kFlow ? "l/s, m3/h, gpm or mgd" : "m, ft, psi, bar or kpa"));
      }
    }
    for (const SettingReader& column : table["columns"].entries()) {
      format.columns[to_lower(column.key())] = column.text().value_or("");
    }
    for (const SettingReader& code : table["missing"].list()) {
      if (const auto value = code.number()) format.missing.push_back(*value);
    }
    return format;
  }

  void set_clocks(std::vector<Campaign>& campaigns) {
    std::map<int, std::vector<DatedFile>> by_year;
    for (Campaign& campaign : campaigns) {
      if (!campaign.file.has_dates || campaign.file.entries.empty()) continue;
      const SettingReader own = campaign.table["start"];
      by_year[campaign.common.year].push_back(
          {&campaign.file, own ? own : root_["calibration"]["start"], campaign.date_order});
      constexpr double kYearS = 365.2425 * units::kDay;
      const int dated =
          1970 + static_cast<int>(static_cast<double>(campaign.file.entries[0].time_s) / kYearS);
      if (!campaign.table["year"] && study_.base_year != 0 && dated != study_.base_year) {
        diagnostics_.warning(campaign.table.where(),
                             fmt::format("the dates are of {0}, but the readings are taken to be "
                                         "of base_year, {1}; if that is wrong, give year = {0}",
                                         dated, study_.base_year));
      }
    }
    for (const auto& entry : by_year) {
      to_model_time(entry.second, network_, diagnostics_);
    }
  }

  [[nodiscard]] std::string outside_run(Seconds time_s) const {
    return fmt::format("the time {} lies outside the run, which is from 0:00 to {}",
                       signed_time(time_s), format_time(run_s_));
  }

  void add_series(const Campaign& campaign) {
    const LoggerFile& file = campaign.file;
    std::vector<std::optional<Index>> rows;
    rows.reserve(file.sites.size());
    for (const LoggerFile::Site& site : file.sites) {
      rows.push_back(campaign.names.find(site.name));
      if (rows.back()) continue;
      diagnostics_.error({file.name, site.line},
                         fmt::format("{}; the key \"sites\" can give its id or leave it out",
                                     campaign.names.fault(site.name)));
    }
    std::map<Index, std::vector<LoggerFile::Entry>> by_row;
    std::vector<LoggerFile::Entry> outside;
    for (const LoggerFile::Entry& entry : file.entries) {
      if (entry.time_s < 0 || entry.time_s > run_s_) {
        outside.push_back(entry);
      } else if (const std::optional<Index> row = rows[entry.site]) {
        by_row[*row].push_back(entry);
      }
    }
    tell_of_outside(campaign, outside);
    std::vector<int> repeats;
    for (auto& [row, entries] : by_row) {
      Series& series = data_.series.emplace_back(campaign.common);
      series.id = campaign.names.id_of(row);
      series.row = row;
      series.readings = without_repeats(entries, repeats);
      if (series.quantity != Quantity::kFlow) warn_of_zeros(file, series.id, entries);
    }
    if (repeats.empty()) return;
    diagnostics_.warning({file.name, *std::min_element(repeats.begin(), repeats.end())},
                         fmt::format("this site and time come again; such readings count once, "
                                     "with their mean ({} in all)",
                                     format_count(repeats.size())));
  }

  /// Brings the readings of a table's series, which begin at `first`, from where the instruments
  /// stand and how they face to the model's nodes and links.
  void mount_instruments(const SettingReader& table, const SiteNames& names, std::size_t first) {
    const auto adjust = [&](const SettingReader& key, const std::string& name, Quantity quantity,
                            const auto& change) {
      const std::optional<Index> row = names.find(name);
      if (!row) return key.error(names.fault(name));
      for (Series& series : std::span(data_.series).subspan(first)) {
        if (series.quantity != quantity) {
          return key.error(fmt::format("only a {} takes this key", name_of(quantity)));
        }
        if (series.row != *row) continue;
        for (Reading& reading : series.readings) reading.value = change(reading.value, *row);
      }
    };
    for (const SettingReader& gauge : table["elevation_m"].entries()) {
      const double elevation_m = gauge.number({.low = -1e4, .high = 1e4}).value_or(0);
      adjust(gauge, gauge.key(), Quantity::kPressure, [&](double pressure_m, Index row) {
        return pressure_m + elevation_m - network_.nodes[row].elevation_m;
      });
    }
    for (const SettingReader& meter : table["reversed"].list()) {
      if (const std::optional<std::string> name = meter.text()) {
        adjust(meter, *name, Quantity::kFlow, [](double flow_l_s, Index) { return -flow_l_s; });
      }
    }
  }

  void tell_of_outside(const Campaign& campaign, const std::vector<LoggerFile::Entry>& outside) {
    const bool skips = campaign.table["skip_outside_run"].boolean().value_or(false);
    if (outside.empty()) return;
    const LoggerFile& file = campaign.file;
    const Seconds time_s = outside.front().time_s;
    const std::string fault =
        fmt::format("{} ({} such in all)",
                    file.has_dates ? fmt::format("{} lies outside the run, which is from {} to {}",
                                                 format_timestamp(file.start_s + time_s),
                                                 format_timestamp(file.start_s),
                                                 format_timestamp(file.start_s + run_s_))
                                   : outside_run(time_s),
                    format_count(outside.size()));
    const Location where{file.name, outside.front().line};
    if (skips) return diagnostics_.warning(where, fault + "; such readings are left out");
    const Seconds last_s = std::ranges::max(outside, {}, &LoggerFile::Entry::time_s).time_s;
    std::string cure = fmt::format("set calibration.duration_h = {}", (last_s + 3599) / 3600);
    if (file.has_dates && outside.size() == file.entries.size()) {
      cure = "give this table the \"start\" of its own campaign";
    }
    if (time_s < 0) cure = "give an earlier \"start\"";
    if (!file.has_dates && time_s % (Seconds{60} * 3600) == 0 && last_s > 1000 * Seconds{3600}) {
      cure = "if these are seconds, name the column time_s";
    }
    diagnostics_.error(where, fmt::format("{}; {}, or set skip_outside_run = true", fault, cure));
  }

  void warn_of_zeros(const LoggerFile& file, const std::string& id,
                     const std::vector<LoggerFile::Entry>& entries) {
    constexpr double kClearPressureM = 10;
    const auto first = std::ranges::find(entries, 0.0, &LoggerFile::Entry::value);
    if (first == entries.end()) return;
    const auto zeros =
        static_cast<std::size_t>(std::ranges::count(entries, 0.0, &LoggerFile::Entry::value));
    if (zeros < entries.size() &&
        std::ranges::max(entries, {}, &LoggerFile::Entry::value).value < kClearPressureM)
      return;
    diagnostics_.warning({file.name, first->line},
                         fmt::format("\"{}\" reads exactly 0 here ({} in all); if the logger was "
                                     "off the main, say missing = [0]",
                                     id, format_count(zeros)));
  }

  static std::vector<Reading> without_repeats(std::vector<LoggerFile::Entry>& entries,
                                              std::vector<int>& repeated_lines) {
    std::stable_sort(entries.begin(), entries.end(),
                     [](const auto& a, const auto& b) { return a.time_s < b.time_s; });
    std::vector<Reading> readings;
    double count = 0;
    for (const LoggerFile::Entry& entry : entries) {
      if (readings.empty() || readings.back().time_s != entry.time_s) {
        readings.push_back({entry.time_s, entry.value});
        count = 1;
      } else {
        readings.back().value += (entry.value - readings.back().value) / ++count;
        repeated_lines.push_back(entry.line);
      }
    }
    return readings;
  }

  void read_test(const SettingReader& table) {
    if (!table.is_table()) return;
    const SiteNames names(network_, Quantity::kPressure, {nullptr, diagnostics_});
    HydrantTest test{
        .flow_l_s = table.required("flow_l_s").number({.low = 0, .high = 1e6}).value_or(0),
        .at_s = table["at"].time().value_or(0),
        .year = read_year(table)};
    if (const std::optional<std::string> node = table.required("node").text()) {
      test.node = names.find(*node).value_or(0);
      if (!names.find(*node)) {
        table["node"].error(names.fault(*node));
      } else if (network_.nodes[test.node].kind != network::NodeKind::kJunction) {
        table["node"].error("a hydrant must stand at a junction");
      }
    }
    if (test.at_s > run_s_) table["at"].error(outside_run(test.at_s));
    Series series{.year = test.year,
                  .table = tables_++,
                  .sd = table.required("sd_m").number(kStatedErrors).value_or(1),
                  .test = data_.tests.size()};
    const auto add_gauge = [&](const std::string& name, const SettingReader& value) {
      const std::optional<Index> row = names.find(name);
      if (!row) return value.error(names.fault(name));
      series.id = name;
      series.row = *row;
      series.readings = {{test.at_s, value.number({.low = -1e3, .high = 1e5}).value_or(0)}};
      data_.series.push_back(series);
    };
    const std::size_t first = data_.series.size();
    const SettingReader pressures = table.required("pressure_m");
    if (pressures.is_table()) {
      if (pressures.entries().empty()) pressures.error("has no reading");
      for (const SettingReader& entry : pressures.entries()) add_gauge(entry.key(), entry);
    } else if (pressures) {
      add_gauge(network_.nodes[test.node].id, pressures);
    }
    mount_instruments(table, names, first);
    data_.tests.push_back(test);
  }

  /// Into the readings that are dropped, fitted and held out.
  void divide() {
    const SettingReader table = root_["calibration"];
    std::vector<std::string> ids;
    std::size_t fitted = 0;
    for (Series& series : data_.series) {
      ids.push_back(series.id);
      std::erase_if(series.readings, [&](const Reading& reading) {
        return !series.test && reading.time_s < settings_.from_s;
      });
      const bool held_out = std::ranges::count(settings_.hold_out, series.id) > 0;
      series.fitted = static_cast<std::size_t>(
          std::ranges::count_if(series.readings, [&](const Reading& reading) {
            return !held_out && reading.time_s <= settings_.until_s.value_or(run_s_);
          }));
      series.first = data_.readings;
      data_.readings += series.readings.size();
      fitted += series.fitted;
    }
    std::erase_if(data_.series, [](const Series& series) { return series.readings.empty(); });
    for (const std::string& site : settings_.hold_out) {
      if (std::ranges::count(ids, site) > 0) continue;
      table["hold_out"].error(
          fmt::format("\"{}\" has no readings{}", site, did_you_mean(site, ids)));
    }
    if (fitted == 0) diagnostics_.error(table.where(), "no reading is left to calibrate on");
    if (data_.readings > kMostReadings || data_.series.size() > kMostSeries) {
      diagnostics_.error(
          root_[root_["measurements"] ? "measurements" : "hydrant_test"].where(),
          fmt::format(
              "calibration takes at most {} readings, of {} instruments; these are {}, of {}",
              format_count(kMostReadings), format_count(kMostSeries), format_count(data_.readings),
              format_count(data_.series.size())));
    }
  }

  study::Study& study_;
  const Settings& settings_;
  const network::Network& network_;
  Seconds run_s_;
  Diagnostics& diagnostics_;
  SettingReader root_;
  FieldData data_;
  std::size_t tables_ = 0;
  std::optional<std::int64_t> only_year_;  ///< that is named, in a study without years
};

}  // namespace

FieldData read_field_data(study::Study& study, const Settings& settings,
                          const network::Network& network, Seconds run_s,
                          Diagnostics& diagnostics) {
  return FieldReader(study, settings, network, run_s, diagnostics).read();
}

}  // namespace headroom::calibration
