#include "engine/init/starter_text.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/setting.hpp"
#include "core/text.hpp"
#include "core/units.hpp"
#include "engine/summary/highlights.hpp"
#include "engine/table.hpp"
#include "engine/us_units.hpp"

namespace headroom::engine {
namespace {

constexpr const char* kStarterStudy =
    R"(# A starter study. It runs as it is, but its spreads and limits are assumptions: replace them with
# what you know of this system. Any physical number may be a distribution, and the other way round.
# "headroom check" says what the file will do.

[study]
name = {name}
samples = {samples}
seed = 1
years = [{now}, {later}, {latest}] # the model is taken to describe the first
{units}{encoding}
[[design]]
name = "as-built"
network = {path}

# Add designs to compare them on the same draws.
# [[design]]
# name = "reinforced"
# network = {path}
# {diameters} = {{ {pipe} = {bore} }}

[hydraulics]
{hydraulics}
[population]
growth_per_year = {{ dist = "triangular", min = 0, mode = 0.01, max = 0.02 }}

[demand]
# Both multiply the model's own demands: the first all at once, the second each node on its own.
factor = {{ dist = "lognormal", mean = 1, sd = 0.1 }}
{node_factor}
[[roughness]]
# The factor multiplies the model's own coefficient, here {coefficient}.
factor = {{ dist = "uniform", min = {least}, max = {most}, per = "pipe" }}
{ageing} # from PVC to metal

# Each pipe's material and year, from a table of your GIS. Say how hard your water is on cast iron:
# slight, moderate, appreciable or severe. Without that, CI ages too slowly.
# [[roughness]]
# table = "pipes.csv"
# materials = {{ CI = "cast-iron-unlined-moderate" }}
# start = "model"

# A fire at a random junction, in one sample in ten:
# [[fire]]
# {fire_flow}
# probability = 0.1
# {fire_pressure}

[compliance]
{pressure} # at junctions that have demand
{velocity}
# Or name a standard, such as ten-states, ofwat-dg2, dvgw-w400 or nbr12218-2017, or your own file.
# The limits above would override its own.
# standard = "{standard}"
{exemptions})";

std::string hydraulics_keys(const network::Network& network, const StarterChoices& choices) {
  if (choices.why_extended.empty()) {
    return "# A snapshot solves one moment, the peak of demand. It is fast, but cannot see a tank "
           "drain.\n"
           "# \"extended\" runs the model through time and judges each sample on its worst step.\n"
           "mode = \"snapshot\"\n";
  }
  const auto hours = [](network::Seconds time_s) {
    return static_cast<double>(time_s) / units::kHour;
  };
  std::string text = fmt::format(
      "# The model has {}, so each sample runs through time and is judged on its worst step.\n"
      "# For a quicker look, use mode = \"snapshot\" and at = \"worst\".\n"
      "mode = \"extended\"\n",
      choices.why_extended);
  if (const network::Seconds own_s = network.times.duration_s; own_s == 0) {
    text += fmt::format("duration_h = {} # the model names none\n", hours(choices.duration_s));
  } else if (choices.duration_s < own_s) {
    text += fmt::format(
        "duration_h = {} # of the model's {:g} h, to save time; a tank may run dry later\n",
        hours(choices.duration_s), hours(own_s));
  }
  if (choices.warm_up_s > 0) {
    text += fmt::format("warm_up_h = {} # not judged; from the model's REPORT START\n",
                        hours(choices.warm_up_s));
  }
  return text;
}

/// A well is no consumer. A spread on it alone would overfill or drain the tanks that it feeds.
std::string node_factor_keys(const network::Network& network) {
  constexpr const char* kSpread = R"({ dist = "lognormal", mean = 1, sd = 0.15, per = "node" })";
  bool has_junctions = false;
  std::string wells;
  for (const network::Node& node : network.nodes) {
    has_junctions |= node.kind == network::NodeKind::kJunction;
    if (node.base_demand_m3_s() >= 0) continue;
    wells += fmt::format("node_factor.{} = 1 # water enters here\n", toml_string(node.id));
  }
  if (!has_junctions) return {};
  return fmt::format("node_factor{} = {}\n{}", wells.empty() ? "" : ".all", kSpread, wells);
}

std::string exemption(std::string_view key, const FailingPlaces& failing,
                      std::string_view of_what) {
  constexpr std::size_t kMostListed = 10;
  if (failing.places.empty()) return {};
  if (failing.few) {
    std::string text = fmt::format(
        "\n# These fail today, and would make every design fail. They are still counted and "
        "reported,\n"
        "# but do not decide. Delete a line to let that place decide.\n{} = [\n",
        key);
    for (const FailingPlaces::Place& place : failing.places) {
      text += fmt::format("  {}, # {}\n", toml_string(place.id),
                          printable(shown_text(place.why), false));
    }
    return text + "]\n";
  }
  std::string text =
      fmt::format("\n# Too much fails today to list in {}: {}, with {} of the {}.\n", key,
                  counted(failing.places.size(), "place"), percent(failing.share), of_what);
  for (std::size_t i = 0; i < std::min(failing.places.size(), kMostListed); ++i) {
    const FailingPlaces::Place& place = failing.places[i];
    text += printable(fmt::format("#   {}: {}", place.id, shown_text(place.why)), false);
    text += '\n';
  }
  return text;
}

std::string exemptions(const FailuresToday& today) {
  std::string text = exemption("exempt_nodes", today.nodes, "demand");
  if (!today.nodes.places.empty() && !today.nodes.few) {
    text +=
        "# To let the pressure pass when most of the demand has it:\n"
        "# min_service_share = 0.9\n";
  }
  text += exemption("exempt_links", today.pipes, "length of pipe");
  if (!today.pipes.places.empty() && !today.pipes.few) {
    text += "advisory = [\"max_velocity\"] # so it is counted, but does not decide\n";
  }
  return text;
}

}  // namespace

