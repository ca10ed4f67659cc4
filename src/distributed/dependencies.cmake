# Set HYPRE_ROOT, METIS_ROOT or GKLIB_ROOT for a copy outside the usual places.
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

# From version 5.2, METIS leaves its helpers in a library of their own, which it does not link.
if(TARGET anisoflux_uses::metis)
  file(STRINGS ${METIS_INCLUDE_DIR}/metis.h _anisoflux_version REGEX "define +METIS_VER_M")
  string(REGEX MATCHALL "[0-9]+" _anisoflux_version "${_anisoflux_version}")
  string(REPLACE ";" "." _anisoflux_version "${_anisoflux_version}")
  get_filename_component(_anisoflux_hints ${METIS_LIBRARY} DIRECTORY)
  if(_anisoflux_version VERSION_GREATER_EQUAL 5.2)
    find_library(GKLIB_LIBRARY GKlib HINTS ${_anisoflux_hints} ${GKLIB_ROOT} ENV GKLIB_ROOT
      PATH_SUFFIXES lib lib64)
    if(GKLIB_LIBRARY)
      set_target_properties(anisoflux_uses::metis PROPERTIES
        INTERFACE_LINK_LIBRARIES ${GKLIB_LIBRARY})
    endif()
  endif()
endif()

if(anisoflux_mpi_lacks AND anisoflux_find_mode STREQUAL "REQUIRED")
  message(FATAL_ERROR "anisoflux::mpi needs what was not found: ${anisoflux_mpi_lacks}")
endif()
