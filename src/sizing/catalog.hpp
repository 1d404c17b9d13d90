#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/error.hpp"
#include "core/files.hpp"
#include "core/setting_reader.hpp"

namespace headroom::sizing {

/// What it takes to lay one size of pipe.
struct Works {
  double trench_m3_per_m = 0;
  double digging_per_m3 = 0;
  double backfill_per_m3 = 0;
  double laying_per_m = 0;
  double paving_m2_per_m = 0;
  double paving_per_m2 = 0;
};

struct PipeSize {
  std::string name;
  double bore_m = 0;
  double nominal_m = 0;    ///< the bore, if the catalogue gives none
  double roughness_m = 0;  ///< only for deriving a diameter table
  double pipe_cost_per_m = 0;
  Works works;

  /// Of the pipe and the works together.
  [[nodiscard]] double cost_per_m() const;
};

struct Catalog {
  std::vector<PipeSize> sizes;  ///< by rising bore
  bool priced = false;
  std::string currency;

  /// The size with that bore, to within 0.05 mm.
  [[nodiscard]] std::optional<std::size_t> find(double bore_m) const;
  /// The position of the first size whose bore is at least that, or else of the last.
  [[nodiscard]] std::size_t at_least(double bore_m) const;
};

/// Faults are recorded in `diagnostics`, or thrown as InputError if the file is no such table.
Catalog read_catalog(const SourceFile& file, Diagnostics& diagnostics);
/// The sentence that tells how to price a catalogue that has no prices.
std::string how_to_price(const Catalog& catalog);
/// Keeps the sizes that `prices`, a table by nominal size in mm, names, and gives them those
/// prices.
void read_pipe_prices(const SettingReader& prices, Catalog& catalog);
/// Gives each size the works of the first row whose nominal size is at least its own.
void read_works(const SourceFile& file, Catalog& catalog, Diagnostics& diagnostics);

/// One line of a bill of quantities.
struct BillItem {
  std::string item;
  std::string unit;
  double quantity = 0;
  double unit_cost = 0;

  [[nodiscard]] double cost() const { return quantity * unit_cost; }
};

/// `length_m` has an entry for each size. Like items at one price share a line.
std::vector<BillItem> bill_of_quantities(const Catalog& catalog,
                                         const std::vector<double>& length_m);
double total_cost(const std::vector<BillItem>& bill);
/// Without the noise that a price such as 34 / 6, or one by the foot, leaves in the last digits.
double tidy_money(double amount);

}  // namespace headroom::sizing
