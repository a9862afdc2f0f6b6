#!/usr/bin/env bash
# Known optima: the large cases and PB3's ten best subsets where they are at hand, else the fixtures.
set -euo pipefail

if [ -f ../shared/cases/expected.json ] && [ -d ../shared/outside ]; then
    python -c 'import scipy' 2> /dev/null || pip install --quiet --disable-pip-version-check scipy
    python scripts/checks/check_expected.py "$SELFOPT" ../shared/cases --pb3 ../shared/outside
else
    python scripts/checks/check_expected.py "$SELFOPT" fixtures/cases
    echo "skipped: the large cases' optima and PB3's subsets"
fi
