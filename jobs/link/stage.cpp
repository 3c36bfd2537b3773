// What a link stage tells later jobs, the exports and the summary.
#include "jobs/link/stage.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <map>

#include "jobs/circuit/source_keys.hpp"
#include "jobs/link/builder.hpp"
#include "jobs/link/netlists.hpp"
#include "jobs/posed_windings.hpp"
#include "jobs/summaries.hpp"
#include "pipeline/json.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

// Each line's greatest magnitude over the poses, whose axes come last. Of a large map it reads only some stretches.
std::vector<double> highest_over_poses(const Stage& link, std::string_view name, const Point& point,
                                       const Share& share) {
  constexpr std::uint64_t stretch = 1024;
  constexpr std::uint64_t most_stretches = 256;
  const Result& result = link.result(name);
  const std::size_t width = result.width();
  const std::uint64_t poses = link.axes().of_kind(AxisKind::pose).points();
  const std::uint64_t step = std::max(stretch, poses / most_stretches);
  const std::uint64_t stretches = (poses + step - 1) / step;
  std::vector<std::uint64_t> marks(stretches * width);  // the bits of each stretch's greatest squares
  const auto read_stretch = [&](std::uint64_t piece) {
    const std::uint64_t count = std::min(stretch, poses - piece * step);
    const SharedValues values = link.stored().values(result, result.point_axes.flat(point) + piece * step, count);
    std::vector<double> squares(width);
    const std::span<const Complex> lines = phasors(std::span(values.get(), count * result.point_doubles()));
    for (std::size_t first = 0; first < lines.size(); first += width) {
      for (std::size_t k = 0; k < width; ++k) {
        const Complex value = lines[first + k];
        squares[k] = std::max(squares[k], value.real() * value.real() + value.imag() * value.imag());
      }
    }
    std::ranges::transform(squares, &marks[piece * width],
                           [](double square) { return std::bit_cast<std::uint64_t>(square); });
  };
  share(stretches, read_stretch, {}, marks);
  std::vector<double> highest(width);
  for (std::size_t at = 0; at < marks.size(); ++at)
    highest[at % width] = std::max(highest[at % width], std::sqrt(std::bit_cast<double>(marks[at])));
  return highest;
}

// The topology, with each element's value as the name of the result, or else the key, that holds it at each point.
std::string circuit_as_json() {
  const std::map<std::string_view, std::string_view> holders = {{element::source_resistor, "source.resistance"},
                                                                {element::series_capacitor, "series_capacitor"},
                                                                {element::tuning_capacitor, "tuning_capacitor"}};
  const Topology topology = link_topology({});
  std::vector<std::string> elements;
  for (const CircuitElement& part : topology.elements) {
    const bool is_resistor = part.kind == CircuitElement::Kind::resistor;
    elements.push_back(json::object({{"kind", json::string(is_resistor ? "resistor" : "capacitor")},
                                     {"name", json::string(part.name)},
                                     {"from", json::string(node_name(part.from))},
                                     {"to", json::string(node_name(part.to))},
                                     {"value", json::string(holders.at(part.name))}}));
  }
  return json::array(elements);
}

// "14.4 ohm", or "52 to 55"
std::string span_of(std::span<const double> values, std::string_view unit, int digits = 3) {
  const auto range = std::ranges::minmax(values);
  const std::string low = format_quantity(range.min, unit, digits);
  const std::string high = format_quantity(range.max, unit, digits);
  return low == high ? low : low + " to " + high;
}

// A coil's series branch at the carrier's frequency.
struct WorkingCoil {
  std::vector<double> frequency;
  std::vector<double> inductance;
  std::vector<double> resistance;
  std::vector<double> quality;
  bool is_sampled = false;  // at some of its points only
};

