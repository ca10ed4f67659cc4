# Finds Kokkos and Kokkos Kernels, unless a parent project has them. Sets `anisoflux_kokkos`, the
# targets to link, and `anisoflux_backend`, Kokkos's default execution space.

if(NOT TARGET Kokkos::kokkoskernels AND NOT TARGET KokkosKernels::all_libs)
  find_package(KokkosKernels REQUIRED)
endif()

if(TARGET Kokkos::kokkoskernels)
  set(anisoflux_kokkos Kokkos::kokkoskernels Kokkos::kokkos)
elseif(TARGET KokkosKernels::all_libs) # as Trilinos installs it
  set(anisoflux_kokkos KokkosKernels::all_libs)
else()
  message(FATAL_ERROR "The Kokkos Kernels in ${KokkosKernels_DIR} exports no known target. "
    "Debian 12's is one such, and is serial only: scripts/setup builds a threaded one.")
endif()

# In rising order of Kokkos's own preference.
set(anisoflux_backend unknown)
foreach(device IN ITEMS SERIAL THREADS OPENMP SYCL HIP CUDA)
  if(Kokkos_ENABLE_${device} OR device IN_LIST Kokkos_DEVICES)
    string(TOLOWER ${device} anisoflux_backend)
  endif()
endforeach()

if(ANISOFLUX_BACKEND AND NOT ANISOFLUX_BACKEND STREQUAL anisoflux_backend)
  message(FATAL_ERROR "ANISOFLUX_BACKEND is ${ANISOFLUX_BACKEND}, but the Kokkos in ${Kokkos_DIR} "
    "runs on ${anisoflux_backend}. Point CMAKE_PREFIX_PATH at another, in a fresh build folder.")
elseif(NOT ANISOFLUX_BACKEND AND anisoflux_backend STREQUAL "serial" AND PROJECT_IS_TOP_LEVEL)
  message(WARNING "The Kokkos in ${Kokkos_DIR} is serial only, so anisoflux will use one core. "
    "Set ANISOFLUX_BACKEND=serial if that is what you want.")
endif()
