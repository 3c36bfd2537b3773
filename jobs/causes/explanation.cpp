#include "jobs/causes/explanation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "jobs/receiver/receiver.hpp"
#include "models/emission/cause.hpp"
#include "models/link/origin.hpp"
#include "models/netlist/description.hpp"
#include "pipeline/json.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

constexpr int frequency_digits = 6;
constexpr double half_filter_width = 4.5e3;
// A second path or origin is named from this share on.
constexpr double notable_share = 0.25;

// The reading with the least margin.
struct WorstLine {
  double frequency = 0;
  std::optional<std::size_t> harmonic;  // none for a telegram's sidebands
  std::optional<Tuning> tuning;         // with a receiver
  std::string band;
  double level = 0;
  double limit = 0;
};

WorstLine worst_harmonic(const FieldMeter& meter, const Limits& limits, const std::vector<double>& levels) {
  WorstLine line;
  for (std::size_t k = 1; k < levels.size(); ++k) {
    const Channel& channel = meter.channels()[k];
    const double margin = channel.limit - levels[k];
    if (!std::isfinite(margin) || (line.harmonic && margin >= line.limit - line.level)) continue;
    line = {channel.frequency, k, std::nullopt, limits.find(channel.frequency)->name, levels[k], channel.limit};
  }
  return line;
}

WorstLine worst_reading(const Stage& judged, const EmissionStage& emission, const Point& point, bool is_keyed) {
  const Scan scan = stored_bands(judged, point);
  const Limits limits = emission.limits(point);
  const Governing governing = governing_reading(scan, limits);
  const Band& band = limits.bands[governing.band];
  const Tuning tuning{emission.receiver()->filter(), scan.band_frequencies[governing.band][governing.detector],
                      governing.detector};
  WorstLine line{.frequency = tuning.frequency,
                 .tuning = tuning,
                 .band = band.name,
                 .level = scan.band_levels[governing.band][governing.detector],
                 .limit = limits_of(band)[governing.detector]};
  const double fundamental = emission.fundamental().at(point);
  const double nearest = std::round(line.frequency / fundamental);
  if (!is_keyed) {
    line.harmonic = received_harmonic(tuning, fundamental, judged.stored().read("field", point));
  } else if (std::abs(line.frequency - nearest * fundamental) <= half_filter_width) {
    line.harmonic = static_cast<std::size_t>(nearest);
  }
  return line;
}

LoadPart load_part_of(const LinkStage& link, const Point& point, const LinkSignals& carrier) {
  DrivenLink driven{.mutual = link.mutual(point).value, .carrier = carrier};
  if (link.has_netlist()) {
    NetlistLink circuit = link.netlist_link(point).value;
    driven.parts = std::move(circuit.parts);
    driven.driver = std::move(circuit.driver);
    driven.load = std::move(circuit.load);
  } else {
    driven.parts = link.circuit(point).value.parts;
  }
  return std::bind_front(&LineOrigin::of_load, std::make_shared<LineOrigin>(std::move(driven)));
}

struct Part {
  std::string_view name;
  double share;
};

// The largest first.
std::vector<Part> as_shares(std::vector<Part> parts) {
  double sum = 0;
  for (const Part& part : parts) sum += part.share;
  for (Part& part : parts) part.share = sum > 0 ? part.share / sum : 0;
  std::ranges::stable_sort(parts, std::greater(), &Part::share);
  return parts;
}

struct Shares {
  explicit Shares(const LineCause& cause)
      : origins(as_shares({{"driver", cause.driver}, {"load", cause.load}, {"measured", cause.measured}})) {
    for (const Path& path : all_paths) paths.push_back({path.name, cause.paths.*path.value});
    paths = as_shares(std::move(paths));
  }

  std::vector<Part> origins;
  std::vector<Part> paths;
};

std::string as_json(const std::vector<Part>& parts) {
  json::Members members;
  for (const Part& part : parts) members.emplace_back(part.name, fmt::format("{:.4f}", part.share));
  return json::object(members);
}

std::string as_json(const WorstLine& line, const Shares& shares) {
  return json::object({{"frequency", json::number(line.frequency)},
                       {"harmonic", line.harmonic ? std::to_string(*line.harmonic) : "null"},
                       {"band", json::string(line.band)},
                       {"detector", line.tuning ? json::string(detector_names[line.tuning->detector]) : "null"},
                       {"level", json::number(line.level)},
                       {"limit", json::number(line.limit)},
                       {"path", json::string(shares.paths.front().name)},
                       {"paths", as_json(shares.paths)},
                       {"origin", json::string(shares.origins.front().name)},
                       {"origins", as_json(shares.origins)}});
}

std::string harmonic_words(std::size_t harmonic) {
  return harmonic == 1 ? "the carrier" : fmt::format("harmonic {}", harmonic);
}

