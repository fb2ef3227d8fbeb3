#!/usr/bin/env bash
# The Python package: its lints and tests, and both ways to install it. After `cargo test`, little is left to compile.
# Its tools must be on the PATH: `.ci/run` installs them.
set -euo pipefail
cd "$(dirname "$0")/.."
project=$PWD
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$project/target}"
elsewhere=$(mktemp -d)
trap 'rm -rf "$elsewhere"' EXIT

mapfile -t files < <(git ls-files '*.py' '*.pyi' '*.ipynb')
ruff check --no-cache "${files[@]}"
# Tests and examples have no annotations.
mapfile -t typed < <(git ls-files '*.py' ':!python/tests' ':!examples')
mypy --cache-dir "$CARGO_TARGET_DIR/mypy" --strict "${typed[@]}"

# The development profile, in which the tests have compiled both crates already.
export MATURIN_PEP517_ARGS="--profile dev ${MATURIN_PEP517_ARGS:-}"
pip wheel --quiet --no-deps --no-build-isolation --wheel-dir "$elsewhere" .
pip install --quiet --no-deps --force-reinstall "$elsewhere"/infsup-*.whl
(cd "$elsewhere" && python -m mypy.stubtest infsup._native)
MPLBACKEND=agg pytest -q -p no:cacheprovider

# Installs into a fresh environment, which then has only NumPy besides, and runs the main job there.
check_install() {
    python3 -m venv --clear --without-pip "$elsewhere/fresh"
    pip --python "$elsewhere/fresh/bin/python" install --quiet "$1"
    (cd "$elsewhere" && fresh/bin/python "$project/.ci/main_job.py")
}
check_install "$elsewhere"/infsup-*.whl
# A clone compiles both crates anew. Unoptimized that is quick, and leaves the tests' build alone.
MATURIN_PEP517_ARGS+=" --config profile.dev.package.infsup-core.opt-level=0" check_install "git+file://$project"
