#!/usr/bin/env bash
# Installs the program under the given folder, from its package and from git, and runs each outside the checkout.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
root=$(mkdir -p "$1" && cd "$1" && pwd)
elsewhere=$(mktemp -d)
trap 'rm -rf "$elsewhere"' EXIT
# One build folder, so that the dependencies are compiled once.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$project/target}"

# An install compiles both crates anew. Unoptimized, on the tests' dependencies, that takes a tenth of a release build.
quickly=(--force --locked --debug --config profile.dev.package.infsup-core.opt-level=0)

# The install below is the package's verification.
rm -f "$CARGO_TARGET_DIR"/package/*.crate
(cd "$project" && cargo package --locked --no-verify --exclude-lockfile -p infsup-core -p infsup)
for crate in "$CARGO_TARGET_DIR"/package/*.crate; do tar -xzf "$crate" -C "$elsewhere"; done
cd "$elsewhere"
mv infsup-core-* core
# The packaged core stands for the one in the registry, and the project's lock file fixes the other versions.
cp "$project/Cargo.lock" infsup-*/
core=(--config "patch.crates-io.infsup-core.path='$elsewhere/core'")
cargo metadata "${core[@]}" --format-version 1 --manifest-path infsup-*/Cargo.toml > /dev/null
cargo install "${quickly[@]}" "${core[@]}" --root "$root/package" --path infsup-*
# Cargo reuses its build of an earlier commit from git, so only an empty build folder tests this one.
cargo install "${quickly[@]}" --root "$root/git" --git "file://$project" infsup

for source in package git; do
    "$root/$source/bin/infsup" run --pair rt0-p1 --mesh crossed --n 8,16,32 --out "$source" > "$source.txt"
    grep -q 0.00107035 "$source.txt"
    test -s "$source/report.html"
done
