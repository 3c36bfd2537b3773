find_package(GTest REQUIRED)
set(SPURCAST_PYTHON /usr/bin/python3 CACHE FILEPATH "The Python that runs the end-to-end tests")

# One executable for each folder of C++ tests: tests/kernels/coil gives test_kernels_coil.
file(GLOB folders CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} kernels/* models/*)
add_custom_target(unit_tests)
# Open MPI and PETSc keep memory until the process ends, which is no leak of ours.
set(unit_environment OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self HWLOC_COMPONENTS=-gl
    OMPI_MCA_orte_create_session_dirs=0 ASAN_OPTIONS=detect_leaks=0)
foreach(folder ${folders} pipeline jobs)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(NOT sources)
    continue()
  endif()
  string(REPLACE "/" "_" name test_${folder})
  string(REGEX REPLACE "/.*" "" layer ${folder})
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE ${layer} yaml-cpp GTest::gtest_main)
  target_compile_definitions(${name} PRIVATE SPURCAST_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
  target_compile_options(${name} PRIVATE -O0)
  # A precompiled header serves all targets with the same flags, and the pipeline's tests lack PETSc's.
  if(NOT first_test OR layer STREQUAL "pipeline")
    target_precompile_headers(${name} PRIVATE ../cmake/precompiled.hpp <gtest/gtest.h>)
    set(first_test ${name})
  elseif(NOT layer STREQUAL "jobs")
    target_precompile_headers(${name} REUSE_FROM ${first_test})
  endif()
  add_dependencies(unit_tests ${name})
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS unit ENVIRONMENT "${unit_environment}")
endforeach()

# Its stand-in for OpenBLAS is looked up by name.
set_target_properties(test_kernels_numerics PROPERTIES ENABLE_EXPORTS ON)

# One CTest entry for each file of end-to-end tests, so that they run side by side.
file(GLOB_RECURSE scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
foreach(script ${scripts})
  add_test(NAME ${script} COMMAND ${SPURCAST_PYTHON} -B -m pytest -q -rs tests/${script}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  # The folder is a label too: the sanitizers run `jobs`.
  get_filename_component(folder ${script} DIRECTORY)
  set_tests_properties(${script} PROPERTIES LABELS "end_to_end;${folder}"
                       ENVIRONMENT "SPURCAST=$<TARGET_FILE:spurcast>;ASAN_OPTIONS=detect_leaks=0")
endforeach()
# A file whose tests cannot run on this machine is listed as skipped, not as passed.
set_tests_properties(${scripts} PROPERTIES SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in")

# tests/fuzz/run builds these with clang. Here they only get the compile commands that clang-tidy needs.
file(GLOB fuzz_targets CONFIGURE_DEPENDS fuzz/*.cpp)
add_library(fuzz_targets OBJECT EXCLUDE_FROM_ALL ${fuzz_targets})
