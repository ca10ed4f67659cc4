# shellcheck shell=bash
# Paths and messages shared by all scripts. Messages go to standard error.
# shellcheck disable=SC2034 # the variables are for the scripts that source this file

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
build=${ANISOFLUX_BUILD_DIR:-$root/build}
[[ $build == /* ]] || build=$PWD/$build
cache=${ANISOFLUX_CACHE:-${XDG_CACHE_HOME:-${HOME:-$root/build}/.cache}/anisoflux}
[[ $cache == /* ]] || cache=$PWD/$cache
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}

# Relative paths let checkouts in different folders share compiled objects.
export CCACHE_DIR=${CCACHE_DIR:-$cache/ccache} CCACHE_BASEDIR=$root CCACHE_NOHASHDIR=1

say() { echo "anisoflux: $*" >&2; }

die() {
  say "$@"
  exit 1
}

have() { command -v "$1" >/dev/null; }

digest() { sha256sum | cut -c1-12; }

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
  local output status=0
  output=$("$@" 2>&1 </dev/null) || status=$?
  ((status == 0)) || tail -n 60 <<<"$output" >&2
  return $status
}

# locked FOLDER COMMAND...: one process at a time works on FOLDER.
locked() {
  mkdir -p "$1"
  (
    if have flock; then flock 9; fi
    "${@:2}" 9>&-
  ) 9>"$1/.lock"
}

# keep_options FOLDER SETUP_OPTION...: as if scripts/setup had been given them for that folder.
keep_options() {
  mkdir -p "$1"
  if ! printf '%s\n' "${@:2}" | cmp -s - "$1/setup-options"; then
    rm -f "$1/setup-state"
    printf '%s\n' "${@:2}" >"$1/setup-options"
  fi
}

# build_targets [TARGET...]: silent when there is nothing to do; progress only on a terminal.
build_targets() {
  local command=(cmake --build "$build" --parallel "$jobs" --target "${@:-all}")
  if [[ -t 2 || -n ${CI:-} ]]; then
    NINJA_STATUS='[%f/%t, %es] ' "${command[@]}" </dev/null >&2
  else
    quietly "${command[@]}"
  fi
}

# run_tests BUILD_FOLDER [CTEST_OPTION...]: ends with a count of test cases, not of programs.
run_tests() {
  local results=$1/test-results status=0
  rm -rf "$results"
  mkdir -p "$results"
  # The tests are small, and threads that spin on a busy machine would slow them many times over.
  OMP_NUM_THREADS=${OMP_NUM_THREADS:-2} OMP_WAIT_POLICY=${OMP_WAIT_POLICY:-passive} \
    OMP_PROC_BIND=${OMP_PROC_BIND:-false} \
    ctest --test-dir "$1" --output-on-failure --no-tests=error \
    --output-junit "$results/ctest.xml" "${@:2}" || status=$?
  if [[ -f $results/ctest.xml ]]; then python3 "$root/scripts/lib/count_tests.py" "$results"; fi
  return $status
}
