// PETSc on one rank: started on first use, with errors as exceptions and objects owned by RAII.
#pragma once

#include <petscvec.h>

#include <functional>
#include <span>

#include "kernels/numerics/petsc_library.hpp"

namespace spurcast::petsc {

// For a limit or a tolerance that is not to apply. From PETSc 3.22, which has this name for it, -1 means the default.
#ifdef PETSC_UNLIMITED
inline constexpr int unlimited = PETSC_UNLIMITED;
#else
inline constexpr int unlimited = -1;
#endif

// Call before any other PETSc function. Studies that never need PETSc never pay for starting it.
void start();

// Throws std::runtime_error for a PETSc error code.
void check(PetscErrorCode code);

// Owned<Vec> v(FROM_PETSC(VecDestroy)); check(FROM_PETSC(VecCreateSeq)(PETSC_COMM_SELF, n, v.out()));
template <class Handle>
class Owned {
 public:
  using Destroy = PetscErrorCode (*)(Handle*);

  explicit Owned(Destroy destroy) : destroy_(destroy) {}
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() { destroy_(&handle_); }

  Handle* out() { return &handle_; }
  operator Handle() const { return handle_; }

 private:
  Destroy destroy_;
  Handle handle_ = nullptr;
};

// A vector over the caller's values.
class Vector : public Owned<Vec> {
 public:
  explicit Vector(std::span<const double> values);
};

// Calls `use` with the values of two vectors.
using Operator = std::function<void(std::span<const double>, std::span<double>)>;
PetscErrorCode with_values(Vec in, Vec out, const Operator& use);

// By a Krylov method such as KSPCG or KSPGMRES, to a relative residual. Returns whether it converged.
bool solve_linear(const char* method, const Operator& apply, const Operator& precondition,
                  std::span<const double> right, std::span<double> solution, double tolerance);

}  // namespace spurcast::petsc
