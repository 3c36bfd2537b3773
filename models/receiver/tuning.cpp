#include "models/receiver/tuning.hpp"

#include <algorithm>

namespace spurcast {
namespace {

constexpr double scan_step = 5e3;     // the widest that CISPR 25 allows below 30 MHz
constexpr double plotted_gaps = 2e6;  // up to where the frequencies between the bands are read too

// As in a verdict's coverage: all of a band counts as covered unless the first harmonic left out could lie in it.
double covered_end(const ReceiverDescription& receiver, double end) {
  const double highest = receiver.harmonics * receiver.fundamental;
  return end < highest + receiver.fundamental ? end : highest;
}

void add_steps(double from, double to, std::vector<double>& frequencies) {
  for (int step = 0; from + step * scan_step <= to; ++step) frequencies.push_back(from + step * scan_step);
}

void put_in_order(std::vector<double>& frequencies) {
  std::ranges::sort(frequencies);
  frequencies.erase(std::unique(frequencies.begin(), frequencies.end()), frequencies.end());
}

double leak_through(IfFilter filter, double offset) {
  return 20 * std::log10(std::abs(filter_response(filter, offset)));
}

}  // namespace

ScanPlan plan_scan(const ReceiverDescription& receiver, bool is_keyed) {
  ScanPlan plan{receiver.filter, receiver.listed, {}};
  for (const Band& band : receiver.limits.bands) {
    std::vector<double>& frequencies = plan.bands.emplace_back();
    const double end = covered_end(receiver, band.to);
    if (end < band.from) continue;
    frequencies = {band.from, end};
    if (is_keyed) add_steps(band.from, end, frequencies);
    for (int k = 1; k <= receiver.harmonics; ++k) {
      const double harmonic = k * receiver.fundamental;
      if (harmonic > band.from && harmonic < end) frequencies.push_back(harmonic);
    }
    put_in_order(frequencies);
  }
  return plan;
}

double highest_frequency(const ScanPlan& plan) {
  double highest = 0;
  for (const double frequency : plan.listed) highest = std::max(highest, frequency);
  for (const std::vector<double>& band : plan.bands) {
    if (!band.empty()) highest = std::max(highest, band.back());
  }
  return highest;
}

std::vector<double> whole_scan(const ReceiverDescription& receiver) {
  std::vector<double> frequencies;
  double last = receiver.harmonics * receiver.fundamental;
  for (const Band& band : receiver.limits.bands) {
    const double end = covered_end(receiver, band.to);
    add_steps(band.from, end, frequencies);
    if (end >= band.from) last = std::max(last, end);
  }
  std::vector<double> between;
  add_steps(band_b_start, std::min(last, plotted_gaps), between);
  std::ranges::copy_if(between, std::back_inserter(frequencies),
                       [&](double frequency) { return receiver.limits.find(frequency) == nullptr; });
  put_in_order(frequencies);
  return frequencies;
}

Readings limits_of(const Band& band) { return {band.peak, band.quasi_peak, band.average}; }

Governing governing_reading(const Scan& scan, const Limits& limits) {
  Governing least;
  for (std::size_t band = 0; band < scan.band_levels.size(); ++band) {
    const Readings allowed = limits_of(limits.bands[band]);
    for (const Detector detector : {peak_detector, quasi_peak_detector, average_detector}) {
      const double margin = allowed[detector] - scan.band_levels[band][detector];
      if (margin < least.margin || std::isnan(least.margin)) least = {band, detector, margin};
    }
  }
  return least;
}

std::optional<CarrierLeak> carrier_leak(double carrier, double level, const Limits& limits) {
  std::optional<CarrierLeak> worst;
  for (std::size_t index = 0; index < limits.bands.size(); ++index) {
    const Band& band = limits.bands[index];
    const double edge = std::clamp(carrier, band.from, band.to);
    if (edge == carrier || edge < band_b_start || edge > band_b_stop) continue;
    const CarrierLeak leak{index, edge, level + leak_through(IfFilter::gaussian, edge - carrier),
                           level + leak_through(IfFilter::transformers, edge - carrier), band.lowest()};
    if (!worst || leak.limit - leak.transformers < worst->limit - worst->transformers) worst = leak;
  }
  return worst;
}

}  // namespace spurcast
