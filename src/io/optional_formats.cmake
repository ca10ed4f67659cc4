option(ANISOFLUX_WITH_TIFF "Read TIFF images if there is libtiff 4.5 or later" ON)
option(ANISOFLUX_WITH_NETCDF "Read Exodus II meshes if there is a shared netCDF library" ON)

# Gives the target's readers the libraries that only one format needs.
function(anisoflux_add_optional_formats target)
  find_package(TIFF 4.5 QUIET)
  if(ANISOFLUX_WITH_TIFF AND TIFF_FOUND)
    target_link_libraries(${target} PRIVATE TIFF::TIFF)
    target_compile_definitions(${target} PRIVATE ANISOFLUX_HAS_TIFF)
  else()
    message(STATUS "Without libtiff: TIFF images will be refused")
  endif()

  # netCDF is loaded at run time, by the name of its version.
  find_path(ANISOFLUX_netcdf_INCLUDE_DIR netcdf_mem.h)
  find_library(ANISOFLUX_netcdf_LIBRARY netcdf)
  if(ANISOFLUX_WITH_NETCDF AND ANISOFLUX_netcdf_INCLUDE_DIR AND ANISOFLUX_netcdf_LIBRARY
     AND NOT ANISOFLUX_netcdf_LIBRARY MATCHES "[.]a$")
    file(REAL_PATH ${ANISOFLUX_netcdf_LIBRARY} library)
    target_include_directories(${target} SYSTEM PRIVATE ${ANISOFLUX_netcdf_INCLUDE_DIR})
    target_link_libraries(${target} PRIVATE ${CMAKE_DL_LIBS})
    target_compile_definitions(${target} PRIVATE ANISOFLUX_NETCDF_LIBRARY="${library}")
  else()
    message(STATUS "Without netCDF: Exodus II meshes will be refused")
  endif()
endfunction()