std::string starter_text(const network::Network& network, const StarterChoices& choices) {
  const auto pipe = std::find_if(network.links.begin(), network.links.end(), [](const auto& link) {
    return link.kind == network::LinkKind::kPipe;
  });
  const headloss::Roughness kind = headloss::roughness_of(network.options.law);
  const bool is_height = kind == headloss::Roughness::kHeight;
  const char* const coefficient = is_height ? "the roughness height"
                                  : kind == headloss::Roughness::kManningN
                                      ? "Manning's n"
                                      : "Hazen-Williams C, which falls as a pipe roughens";
  std::string samples = format_count(choices.samples);
  std::replace(samples.begin(), samples.end(), ',', '_');
  if (choices.samples < StarterChoices{}.samples) {
    samples += " # so that the run ends within about a minute; more give a narrower interval";
  }
  const auto in_units = [&](const char* metric, const char* us) {
    return choices.us_units ? us : metric;
  };
  return fmt::format(
      fmt::runtime(kStarterStudy), fmt::arg("name", toml_string(choices.name)),
      fmt::arg("samples", samples), fmt::arg("now", choices.year),
      fmt::arg("later", choices.year + 10), fmt::arg("latest", choices.year + 20),
      fmt::arg("path", toml_string(choices.path)),
      fmt::arg("encoding", choices.encoding
                               ? fmt::format("encoding = {}\n", toml_string(*choices.encoding))
                               : ""),
      fmt::arg("pipe", toml_string(pipe != network.links.end() ? pipe->id : "P1")),
      fmt::arg("hydraulics", hydraulics_keys(network, choices)),
      fmt::arg("node_factor", node_factor_keys(network)), fmt::arg("coefficient", coefficient),
      fmt::arg("least", is_height ? 0.5 : 0.9), fmt::arg("most", is_height ? 1.5 : 1.1),
      fmt::arg("units", in_units("", "units = \"us\" # of the tables and the report\n")),
      fmt::arg("diameters", in_units("diameters_mm", "diameters_in")),
      fmt::arg("bore", in_units("300", "12")),
      fmt::arg(
          "ageing",
          in_units(R"(growth_mm_per_year = { dist = "loguniform", min = 0.0004, max = 0.025 })",
                   R"(growth_in_per_year = { dist = "loguniform", min = 0.000016, max = 0.001 })")),
      fmt::arg("fire_flow", in_units("flow_l_s = 15", "flow_gpm = 500")),
      fmt::arg("fire_pressure", in_units("min_pressure_m = 5", "min_pressure_psi = 20")),
      fmt::arg("pressure", in_units("min_pressure_m = 10", "min_pressure_psi = 20")),
      fmt::arg("velocity", in_units("max_velocity_m_s = 3.5", "max_velocity_ft_s = 12")),
      fmt::arg("standard", in_units("nbr12218-2017", "ten-states")),
      fmt::arg("exemptions", exemptions(choices.today)));
}

}  // namespace headroom::engine
