#include "models/link/link.hpp"

namespace spurcast {
namespace {

// A table's label holds the flags, and below them the highest harmonic that was solved.
constexpr int harmonic_bits = 16;

double inductance_product(const CoilModel& primary, const CoilModel& secondary) {
  return primary.low_frequency_inductance() * secondary.low_frequency_inductance();
}

// Those of the last pose mostly serve.
void lay_out_lines(LinkSpectrum& spectrum, double fundamental, int harmonics) {
  if (std::ssize(spectrum) == harmonics + 1 && spectrum[1].frequency == fundamental) return;
  spectrum.resize(harmonics + 1);
  for (int k = 0; k <= harmonics; ++k) spectrum[k].frequency = k * fundamental;
}

}  // namespace

double greatest_possible_mutual(const CoilModel& primary, const CoilModel& secondary) {
  return std::sqrt(inductance_product(primary, secondary));
}

Standing check_mutual(const LinkParts& parts, double mutual) {
  double greatest = inductance_product(parts.primary, parts.secondary);
  if (parts.posed) {
    // Each coil's ferrite raises the other's inductance.
    const double omega = 2 * pi * parts.source.frequency;
    const TwoPort added = parts.posed(parts.source.frequency);
    greatest = (parts.primary.low_frequency_inductance() + std::max(0.0, added.primary.imag() / omega)) *
               (parts.secondary.low_frequency_inductance() + std::max(0.0, added.secondary.imag() / omega));
  }
  if (mutual * mutual <= greatest) return {};
  return no_answer(Status::overcoupled, "M is more than the root of the two inductances' product");
}

void LinkSolver::set(LinkParts parts, LoadRef load, const CircuitMethod& method, std::uint64_t poses) {
  const double frequency = parts.source.frequency;
  const bool is_trusted = parts.primary.is_trusted_at(frequency) && parts.secondary.is_trusted_at(frequency);
  coil_flags_ = is_trusted ? 0 : flag::accuracy_missed;
  cores_ = LinkCores(parts);
  method_ = method;
  uses_grid_ = poses >= fewest_mapped_poses;
  const bool may_tabulate = !parts.posed && !method.transient && !load->is_linear;
  // So many settle the wave's shape, from which the tail follows.
  constexpr int harmonics_before_tail = 31;
  const bool has_tail = method.harmonics > most_reported_harmonics;
  if (has_tail && !tail_) tail_ = std::make_unique<HarmonicTail>();
  map_.set(std::move(parts), std::move(load), has_tail ? harmonics_before_tail : method.harmonics, method.branch);
  table_.reset();
  if (may_tabulate) make_table(poses);
}

void LinkSolver::set_pose(Windings posed) {
  table_.reset();
  map_.set_pose(std::move(posed));
}

void LinkSolver::make_table(std::uint64_t poses) {
  // An octave in which every cell fails has then cost 1 % of the poses' solutions, or 5 % behind a monotone load, where
  // few cells fail. The last bounds the memory.
  constexpr std::uint64_t poses_per_cell = 1000;
  constexpr std::uint64_t poses_per_monotone_cell = 150;
  constexpr std::uint64_t most_cells = 256;
  constexpr std::uint64_t fewest_poses = 1200;  // below this, the cells of a few octaves cost more than they spare
  const bool is_monotone = map_.solver().load().is_monotone;
  const std::uint64_t cells = std::min(poses / (is_monotone ? poses_per_monotone_cell : poses_per_cell), most_cells);
  if (poses < fewest_poses || cells < QuarticTable::fewest_cells) return;
  if (is_monotone && cells < most_cells) map_.widen_cells();
  const int lines = map_.solver().is_odd() ? (method_.harmonics + 1) / 2 : method_.harmonics + 1;
  table_.emplace(lines, cells, std::bind_front(&LinkSolver::tabulate, this));
}

std::optional<QuarticTable::Label> LinkSolver::tabulate(double mutual, std::span<QuarticTable::Line> lines) {
  const Standing standing = by_equations(mutual, tabulated_);
  if (!standing.ok()) return std::nullopt;
  const bool is_odd = map_.solver().is_odd();
  for (std::size_t n = 0; n < lines.size(); ++n) {
    const LinkSignals& signals = tabulated_.spectrum[is_odd ? 2 * n + 1 : n].signals;
    lines[n] = {
        {signals.primary_voltage, signals.primary_current, signals.secondary_voltage, signals.secondary_current}};
  }
  return QuarticTable::Label{standing.flags} << harmonic_bits | tabulated_.solved_harmonics;
}

// Gives the flags, where the table holds.
// Behind a symmetric load, M's sign only turns the secondary round.
double LinkSolver::sense_of(double mutual) { return mutual < 0 && map_.solver().load().is_symmetric ? -1 : 1; }

void LinkSolver::foresee(std::span<const double> mutuals) {
  if (!table_) return;
  std::array<double, poses_foreseen> places{};
  std::ranges::transform(mutuals, places.begin(), [&](double mutual) { return sense_of(mutual) * mutual; });
  table_->prefetch(std::span(places).first(mutuals.size()));
}

std::optional<Flags> LinkSolver::by_table(double mutual, LinkSolution& solution) {
  const double sense = sense_of(mutual);
  const std::optional<QuarticTable::Label> label = table_->interpolate(sense * mutual);
  if (!label) return std::nullopt;
  // Adding 0 keeps a zero from becoming -0, whose phase would read as 180 degrees.
  const auto turned = [&](Complex phasor) { return sense * phasor + Complex(); };
  lay_out_lines(solution.spectrum, map_.circuit().parts().source.frequency, method_.harmonics);
  const bool is_odd = map_.solver().is_odd();
  for (int k = 0; k <= method_.harmonics; ++k) {
    LinkSignals& signals = solution.spectrum[k].signals;
    if (is_odd && k % 2 == 0) {
      signals = {};
      continue;
    }
    const auto& [primary_voltage, primary_current, voltage, current] = table_->lines()[is_odd ? k / 2 : k].signals;
    signals = {primary_voltage, primary_current, turned(voltage), turned(current)};
  }
  const LinkSignals& first = solution.spectrum[1].signals;
  solution.core_flux_density =
      cores_.any() ? cores_.drive(mutual, first.primary_current, first.secondary_current).flux_density : 0;
  solution.solved_harmonics = static_cast<int>(*label % (1U << harmonic_bits));
  return static_cast<Flags>(*label >> harmonic_bits);
}

Standing LinkSolver::solve(double mutual, LinkSolution& solution) {
  const std::optional<Flags> flags = table_ ? by_table(mutual, solution) : std::nullopt;
  return flags ? Standing{.flags = *flags} : by_equations(mutual, solution);
}

Standing LinkSolver::by_equations(double mutual, LinkSolution& solution) {
  const LinkParts& parts = map_.circuit().parts();
  if (Standing coupled = check_mutual(parts, mutual); !coupled.ok()) return coupled;
  lay_out_lines(solution.spectrum, parts.source.frequency, method_.harmonics);
  solution.core_flux_density = 0;
  Standing standing =
      method_.transient ? by_transient(mutual, *method_.transient, solution) : by_balance(mutual, solution);
  standing.flags |= coil_flags_;
  return standing;
}

Standing LinkSolver::by_balance(double mutual, LinkSolution& solution) {
  if (uses_grid_) {
    map_.solve(mutual, port_);
  } else {
    map_.solve_alone(mutual, port_);
  }
  const PortSolver& solver = map_.solver();
  Standing standing = standing_of(port_, solver.load());
  solution.solved_harmonics = solver.highest_harmonic(port_);
  const bool has_tail = method_.harmonics > most_reported_harmonics && standing.ok();
  if (has_tail && !tail_->solve(solver, port_, map_.circuit().network(mutual), method_.harmonics))
    standing.flags |= flag::accuracy_missed;
  for (int k = 0; k <= method_.harmonics; ++k) {
    LinkSignals& signals = solution.spectrum[k].signals;
    if (solver.is_odd() && k % 2 == 0) {
      signals = {};
      continue;
    }
    const Complex voltage = has_tail ? tail_->harmonic(k) : solver.harmonic(port_, k);
    const LinkPhasors found = map_.circuit().phasors(mutual, k, voltage);
    signals = {found.primary_voltage, found.primary_current, voltage, found.secondary_current};
  }
  if (cores_.any()) standing.flags |= judge_cores(mutual, solver.harmonic(port_, 3), solution);
  return standing;
}

Standing LinkSolver::by_transient(double mutual, const TransientLimits& limits, LinkSolution& solution) {
  const LinkParts& parts = map_.circuit().parts();
  if (mutual * mutual == inductance_product(parts.primary, parts.secondary))
    return no_answer(Status::overcoupled, "a transient needs a coupling factor below 1");
  Outcome<Transient> run = run_transient(map_.solver(), map_.circuit().network(mutual),
                                         link_equations(parts, mutual, method_.harmonics), parts.source, limits);
  Standing standing = run.standing();
  if (!run.ok()) return standing;
  const std::vector<std::vector<Complex>>& phasors = run.value.phasors;
  for (int k = 0; k <= method_.harmonics; ++k) {
    solution.spectrum[k].signals = {phasors[state::primary_voltage][k], phasors[state::primary_current][k],
                                    phasors[state::load_voltage][k], phasors[state::secondary_current][k]};
  }
  solution.periods = run.value.periods;
  solution.startup_secondary_voltage = std::move(run.value.startup[state::load_voltage]);
  solution.startup_primary_current = std::move(run.value.startup[state::primary_current]);
  if (cores_.any()) standing.flags |= judge_cores(mutual, phasors[state::load_voltage][3], solution);
  return standing;
}

Flags LinkSolver::judge_cores(double mutual, Complex third_harmonic, LinkSolution& solution) {
  const LinkSignals& first = solution.spectrum[1].signals;
  const CoreDrive drive = cores_.drive(mutual, first.primary_current, first.secondary_current);
  solution.core_flux_density = drive.flux_density;
  const double gain = map_.circuit().series_gain(mutual, 3);
  return is_driven_hard(drive, gain, first.secondary_voltage, third_harmonic) ? flag::core_driven_hard : 0;
}

Outcome<LinkSolution> solve_link(const LinkDescription& link, CoilModel primary, CoilModel secondary, double mutual) {
  Outcome<LinkParts> parts = find_parts(link, std::move(primary), std::move(secondary));
  if (!parts.ok()) return parts.standing();
  LinkSolver solver;
  solver.set(std::move(parts.value), link.load, link.method);
  LinkSolution solution;
  Standing standing = solver.solve(mutual, solution);
  if (!standing.ok()) return standing;
  return {std::move(solution), standing.flags};
}

}  // namespace spurcast
