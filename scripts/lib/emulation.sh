# shellcheck shell=bash
# shellcheck source=scripts/lib/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# configure_emulation FOLDER: sets up the core library there as an emulated GPU, with its tests.
# Sets `build`. It takes a CPU's Kokkos, whichever the main build has.
configure_emulation() {
  local part options=(--backend openmp --portable)
  if grep -qsx -e --no-packages "$build/setup-options"; then options+=(--no-packages); fi
  options+=(-- -DANISOFLUX_EMULATE_GPU=ON -DANISOFLUX_INSTALL=OFF
    "-DCMAKE_CXX_FLAGS_RELEASE=-O1 -DNDEBUG")
  for part in IO C MPI EXAMPLES BENCHMARKS; do options+=("-DANISOFLUX_BUILD_$part=OFF"); done
  build=$1
  keep_options "$build" "${options[@]}"
  ANISOFLUX_BUILD_DIR=$build "$root/scripts/setup" --for test >&2
}
