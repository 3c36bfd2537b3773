#include "kernels/bodies/pattern_sum.hpp"

namespace spurcast {

PatternWeights::PatternWeights(std::array<FieldPatterns, 2> patterns, std::array<const WoundWire*, 2> wires)
    : patterns_(std::move(patterns)) {
  for (const std::size_t side : {0, 1}) {
    if (wires[side] != nullptr) wires_[side] = *wires[side];
  }
}

const PatternWeights::Values& PatternWeights::at(double frequency) {
  constexpr std::size_t most_known = 50000;
  if (const auto found = known_.find(frequency); found != known_.end()) return found->second;
  if (known_.size() == most_known) known_.clear();
  Values values{patterns_[0].weights(frequency), {}};
  for (const Complex weight : patterns_[1].weights(frequency)) values.patterns.push_back(weight);
  for (const std::size_t side : {0, 1}) {
    if (wires_[side]) values.wires[side] = mu0 * wire_polarisability(*wires_[side], frequency);
  }
  return known_.emplace(frequency, std::move(values)).first->second;
}

PatternSum::PatternSum(std::shared_ptr<PatternWeights> weights) : weights_(std::move(weights)) {
  constexpr std::size_t usual_terms = 16;
  terms_.reserve(usual_terms);
}

void PatternSum::add_mutual(std::size_t primary, std::size_t secondary, double henries) {
  terms_.push_back({primary, weights_->primary_size() + secondary, &TwoPort::transfer, henries, {}});
}

// The matrices are symmetric, so a pair of one coil's patterns counts twice.
void PatternSum::add(const Interplay& interplay) {
  const std::size_t split = weights_->primary_size();
  for (std::size_t v = 0; v < interplay.inductance.columns(); ++v) {
    for (std::size_t u = 0; u <= v; ++u) {
      Complex TwoPort::*part = &TwoPort::transfer;
      if (v < split) part = &TwoPort::primary;
      if (u >= split) part = &TwoPort::secondary;
      const double count = u == v || part == &TwoPort::transfer ? 1 : 2;
      Term term{u, v, part, count * interplay.inductance(u, v), {}};
      for (const std::size_t side : {0, 1}) {
        if (interplay.wire_field[side].rows() > 0) term.wire_field[side] = count * interplay.wire_field[side](u, v);
      }
      if (term.inductance != 0 || term.wire_field[0] != 0 || term.wire_field[1] != 0) terms_.push_back(term);
    }
  }
}

TwoPort PatternSum::operator()(double frequency) const {
  const PatternWeights::Values& weights = weights_->at(frequency);
  TwoPort sum{};
  for (const Term& term : terms_) {
    sum.*term.part += weights.patterns[term.first] * weights.patterns[term.second] *
                      (term.inductance + weights.wires[0] * term.wire_field[0] + weights.wires[1] * term.wire_field[1]);
  }
  return sum;
}

}  // namespace spurcast
