include(dependencies.cmake)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp ${PROJECT_SOURCE_DIR}/src/voronoi/*.cpp)
anisoflux_add_library(io ${sources})
target_link_libraries(anisoflux_io PRIVATE ZLIB::ZLIB LibLZMA::LibLZMA PNG::PNG pugixml::pugixml
  Iconv::Iconv anisoflux::external::lz4)

include(optional_formats.cmake)
anisoflux_add_optional_formats(anisoflux_io)
