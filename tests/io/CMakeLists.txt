find_package(ZLIB REQUIRED)
find_package(PNG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
anisoflux_add_test(io SOURCES ${sources} files.cpp LIBRARIES anisoflux::io ZLIB::ZLIB PNG::PNG)
set_source_files_properties(files.cpp PROPERTIES
  COMPILE_DEFINITIONS ANISOFLUX_SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/samples")

add_executable(io_convert convert.cpp)
anisoflux_configure_test_target(io_convert)
target_link_libraries(io_convert PRIVATE anisoflux::io)
add_test(NAME io_vtk COMMAND sh -c [[exec "${ANISOFLUX_PYTHON:-python3}" "$@"]] python
  ${CMAKE_CURRENT_SOURCE_DIR}/vtk_test.py $<TARGET_FILE:io_convert>)
set_tests_properties(io_vtk PROPERTIES SKIP_RETURN_CODE 77)
