// How the two coils must be turned, about the primary's centre, for the highest emission: equation (124) of Oleszek
// (2021). Angles are in degrees. See "The worst orientation" in docs/methods/chamber.md.
#pragma once

#include <array>
#include <optional>

#include "models/emission/emission.hpp"

namespace spurcast {

struct OrientationSearch {
  bool about_all_axes = false;          // else about the vertical
  std::optional<std::size_t> harmonic;  // whose level is sought, in place of the least margin
};

// One pose of a link in a chamber, with its coils free to turn together.
struct Turntable {
  const Chamber& chamber;
  const Radiator& primary;
  const Radiator& secondary;
  const FieldMeter& meter;
  Vector3 position;
  Orientation orientation;  // as the chamber has it; the coils touch nothing there
  Pose pose;                // the secondary's, in the primary's frame
  LinkSpectrum spectrum;
  // With a receiver: its least margin under some couplings, which then counts in place of the harmonics'.
  std::function<double(const PathValues&)> receiver_margin;
};

// NaN where a coil touches something.
PathValues couplings_at(const Turntable& turntable, const Orientation& orientation);

struct WorstOrientation {
  Orientation orientation;  // each angle between -180 and 180
  Emission emission;        // of the steady carrier
  PathValues couplings;
};

// Orientations in which a coil touches something are passed over.
Outcome<WorstOrientation> find_worst_orientation(const Turntable& turntable, const OrientationSearch& search);

inline constexpr int directivity_steps = 72;
inline constexpr double directivity_step = 360.0 / directivity_steps;

// A coupling's magnitude against the rotation.
struct Directivity {
  std::array<double, directivity_steps> pattern;  // over its greatest; NaN where a coil touches something
  double peak_rotation;
};

// For each of coil_paths.
std::array<Directivity, coil_paths.size()> directivities(const Turntable& turntable);

}  // namespace spurcast
