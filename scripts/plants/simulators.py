"""Runs plants as Python functions with rounded outputs, and compares them with their equations.

pip install . scipy pytest && python scripts/plants/simulators.py
"""

import importlib
import sys
import warnings
from typing import Any

from command import ROOT

DRAWS = 50


def main() -> None:
    sys.path.insert(0, str(ROOT / "python" / "tests"))
    selfopt, simulated = map(importlib.import_module, ("selfopt", "simulated"))

    def losses(plant: Any) -> list[float]:
        return [loss for size in selfopt.curve(plant).sizes for loss in (size.best.average_loss, size.best.worst_loss)]

    print(f"{'':22}{'digits':>7}{'runs':>6}{'error':>10}{'warned':>8}{'runs a draw':>13}")
    for digits in (9, 6):
        for case, (function, keywords) in simulated.CASES.items():
            with warnings.catch_warnings(record=True) as warned:
                warnings.simplefilter("always")
                plant = selfopt.Simulator(simulated.rounded(function, digits), **keywords)
            pairs = zip(losses(plant), losses(simulated.equations(case)), strict=True)
            runs, error = plant.runs, max(abs(ours / right - 1) for ours, right in pairs)
            selfopt.validate(plant, n=plant.nu + 1, top=1, monte_carlo=DRAWS)
            print(f"{case:22}{digits:7}{runs:6}{error:10.3%}{bool(warned)!s:>8}{(plant.runs - runs) / DRAWS:13.0f}")


if __name__ == "__main__":
    main()