// One rank does this, so of many points it takes some, and none where `keep` has dropped what it reads.
WorkingCoil working_coil(const CoilStage& coil, const Number& fundamental) {
  const Stage& stage = coil.stage();
  constexpr std::uint64_t most_points = 100;
  if (!stage.axes().empty() && !stage.stored().is_in_file(stage.result("capacitance"))) return {};
  Axes axes = stage.axes();
  if (fundamental.axis) axes.add(fundamental.axis);
  const std::uint64_t count = std::min(axes.points(), most_points);
  WorkingCoil found{.is_sampled = count < axes.points()};
  for (std::uint64_t k = 0; k < count; ++k) {
    const Point point = axes.point(k * (axes.points() - 1) / std::max<std::uint64_t>(count - 1, 1));
    const Outcome<CoilModel> model = coil.model(point);
    if (!model.ok()) continue;
    const Complex impedance = model.value.series_impedance(fundamental.at(point));
    found.frequency.push_back(fundamental.at(point));
    found.inductance.push_back(impedance.imag() / (2 * pi * fundamental.at(point)));
    found.resistance.push_back(impedance.real());
    found.quality.push_back(impedance.imag() / impedance.real());
  }
  return found;
}

}  // namespace

std::vector<const Stage*> LinkStage::circuit_stages() const {
  std::vector<const Stage*> stages = {&primary().stage(), &secondary().stage()};
  if (coupling_ != nullptr) stages = {&coupling_->stage()};
  stages.insert(stages.end(), load_.inherits_from.begin(), load_.inherits_from.end());
  return stages;
}

const Number& LinkStage::fundamental() const { return settings().number(frequency_path(settings())); }

Outcome<BuiltLink> LinkStage::circuit(const Point& point) const {
  Builder builder(*this);
  const bool has_stored_parts = holds_nominal_ && !has_driver() && !stage().is_overridden(point) &&
                                !std::isnan(stage().stored().read_value("drive_amplitude", point));
  Windings posed = PosedWindings(coupling_).at(point);
  if (!has_stored_parts) {
    Outcome<BuiltLink> built = builder.at(point);
    built.value.parts.posed = std::move(posed);
    return built;
  }
  // These spare solving the nominal coils once more.
  const StoredResults& stored = stage().stored();
  const LoadRef load = load_.at(point).value;
  LinkParts parts{builder.primary(point).value, builder.secondary(point).value, description(point, load).source,
                  stored.read_value("series_capacitor", point), stored.read_value("tuning_capacitor", point)};
  parts.source.amplitude = stored.read_value("drive_amplitude", point);
  parts.posed = std::move(posed);
  return BuiltLink{std::move(parts), load};
}

Outcome<double> LinkStage::mutual(const Point& point) const {
  if (coupling_ != nullptr) return coupling_->mutual(point);
  return settings().value("mutual", point);
}

LinkRows LinkStage::signals(const Block& block) const {
  LinkRows rows;
  rows.primary_voltage_ = block.read(stage(), "primary_voltage");
  rows.primary_current_ = block.read(stage(), "primary_current");
  rows.secondary_voltage_ = block.read(stage(), "secondary_voltage");
  rows.secondary_current_ = block.read(stage(), "secondary_current");
  rows.has_driver_ = has_driver();
  if (has_driver()) rows.common_mode_ = block.read(stage(), "primary_common_mode");
  return rows;
}

std::vector<SignalPeaks> LinkStage::highest_signals(const Point& point, const Share& share) const {
  const std::vector<double> voltages = highest_over_poses(stage(), "primary_voltage", point, share);
  const std::vector<double> currents = highest_over_poses(stage(), "primary_current", point, share);
  std::vector<SignalPeaks> peaks(voltages.size());
  for (std::size_t k = 0; k < peaks.size(); ++k) peaks[k] = {voltages[k], currents[k]};
  if (!has_driver()) return peaks;
  const std::vector<double> common_modes = highest_over_poses(stage(), "primary_common_mode", point, share);
  for (std::size_t k = 0; k < peaks.size(); ++k) peaks[k].primary_common_mode = common_modes[k];
  return peaks;
}

