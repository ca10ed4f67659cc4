find_package(ZLIB REQUIRED)
find_package(LibLZMA REQUIRED)
find_package(PNG REQUIRED)
find_package(pugixml REQUIRED)
find_package(Iconv REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LZ4 REQUIRED IMPORTED_TARGET liblz4)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp ${PROJECT_SOURCE_DIR}/src/voronoi/*.cpp)
anisoflux_add_library(io ${sources})
target_link_libraries(anisoflux_io PRIVATE
  ZLIB::ZLIB LibLZMA::LibLZMA PkgConfig::LZ4 PNG::PNG pugixml::pugixml Iconv::Iconv)

# Voro++ ships neither a CMake package nor a pkg-config file.
find_path(VORO_INCLUDE_DIR voro++/cell.hh REQUIRED)
find_library(VORO_LIBRARY voro++ REQUIRED)
target_include_directories(anisoflux_io SYSTEM PRIVATE ${VORO_INCLUDE_DIR})
target_link_libraries(anisoflux_io PRIVATE ${VORO_LIBRARY})
