#!/usr/bin/env bash
# Installs the committed tree outside the checkout, from git and from `cargo package` output, and runs the
# main job with each binary. Arguments, such as --debug, go to `cargo install`.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/../.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# Both installs share their compiled dependencies.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$work/target}"
cd "$work"

main_job() {
    "$1/bin/selfopt" generate evaporator -o evaporator.toml
    "$1/bin/selfopt" search evaporator.toml -n 3 | tee answer.txt
    grep -q "F2, F100, F200" answer.txt
    "$1/bin/selfopt" report evaporator.toml -o report.html
}

echo "== from git"
cargo install --locked --git "file://$checkout" --rev "$(git -C "$checkout" rev-parse HEAD)" --root from-git "$@" selfopt-cli
main_job from-git

echo "== from packages"
git clone --quiet "$checkout" clone
(cd clone && cargo package --locked --no-verify --target-dir "$work/packed")
rm -rf clone
mkdir unpacked
patches=()
for crate in packed/package/*.crate; do
    tar -xzf "$crate" -C unpacked
    folder=$(basename "$crate" .crate)
    # The unpacked crates stand in for the published ones that their manifests name.
    [ "${folder%-*}" = selfopt-cli ] || patches+=(--config "patch.crates-io.${folder%-*}.path='$work/unpacked/$folder'")
done
cargo install "${patches[@]}" --path unpacked/selfopt-cli-* --root from-packages "$@"
main_job from-packages
echo "== both installs work"
