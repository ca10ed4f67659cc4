# shellcheck shell=bash
# bash wheel.sh get|given [BACKEND]: prints CMake's settings for a wheel, a line -DNAME=VALUE each.
# With `get` it first gets Kokkos, as scripts/setup does.
set -euo pipefail
# shellcheck source=scripts/lib/kokkos.sh
source "$(dirname "${BASH_SOURCE[0]}")/kokkos.sh"

# Whether the wheel is built by `pip install`, and so stays on this machine. A build is not told,
# so this reads the command line of the nearest pip among its ancestors.
is_for_this_machine() {
  local process=$PPID words
  while ((process > 1)) && words=$(tr '\0' '\n' 2>/dev/null <"/proc/$process/cmdline"); do
    if grep -Eq '(^|/)pip[0-9.]*$' <<<"$words"; then
      grep -qx install <<<"$words"
      return
    fi
    process=$(sed -n 's/^PPid:\s*//p' "/proc/$process/status")
  done
  return 1
}

kokkos_options=()
[[ $1 == given ]] || use_any_kokkos "${2:-}" '' >&2
# The compilers will not inherit this script's environment.
launcher="env;CCACHE_DIR=$CCACHE_DIR;CCACHE_BASEDIR=$CCACHE_BASEDIR;CCACHE_NOHASHDIR=1;ccache"
for option in "${kokkos_options[@]}"; do
  echo "${option/%LAUNCHER=ccache/LAUNCHER=$launcher}"
done
if is_for_this_machine; then tune=ON; else tune=OFF; fi
echo "-DANISOFLUX_TUNE_FOR_HOST=$tune"