double LinkStage::greatest_mutual(const Point& point) const {
  if (coupling_ != nullptr) return coupling_->greatest_mutual(point);
  const Number& mutual = settings().number("mutual");
  const bool is_swept = !stage().axes().of_kind(AxisKind::pose).empty();
  return is_swept ? std::max(-mutual.lowest, mutual.highest) : std::abs(mutual.at(point));
}

double LinkStage::seconds_to_prepare() const {
  constexpr double seconds_to_read = 5e-4;
  constexpr double seconds_per_check = 1e-5;
  constexpr std::uint64_t most_checks = 10000;
  constexpr double disordered_windings = 9;  // of which the nominal coil is the middle one
  double seconds =
      seconds_to_read + seconds_per_check * static_cast<double>(std::min(circuit_axes_.points(), most_checks));
  for (const CoilStage* coil : {primary_, secondary_}) {
    if (!holds_nominal_ || coil->stage().axes().of_kind(AxisKind::sample).empty()) continue;
    // Once for the check, and once for the results.
    const double solves = 2 * (coil->description({}).disorder.uniform ? disordered_windings : 1);
    seconds += solves * coil->stage().tasks().front().seconds_per_point;
  }
  return seconds;
}

double LinkStage::seconds_alone() const {
  constexpr double built_in = 5e-5;
  constexpr double netlist = 3e-3;
  constexpr double usual_harmonics = 30;
  if (method_.transient) return stage().tasks().front().seconds_per_point;
  return (has_netlist() ? netlist : built_in) * std::max(1.0, harmonics() / usual_harmonics);
}

// `coils` is for the report, and `coil.STAGE` for the summary.
NamedTexts LinkStage::describe_coils() const {
  NamedTexts texts;
  std::vector<std::string> items;
  for (const CoilStage* coil : {primary_, secondary_}) {
    const WorkingCoil working = working_coil(*coil, fundamental());
    if (working.frequency.empty()) continue;
    const std::string about = working.is_sampled ? "about " : "";
    const std::string frequency = span_of(working.frequency, "Hz", 4);
    const std::string resistance = about + span_of(working.resistance, "ohm");
    const std::string quality = about + span_of(working.quality, "1");
    // Metal makes L depend on the frequency too.
    const std::string where =
        coil->description({}).bodies.empty()
            ? fmt::format("At {}:", frequency)
            : fmt::format("With its bodies, at {}: L {}{},", frequency, about, span_of(working.inductance, "H", 4));
    texts["coil." + coil->stage().study_name()] = fmt::format("{} R {}, Q {}", where, resistance, quality);
    items.push_back(json::object({{"stage", json::string(coil->stage().study_name())},
                                  {"frequency", json::string(frequency)},
                                  {"resistance", json::string(resistance)},
                                  {"quality", json::string(quality)}}));
  }
  texts["coils"] = json::array(items);
  return texts;
}

Findings LinkStage::conclude() const {
  Findings findings{{{"circuit", circuit_as_json()}}, {}};
  findings.texts.merge(describe_coils());
  if (has_netlist()) netlists_->conclude(findings.texts);
  return findings;
}

void LinkStage::summarize(Summary& summary) const {
  const std::string drive = has_driver() ? "Primary current " + range_of(stage(), "primary_current", 1)
                                         : "Drive " + range_of(stage(), "drive_amplitude");
  summary.line(fmt::format("{}, secondary voltage {} (peak, at the fundamental)", drive,
                           range_of(stage(), "secondary_voltage", 1)));
  netlists_->summarize(summary);
  if (settings().has("source.series_capacitance", Kind::word))
    summary.line("Series capacitor " + range_of(stage(), "series_capacitor"));
  if (settings().has("tuning_capacitance", Kind::word))
    summary.line("Tuning capacitor " + range_of(stage(), "tuning_capacitor"));
  summarize_modulation(summary);
  const NamedTexts& texts = stage().stored().findings().texts;
  for (const CoilStage* coil : {primary_, secondary_}) {
    const std::string& name = coil->stage().study_name();
    if (const auto working = texts.find("coil." + name); working != texts.end())
      summary.in_place_of_provisional[name].push_back(working->second);
  }
}

}  // namespace spurcast
