#!/usr/bin/env bash
# `sample` and `fit` against exact models, and against runs from Aspen Plus where they are at hand.
set -euo pipefail
python -c 'import scipy' 2> /dev/null || pip install --quiet --disable-pip-version-check scipy
python -B scripts/checks/check_fit.py "$SELFOPT"
