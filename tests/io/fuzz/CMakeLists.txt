# A project of its own, which scripts/fuzz builds: it needs Clang, and no Kokkos.
cmake_minimum_required(VERSION 3.22)
project(anisoflux_fuzzers LANGUAGES CXX)

find_package(ZLIB REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(pugixml REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LZ4 REQUIRED IMPORTED_TARGET liblz4)

set(root ${PROJECT_SOURCE_DIR}/../../..)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${root}/src/io/*.cpp)
list(FILTER sources EXCLUDE REGEX
  "/src/io/(io|read_table|output_file|series_index|assemble/.*|writers/.*)\\.cpp$")

add_library(parsers OBJECT fuzzer.cpp ${sources} ${root}/src/support/message.cpp)
set_target_properties(parsers PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 14)
target_compile_features(parsers PRIVATE cxx_std_17)
target_include_directories(parsers PRIVATE ${root}/include ${root}/src)
target_compile_definitions(parsers PRIVATE FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION _GLIBCXX_ASSERTIONS)
target_compile_options(parsers PRIVATE
  -O1 -gline-tables-only -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_link_libraries(parsers PUBLIC ZLIB::ZLIB LibLZMA::LibLZMA PkgConfig::LZ4 pugixml::pugixml)
include(${root}/src/io/optional_formats.cmake)
anisoflux_add_optional_formats(parsers)
target_link_options(parsers PUBLIC -fsanitize=fuzzer,address,undefined)

# The name under which it is run says which parser it feeds.
add_executable(fuzzer)
target_link_libraries(fuzzer PRIVATE parsers)
