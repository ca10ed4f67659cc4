find_package(GTest REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp)
add_library(anisoflux_test_support STATIC ${sources})
# In an object of its own, so that a test program can bring another main.
set_source_files_properties(support/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
anisoflux_configure_test_target(anisoflux_test_support)
target_include_directories(anisoflux_test_support PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(anisoflux_test_support PUBLIC anisoflux::anisoflux GTest::gmock)

foreach(area IN ITEMS mesh schemes linalg solve)
  file(GLOB sources CONFIGURE_DEPENDS ${area}/*.cpp)
  if(sources)
    anisoflux_add_test(${area} SOURCES ${sources})
  endif()
endforeach()

if(ANISOFLUX_BUILD_IO)
  add_subdirectory(io)
  file(GLOB sources CONFIGURE_DEPENDS mesh/io/*.cpp)
  anisoflux_add_test(mesh_io SOURCES ${sources} mesh/geometry_checks.cpp LIBRARIES anisoflux::io)
endif()

if(ANISOFLUX_BUILD_PROGRAM)
  add_subdirectory(cli)
  add_subdirectory(release)
  add_subdirectory(python)
endif()

if(ANISOFLUX_BUILD_MPI)
  add_subdirectory(distributed)
endif()

if(ANISOFLUX_BUILD_C)
  add_subdirectory(c)
endif()
