cmake_minimum_required(VERSION 3.20)
project(spurcast VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Radiated emission of magnetically coupled nonlinear circuits")

option(SPURCAST_TESTS "Build the tests (needs GoogleTest)" OFF)
option(SPURCAST_WERROR "Treat warnings as errors" OFF)
option(SPURCAST_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(cmake/dependencies.cmake)
include(cmake/petsc.cmake)

# No -march: Highway picks the instruction set at run time, so one binary serves a mixed cluster.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -fno-math-errno)
# Complex products without the rescue of infinities, which keeps loops from being vectorised.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
# clang takes a reference to a vector as aligned to its size, although the kernels' vectors may lie at any double.
add_compile_options($<$<CXX_COMPILER_ID:Clang,AppleClang>:-fmax-type-align=8>)
# GCC 12 warns falsely inside std::string and Eigen.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
if(SPURCAST_WERROR)
  add_compile_options(-Werror)
endif()
if(SPURCAST_SANITIZE)
  # The library's assertions catch an index past a row that still lies within its block.
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()
include_directories(${PROJECT_SOURCE_DIR})

function(spurcast_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC ${ARGN})
  target_precompile_headers(${name} PRIVATE cmake/precompiled.hpp)
endfunction()

# A layer links only what it may include; see docs/architecture.md.
spurcast_layer(kernels Eigen3::Eigen Boost::headers hwy::hwy petsc PkgConfig::NLOPT MPI::MPI_CXX fmt::fmt)
spurcast_layer(pipeline yaml-cpp hdf5::hdf5 hdf5::hdf5_hl MPI::MPI_CXX PkgConfig::XXHASH Boost::headers fmt::fmt
               Threads::Threads)
spurcast_layer(models kernels)
spurcast_layer(jobs models pipeline)
target_compile_definitions(kernels PRIVATE ${petsc_definitions})
# Only the kernels gain from -O3, which takes longer to compile.
target_compile_options(pipeline PRIVATE $<$<CONFIG:Release>:-O2>)
target_compile_options(models PRIVATE $<$<CONFIG:Release>:-O2>)
target_compile_options(jobs PRIVATE $<$<CONFIG:Release>:-O2>)
# Under the sanitizers, optimising pays only where the tests spend their time.
target_compile_options(kernels PRIVATE $<$<CONFIG:Sanitize>:-O1>)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(spurcast ${cli_sources})
target_link_libraries(spurcast PRIVATE jobs CLI11::CLI11)
target_compile_options(spurcast PRIVATE $<$<CONFIG:Release>:-O1>)
target_precompile_headers(spurcast PRIVATE cmake/precompiled.hpp)
target_compile_definitions(spurcast PRIVATE SPURCAST_VERSION="${PROJECT_VERSION}")

include(cmake/install.cmake)

if(SPURCAST_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
