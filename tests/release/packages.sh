#!/usr/bin/env bash
# Builds an sdist, and from it a Linux wheel for each Python given. Then it installs each in a
# clean venv, the wheels with no compiler on the PATH, and solves the example.
set -euo pipefail
if (($# < 2)); then
    echo "usage: $0 FOLDER PYTHON..." >&2
    exit 2
fi
root=$(realpath "$(dirname "$0")/../..")
mkdir -p "$1"
target=$(realpath "$1")
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$1" -m venv "$scratch/tools"
tools=$scratch/tools/bin
"$tools/pip" install --quiet auditwheel build patchelf twine
"$tools/python" -m build --quiet --sdist --outdir "$scratch/made" "$root"
sdist=$(echo "$scratch"/made/*.tar.gz)

# Installs a package for a Python, and checks it. The PATH is the venv and any third argument.
check() {
    "$1" -m venv --clear "$scratch/clean"
    local path=$scratch/clean/bin${3:+:$3}
    PATH=$path pip install --quiet --no-compile "$2"
    PATH=$path python -I "$root/tests/release/installed.py"
    "$tools/twine" check --strict "$2"
    cp "$2" "$target"
}

for python in "$@"; do
    rm -rf "$scratch/raw" "$scratch/repaired"
    "$python" -m venv --clear "$scratch/clean"
    "$scratch/clean/bin/pip" wheel --quiet --no-cache-dir --no-deps -w "$scratch/raw" "$sdist"
    PATH=$tools:$PATH auditwheel repair -w "$scratch/repaired" "$scratch"/raw/*.whl
    check "$python" "$scratch"/repaired/*.whl
done
check "$1" "$sdist" "$PATH"
