#!/usr/bin/env bash
# The reports in a browser, and the manual's figure against a fresh one.
set -euo pipefail

if ! command -v chromium > /dev/null; then
    sudo=$([ "$(id -u)" = 0 ] || echo sudo)
    $sudo apt-get update -qq
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends chromium fonts-dejavu-core
fi
python scripts/checks/check_report.py

cargo run --locked --quiet --example paper_figures -- target/figures
cmp target/figures/kariwala-2008-figure-2.svg docs/evaporator-curve.svg
