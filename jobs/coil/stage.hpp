// The `coil` job, as later jobs see it: a coil's impedance and field sources, from its geometry or from measured
// values.
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "jobs/latest.hpp"
#include "models/coil/coil.hpp"
#include "pipeline/plan/handle.hpp"
#include "pipeline/plan/memory_user.hpp"

namespace spurcast {

class CoilKeys;
class MeasuredCoil;
class RecentCoils;

// What holds at all of a stage's points.
struct CoilFacts {
  bool has_shape = false;
  bool has_turns = false;
  bool has_core = false;
  bool has_inductance = false;
  bool has_resistance = false;
  bool is_filament = false;  // a section without height or length
  bool is_analytic = false;
  bool is_mounted = false;  // it has bodies, litz wire or core.offset
  std::size_t turns = 0;    // the most at any point
  double rough_size = 0;    // its nominal radius or half its length, for estimates of cost; 0 for a turns_file
  double bandwidth = 0;     // the highest at any point; 0 without one
  std::optional<Grounding> grounding;
};

class CoilStage : public Handle, public MemoryUser {
 public:
  explicit CoilStage(StagePlan& plan);
  ~CoilStage() override;

  const CoilFacts& facts() const { return facts_; }

  // These three need no stored result, and so also serve while planning.
  CoilDescription description(const Point& point) const;
  Outcome<CoilSources> shape(const Point& point) const;
  Outcome<SolvedCoil> solve(const Point& point) const;

  // These four read the stored result. They solve where the point is overridden, or the stage has not run yet.
  Outcome<CoilModel> model(const Point& point) const;
  Outcome<CoilSources> sources(const Point& point) const;
  // At low frequency. This and the next are NaN where the coil has none, or no answer.
  double inductance(const Point& point) const;
  double self_resonance(const Point& point) const;
  // The frequency up to which its model holds, whether that is one capacitor or the higher resonances.
  double holds_to(const Point& point) const;
  // Up to about self-resonance. It is solved from the turns, and not stored.
  CoilPotential potential(const Point& point) const;

  // Its currents at every frequency, for any coil with a shape. Null for the analytic method, or without an answer.
  std::shared_ptr<const MountedCoil> currents(const Point& point) const;

  // A winding's disorder has hundreds of dimensions, but it acts through these few stored values: L, C, R, R_dc and the
  // centre's position. They are NaN without an answer.
  std::vector<double> disorder_features(const Point& point) const;
  std::vector<const Result*> disorder_results() const;  // which hold them

  // Warns at `path` of a stage that drives the coil at `fundamental` and needs it up to `highest`, in Hz, where that is
  // beyond its materials' tables, its measured sweep or its method.
  void warn_beyond_data(StagePlan& user, std::string_view path, double fundamental, double highest) const;

  void summarize(Summary& summary) const override;
  double point_memory() const override;

 private:
  class PointSolver;

  Outcome<SolvedCoil> solve(const CoilDescription& coil, std::span<const double> frequencies, CoreCache& cache) const;
  bool is_stored_at(const Point& point) const { return stage().is_stored() && !stage().is_overridden(point); }
  void warn_of_doubts(StagePlan& plan, const CoilDescription& coil) const;

  std::unique_ptr<const CoilKeys> keys_;
  std::unique_ptr<const MeasuredCoil> measured_;  // null without lumped.file
  // Only planning changes it, on its one thread. Workers start from a copy.
  std::unique_ptr<CoreCache> planning_cache_;
  std::unique_ptr<RecentCoils> recent_;
  Latest<CoilPotential> potential_;
  CoilFacts facts_;
  std::vector<double> frequencies_;
  CoilDescription nominal_;  // at the first point of the sweeps, with every tolerance at its mean
  FrequencyRange nominal_trusted_;
};

// The coil that this key names. Refuses one without a shape.
const CoilStage& coil_with_shape(const Settings& settings, std::string_view path);
// Refuses the key where the coil has no L and R.
void require_circuit(const Settings& settings, std::string_view path, const CoilStage& coil);

}  // namespace spurcast
