#include "kernels/search/local.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <memory>
#include <stdexcept>

namespace spurcast::search {
namespace {

// Above every scaled figure, which is at most asinh(1e100) = 231.
constexpr double beyond_figures = 1000;
// What a design without an answer adds to the scaled figures of the start. More would only spoil the linear models.
constexpr double gap_penalty = 1;
// Designs that are known cost no allowance, so a solver that circles among them needs another end.
constexpr int most_calls_per_variable = 500;

// One run of an NLopt solver over the continuous variables' places.
class Refinement {
 public:
  Refinement(Excursion& excursion, const Trial& start, Steps steps)
      : excursion_(excursion), start_(start), steps_(steps) {
    const std::vector<Range>& ranges = excursion.problem().ranges;
    for (std::size_t k = 0; k < ranges.size(); ++k) {
      if (!ranges[k].is_discrete()) moved_.push_back(k);
    }
  }

  void run(nlopt_algorithm algorithm) {
    if (moved_.empty() || excursion_.is_spent() || !start_.figures.has_answer()) return;
    solver_.reset(nlopt_create(algorithm, moved_.size()));
    if (!solver_) throw std::bad_alloc();
    nlopt_set_lower_bounds1(solver_.get(), 0);
    nlopt_set_upper_bounds1(solver_.get(), 1);
    nlopt_set_initial_step1(solver_.get(), steps_.first);
    nlopt_set_xtol_abs1(solver_.get(), steps_.last);
    nlopt_set_maxeval(solver_.get(), most_calls_per_variable * static_cast<int>(moved_.size()));
    const bool models = algorithm == NLOPT_LN_COBYLA;
    nlopt_set_min_objective(solver_.get(), models ? objective : merit, this);
    if (const std::size_t bounds = excursion_.problem().bounds; models && bounds > 0)
      nlopt_add_inequality_mconstraint(solver_.get(), bounds, violations, this, nullptr);

    std::vector<double> places;
    places.reserve(moved_.size());
    for (const std::size_t k : moved_)
      places.push_back(std::clamp(excursion_.problem().ranges[k].place_of(start_.values[k]), 0.0, 1.0));
    // The excursion knows its best design, so it matters not where the solver ends, nor why.
    double least = 0;
    const nlopt_result ending = nlopt_optimize(solver_.get(), places.data(), &least);
    if (failure_) std::rethrow_exception(failure_);
    if (ending == NLOPT_INVALID_ARGS || ending == NLOPT_OUT_OF_MEMORY)
      throw std::runtime_error(std::string("NLopt: ") + nlopt_result_to_string(ending));
  }

 private:
  // Null where there is no answer. No exception may pass through the solver, which is written in C.
  const Trial* attempt(const double* places) {
    const Trial* trial = nullptr;
    try {
      if (!failure_ && std::none_of(places, places + moved_.size(), [](double place) { return std::isnan(place); })) {
        Values values = start_.values;
        for (std::size_t i = 0; i < moved_.size(); ++i)
          values[moved_[i]] = excursion_.problem().ranges[moved_[i]].value_at(places[i]);
        trial = excursion_.attempt(values);
      }
    } catch (...) {
      failure_ = std::current_exception();
    }
    if (trial == nullptr) nlopt_force_stop(solver_.get());
    return trial != nullptr && trial->figures.has_answer() ? trial : nullptr;
  }

  static double objective(unsigned /*size*/, const double* places, double* /*gradient*/, void* data) {
    Refinement& self = *static_cast<Refinement*>(data);
    const Scales& scales = self.excursion_.scales();
    const Trial* trial = self.attempt(places);
    return trial != nullptr ? scales.objective(trial->figures) : scales.objective(self.start_.figures) + gap_penalty;
  }

  // The solver ends on either side of a bound, and only the inner one counts. So it aims inside, by its last step.
  static void violations(unsigned bounds, double* out, unsigned /*size*/, const double* places, double* /*gradient*/,
                         void* data) {
    Refinement& self = *static_cast<Refinement*>(data);
    const Scales& scales = self.excursion_.scales();
    const Trial* trial = self.attempt(places);
    for (unsigned bound = 0; bound < bounds; ++bound) {
      const double slack = trial != nullptr ? scales.slack(trial->figures, bound)
                                            : scales.slack(self.start_.figures, bound) - gap_penalty;
      out[bound] = self.steps_.last - slack;
    }
  }

  // One number in the order of Merit.
  static double merit(unsigned /*size*/, const double* places, double* /*gradient*/, void* data) {
    Refinement& self = *static_cast<Refinement*>(data);
    const Scales& scales = self.excursion_.scales();
    const Trial* trial = self.attempt(places);
    if (trial == nullptr) return 3 * beyond_figures;
    if (trial->figures.is_feasible()) return scales.objective(trial->figures);
    return beyond_figures + std::min(std::asinh(scales.merit(*trial).miss), beyond_figures);
  }

  Excursion& excursion_;
  const Trial& start_;
  Steps steps_;
  std::vector<std::size_t> moved_;
  std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> solver_{nullptr, nlopt_destroy};
  std::exception_ptr failure_;
};

// Steps one discrete variable one way while that improves the design, twice as far each time.
bool stride_along(Excursion& excursion, std::size_t variable, std::int64_t direction, Steps steps) {
  const Trial& start = excursion.best();
  for (std::int64_t stride = direction;; stride *= 2) {
    const Trial& before = excursion.best();
    Values values = before.values;
    values[variable] = excursion.problem().ranges[variable].stepped(values[variable], stride);
    const Trial* trial = excursion.attempt(values);
    // A design that rests on a bound crosses it with many a good step. The continuous variables may bring it back.
    const bool is_blocked = trial != nullptr && before.figures.is_feasible() && !trial->figures.is_feasible() &&
                            trial->figures.objective < before.figures.objective;
    if (is_blocked) Refinement(excursion, *trial, steps).run(NLOPT_LN_COBYLA);
    if (&excursion.best() == &before) return &before != &start;
  }
}

// Returns whether any has moved.
bool step_discrete(Excursion& excursion, Steps steps, std::optional<std::size_t> held) {
  const std::vector<Range>& ranges = excursion.problem().ranges;
  const Trial& start = excursion.best();
  for (const Trial* before = nullptr; before != &excursion.best();) {
    before = &excursion.best();
    for (std::size_t k = 0; k < ranges.size(); ++k) {
      if (!ranges[k].is_discrete() || held == k) continue;
      if (!stride_along(excursion, k, 1, steps)) stride_along(excursion, k, -1, steps);
    }
  }
  return &excursion.best() != &start;
}

}  // namespace

void refine_by_models(Excursion& excursion, Steps steps) {
  Refinement(excursion, excursion.best(), steps).run(NLOPT_LN_COBYLA);
}

void refine_by_simplex(Excursion& excursion, Steps steps) {
  Refinement(excursion, excursion.best(), steps).run(NLOPT_LN_NELDERMEAD);
}

void descend(Excursion& excursion, Steps steps, std::optional<std::size_t> held) {
  do {
    refine_by_models(excursion, steps);
  } while (step_discrete(excursion, steps, held));
}

}  // namespace spurcast::search
