#!/bin/sh
# Run Windows' Python on this checkout, under Wine on Linux. The arguments go to python.exe:
#     tools/wine.sh -m comove build
#     tools/wine.sh -m pytest --numprocesses 2 -m "not long"
# It needs micromamba, and Debian's wine and wine64. The first run installs into .venv-wine.
set -eu
cd "$(dirname "$0")/.."
home=$PWD/.venv-wine
export WINEPREFIX="$home/prefix" WINEDEBUG=-all

if [ ! -f "$home/.installed" ]; then
    python3 make.py install
    rm -rf "$home"
    CONDA_OVERRIDE_WIN=10 micromamba create --quiet --yes --prefix "$home/python" \
        --platform win-64 --channel conda-forge python=3.11
    # Wine 8 lacks a system call that later versions of rpds-py make. Windows has it.
    echo 'rpds-py==0.18.0' > "$home/overrides.txt"
    grep -v '^rpds-py=' constraints.txt > "$home/constraints.txt"
    .venv/bin/uv pip install --quiet --python .venv/bin/python --python-version 3.11 \
        --python-platform x86_64-pc-windows-msvc --target "$home/python/Lib/site-packages" \
        --constraint "$home/constraints.txt" --override "$home/overrides.txt" --editable '.[dev]'
    wine winecfg -v win10
    touch "$home/.installed"
fi

# Wine's own C runtime lacks functions that NumPy calls.
export WINEDLLOVERRIDES="ucrtbase=n,b"
WINEPATH=$(winepath --windows "$home/python/Library/bin")
export WINEPATH
mirror=${COMOVE_MIRROR:-../shared/data/mirror}
if [ -d "$mirror" ]; then
    COMOVE_MIRROR=$(winepath --windows "$mirror")
    export COMOVE_MIRROR
fi
# Python cannot take a Linux terminal or file for its standard streams, but a pipe will do.
status=$(mktemp)
trap 'rm -f "$status"' EXIT
{ wine "$home/python/python.exe" "$@" < /dev/null 2>&1 || echo $? > "$status"; } | cat
[ ! -s "$status" ] || exit "$(cat "$status")"
