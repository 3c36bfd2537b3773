#include "kernels/numerics/petsc.hpp"

#include <petscksp.h>

#include <array>
#include <stdexcept>
#include <string>

namespace spurcast::petsc {
namespace {

constexpr int gmres_restart = 200;
constexpr int most_iterations = 2000;

}  // namespace

void start() {
  // A threaded BLAS splits a sum among the cores that a rank is bound to, which would change its last bits.
  // With OpenMP the setting is the calling thread's, so each thread makes it once.
  thread_local bool serial = false;
  if (!serial) {
    serial = true;
    hold_blas_to_one_thread();
  }
  static const bool started = [] {
    // Ranks reach this at different times or never, so PETSc must see a world of one.
    int among_ranks = 0;
    MPI_Initialized(&among_ranks);
    if (among_ranks != 0) *FROM_PETSC(PETSC_COMM_WORLD) = PETSC_COMM_SELF;
    // A user's .petscrc is meant for other programs, and PETSc skips it only if the command line says so. It keeps
    // pointers to these.
    static std::array<std::string, 3> words = {"spurcast", "-skip_petscrc", "-no_signal_handler"};
    static std::array<char*, 4> pointers = {words[0].data(), words[1].data(), words[2].data(), nullptr};
    static char** arguments = pointers.data();
    static int count = words.size();
    check(FROM_PETSC(PetscInitialize)(&count, &arguments, nullptr, nullptr));
    check(FROM_PETSC(PetscPushErrorHandler)(FROM_PETSC(PetscReturnErrorHandler), nullptr));
    return true;
  }();
  static_cast<void>(started);
}

void check(PetscErrorCode code) {
  if (code == 0) return;
  const char* text = nullptr;
  FROM_PETSC(PetscErrorMessage)(code, &text, nullptr);
  throw std::runtime_error(std::string("PETSc: ") + (text != nullptr ? text : "unknown error"));
}

Vector::Vector(std::span<const double> values) : Owned(FROM_PETSC(VecDestroy)) {
  start();
  check(FROM_PETSC(VecCreateSeqWithArray)(PETSC_COMM_SELF, 1, static_cast<PetscInt>(values.size()), values.data(),
                                          out()));
}

PetscErrorCode with_values(Vec in, Vec out, const Operator& use) {
  PetscInt in_size = 0;
  PetscInt out_size = 0;
  const double* x = nullptr;
  double* y = nullptr;
  FROM_PETSC(VecGetSize)(in, &in_size);
  FROM_PETSC(VecGetSize)(out, &out_size);
  FROM_PETSC(VecGetArrayRead)(in, &x);
  FROM_PETSC(VecGetArray)(out, &y);
  use({x, static_cast<std::size_t>(in_size)}, {y, static_cast<std::size_t>(out_size)});
  FROM_PETSC(VecRestoreArray)(out, &y);
  return FROM_PETSC(VecRestoreArrayRead)(in, &x);
}

bool solve_linear(const char* method, const Operator& apply, const Operator& precondition,
                  std::span<const double> right, std::span<double> solution, double tolerance) {
  const Vector b(right);
  const Vector x(solution);
  const auto size = static_cast<PetscInt>(right.size());
  Owned<Mat> matrix{FROM_PETSC(MatDestroy)};
  check(
      FROM_PETSC(MatCreateShell)(PETSC_COMM_SELF, size, size, size, size, const_cast<Operator*>(&apply), matrix.out()));
  const auto multiply = +[](Mat shell, Vec in, Vec out) {
    const Operator* use = nullptr;
    FROM_PETSC(MatShellGetContext)(shell, &use);
    return with_values(in, out, *use);
  };
  check(FROM_PETSC(MatShellSetOperation)(matrix, MATOP_MULT, reinterpret_cast<void (*)()>(multiply)));

  Owned<KSP> solver{FROM_PETSC(KSPDestroy)};
  PC preconditioner = nullptr;
  check(FROM_PETSC(KSPCreate)(PETSC_COMM_SELF, solver.out()));
  check(FROM_PETSC(KSPSetOperators)(solver, matrix, matrix));
  check(FROM_PETSC(KSPSetType)(solver, method));
  check(FROM_PETSC(KSPGMRESSetRestart)(solver, gmres_restart));
  check(FROM_PETSC(KSPGetPC)(solver, &preconditioner));
  check(FROM_PETSC(PCSetType)(preconditioner, PCSHELL));
  check(FROM_PETSC(PCShellSetContext)(preconditioner, const_cast<Operator*>(&precondition)));
  check(FROM_PETSC(PCShellSetApply)(preconditioner, [](PC shell, Vec in, Vec out) {
    const Operator* use = nullptr;
    FROM_PETSC(PCShellGetContext)(shell, &use);
    return with_values(in, out, *use);
  }));
  check(FROM_PETSC(KSPSetTolerances)(solver, tolerance, 0, PETSC_DEFAULT, most_iterations));
  check(FROM_PETSC(KSPSolve)(solver, b, x));
  KSPConvergedReason reason{};
  check(FROM_PETSC(KSPGetConvergedReason)(solver, &reason));
  return reason > 0;
}

}  // namespace spurcast::petsc
