find_package(ZLIB ${anisoflux_find_mode})
find_package(LibLZMA ${anisoflux_find_mode})
find_package(PNG ${anisoflux_find_mode})
find_package(pugixml ${anisoflux_find_mode})
find_package(Iconv ${anisoflux_find_mode})

# anisoflux_find_plain_library(<name> <header>) makes the target anisoflux::external::<name>,
# for a library that does not always ship a CMake package. The header may be in a folder <name>.
function(anisoflux_find_plain_library name header)
  string(REGEX MATCH REQUIRED required ${anisoflux_find_mode})
  find_path(ANISOFLUX_${name}_INCLUDE_DIR ${header} PATH_SUFFIXES ${name} ${required})
  find_library(ANISOFLUX_${name}_LIBRARY ${name} ${required})
  set(target anisoflux::external::${name})
  if(ANISOFLUX_${name}_INCLUDE_DIR AND ANISOFLUX_${name}_LIBRARY AND NOT TARGET ${target})
    add_library(${target} UNKNOWN IMPORTED)
    set_target_properties(${target} PROPERTIES IMPORTED_LOCATION ${ANISOFLUX_${name}_LIBRARY}
      INTERFACE_INCLUDE_DIRECTORIES ${ANISOFLUX_${name}_INCLUDE_DIR})
  endif()
endfunction()

anisoflux_find_plain_library(lz4 lz4.h)

# Without it, TIFF files are refused.
find_package(TIFF 4.5 QUIET)
