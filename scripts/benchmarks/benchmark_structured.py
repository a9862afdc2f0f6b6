"""The benchmark's suites on plants that are built like real ones, and on other people's instances."""

import csv
import json
import math
import runpy
import statistics
import sys
from dataclasses import replace
from pathlib import Path

from benchmark_runs import ACCURATE, ROOT, Case, Run, Runner, run_once
from benchmark_tables import compare, disagreements, row, table

SHARED: Path = runpy.run_path(str(ROOT / "scripts" / "shared_folder.py"))["SHARED"]
LISTED = SHARED / "cases" / "structured"
DESIGNS = SHARED / "outside" / "pnod"
FOLDERS = [LISTED, SHARED / "faults" / "slow", SHARED / "outside", DESIGNS]

GENERATED = [
    Case(model, n, criterion)
    for model, n in [
        ("tube-200x6x4-s1031", 12),
        ("tube-1000x4x3-s1032", 10),
        ("plate-400x5x5-s1033", 14),
        ("plate-2500x4x3-s1034", 10),
        ("train-4x41-s1035", 24),
    ]
    for criterion in ("average", "worst")
] + [Case("slow-near-twins", 14, "worst")]
PRIOR = ",".join(f"p{number}" for number in range(120))
SPECIAL = [
    Case("train3-accurate", 8, "average"),
    Case(f"train-4x41-s1039{ACCURATE}", 10, "average"),
    Case(f"train-4x41-s1039{ACCURATE}", 10, "gradient"),
    Case("plate150-accurate", 8, "worst"),
    Case("tube60-correlated", 6, "average"),
    Case("tube50-correlated", 10, "average"),
    Case("perfect-sensors", 18, "average"),
    Case("prior", 124, "average", f"--uncertainty normal --require {PRIOR}"),
]
UNFINISHED = [
    Case("plate-900x6x6-s1036", 9, "worst"),
    Case("random-100x3x40-s1037", 10, "average"),
    Case("random-200x16x8-s1038", 18, "worst"),
]
COMBINATIONS = [
    Case(model, n, "average", f"--combination {combination}")
    for combination in ("nullspace", "worst-case")
    for model, n in [("smooth-20x2x4-s4202", 7), ("smooth-16x4x5-s4203", 9), ("smooth-30x2x2-s4206", 4)]
]


def beside_earlier(runner: Runner, cases: list[Case], known: dict[Case, float]) -> None:
    """With `--earlier`, that build's time too. `known` has losses that others have proved."""
    ratios = []
    for case, _ in table(runner, cases, "selfopt", "nodes", "earlier", limit=0.01):
        ours, earlier = runner.beside_earlier(case) if runner.earlier else (runner.ours(case) or sys.exit(1), None)
        compare(case, ours, earlier or ours, "selfopt")
        compare(case, ours, Run(known.get(case, ours.loss), 0, 0, proved=case in known), "listed")
        ratios += [earlier.seconds / ours.seconds] if earlier else []
        row(case, ours, f"{ours.nodes:,}", earlier or "")
    if ratios:
        print(f"\nThe earlier build's time over ours: geometric mean {statistics.geometric_mean(ratios):.2f}.")


def generated(runner: Runner) -> None:
    beside_earlier(runner, GENERATED, {})


def listed_rows(slow: bool) -> dict[Case, float]:
    """Each case's proved loss."""
    if not LISTED.exists():
        print(f"skipped: no {LISTED}\n")
        return {}
    entries = json.loads((LISTED / "expected.json").read_text())
    chosen = (entry for entry in entries if ("slowly" in entry["source"]) == slow)
    return {Case(Path(entry["model"]).stem, entry["n"], entry["criterion"]): entry["loss"] for entry in chosen}


def listed(runner: Runner) -> None:
    rows = listed_rows(slow=False)
    beside_earlier(runner, list(rows), rows)


def combinations(runner: Runner) -> None:
    beside_earlier(runner, COMBINATIONS, {})


def slow(runner: Runner) -> None:
    rows = listed_rows(slow=True)
    beside_earlier(replace(runner, limit=300, earlier=None), [*rows, *SPECIAL], rows)


def gaps(runner: Runner) -> None:
    for case, _ in table(runner, UNFINISHED, "gap at 0.1 s", "1 s", "10 s", "the last by `--gap`", limit=0.01):
        runs = [run_once(runner.search(case, "auto", 1, limit)) or sys.exit(1) for limit in (0.1, 1, 10)]
        guessed = runner.ours(replace(case, constraints=f"--gap {runs[-1].gap}"), limit=15)
        row(case, *(f"{run.gap:.1%}" for run in runs), guessed)


def published_designs(runner: Runner) -> None:
    """Exact A-optimal designs. The solvers' times are their authors', from another machine."""
    if not DESIGNS.exists():
        print(f"skipped: no {DESIGNS}")
        return
    solvers = ("boscia_s", "cobnb_s", "mosek_s", "pnod_s")
    times: dict[str, list[float]] = {name: [] for name in ("selfopt", "earlier", *solvers)}
    for entry in csv.DictReader((DESIGNS / "published.csv").read_text().splitlines()):
        case = Case(entry["instance"], int(entry["n"]), "average", "--uncertainty normal")
        runner.model(case.model)
        ours, earlier = runner.beside_earlier(case) if runner.earlier else (runner.ours(case) or sys.exit(1), None)
        if not ours.proved:
            print(f"{case.model}: {ours}\n")
        # The published logarithms have five decimals or six.
        if abs(math.log(2 * ours.loss) - float(entry["log_trace"])) > 5.1e-6:
            disagreements.append(f"{case}: ours {math.log(2 * ours.loss):.6f}, published {entry['log_trace']}")
        times["selfopt"].append(ours.seconds)
        times["earlier"] += [earlier.seconds] if earlier else []
        for name in solvers:
            times[name].append(float(entry[name] or "nan"))
    row("solver", "instances", "geometric mean", "longest", "over selfopt", "least over selfopt")
    print("|---" * 6 + "|")
    for name, seconds in times.items():
        if pairs := [pair for pair in zip(seconds, times["selfopt"], strict=False) if pair[0] > 0]:
            own, ratios = [pair[0] for pair in pairs], [pair[0] / pair[1] for pair in pairs]
            mean = f"{statistics.geometric_mean(own):.3g} s"
            row(
                name,
                len(own),
                mean,
                f"{max(own):.3g} s",
                f"{statistics.geometric_mean(ratios):.3g}",
                f"{min(ratios):.3g}",
            )
