# Finds Python and nanobind, or turns ANISOFLUX_BUILD_PYTHON off.

set(Python_FIND_UNVERSIONED_NAMES FIRST) # the python3 that the user's shell would run
find_package(Python 3.11 QUIET COMPONENTS Interpreter Development.Module)
if(Python_FOUND)
  execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
    OUTPUT_VARIABLE anisoflux_nanobind OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  find_package(nanobind 3.1 QUIET CONFIG PATHS ${anisoflux_nanobind} NO_DEFAULT_PATH)
endif()

if(nanobind_FOUND)
  # The module holds the libraries. Without the flag, GCC would no longer inline their functions.
  set(CMAKE_POSITION_INDEPENDENT_CODE ON)
  add_compile_options($<$<COMPILE_LANG_AND_ID:CXX,GNU>:-fno-semantic-interposition>)
elseif(SKBUILD AND PROJECT_IS_TOP_LEVEL)
  message(FATAL_ERROR "The Python package needs nanobind 3.1 or later: pip install nanobind")
else()
  message(STATUS "Not found: Python 3.11 with nanobind; the Python package is left out")
  set(ANISOFLUX_BUILD_PYTHON OFF)
endif()
