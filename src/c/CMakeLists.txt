file(GLOB sources CONFIGURE_DEPENDS *.cpp)
anisoflux_add_library(c ${sources})

if(ANISOFLUX_BUILD_FORTRAN AND CMAKE_Fortran_COMPILER_LOADED)
  add_library(anisoflux_fortran binding.f90 errors.f90 anisoflux.f90)
  add_library(anisoflux::fortran ALIAS anisoflux_fortran)
  target_link_libraries(anisoflux_fortran PUBLIC anisoflux::c)
  anisoflux_set_flags(anisoflux_fortran)

  # Module files belong to one compiler, and so go with the libraries.
  set(built_modules ${CMAKE_CURRENT_BINARY_DIR}/modules)
  set(installed_modules ${CMAKE_INSTALL_LIBDIR}/anisoflux/fortran)
  set_target_properties(anisoflux_fortran PROPERTIES Fortran_MODULE_DIRECTORY ${built_modules})
  target_include_directories(anisoflux_fortran INTERFACE
    $<BUILD_INTERFACE:${built_modules}> $<INSTALL_INTERFACE:${installed_modules}>)
  anisoflux_install_library(anisoflux_fortran fortran)
  if(ANISOFLUX_INSTALL)
    install(DIRECTORY ${built_modules}/ DESTINATION ${installed_modules})
  endif()
endif()
