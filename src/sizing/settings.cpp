#include "sizing/settings.hpp"

#include "core/text.hpp"
#include "study/network/elements.hpp"

namespace headroom::sizing {
namespace {

/// What a yearly cost of 1, paid at the end of each year and rising, is worth today.
double present_value_factor(double interest, double rise, std::int64_t years) {
  double factor = 0;
  double payment = 1 / (1 + interest);
  for (std::int64_t year = 0; year < years; ++year) {
    factor += payment;
    payment *= (1 + rise) / (1 + interest);
  }
  return factor;
}

SourceHead read_source_head(const SettingReader& table) {
  table.allow({"max_lift_m", "cost_per_m", "energy_per_kwh", "efficiency", "hours_per_day",
               "interest_per_year", "energy_rise_per_year", "life_years"});
  constexpr Range kRate{.low = -0.5, .high = 1};
  constexpr double kKilowattsPerFlowAndMetre = 9.81;
  constexpr double kDaysPerYear = 365;
  const double price = table["energy_per_kwh"].number(kNonNegative).value_or(0);
  const double efficiency =
      table["efficiency"].number({.low = 0, .high = 1, .low_open = true}).value_or(0.75);
  const double hours =
      table["hours_per_day"].number({.low = 0, .high = 24}).value_or(24) * kDaysPerYear;
  const double years =
      present_value_factor(table["interest_per_year"].number(kRate).value_or(0),
                           table["energy_rise_per_year"].number(kRate).value_or(0),
                           table["life_years"].integer({.low = 1, .high = 200}).value_or(20));
  if (table.is_table() && !table["cost_per_m"] && !table["energy_per_kwh"]) {
    table.error("needs a price: cost_per_m, energy_per_kwh or both");
  }
  return {
      table.required("max_lift_m").number({.low = 0, .high = 1000, .low_open = true}).value_or(0),
      table["cost_per_m"].number(kNonNegative).value_or(0),
      kKilowattsPerFlowAndMetre / efficiency * hours * price * years};
}

}  // namespace

std::optional<Settings> read_settings(study::Study& study, Diagnostics& diagnostics) {
  const SettingReader table = SettingReader(&study.document, diagnostics)["sizing"];
  if (!table) return std::nullopt;
  table.allow({"catalog", "cost_per_m", "prices", "currency", "pipes", "table", "source_head"});
  Settings settings{.where = table.where(), .pipes = study::read_selection(table["pipes"])};
  const auto with_file = [&](const SettingReader& value, std::string_view folder, auto read) {
    const std::optional<std::string> name = value.text();
    try {
      if (name) read(study.files.read_config(folder, *name, ".csv", value.where()));
    } catch (const InputError& error) {
      diagnostics.add(error);
    }
  };

  Catalog& catalog = settings.catalog;
  with_file(table.required("catalog"), "catalogs",
            [&](auto& file) { catalog = read_catalog(file, diagnostics); });
  if (table["cost_per_m"] && !catalog.sizes.empty()) read_pipe_prices(table["cost_per_m"], catalog);
  with_file(table["prices"], "prices", [&](auto& file) { read_works(file, catalog, diagnostics); });
  if (table["prices"] && !table["cost_per_m"] && !catalog.priced && !catalog.sizes.empty()) {
    table["prices"].error("needs the prices of the pipes too. " + how_to_price(catalog));
  }
  if (!equals_ignoring_case(table["table"].text().value_or(""), "araujo-bezerra")) {
    with_file(table["table"], "diameter-tables",
              [&](auto& file) { settings.table = read_table(file, catalog, diagnostics); });
  }
  catalog.currency = table["currency"].text().value_or(catalog.currency);
  if (table["source_head"]) settings.source_head = read_source_head(table["source_head"]);
  if (!diagnostics.errors().empty() || catalog.sizes.empty()) return std::nullopt;
  return settings;
}

std::vector<std::size_t> sized_pipes(const Settings& settings, const network::Network& network,
                                     study::NameLedger& names) {
  const study::Elements pipes = study::NetworkElements(network).pipes;
  std::vector<std::size_t> rows = settings.pipes.among(pipes, names);
  for (std::size_t& row : rows) row = pipes.items()[row].row;
  return rows;
}

}  // namespace headroom::sizing
