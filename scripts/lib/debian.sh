# shellcheck shell=bash
# Installs Debian packages, and downloads others without touching the system's apt set-up.
# shellcheck source=scripts/lib/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif have sudo; then
    say "using sudo to run: $*"
    sudo "$@"
  else
    die "there is no sudo here; have root run: $*"
  fi
}

# The packages of scripts/packages.txt in the named groups that are not installed.
missing_packages() {
  local wanted
  wanted=$(awk -v groups=" $* " '
    /^\[/ { take = index(groups, " " substr($1, 2, length($1) - 2) " "); next }
    take && NF && !/^#/ { print $1 }' "$root/scripts/packages.txt" | sort -u)
  # shellcheck disable=SC2086 # one argument a package
  dpkg-query --show --showformat '${db:Status-Status} ${Package}\n' $wanted 2>/dev/null |
    awk '$1 == "installed" { print $2 }' | sort -u | comm -13 - <(echo "$wanted") || true
}

# install_packages GROUP...
install_packages() {
  have apt-get && have dpkg-query || return 0
  local missing
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]} > 0)) || return 0
  say "installing ${missing[*]}"
  # A broken third-party source fails the update, yet leaves Debian's own lists usable.
  as_root apt-get update -qq >&2 || say "apt-get update failed; using the lists at hand"
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
    -o DPkg::Lock::Timeout=300 -o Dpkg::Use-Pty=0 "${missing[@]}" </dev/null >&2
}

os_release() { sed -n "s/^$1=//p" /etc/os-release 2>/dev/null | tr -d '"'; }

on_debian() { [[ $(os_release ID) == debian ]] && have apt-get; }

# The Debian mirror that this machine uses.
debian_mirror() {
  # shellcheck disable=SC2016 # apt's own variable syntax
  local query=(apt-get indextargets --format '$(REPO_URI)')
  {
    "${query[@]}" 'Origin: Debian' 'Label: Debian'
    # Origins are unknown until the lists have been fetched once.
    "${query[@]}" --no-release-info "Release: $(os_release VERSION_CODENAME)" 'Component: main'
  } | sed -n 1p
}

# debian_download FOLDER deb|deb-src SUITE PACKAGE...: apt checks the signatures.
debian_download() {
  local folder=$1 type=$2 suite=$3 mirror verb=(download)
  mirror=$(debian_mirror)
  if [[ -z $mirror ]]; then
    say "apt knows no Debian mirror"
    return 1
  fi
  [[ $type == deb ]] || verb=(source --download-only)
  mkdir -p "$folder/apt/lists/partial"
  echo "$type [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main" \
    >"$folder/apt/sources.list"
  local apt=(apt-get -o "Dir::Etc::sourcelist=$folder/apt/sources.list" -o Dir::Etc::sourceparts=-
    -o "Dir::State::lists=$folder/apt/lists" -o Dir::State::status=/dev/null
    -o "Dir::Cache=$folder/apt" -o Acquire::Retries=3 -o Acquire::Languages=none)
  quietly "${apt[@]}" update && (cd "$folder" && quietly "${apt[@]}" "${verb[@]}" "${@:4}") &&
    rm -r "$folder/apt"
}
