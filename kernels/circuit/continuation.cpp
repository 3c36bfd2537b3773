#include "kernels/circuit/continuation.hpp"

#include <petscsnes.h>

#include <algorithm>
#include <optional>

#include "kernels/numerics/petsc.hpp"

namespace spurcast {
namespace {

using Values = std::vector<double>;

// The corrector's tolerances, in scaled units, and its limits.
constexpr double residual_tolerance = 1e-9;
constexpr double step_tolerance = 1e-7;
constexpr int most_corrections = 10;
constexpr int most_residuals = 100;
// A corrector that strays further from the prediction, as a share of the step, may have jumped to another branch.
constexpr double most_straying = 0.2;
constexpr double straying_floor = 1e-6;
constexpr double least_unit = 1e-30;  // volts; for a curve that starts without a drive

constexpr double step_growth = 1.4;
constexpr double shortest_step = 1e-8;
constexpr std::size_t most_stations = 20000;

// A place on the curve: the unknowns, then the parameter.
struct Station {
  Values y;
  Values tangent;
  bool stable = true;
};

// Predicts along the tangent, and corrects across it. SNES sees the unknowns in units of `scale_`, and the parameter as
// it is.
class Tracer {
 public:
  Tracer(Balance& balance, const Continuation& problem)
      : balance_(balance),
        problem_(problem),
        n_(balance.size()),
        f_(n_ + 1),
        shifted_(n_),
        residuals_(n_ + 1),
        unknowns_(n_ + 1),
        residual_vector_(residuals_),
        unknown_vector_(unknowns_) {
    using petsc::check;
    const auto size = static_cast<PetscInt>(n_ + 1);
    check(FROM_PETSC(MatCreateShell)(PETSC_COMM_SELF, size, size, size, size, nullptr, matrix_.out()));
    check(FROM_PETSC(SNESCreate)(PETSC_COMM_SELF, snes_.out()));
    check(FROM_PETSC(SNESSetFunction)(
        snes_, residual_vector_,
        [](SNES, Vec y, Vec f, void* self) {
          return petsc::with_values(y, f, [&](auto in, auto out) { static_cast<Tracer*>(self)->residual(in, out); });
        },
        this));
    // SNES asks for the Jacobian where it last took the residual.
    check(FROM_PETSC(SNESSetJacobian)(
        snes_, matrix_, matrix_,
        [](SNES, Vec, Mat, Mat, void* self) {
          static_cast<Tracer*>(self)->factor();
          return PetscErrorCode{0};
        },
        this));
    KSP linear = nullptr;
    PC direct = nullptr;
    SNESLineSearch search = nullptr;
    check(FROM_PETSC(SNESGetKSP)(snes_, &linear));
    check(FROM_PETSC(KSPSetType)(linear, KSPPREONLY));
    check(FROM_PETSC(KSPGetPC)(linear, &direct));
    check(FROM_PETSC(PCSetType)(direct, PCSHELL));
    check(FROM_PETSC(PCShellSetContext)(direct, this));
    check(FROM_PETSC(PCShellSetApply)(direct, [](PC shell, Vec f, Vec step) {
      Tracer* self = nullptr;
      FROM_PETSC(PCShellGetContext)(shell, &self);
      return petsc::with_values(f, step, [&](auto in, auto out) {
        std::ranges::copy(in, out.begin());
        self->factors_.solve(out);
      });
    }));
    check(FROM_PETSC(SNESGetLineSearch)(snes_, &search));
    check(FROM_PETSC(SNESLineSearchSetType)(search, SNESLINESEARCHBASIC));
    check(
        FROM_PETSC(SNESSetTolerances)(snes_, residual_tolerance, 0, step_tolerance, most_corrections, most_residuals));
    check(FROM_PETSC(SNESSetDivergenceTolerance)(snes_, petsc::unlimited));
  }

  Station begin(Values x) {
    x.push_back(0);
    Station start{std::move(x), Values(n_ + 1)};
    start.tangent[n_] = 1;
    aim(start, 0);
    residual(unknowns_, residuals_);
    return finish();
  }

  std::optional<Station> advance(const Station& from, double distance) {
    aim(from, distance);
    petsc::check(FROM_PETSC(SNESSolve)(snes_, nullptr, unknown_vector_));
    SNESConvergedReason reason{};
    petsc::check(FROM_PETSC(SNESGetConvergedReason)(snes_, &reason));
    double strayed = 0;
    for (std::size_t k = 0; k <= n_; ++k) strayed += std::pow(unknowns_[k] - predicted_[k], 2);
    if (reason <= 0 || !(std::sqrt(strayed) <= most_straying * distance + straying_floor)) return {};
    return finish();
  }

 private:
  double unit(std::size_t k) const { return k < n_ ? scale_ : 1; }

  void aim(const Station& from, double distance) {
    const std::span<const double> x(from.y.data(), n_);
    scale_ = std::max({problem_.least_scale, std::sqrt(dot(x, x)), least_unit});
    direction_.resize(n_ + 1);
    predicted_.resize(n_ + 1);
    for (std::size_t k = 0; k <= n_; ++k) direction_[k] = from.tangent[k] / unit(k);
    const double length = std::sqrt(dot(direction_, direction_));
    for (std::size_t k = 0; k <= n_; ++k) {
      direction_[k] /= length;
      predicted_[k] = from.y[k] / unit(k) + distance * direction_[k];
      unknowns_[k] = predicted_[k];
    }
  }

