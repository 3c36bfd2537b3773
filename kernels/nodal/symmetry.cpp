#include "kernels/nodal/symmetry.hpp"

#include <algorithm>

namespace spurcast::nodal {
namespace {

// A signal as the weights of all unknowns.
std::vector<double> weights_of(const Signal& signal, std::size_t unknowns) {
  std::vector<double> weights(unknowns);
  weights[signal.unknowns.plus] += signal.plus_weight;
  weights[signal.unknowns.minus] += signal.minus_weight;
  weights[0] = 0;
  return weights;
}

std::vector<double> later_weights(const Signal& signal, const Twins& twins) {
  const std::vector<int>& plus = twins.unknowns[signal.unknowns.plus];
  const std::vector<int>& minus = twins.unknowns[signal.unknowns.minus];
  std::vector<double> weights(plus.size());
  for (std::size_t i = 0; i < weights.size(); ++i)
    weights[i] = signal.plus_weight * plus[i] + signal.minus_weight * minus[i];
  return weights;
}

bool are_opposite(const std::vector<double>& a, const std::vector<double>& b) {
  return std::ranges::equal(a, b, {}, std::negate());
}

template <class Number>
void set_sum(const std::vector<Number>& weights, WeightedSum& sum) {
  sum.clear();
  for (int i = 0; i < std::ssize(weights); ++i) {
    if (weights[i] != 0) sum.push_back({i, static_cast<double>(weights[i])});
  }
}

// A remainder keeps the symmetry where its signal and its rows both change sign, so that it has odd harmonics alone.
bool reverses_remainders(const Equations& equations, const Twins& twins) {
  const auto reverses = [&](const Signal& signal) {
    return are_opposite(later_weights(signal, twins), weights_of(signal, equations.unknowns));
  };
  return std::ranges::all_of(equations.remainders, [&](const Remainder& remainder) {
    return reverses(equations.signals[remainder.signal]) &&
           reverses({equations.corrections[remainder.correction].rows});
  });
}

}  // namespace

void Symmetry::mirror(const Memory& memory, Memory& image) const {
  image = memory;
  for (std::size_t i = 0; i < states.size(); ++i) image.charges[i] = states[i].sign * memory.charges[states[i].index];
  for (std::size_t i = 0; i < switches.size(); ++i) image.closed[i] = memory.closed[switches[i].index];
  for (std::size_t i = 0; i < diodes.size(); ++i)
    image.junction_voltages[i] = memory.junction_voltages[diodes[i].index];
  for (std::size_t i = 0; i < unknowns.size(); ++i) {
    image.unknowns[i] = 0;
    for (const auto& [unknown, weight] : unknowns[i]) image.unknowns[i] += weight * memory.unknowns[unknown];
  }
}

// Half a period turns harmonic k by (-1)^k.
void Symmetry::unfold(Phasors& phasors) const {
  const Phasors half = phasors;
  phasors.values.resize(signals.size() * half.lines);
  for (std::size_t i = 0; i < signals.size(); ++i) {
    const std::span<const Complex> twin = half.of(signals[i].index);
    for (std::size_t k = 0; k < half.lines; ++k)
      phasors.values[i * half.lines + k] += (k % 2 == 0 ? 1.0 : -1.0) * signals[i].sign * twin[k];
  }
}

void SymmetryFinder::pair_parts(const Equations& equations, const Twins& twins) {
  symmetry_.unknowns.resize(twins.unknowns.size());
  for (std::size_t i = 0; i < twins.unknowns.size(); ++i) set_sum(twins.unknowns[i], symmetry_.unknowns[i]);
  symmetry_.states.resize(equations.states.size());
  symmetry_.diodes.resize(equations.diodes.size());
  symmetry_.switches.resize(equations.switches.size());
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    const Term& term = terms_[i];
    const Twin twin = {terms_[twins.terms[i].index].index, twins.terms[i].sign};
    if (term.kind == TermKind::state) symmetry_.states[term.index] = twin;
    if (term.kind == TermKind::abrupt_switch) symmetry_.switches[term.index] = twin;
    if (term.kind != TermKind::diode) continue;
    symmetry_.diodes[term.index] = twin;
    if (const int state = equations.diodes[term.index].state; state != no_state)
      symmetry_.states[state] = {equations.diodes[twin.index].state, 1};
  }
}

void SymmetryFinder::pair_signals(const Equations& equations, const Twins& twins) {
  std::vector<std::vector<double>> present;
  present.reserve(equations.signals.size());
  for (const Signal& signal : equations.signals) present.push_back(weights_of(signal, equations.unknowns));
  symmetry_.signals.clear();
  symmetry_.added_signals.clear();
  for (const Signal& signal : equations.signals) {
    const std::vector<double> later = later_weights(signal, twins);
    const auto is_twin = [&](const std::vector<double>& other) { return other == later || are_opposite(other, later); };
    const auto twin = std::ranges::find_if(present, is_twin);
    if (twin != present.end()) {
      symmetry_.signals.push_back({static_cast<int>(twin - present.begin()), *twin == later ? 1 : -1});
      continue;
    }
    symmetry_.signals.push_back({static_cast<int>(present.size() + symmetry_.added_signals.size()), 1});
    set_sum(later, symmetry_.added_signals.emplace_back());
  }
}

bool SymmetryFinder::find(const Equations& equations) {
  if (!equations.devices.empty() || !equations.trapped_charges.empty()) return false;
  std::vector<Term> terms = terms_of(equations);
  if (terms.empty()) return false;
  if (terms != terms_ || equations.unknowns != unknowns_) {
    terms_ = std::move(terms);
    unknowns_ = equations.unknowns;
    twins_ = find_twins(terms_, unknowns_);
  }
  if (!twins_) return false;
  const Twins& twins = *twins_;
  if (!reverses_remainders(equations, twins)) return false;
  pair_parts(equations, twins);
  pair_signals(equations, twins);
  return true;
}

}  // namespace spurcast::nodal
