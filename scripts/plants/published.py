"""Runs the papers' plants the whole way, and prints each published figure beside ours.

    cargo build --release && python scripts/plants/published.py

A figure agrees within its stated tolerance, differs for a stated reason, or fails the script.
"""

import cao
import kariwala
import skogestad
import umar
from ledger import Ledger


def main() -> None:
    ledger = Ledger()
    for paper in (kariwala, cao, umar, skogestad):
        paper.compare(ledger)
    counts = ledger.verdicts
    print(f"\n{counts['agrees']} agree, {counts['differs']} differ for the reasons given, {counts['FAILS']} fail")
    raise SystemExit(1 if counts["FAILS"] else 0)


if __name__ == "__main__":
    main()
