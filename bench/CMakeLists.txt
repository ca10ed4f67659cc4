find_package(benchmark REQUIRED)

add_library(anisoflux_bench_support STATIC problems.cpp)
anisoflux_configure_target(anisoflux_bench_support)
target_link_libraries(anisoflux_bench_support PUBLIC anisoflux::io)

function(anisoflux_add_benchmark name)
  add_executable(bench_${name} ${ARGN})
  anisoflux_configure_target(bench_${name})
  set_target_properties(bench_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endfunction()

anisoflux_add_benchmark(kernels
  kernels_main.cpp measure.cpp scheme_kernels.cpp solver_kernels.cpp stencil_kernels.cpp
  reference_spmv.cpp)
target_link_libraries(bench_kernels PRIVATE anisoflux_bench_support benchmark::benchmark)

anisoflux_add_benchmark(solve solve_main.cpp case_file.cpp counts.cpp)
target_link_libraries(bench_solve PRIVATE anisoflux_bench_support)

anisoflux_add_benchmark(sine sine_main.cpp)
target_link_libraries(bench_sine PRIVATE anisoflux::anisoflux)

find_package(MPI QUIET COMPONENTS CXX)
find_path(HYPRE_INCLUDE_DIR HYPRE_parcsr_ls.h PATH_SUFFIXES hypre)
find_library(HYPRE_LIBRARY HYPRE)
if(MPI_CXX_FOUND AND HYPRE_INCLUDE_DIR AND HYPRE_LIBRARY)
  anisoflux_add_benchmark(hypre hypre_main.cpp hypre_boomeramg.cpp hypre_struct.cpp)
  target_include_directories(bench_hypre SYSTEM PRIVATE ${HYPRE_INCLUDE_DIR})
  target_include_directories(bench_hypre PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_compile_definitions(bench_hypre PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(bench_hypre PRIVATE ${HYPRE_LIBRARY} MPI::MPI_CXX)
else()
  message(STATUS "No MPI or no hypre: bench_hypre is left out")
endif()

if(ANISOFLUX_BUILD_TESTS)
  find_program(ANISOFLUX_PYTEST NAMES pytest-3 pytest)
  if(ANISOFLUX_PYTEST)
    add_test(NAME bench WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests/bench
      COMMAND ${ANISOFLUX_PYTEST} -q -rs -p no:cacheprovider
        --junitxml=${PROJECT_BINARY_DIR}/test-results/bench.xml)
  else()
    add_test(NAME bench COMMAND ${CMAKE_COMMAND} -E echo "pytest was not found: all skipped")
  endif()
  set(environment ANISOFLUX_BIN=${PROJECT_BINARY_DIR}/bin PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}
    PYTHONDONTWRITEBYTECODE=1)
  set_tests_properties(bench PROPERTIES ENVIRONMENT "${environment}"
    SKIP_REGULAR_EXPRESSION "all skipped")
endif()
