# anisoflux_set_flags(<target> <more flags>...). All are private, so that none reaches a consumer.
function(anisoflux_set_flags target)
  set(warnings -Wall -Wextra -Wshadow)
  if(anisoflux_backend STREQUAL "cuda")
    # CUDA's headers take common words, such as `half`, and nvcc adds parentheses of its own.
    set(warnings -Wall -Wextra -Wno-parentheses)
  endif()
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:C,CXX>:${warnings}>" ${ARGN}
    "$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-Wall;-Wextra;-std=f2018>")
  if(ANISOFLUX_WARNINGS_AS_ERRORS)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
endfunction()

if(ANISOFLUX_TUNE_FOR_HOST)
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-march=native ANISOFLUX_HAS_MARCH_NATIVE)
endif()

# In a unity build each folder is one file, so that a new source changes no other folder's code.
function(anisoflux_group_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    get_filename_component(path ${source} ABSOLUTE)
    string(REGEX REPLACE ".*/([^/]+)/[^/]+$" "\\1" folder "${path}")
    string(MAKE_C_IDENTIFIER "${folder}" group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

function(anisoflux_configure_target target)
  cmake_language(EVAL CODE "cmake_language(DEFER CALL anisoflux_group_by_folder ${target})")
  target_compile_features(${target} PUBLIC cxx_std_17)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  # Intel's compiler would otherwise reorder sums and approximate divisions.
  anisoflux_set_flags(${target} "$<$<COMPILE_LANG_AND_ID:CXX,IntelLLVM>:-fp-model=precise>"
    -fno-math-errno)
  if(ANISOFLUX_TUNE_FOR_HOST AND ANISOFLUX_HAS_MARCH_NATIVE)
    target_compile_options(${target} PRIVATE -march=native)
  endif()
endfunction()

# Tests spend their time in the library, and compile several times faster unoptimised. But hipcc
# then crashes on Kokkos's reductions, and nvcc takes only one level.
function(anisoflux_configure_test_target target)
  anisoflux_configure_target(${target})
  if(NOT anisoflux_backend MATCHES "cuda|hip")
    target_compile_options(${target} PRIVATE -O0)
  endif()
endfunction()

# Once installed, the target finds the project's libraries in a folder relative to its own.
function(anisoflux_set_rpath target folder)
  set(origin $ORIGIN)
  if(APPLE)
    set(origin @loader_path)
  endif()
  set_property(TARGET ${target} APPEND PROPERTY INSTALL_RPATH ${origin}/${folder})
  set_target_properties(${target} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
endfunction()

# Installs the target as anisoflux::<name>. If its folder has a dependencies.cmake, the package runs
# that for its users, with `anisoflux_find_mode` set to REQUIRED or QUIET.
function(anisoflux_install_library target name)
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  if(ANISOFLUX_INSTALL)
    anisoflux_set_rpath(${target} .)
    install(TARGETS ${target} EXPORT anisoflux INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
    install(FILES dependencies.cmake OPTIONAL RENAME dependencies-${name}.cmake
      DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/anisoflux)
  endif()
endfunction()
set(anisoflux_find_mode REQUIRED)

# anisoflux_add_library(<name> <sources>...) builds anisoflux_<name>, known to users as
# anisoflux::<name>, and installs it.
function(anisoflux_add_library name)
  add_library(anisoflux_${name} ${ARGN})
  add_library(anisoflux::${name} ALIAS anisoflux_${name})
  anisoflux_configure_target(anisoflux_${name})
  target_link_libraries(anisoflux_${name} PUBLIC anisoflux::anisoflux)
  anisoflux_install_library(anisoflux_${name} ${name})
endfunction()

# anisoflux_add_test(<area> SOURCES <files>... LIBRARIES <targets>...) builds <area>_tests.
function(anisoflux_add_test area)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_executable(${area}_tests ${arg_SOURCES})
  anisoflux_configure_test_target(${area}_tests)
  target_link_libraries(${area}_tests PRIVATE anisoflux_test_support ${arg_LIBRARIES})
  add_test(NAME ${area} COMMAND ${area}_tests
    --gtest_output=xml:${PROJECT_BINARY_DIR}/test-results/${area}.xml)
endfunction()