std::string describe_line(const WorstLine& line) {
  const std::string frequency = format_quantity(line.frequency, "Hz", frequency_digits);
  const std::string levels = fmt::format("{:.1f} dBuV/m against a limit of {:.1f}", line.level, line.limit);
  if (line.tuning)
    return fmt::format("Governed by {} on {} at {}: {}.", line.band, detector_words[line.tuning->detector], frequency,
                       levels);
  return fmt::format("Governed by {} at {}, in {}: {}.", harmonic_words(line.harmonic.value_or(1)), frequency,
                     line.band, levels);
}

const Path& path_named(std::string_view name) { return *std::ranges::find(all_paths, name, &Path::name); }

std::string describe_path(const EmissionStage& emission, const Part& part) {
  const Path& path = path_named(part.name);
  std::string source = "the harness";
  if (path.from_coil && emission.link() != nullptr) {
    const CoilStage& coil =
        path.name.starts_with("primary") ? emission.link()->primary() : emission.link()->secondary();
    source = "coil " + coil.stage().study_name();
  }
  const char* field = path.is_capacitive ? "electric field" : path.from_coil ? "magnetic field" : "current";
  return fmt::format("the {} of {} ({}, {:.0f} %)", field, source, path.name, 100 * part.share);
}

std::string describe_paths(const EmissionStage& emission, const std::vector<Part>& paths) {
  std::string text = "The main path is " + describe_path(emission, paths[0]) + ".";
  if (paths[1].share >= notable_share) text += " Next is " + describe_path(emission, paths[1]) + ".";
  return text;
}

std::string describe_origin(const WorstLine& line, const std::vector<Part>& origins) {
  const auto words = [](const Part& origin) {
    return origin.name == "measured" ? std::string("harness's given common mode") : std::string(origin.name);
  };
  const bool is_sideband = !line.harmonic;
  std::string what = is_sideband ? "these sidebands of the telegram" : "this line";
  if (line.tuning && line.harmonic) what = "this line, " + harmonic_words(*line.harmonic);
  std::string text = fmt::format("The {} makes {}", words(origins[0]), what);
  if (origins[1].share >= notable_share)
    text += fmt::format(", with {:.0f} % from the {}", 100 * origins[1].share, words(origins[1]));
  if (origins[0].name == "measured") return text + ". A common-mode choke would lower it.";
  if (origins[0].name == "load") return text + ". Less voltage across it, or a gentler limiter, would lower it.";
  if (is_sideband) return text + ". Slower edges or less depth would lower them.";
  return text + (line.harmonic == 1U ? ". Less drive would lower it." : ". A filter or slower edges would lower it.");
}

void note_rod_current(const EmissionStage& emission, const Part& main_path, Verdict& verdict) {
  const Path& path = path_named(main_path.name);
  if (!path.from_coil || path.is_capacitive || !emission.chamber().assumes_uniform_rod()) return;
  verdict.notes.push_back(
      fmt::format("The rod's current is taken as uniform, which overstates a magnetic path by about 5 dB. "
                  "`{}.rod.current: tapered` gives a real rod's.",
                  emission.chamber().stage().study_name()));
}

}  // namespace

void explain(const Stage& judged, const EmissionStage& emission, const PathValues& couplings, Verdict& verdict) {
  if (!std::isfinite(verdict.tally.least_margin)) return;
  const Point& point = verdict.worst;
  const LinkStage* link = emission.link();
  std::vector<LinkSignals> harmonics(emission.harmonics() + 1);
  LoadPart load_part;
  if (link != nullptr) {
    const Task one_point{.axes = judged.axes()};
    const LinkRows rows = link->signals(Block(judged, one_point, judged.axes().flat(point), 1, {}));
    for (std::size_t k = 0; k < harmonics.size(); ++k) harmonics[k] = rows.at(0, k);
    load_part = load_part_of(*link, point, harmonics[1]);
  }
  const FieldMeter meter = emission.meter(point);
  std::optional<Telegram> telegram;
  if (emission.receiver() != nullptr) telegram = telegram_at(*emission.receiver(), point, &judged == &emission.stage());
  const WorstLine line = emission.receiver() != nullptr
                             ? worst_reading(judged, emission, point, telegram.has_value())
                             : worst_harmonic(meter, emission.limits(point), judged.stored().read("field", point));
  const std::size_t harmonic = line.harmonic.value_or(1);
  const Shares shares(telegram && line.tuning
                          ? keyed_cause(meter, couplings, *line.tuning, telegram->keying, telegram->lines, load_part)
                          : harmonic_cause(meter, couplings, harmonic, harmonics[harmonic], load_part));
  verdict.why = {describe_line(line)};
  if (!(shares.paths.front().share > 0)) return;  // a telegram that has an answer on its map, and none by itself
  verdict.why.push_back(describe_paths(emission, shares.paths));
  verdict.why.push_back(describe_origin(line, shares.origins));
  verdict.cause = as_json(line, shares);
  note_rod_current(emission, shares.paths.front(), verdict);
}

}  // namespace spurcast
