#include "kernels/bodies/pattern_sum.hpp"

namespace spurcast {

PatternWeights::PatternWeights(std::array<FieldPatterns, 2> patterns, std::array<const WoundWire*, 2> wires)
    : patterns_(std::move(patterns)) {
  for (const std::size_t side : {0, 1}) {
    if (wires[side] != nullptr) wires_[side] = *wires[side];
  }
}

const PatternWeights::Values& PatternWeights::at(double frequency) {
  Values* found = latest_ == nullptr ? nullptr : latest_->next;
  if (found == nullptr || found->frequency != frequency) found = &find(frequency);
  if (latest_ != nullptr) latest_->next = found;
  latest_ = found;
  return *found;
}

PatternWeights::Values& PatternWeights::find(double frequency) {
  constexpr std::size_t most_known = 50000;
  if (const auto found = known_.find(frequency); found != known_.end()) return found->second;
  if (known_.size() == most_known) {
    known_.clear();
    latest_ = nullptr;
  }
  Values values{frequency, patterns_[0].weights(frequency), {1}};
  for (const Complex weight : patterns_[1].weights(frequency)) values.patterns.push_back(weight);
  for (const std::size_t side : {0, 1}) {
    if (wires_[side]) values.media[1 + side] = mu0 * wire_polarisability(*wires_[side], frequency);
  }
  return known_.emplace(frequency, std::move(values)).first->second;
}

PatternSum::PatternSum(std::shared_ptr<PatternWeights> weights) : weights_(std::move(weights)) {
  constexpr std::size_t usual_terms = 32;
  terms_.reserve(usual_terms);
}

void PatternSum::add_term(std::size_t first, std::size_t second, std::size_t medium, double value) {
  const std::size_t split = weights_->primary_size();
  Part part = Part::transfer;
  if (std::max(first, second) < split) part = Part::primary;
  if (std::min(first, second) >= split) part = Part::secondary;
  if (!terms_.empty()) {
    Term& last = terms_.back();
    last.ends_run = last.first != first || last.medium != medium || last.part != part;
  }
  const auto byte = [](std::size_t index) { return static_cast<std::uint8_t>(index); };
  terms_.push_back({value, byte(first), byte(second), byte(medium), part, true});
}

void PatternSum::add_mutual(std::size_t primary, std::size_t secondary, double henries) {
  add_term(primary, weights_->primary_size() + secondary, 0, henries);
}

// The matrices are symmetric, so a pair of one coil's patterns counts twice.
void PatternSum::add(const Interplay& interplay) {
  const std::size_t split = weights_->primary_size();
  const std::array matrices = {&interplay.inductance, &interplay.wire_field.front(), &interplay.wire_field.back()};
  for (std::size_t medium = 0; medium < matrices.size(); ++medium) {
    const Matrix& values = *matrices[medium];
    for (std::size_t u = 0; u < values.rows(); ++u) {
      for (std::size_t v = u; v < values.columns(); ++v) {
        const double count = u == v || (u < split && v >= split) ? 1 : 2;
        if (values(u, v) != 0) add_term(u, v, medium, count * values(u, v));
      }
    }
  }
}

TwoPort PatternSum::operator()(double frequency) const {
  constexpr std::array parts = {&TwoPort::primary, &TwoPort::secondary, &TwoPort::transfer};
  const PatternWeights::Values& weights = weights_->at(frequency);
  TwoPort sum{};
  Complex run = 0;
  for (const Term& term : terms_) {
    run += term.value * weights.patterns[term.second];
    if (!term.ends_run) continue;
    if (term.medium > 0) run *= weights.media[term.medium];
    sum.*parts[static_cast<std::size_t>(term.part)] += run * weights.patterns[term.first];
    run = 0;
  }
  return sum;
}

}  // namespace spurcast
