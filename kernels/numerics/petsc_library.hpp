// PETSc's library, loaded when it is first used. With the seventy libraries that it brings, loading it takes longer
// than most studies do, and every rank would read them all from a cluster's file system.
//
// So each of its functions and variables is named through a macro, which gives the address:
//   FROM_PETSC(KSPSolve)(solver, b, x);
// Where PETSc is a static library, it is linked as usual; see cmake/petsc.cmake.
#pragma once

namespace spurcast::petsc {

// Throws std::runtime_error where the library cannot be loaded, or lacks the name.
void* address_of(const char* name);

// For the calling thread, where the BLAS that came with PETSc is OpenBLAS or MKL.
void hold_blas_to_one_thread();

}  // namespace spurcast::petsc

#ifdef SPURCAST_PETSC_LIBRARY
// A second macro, since PETSc may define the name as another.
#define PETSC_NAME_AS_TEXT(name) #name
#define FROM_PETSC(name)                                                                            \
  ([] {                                                                                             \
    static auto* const found =                                                                      \
        reinterpret_cast<decltype(&(name))>(spurcast::petsc::address_of(PETSC_NAME_AS_TEXT(name))); \
    return found;                                                                                   \
  }())
#else
#define FROM_PETSC(name) (&(name))
#endif
