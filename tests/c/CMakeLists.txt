anisoflux_add_test(c SOURCES functions_test.cpp interface_test.cpp LIBRARIES anisoflux::c)

# These two start Kokkos themselves, and so cannot share a program with others.
enable_language(C)
add_executable(c_lifetime_tests lifetime_test.c)
anisoflux_set_flags(c_lifetime_tests)
target_link_libraries(c_lifetime_tests PRIVATE anisoflux::c)
add_test(NAME c_lifetime COMMAND c_lifetime_tests)

if(TARGET anisoflux::fortran)
  add_executable(fortran_tests module_test.f90)
  anisoflux_set_flags(fortran_tests)
  target_link_libraries(fortran_tests PRIVATE anisoflux::fortran)
  add_test(NAME fortran COMMAND fortran_tests)
  add_test(NAME fortran_stops_without_stat COMMAND fortran_tests stop)
  set_tests_properties(fortran_stops_without_stat PROPERTIES
    PASS_REGULAR_EXPRESSION "anisoflux_mesh_from_box: Kokkos is not running"
    FAIL_REGULAR_EXPRESSION "went on")
endif()