  // The balance's, and last the distance from the plane through the prediction.
  void residual(std::span<const double> scaled, std::span<double> out) {
    y_.resize(n_ + 1);
    out[n_] = 0;
    for (std::size_t k = 0; k <= n_; ++k) {
      y_[k] = scaled[k] * unit(k);
      out[n_] += direction_[k] * (scaled[k] - predicted_[k]);
    }
    balance_.connect(problem_.network(y_[n_]));
    balance_.residual(y_, f_);
    for (std::size_t k = 0; k < n_; ++k) out[k] = f_[k] / scale_;
  }

  // The balance's Jacobian, bordered by a difference quotient in the parameter and by the direction.
  void factor() {
    constexpr double nudge = 1e-7;
    const Matrix& inner = balance_.jacobian();
    balance_.connect(problem_.network(y_[n_] + nudge));
    balance_.residual_again(y_, shifted_);
    bordered_.reset(n_ + 1, n_ + 1);
    for (std::size_t j = 0; j <= n_; ++j) {
      for (std::size_t i = 0; i < n_; ++i)
        bordered_(i, j) = j < n_ ? inner(i, j) : (shifted_[i] - f_[i]) / (nudge * scale_);
      bordered_(n_, j) = direction_[j];
    }
    factors_.factor(bordered_);
  }

  // The station at the last residual, with its tangent.
  Station finish() {
    factor();
    Station station{y_, Values(n_ + 1)};
    station.tangent[n_] = 1;
    factors_.solve(station.tangent);
    // By Cramer's rule this product has the sign of the inner Jacobian's determinant, which is positive without drive.
    station.stable = factors_.determinant_sign() * station.tangent[n_] > 0;
    for (std::size_t k = 0; k < n_; ++k) station.tangent[k] *= scale_;
    return station;
  }

  Balance& balance_;
  const Continuation& problem_;
  std::size_t n_;  // the balance's unknowns, and so the parameter's index
  double scale_ = 1;
  Values y_;                     // where the last residual was taken
  Values f_, shifted_;           // the balance's residual there, and at a nudged parameter
  Values residuals_, unknowns_;  // SNES's
  Values direction_, predicted_;
  Matrix bordered_;
  Lu factors_;
  petsc::Vector residual_vector_, unknown_vector_;
  petsc::Owned<Mat> matrix_{FROM_PETSC(MatDestroy)};
  petsc::Owned<SNES> snes_{FROM_PETSC(SNESDestroy)};
};

CurvePoint point_of(const Station& station) {
  return {station.y.back(), {station.y.begin(), station.y.end() - 1}, station.stable};
}

// Where `measure` changes sign within one step, by false position. Returns the distance, and the station in `to`.
double locate(Tracer& tracer, const Station& from, Station& to, double distance,
              const std::function<double(const Station&)>& measure) {
  constexpr int most_iterations = 8;
  constexpr double tolerance = 1e-7;
  struct End {
    double distance, value;
  };
  End near{0, measure(from)};
  End far{distance, measure(to)};
  for (int iteration = 0; iteration < most_iterations && std::abs(measure(to)) > tolerance; ++iteration) {
    const double between = (near.distance * far.value - far.distance * near.value) / (far.value - near.value);
    std::optional<Station> found = tracer.advance(from, between);
    if (!found) break;
    to = std::move(*found);
    distance = between;
    End& replaced = measure(to) * near.value > 0 ? near : far;
    replaced = {between, measure(to)};
  }
  return distance;
}

}  // namespace

Continuation raising_drive(const Network& network, double amplitude) {
  Continuation problem;
  problem.network = [&network](double share) -> Network {
    return [&network, share](int from, int step, Port& port) {
      network(from, step, port);
      for (Complex& voltage : port.voltage) voltage *= share;
    };
  };
  problem.least_scale = amplitude;
  problem.longest_step = 0.15;
  problem.target = 1;
  return problem;
}

std::vector<CurvePoint> follow(Balance& balance, const Continuation& problem, std::vector<double> start) {
  Tracer tracer(balance, problem);
  Station here = tracer.begin(std::move(start));
  std::vector<CurvePoint> curve = {point_of(here)};
  const auto beyond_target = [&](const Station& station) { return station.y.back() - problem.target; };
  const auto add_crossing = [&](const Station& from, Station to, double distance) {
    if (beyond_target(from) * beyond_target(to) > 0 || beyond_target(from) == 0) return;
    locate(tracer, from, to, distance, beyond_target);
    curve.emplace_back(point_of(to)).is_target = true;
  };
  double step = problem.longest_step / 4;
  while (step > shortest_step && curve.size() < most_stations && !problem.is_end(curve.back())) {
    std::optional<Station> next = tracer.advance(here, step);
    if (!next) {
      step /= 2;
      continue;
    }
    const bool turns_back = next->tangent.back() * here.tangent.back() < 0;
    if (turns_back) {
      Station fold = *next;
      const double distance =
          locate(tracer, here, fold, step, [](const Station& station) { return station.tangent.back(); });
      add_crossing(here, fold, distance);
      curve.emplace_back(point_of(fold)).is_fold = true;
      add_crossing(fold, *next, step - distance);
    } else {
      add_crossing(here, *next, step);
    }
    here = std::move(*next);
    curve.push_back(point_of(here));
    step = std::min(step_growth * step, problem.longest_step);
  }
  return curve;
}

}  // namespace spurcast
