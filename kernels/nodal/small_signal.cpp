#include "kernels/nodal/small_signal.hpp"

#include <algorithm>

#include "kernels/numerics/dense.hpp"

namespace spurcast::nodal {
namespace {

constexpr double least_conductance = 1e-12;  // from each node to ground, so that none floats
constexpr double least_resistance = 1e-9;    // in each branch, so that no loop of sources is undetermined

bool has_own_current(const Part& part) {
  return part.kind == PartKind::resistor || part.kind == PartKind::inductor || part.kind == PartKind::voltage_source ||
         part.kind == PartKind::voltage_gain || part.kind == PartKind::transresistance;
}

// Modified nodal analysis (Ho, Ruehli and Brennan 1975). Unknown 0 is ground, and is left out. The complex equations
// are held as real ones of twice the size.
class Equations {
 public:
  explicit Equations(int unknowns) : size_(unknowns - 1), matrix_(2 * size_, 2 * size_) {}

  // To the equations `rows`, a multiple of the unknowns `columns`: each pair is plus less minus.
  void add(Pair rows, Pair columns, Complex value) {
    add(rows.plus, columns.plus, value);
    add(rows.plus, columns.minus, -value);
    add(rows.minus, columns.plus, -value);
    add(rows.minus, columns.minus, value);
  }

  PinResponse respond(Pair pins) const {
    std::vector<double> values(2 * size_);
    if (pins.plus > 0) values[pins.plus - 1] += 1;
    if (pins.minus > 0) values[pins.minus - 1] -= 1;
    Lu factors;
    factors.factor(matrix_);
    factors.solve(values);
    const auto at = [&](int node) {
      return node > 0 ? Complex(values[node - 1], values[size_ + node - 1]) : Complex();
    };
    return {at(pins.plus) - at(pins.minus), (at(pins.plus) + at(pins.minus)) / 2.0};
  }

 private:
  void add(int row, int column, Complex value) {
    if (row == 0 || column == 0) return;
    matrix_(row - 1, column - 1) += value.real();
    matrix_(size_ + row - 1, size_ + column - 1) += value.real();
    matrix_(row - 1, size_ + column - 1) -= value.imag();
    matrix_(size_ + row - 1, column - 1) += value.imag();
  }

  std::size_t size_;
  Matrix matrix_;
};

// Of the parts that have a model; 0 for any other.
Complex resting_admittance(const Part& part, Complex s) {
  if (const auto* junction = std::get_if<Junction>(&part.model)) return s * junction->capacitance;
  if (const auto* diode = std::get_if<IdealDiode>(&part.model)) return diode->off_conductance;
  if (const auto* contact = std::get_if<Switch>(&part.model))
    return (contact->on_conductance + contact->off_conductance) / 2;
  if (const auto* load = std::get_if<LoadRef>(&part.model)) return (*load)->conductance + s * (*load)->capacitance;
  return 0;
}

}  // namespace

PinResponse small_signal_response(const Subcircuit& circuit, double frequency) {
  const Complex s(0, 2 * pi * frequency);
  const std::vector<Part>& parts = circuit.parts;
  std::vector<Pair> currents(parts.size());
  int unknowns = circuit.nodes;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    if (has_own_current(parts[k])) currents[k].plus = unknowns++;
  }
  Equations equations(unknowns);
  for (int node = 1; node < circuit.nodes; ++node) equations.add({node, 0}, {node, 0}, least_conductance);
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const Part& part = parts[k];
    // These three do nothing for a part without a current of its own.
    const Pair own = currents[k];
    equations.add(part.pins, own, 1);
    equations.add(own, part.pins, 1);
    equations.add(own, own, -least_resistance);
    switch (part.kind) {
      case PartKind::resistor: equations.add(own, own, -part.value); break;
      case PartKind::inductor: equations.add(own, own, -s * part.value); break;
      case PartKind::capacitor: equations.add(part.pins, part.pins, s * part.value); break;
      case PartKind::voltage_gain: equations.add(own, part.control, -part.value); break;
      case PartKind::transconductance: equations.add(part.pins, part.control, part.value); break;
      case PartKind::current_gain: equations.add(part.pins, currents[part.first], part.value); break;
      case PartKind::transresistance: equations.add(own, currents[part.first], -part.value); break;
      case PartKind::coupling: {
        const double mutual = part.value * std::sqrt(parts[part.first].value * parts[part.second].value);
        equations.add(currents[part.first], currents[part.second], -s * mutual);
        equations.add(currents[part.second], currents[part.first], -s * mutual);
        break;
      }
      default: equations.add(part.pins, part.pins, resting_admittance(part, s));
    }
  }
  return equations.respond(circuit.pins);
}

bool is_linear(const Subcircuit& circuit) {
  return std::ranges::none_of(circuit.parts, [](const Part& part) {
    if (const auto* load = std::get_if<LoadRef>(&part.model)) return !(*load)->is_linear;
    return part.kind == PartKind::diode || part.kind == PartKind::controlled_switch;
  });
}

}  // namespace spurcast::nodal
