// What a coil's grounding makes of its paths, and how far the margin depends on it.
// See "Grounding" in docs/methods/chamber.md.
#pragma once

#include <vector>

#include "models/coil/grounding.hpp"
#include "models/emission/emission.hpp"

namespace spurcast {

// Its moment is left at 1.
CoilGains grounded_gains(Grounding grounding, const CoilPotential& potential);

// The ways in which one coil may be grounded. Without a `potential` the study has said which, and the meter has it.
struct GroundingChoices {
  std::function<CoilPotential(double frequency)> potential;

  std::size_t size() const { return potential ? grounding_names.size() : 1; }
};

// For each of the primary's choices and then each of the secondary's, in the order of grounding_names.
using GroundingMargins = std::vector<std::vector<double>>;

// The least margin over some poses, under every pair of choices.
class GroundingScan {
 public:
  // It refers to the meter, whose coils are `whole` where they have a choice.
  GroundingScan(const FieldMeter& meter, const GroundingChoices& primary, const GroundingChoices& secondary);

  void add_pose(const PathValues& couplings, const std::function<LinkSignals(std::size_t harmonic)>& signals_of);
  GroundingMargins margins() const;

 private:
  struct Harmonic {
    std::size_t order = 0;
    std::vector<PathGains> gains;  // with both coils at their choice of that index, or at their only one
    std::vector<double> highest;   // the squared peak field, for each pair of choices
    double measured = 0;           // the field that the harness's measured sources add
  };

  const FieldMeter& meter_;
  std::size_t primary_choices_;
  std::size_t secondary_choices_;
  std::vector<Harmonic> harmonics_;  // those with a limit
};

// The same at one pose for a receiver, which takes couplings alone. The potentials are those at this frequency.
GroundingMargins grounding_margins(const std::function<double(const PathValues&)>& margin, const PathValues& couplings,
                                   const GroundingChoices& primary, const GroundingChoices& secondary,
                                   double frequency);

struct GroundingRange {
  struct Extreme {
    double margin = NAN;
    Grounding primary = Grounding::whole;
    Grounding secondary = Grounding::whole;
  };
  Extreme lowest;
  Extreme highest;
  // The coils whose choices it spans. Any other is `whole`, or as the study says.
  bool of_primary = false;
  bool of_secondary = false;
};
// That of each coil whose choice alone moves the margin by more than 3 dB. Then that of both together, where it does so
// too and reaches further.
std::vector<GroundingRange> notable_ranges(const GroundingMargins& margins);

}  // namespace spurcast
