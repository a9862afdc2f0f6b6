"""Runs the papers' plants the whole way, and prints each published figure beside ours.

    cargo build --release && python scripts/plants/published.py

A figure agrees within its stated tolerance, has the value that differences.py pins, or fails the script.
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
    for heading, label in ledger.unmet:
        counts["FAILS"] += 1
        print(f"FAILS: {heading}, {label} is pinned as a difference, but was not met as one")
    differ = f"{counts['explained']} differ for the causes given, {counts['unexplained']} differ unexplained"
    print(f"\n{counts['agrees']} agree, {differ}, {counts['FAILS']} fail")
    raise SystemExit(1 if counts["FAILS"] else 0)


if __name__ == "__main__":
    main()
