"""Times Monte Carlo validation against the same solves in SciPy, and the linearisation of a tall column.

    cargo build --release && python scripts/plants/benchmark.py

It fails if the answers differ. Times are reported, never judged.
"""

import argparse
import csv
import io
import json
import os
import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from command import fixture, output, selfopt
from numpy.typing import NDArray
from scipy.optimize import fsolve, minimize

Vector = NDArray[np.float64]
T = TypeVar("T")

# A point is F200, F1, F2, F3, P100, X2, P2, each divided by its typical size.
TYPICAL = np.array([200, 10, 1.5, 25, 350, 35, 50])
LOWEST = np.array([0, 0, 0, 0, -np.inf, 35.5, 40]) / TYPICAL
HIGHEST = np.array([400, 20, np.inf, 100, 400, np.inf, 80]) / TYPICAL


def evaporator(point: Vector, disturbances: list[float]) -> tuple[float, list[float]]:
    """The cost and the three balances, from Kariwala (2008) and independent of the plant file."""
    f200, f1, f2, f3, p100, x2, p2 = (point * TYPICAL).tolist()
    x1, t1, t200 = disturbances
    t2 = 0.5616 * p2 + 0.3126 * x2 + 48.43
    q100 = 0.16 * (f1 + f3) * (0.1538 * p100 + 90 - t2)
    f4 = (q100 - 0.07 * f1 * (t2 - t1)) / 38.5
    f5 = 0.9576 * f200 * (0.507 * p2 + 55 - t200) / (0.14 * f200 + 6.84) / 38.5
    cost = 600 * q100 / 36.6 + 0.6 * f200 + 1.009 * (f2 + f3) + 0.2 * f1 - 4800 * f2
    return cost, [f1 - f4 - f2, (f1 * x1 - f2 * x2) / 35, f4 - f5]


def optimum(start: Vector, disturbances: list[float]) -> tuple[float, Vector]:
    found = minimize(
        lambda point: evaporator(point, disturbances)[0] / 500,
        start,
        method="SLSQP",
        bounds=list(zip(LOWEST, HIGHEST, strict=True)),
        constraints={"type": "eq", "fun": lambda point: evaporator(point, disturbances)[1]},
        options={"ftol": 1e-10},
    )
    return 500 * found.fun, found.x


def held_cost(nominal: Vector, disturbances: list[float], errors: list[float]) -> float:
    """The cost with F3 and F200 reading their nominal values, and the active constraints held."""
    point, solved_for = nominal.copy(), [1, 2, 6]
    point[[3, 0]] -= errors / TYPICAL[[3, 0]]

    def balances(unknowns: Vector) -> list[float]:
        point[solved_for] = unknowns
        return evaporator(point, disturbances)[1]

    point[solved_for] = fsolve(balances, nominal[solved_for], xtol=1e-10)
    return evaporator(point, disturbances)[0]


def timed(work: Callable[[], T], repeats: int) -> tuple[T, float, float]:
    """The result, and the least elapsed and processor seconds of any run, child processes included."""

    def clocks() -> Vector:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return np.array([time.perf_counter(), time.process_time() + children.ru_utime + children.ru_stime])

    least = np.full(2, np.inf)
    for _ in range(repeats):
        before = clocks()
        result = work()
        least = np.minimum(least, clocks() - before)
    return result, least[0], least[1]


def monte_carlo(scenarios: int, repeats: int) -> bool:
    arguments = [
        "validate",
        fixture("evaporator"),
        "--subset",
        "F3,F200",
        "--monte-carlo",
        scenarios,
        "--format",
        "csv",
    ]
    text, one, one_cpu = timed(lambda: output(*arguments, "--threads", 1), repeats)
    _, every, _ = timed(lambda: output(*arguments), repeats)
    rows = list(csv.DictReader(io.StringIO(text)))
    draws = [[float(row[key]) for key in ("X1", "T1", "T200", "error:F3", "error:F200")] for row in rows]
    nominal = optimum(np.ones(7), [5, 40, 25])[1]
    costs, peer, peer_cpu = timed(
        lambda: [(held_cost(nominal, draw[:3], draw[3:]), optimum(nominal, draw[:3])[0]) for draw in draws], repeats
    )
    ours = np.array([(float(row["cost"]), float(row["optimal_cost"])) for row in rows])
    # SLSQP now and then stops short. Outside the timing, it goes on from there wherever its cost is above ours.
    theirs = np.array(costs)
    short = np.flatnonzero(theirs[:, 1] > ours[:, 1] + 1e-3)
    for k in short:
        theirs[k, 1] = optimum(optimum(nominal, draws[k][:3])[1], draws[k][:3])[0]
    held, optimal = np.abs(ours - theirs).max(axis=0)
    print(f"{scenarios} scenarios of the evaporator, holding F3 and F200; best of {repeats}")
    print(f"  SciPy, the solves alone    {peer:8.4f} s, processor {peer_cpu:.4f} s")
    print(f"  selfopt, one thread        {one:8.4f} s, processor {one_cpu:.4f} s", end="")
    print(f"   {peer / one:.0f}x, by processor time {peer_cpu / one_cpu:.0f}x")
    print(f"  selfopt, all cores         {every:8.4f} s   {peer / every:.0f}x")
    print(f"  largest difference in $/h: optimum {optimal:.1e}, held cost {held:.1e}")
    print(f"  scenarios in which SciPy stopped short, and was restarted once: {len(short)}")
    return len(rows) == scenarios and bool(held < 1e-3 and optimal < 1e-3)


def column(trays: int, repeats: int) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        written, generated = Path(folder, "written.json"), Path(folder, "generated.json")
        _, seconds, processor = timed(
            lambda: selfopt("linearize", fixture("column"), "--set", f"N={trays}", "-o", written), repeats
        )
        output("generate", "column", "--trays", trays, "-o", generated)
        ours, theirs = (json.loads(path.read_text()) for path in (written, generated))
    difference = max(np.abs(np.array(ours[key]) / theirs[key] - 1).max() for key in ("Gy", "Gyd", "Juu", "Jud"))
    print(f"A column of {trays} trays, written as equations")
    print(f"  selfopt linearize          {seconds:8.4f} s, processor {processor:.4f} s")
    print(f"  largest relative difference of any entry from `generate column`: {difference:.1e}")
    return bool(difference < 1e-8)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--scenarios", type=int, default=1000)
    parser.add_argument("--trays", type=int, default=150)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    if not all([monte_carlo(options.scenarios, options.repeats), column(options.trays, options.repeats)]):
        raise SystemExit("the answers differ")


if __name__ == "__main__":
    main()
