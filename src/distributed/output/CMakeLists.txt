# A target of its own, so that neither anisoflux::mpi nor anisoflux::io needs the other.
anisoflux_add_library(mpi_io mpi_io.cpp)
target_link_libraries(anisoflux_mpi_io PUBLIC anisoflux::mpi anisoflux::io)
target_compile_definitions(anisoflux_mpi_io PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
