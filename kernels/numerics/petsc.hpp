// PETSc on one rank: started on first use, with errors as exceptions and objects owned by RAII.
#pragma once

#include <petscsys.h>

namespace spurcast::petsc {

// Call before any other PETSc function. Studies that never need PETSc never pay for starting it.
void start();

// Throws std::runtime_error for a PETSc error code.
void check(PetscErrorCode code);

// Owned<Vec, VecDestroy> v; check(VecCreateSeq(PETSC_COMM_SELF, n, v.out()));
template <class Handle, PetscErrorCode (*Destroy)(Handle*)>
class Owned {
 public:
  Owned() = default;
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() { Destroy(&handle_); }

  Handle* out() { return &handle_; }
  operator Handle() const { return handle_; }

 private:
  Handle handle_ = nullptr;
};

}  // namespace spurcast::petsc
