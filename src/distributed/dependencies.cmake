# Set HYPRE_ROOT or METIS_ROOT for a copy outside the usual places.
find_package(MPI QUIET COMPONENTS CXX)
set(anisoflux_mpi_lacks "")
if(NOT TARGET MPI::MPI_CXX)
  list(APPEND anisoflux_mpi_lacks MPI)
endif()

foreach(_anisoflux_name IN ITEMS HYPRE metis)
  string(TOUPPER ${_anisoflux_name} _anisoflux_upper)
  set(_anisoflux_hints ${${_anisoflux_upper}_ROOT} ENV ${_anisoflux_upper}_ROOT)
  find_path(${_anisoflux_upper}_INCLUDE_DIR ${_anisoflux_name}.h
    HINTS ${_anisoflux_hints} PATH_SUFFIXES include hypre)
  find_library(${_anisoflux_upper}_LIBRARY ${_anisoflux_name}
    HINTS ${_anisoflux_hints} PATH_SUFFIXES lib lib64)
  if(NOT ${_anisoflux_upper}_INCLUDE_DIR OR NOT ${_anisoflux_upper}_LIBRARY)
    list(APPEND anisoflux_mpi_lacks ${_anisoflux_name})
  elseif(NOT TARGET anisoflux_uses::${_anisoflux_name})
    add_library(anisoflux_uses::${_anisoflux_name} UNKNOWN IMPORTED)
    set_target_properties(anisoflux_uses::${_anisoflux_name} PROPERTIES
      IMPORTED_LOCATION ${${_anisoflux_upper}_LIBRARY}
      INTERFACE_INCLUDE_DIRECTORIES ${${_anisoflux_upper}_INCLUDE_DIR})
  endif()
endforeach()

if(anisoflux_mpi_lacks AND anisoflux_find_mode STREQUAL "REQUIRED")
  message(FATAL_ERROR "anisoflux::mpi needs what was not found: ${anisoflux_mpi_lacks}")
endif()
