find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(muparser REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(tomlplusplus REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS */*.cpp)
add_library(anisoflux_commands OBJECT main.cpp runtime.cpp ${sources})
target_link_libraries(anisoflux_commands PUBLIC anisoflux::io PRIVATE
  CLI11::CLI11 fmt::fmt muparser::muparser nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)
set_source_files_properties(main.cpp PROPERTIES
  COMPILE_DEFINITIONS ANISOFLUX_VERSION="${PROJECT_VERSION}")
if(anisoflux_backend STREQUAL "cuda" AND NOT CMAKE_CXX_COMPILER_ID MATCHES "Clang|NVHPC")
  # nvcc garbles toml++'s templates. This has Kokkos's nvcc_wrapper call the host compiler.
  set_source_files_properties(case/toml_reader.cpp PROPERTIES COMPILE_OPTIONS --host-only)
endif()

function(anisoflux_add_program target name)
  add_executable(${target} ${ARGN})
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME ${name}
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  target_link_libraries(${target} PRIVATE anisoflux_commands)
endfunction()

set(targets anisoflux_commands anisoflux_cli)
anisoflux_add_program(anisoflux_cli anisoflux one_process.cpp)
if(ANISOFLUX_BUILD_MPI)
  list(APPEND targets anisoflux_cli_mpi)
  anisoflux_add_program(anisoflux_cli_mpi anisoflux-mpi mpi_processes.cpp mpi_distribution.cpp)
  target_link_libraries(anisoflux_cli_mpi PRIVATE anisoflux::mpi_io)
  target_compile_definitions(anisoflux_cli_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  add_dependencies(anisoflux_cli anisoflux_cli_mpi)
endif()

foreach(target IN LISTS targets)
  anisoflux_configure_target(${target})
  # The program spends its time in the libraries, and compiles in half the time this way.
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()
