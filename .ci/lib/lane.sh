# shellcheck shell=bash
# What the lanes share. A lane exits with 0, with 77 if it was skipped, or with a failure.
# shellcheck disable=SC2034 # the variables are for the lanes
set -euo pipefail
# shellcheck source=.ci/lib/sid.sh
source "$(dirname "${BASH_SOURCE[0]}")/sid.sh"

# The lanes leave the main build alone.
work=$root/build-lanes
warnings=(-Wall -Wextra -Wshadow -Werror)
arguments=("$@")
export PYTHONDONTWRITEBYTECODE=1

locked "$cache" install_packages run test ci

# Configures, without building, for the list of sources. Sets `kokkos_prefix`.
list_sources() {
  local folder=$work/sources tools
  tools=$(python_tools) # for nanobind, without which the bindings would not be listed
  locked "$folder" keep_options "$folder" --backend openmp -- -DCMAKE_EXPORT_COMPILE_COMMANDS=ON \
    -DCMAKE_UNITY_BUILD=OFF -DCMAKE_DISABLE_PRECOMPILE_HEADERS=ON -DANISOFLUX_BUILD_FORTRAN=OFF \
    "-DPython_EXECUTABLE=$tools/bin/python3"
  ANISOFLUX_BUILD_DIR=$folder "$root/scripts/setup" --for test
  locked "$folder" quietly cmake --build "$folder" --target build.ninja
  kokkos_prefix=$(sed -n 's/^Kokkos_DIR:[A-Z]*=//p' "$folder/CMakeCache.txt")/../../..
  kokkos_prefix=$(realpath "$kokkos_prefix")
}

# check_sources SALT [OPTION]... -- COMMAND...
check_sources() {
  python3 "$root/.ci/lib/check_sources.py" --database "$work/sources/compile_commands.json" \
    --passed "$cache/passed" --jobs "$jobs" --salt "$1$(cat "$root"/.ci/lib/*.hpp)" \
    "${arguments[@]/#/--path=}" "${@:2}"
}

# must_refuse PATTERN COMMAND...: proves that a check can fail, and for the right reason.
must_refuse() {
  local output
  if output=$("${@:2}" 2>&1) || ! grep -Eq "$1" <<<"$output"; then
    die "this lane did not catch a planted fault ($1): $output"
  fi
}

# The lanes that run tests build them in unity files, under the address and undefined sanitizers.
# The checks of pointers overlap with the address sanitizer's, and would triple the time to compile.
sanitize=(-O1 "-fsanitize=address,undefined" -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS
  "-fno-sanitize=null,object-size,pointer-overflow,vptr,alignment"
  --param=asan-instrumentation-with-call-threshold=0)

# build_and_test FOLDER CMAKE_OPTION...
build_and_test() {
  build=$1
  use_python_tools
  quietly cmake -S "$root" -B "$build" -G Ninja -DCMAKE_BUILD_TYPE=None \
    "-DCMAKE_CXX_FLAGS=${sanitize[*]} -ffile-prefix-map=$root=." \
    "-DCMAKE_C_FLAGS=${sanitize[*]}" -DCMAKE_CXX_COMPILER_LAUNCHER=ccache \
    -DCMAKE_UNITY_BUILD=ON \
    -DANISOFLUX_BUILD_BENCHMARKS=OFF -DANISOFLUX_BUILD_EXAMPLES=OFF -DANISOFLUX_BUILD_FORTRAN=OFF \
    -DANISOFLUX_BUILD_MPI=OFF -DANISOFLUX_BUILD_PYTHON=OFF "${@:2}"
  CI=true build_targets all
  # The largest cases are too slow here; smaller ones run the same kernels.
  GTEST_FILTER='-*.IterationsHardlyGrowWithTheMesh/*:*.FindsStrongAnisotropyWithoutAHint/gpu' \
  PYTEST_ADDOPTS=$(printf -- '--ignore=test_%s.py ' anisotropy examples hidden_errors \
    reference_values transport) \
  UBSAN_OPTIONS=print_stacktrace=1 ANISOFLUX_DATA='' \
    run_tests "$build" --parallel "$jobs" "${arguments[@]}"
}

# nvcc as Kokkos's build would call it, with calls across execution spaces as errors.
use_nvcc() {
  PATH=$PATH:/usr/local/cuda/bin
  have nvcc || skip "nvcc is not installed"
  sid_headers kernels cuda
  nvcc=(nvcc -x cu -std=c++17 -arch=sm_80 --extended-lambda -Werror all-warnings
    -include "$root/.ci/lib/cuda13.hpp" -isystem "$edited/cuda" -isystem "$edited/kernels")
}

install_python_tools() {
  [[ ! -f $1/complete ]] || return 0
  /usr/bin/python3 -m venv "$1" || return
  quietly "$1/bin/pip" install --requirement "$root/.ci/requirements.txt" || return
  # Only VTK's file readers are used, and they need none of its plotting dependencies.
  quietly "$1/bin/pip" install --no-deps vtk==9.3.1 || return
  touch "$1/complete"
}

# Prints the folder of a virtual environment that has them.
python_tools() {
  local tools
  tools=$cache/python-$(digest <"$root/.ci/requirements.txt")
  locked "$tools" install_python_tools "$tools" >&2 && echo "$tools"
}

use_python_tools() {
  local tools
  tools=$(python_tools)
  export PATH=$tools/bin:$PATH ANISOFLUX_PYTHON=$tools/bin/python3
}

# Moves to a folder outside the checkout that lasts as long as the lane.
use_scratch() {
  scratch=$(realpath "$(mktemp -d)")
  trap 'rm -rf "$scratch"' EXIT
  cd "$scratch"
  export CCACHE_BASEDIR=$scratch OMP_PROC_BIND=false OMP_WAIT_POLICY=passive
}

# build_consumer WAY CMAKE_OPTION...: builds and runs tests/package.
build_consumer() {
  [[ -d consumer ]] || cp -r "$root/tests/package" consumer
  quietly cmake -S consumer -B consumer-build -G Ninja -DCMAKE_CXX_COMPILER_LAUNCHER=ccache \
    "-DWAY=$1" "${@:2}"
  quietly cmake --build consumer-build --parallel "$jobs"
  quietly consumer-build/consumer
  echo "the consumer runs: $1"
}

# unpack_package BUILD_FOLDER: packs that build and unpacks it in the scratch folder. Sets `prefix`.
unpack_package() {
  [[ -f $1/CPackConfig.cmake ]] || die "$1 holds no build: run .ci/lanes/tests first"
  quietly cpack --config "$1/CPackConfig.cmake" -B "$scratch/packed"
  prefix="$scratch/moved here"
  mkdir "$prefix"
  tar -xf "$scratch"/packed/anisoflux-*.tar.gz -C "$prefix" --strip-components=1
}

# run_examples EXAMPLES CHECKOUT: builds and runs those examples, and the programs in that checkout's
# manual, against `prefix`. The paths are the same in every lane, so that lanes share their objects.
run_examples() {
  cp -r "$1" examples
  python3 "$root/.ci/lib/extract_programs.py" examples "$2/README.md" "$2"/docs/*.md
  quietly cmake -S examples -B examples-build -G Ninja "-DCMAKE_PREFIX_PATH=$prefix" \
    -DCMAKE_CXX_FLAGS=-O0 -DCMAKE_CXX_COMPILER_LAUNCHER=ccache
  quietly cmake --build examples-build --parallel "$jobs"
  run_tests "$scratch/examples-build"
}
