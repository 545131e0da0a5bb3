#!/usr/bin/env bash
# Run Windward on Windows Python under Wine 10. This is no part of CI, and Wine is not Windows.
#
#   scripts/wine.sh FOLDER                  doctor, the demo, a rerun, survey and the engine's tests
#   scripts/wine.sh FOLDER jobs             the same without the tests
#   scripts/wine.sh FOLDER python ARGS...   Windows Python, in a copy of the checkout
#
# Run it as root on Debian, with debootstrap, micromamba and Windward's `dev` extra on the PATH.
# FOLDER keeps about 3 GB between runs: a Debian 13 root (Debian 12's Wine 8 cannot load wheels
# built with Rust), conda-forge's Windows Python and poppler, and the offline bundle's packages.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "$1"
folder=$(cd "$1" && pwd)
root=$folder/root
data=${WINDWARD_DATA:-$checkout/../shared/data}
shift

prepare() {
  if [ ! -d "$root/usr/lib/wine" ]; then
    debootstrap --variant=minbase trixie "$root"
    DEBIAN_FRONTEND=noninteractive chroot "$root" \
      apt-get install -qq --yes --no-install-recommends wine wine64
  fi
  [ -f "$root/python/python.exe" ] ||
    micromamba create -q -y -p "$root/python" --platform win-64 -c conda-forge python=3.12
  [ -d "$root/poppler" ] ||
    micromamba create -q -y -p "$root/poppler" --platform win-64 -c conda-forge poppler
  if ! cmp -s "$checkout/pyproject.toml" "$folder/installed.toml"; then
    python "$checkout/scripts/build_bundle.py" windows "$folder/bundle" --no-python
    local install=(
      python -m uv pip install --quiet --python-platform windows --python-version 3.12
      --only-binary :all: --target "$root/python/Lib/site-packages"
    )
    "${install[@]}" --no-index --find-links "$folder/bundle" -r "$folder/bundle/requirements.txt"
    "${install[@]}" hypothesis playwright pypdf pytest
    cp "$checkout/pyproject.toml" "$folder/installed.toml"
  fi
  # The copy keeps each file's time, so numba compiles only what has changed since the last run.
  mkdir -p "$root/work/windward" "$root/work/share" "$root/work/shared/data"
  find "$root/work/windward" -type f ! -path "*/__pycache__/*" -delete
  git -C "$checkout" ls-files -z --cached --others --exclude-standard |
    tar -C "$checkout" --null --ignore-failed-read -cT - | tar -C "$root/work/windward" -x
}

# The mounts are made in a namespace of their own, so they end with the command.
windows_python() {
  unshare --mount bash -ec '
    root=$1 data=$2
    shift 2
    mount -t proc proc "$root/proc"
    mount --rbind /dev "$root/dev"
    [ ! -d "$data" ] || mount --bind -o ro "$data" "$root/work/shared/data"
    exec chroot "$root" env -i -C /work/windward HOME=/root PATH=/usr/bin LC_ALL=C.UTF-8 \
      XDG_RUNTIME_DIR=/tmp WINEDEBUG=-all WINEDLLOVERRIDES="ucrtbase=n,b" PYTHONPATH=Z:/work \
      WINEPATH=Z:/poppler/Library/bin WINDWARD_TEST_SHARE=//server/share bash -ec "
        [ -d ~/.wine ] || wineboot --init
        mkdir -p ~/.wine/dosdevices/unc/server
        ln -sfn /work/share ~/.wine/dosdevices/unc/server/share
        trap \"wineserver --kill; wineserver --wait\" EXIT
        wine /python/python.exe \"\$@\"" wine "$@"
  ' bash "$root" "$data" "$@" </dev/null 2>&1 | cat
}

run_jobs() {
  local out="Z:/work/Île 50% #1 wow!x"
  rm -rf "${root:?}${out#Z:}"
  windows_python -m windward doctor
  windows_python -m windward demo --out "$out"
  windows_python -m windward demo --out "$out"
  windows_python -m windward survey "$out" --top 2
}

prepare
case "${1:-all}" in
  python) windows_python "${@:2}" ;;
  jobs) run_jobs ;;
  *)
    run_jobs
    # The plugin's tests need QGIS, and the installing tests need git and the network.
    # The tests of `batch` hang under Wine, for a cause that is not known.
    windows_python -m pytest -q --ignore tests/plugin --ignore tests/interface/test_installing.py \
      --ignore tests/screening/commands/test_batch.py
    ;;
esac
