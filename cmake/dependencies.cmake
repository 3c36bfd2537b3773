# The least versions are those of Debian 12, with which spurcast is tested; HDF5's is that of the calls that it makes.
# docs/installation.md lists them. They are compared here, since some packages refuse a later major version.
function(spurcast_require name found least)
  if(NOT found OR found VERSION_LESS least)
    message(FATAL_ERROR "spurcast needs ${name} ${least} or later, and found '${found}'")
  endif()
endfunction()

if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  spurcast_require(GCC "${CMAKE_CXX_COMPILER_VERSION}" 12)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  spurcast_require(clang "${CMAKE_CXX_COMPILER_VERSION}" 14)
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
spurcast_require("the MPI standard" "${MPI_C_VERSION}" 3.0)

# A serial HDF5 will do. Where there are both, PETSc has probably loaded the parallel one already.
if(NOT DEFINED HDF5_PREFER_PARALLEL)
  set(HDF5_PREFER_PARALLEL ON)
endif()
find_package(HDF5 REQUIRED COMPONENTS C HL)
spurcast_require(HDF5 "${HDF5_VERSION}" 1.10.7)
if(HDF5_VERSION VERSION_EQUAL 1.12.0)  # it is older than 1.10.7
  spurcast_require(HDF5 "${HDF5_VERSION}" 1.12.1)
endif()
if(NOT TARGET hdf5::hdf5_hl)
  message(FATAL_ERROR "spurcast needs HDF5's high-level library, which the one in ${HDF5_INCLUDE_DIRS} lacks")
endif()

find_package(PkgConfig REQUIRED)
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc)
spurcast_require(PETSc "${PETSC_VERSION}" 3.18)
find_file(PETSC_CONFIGURATION petscconf.h HINTS ${PETSC_INCLUDE_DIRS} REQUIRED)
file(STRINGS ${PETSC_CONFIGURATION} petsc_scalars REGEX "^#define PETSC_USE_(COMPLEX|REAL_DOUBLE) ")
if(petsc_scalars MATCHES COMPLEX OR NOT petsc_scalars MATCHES REAL_DOUBLE)
  message(FATAL_ERROR "spurcast needs a PETSc with real scalars of double precision; see ${PETSC_CONFIGURATION}")
endif()

pkg_check_modules(NLOPT REQUIRED IMPORTED_TARGET nlopt)
spurcast_require(NLopt "${NLOPT_VERSION}" 2.7)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash)
spurcast_require(xxHash "${XXHASH_VERSION}" 0.8)
find_package(Eigen3 REQUIRED NO_MODULE)
spurcast_require(Eigen "${Eigen3_VERSION}" 3.4)
find_package(Boost 1.74 REQUIRED)
find_package(hwy REQUIRED)
spurcast_require(Highway "${hwy_VERSION}" 1.0.3)
find_package(CLI11 REQUIRED)
spurcast_require(CLI11 "${CLI11_VERSION}" 2.1)

find_package(yaml-cpp REQUIRED)
spurcast_require(yaml-cpp "${yaml-cpp_VERSION}" 0.7)
if(NOT TARGET yaml-cpp)  # from 0.8 it has only the longer name
  add_library(yaml-cpp INTERFACE IMPORTED)
  target_link_libraries(yaml-cpp INTERFACE yaml-cpp::yaml-cpp)
endif()

find_package(fmt REQUIRED)
spurcast_require(fmt "${fmt_VERSION}" 9)
if(fmt_VERSION VERSION_GREATER_EQUAL 11)  # which has fmt::join there, and not in fmt/format.h
  target_compile_options(fmt::fmt INTERFACE "SHELL:-include fmt/ranges.h")
endif()

find_package(Threads REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
include_directories(SYSTEM ${RANDOM123_INCLUDE_DIR})
