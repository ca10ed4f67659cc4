# What scripts/setup does for a checkout, for a build that pip starts. It installs no system package.

# Looks for every library before it complains, so that one command mends the build.
function(anisoflux_require_libraries)
  set(missing)
  foreach(pair IN ITEMS ZLIB=zlib1g-dev LibLZMA=liblzma-dev PNG=libpng-dev pugixml=libpugixml-dev
      CLI11=libcli11-dev fmt=libfmt-dev muparser=libmuparser-dev nlohmann_json=nlohmann-json3-dev
      tomlplusplus=libtomlplusplus-dev)
    string(REGEX MATCH "(.*)=(.*)" pair ${pair})
    set(name ${CMAKE_MATCH_1})
    set(package ${CMAKE_MATCH_2})
    find_package(${name} QUIET)
    if(NOT ${name}_FOUND)
      list(APPEND missing ${package})
    endif()
  endforeach()
  find_path(ANISOFLUX_lz4_INCLUDE_DIR lz4.h PATH_SUFFIXES lz4)
  if(NOT ANISOFLUX_lz4_INCLUDE_DIR)
    list(APPEND missing liblz4-dev)
  endif()
  find_package(Python QUIET COMPONENTS Interpreter Development.Module)
  if(NOT Python_Development.Module_FOUND)
    list(APPEND missing python3-dev)
  endif()
  if(missing)
    list(JOIN missing " " missing)
    message(FATAL_ERROR "anisoflux needs libraries that are not installed. On Debian or Ubuntu, run\n"
      "  sudo apt-get install ${missing}\n"
      "Elsewhere, install the same libraries with their headers.")
  endif()
endfunction()

# Takes the settings of scripts/lib/wheel.sh, but for those that the user has made.
function(anisoflux_take_wheel_settings)
  set(kokkos get)
  if(KokkosKernels_DIR OR KokkosKernels_ROOT)
    set(kokkos given)
  endif()
  # The default compiler goes unnamed, so that the Kokkos of scripts/setup serves here too.
  find_program(default_compiler c++ NO_CACHE)
  if(NOT CMAKE_CXX_COMPILER STREQUAL default_compiler)
    set(compiler ${CMAKE_CXX_COMPILER})
  endif()
  cmake_path(GET CMAKE_COMMAND PARENT_PATH tools)
  cmake_path(CONVERT "${CMAKE_PREFIX_PATH}" TO_NATIVE_PATH_LIST prefixes)
  execute_process(
    COMMAND ${CMAKE_COMMAND} -E env "PATH=$ENV{PATH}:${tools}" "CXX=${compiler}"
      "CMAKE_PREFIX_PATH=${prefixes}:$ENV{CMAKE_PREFIX_PATH}"
      bash ${PROJECT_SOURCE_DIR}/scripts/lib/wheel.sh ${kokkos} ${ANISOFLUX_BACKEND}
    OUTPUT_VARIABLE lines RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "Found no Kokkos, and could not get one. Install Kokkos and Kokkos Kernels, "
      "and name their folder in the environment variable CMAKE_PREFIX_PATH.")
  endif()
  while(lines MATCHES "^-D([^=]+)=([^\n]*)\n(.*)")
    set(lines "${CMAKE_MATCH_3}")
    if("$CACHE{${CMAKE_MATCH_1}}" STREQUAL "")
      set(${CMAKE_MATCH_1} "${CMAKE_MATCH_2}" CACHE STRING "" FORCE)
    endif()
  endwhile()
endfunction()

anisoflux_require_libraries()
anisoflux_take_wheel_settings()
