#include "kernels/receiver/scanner.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

// A frequency is passed over where the sum of its parts' readings is not 0.25 dB above its band's highest so far.
constexpr double band_slack = 1.03;
// Where the other parts cannot move it by 0.05 dB, the strongest part's reading stands for the sum's.
constexpr double dominance = 1.006;

double decibels(double reading) {
  constexpr double silence = 100 * least_envelope;
  return reading > silence ? 20 * std::log10(reading) : reading >= 0 ? -HUGE_VAL : NAN;
}

SPURCAST_VECTORISED void sum_envelope(const FloatLanes* __restrict signals, std::span<const double> weights,
                                      std::span<const char> has_phase, std::span<FloatLanes> envelope) {
  for (FloatLanes& sample : envelope) {
    FloatLanes real{};
    FloatLanes imaginary{};
    FloatLanes added{};
    for (std::size_t part = 0; part < weights.size(); ++part) {
      const auto weight = static_cast<float>(weights[part]);
      if (has_phase[part] != 0) {
#pragma GCC unroll 1
        for (std::size_t l = 0; l < lane_count; ++l) {
          real[l] += weight * signals[0][l];
          imaginary[l] += weight * signals[1][l];
        }
      } else {
#pragma GCC unroll 1
        for (std::size_t l = 0; l < lane_count; ++l)
          added[l] += std::abs(weight) * std::sqrt(signals[0][l] * signals[0][l] + signals[1][l] * signals[1][l]);
      }
      signals += 2;
    }
#pragma GCC unroll 1
    for (std::size_t l = 0; l < lane_count; ++l)
      sample[l] = std::sqrt(real[l] * real[l] + imaginary[l] * imaginary[l]) + added[l] + least_envelope;
  }
}

// Every detector reads a sum no higher than the sum of its readings of the parts.
struct Bounds {
  LaneReadings sum{};
  LaneReadings strongest{};
};

SPURCAST_VECTORISED Bounds bounds_of(std::span<const LaneReadings> own, std::span<const double> weights) {
  Bounds bounds;
  for (std::size_t part = 0; part < own.size(); ++part) {
    const auto weight = static_cast<float>(std::abs(weights[part]));
    for (std::size_t d = 0; d < detector_count; ++d) {
#pragma GCC unroll 1
      for (std::size_t l = 0; l < lane_count; ++l) {
        const float reading = weight * own[part][d][l];
        bounds.sum[d][l] += reading;
        bounds.strongest[d][l] = reading > bounds.strongest[d][l] ? reading : bounds.strongest[d][l];
      }
    }
  }
  return bounds;
}

// For each of a band's frequencies, its best place in any part's ranking on any detector.
std::vector<std::size_t> ranks_of(const std::vector<std::size_t>& members,
                                  const std::vector<std::vector<Readings>>& own) {
  std::vector<std::size_t> ranks(members.size(), members.size());
  std::vector<std::size_t> order(members.size());
  for (const std::vector<Readings>& part : own) {
    for (std::size_t d = 0; d < detector_count; ++d) {
      std::iota(order.begin(), order.end(), 0);
      std::ranges::stable_sort(order, {}, [&](std::size_t i) { return -part[members[i]][d]; });
      for (std::size_t place = 0; place < order.size(); ++place)
        ranks[order[place]] = std::min(ranks[order[place]], place);
    }
  }
  return ranks;
}

}  // namespace

Scanner::Scanner(const ScanPlan& plan, const Repetition& repetition, SignalParts parts,
                 std::function<SignalParts()> remake)
    : filter_(plan.filter),
      repetition_(repetition),
      parts_(std::move(parts)),
      remake_(std::move(remake)),
      listed_(plan.listed.size()),
      bands_(plan.bands.size()) {
  for (const SignalPart& part : parts_) has_phase_.push_back(static_cast<char>(part.has_phase));
  std::vector<double> distinct = plan.listed;
  for (const std::vector<double>& band : plan.bands) distinct.insert(distinct.end(), band.begin(), band.end());
  std::ranges::sort(distinct);
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  const auto place_of = [&](double frequency) -> std::size_t {
    return std::ranges::lower_bound(distinct, frequency) - distinct.begin();
  };
  const std::vector<std::vector<Readings>> own = read_parts(distinct);

  std::vector<std::pair<std::size_t, Entry>> ranked;
  for (std::size_t i = 0; i < listed_; ++i) ranked.push_back({0, {plan.listed[i], no_band, i}});
  for (std::size_t band = 0; band < bands_; ++band) {
    std::vector<std::size_t> members(plan.bands[band].size());
    std::ranges::transform(plan.bands[band], members.begin(), place_of);
    const std::vector<std::size_t> ranks = ranks_of(members, own);
    for (std::size_t i = 0; i < members.size(); ++i)
      ranked.push_back({ranks[i], {plan.bands[band][i], static_cast<int>(band), 0}});
  }
  std::ranges::stable_sort(ranked, {}, &std::pair<std::size_t, Entry>::first);

  for (std::size_t i = 0; i < ranked.size(); ++i) {
    if (i % lane_count == 0) groups_.push_back({.own = std::vector<LaneReadings>(own.size())});
    const Entry& entry = groups_.back().entries.emplace_back(ranked[i].second);
    const std::size_t place = place_of(entry.frequency);
    for (std::size_t part = 0; part < own.size(); ++part) {
      for (std::size_t d = 0; d < detector_count; ++d)
        groups_.back().own[part][d][i % lane_count] = static_cast<float>(own[part][place][d]);
    }
  }
}

