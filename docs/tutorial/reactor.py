"""The Williams-Otto reactor, standing in for your simulator.

Usage: reactor.py PLAN.csv RUNS.csv. It does what a case-study tool does: it runs each row, and adds the results.
"""

import csv
import math
import sys
from collections.abc import Mapping, Sequence

from scipy.optimize import root

HOLDUP = 2105  # kg
COMPONENTS = ["XA", "XB", "XC", "XE", "XG", "XP"]


def simulate(run: Mapping[str, float]) -> dict[str, float]:
    """The steady state for the feeds FA and FB (kg/s), the temperature TR (C) and the activities a1 and a2."""
    feed_a, feed_b, kelvin = run["FA"], run["FB"], run["TR"] + 273.15
    flow = feed_a + feed_b
    k1 = HOLDUP * 1.6599e6 * math.exp(-6666.7 / kelvin) * run["a1"]
    k2 = HOLDUP * 7.2117e8 * math.exp(-8333.3 / kelvin) * run["a2"]
    k3 = HOLDUP * 2.6745e12 * math.exp(-11111 / kelvin)

    def balances(fractions: Sequence[float]) -> list[float]:
        a, b, c, _, _, p = fractions
        r1, r2, r3 = k1 * a * b, k2 * b * c, k3 * c * p
        gains = [feed_a - r1, feed_b - r1 - r2, 2 * r1 - 2 * r2 - r3, 2 * r2, 1.5 * r3, r2 - 0.5 * r3]
        return [gain - flow * fraction for gain, fraction in zip(gains, fractions, strict=True)]

    solution = root(balances, [0.1, 0.4, 0.02, 0.3, 0.1, 0.1], tol=1e-11)
    if max(abs(solution.fun)) > 1e-9:
        raise RuntimeError("not converged")
    x = dict(zip(COMPONENTS, map(float, solution.x), strict=True))
    cost = 76.23 * feed_a + 114.34 * feed_b - flow * (1143.38 * x["XP"] + 25.92 * x["XE"])
    return {"J": cost, **x, "F": flow, "FB/FA": feed_b / feed_a}


def main() -> None:
    with open(sys.argv[1], newline="") as plan, open(sys.argv[2], "w", newline="") as runs:
        reader = csv.DictReader(plan)
        writer = csv.DictWriter(runs, [*(reader.fieldnames or []), "status", "J", *COMPONENTS, "F", "FB/FA"])
        writer.writeheader()
        for row in reader:
            try:
                results = simulate({name: float(value) for name, value in row.items()})
                writer.writerow(row | {"status": "ok"} | {name: f"{value:.6g}" for name, value in results.items()})
            except RuntimeError:
                writer.writerow(row | {"status": "error"})


if __name__ == "__main__":
    main()
