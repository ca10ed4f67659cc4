add_library(anisoflux)
add_library(anisoflux::anisoflux ALIAS anisoflux)
anisoflux_configure_target(anisoflux)
target_include_directories(anisoflux PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(anisoflux PUBLIC ${anisoflux_kokkos})
anisoflux_install_library(anisoflux anisoflux)

foreach(area IN ITEMS support mesh problem assembly schemes linalg diagnostics solve)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${area}/*.cpp)
  target_sources(anisoflux PRIVATE ${sources})
endforeach()

if(ANISOFLUX_BUILD_IO)
  add_subdirectory(io)
endif()

if(ANISOFLUX_BUILD_C)
  add_subdirectory(c)
endif()

if(ANISOFLUX_BUILD_MPI)
  add_subdirectory(distributed)
endif()

if(ANISOFLUX_BUILD_PROGRAM)
  add_subdirectory(cli)
endif()
