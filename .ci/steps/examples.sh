#!/usr/bin/env bash
# The Rust examples. pytest runs Python's.
set -euo pipefail
cargo build --locked --quiet --examples
built=$(dirname "$SELFOPT")/examples
sources=("$PWD"/examples/rust/*.rs)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
for source in "${sources[@]}"; do
    "$built/$(basename "$source" .rs)" > /dev/null
done
echo "${#sources[@]} examples ran"
