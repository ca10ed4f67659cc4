# The package's own files. Libraries add themselves by anisoflux_install_library.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/anisoflux)
install(EXPORT anisoflux NAMESPACE anisoflux:: FILE anisoflux-targets.cmake
  DESTINATION ${package_folder})
configure_package_config_file(cmake/anisoflux-config.cmake.in anisoflux-config.cmake
  INSTALL_DESTINATION ${package_folder} NO_SET_AND_CHECK_MACRO NO_CHECK_REQUIRED_COMPONENTS_MACRO)
write_basic_package_version_file(anisoflux-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/anisoflux-config.cmake
  ${PROJECT_BINARY_DIR}/anisoflux-config-version.cmake DESTINATION ${package_folder})

install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/anisoflux)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/anisoflux)

file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
foreach(program IN ITEMS anisoflux_cli anisoflux_cli_mpi)
  if(TARGET ${program})
    anisoflux_set_rpath(${program} ${to_libraries})
    install(TARGETS ${program})
  endif()
endforeach()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME
    anisoflux-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}-${anisoflux_backend})
  set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES /[.]git/ ${PROJECT_SOURCE_DIR}/build)
  set(CPACK_VERBATIM_VARIABLES ON)
  include(CPack)
endif()
