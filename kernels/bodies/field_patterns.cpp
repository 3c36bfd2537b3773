#include "kernels/bodies/field_patterns.hpp"

#include <algorithm>

#include "kernels/coupling/collision.hpp"
#include "kernels/coupling/ring_field.hpp"

namespace spurcast {
namespace {

constexpr double tolerance = 5e-4;        // rms over the probes, of the coil's own field there
constexpr double probe_clearance = 0.12;  // of the winding's radius

// Loops all round the coil's parts, where another coil might stand.
std::vector<Complex> probe_places(const Body& body) {
  constexpr int steps = 6;
  const double clearance = probe_clearance * (body.parts[0].radius + body.parts[0].height / 2);
  std::vector<Complex> places;
  for (const Ring& part : body.parts) {
    for (int i = 0; i <= steps; ++i) {
      for (int j = 0; j <= steps; j += i % steps == 0 ? 1 : steps) {
        const double r = part.radius + (part.height + 2 * clearance) * (1.0 * i / steps - 0.5);
        const Complex place(std::max(r, clearance / 2),
                            part.axial + (part.length + 2 * clearance) * (1.0 * j / steps - 0.5));
        const auto is_clear = [&](const Ring& other) { return signed_distance(other, place) > clearance / 2; };
        if (std::ranges::all_of(body.parts, is_clear)) places.push_back(place);
      }
    }
  }
  return places;
}

// The flux that one ampere in each ring gives a probe, up to a common factor.
std::vector<double> probe_fluxes(Complex probe, std::span<const Ring> rings) {
  std::vector<double> radii(padded(rings.size()), rings[0].radius);
  std::vector<double> axials(radii.size(), rings[0].axial);
  std::ranges::transform(rings, radii.begin(), &Ring::radius);
  std::ranges::transform(rings, axials.begin(), &Ring::axial);
  std::vector<double> fluxes(radii.size());
  filament_potential({{probe.real()}, {probe.imag()}, {1}}, radii.size(), radii.data(), axials.data(), fluxes.data());
  fluxes.resize(rings.size());
  for (std::size_t i = 0; i < fluxes.size(); ++i) fluxes[i] *= radii[i] * radii[i];
  return fluxes;
}

double flux_of(Complex probe, std::span<const Ring> rings) {
  const std::vector<double> fluxes = probe_fluxes(probe, rings);
  double sum = 0;
  for (std::size_t i = 0; i < rings.size(); ++i) sum += fluxes[i] * rings[i].turns;
  return sum;
}

// Each mode's flux through each probe, over the coil's own. Behind a shield that is the bare winding's.
Matrix probe_modes(const CoilSources& sources, const InducedCurrents& induced) {
  const std::vector<Complex> places = probe_places(Body(sources));
  const std::vector<Ring> all = sources.rings();
  const std::span<const Ring> bare = std::span(all).subspan(sources.core_rings.size());
  Matrix seen(places.size(), induced.modes.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    const double scale = std::max(flux_of(places[i], all), flux_of(places[i], bare)) * std::sqrt(places.size());
    const std::vector<double> fluxes = probe_fluxes(places[i], induced.at_rest);
    for (std::size_t k = 0; k < induced.modes.size(); ++k) seen(i, k) = dot(fluxes, induced.modes[k]) / scale;
  }
  return seen;
}

// A sum of modes, and what the probes see of it.
struct Snapshot {
  std::vector<double> modes;
  std::vector<double> seen;

  double size() const { return std::sqrt(dot(seen, seen)); }
};

}  // namespace

// Gram and Schmidt's method over the band, always with the frequency that is missed most.
FieldPatterns::FieldPatterns(const CoilSources& sources, const MountedCoil* coil) : rings_{sources.rings()} {
  if (coil == nullptr || coil->induced.at_rest.empty()) return;
  const InducedCurrents& induced = coil->induced;
  time_constants_ = induced.time_constants;
  const Matrix seen = probe_modes(sources, induced);
  constexpr int lowest_octave = -14;
  constexpr int close_octaves = 4;  // above these, a tenth of the accuracy will do
  constexpr int highest_octave = 8;
  std::vector<Snapshot> snapshots;
  for (int octave = lowest_octave; octave <= highest_octave; ++octave) {
    const std::vector<Complex> all = strengths(std::ldexp(reference_frequency, octave));
    for (const Complex part : {Complex(1, 0), Complex(0, -1)}) {
      std::vector<double> modes;
      modes.reserve(all.size());
      for (const Complex strength : all) modes.push_back((octave > close_octaves ? 0.1 : 1) * (part * strength).real());
      snapshots.push_back({modes, times(seen, modes)});
    }
  }
  while (rings_.size() < most_patterns) {
    const Snapshot worst = std::ranges::max(snapshots, {}, &Snapshot::size);
    const double share = worst.size();
    if (!(share > tolerance)) break;
    for (Snapshot& snapshot : snapshots) {
      const double overlap = dot(worst.seen, snapshot.seen) / (share * share);
      add_scaled(-overlap, worst.modes, snapshot.modes);
      add_scaled(-overlap, worst.seen, snapshot.seen);
    }
    add_scaled(1 / (share * share), transposed_times(seen, worst.seen), gains_.emplace_back(time_constants_.size()));
    shares_.push_back(share);
    std::vector<double> currents(induced.at_rest.size());
    for (std::size_t k = 0; k < induced.modes.size(); ++k) add_scaled(worst.modes[k], induced.modes[k], currents);
    std::vector<Ring>& rings = rings_.emplace_back(induced.at_rest);
    for (std::size_t i = 0; i < rings.size(); ++i) rings[i].turns = currents[i];
  }
}

// Less what the first pattern holds of them.
std::vector<Complex> FieldPatterns::strengths(double frequency) const {
  std::vector<Complex> all;
  for (const double time_constant : time_constants_)
    all.push_back(mode_strength(time_constant, frequency) - mode_strength(time_constant, reference_frequency).real());
  return all;
}

std::vector<Complex> FieldPatterns::weights(double frequency) const {
  const std::vector<Complex> all = strengths(frequency);
  std::vector<Complex> found = {1};
  for (const std::vector<double>& gains : gains_) {
    Complex& sum = found.emplace_back();
    for (std::size_t k = 0; k < all.size(); ++k) sum += gains[k] * all[k];
  }
  return found;
}

}  // namespace spurcast
