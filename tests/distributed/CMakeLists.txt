file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(distributed_tests ${sources})
anisoflux_configure_test_target(distributed_tests)
target_compile_definitions(distributed_tests PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
target_link_libraries(distributed_tests PRIVATE anisoflux_test_support anisoflux::mpi
  anisoflux_uses::HYPRE)

include(${PROJECT_SOURCE_DIR}/examples/mpi/LocalRanks.cmake)
foreach(ranks RANGE 1 4)
  add_test_on_ranks(distributed_${ranks} ${ranks} $<TARGET_FILE:distributed_tests>
    --gtest_output=xml:${PROJECT_BINARY_DIR}/test-results/distributed_${ranks}.xml)
endforeach()

if(TARGET anisoflux_cli_mpi)
  anisoflux_add_program_test(cli_mpi test_mpi.py)
  set_property(TEST cli_mpi APPEND PROPERTY
    ENVIRONMENT ${local_ranks_environment} ANISOFLUX_MPIEXEC=${MPIEXEC_EXECUTABLE})
  set_tests_properties(cli_mpi PROPERTIES RUN_SERIAL ON TIMEOUT 600
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests/cli)
endif()
