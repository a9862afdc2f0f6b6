"""Checks selfopt's optima against known ones.

Usage: python scripts/checks/check_expected.py SELFOPT CASES [--pb3 FOLDER] [--time-limit SECONDS]

CASES holds models and their optima in expected.json, as fixtures/cases does. FOLDER holds pySOC's ny40 files, with the
ten best subsets that Yi Cao's PB3 code found; reading them needs SciPy.
"""

import argparse
import json
import math
import subprocess
import sys
from pathlib import Path
from typing import Any

TOLERANCE = 1e-6
# A loss that is zero in exact arithmetic comes out far below this.
ZERO = 1e-30


def search(selfopt: str, model: Path, n: int, criterion: str, *options: str) -> Any:
    command = [selfopt, "search", str(model), "-n", str(n), "--criterion", criterion, "--format", "json", *options]
    done = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if done.returncode not in (0, 3):
        sys.exit(f"{' '.join(command)} ended with the status {done.returncode}")
    return json.loads(done.stdout)


def agrees(found: float, known: float) -> bool:
    return math.isclose(found, known, rel_tol=TOLERANCE, abs_tol=ZERO)


def check_rows(selfopt: str, cases: Path, time_limit: str) -> int:
    """A proved row must be proved again. A row that is only the best found must be matched or beaten."""
    rows = json.loads((cases / "expected.json").read_text())
    if not rows:
        sys.exit(f"{cases / 'expected.json'} has no rows to compare")
    failures = 0
    for row in rows:
        proved = "best found" not in row["source"]
        limit = [] if proved else ["--time-limit", time_limit]
        result = search(selfopt, cases / f"{row['model']}.json", row["n"], row["criterion"], *limit)
        loss = result["results"][0]["score"]
        right = agrees(loss, row["loss"]) or (not proved and loss < row["loss"])
        failures += not right
        if not (right and proved):
            question = f"{row['model']} n = {row['n']} {row['criterion']}"
            print(f"{'ok' if right else 'WRONG'} {question}: {loss:.9g}, {result['status']}; known {row['loss']:.9g}")
    print(f"{len(rows) - failures} of {len(rows)} rows agree")
    return failures


def check_pb3(selfopt: str, folder: Path) -> int:
    from scipy.io import loadmat

    failures = 0
    for n in (15, 20):
        known = loadmat(folder / f"ny40_nu15_nd5_n{n}_nc10.mat")
        results = search(selfopt, folder / "ny40_nu15_nd5_input.mat", n, "worst", "--top", "10")["results"]
        matches = sum(
            agrees(result["worst_loss"], loss) and result["indices"] == sorted(int(i) - 1 for i in subset)
            for result, loss, subset in zip(results, known["B"].ravel(), known["sset"], strict=True)
        )
        failures += 10 - matches
        print(f"ny40 n = {n}: {matches} of PB3's 10 best subsets and losses agree, in order")
    return failures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("selfopt")
    parser.add_argument("cases", type=Path)
    parser.add_argument("--pb3", type=Path)
    # One of those is found by annealing, so its time varies. A debug build mostly needs under 5 s.
    parser.add_argument("--time-limit", default="30", help="for the rows that are only the best found")
    arguments = parser.parse_args()
    failures = check_rows(arguments.selfopt, arguments.cases, arguments.time_limit)
    failures += check_pb3(arguments.selfopt, arguments.pb3) if arguments.pb3 else 0
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
