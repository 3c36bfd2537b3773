#include "models/chamber/dipole_paths.hpp"

namespace spurcast {
namespace {

// A dipole feels the slope of the antenna's potential, where the coil as a whole feels the potential itself. Their
// ratio hardly depends on how the antenna's charge is spread, or on a test table, so an even charge over a plane gives
// it. Such a line of length s has the potential atanh(s / (r1 + r2)), at the distances r1 and r2 from its ends.
double relative_slope(Vector3 antenna_top, Vector3 point, Vector3 axis) {
  const double size = length(antenna_top);
  double potential = 0;
  double slope = 0;
  const auto add = [&](Vector3 tip, double sign) {
    const double to_foot = length(point);
    const double to_tip = length(point - tip);
    const double sum = to_foot + to_tip;
    potential += sign * std::atanh(size / sum);
    slope -= sign * size / (sum * sum - size * size) * (dot(point, axis) / to_foot + dot(point - tip, axis) / to_tip);
  };
  add(antenna_top, 1);
  add(mirrored(antenna_top), -1);
  return slope / potential;
}

// The coil's image raises its capacitance to the antenna, but not its dipole, so that gain is taken out again.
double dipole_share(Vector3 antenna_top, const Conductor& coil, const Pose& pose) {
  constexpr double most_image_share = 0.5;  // that of a sphere which touches the plane
  const Vector3 centre = pose.centre + coil.centre * pose.axis;
  // Given couplings leave the coils' place unchecked.
  if (!(centre.z > 0) || distance_to_segment(centre, {}, antenna_top) == 0) return 0;
  const double image_share = std::min(coil.free_capacitance / (8 * pi * epsilon0 * centre.z), most_image_share);
  return (1 - image_share) * relative_slope(antenna_top, centre, pose.axis);
}

}  // namespace

Conductor conductor_of(const CoilSources& coil) {
  const Ring winding = Body(coil).parts[0];
  return {winding.axial, outline_capacitance(winding)};
}

Conductor conductor_of(const Radiator& coil) { return {coil.body.parts[0].axial, coil.beads.capacitance()}; }

void DipolePaths::complete(const Pose& pose, PathValues& couplings) const {
  couplings.primary_dipole = couplings.primary_capacitance * dipole_share(antenna_top, primary, placement.place({}));
  couplings.secondary_dipole =
      couplings.secondary_capacitance * dipole_share(antenna_top, secondary, placement.place(pose));
}

}  // namespace spurcast
