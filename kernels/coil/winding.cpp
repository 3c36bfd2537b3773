#include "kernels/coil/winding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/numerics/constants.hpp"

namespace spurcast {
namespace {

constexpr double slack = 1e-12;  // metres, for rounding

// From the first turn's centre to the furthest one's.
double nominal_reach(const Winding& winding) {
  return winding.pitch * (winding.turns > winding.turns_per_layer ? winding.turns_per_layer - 0.5 : winding.turns - 1);
}

// Normal, with the limits at three standard deviations, and never beyond them. By Box and Muller's method.
double draw(const WireRange& range, const Disorder& disorder) {
  while (disorder.wire_tolerances) {
    const double size = std::sqrt(-2 * std::log(disorder.uniform()));
    const double value = range.typical + size * std::cos(2 * pi * disorder.uniform()) * (range.most - range.least) / 6;
    if (value >= range.least && value <= range.most) return value;
  }
  return range.typical;
}

// The radii at which a turn, lowered at each of these ascending axial positions, comes to rest.
template <std::size_t count>
std::array<double, count> rest_radii(std::span<const Turn> below, double floor, double size,
                                     const std::array<double, count>& axials) {
  std::array<double, count> radii{};
  radii.fill(floor + size);
  double lowest = floor + size;
  // The latest turns lie highest, and rule out most of the others.
  for (std::size_t i = below.size(); i-- > 0;) {
    const Turn& turn = below[i];
    const double reach = size + turn.outer_radius();
    if (turn.radius + reach < lowest) continue;
    if (turn.axial + reach < axials.front() || turn.axial - reach > axials.back()) continue;
    for (std::size_t k = 0; k < count; ++k) {
      const double aside = std::abs(axials[k] - turn.axial);
      const double on_it = turn.radius + std::sqrt(std::abs(reach * reach - aside * aside));
      radii[k] = std::max(radii[k], on_it * static_cast<double>(aside < reach - slack));
    }
    lowest = std::ranges::min(radii);
  }
  return radii;
}

double rest_radius(std::span<const Turn> below, double floor, double size, double axial) {
  return rest_radii<1>(below, floor, size, {axial})[0];
}

// The lowest place in [from, to], by ever finer scans.
double groove(std::span<const Turn> below, double floor, double size, double from, double to) {
  constexpr int steps_a_side = 4;
  constexpr std::array<double, 8> steps = {-4, -3, -2, -1, 1, 2, 3, 4};
  constexpr double finest = 1e-3;  // of the turn's size
  double best = (from + to) / 2;
  double lowest = rest_radius(below, floor, size, best);
  for (double step = (to - from) / (2 * steps_a_side); step > finest * size; step /= steps_a_side) {
    std::array<double, steps.size()> axials{};
    for (std::size_t k = 0; k < steps.size(); ++k) axials[k] = std::clamp(best + steps[k] * step, from, to);
    const auto radii = rest_radii(below, floor, size, axials);
    for (std::size_t k = 0; k < steps.size(); ++k) {
      if (radii[k] < lowest) {
        lowest = radii[k];
        best = axials[k];
      }
    }
  }
  return best;
}

// Towards `goal` at its own radius, until it meets another turn: in a groove it moves only as far as it is lifted.
double slide(std::span<const Turn> others, const Turn& turn, double goal) {
  for (const Turn& other : others) {
    const double clear =
        std::pow(turn.outer_radius() + other.outer_radius(), 2) - std::pow(turn.radius - other.radius, 2);
    if (clear <= 0) continue;
    goal = other.axial > turn.axial ? std::min(goal, std::max(turn.axial, other.axial - std::sqrt(clear)))
                                    : std::max(goal, std::min(turn.axial, other.axial + std::sqrt(clear)));
  }
  return goal;
}

}  // namespace

std::string why_unfit(const Winding& winding) {
  const double diameter = 2 * (winding.wire.radius.typical + winding.wire.insulation.typical);
  if (winding.turns > 1 && winding.pitch < diameter - slack) {
    return fmt::format(
        "the winding does not fit: its pitch of {:.5g} mm is less than the wire's diameter of {:.5g} mm with enamel",
        winding.pitch * 1e3, diameter * 1e3);
  }
  if (nominal_reach(winding) + diameter > winding.length + slack) {
    const char* advice =
        winding.turns > winding.turns_per_layer
            ? "; each layer lies half a pitch along, and other layouts, such as a flat spiral, need a turns_file"
            : "";
    return fmt::format("the winding does not fit: it needs a length of {:.5g} mm, and has {:.5g} mm{}",
                       (nominal_reach(winding) + diameter) * 1e3, winding.length * 1e3, advice);
  }
  return {};
}

std::vector<Turn> wind(const Winding& winding, const Disorder& disorder) {
  const auto uniform = [&] { return disorder.uniform ? disorder.uniform() : 0.5; };
  const double floor = winding.bobbin_diameter / 2;
  // A turn seeks a groove only as far as disorder can have moved one, so that no disorder gives the nominal winding.
  const double unrest = std::max(disorder.axial, disorder.first_layer_axial) + disorder.radial +
                        (disorder.wire_tolerances ? winding.wire.insulation.most - winding.wire.insulation.least : 0);
  const double seek = std::min(winding.pitch / 2, 2 * unrest);
  std::vector<Turn> turns;
  std::vector<Turn> near;
  double direction = 1;
  int layer = 0;
  int in_layer = 0;
  while (std::ssize(turns) < winding.turns) {
    Turn turn;
    turn.wire_radius = draw(winding.wire.radius, disorder);
    turn.insulation = draw(winding.wire.insulation, disorder);
    const double size = turn.outer_radius();
    const double wall = std::max(0.0, winding.length / 2 - size);

    // `along` runs in the layer's direction.
    double least = in_layer > 0 ? direction * turns.back().axial + turns.back().outer_radius() + size : -wall;
    double along = in_layer > 0 ? direction * turns.back().axial + winding.pitch : -nominal_reach(winding) / 2;
    if (in_layer == winding.turns_per_layer || least > wall + slack) {
      // The next layer begins half a pitch back.
      ++layer;
      in_layer = 0;
      direction = -direction;
      least = -wall;
      along = direction * turns.back().axial - winding.pitch / 2;
    }
    const auto confine = [&](double value) { return std::min(std::max(value, least), wall); };
    along = confine(along);
    const double play = layer == 0 ? disorder.first_layer_axial : disorder.axial;
    near.clear();
    std::ranges::copy_if(turns, std::back_inserter(near), [&](const Turn& other) {
      return std::abs(direction * other.axial - along) < seek + play + size + other.outer_radius();
    });
    if (layer > 0 && seek > 0) {
      const double a = direction * confine(along - seek);
      const double b = direction * confine(along + seek);
      along = direction * groove(near, floor, size, std::min(a, b), std::max(a, b));
    }
    turn.axial = direction * along;
    turn.radius = rest_radius(near, floor, size, turn.axial) + disorder.radial * uniform();
    turn.axial = slide(near, turn, direction * confine(along + play * (2 * uniform() - 1)));
    turns.push_back(turn);
    ++in_layer;
  }
  return turns;
}

std::optional<std::pair<std::size_t, std::size_t>> find_overlap(std::span<const Turn> turns) {
  constexpr double rounding = 1e-3;  // of the enamel
  for (std::size_t j = 1; j < turns.size(); ++j) {
    for (std::size_t i = 0; i < j; ++i) {
      const double reach = turns[i].outer_radius() + turns[j].outer_radius() -
                           rounding * std::min(turns[i].insulation, turns[j].insulation) - slack;
      if (std::norm(Complex(turns[i].radius - turns[j].radius, turns[i].axial - turns[j].axial)) < reach * reach)
        return {{i, j}};
    }
  }
  return {};
}

Ring outline(std::span<const Turn> turns) {
  double inner = HUGE_VAL;
  double outermost = -HUGE_VAL;
  double bottom = HUGE_VAL;
  double top = -HUGE_VAL;
  for (const Turn& turn : turns) {
    inner = std::min(inner, turn.radius - turn.outer_radius());
    outermost = std::max(outermost, turn.radius + turn.outer_radius());
    bottom = std::min(bottom, turn.axial - turn.outer_radius());
    top = std::max(top, turn.axial + turn.outer_radius());
  }
  return {(inner + outermost) / 2, (bottom + top) / 2, outermost - inner, top - bottom,
          static_cast<double>(turns.size())};
}

}  // namespace spurcast
