#!/usr/bin/env bash
# Runs every line that starts with `infsup` in a `sh` block of the docs, in a scratch copy of the inputs.
# Batch scripts, which begin with `#!`, are left out.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
PATH="$(dirname "$(realpath "${INFSUP:-$project/target/release/infsup}")"):$PATH"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -r "$project/meshes" "$project/studies" "$scratch"
cd "$scratch"

awk '/^```/ { inside = ($0 == "```sh") } /^#!/ { inside = 0 }
     inside && (continued || /^infsup /) { print; continued = /\\$/ }' \
    "$project/README.md" "$project"/docs/*.md "$project"/*/README.md > commands.sh
bash -ex commands.sh > /dev/null
