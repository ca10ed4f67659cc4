anisoflux_add_program_test(release)
set_property(TEST release APPEND PROPERTY
  ENVIRONMENT "PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/cli:${PROJECT_SOURCE_DIR}/bench")

if(TARGET anisoflux_cli_mpi)
  include(${PROJECT_SOURCE_DIR}/examples/mpi/LocalRanks.cmake)
  set_property(TEST release APPEND PROPERTY
    ENVIRONMENT ${local_ranks_environment} ANISOFLUX_MPIEXEC=${MPIEXEC_EXECUTABLE})
  set_tests_properties(release PROPERTIES RUN_SERIAL ON)
endif()
