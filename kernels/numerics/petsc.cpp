#include "kernels/numerics/petsc.hpp"

#include <stdexcept>
#include <string>

namespace spurcast::petsc {

void start() {
  static const bool started = [] {
    // Ranks reach this at different times or never, so PETSc must see a world of one.
    PETSC_COMM_WORLD = PETSC_COMM_SELF;
    check(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
    check(PetscOptionsSetValue(nullptr, "-skip_petscrc", nullptr));
    check(PetscInitializeNoArguments());
    check(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
    return true;
  }();
  static_cast<void>(started);
}

void check(PetscErrorCode code) {
  if (code == 0) return;
  const char* text = nullptr;
  PetscErrorMessage(code, &text, nullptr);
  throw std::runtime_error(std::string("PETSc: ") + (text != nullptr ? text : "unknown error"));
}

}  // namespace spurcast::petsc
