file(GLOB sources CONFIGURE_DEPENDS *.cpp)
nanobind_add_module(anisoflux_python NB_SUPPRESS_WARNINGS NB_DOMAIN anisoflux NOMINSIZE ${sources})
anisoflux_configure_target(anisoflux_python)
target_link_libraries(anisoflux_python PRIVATE anisoflux::io)
# nanobind's own sources cannot be joined, and the bindings spend their time in the libraries.
get_property(targets DIRECTORY PROPERTY BUILDSYSTEM_TARGETS)
list(REMOVE_ITEM targets anisoflux_python)
set_target_properties(${targets} PROPERTIES UNITY_BUILD OFF)
target_compile_options(anisoflux_python PRIVATE $<$<CONFIG:Release>:-O1>)
if(NOT APPLE)
  # Another package's Kokkos, in the same process, must not meet ours.
  target_link_options(anisoflux_python PRIVATE LINKER:--exclude-libs,ALL)
endif()

# The folder `python` of the build is a whole package, for PYTHONPATH.
set(package ${PROJECT_BINARY_DIR}/python/anisoflux)
set_target_properties(anisoflux_python PROPERTIES OUTPUT_NAME _core
  LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/anisoflux/*.*)
foreach(file IN LISTS files)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC COPY_ON_ERROR)
endforeach()

if(SKBUILD AND PROJECT_IS_TOP_LEVEL)
  set_target_properties(anisoflux_python anisoflux_cli PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS anisoflux_python DESTINATION anisoflux)
  install(TARGETS anisoflux_cli DESTINATION ${SKBUILD_SCRIPTS_DIR})
  if(ANISOFLUX_TUNE_FOR_HOST AND EXISTS /proc/cpuinfo)
    # So that another processor gets a message at the import, and not an illegal instruction.
    file(STRINGS /proc/cpuinfo features REGEX "^(flags|Features)" LIMIT_COUNT 1)
    string(REGEX MATCHALL " (avx|fma|bmi|sse4|f16c|sve|asimd)[a-z0-9_]*" features "${features}")
    file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/instructions.txt ${features} "\n")
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/instructions.txt DESTINATION anisoflux)
  endif()
endif()
