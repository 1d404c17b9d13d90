#include "sizing/catalog.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/csv.hpp"
#include "core/text.hpp"
#include "core/units.hpp"

namespace headroom::sizing {
namespace {

constexpr double kSameBoreM = 0.05 * units::kMillimetre;
constexpr std::size_t kMostSizes = 255;
constexpr double kPvcRoughnessMm = 0.06;
constexpr Range kBoreMm{.low = 1, .high = 20'000};
constexpr Range kPrice{.low = 0, .high = 1e15};

double number_or(double absent, const CsvTable& table, std::size_t row, std::string_view column,
                 Range range) {
  return table.has(column) ? table.number(row, column, range).value_or(absent) : absent;
}

std::string nominal_text(const PipeSize& size) {
  return fmt::format("{:g}", size.nominal_m / units::kMillimetre);
}

std::string nominal_sizes(const Catalog& catalog) {
  std::vector<std::string> sizes(catalog.sizes.size());
  std::ranges::transform(catalog.sizes, sizes.begin(), nominal_text);
  return join(sizes);
}

}  // namespace

double PipeSize::cost_per_m() const {
  return pipe_cost_per_m + works.trench_m3_per_m * (works.digging_per_m3 + works.backfill_per_m3) +
         works.laying_per_m + works.paving_m2_per_m * works.paving_per_m2;
}

std::size_t Catalog::at_least(double bore_m) const {
  const auto found =
      std::partition_point(sizes.begin(), sizes.end() - 1,
                           [&](const PipeSize& size) { return size.bore_m < bore_m - kSameBoreM; });
  return static_cast<std::size_t>(found - sizes.begin());
}

std::optional<std::size_t> Catalog::find(double bore_m) const {
  const std::size_t size = at_least(bore_m);
  if (std::abs(sizes[size].bore_m - bore_m) > kSameBoreM) return std::nullopt;
  return size;
}

Catalog read_catalog(const SourceFile& file, Diagnostics& diagnostics) {
  const CsvTable table(file, {"diameter_mm"}, diagnostics);
  if (table.size() == 0 || table.size() > kMostSizes) {
    throw InputError(
        table.where_header(),
        fmt::format("a catalogue needs 1 to {} sizes, but this has {}", kMostSizes, table.size()));
  }
  Catalog catalog{.priced = table.has("cost_per_m"), .currency = table.text(0, "currency")};
  for (std::size_t row = 0; row < table.size(); ++row) {
    const std::optional<double> bore_mm = table.number(row, "diameter_mm", kBoreMm);
    PipeSize size{.name = table.text(row, "name"),
                  .bore_m = bore_mm.value_or(0) * units::kMillimetre,
                  .nominal_m = number_or(bore_mm.value_or(0), table, row, "nominal_mm", kBoreMm) *
                               units::kMillimetre,
                  .roughness_m = number_or(kPvcRoughnessMm, table, row, "roughness_mm",
                                           {.low = 0, .high = 100}) *
                                 units::kMillimetre,
                  .pipe_cost_per_m = number_or(0, table, row, "cost_per_m", kPrice)};
    if (!bore_mm) continue;
    if (size.name.empty()) size.name = fmt::format("{:g} mm", *bore_mm);
    if (!catalog.sizes.empty() && catalog.find(size.bore_m)) {
      diagnostics.error(table.where(row),
                        fmt::format("the bore {:g} mm is listed twice", *bore_mm));
    }
    const auto place =
        std::partition_point(catalog.sizes.begin(), catalog.sizes.end(),
                             [&](const PipeSize& other) { return other.bore_m < size.bore_m; });
    catalog.sizes.insert(place, std::move(size));
  }
  return catalog;
}

std::string how_to_price(const Catalog& catalog) {
  const std::string first = nominal_text(catalog.sizes.front());
  return fmt::format(
      "Give [sizing] your price of each size that may be laid, as in cost_per_m = {{ {} = PRICE, "
      "... }} or cost_per_ft. The catalogue's sizes, in millimetres, are {}",
      first.find('.') == std::string::npos ? first : toml_string(first), nominal_sizes(catalog));
}

void read_pipe_prices(const SettingReader& prices, Catalog& catalog) {
  if (!prices.is_table() || prices.entries().empty()) {
    prices.error("must be a table by size. " + how_to_price(catalog));
    return;
  }
  std::vector<std::optional<double>> price_of(catalog.sizes.size());
  for (const SettingReader& entry : prices.entries()) {
    const double nominal_m = parse_number(entry.key()).value_or(0) * units::kMillimetre;
    std::vector<std::size_t> named;
    for (std::size_t i = 0; i < catalog.sizes.size(); ++i) {
      if (std::abs(catalog.sizes[i].nominal_m - nominal_m) <= kSameBoreM) named.push_back(i);
    }
    if (entry.is_table()) {
      entry.error("must be a price; a size with a decimal point goes in quotes, as in \"152.4\"");
    } else if (named.empty()) {
      entry.error("the catalogue has no such size; in millimetres, its sizes are " +
                  nominal_sizes(catalog));
    } else if (named.size() > 1) {
      entry.error("the catalogue has several pipes of this size; give it a cost_per_m column");
    } else if (price_of[named.front()]) {
      entry.error("this size has a price already");
    } else {
      price_of[named.front()] = entry.number(kPrice);
    }
  }
  Catalog priced{.priced = true};
  for (std::size_t i = 0; i < price_of.size(); ++i) {
    if (const std::optional<double>& price = price_of[i]) {
      priced.sizes.emplace_back(catalog.sizes[i]).pipe_cost_per_m = *price;
    }
  }
  if (!priced.sizes.empty()) catalog = std::move(priced);
}

void read_works(const SourceFile& file, Catalog& catalog, Diagnostics& diagnostics) {
  const CsvTable table(file,
                       {"nominal_mm", "trench_width_m", "trench_depth_m", "digging_per_m3",
                        "backfill_per_m3", "laying_per_m", "paving_width_m", "paving_per_m2"},
                       diagnostics);
  std::map<double, Works> by_nominal_m;
  for (std::size_t row = 0; row < table.size(); ++row) {
    const auto value = [&](std::string_view column) {
      return table.number(row, column, kPrice).value_or(0);
    };
    const std::optional<double> nominal_mm = table.number(row, "nominal_mm", kBoreMm);
    const Works works{value("trench_width_m") * value("trench_depth_m"),
                      value("digging_per_m3"),
                      value("backfill_per_m3"),
                      value("laying_per_m"),
                      value("paving_width_m"),
                      value("paving_per_m2")};
    if (nominal_mm && !by_nominal_m.emplace(*nominal_mm * units::kMillimetre, works).second) {
      diagnostics.error(table.where(row),
                        fmt::format("the size {:g} mm is listed twice", *nominal_mm));
    }
  }
  for (PipeSize& size : catalog.sizes) {
    const auto found = by_nominal_m.lower_bound(size.nominal_m - kSameBoreM);
    if (found != by_nominal_m.end()) {
      size.works = found->second;
    } else {
      diagnostics.error(
          table.where_header(),
          fmt::format("no row has a nominal_mm of {:g} or more, which the catalogue's \"{}\" "
                      "needs; add a row, or give the catalogue a nominal_mm column",
                      size.nominal_m / units::kMillimetre, size.name));
    }
  }
}

std::vector<BillItem> bill_of_quantities(const Catalog& catalog,
                                         const std::vector<double>& length_m) {
  std::vector<BillItem> bill;
  const auto add = [&](auto item_for, bool even_if_free = false) {
    for (std::size_t i = 0; i < length_m.size(); ++i) {
      BillItem item = item_for(catalog.sizes[i]);
      item.quantity *= length_m[i];
      if (item.quantity == 0 || (item.unit_cost == 0 && !even_if_free)) continue;
      const auto same = std::find_if(bill.begin(), bill.end(), [&](const BillItem& other) {
        return other.item == item.item && other.unit_cost == item.unit_cost;
      });
      if (same == bill.end()) {
        bill.push_back(std::move(item));
      } else {
        same->quantity += item.quantity;
      }
    }
  };
  using Size = const PipeSize&;
  add([](Size s) { return BillItem{"Pipe, " + s.name, "m", 1, s.pipe_cost_per_m}; }, true);
  add([](Size s) {
    return BillItem{"Digging", "m3", s.works.trench_m3_per_m, s.works.digging_per_m3};
  });
  add([](Size s) {
    return BillItem{"Backfill", "m3", s.works.trench_m3_per_m, s.works.backfill_per_m3};
  });
  add([](Size s) { return BillItem{"Laying, " + s.name, "m", 1, s.works.laying_per_m}; });
  add([](Size s) {
    return BillItem{"Repaving", "m2", s.works.paving_m2_per_m, s.works.paving_per_m2};
  });
  return bill;
}

double total_cost(const std::vector<BillItem>& bill) {
  double total = 0;
  for (const BillItem& item : bill) total += item.cost();
  return tidy_money(total);
}

double tidy_money(double amount) { return std::round(amount * 1e6) / 1e6; }

}  // namespace headroom::sizing
