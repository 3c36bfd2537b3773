#include "kernels/numerics/petsc_library.hpp"

#ifdef SPURCAST_PETSC_LIBRARY

#include <dlfcn.h>
#include <fmt/format.h>

#include <cfenv>
#include <stdexcept>

namespace spurcast::petsc {
namespace {

void* load_library() {
  // A library that was built with -ffast-math makes the loading thread flush tiny numbers to zero. The bits of a point
  // would then depend on what its rank had computed before.
  std::fenv_t arithmetic;
  std::fegetenv(&arithmetic);
  // First the one that was built against. On another machine, the loader's search finds it by its name.
  void* library = dlopen(SPURCAST_PETSC_FOLDER "/" SPURCAST_PETSC_LIBRARY, RTLD_LAZY | RTLD_GLOBAL);
  if (library == nullptr) library = dlopen(SPURCAST_PETSC_LIBRARY, RTLD_LAZY | RTLD_GLOBAL);
  std::fesetenv(&arithmetic);
  if (library == nullptr) {
    throw std::runtime_error(
        fmt::format("this study needs PETSc, which cannot be loaded ({}). Install it, or load its module", dlerror()));
  }
  return library;
}

void* library() {
  static void* const loaded = load_library();
  return loaded;
}

}  // namespace

void* address_of(const char* name) {
  void* address = dlsym(library(), name);
  if (address == nullptr) throw std::runtime_error(fmt::format("{} has no {}", SPURCAST_PETSC_LIBRARY, name));
  return address;
}

void hold_blas_to_one_thread() {
  library();
  for (const char* name : {"openblas_set_num_threads", "MKL_Set_Num_Threads"}) {
    if (void* set_threads = dlsym(RTLD_DEFAULT, name)) reinterpret_cast<void (*)(int)>(set_threads)(1);
  }
}

}  // namespace spurcast::petsc

#else

// Null unless the machine's BLAS is one of these.
extern "C" [[gnu::weak]] void openblas_set_num_threads(int);
extern "C" [[gnu::weak]] void MKL_Set_Num_Threads(int);

void spurcast::petsc::hold_blas_to_one_thread() {
  if (openblas_set_num_threads != nullptr) openblas_set_num_threads(1);
  if (MKL_Set_Num_Threads != nullptr) MKL_Set_Num_Threads(1);
}

#endif
