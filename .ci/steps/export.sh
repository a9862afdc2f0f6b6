#!/usr/bin/env bash
# SCIP solves the LP files of `selfopt export` to the optima of `selfopt search`.
set -euo pipefail
pip install --quiet --disable-pip-version-check pyscipopt
python scripts/checks/check_export.py "$SELFOPT"
