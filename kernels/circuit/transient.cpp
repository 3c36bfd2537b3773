#include "kernels/circuit/transient.hpp"

#include <petscts.h>

#include <algorithm>

#include "kernels/numerics/petsc.hpp"

namespace spurcast {
namespace {

constexpr int samples_per_period = 1024;
constexpr double most_steps_per_period = 1e5;  // a circuit that rings far above its drive would take hours
constexpr int source_harmonics = 127;
constexpr int bdf_order = 4;
// Steps, in periods.
constexpr double first_step = 1e-6;
constexpr double shortest_step = 1e-9;
constexpr double longest_step = 1.0 / 64;
constexpr double endless = 1e9;
constexpr int most_rejections = 50;
// A step's error, relative to the most that its state has reached, or in volts and amperes while that is small.
constexpr double step_tolerance = 1e-8;
constexpr double least_tolerance = 1e-12;
constexpr double no_tolerance = 1e30;
// Newton's method ends by the size of its correction alone.
constexpr double newton_residual = 1e-30;
constexpr double newton_tolerance = 1e-9;
constexpr int most_newton_steps = 12;
constexpr double switching_phase = 0.25;  // periods before the cosine's crest
// The change from period to period that counts as none. A circuit of Q = 300 is then 0.003 dB from its end.
constexpr double settled_change = 3e-6;
constexpr int settled_periods = 3;  // in a row

// Time is in periods, from the moment of switching on.
class Stepper {
 public:
  Stepper(const StateEquations& equations, const Load& load, const Source& source)
      : equations_(equations),
        load_(load),
        frequency_(source.frequency),
        n_(equations.mass.rows()),
        state_(n_),
        between_(n_),
        tolerances_(n_, least_tolerance),
        work_(n_),
        jacobian_(n_, n_),
        state_vector_(state_),
        between_vector_(between_),
        tolerance_vector_(tolerances_) {
    for (int k = 1; k <= source_harmonics; ++k) {
      if (source.harmonic(k) != 0.0) drive_.push_back({k, source.harmonic(k)});
    }
    // A state without a derivative follows from the others, and must not steer the step.
    for (std::size_t k = 1; k < n_; ++k) {
      const std::span<const double> column(equations.mass.data() + k * n_, n_);
      if (dot(column, column) == 0) tolerances_[k] = no_tolerance;
    }
    create_integrator();
    choose_newton();
  }

  // The states at this time, which must not be before the last one asked for. Null where the integration fails.
  const double* at(double time) {
    for (; now_ < time; ++steps_) {
      TSConvergedReason reason{};
      petsc::check(TSStep(ts_));
      petsc::check(TSGetConvergedReason(ts_, &reason));
      petsc::check(TSGetTime(ts_, &now_));
      if (reason < 0 || steps_ > most_steps_per_period * (now_ + 1)) return nullptr;
      for (std::size_t k = 0; k < n_; ++k)
        tolerances_[k] = std::max(tolerances_[k], step_tolerance * std::abs(state_[k]));
    }
    if (time > 0) petsc::check(TSInterpolate(ts_, time, between_vector_));
    return between_.data();
  }

 private:
  struct Tone {
    int harmonic;
    Complex voltage;
  };

  void create_integrator() {
    using petsc::check;
    const auto size = static_cast<PetscInt>(n_);
    check(MatCreateSeqDense(PETSC_COMM_SELF, size, size, jacobian_.data(), matrix_.out()));
    check(TSCreate(PETSC_COMM_SELF, ts_.out()));
    check(TSSetType(ts_, TSBDF));
    check(TSBDFSetOrder(ts_, bdf_order));
    check(TSSetIFunction(
        ts_, nullptr,
        [](TS, PetscReal t, Vec x, Vec rate, Vec f, void* self) {
          return static_cast<Stepper*>(self)->residual(t, x, rate, f);
        },
        this));
    // TS asks for the Jacobian where it last took the residual.
    check(TSSetIJacobian(
        ts_, matrix_, matrix_,
        [](TS, PetscReal, Vec, Vec, PetscReal shift, Mat, Mat, void* self) {
          return static_cast<Stepper*>(self)->fill_jacobian(shift);
        },
        this));
    check(TSSetSolution(ts_, state_vector_));
    check(TSSetTimeStep(ts_, first_step));
    check(TSSetMaxTime(ts_, endless));
    check(TSSetExactFinalTime(ts_, TS_EXACTFINALTIME_STEPOVER));
    check(TSSetTolerances(ts_, PETSC_DECIDE, tolerance_vector_, step_tolerance, nullptr));
    check(TSSetMaxSNESFailures(ts_, petsc::unlimited));
    check(TSSetMaxStepRejections(ts_, most_rejections));
    check(TSSetErrorIfStepFails(ts_, PETSC_FALSE));
    TSAdapt adapt = nullptr;
    check(TSGetAdapt(ts_, &adapt));
    check(TSAdaptSetStepLimits(adapt, shortest_step, longest_step));
  }

