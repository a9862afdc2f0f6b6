"""Compares selfopt with pySOC's MATLAB rankings of every pair and triple of an evaporator's sensors.

Usage: python scripts/checks/check_rankings.py FOLDER [--selfopt BINARY]

FOLDER holds helm_hen_input.mat, helm_ss2.mat and hen_ss3.mat from github.com/feslima/pySOC.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

from scipy.io import loadmat

# Larger losses belong to singular subsets, where MATLAB's figure is its rounding error.
NOISE = 1e12
TOLERANCE = 1e-6

RANKINGS = [("helm_ss2.mat", "Loss_Exact", "optimal"), ("hen_ss3.mat", "Loss_null", "nullspace")]


def agrees(selfopt: str, folder: Path, file: str, key: str, combination: str) -> bool:
    reference = loadmat(folder / file)
    subsets = [tuple(f"y{i}" for i in row) for row in reference["index_CV"]]
    rows = zip(subsets, reference[key].ravel(), reference["Avg_Loss"].ravel(), strict=True)
    expected = [row for row in rows if row[1] < NOISE]

    command = [selfopt, "search", str(folder / "helm_hen_input.mat"), "-n", str(len(subsets[0]))]
    command += ["--top", str(len(subsets)), "--criterion", "worst", "--combination", combination, "--format", "json"]
    ranking = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)["results"]
    by_subset = {tuple(result["measurements"]): result for result in ranking}

    differences = []
    for at_rank, (subset, worst, average) in zip(ranking[: len(expected)], expected, strict=True):
        ours = by_subset[subset]
        # Subsets tie, so the order is compared by the loss at each rank.
        ratios = (at_rank["worst_loss"] / worst, ours["worst_loss"] / worst, ours["average_loss"] / average)
        differences.append(max(abs(ratio - 1) for ratio in ratios))
        if differences[-1] > TOLERANCE:
            print(f"{file}: {subset} loses {ours['worst_loss']}, {ours['average_loss']}; expected {worst}, {average}")
    print(f"{file}: {len(expected)} of {len(subsets)} subsets; largest relative difference {max(differences):.1e}")
    return bool(max(differences) <= TOLERANCE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--selfopt", default=os.environ.get("SELFOPT", "selfopt"), help="the binary to test")
    options = parser.parse_args()
    verdicts = [agrees(options.selfopt, options.folder, *ranking) for ranking in RANKINGS]
    sys.exit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    main()
