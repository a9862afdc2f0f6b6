#!/usr/bin/env bash
# The released Rust API. `cargo test` guards the flags, the output and the files, and pytest guards Python's names.
set -euo pipefail
python -B scripts/checks/check_rust_api.py
