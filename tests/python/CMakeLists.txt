# The package is tested in the build folder, if the Python that it was built for can run it.
set(needs "nanobind, numpy, scipy, matplotlib and pytest")
set(lacks TRUE)
if(ANISOFLUX_BUILD_PYTHON)
  execute_process(COMMAND ${Python_EXECUTABLE} -c "import matplotlib, numpy, pytest, scipy"
    RESULT_VARIABLE lacks ERROR_QUIET)
endif()

if(lacks)
  add_test(NAME python COMMAND ${CMAKE_COMMAND} -E echo "Python needs ${needs}: all skipped")
else()
  add_test(NAME python WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
    COMMAND ${Python_EXECUTABLE} -m pytest -q -rs -p no:cacheprovider
      --junitxml=${PROJECT_BINARY_DIR}/test-results/python.xml)
endif()
set_tests_properties(python PROPERTIES SKIP_REGULAR_EXPRESSION "all skipped"
  ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;PYTHONDONTWRITEBYTECODE=1")