  // Plain Newton with a dense LU. A step at which it fails is shortened.
  void choose_newton() {
    using petsc::check;
    SNES newton = nullptr;
    KSP linear = nullptr;
    PC direct = nullptr;
    SNESLineSearch search = nullptr;
    check(TSGetSNES(ts_, &newton));
    check(SNESSetTolerances(newton, newton_residual, 0, newton_tolerance, most_newton_steps, petsc::unlimited));
    check(SNESSetDivergenceTolerance(newton, petsc::unlimited));
    check(SNESGetLineSearch(newton, &search));
    check(SNESLineSearchSetType(search, SNESLINESEARCHBASIC));
    check(SNESGetKSP(newton, &linear));
    check(KSPSetType(linear, KSPPREONLY));
    check(KSPGetPC(linear, &direct));
    check(PCSetType(direct, PCLU));
  }

  PetscErrorCode residual(double time, Vec state, Vec rate, Vec out) {
    const double* slope = nullptr;
    VecGetArrayRead(rate, &slope);
    petsc::with_values(state, out, [&](std::span<const double> x, std::span<double> f) {
      equations_.mass.multiply(slope, work_.data());
      equations_.stiffness.multiply(x.data(), f.data());
      for (std::size_t k = 0; k < n_; ++k) f[k] += frequency_ * work_[k];
      load_.evaluate(x.subspan(state::load_voltage, 1), samples_);
      f[state::load_voltage] += load_.conductance * x[state::load_voltage] + samples_.current[0] +
                                frequency_ * (load_.capacitance + samples_.capacitance[0]) * slope[state::load_voltage];
      const double phase = time - std::floor(time) - switching_phase;
      for (const Tone& tone : drive_)
        f[equations_.driven] -= (tone.voltage * std::polar(1.0, 2 * pi * tone.harmonic * phase)).real();
    });
    return VecRestoreArrayRead(rate, &slope);
  }

  // `shift` is the derivative of a state's rate by the state, in the step's formula.
  PetscErrorCode fill_jacobian(double shift) {
    for (std::size_t k = 0; k < n_ * n_; ++k)
      jacobian_.data()[k] = shift * frequency_ * equations_.mass.data()[k] + equations_.stiffness.data()[k];
    jacobian_(state::load_voltage, state::load_voltage) +=
        load_.conductance + samples_.slope[0] + shift * frequency_ * (load_.capacitance + samples_.capacitance[0]);
    MatAssemblyBegin(matrix_, MAT_FINAL_ASSEMBLY);
    return MatAssemblyEnd(matrix_, MAT_FINAL_ASSEMBLY);
  }

  const StateEquations& equations_;
  const Load& load_;
  double frequency_;
  double now_ = 0;
  double steps_ = 0;
  std::size_t n_;
  std::vector<Tone> drive_;
  LoadSamples samples_{1};
  std::vector<double> state_, between_, tolerances_, work_;
  Matrix jacobian_;
  petsc::Vector state_vector_, between_vector_, tolerance_vector_;
  petsc::Owned<Mat, MatDestroy> matrix_;
  petsc::Owned<TS, TSDestroy> ts_;
};

std::vector<Complex> spectrum(std::span<const double> wave, int harmonics) {
  std::vector<Complex> phasors(harmonics + 1);
  for (int k = 0; k <= harmonics; ++k) {
    for (int t = 0; t < samples_per_period; ++t)
      phasors[k] += wave[t] * std::polar((k > 0 ? 2.0 : 1.0) / samples_per_period,
                                         -2 * pi * k * (1.0 * t / samples_per_period - switching_phase));
  }
  return phasors;
}

}  // namespace

Transient integrate(const StateEquations& equations, const Load& load, const Source& source,
                    const TransientRequest& request) {
  Stepper stepper(equations, load, source);
  Transient result;
  result.startup.resize(equations.observed);
  std::vector waves(equations.observed, std::vector<double>(samples_per_period));
  const int most_periods = std::max(request.most_periods, request.recorded_periods);
  int quiet = 0;  // periods in a row that repeated the one before
  for (; !result.settled && result.periods < most_periods; ++result.periods) {
    std::vector<double> change(waves.size());  // sums of squares
    std::vector<double> size(waves.size());
    for (int t = 0; t < samples_per_period; ++t) {
      const double* x = stepper.at(result.periods + 1.0 * t / samples_per_period);
      if (x == nullptr) return result;
      for (std::size_t k = 0; k < waves.size(); ++k) {
        change[k] += std::pow(x[k] - waves[k][t], 2);
        size[k] += x[k] * x[k];
        waves[k][t] = x[k];
        if (result.periods < request.recorded_periods && t % (samples_per_period / startup_samples_per_period) == 0)
          result.startup[k].push_back(x[k]);
      }
    }
    ++quiet;
    for (std::size_t k = 0; k < waves.size(); ++k) {
      // A current without a derivative of its own carries the integration's noise.
      const bool judged = k == state::load_voltage || equations.mass(k, k) != 0;
      if (judged && !(change[k] <= settled_change * settled_change * size[k])) quiet = 0;
    }
    result.settled = quiet >= settled_periods && result.periods + 1 >= request.recorded_periods;
  }
  for (const std::vector<double>& wave : waves) result.phasors.push_back(spectrum(wave, request.harmonics));
  for (const double u : waves[state::load_voltage]) result.peak_voltage = std::max(result.peak_voltage, std::abs(u));
  return result;
}

}  // namespace spurcast
