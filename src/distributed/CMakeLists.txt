file(GLOB sources CONFIGURE_DEPENDS *.cpp)
anisoflux_add_library(mpi ${sources})
target_link_libraries(anisoflux_mpi
  PUBLIC MPI::MPI_CXX
  PRIVATE anisoflux_uses::HYPRE anisoflux_uses::metis)
target_compile_definitions(anisoflux_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
if(ANISOFLUX_GPU_AWARE_MPI)
  target_compile_definitions(anisoflux_mpi PRIVATE ANISOFLUX_GPU_AWARE_MPI)
endif()

if(ANISOFLUX_BUILD_IO)
  add_subdirectory(output)
endif()
