#!/usr/bin/env bash
# Builds with GCC's address and undefined-behaviour sanitisers, and runs the compiled code's tests.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# A copy, so that no object file passes between this build and an ordinary one.
git ls-files -z | xargs -0 cp --parents -t "$scratch"
cd "$scratch"
python3 -m venv venv
source venv/bin/activate
# Python's own flags would have signed integers wrap, and so hide their overflow.
flags="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -fno-wrapv"
CFLAGS=$flags CXXFLAGS=$flags LDFLAGS=$flags pip install --quiet ".[test]"

# The interpreter frees little at its exit, so leaks cannot be told from that.
export ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1 PYTHONMALLOC=malloc
LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
export LD_PRELOAD
# The sanitiser reserves terabytes of addresses, so it cannot start under a cap on those.
pytest --capture=sys tests/{core,kernel,lp,cuts,presolve,search,formats,model,proof} \
    tests/parallel/test_parallel.py -k "not cannot_fit_a_cap"
python tests/fuzz.py 0 2000
