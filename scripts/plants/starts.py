"""Linearises each plant from start values scaled at random by 0.74 to 1.35, and times its own start.

    cargo build --release && python scripts/plants/starts.py [--starts 200] [--against OLDER_BINARY]

It fails if fewer than 98% of a plant's starts reach its optimum.
"""

import argparse
import json
import math
import random
import re
import subprocess
from functools import partial

from cases import plants, with_cpu_seconds
from command import BINARY

NUMBER = r"-?[0-9.]+(?:e-?[0-9]+)?"
REPEATS = 20


def scattered(text: str, chance: random.Random) -> str:
    def scale(found: re.Match[str]) -> str:
        return f"{found[1]}{float(found[2]) * math.exp(chance.uniform(-0.3, 0.3))!r}"

    sections = re.split(r"(?m)^(?=\[)", re.sub(rf"(start = )({NUMBER})", scale, text))
    # An unknown may be a start alone.
    bare = partial(re.sub, rf"(?m)( = )({NUMBER})$", scale)
    return "".join(bare(section) if section.startswith("[unknowns]") else section for section in sections)


def least_cost(binary: str, text: str) -> float:
    command = [binary, "linearize", "-", "--no-range-check", "--format", "json"]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    return float(json.loads(done.stdout)["cost"]) if done.returncode == 0 else math.nan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--starts", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="a pattern for the plants' names")
    parser.add_argument("--against", help="another build, to compare the time of the file's own start with")
    given = parser.parse_args()
    shares = []
    for path, cost in plants(given.only).items():
        text, chance = path.read_text(), random.Random(given.seed)
        runs = [with_cpu_seconds(partial(least_cost, BINARY, scattered(text, chance))) for _ in range(given.starts)]
        reached = sum(math.isclose(found, cost, rel_tol=1e-7) for found, _ in runs)
        shares.append(reached / given.starts)
        line = f"{path.stem:22}{reached:5} of {given.starts} starts, the slowest in {max(t for _, t in runs):.2f} s"
        if given.against:
            both = (BINARY, given.against)
            turns = [[with_cpu_seconds(partial(least_cost, one, text))[1] for one in both] for _ in range(REPEATS)]
            ours, theirs = map(min, zip(*turns, strict=True))
            line += f"; its own in {1e3 * ours:.1f} ms, {ours / theirs:.2f} times the other build's"
        print(line, flush=True)
    raise SystemExit(0 if min(shares) >= 0.98 else 1)


if __name__ == "__main__":
    main()
