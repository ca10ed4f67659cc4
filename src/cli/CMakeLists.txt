find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(muparser REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(tomlplusplus REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(anisoflux_cli ${sources})
anisoflux_configure_target(anisoflux_cli)
set_target_properties(anisoflux_cli PROPERTIES
  OUTPUT_NAME anisoflux
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
target_link_libraries(anisoflux_cli PRIVATE
  anisoflux::io CLI11::CLI11 fmt::fmt muparser::muparser nlohmann_json::nlohmann_json
  tomlplusplus::tomlplusplus)
# The program spends its time in the libraries, and compiles in half the time this way.
target_compile_options(anisoflux_cli PRIVATE $<$<CONFIG:Release>:-O1>)
set_source_files_properties(main.cpp PROPERTIES
  COMPILE_DEFINITIONS ANISOFLUX_VERSION="${PROJECT_VERSION}")
