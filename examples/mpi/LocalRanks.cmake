# Lets Open MPI start more ranks than there are cores, as any user, with no network but loopback.
set(local_ranks_environment
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_plm=isolated OMPI_MCA_oob_tcp_if_include=lo
  OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_btl_vader_single_copy_mechanism=none
  OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 KOKKOS_DISABLE_WARNINGS=1)

# add_test_on_ranks(<name> <ranks> <command>...). Waiting ranks crawl beside other busy programs, so
# the test runs alone.
function(add_test_on_ranks name ranks)
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${ARGN})
  set_tests_properties(${name} PROPERTIES
    ENVIRONMENT "${local_ranks_environment}" RUN_SERIAL ON TIMEOUT 300)
endfunction()
