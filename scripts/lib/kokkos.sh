# shellcheck shell=bash
# The three ways to Kokkos and Kokkos Kernels. Each sets `kokkos_options`, for CMake.
# shellcheck source=scripts/lib/debian.sh
source "$(dirname "${BASH_SOURCE[0]}")/debian.sh"

upstream_version=4.7.02
upstream_kokkos_sha256=a81826ac0a167933d13506bc2a986fb5517038df9abb780fe9bb2c1d4e80803b
upstream_kernels_sha256=2d3b3e10ac112e382b88c50d66e4222ce543fca5d42be6d8376a684b82b8b238

is_device_backend() { [[ $1 =~ ^(cuda|hip|sycl)$ ]]; }

# use_installed_kokkos BACKEND [PREFIX]: with no BACKEND, takes any but a serial-only one.
use_installed_kokkos() {
  local backend=$1 prefix=${2:-} probe found=() status=0
  probe=$(mktemp -d)
  cmake -S "$root/cmake/probe" -B "$probe" "-DANISOFLUX_KOKKOS_PREFIX=$prefix" \
    >"$probe/log" 2>&1 || status=$?
  if ((status == 0)) && [[ -f $probe/found ]]; then
    mapfile -t found <"$probe/found"
  elif ((status != 0)); then
    say "an installed Kokkos is unusable: $(grep -m1 -A2 'CMake Error' "$probe/log" | tr -s '\n ' ' ')"
  fi
  rm -r "$probe"
  ((${#found[@]} > 0)) || return 1

  local its_backend=${found[0]} kokkos_dir=${found[1]} kernels_dir=${found[2]} compiler=${found[3]}
  if [[ -n $backend && $its_backend != "$backend" ]] ||
    [[ -z $backend$prefix && $its_backend == serial ]]; then
    say "passing over the Kokkos in $kokkos_dir: its backend is $its_backend"
    return 1
  fi
  say "using the Kokkos in $kokkos_dir, backend $its_backend"
  kokkos_options=("-DKokkos_DIR=$kokkos_dir" "-DKokkosKernels_DIR=$kernels_dir"
    "-DANISOFLUX_BACKEND=$its_backend")
  if is_device_backend "$its_backend"; then
    if [[ -z ${CXX:-} && -x $compiler ]]; then kokkos_options+=("-DCMAKE_CXX_COMPILER=$compiler"); fi
  elif have ccache; then
    kokkos_options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
  fi
}

unpack_debian_source() {
  local sources=$1
  [[ ! -f $sources/complete ]] || return 0
  say "fetching Debian's source package of Kokkos and Kokkos Kernels"
  debian_download "$sources/download" deb-src "$(os_release VERSION_CODENAME)" trilinos ||
    die "could not fetch it; scripts/setup --help lists the other ways to get Kokkos"
  tar -xf "$sources"/download/trilinos_*.orig.tar.* -C "$sources" --no-same-owner \
    --strip-components=2 --wildcards '*/packages/kokkos/*' '*/packages/kokkos-kernels/*'
  rm -r "$sources/download"
  touch "$sources/complete"
}

# unpack_archive FILE_OR_URL FOLDER [SHA256]
unpack_archive() {
  local archive=$1 folder=$2 sha256=${3:-}
  if [[ $archive == *://* ]]; then
    say "downloading $archive"
    curl --fail --silent --show-error --location --retry 2 --output "$folder.download" "$archive" ||
      die "download it elsewhere and name it with --kokkos-archive and --kernels-archive"
    archive=$folder.download
  fi
  if [[ -n $sha256 && $(sha256sum <"$archive") != "$sha256  -" ]]; then
    die "$1 does not have the SHA-256 sum $sha256"
  fi
  rm -rf "$folder"
  mkdir -p "$folder"
  tar -xf "$archive" -C "$folder" --no-same-owner --strip-components=1 || die "cannot unpack $1"
  rm -f "$folder.download"
  [[ -f $folder/CMakeLists.txt ]] || die "$1 holds no folder with a CMakeLists.txt"
}

# unpack_archives FOLDER KOKKOS KERNELS: each is FILE_OR_URL[#SHA256].
unpack_archives() {
  local sources=$1 name archive sha256
  [[ ! -f $sources/complete ]] || return 0
  for name in kokkos kokkos-kernels; do
    shift
    archive=$1 sha256=
    if [[ $archive =~ ^(.*)#([0-9a-f]{64})$ ]]; then
      archive=${BASH_REMATCH[1]} sha256=${BASH_REMATCH[2]}
    fi
    unpack_archive "$archive" "$sources/$name" "$sha256"
  done
  touch "$sources/complete"
}

# kokkos_version SOURCES: as 4.6.1
kokkos_version() {
  sed -En 's/^set\(Kokkos_VERSION_(MAJOR|MINOR|PATCH) ([0-9]+)\).*/\2/Ip' "$1/kokkos/CMakeLists.txt" |
    paste -sd .
}

is_older() { ! printf '%s\n' "$2" "$1" | sort --check=quiet --version-sort; }

# What the backend's compiler says of itself: another release of it needs another build of Kokkos.
device_compiler_version() {
  case $1 in
    cuda) nvcc --version ;;
    hip) hipcc --version ;;
  esac 2>/dev/null || true
}

# check_cuda KOKKOS_VERSION
check_cuda() {
  local cuda
  cuda=$(device_compiler_version cuda | sed -En 's/.*release ([0-9.]+),.*/\1/p')
  [[ -n $cuda ]] || die "the cuda backend needs nvcc on the PATH"
  # Before 4.7.01, nvcc_wrapper defaults to sm_70 and Kokkos makes calls that CUDA 13 has changed.
  if is_older "$1" 4.7.1 && ! is_older "$cuda" 13; then
    die "CUDA $cuda needs Kokkos 4.7.01 or later, and this is $1:" \
      "name newer archives, or put the nvcc of CUDA 12 first on the PATH"
  fi
}

# In the places where Kokkos looks for it.
has_rocthrust() {
  local probe status=0
  probe=$(mktemp -d)
  printf '%s\n' 'cmake_minimum_required(VERSION 3.22)' 'project(probe LANGUAGES CXX)' \
    'find_package(rocthrust REQUIRED)' >"$probe/CMakeLists.txt"
  CXX=${CXX:-hipcc} cmake -S "$probe" -B "$probe/build" >/dev/null 2>&1 || status=$?
  rm -r "$probe"
  return $status
}

# install_kokkos SOURCES PREFIX BACKEND ARCH
install_kokkos() {
  local sources=$1 prefix=$2 backend=$3 arch=$4 name version
  [[ ! -f $prefix/complete ]] || return 0
  version=$(kokkos_version "$sources")
  local options=(-DCMAKE_BUILD_TYPE=Release -DCMAKE_CXX_STANDARD=17 -DCMAKE_INSTALL_LIBDIR=lib
    -DCMAKE_POSITION_INDEPENDENT_CODE=ON "-DCMAKE_INSTALL_PREFIX=$prefix" "-DKokkos_ROOT=$prefix"
    -DKokkos_ENABLE_SERIAL=ON "-DKokkos_ENABLE_${backend^^}=ON" -DKokkosKernels_ADD_DEFAULT_ETI=OFF)
  is_older "$version" 5 || options+=(-DCMAKE_CXX_STANDARD=20)
  [[ -z $arch ]] || options+=("-DKokkos_ARCH_${arch^^}=ON")
  case $backend in
    cuda)
      check_cuda "$version"
      options+=("-DCMAKE_CXX_COMPILER=${CXX:-$sources/kokkos/bin/nvcc_wrapper}")
      ;;
    hip)
      have "${CXX:-hipcc}" || die "the hip backend needs hipcc on the PATH"
      options+=("-DCMAKE_CXX_COMPILER=${CXX:-hipcc}")
      if ! has_rocthrust; then
        say "found no rocThrust: anisoflux will sort with kernels of its own"
        options+=(-DKokkos_ENABLE_ROCTHRUST=OFF)
      fi
      ;;
  esac
  say "building Kokkos and Kokkos Kernels for $backend in $prefix"
  for name in kokkos kokkos-kernels; do
    rm -rf "$prefix/build"
    quietly cmake -S "$sources/$name" -B "$prefix/build" "${options[@]}" ||
      die "could not configure $name"
    quietly cmake --build "$prefix/build" --parallel "$jobs" --target install ||
      die "could not build $name"
  done
  rm -r "$prefix/build"
  touch "$prefix/complete"
}

# use_built_kokkos SOURCES BACKEND ARCH
use_built_kokkos() {
  local prefix
  prefix=$1-$2-$(echo "$3 ${CXX:-} $(uname -m) $("${CXX:-c++}" --version 2>&1)$(
    device_compiler_version "$2")" | digest)
  locked "$prefix" install_kokkos "$1" "$prefix" "$2" "$3"
  use_installed_kokkos "$2" "$prefix" || die "the Kokkos in $prefix is unusable: delete that folder"
}

# use_debian_source BACKEND ARCH
use_debian_source() {
  local sources
  sources=$cache/kokkos-debian-$(os_release VERSION_CODENAME)
  locked "$sources" unpack_debian_source "$sources"
  use_built_kokkos "$sources" "$@"
}

# use_archives BACKEND ARCH [KOKKOS KERNELS]: the upstream releases unless others are named.
use_archives() {
  local site=https://github.com/kokkos version=$upstream_version sources archive
  local kokkos=$site/kokkos/releases/download/$version/kokkos-$version.tar.gz
  local kernels=$site/kokkos-kernels/releases/download/$version/kokkos-kernels-$version.tar.gz
  kokkos=${3:-$kokkos#$upstream_kokkos_sha256} kernels=${4:-$kernels#$upstream_kernels_sha256}
  sources=$cache/kokkos-$(for archive in "$kokkos" "$kernels"; do
    if [[ -f $archive ]]; then cat "$archive"; else echo "$archive"; fi
  done | digest)
  locked "$sources" unpack_archives "$sources" "$kokkos" "$kernels"
  use_built_kokkos "$sources" "$1" "$2"
}

# use_any_kokkos BACKEND ARCH: the first of the three ways that applies. Both may be empty.
use_any_kokkos() {
  local backend=$1 arch=$2
  if use_installed_kokkos "$backend"; then
    [[ -z $arch ]] || say "--arch has no effect on an installed Kokkos"
  elif [[ $backend == sycl ]]; then
    die "found no Kokkos for SYCL, and this script builds none: name yours with --kokkos"
  elif on_debian && ! is_device_backend "$backend"; then
    use_debian_source "${backend:-openmp}" "$arch"
  else
    use_archives "${backend:-openmp}" "$arch"
  fi
}
