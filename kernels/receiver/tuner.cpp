#include "kernels/receiver/tuner.hpp"

#include <algorithm>

#include "kernels/numerics/vectorised.hpp"

namespace spurcast {
namespace {

constexpr double half_bandwidth = 4.5e3;

struct FilterNeeds {
  double reach;        // either side, beyond which it passes nothing that counts
  double sample_rate;  // with which the envelope's peak holds 0.1 dB
};
// The first is 217 dB down at its reach and the second 170 dB. A carrier leaks through the second, and beats with what
// is in tune.
constexpr FilterNeeds gaussian_needs{.reach = 27e3, .sample_rate = 80e3};
constexpr FilterNeeds transformers_needs{.reach = 600e3, .sample_rate = 256e3};

FilterNeeds needs_of(IfFilter filter) { return filter == IfFilter::gaussian ? gaussian_needs : transformers_needs; }

// A filter without phase answers before the signal begins: six deviations of its impulse response.
constexpr double gaussian_lead = 0.25e-3;

// 1 / (1 + j sqrt(2) x - x^2)^2, whose denominator has the magnitude 1 + x^4.
inline Complex through_transformers(double x) {
  const double inverse = 1 / (1 + x * x * x * x);
  const Complex one((1 - x * x) * inverse, -std::numbers::sqrt2 * x * inverse);
  return one * one;
}

SPURCAST_VECTORISED void fill_transformers(double first, double step, Complex* __restrict responses, int count) {
  for (int i = 0; i < count; ++i) responses[i] = through_transformers(first + step * i);
}

SPURCAST_VECTORISED void add_filtered(const std::complex<float>* __restrict lines, const Complex* __restrict responses,
                                      std::size_t count, Complex* __restrict sum) {
  constexpr double rms = std::numbers::sqrt2 / 2;
  for (std::size_t i = 0; i < count; ++i) sum[i] += rms * responses[i] * Complex(lines[i].real(), lines[i].imag());
}

}  // namespace

Complex filter_response(IfFilter filter, double offset) {
  const double x = offset / half_bandwidth;
  return filter == IfFilter::gaussian ? std::exp2(-x * x) : through_transformers(x);
}

Tuner::Tuner(IfFilter filter, const Repetition& repetition) : filter_(filter), window_(repetition.window) {
  const double granules = std::ceil(needs_of(filter).sample_rate * window_ / envelope_granule);
  samples_ = envelope_granule * smooth_length(static_cast<std::size_t>(granules));
  const double lead = repetition.pause > 0 ? std::min(gaussian_lead / window_, 0.5) : 0;
  delay_ = static_cast<std::size_t>(lead * static_cast<double>(samples_));
}

void Tuner::tune(double frequency) {
  const double reach = needs_of(filter_).reach;
  const double first = std::max(std::ceil((frequency - reach) * window_), 1.0);
  const double count = std::max(std::floor((frequency + reach) * window_) + 1 - first, 0.0);
  first_line_ = static_cast<std::size_t>(first);
  responses_.resize(static_cast<std::size_t>(count));
  const double offset = first / window_ - frequency;
  if (filter_ == IfFilter::transformers) {
    fill_transformers(offset / half_bandwidth, 1 / (window_ * half_bandwidth), responses_.data(),
                      static_cast<int>(count));
    return;
  }
  for (std::size_t i = 0; i < responses_.size(); ++i)
    responses_[i] = filter_response(filter_, offset + static_cast<double>(i) / window_);
}

// Lines that lie a multiple of the sample rate apart have the same samples, so folding them loses nothing.
const std::vector<Complex>& Tuner::pass(const Lines& lines) {
  signal_.assign(samples_, 0);
  const std::size_t count = std::min(responses_.size(), lines.size() - std::min(lines.size(), first_line_));
  for (std::size_t done = 0; done < count; done += samples_)
    add_filtered(&lines[first_line_ + done], &responses_[done], std::min(samples_, count - done), signal_.data());
  fourier_.inverse(signal_);
  std::rotate(signal_.begin(), signal_.end() - static_cast<std::ptrdiff_t>(delay_), signal_.end());
  return signal_;
}

}  // namespace spurcast
