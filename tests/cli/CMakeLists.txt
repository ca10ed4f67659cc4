# The program is tested as users meet it: through its command line.
find_program(ANISOFLUX_PYTEST NAMES pytest-3 pytest)

function(anisoflux_add_program_test name)
  if(ANISOFLUX_PYTEST)
    add_test(NAME ${name} WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
      COMMAND ${ANISOFLUX_PYTEST} -q -rs -p no:cacheprovider ${ARGN}
        --junitxml=${PROJECT_BINARY_DIR}/test-results/${name}.xml)
  else()
    add_test(NAME ${name} COMMAND ${CMAKE_COMMAND} -E echo "pytest was not found: all skipped")
  endif()
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "ANISOFLUX_PROGRAM=$<TARGET_FILE:anisoflux_cli>;PYTHONDONTWRITEBYTECODE=1"
    SKIP_REGULAR_EXPRESSION "all skipped;\n[0-9]+ skipped in ")
endfunction()

anisoflux_add_program_test(cli --ignore=test_public_data.py --ignore=test_mpi.py)
anisoflux_add_program_test(cli_data test_public_data.py)
