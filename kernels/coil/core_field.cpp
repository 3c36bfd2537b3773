#include "kernels/coil/core_field.hpp"

#include <algorithm>
#include <cmath>

namespace spurcast {
namespace {

// The limits in this file are empirical. docs/validation/coils.md says how well they hold.
constexpr double most_side_panels = 900;

// From a turn's centre to the core.
double clearance(const Core& core, const Circle& turn) {
  const double radial = std::max(0.0, turn.radius - core.radius);
  const double axial = std::abs(turn.axial) - core.length / 2;
  return axial > 0 ? std::hypot(radial, axial) : radial;
}

// Whether each turn's image in the core must be resolved. Many turns of a thin wire act on it nearly as a sheet.
bool needs_images(const std::vector<Circle>& turns) {
  constexpr std::size_t few_turns = 200;
  constexpr std::size_t affordable_turns = 2000;
  constexpr double copper_skin_depth = 66e-6;  // at 1 MHz
  if (turns.size() <= few_turns) return true;
  return turns.size() <= affordable_turns && std::ranges::max(turns, {}, &Circle::size).size > copper_skin_depth;
}

// Panels resolve the core's radius and the nearest turn's image. Widths come in steps, so that the samples of a winding
// share one factored system.
double side_panel_width(const Core& core, const std::vector<Circle>& turns) {
  constexpr double widest = 0.1;  // of the radius
  constexpr double step = 0.75;
  constexpr double most_panels_for_images = 400;
  const double share_of_clearance = needs_images(turns) ? 0.15 : 1.5;
  double nearest = HUGE_VAL;
  for (const Circle& turn : turns) nearest = std::min(nearest, clearance(core, turn));
  const double wanted = std::max(nearest * share_of_clearance, core.length / most_panels_for_images);
  double width = widest * core.radius;
  while (width > wanted) width *= step;
  return std::max(width, core.length / most_side_panels);
}

// Only turns that lie close to the core feel more of their image than a dipole.
int image_order(const Core& core, const Circle& turn, bool images) {
  constexpr double first_layers = 3.5;  // in wire radii
  constexpr double near_layers = 12;
  if (clearance(core, turn) <= first_layers * turn.size) return images ? 7 : 3;
  return images && clearance(core, turn) <= near_layers * turn.size ? 3 : 1;
}

std::vector<ImageDetail> image_details(const Core& core, const std::vector<Circle>& turns) {
  constexpr double thick_turn = 0.02;  // its size over its radius
  const bool images = needs_images(turns);
  std::vector<ImageDetail> details;
  for (const Circle& turn : turns) {
    const int order = image_order(core, turn, images);
    details.push_back({order, images && order > 1 && turn.size > thick_turn * turn.radius});
  }
  return details;
}

// By the mean of pi r^2 along it.
double moment_of(const Panel& panel, double current) {
  const double a = panel.start.real();
  const double b = panel.end.real();
  return current * pi * (a * a + a * b + b * b) / 3;
}

}  // namespace

CoreField::CoreField(const Core& core, double permeability, const std::vector<Circle>& circles, CoreCache& cache)
    : system_(cache.system(core, permeability, side_panel_width(core, circles))),
      coupling_(system_->panels, circles, image_details(core, circles)) {}

std::size_t CoreField::bytes_for(const Core& core, const std::vector<Circle>& circles) {
  const std::vector<Panel> panels = make_panels(core, side_panel_width(core, circles));
  return panels.size() * panels.size() * sizeof(double) +
         CoreCoupling::bytes_for(panels, circles, image_details(core, circles));
}

std::vector<double> CoreField::bound_currents(std::span<const double> sources, std::size_t stride) const {
  std::vector<double> currents(system_->panels.size());
  coupling_.add_fields(sources, stride, currents);
  system_->factors.solve(currents);
  return currents;
}

void CoreField::add_potentials(std::span<const double> currents, std::span<double> potentials,
                               std::size_t stride) const {
  coupling_.add_potentials(currents, potentials, stride);
}

// 1 / (permeability - 1) stands only on the system's diagonal.
std::vector<double> CoreField::derivative(std::span<const double> currents) const {
  std::vector<double> slope(currents.begin(), currents.end());
  system_->factors.solve(slope);
  for (double& value : slope) value = -value;
  return slope;
}

double CoreField::dipole_moment(std::span<const double> currents) const {
  double moment = 0;
  for (std::size_t p = 0; p < currents.size(); ++p) moment += moment_of(system_->panels[p], currents[p]);
  return moment;
}

// The side's current density is the magnetisation; its mean over a diameter's length smooths out the turns' images.
double CoreField::peak_flux_density(std::span<const double> currents) const {
  constexpr std::size_t panels_a_step = 4;
  const std::vector<Panel>& panels = system_->panels;
  const Core& core = system_->core;
  const double reach = std::min(core.radius, core.length / 4);
  double peak = 0;
  for (std::size_t centre = 0; centre < panels.size(); centre += panels_a_step) {
    if (std::abs(panels[centre].middle().imag()) > core.length / 2 - reach) continue;
    double current = 0;
    double length = 0;
    for (std::size_t p = 0; p < panels.size(); ++p) {
      if (!panels[p].on_side() || std::abs((panels[p].middle() - panels[centre].middle()).imag()) > reach) continue;
      current += currents[p];
      length += panels[p].length();
    }
    peak = std::max(peak, std::abs(current) / length);
  }
  return mu0 * peak * system_->permeability / std::max(system_->permeability - 1, least_susceptibility);
}

// Neighbours on one face are joined, up to a width that leaves few enough.
std::vector<Ring> CoreField::rings(std::span<const double> currents) const {
  constexpr double widening = 1.1;
  const std::vector<Panel>& panels = system_->panels;
  for (double widest = (system_->core.length + 2 * system_->core.radius) / most_core_rings;; widest *= widening) {
    std::vector<Ring> joined;
    for (std::size_t begin = 0; begin < panels.size();) {
      const auto joins = [&](std::size_t p) {
        return p == begin || (panels[p].on_side() == panels[begin].on_side() &&
                              Panel{panels[begin].start, panels[p].end}.length() <= widest);
      };
      double moment = 0;
      std::size_t end = begin;
      for (; end < panels.size() && joins(end); ++end) moment += moment_of(panels[end], currents[end]);
      const Panel whole{panels[begin].start, panels[end - 1].end};
      Ring ring{whole.middle().real(), whole.middle().imag(), whole.on_side() ? 0 : whole.length(),
                whole.on_side() ? whole.length() : 0};
      ring.turns = moment / (pi * (ring.radius * ring.radius + ring.height * ring.height / 12));
      joined.push_back(ring);
      begin = end;
    }
    if (joined.size() <= most_core_rings) return joined;
  }
}

bool CoreField::resolved() const {
  constexpr double widest_panel = 0.25;  // of the radius
  return system_->width < widest_panel * system_->core.radius;
}

}  // namespace spurcast