// By part and frequency.
std::vector<std::vector<Readings>> Scanner::read_parts(std::span<const double> frequencies) {
  Tuner tuner(filter_, repetition_);
  FloatLanes silent{};
  silent.fill(least_envelope);
  std::vector envelopes(parts_.size(), std::vector<FloatLanes>(tuner.samples(), silent));
  std::vector<std::vector<Readings>> readings(parts_.size());
  for (std::size_t first = 0; first < frequencies.size(); first += lane_count) {
    const std::size_t used = std::min(lane_count, frequencies.size() - first);
    for (std::size_t l = 0; l < used; ++l) {
      tuner.tune(frequencies[first + l]);
      for (std::size_t part = 0; part < parts_.size(); ++part) {
        const std::vector<Complex>& signal = tuner.pass(parts_[part].lines);
        for (std::size_t i = 0; i < signal.size(); ++i) {
          const double power = signal[i].real() * signal[i].real() + signal[i].imag() * signal[i].imag();
          envelopes[part][i][l] = std::sqrt(static_cast<float>(power)) + least_envelope;
        }
      }
    }
    for (std::size_t part = 0; part < parts_.size(); ++part) {
      const LaneReadings read = detect(envelopes[part], repetition_);
      for (std::size_t l = 0; l < used; ++l) readings[part].push_back({read[0][l], read[1][l], read[2][l]});
    }
  }
  return readings;
}

void Scanner::make_signals(Group& group) {
  if (parts_.empty()) parts_ = remake_();
  Tuner tuner(filter_, repetition_);
  group.signals.resize(2 * parts_.size() * tuner.samples());
  for (std::size_t l = 0; l < group.entries.size(); ++l) {
    tuner.tune(group.entries[l].frequency);
    for (std::size_t part = 0; part < parts_.size(); ++part) {
      const std::vector<Complex>& signal = tuner.pass(parts_[part].lines);
      for (std::size_t i = 0; i < signal.size(); ++i) {
        const std::size_t at = 2 * (i * parts_.size() + part);
        group.signals[at][l] = static_cast<float>(signal[i].real());
        group.signals[at + 1][l] = static_cast<float>(signal[i].imag());
      }
    }
  }
}

LaneReadings Scanner::read_group(Group& group, std::span<const double> weights) {
  if (group.signals.empty()) make_signals(group);
  thread_local std::vector<FloatLanes> envelope;  // shared by a map's many scanners, so that it stays in the cache
  envelope.resize(group.signals.size() / (2 * weights.size()));
  sum_envelope(group.signals.data(), weights, has_phase_, envelope);
  return detect(envelope, repetition_);
}

void Scanner::read(std::span<const double> weights, Scan& scan) {
  constexpr double unread = -1;
  scan.listed.resize(listed_);
  scan.band_levels.assign(bands_, {unread, unread, unread});
  scan.band_frequencies.assign(bands_, {NAN, NAN, NAN});
  for (Group& group : groups_) {
    const Bounds bounds = bounds_of(group.own, weights);
    const auto is_open = [&](std::size_t l, std::size_t d) {
      const int band = group.entries[l].band;
      const bool counts = band == no_band || bounds.sum[d][l] > band_slack * scan.band_levels[band][d];
      return counts && bounds.sum[d][l] > dominance * bounds.strongest[d][l] + 10 * least_envelope;
    };
    bool is_any_open = false;
    for (std::size_t l = 0; l < group.entries.size(); ++l)
      is_any_open = is_any_open || is_open(l, 0) || is_open(l, 1) || is_open(l, 2);
    const LaneReadings read = is_any_open ? read_group(group, weights) : bounds.strongest;

    for (std::size_t l = 0; l < group.entries.size(); ++l) {
      const Entry& entry = group.entries[l];
      for (std::size_t d = 0; d < detector_count; ++d) {
        // Of a frequency that was passed over, the strongest part alone is no reading.
        const bool is_read = is_any_open || bounds.sum[d][l] <= dominance * read[d][l] + 10 * least_envelope;
        if (entry.band == no_band) {
          scan.listed[entry.index][d] = decibels(read[d][l]);
        } else if (is_read && read[d][l] > scan.band_levels[entry.band][d]) {
          scan.band_levels[entry.band][d] = read[d][l];
          scan.band_frequencies[entry.band][d] = entry.frequency;
        }
      }
    }
  }
  for (Readings& band : scan.band_levels) std::ranges::transform(band, band.begin(), decibels);
}

std::size_t Scanner::bytes() const {
  std::size_t sum = 0;
  for (const SignalPart& part : parts_) sum += std::span(part.lines).size_bytes();
  for (const Group& group : groups_) sum += std::span(group.signals).size_bytes();
  return sum;
}

void Scanner::release_signals() {
  for (Group& group : groups_) std::vector<FloatLanes>().swap(group.signals);
}

}  // namespace spurcast
