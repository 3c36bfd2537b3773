#include "kernels/numerics/search.hpp"

#include <petsctao.h>

#include "kernels/numerics/petsc.hpp"

namespace spurcast {
namespace {

// The search ends where the objective differs by less than this over the simplex, or after so many steps.
constexpr double least_spread = 1e-8;
constexpr int most_steps = 200;

}  // namespace

std::vector<double> minimise(const std::function<double(std::span<const double>)>& objective,
                             const std::vector<double>& start, double size) {
  using petsc::check;
  std::vector<double> best = start;
  std::vector<double> trial = start;
  double least = objective(start);
  // TAO's first simplex has unit edges, so it works on offsets in units of `size`.
  petsc::Operator evaluate = [&](std::span<const double> offsets, std::span<double> value) {
    for (std::size_t k = 0; k < start.size(); ++k) trial[k] = start[k] + size * offsets[k];
    value[0] = objective(trial);
    if (value[0] < least) {
      least = value[0];
      best = trial;
    }
  };
  // With one unknown, the simplex would stop as soon as it straddles the minimum evenly.
  std::vector<double> offsets(std::max<std::size_t>(start.size(), 2));
  const petsc::Vector x(offsets);
  petsc::Owned<Tao> tao{FROM_PETSC(TaoDestroy)};
  check(FROM_PETSC(TaoCreate)(PETSC_COMM_SELF, tao.out()));
  check(FROM_PETSC(TaoSetType)(tao, TAONM));
  check(FROM_PETSC(TaoSetSolution)(tao, x));
  check(FROM_PETSC(TaoSetObjective)(
      tao,
      [](Tao, Vec at, PetscReal* value, void* use) {
        const double* values = nullptr;
        PetscInt count = 0;
        FROM_PETSC(VecGetSize)(at, &count);
        FROM_PETSC(VecGetArrayRead)(at, &values);
        (*static_cast<petsc::Operator*>(use))({values, static_cast<std::size_t>(count)}, {value, 1});
        return FROM_PETSC(VecRestoreArrayRead)(at, &values);
      },
      &evaluate));
  check(FROM_PETSC(TaoSetTolerances)(tao, least_spread, 0, 0));
  check(FROM_PETSC(TaoSetMaximumIterations)(tao, most_steps));
  check(FROM_PETSC(TaoSolve)(tao));
  return best;
}

}  // namespace spurcast
