// Only "solver" solves anything, so that the others get through millions of inputs.
#include "fuzz/readers.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <stdexcept>
#include <utility>

#include "building/building_reader.hpp"
#include "calibration/field/field_data.hpp"
#include "calibration/settings.hpp"
#include "cluster/slurm.hpp"
#include "core/csv.hpp"
#include "core/text.hpp"
#include "network/inp_reader.hpp"
#include "network/inp_writer.hpp"
#include "planning/settings.hpp"
#include "sizing/settings.hpp"
#include "solver/solver.hpp"
#include "study/inputs/stored_fit.hpp"
#include "study/study.hpp"

namespace headroom::fuzz {
namespace {

constexpr network::Seconds kDayS = 86'400;

std::vector<Seed> files_in(const std::string& folder) {
  std::vector<Seed> files;
  for (const auto& entry : std::filesystem::directory_iterator("tests/fuzz/" + folder)) {
    std::ifstream file(entry.path(), std::ios::binary);
    files.push_back({entry.path().filename(), {std::istreambuf_iterator<char>(file), {}}});
  }
  std::ranges::sort(files, {}, &Seed::name);
  return files;
}

/// `files`, and then the companions that the first of them names.
FileStore with_companions(std::vector<SourceFile> files) {
  static const std::vector<Seed> companions = files_in("companions");
  for (const Seed& file : companions) {
    if (files.front().bytes.find(file.name) == std::string::npos) continue;
    files.push_back({.key = file.name, .bytes = file.bytes});
  }
  return FileStore(std::move(files));
}

SourceFile decoded(std::string key, std::string bytes) {
  return FileStore({{.key = std::move(key), .bytes = std::move(bytes)}}).files().front();
}

network::Network model_of(const std::string& bytes) {
  Diagnostics diagnostics;
  return network::read_inp(decoded("input.inp", bytes), diagnostics);
}

const network::Network& town() {
  static const network::Network model =
      model_of(FileStore().read("tests/fuzz/companions/town.inp").bytes);
  return model;
}

void read_model(const std::string& bytes) {
  const network::Network network = model_of(bytes);
  // Writing takes longer than reading, so only some inputs are written and read back.
  if (bytes.size() % 8 != 0) return;
  try {
    model_of(network::write_inp(network));
  } catch (const InputError& error) {
    throw std::logic_error(std::string("we cannot read what we wrote: ") + error.what());
  }
}

void solve_model(const std::string& bytes) {
  constexpr int kMostSteps = 4;
  struct Enough {};
  const auto network = std::make_shared<const network::Network>(model_of(bytes));
  int steps = 0;
  const auto observe = [&](const solver::Solution& step) {
    for (const Lanes& flow : step.flow_m3_s) {
      if (!std::isfinite(flow[0])) throw std::logic_error("a solved flow is not finite");
    }
    for (const Lanes& head : step.head_m) {
      if (std::isinf(head[0])) throw std::logic_error("a solved head is infinite");
    }
    if (++steps == kMostSteps) throw Enough{};
  };
  try {
    solver::Solver(solver::make_plan(network))
        .simulate(solver::Parameters(*network), {.lanes = lane_bit(0)},
                  std::min<network::Seconds>(network->times.duration_s, kDayS), observe);
  } catch (const Enough&) {
    return;
  }
}

void read_csv(const std::string& bytes) {
  Diagnostics diagnostics;
  const CsvTable table(decoded("input.csv", bytes), {"diameter_mm"}, diagnostics);
  for (std::size_t row = 0; row < table.size(); ++row) {
    for (const char* const column : {"diameter_mm", "cost_per_m", "flow_l_s"}) {
      if (table.has(column)) static_cast<void>(table.number(row, column));
    }
  }
  diagnostics.throw_if_errors();
}

/// The first line is what follows --set, and the rest is the file.
void read_toml(const std::string& bytes) {
  const std::size_t end = std::min(bytes.find('\n'), bytes.size());
  Setting document = parse_toml(decoded("input.toml", bytes.substr(end)));
  assign(document, std::string_view(bytes).substr(0, end), {"--set", 0});
}

void read_study_of(std::vector<SourceFile> files) {
  constexpr double kMemoryBytes = 1e7;
  Diagnostics diagnostics;
  study::Study study = study::read_study("study.toml", {}, diagnostics,
                                         with_companions(std::move(files)), kMemoryBytes);
  sizing::read_settings(study, diagnostics);
  if (study.document.find("plan") != nullptr) planning::read_settings(study, diagnostics);
  calibration::check_keys(study, diagnostics);
  if (study.document.find("measurements") != nullptr ||
      study.document.find("hydrant_test") != nullptr) {
    calibration::read_field_data(study, calibration::read_settings(study, diagnostics), town(),
                                 kDayS, diagnostics);
  }
  diagnostics.throw_if_errors();
}

void read_study(const std::string& bytes) {
  read_study_of({{.key = "study.toml", .bytes = bytes}});
}

void read_building_of(const Setting& document, std::vector<SourceFile> given) {
  Diagnostics diagnostics;
  FileStore files(std::move(given));
  building::read_building(document, files, diagnostics);
}

void read_building(const std::string& bytes) {
  const SourceFile file = decoded("input.toml", bytes);
  read_building_of(parse_toml(file), {{.key = file.key}});
}

void read_schedule(const std::string& bytes) {
  static const Setting document =
      parse_toml(decoded("building.toml",
                         "segments = 'input.csv'\nfloor_height_m = 3\nuse.people = 4\n"
                         "source.roof = { kind = 'tank', elevation_m = 10 }\n"
                         "part.flat.tap = { fixture = 'sink', height_m = 1, run_m = 2, dn = 20 }"));
  read_building_of(document, {{.key = "building.toml"}, {.key = "input.csv", .bytes = bytes}});
}

/// Where a study or a building names the input, if that holds `word`.
struct Place {
  std::string_view word;
  std::string_view text;
};

template <std::size_t kCount>
std::string place_of(const std::string& bytes, const std::array<Place, kCount>& places) {
  const auto found = std::ranges::find_if(
      places, [&](const Place& place) { return bytes.find(place.word) != std::string::npos; });
  return found == places.end() ? "" : std::string(found->text);
}

/// A table of a study. A word of its header says where it goes; the last place takes any.
void read_table(const std::string& bytes) {
  constexpr std::array<Place, 10> kPlaces{
      {{"area_", "demand = { per_capita_l_day = 100, areas = 'input.csv' }"},
       {"action", "design.works = 'input.csv'"},
       {"cost", "design.works = { table = 'input.csv', action = 'duplicate', year = 2030 }"},
       {"per_km", "breaks = { table = 'input.csv', repair_h = 8 }"},
       {"name", "design.variants = 'input.csv'"},
       {"link", "criticality.valves = 'input.csv'"},
       {"roughness_", "roughness.roughness_by_age_mm = 'input.csv'"},
       {"age", "roughness.c_by_age = 'input.csv'"},
       {"use", "demand.factor = { dist = 'empirical', file = 'input.csv', column = 'use' }"},
       {"", "roughness.table = 'input.csv'"}}};
  read_study_of(
      {{.key = "study.toml",
        .bytes = "study.years = 2030\ndesign.network = 'loop.inp'\n" + place_of(bytes, kPlaces)},
       {.key = "input.csv", .bytes = bytes}});
}

/// The user's own file in place of a built-in one.
void read_preset(const std::string& bytes) {
  constexpr std::array<Place, 3> kOfBuildings{{{"building", "compliance.standard = 'input.toml'"},
                                               {"flow_", "fixtures = 'input.toml'"},
                                               {"materials", "tables = 'input.toml'"}}};
  constexpr std::array<Place, 3> kOfStudies{
      {{"pressure", "compliance = { standard = 'input.toml', storeys = 2 }"},
       {"per_km", "breaks.preset = 'input.toml'"},
       {"", "roughness = { preset = 'input.toml', installed = 1990 }"}}};
  const SourceFile input{.key = "input.toml", .bytes = bytes};
  if (const std::string place = place_of(bytes, kOfBuildings); !place.empty()) {
    static const std::string house = FileStore().read("tests/fuzz/companions/house.toml").bytes;
    return read_building_of(parse_toml(decoded("house.toml", place + '\n' + house)),
                            {{.key = "house.toml"}, input});
  }
  read_study_of(
      {{.key = "study.toml",
        .bytes = "study.years = 2030\ndesign.network = 'loop.inp'\n" + place_of(bytes, kOfStudies)},
       input});
}

/// The sizes, prices and fittings of networks and buildings. A word of the header says which.
void read_catalogue(const std::string& bytes) {
  static const SourceFile bores = decoded("sizes.csv", "dn,diameter_mm\n15,17\n50,53");
  static const SourceFile fittings = decoded("fittings.csv", "dn,exit\n20,0.9");
  const SourceFile file = decoded("input.csv", bytes);
  const auto has = [&](std::string_view word) { return bytes.find(word) != std::string::npos; };
  Diagnostics diagnostics;
  static const sizing::Catalog sizes = sizing::read_catalog(bores, diagnostics);
  if (has("trench")) {
    sizing::Catalog priced = sizes;
    sizing::read_works(file, priced, diagnostics);
  } else if (has("max_flow")) {
    sizing::read_table(file, sizes, diagnostics);
  } else if (!has("dn")) {
    sizing::read_catalog(file, diagnostics);
  } else if (has("diameter")) {
    building::read_catalog(file, fittings);
  } else {
    building::read_catalog(bores, file);
  }
  diagnostics.throw_if_errors();
}

/// EPANET's .dat if it starts with a comment of that kind, and else a table. The readings are put
/// on the model's nodes and clock.
void read_logger(const std::string& bytes) {
  const std::string name = bytes.starts_with(';') ? "input.dat" : "input.csv";
  const auto naming = [](const std::string& file) {
    return parse_toml(decoded("study.toml",
                              "[measurements]\nquantity = 'pressure'\nsd_m = 1\n"
                              "sites = { J1 = 'A', J2 = 'B', J9 = '' }\n"
                              "skip_outside_run = true\nfile = '" +
                                  file + "'"));
  };
  static const std::array documents{naming("input.dat"), naming("input.csv")};
  study::Study study{.document = documents[bytes.starts_with(';') ? 0 : 1],
                     .files = FileStore({{.key = "study.toml"}, {.key = name, .bytes = bytes}})};
  Diagnostics diagnostics;
  calibration::read_field_data(study, {}, town(), 2 * kDayS, diagnostics);
}

/// A fit as every result file holds it, and its members as a run takes them.
void read_fit(const std::string& bytes) {
  const auto fit =
      study::stored_fit(FileStore({{.key = std::string(study::kFitKey), .bytes = bytes}}));
  for (const uncertainty::FittedInput& input : fit->inputs) {
    const uncertainty::FittedRows rows(fit.get(), input.name);
    static_cast<void>(rows.shared(fit->first_member(1, bytes.size())));
  }
}

void read_job_template(const std::string& bytes) {
  cluster::job_script(decoded("input.sh", bytes), "headroom run");
}

constexpr std::array<std::pair<std::string_view, void (*)(const std::string&)>, 13> kReaders{
    {{"inp", read_model},
     {"csv", read_csv},
     {"toml", read_toml},
     {"logger", read_logger},
     {"study", read_study},
     {"table", read_table},
     {"preset", read_preset},
     {"catalogue", read_catalogue},
     {"building", read_building},
     {"schedule", read_schedule},
     {"fit", read_fit},
     {"job", read_job_template},
     {"solver", solve_model}}};

}  // namespace

std::vector<std::string> reader_names() {
  std::vector<std::string> names;
  names.reserve(kReaders.size());
  for (const auto& [name, read] : kReaders) names.emplace_back(name);
  return names;
}

std::vector<Seed> seeds_of(const std::string& reader) { return files_in("seeds/" + reader); }

std::string feed(std::string_view reader, std::string_view bytes) try {
  for (const auto& [name, read] : kReaders) {
    if (name != reader) continue;
    read(std::string(bytes));
    return {};
  }
  throw std::invalid_argument("the reader is one of " + join(reader_names()));
} catch (const InputError& refusal) {
  return refusal.what();
}

}  // namespace headroom::fuzz
