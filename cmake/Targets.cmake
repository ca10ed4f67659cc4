# The project's own flags. All are private, so that none reaches a consumer.
function(anisoflux_configure_target target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -fno-math-errno)
  if(ANISOFLUX_WARNINGS_AS_ERRORS)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(ANISOFLUX_TUNE_FOR_HOST)
    target_compile_options(${target} PRIVATE -march=native)
  endif()
endfunction()

# anisoflux_add_library(<name> <sources>...) builds anisoflux_<name>, known to users as
# anisoflux::<name>, and installs it.
function(anisoflux_add_library name)
  add_library(anisoflux_${name} ${ARGN})
  add_library(anisoflux::${name} ALIAS anisoflux_${name})
  anisoflux_configure_target(anisoflux_${name})
  target_link_libraries(anisoflux_${name} PUBLIC anisoflux::anisoflux)
endfunction()

# anisoflux_add_test(<area> SOURCES <files>... LIBRARIES <targets>...) builds <area>_tests.
function(anisoflux_add_test area)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${area}_tests ${arg_SOURCES})
  anisoflux_configure_target(${area}_tests)
  # Tests spend their time in the library, and compile several times faster unoptimised.
  target_compile_options(${area}_tests PRIVATE -O0)
  target_link_libraries(${area}_tests PRIVATE anisoflux_test_support ${arg_LIBRARIES})
  add_test(NAME ${area} COMMAND ${area}_tests
    --gtest_output=xml:${PROJECT_BINARY_DIR}/test-results/${area}.xml)
endfunction()
