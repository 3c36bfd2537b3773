// What a verdict says of the carrier and the receiver, and the scan and envelopes that are stored for the report.
#include <fmt/format.h>

#include <algorithm>

#include "jobs/receiver/receiver.hpp"
#include "pipeline/json.hpp"
#include "pipeline/study/units.hpp"

namespace spurcast {
namespace {

std::vector<Readings> stored_rows(const Stage& stage, std::string_view result, const Point& point) {
  const std::vector<double> values = stage.stored().read(result, point);
  std::vector<Readings> rows(values.size() / detector_count);
  for (std::size_t i = 0; i < values.size(); ++i) rows[i / detector_count][i % detector_count] = values[i];
  return rows;
}

// A level that is not finite is null.
template <class Items, class Value>
std::string json_numbers(const Items& items, Value value) {
  std::vector<std::string> numbers;
  numbers.reserve(items.size());
  for (const auto& item : items) {
    const double number = std::invoke(value, item);
    numbers.push_back(std::isfinite(number) ? fmt::format("{:.9g}", number) : "null");
  }
  return json::array(numbers);
}

std::string scan_as_json(const std::vector<double>& frequencies, const Scan& scan) {
  json::Members members = {{"frequency", json_numbers(frequencies, std::identity())}};
  for (std::size_t d = 0; d < detector_count; ++d) {
    const auto rounded = [d](const Readings& levels) { return std::round(1000 * levels[d]) / 1000; };
    members.emplace_back(detector_names[d], json_numbers(scan.listed, rounded));
  }
  return json::object(members);
}

// A long telegram keeps only every few cycles.
std::string envelopes_as_json(const TelegramEnvelopes& envelopes, double carrier) {
  constexpr std::size_t most_values = 8192;
  const std::size_t stride = (envelopes.primary_voltage.size() + most_values - 1) / most_values;
  const auto thinned = [&](const std::vector<double>& amplitudes) {
    std::vector<std::string> kept;
    for (std::size_t i = 0; i < amplitudes.size(); i += stride) kept.push_back(fmt::format("{:.5g}", amplitudes[i]));
    return json::array(kept);
  };
  return json::object({{"step", json::number(static_cast<double>(stride) / carrier)},
                       {"primary_voltage", thinned(envelopes.primary_voltage)},
                       {"secondary_voltage", thinned(envelopes.secondary_voltage)}});
}

// The whole scan, with the harmonics and the bands' ends, so that it shows every band's highest reading.
std::vector<double> plotted_frequencies(const ReceiverDescription& description) {
  std::vector<double> frequencies = whole_scan(description);
  for (const std::vector<double>& band : plan_scan(description, false).bands)
    frequencies.insert(frequencies.end(), band.begin(), band.end());
  for (int k = 1; k <= description.harmonics; ++k) {
    const double harmonic = k * description.fundamental;
    if (harmonic >= band_b_start && harmonic <= band_b_stop) frequencies.push_back(harmonic);
  }
  std::ranges::sort(frequencies);
  frequencies.erase(std::unique(frequencies.begin(), frequencies.end()), frequencies.end());
  return frequencies;
}

// It solves the point once more, by itself.
NamedTexts plots_at(const PlannedReceiver& planned, const Point& point, std::string& method) {
  const EmissionStage& emission = planned.emission();
  const std::vector<double> frequencies = plotted_frequencies(planned.description(point, {}));
  const Outcome<std::unique_ptr<Receiver>> receiver = planned.held_at(point, frequencies);
  if (!receiver.ok()) return {};
  const Task one_point{emission.stage().axes()};
  const Block block(emission.stage(), one_point, one_point.axes.flat(point), 1, {});
  const LinkRows signals = emission.link() != nullptr ? emission.link()->signals(block) : LinkRows();
  const LinkState link = planned.link_state(point, signals, 0);
  const Outcome<Scan> scan = receiver.value->read(link, emission.couplings(block).at(0));
  if (!scan.ok()) return {};
  NamedTexts texts = {{"scan", scan_as_json(frequencies, scan.value)}};
  if (const KeyedLink* keyed = receiver.value->keyed()) {
    texts["envelopes"] = envelopes_as_json(receiver.value->envelopes(), keyed->keying().carrier);
    method = receiver.value->method(link.mutual);
  }
  return texts;
}

// A leak that only the wider filter has cannot turn a failure into a pass, unless that filter is the one in use.
void note_leak(const EmissionStage& emission, Verdict& verdict, std::vector<std::string>& warnings) {
  const double carrier = emission.fundamental().at(verdict.worst);
  const Limits limits = emission.limits(verdict.worst);
  const std::optional<CarrierLeak> leak =
      carrier_leak(carrier, emission.stage().stored().read("field", verdict.worst)[1], limits);
  if (!leak || !(std::max(leak->transformers, leak->gaussian) > leak->limit)) return;
  const bool passes_any_filter = leak->gaussian > leak->limit;
  const bool uses_wider = emission.receiver() != nullptr && emission.receiver()->filter() == IfFilter::transformers;
  if (verdict.finding == Finding::fail && !passes_any_filter && !uses_wider) return;
  const std::string figures = fmt::format(
      "the {} carrier's leak through the receiver's filter into {} could decide the verdict: while it is on, it reads "
      "{:.1f} dBuV/m through `gaussian` and {:.1f} through `transformers`, against {}'s {:.0f}. That depends on the "
      "laboratory's receiver: ask for its filter, and set `receiver.filter`",
      format_quantity(carrier, "Hz"), format_quantity(leak->frequency, "Hz"), leak->gaussian, leak->transformers,
      limits.bands[leak->band].name, leak->limit);
  if (passes_any_filter) {
    warnings.push_back(figures);
  } else {
    verdict.notes.push_back("T" + figures.substr(1) + ".");
  }
}

bool has_measured_source(const EmissionStage& emission, const Point& point) {
  return std::ranges::any_of(channels_of(emission.description(point)), [](const Channel& channel) {
    return channel.harness_voltage > 0 || channel.harness_current > 0;
  });
}

}  // namespace

Scan stored_bands(const Stage& stage, const Point& point) {
  return {{}, stored_rows(stage, "band_reading", point), stored_rows(stage, "band_frequency", point)};
}

std::optional<Telegram> telegram_at(const PlannedReceiver& planned, const Point& point, bool is_plotted) {
  const Outcome<std::unique_ptr<Receiver>> receiver =
      planned.held_at(point, is_plotted ? plotted_frequencies(planned.description(point, {})) : std::vector<double>());
  if (!receiver.ok() || receiver.value->keyed() == nullptr) return std::nullopt;
  return Telegram{receiver.value->keyed()->keying(),
                  receiver.value->lines(planned.emission().link()->mutual(point).value).value};
}

NamedTexts conclude_reception(const EmissionStage& emission, Verdict& verdict, std::vector<std::string>& warnings) {
  const LinkStage* link = emission.link();
  if (link != nullptr && !link->is_keyed())
    verdict.notes.emplace_back("This assumes a steady carrier; `modulation` adds a telegram's sidebands.");
  note_leak(emission, verdict, warnings);
  const PlannedReceiver* planned = emission.receiver();
  if (planned == nullptr) return {};

  std::string method;
  NamedTexts texts = plots_at(*planned, verdict.worst, method);
  verdict.basis.push_back(
      fmt::format("The receiver is CISPR 16-1-1's for band B, with the {} filter; its figures are second-hand.",
                  planned->filter() == IfFilter::gaussian ? "gaussian" : "transformers"));
  if (method.empty()) return texts;
  verdict.basis.push_back(fmt::format("It watches a whole period at each frequency. The telegram is solved by {}{}.",
                                      method, emission.stage().axes().empty() ? "" : " at the worst point"));
  if (has_measured_source(emission, verdict.worst))
    verdict.basis.emplace_back(
        "The measured common mode is taken as the steady carrier's, and is keyed like the source.");
  return texts;
}

void list_bands(const EmissionStage& emission, const Point& point, Summary& summary) {
  const Scan scan = stored_bands(emission.stage(), point);
  const Limits limits = emission.limits(point);
  const auto is_received = [](const Readings& levels) { return std::isfinite(levels[peak_detector]); };
  if (std::ranges::none_of(scan.band_levels, is_received)) return;
  summary.line(fmt::format("{:8}  {:10}  frequency  reading dBuV/m  limit  margin dB", "band", "detector"));
  for (std::size_t band = 0; band < limits.bands.size(); ++band) {
    const Readings allowed = limits_of(limits.bands[band]);
    for (std::size_t d = 0; d < detector_count; ++d) {
      const double level = scan.band_levels[band][d];
      if (!std::isfinite(level)) continue;
      const double frequency = scan.band_frequencies[band][d];
      summary.line(fmt::format(
          "{:8}  {:10}  {:>9}  {:>14.1f}  {}", limits.bands[band].name, detector_words[d],
          format_quantity(frequency, "Hz"), level,
          std::isnan(allowed[d]) ? "no limit" : fmt::format("{:5.1f}  {:>9.1f}", allowed[d], allowed[d] - level)));
    }
  }
}

}  // namespace spurcast
