// What the result file and `check` say about a network design.
#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"
#include "core/units.hpp"
#include "study/network/bound_network.hpp"
#include "study/works/works_review.hpp"

namespace headroom::study {
namespace {

template <class Element, class Get>
Property property_of(const std::vector<Element>& elements, std::string name, std::string unit,
                     Get get) {
  Property property{.scope = name.starts_with("node") ? Scope::kNode : Scope::kLink,
                    .unit = std::move(unit)};
  property.name = std::move(name);
  for (const Element& element : elements) {
    if constexpr (std::is_arithmetic_v<decltype(get(element))>) {
      property.numbers.push_back(get(element));
    } else {
      property.words.emplace_back(get(element));
    }
  }
  return property;
}

/// Without the noise of changing units, which makes 6 in 152.39999999999998 mm.
double as_written(double value) {
  return parse_number(fmt::format("{:.14g}", value)).value_or(value);
}

std::vector<Property> network_properties(const BoundNetwork& bound) {
  const network::Network& network = *bound.network;
  using network::Link;
  using network::Node;
  const NetworkChecks& checks = bound.checks;
  const auto position = checks.position[NetworkChecks::kMinPressure];
  Property least{.name = "node_min_pressure_m", .unit = "m"};
  least.numbers =
      position ? checks.list[*position].limits : std::vector<double>(checks.nodes.size(), kNoValue);
  const std::vector<Node>& nodes = network.nodes;
  const std::vector<Link>& links = network.links;
  const auto if_pipe = [](const Link& link, double value) {
    return link.kind == network::LinkKind::kPipe ? value : kNoValue;
  };
  return {
      property_of(nodes, "node_x", "",
                  [](const Node& n) { return n.position ? n.position->x : kNoValue; }),
      property_of(nodes, "node_y", "",
                  [](const Node& n) { return n.position ? n.position->y : kNoValue; }),
      property_of(nodes, "node_elevation_m", "m",
                  [](const Node& n) { return as_written(n.elevation_m); }),
      property_of(
          nodes, "node_kind", "",
          [](const Node& n) {
            return std::array{"junction", "reservoir", "tank"}[static_cast<std::size_t>(n.kind)];
          }),
      property_of(nodes, "node_demand_l_s", "L/s",
                  [](const Node& n) { return as_written(n.base_demand_m3_s() / units::kLitre); }),
      least,
      property_of(checks.nodes, "node_exempt", "1",
                  [](const JudgedNode& node) { return node.exempt ? 1 : 0; }),
      property_of(checks.links, "link_exempt", "1",
                  [](const JudgedLink& link) { return link.exempt ? 1 : 0; }),
      property_of(links, "link_from", "", [](const Link& link) { return link.from; }),
      property_of(links, "link_to", "", [](const Link& link) { return link.to; }),
      property_of(links, "link_kind", "",
                  [](const Link& link) {
                    return std::array{"pipe", "pump", "prv", "psv", "pbv",
                                      "fcv",  "tcv",  "gpv", "pcv"}[static_cast<std::size_t>(
                        link.kind)];
                  }),
      property_of(links, "link_diameter_mm", "mm",
                  [](const Link& link) {
                    return link.kind == network::LinkKind::kPump
                               ? kNoValue
                               : as_written(link.diameter_m / units::kMillimetre);
                  }),
      property_of(links, "link_length_m", "m",
                  [&](const Link& link) { return if_pipe(link, as_written(link.length_m)); }),
  };
}

/// Each link's bends as "x y, x y", if the model has any.
void add_vertices(const network::Network& network, std::vector<Property>& properties) {
  const auto is_straight = [](const network::Link& link) { return link.vertices.empty(); };
  if (std::ranges::all_of(network.links, is_straight)) return;
  properties.push_back(property_of(network.links, "link_vertices", "", [](const auto& link) {
    std::string text;
    for (const network::Point& point : link.vertices) {
      text += fmt::format("{}{} {}", text.empty() ? "" : ", ", point.x, point.y);
    }
    return text;
  }));
}

double hours_of(network::Seconds time_s) { return static_cast<double>(time_s) / units::kHour; }

Note mode_note(const BoundNetwork& bound, network::Seconds at_s) {
  const network::Network& network = *bound.network;
  const Hydraulics& hydraulics = bound.hydraulics;
  if (hydraulics.extended) {
    return {"extended",
            "An extended run of {hours:g} h; each sample is judged on its worst step.",
            {{"hours", hours_of(network.times.duration_s)}}};
  }
  if (hydraulics.at_worst) {
    return {"snapshot_worst",
            "A snapshot at each year's worst instant, with the tank levels and link states that an "
            "extended run of the central values has then."};
  }
  const bool has_tanks = !bound.checks.tanks.empty();
  if (network.patterns.empty() && !has_tanks) return {"snapshot", "A snapshot."};
  const bool at_peak = !hydraulics.at_s;
  return {fmt::format("snapshot_{}{}", at_peak ? "peak" : "at", has_tanks ? "_tanks" : ""),
          fmt::format("A snapshot at {{time}}{}{}.", at_peak ? ", the peak of demand" : "",
                      has_tanks ? ", with tanks at their initial level" : ""),
          {{"time", format_time(at_s)}}};
}

template <class Judged>
std::vector<std::string> exempt_ids(const std::vector<Judged>& judged,
                                    const std::vector<std::string>& ids) {
  std::vector<std::string> exempt;
  for (std::size_t row = 0; row < judged.size(); ++row) {
    if (judged[row].exempt) exempt.push_back(ids[row]);
  }
  return exempt;
}

void add_check_notes(const NetworkChecks& checks, const Layout& layout, std::vector<Note>& notes) {
  const auto checked = std::count_if(checks.nodes.begin(), checks.nodes.end(),
                                     [](const JudgedNode& node) { return node.checked; });
  notes.push_back({"checked_nodes",
                   "Pressure is checked at {count:.0f} of the junctions.",
                   {{"count", checked}}});
  if (const auto ids = exempt_ids(checks.nodes, layout.node_ids); !ids.empty()) {
    notes.push_back({"exempt_nodes",
                     "Exempt nodes, which are counted but do not decide: {ids}.",
                     {{"ids", ids}}});
  }
  if (const auto ids = exempt_ids(checks.links, layout.link_ids); !ids.empty()) {
    notes.push_back({"exempt_links",
                     "Exempt links, which are counted but do not decide: {ids}.",
                     {{"ids", ids}}});
  }
  if (checks.min_service_share && checks.min_service_share->constant < 1) {
    notes.push_back({"service_share",
                     "The check of least pressure passes when {percent:g}% of the demand has it.",
                     {{"percent", 100 * checks.min_service_share->constant}}});
  }
}

std::vector<Note> network_notes(const BoundNetwork& bound, network::Seconds at_s) {
  const network::Network& network = *bound.network;
  const Hydraulics& hydraulics = bound.hydraulics;
  std::vector<std::string> laws;
  laws.reserve(hydraulics.possible_laws.size());
  for (const headloss::Law law : hydraulics.possible_laws) laws.push_back(headloss::name_of(law));
  std::vector<Note> notes;
  notes.push_back({"head_loss", "Head loss: " + join(laws, " or ") + ".", {{"laws", laws}}});
  notes.push_back(mode_note(bound, at_s));
  if (hydraulics.follows_patterns() && hydraulics.warm_up_s > 0) {
    notes.push_back({"warm_up",
                     "The first {hours:g} h are a warm-up, and are not judged.",
                     {{"hours", hours_of(hydraulics.warm_up_s)}}});
  }
  if (network.options.pressure_driven) {
    notes.emplace_back("pressure_driven", "Demand is pressure-driven.");
  }
  add_check_notes(bound.checks, bound.layout, notes);
  if (!hydraulics.follows_patterns() && !network.rules.empty()) {
    notes.emplace_back("rules_left_out",
                       "Rules that depend on more than the time act only in an extended run.");
  }
  notes.insert(notes.end(), bound.events.notes().begin(), bound.events.notes().end());
  notes.insert(notes.end(), bound.ageing.notes().begin(), bound.ageing.notes().end());
  for (Note& note : works_notes(bound.works, bound.demand, network)) {
    const bool is_said = std::ranges::count(notes, note.text, &Note::text) > 0;
    if (!is_said) notes.push_back(std::move(note));
  }
  if (!network.not_simulated.empty()) {
    notes.push_back(
        {"not_simulated", "Read but not simulated: {parts}.", {{"parts", network.not_simulated}}});
  }
  return notes;
}

}  // namespace

void describe_network(BoundNetwork& bound, const std::string& name, network::Seconds at_s) {
  const network::Network& network = *bound.network;
  Layout& layout = bound.layout = {};
  bound.metrics = {};
  layout.name = name;
  layout.kind = "network";
  layout.mode = bound.hydraulics.extended ? "extended" : "snapshot";
  layout.events = bound.events.kinds();
  for (const network::Node& node : network.nodes) layout.node_ids.push_back(node.id);
  for (const network::Link& link : network.links) layout.link_ids.push_back(link.id);
  layout.properties = network_properties(bound);
  add_vertices(network, layout.properties);
  layout.checks = bound.checks.list;
  layout.notes = network_notes(bound, at_s);
  layout.warnings = bound.ageing.warnings();

  layout.metrics = {{"min_pressure_m", "m", "least pressure at a node that decides"},
                    {"max_velocity_m_s", "m/s", "greatest velocity in a pipe"}};
  if (bound.hydraulics.extended) {
    bound.metrics.hours_out = layout.metrics.size();
    layout.metrics.push_back(
        {"hours_out_of_compliance_h", "h", "time in which a deciding check fails"});
  }
  if (network.options.pressure_driven || bound.events.has_outages()) {
    bound.metrics.delivered_share = layout.metrics.size();
    layout.metrics.push_back({"demand_delivered_share", "1", "share of demand that is delivered"});
  }
  bound.metrics.service_share = layout.metrics.size();
  layout.metrics.push_back(
      {"service_share", "1", "share of demand that has enough pressure, at the worst step"});
  bound.metrics.first_place = layout.metrics.size();
  for (const EventKind& event : layout.events) {
    const bool at_node = event.scope == Scope::kNode;
    layout.metrics.push_back({event.name + (at_node ? "_node" : "_link"), "1",
                              fmt::format("position of the {} where it is, if there is exactly one",
                                          at_node ? "node" : "link"),
                              event.scope});
  }
}

}  // namespace headroom::study
