# shellcheck shell=bash
# Current Kokkos from Debian sid's binary packages: unpacked into the cache, never installed.
# shellcheck source=scripts/lib/debian.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/lib/debian.sh"

skipped_status=77

skip() {
  printf '\n######## SKIPPED: %s ########\n\n' "$*"
  exit $skipped_status
}

# Editing this file makes the edited headers anew.
sid=$cache/sid
edited=$sid/edited-$(digest <"${BASH_SOURCE[0]}")

# unpack_sid FOLDER PACKAGE...
unpack_sid() {
  local package
  [[ ! -f $1/complete ]] || return 0
  debian_download "$1/download" deb sid "${@:2}" || skip "cannot get ${*:2} from Debian sid"
  for package in "$1"/download/*.deb; do
    dpkg-deb --extract "$package" "$1"
    basename "$package" .deb
  done >"$1/versions"
  rm -r "$1/download"
  touch "$1/complete"
}

# edit FILE SED_SCRIPT: the script must change the file.
edit() {
  if [[ ! -f $1 ]] || sed -E "$2" "$1" | cmp -s - "$1"; then
    skip "sid's Kokkos has changed: '$2' no longer applies to ${1##*/}"
  fi
  sed -i -E "$2" "$1"
}

# switch_on FILE MACRO...
switch_on() {
  for macro in "${@:2}"; do edit "$1" "s|/\* #undef $macro \*/|#define $macro|"; done
}

# Kokkos Kernels without its compiled specialisations and its BLAS is header-only.
make_kernels_headers() {
  cp -r "$sid/kokkos4/usr/include/trilinos/." "$1"
  truncate --size 0 "$1"/generated_specializations_hpp/*
  edit "$1/KokkosKernels_config.h" \
    '/^#define KOKKOSKERNELS_(ENABLE_(TPL_|SUPERNODAL|HOST_ONLY)|TEST_ETI_ONLY)/d'
}

make_serial_headers() {
  cp -r "$sid/kokkos4/usr/include/kokkos/." "$1"
  edit "$1/View/Kokkos_ViewLegacy.hpp" '
    s|^#define KOKKOS_VIEWLEGACY_HPP|&\n#include <check_access.hpp>|
    s|^#define KOKKOS_IMPL_VIEW_OPERATOR_VERIFY\(\.\.\.\)|& check_access(__VA_ARGS__);|'
  # Serial gives all its instances one number, and the tests must tell them apart.
  edit "$1/Serial/Kokkos_Serial.hpp" \
    's|(impl_instance_id\(\) const noexcept \{ return) 1;|\1 *this == Serial() ? 1 : 2;|'
}

# make_gpu_headers FOLDER CUDA|HIP SETUP_NAME MACRO...
make_gpu_headers() {
  cp -r "$sid/kokkos4/usr/include/kokkos/." "$1"
  switch_on "$1/KokkosCore_config.h" "KOKKOS_ENABLE_$2" "${@:4}"
  switch_on "$1/desul/atomics/Config.hpp" "DESUL_ATOMICS_ENABLE_$2"
  edit "$1/KokkosCore_config.h" '/^#define KOKKOS_ENABLE_DEPRECATED_CODE/d'
  edit "$1/KokkosCore_Config_FwdBackend.hpp" "s|^#include.*|&\n#include <fwd/Kokkos_Fwd_$2.hpp>|"
  edit "$1/KokkosCore_Config_DeclareBackend.hpp" \
    "s|^#include.*|&\n#include <decl/Kokkos_Declare_$2.hpp>|"
  edit "$1/KokkosCore_Config_SetupBackend.hpp" \
    "s|^#define.*|&\n#include <setup/Kokkos_Setup_$3.hpp>|"
}

make_cuda_headers() {
  make_gpu_headers "$1" CUDA Cuda KOKKOS_ENABLE_CUDA_LAMBDA KOKKOS_ARCH_AMPERE KOKKOS_ARCH_AMPERE80
}

make_hip_headers() {
  make_gpu_headers "$1" HIP HIP KOKKOS_ARCH_AMD_GPU KOKKOS_ARCH_AMD_GFX90A KOKKOS_ARCH_VEGA \
    KOKKOS_ARCH_VEGA90A
}

make_kokkos5_headers() {
  cp -r "$sid/kokkos5/usr/include/kokkos/." "$1"
  edit "$1/KokkosCore_config.h" '/^#define KOKKOS_ENABLE_DEPRECATED_CODE/d'
}

make_headers() {
  [[ ! -f $edited/$1/complete ]] || return 0
  "make_$1_headers" "$edited/$1"
  touch "$edited/$1/complete"
}

# sid_headers NAME...: provides $edited/NAME, for NAME in kernels, serial, cuda, hip and kokkos5.
sid_headers() {
  local name source=kokkos5 packages=(libkokkos-dev)
  if [[ $1 != kokkos5 ]]; then
    source=kokkos4
    # The run-time package has its version in its name.
    packages=(libtrilinos-kokkos-dev libtrilinos-kokkos-kernels-dev
      '?name(^libtrilinos-kokkos-[0-9])' libc6 libstdc++6 libgcc-s1)
  fi
  on_debian || skip "this is not Debian, whose packages the lane uses"
  locked "$sid/$source" unpack_sid "$sid/$source" "${packages[@]}"
  grep 'kokkos.*-dev' "$sid/$source/versions" | xargs echo using
  for name in "$@"; do locked "$edited/$name" make_headers "$name"; done
}
