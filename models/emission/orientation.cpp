#include "models/emission/orientation.hpp"

#include <algorithm>

#include "kernels/numerics/search.hpp"
#include "models/chamber/dipole_paths.hpp"

namespace spurcast {
namespace {

constexpr double no_margin = 1e6;  // finite, for the search's sake

// The couplings go as the sine of an angle or of its double, so these steps, in degrees, land on every lobe. The lobes
// on either side differ little, so the best few of a scan are all refined.
struct ScanPlan {
  int step;
  std::size_t refined;
};
constexpr ScanPlan about_vertical{.step = 10, .refined = 4};
constexpr ScanPlan about_all_axes{.step = 30, .refined = 8};

double level_of(const Turntable& turntable, const PathValues& couplings, std::size_t harmonic) {
  return field_level(turntable.meter.gains(harmonic).sum(couplings, turntable.spectrum[harmonic].signals).field);
}

// What each harmonic's level is held against; NaN where it does not count. With one harmonic, or with no limit on any
// that radiates, the level itself is what counts.
std::vector<double> references_of(const Turntable& turntable, const OrientationSearch& search) {
  const std::vector<Channel>& channels = turntable.meter.channels();
  std::vector<double> references(channels.size(), NAN);
  if (search.harmonic) {
    references[*search.harmonic] = 0;
    return references;
  }
  const PathValues couplings = couplings_at(turntable, turntable.orientation);
  bool is_limited = false;
  for (std::size_t harmonic = 1; harmonic < channels.size(); ++harmonic) {
    references[harmonic] = channels[harmonic].limit;
    is_limited = is_limited || std::isfinite(references[harmonic] - level_of(turntable, couplings, harmonic));
  }
  if (!is_limited) std::ranges::fill(references, 0);
  return references;
}

double least_margin(const Turntable& turntable, const std::vector<double>& references, const Orientation& orientation) {
  const PathValues couplings = couplings_at(turntable, orientation);
  double least = no_margin;
  for (std::size_t harmonic = 1; harmonic < references.size(); ++harmonic) {
    if (!std::isnan(references[harmonic]))
      least = std::fmin(least, references[harmonic] - level_of(turntable, couplings, harmonic));
  }
  return least;
}

// The chamber's own orientation, and a grid.
std::vector<Orientation> scanned_orientations(const Orientation& own, bool all_axes) {
  std::vector<Orientation> scan = {own};
  const int step = (all_axes ? about_all_axes : about_vertical).step;
  for (int rotation = 0; rotation < 360; rotation += step) {
    if (!all_axes) {
      scan.push_back({1.0 * rotation, own.elevation, own.roll});
      continue;
    }
    // Clear of the poles, where rotation and roll are one.
    for (int elevation = step / 2 - 90; elevation < 90; elevation += step) {
      for (int roll = 0; roll < 360; roll += step) scan.push_back({1.0 * rotation, 1.0 * elevation, 1.0 * roll});
    }
  }
  return scan;
}

template <class Margin>
Orientation refined(const Orientation& start, bool all_axes, double simplex_size, Margin margin) {
  const auto turned = [&](std::span<const double> free) {
    return all_axes ? Orientation{free[0], free[1], free[2]} : Orientation{free[0], start.elevation, start.roll};
  };
  std::vector<double> free = {start.rotation, start.elevation, start.roll};
  if (!all_axes) free.resize(1);
  return turned(minimise([&](std::span<const double> angles) { return margin(turned(angles)); }, free, simplex_size));
}

Directivity directivity_of(const std::array<PathValues, directivity_steps>& scan, const Path& path) {
  const auto size = [&](int step) {
    return std::abs(scan[(step + directivity_steps) % directivity_steps].*path.value);
  };
  // Of two lobes that differ by rounding alone, the first counts.
  int peak = 0;
  for (int step = 1; step < directivity_steps; ++step) {
    if (size(step) > size(peak) * (1 + 1e-9) || std::isnan(size(peak))) peak = step;
  }
  // To the vertex of the parabola through the three highest steps.
  const double shift = (size(peak - 1) - size(peak + 1)) / (2 * (size(peak - 1) - 2 * size(peak) + size(peak + 1)));
  Directivity found{.pattern = {}, .peak_rotation = directivity_step * (peak + (std::abs(shift) < 1 ? shift : 0))};
  for (int step = 0; step < directivity_steps; ++step) found.pattern[step] = size(step) / size(peak);
  return found;
}

}  // namespace

PathValues couplings_at(const Turntable& turntable, const Orientation& orientation) {
  const Placement placement(turntable.position, orientation);
  const PlacedCoils coils(turntable.chamber, turntable.primary, turntable.secondary, placement);
  Outcome<PathValues> couplings = coils.couplings(turntable.pose);
  if (!couplings.ok()) return {NAN, NAN, NAN, NAN, NAN, NAN};
  if (turntable.meter.gains(1).is_refined) {
    const DipolePaths dipoles{turntable.chamber.layout().antenna_top, placement, conductor_of(turntable.primary),
                              conductor_of(turntable.secondary)};
    dipoles.complete(turntable.pose, couplings.value);
  }
  return couplings.value;
}

Outcome<WorstOrientation> find_worst_orientation(const Turntable& turntable, const OrientationSearch& search) {
  const std::vector<double> references = references_of(turntable, search);
  const auto margin = [&](const Orientation& orientation) {
    if (!turntable.receiver_margin || search.harmonic) return least_margin(turntable, references, orientation);
    const PathValues couplings = couplings_at(turntable, orientation);
    return std::isnan(couplings.primary_mutual) ? no_margin
                                                : std::fmin(no_margin, turntable.receiver_margin(couplings));
  };
  std::vector<std::pair<double, Orientation>> scan;
  for (const Orientation& orientation : scanned_orientations(turntable.orientation, search.about_all_axes))
    scan.emplace_back(margin(orientation), orientation);
  std::ranges::sort(scan);

  const ScanPlan plan = search.about_all_axes ? about_all_axes : about_vertical;
  Orientation worst = turntable.orientation;
  double least = HUGE_VAL;
  for (const auto& start : std::span(scan).first(plan.refined)) {
    const Orientation candidate = refined(start.second, search.about_all_axes, plan.step / 3.0, margin);
    const double found = margin(candidate);
    if (found >= least) continue;
    least = found;
    worst = candidate;
  }

  const PathValues couplings = couplings_at(turntable, worst);
  Outcome<Emission> emission = solve_emission(turntable.meter, couplings, turntable.spectrum);
  const Orientation wrapped{std::remainder(worst.rotation, 360), std::remainder(worst.elevation, 360),
                            std::remainder(worst.roll, 360)};
  return {WorstOrientation{wrapped, std::move(emission.value), couplings}, emission.flags};
}

std::array<Directivity, coil_paths.size()> directivities(const Turntable& turntable) {
  std::array<PathValues, directivity_steps> scan;
  for (int step = 0; step < directivity_steps; ++step) {
    Orientation turned = turntable.orientation;
    turned.rotation = step * directivity_step;
    scan[step] = couplings_at(turntable, turned);
  }
  std::array<Directivity, coil_paths.size()> found{};
  std::ranges::transform(coil_paths, found.begin(), [&](const Path& path) { return directivity_of(scan, path); });
  return found;
}

}  // namespace spurcast
