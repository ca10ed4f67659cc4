# Only the installed package runs this file, beside those of the two parts.
include(${CMAKE_CURRENT_LIST_DIR}/dependencies-io.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/dependencies-mpi.cmake)
