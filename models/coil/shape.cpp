#include "models/coil/shape.hpp"

#include <fmt/format.h>

#include <cmath>

#include "kernels/coil/analytic.hpp"
#include "models/coil/mounting.hpp"

namespace spurcast {
namespace {

// For a conductor that comes this close to the axis, and this close to the core's middle along it.
std::string why_core_collides(const Core& core, double inner_radius, double nearest_axial) {
  constexpr double rounding = 1e-5;
  if (inner_radius >= core.radius * (1 - rounding) || nearest_axial >= core.length / 2) return {};
  return fmt::format("the core does not fit: its diameter is {:.5g} mm, and the winding leaves {:.5g} mm",
                     2e3 * core.radius, 2e3 * inner_radius);
}

std::string why_core_collides(const CoilDescription& coil) {
  const Core& core = coil.core->shape;
  // From the core's centre to a winding of this length.
  const auto nearest = [&](double length) { return std::max(0.0, std::abs(core.axial) - length / 2); };
  if (coil.winding) return why_core_collides(core, coil.winding->bobbin_diameter / 2, nearest(coil.winding->length));
  if (coil.section)
    return why_core_collides(core, coil.section->radius - coil.section->height / 2, nearest(coil.section->length));
  for (const Turn& turn : coil.spiral ? wind_spiral(*coil.spiral) : coil.turns) {
    std::string reason = why_core_collides(core, turn.radius - turn.wire_radius - turn.insulation,
                                           std::abs(turn.axial - core.axial) - turn.wire_radius);
    if (!reason.empty()) return reason;
  }
  return {};
}

}  // namespace

std::string why_impossible(const CoilDescription& coil) {
  if (coil.winding) {
    if (std::string reason = why_unfit(*coil.winding); !reason.empty()) return reason;
  }
  if (coil.section && coil.section->height > 2 * coil.section->radius)
    return "the section reaches past the axis: its height is more than twice its mean radius";
  if (std::string reason = why_parts_unfit(coil); !reason.empty()) return reason;
  if (!coil.core) return {};
  if (std::string reason = why_core_collides(coil); !reason.empty()) return reason;
  // Turns always have some length: the wire's own.
  const double winding_length = coil.section ? coil.section->length : HUGE_VAL;
  if (coil.method == CoilMethod::analytic && !has_ferrite_factor(coil.core->shape, winding_length)) {
    return "the analytic ferrite factor needs a rod longer than it is wide, in a winding of some length; use 'method: "
           "field'";
  }
  return {};
}

Outcome<CoilSources> coil_shape(const CoilDescription& coil) {
  if (std::string reason = why_impossible(coil); !reason.empty()) return impossible(std::move(reason));
  CoilSources shape;
  shape.section = coil.section;
  if (coil.core) shape.core = coil.core->shape;
  // Drawing changes a disorder's stream, so the winding gets a copy.
  shape.turns = coil.winding ? wind(*coil.winding, Disorder(coil.disorder)) : coil.turns;
  if (coil.spiral) shape.turns = wind_spiral(*coil.spiral);
  for (const BodyDescription& body : coil.bodies) shape.bodies.push_back(body.shape);
  if (std::string reason = why_bodies_collide(coil, shape); !reason.empty()) return impossible(std::move(reason));
  return shape;
}

}  // namespace spurcast
