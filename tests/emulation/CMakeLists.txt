if(NOT anisoflux_backend MATCHES "^(serial|openmp)$" OR ANISOFLUX_INSTALL)
  message(FATAL_ERROR "ANISOFLUX_EMULATE_GPU needs a Kokkos for a CPU, and ANISOFLUX_INSTALL=OFF")
endif()

add_library(anisoflux_emulator STATIC emulator.cpp)
anisoflux_configure_target(anisoflux_emulator)
target_include_directories(anisoflux_emulator PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(anisoflux_emulator PUBLIC ANISOFLUX_EMULATE_GPU)
target_compile_options(anisoflux_emulator INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-include${CMAKE_CURRENT_SOURCE_DIR}/launches.hpp>")

set(count_steps -fsanitize-coverage=trace-pc)
target_link_libraries(anisoflux PUBLIC anisoflux_emulator)
target_compile_options(anisoflux PRIVATE ${count_steps})

add_executable(bench_width ${PROJECT_SOURCE_DIR}/bench/width_main.cpp ../support/meshes.cpp)
add_executable(planted_faults ${PROJECT_SOURCE_DIR}/.ci/probes/gpu_faults.cpp)
foreach(program IN ITEMS bench_width planted_faults)
  anisoflux_configure_target(${program})
  target_link_libraries(${program} PRIVATE anisoflux)
  set_target_properties(${program} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endforeach()
# For the faults that it plants itself.
target_compile_options(bench_width PRIVATE ${count_steps})
