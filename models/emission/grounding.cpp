#include "models/emission/grounding.hpp"

#include <algorithm>

namespace spurcast {
namespace {

constexpr double notable_decibels = 3;
constexpr double further_decibels = 1;

Grounding choice(std::size_t index) { return grounding_names.at(index).grounding; }

void choose(const std::optional<CoilPotential>& potential, std::size_t index, CoilGains& gains) {
  if (!potential) return;
  const Complex moment = gains.moment;
  gains = grounded_gains(choice(index), *potential);
  gains.moment = moment;
}

std::optional<CoilPotential> potential_of(const GroundingChoices& choices, double frequency) {
  return choices.potential ? std::optional(choices.potential(frequency)) : std::nullopt;
}

double chosen_capacitance(const std::optional<CoilPotential>& potential, std::size_t index, double capacitance,
                          double dipole) {
  CoilGains gains;
  choose(potential, index, gains);
  return (capacitance * gains.potential + dipole * gains.lever).real();
}

GroundingRange range_over(const GroundingMargins& margins, bool of_primary, bool of_secondary) {
  GroundingRange range{{margins[0][0]}, {margins[0][0]}, of_primary, of_secondary};
  for (std::size_t i = 0; i < (of_primary ? margins.size() : 1); ++i) {
    for (std::size_t j = 0; j < (of_secondary ? margins[i].size() : 1); ++j) {
      if (margins[i][j] < range.lowest.margin) range.lowest = {margins[i][j], choice(i), choice(j)};
      if (margins[i][j] > range.highest.margin) range.highest = {margins[i][j], choice(i), choice(j)};
    }
  }
  return range;
}

}  // namespace

CoilGains grounded_gains(Grounding grounding, const CoilPotential& potential) {
  const bool has_dipole = grounding != Grounding::whole && potential.free_capacitance > 0;
  return {.potential = potential.standing(grounding),
          .lever = has_dipole ? potential.dipole / potential.free_capacitance : 0,
          .is_balanced = grounding == Grounding::balanced};
}

GroundingScan::GroundingScan(const FieldMeter& meter, const GroundingChoices& primary,
                             const GroundingChoices& secondary)
    : meter_(meter), primary_choices_(primary.size()), secondary_choices_(secondary.size()) {
  for (std::size_t order = 1; order < meter.channels().size(); ++order) {
    const Channel& channel = meter.channels()[order];
    if (std::isnan(channel.limit)) continue;
    const std::optional<CoilPotential> of_primary = potential_of(primary, channel.frequency);
    const std::optional<CoilPotential> of_secondary = potential_of(secondary, channel.frequency);
    Harmonic& harmonic = harmonics_.emplace_back(Harmonic{.order = order});
    harmonic.highest.resize(primary_choices_ * secondary_choices_);
    for (std::size_t index = 0; index < grounding_names.size(); ++index) {
      PathGains& gains = harmonic.gains.emplace_back(meter.gains(order));
      choose(of_primary, index, gains.primary);
      choose(of_secondary, index, gains.secondary);
    }
  }
}

void GroundingScan::add_pose(const PathValues& couplings,
                             const std::function<LinkSignals(std::size_t harmonic)>& signals_of) {
  for (Harmonic& harmonic : harmonics_) {
    harmonic.measured = harmonic.gains[0].sum(couplings, {}).field;
    const LinkSignals signals = signals_of(harmonic.order);
    if (is_silent(signals)) continue;
    std::array<PathGains::PathFields, grounding_names.size()> fields;
    for (std::size_t index = 0; index < fields.size(); ++index)
      fields[index] = harmonic.gains[index].fields(couplings, signals);
    const Complex others = fields[0].harness + fields[0].primary_magnetic + fields[0].secondary_magnetic;
    for (std::size_t i = 0; i < primary_choices_; ++i) {
      for (std::size_t j = 0; j < secondary_choices_; ++j) {
        const Complex field = others + fields[i].primary_electric + fields[j].secondary_electric;
        double& highest = harmonic.highest[i * secondary_choices_ + j];
        highest = std::max(highest, field.real() * field.real() + field.imag() * field.imag());
      }
    }
  }
}

GroundingMargins GroundingScan::margins() const {
  GroundingMargins least(primary_choices_, std::vector<double>(secondary_choices_, HUGE_VAL));
  for (const Harmonic& harmonic : harmonics_) {
    for (std::size_t k = 0; k < harmonic.highest.size(); ++k) {
      const double level = field_level(std::sqrt(harmonic.highest[k] / 2) + harmonic.measured);
      double& margin = least[k / secondary_choices_][k % secondary_choices_];
      margin = std::min(margin, meter_.channels()[harmonic.order].limit - level);
    }
  }
  return least;
}

GroundingMargins grounding_margins(const std::function<double(const PathValues&)>& margin, const PathValues& couplings,
                                   const GroundingChoices& primary, const GroundingChoices& secondary,
                                   double frequency) {
  const std::optional<CoilPotential> of_primary = potential_of(primary, frequency);
  const std::optional<CoilPotential> of_secondary = potential_of(secondary, frequency);
  GroundingMargins margins(primary.size());
  PathValues chosen = couplings;
  for (std::size_t i = 0; i < primary.size(); ++i) {
    chosen.primary_capacitance =
        chosen_capacitance(of_primary, i, couplings.primary_capacitance, couplings.primary_dipole);
    for (std::size_t j = 0; j < secondary.size(); ++j) {
      chosen.secondary_capacitance =
          chosen_capacitance(of_secondary, j, couplings.secondary_capacitance, couplings.secondary_dipole);
      margins[i].push_back(margin(chosen));
    }
  }
  return margins;
}

std::vector<GroundingRange> notable_ranges(const GroundingMargins& margins) {
  const double assumed = margins[0][0];
  std::vector<GroundingRange> ranges;
  double lowest = assumed;
  double highest = assumed;
  for (const GroundingRange& range :
       {range_over(margins, true, false), range_over(margins, false, true), range_over(margins, true, true)}) {
    const auto exceeds = [&](double low, double high, double by) {
      return range.lowest.margin < low - by || range.highest.margin > high + by;
    };
    if (!exceeds(assumed, assumed, notable_decibels)) continue;
    if (range.of_primary && range.of_secondary && !exceeds(lowest, highest, further_decibels)) continue;
    ranges.push_back(range);
    lowest = std::min(lowest, range.lowest.margin);
    highest = std::max(highest, range.highest.margin);
  }
  return ranges;
}

}  // namespace spurcast
