"""Solves exported LP files with SCIP, and checks that it reaches selfopt's optimum.

Usage: python scripts/checks/check_export.py [SELFOPT]    (needs pyscipopt)
"""

import json
import math
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from pyscipopt import Model

CASES = Path(__file__).resolve().parents[2] / "fixtures" / "cases"
SELFOPT = sys.argv[1] if len(sys.argv) > 1 else "selfopt"

# SCIP meets its constraints to 1e-6 each, and the objective sums many of them.
OBJECTIVE_TOLERANCE = 1e-3

QUESTIONS = [
    ("evaporator", "-n 2"),
    ("evaporator", "-n 3"),
    ("evaporator", "-n 5 --uncertainty box"),
    ("evaporator", "-n 3 --criterion gradient"),
    ("evaporator", "-n 5 --group pressure=1 --group temperature=2 --group flow=2"),
    ("evaporator", "-n 4 --require T2 --exclude F2 --group flow=..2"),
    ("evaporator-steam-price", "-n 4"),
    ("reactor", "-n 3"),
    ("priced", "-n 3 --budget 9"),
    ("perfect", "-n 3"),
    ("correlated", "-n 3"),
    ("named", "-n 3 --group End=1"),
]


def selfopt(*arguments: str | Path) -> str:
    return subprocess.run([SELFOPT, *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout


def variants() -> dict[str, dict[str, object]]:
    """The evaporator with prices, perfect sensors, correlated errors, and names that look like LP syntax."""
    plain = json.loads((CASES / "evaporator.json").read_text())
    errors = plain["Wn"]
    shared = [[error * 0.5 ** (i - j) if j <= i else 0 for j in range(10)] for i, error in enumerate(errors)]
    names = [f"y{i}\nSubject To\n c: s{i + 1} = 0 \\ é" + "x" * 600 for i in range(10)]
    return {
        "priced": plain | {"cost": [2, 1, 1, 6, 4, 1, 3, 3, 2, 5]},
        "perfect": plain | {"Wn": [0 if i in (0, 6, 8) else error for i, error in enumerate(errors)]},
        "correlated": plain | {"Wn": shared},
        "named": plain | {"measurements": names, "groups": {"End": names[:2]}},
    }


def solve(program: Path) -> tuple[float, list[int]]:
    """The loss that SCIP proves, and the positions of its measurements."""
    solver = Model()
    solver.hideOutput()
    solver.readProblem(str(program))
    solver.setParam("limits/time", 120)
    solver.optimize()
    if solver.getStatus() != "optimal":
        raise SystemExit(f"SCIP ended with the status {solver.getStatus()}")
    scale = re.findall(r"loss = (\S+) \* objective", program.read_text())[0]
    switches = [variable for variable in solver.getVars() if re.fullmatch(r"s\d+", variable.name)]
    chosen = sorted(int(switch.name[1:]) - 1 for switch in switches if solver.getVal(switch) > 0.5)
    return solver.getObjVal() * float(scale), chosen


def main() -> int:
    failures = 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for variant, keys in variants().items():
            (folder / f"{variant}.json").write_text(json.dumps(keys))
        for case, question in QUESTIONS:
            model = next(path for path in (folder / f"{case}.json", CASES / f"{case}.json") if path.exists())
            best = json.loads(selfopt("search", model, *question.split(), "--format", "json"))["results"][0]
            (folder / "program.lp").write_text(selfopt("export", model, *question.split()))
            loss, chosen = solve(folder / "program.lp")
            agrees = chosen == best["indices"] and math.isclose(loss, best["score"], rel_tol=OBJECTIVE_TOLERANCE)
            failures += not agrees
            print(f"{'ok' if agrees else 'WRONG':5} {case} {question}: SCIP {loss:.7g}, selfopt {best['score']:.7g}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
