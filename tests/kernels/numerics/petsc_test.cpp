#include "kernels/numerics/petsc.hpp"

#include <gtest/gtest.h>

#include <thread>

namespace {
thread_local int blas_threads = 8;
}

// Stands in for an OpenBLAS built with OpenMP.
extern "C" void openblas_set_num_threads(int count) { blas_threads = count; }

TEST(Petsc, HoldsAThreadedBlasToOneThreadWhereverItIsUsed) {
  const auto use = [] {
    spurcast::petsc::start();
    EXPECT_EQ(blas_threads, 1);
  };
  use();
  std::thread(use).join();
}
