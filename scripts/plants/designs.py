"""Runs selfopt design on each plant, and validates its file and the local winner on draws from another seed.

    cargo build --release && python scripts/plants/designs.py [--draws 4000] [--only recycle]

It fails if a design loses more than its share of what the local winner does.
"""

import argparse
import tempfile
from functools import partial
from pathlib import Path

from cases import plants, with_cpu_seconds
from command import selfopt

# The size, and the most that the design may lose for each unit that the local winner does. On the recycle
# plant the ratio is 0.91 on 60,000 draws, so only lucky draws meet this target.
TARGETS = {"hen-ntu": (5, 0.75), "exchanger-network": (5, 0.75), "recycle": (3, 0.87)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=4000)
    parser.add_argument("--spare", type=int, default=2, help="sensors beyond the free inputs, where there is no target")
    parser.add_argument("--only", default="", help="a pattern for the plants' names")
    given = parser.parse_args()
    print(f"{'':22}{'n':>3}{'design':>12}{'local winner':>14}{'ratio':>8}{'at most':>9}{'CPU s':>7}  without a loss")
    met = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "design.json"
        for path in plants(given.only):
            freedom = selfopt("linearize", path, "--no-range-check")["degrees_of_freedom"]
            n, most = TARGETS.get(path.stem, (freedom + given.spare, 1.0))
            _, seconds = with_cpu_seconds(partial(selfopt, "design", path, "-n", n, "-o", file))
            draws = ("--monte-carlo", given.draws, "--seed", 2024)
            tuned = selfopt("validate", path, "--design", file, *draws)
            local = selfopt("validate", path, "-n", n, "--top", 1, *draws)["results"][0]
            ratio = tuned["mean_loss"] / local["mean_loss"]
            lacking = " and ".join(f"{own['infeasible']} + {own['unsolved']}" for own in (tuned, local))
            losses = f"{tuned['mean_loss']:12.5g}{local['mean_loss']:14.5g}"
            print(f"{path.stem:22}{n:3}{losses}{ratio:8.3f}{most:9.2f}{seconds:7.1f}  {lacking}", flush=True)
            met.append(ratio <= most * (1 + 1e-9))
    raise SystemExit(0 if met and all(met) else 1)


if __name__ == "__main__":
    main()
