"""Times selfopt and its peers on the same models, checks that the losses agree, and prints Markdown tables.

python3 scripts/benchmarks/benchmark.py [SUITE ...] [--models FOLDER ...] [--earlier BINARY]

It builds selfopt, and installs the peers under target/benchmark; pysoc's NumPy needs Python 3.11 or older. A model
named like random-60x10x5-s7 comes from `selfopt generate` with that seed. Others come from fixtures/cases or a --models
folder, and are skipped if they are in neither. --earlier is another build of selfopt to time side by side.
The exit status is 1 if any losses disagree.
"""

import argparse
import statistics
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import benchmark_plans as steering
import benchmark_structured as structured
import benchmark_terms
from benchmark_runs import ROOT, Case, Run, Runner
from benchmark_tables import compare, disagreements, ratio, row, table

AVERAGE, WORST = "average", "worst"
NY40 = "ny40_nu15_nd5_input"
SECTIONS = "--group section1=2 --group section2=3 --group section3=3 --group section4=2"

PYSOC = [
    *(Case(model, n, WORST) for model, n in [(NY40, 15), (NY40, 20), ("column-41", 6), ("column-41", 15)]),
    Case("random-40x5x5-s1001", 10, WORST),
    Case("random-60x10x5-s1002", 10, WORST),
    Case("random-60x10x5-s1003", 30, WORST),
    Case("random-36x18x5-s1004", 18, WORST),
    Case("random-100x5x5-s1005", 20, WORST),
]
MIQP = [
    Case("evaporator", 3, AVERAGE),
    Case("column-41", 4, AVERAGE),
    Case("column-41", 10, AVERAGE),
    Case("random-20x3x3-s1006", 6, AVERAGE),
    Case("random-40x5x5-s1001", 5, AVERAGE),
    Case("random-40x5x5-s1001", 10, AVERAGE),
    Case("random-100x5x5-s1005", 20, AVERAGE),
]
CONSTRAINED = [
    Case("column-41-in-4", 10, AVERAGE, SECTIONS),
    Case("random-100x5x5-s1005", 20, AVERAGE, "--budget 60"),
]
MIDDLING = [
    Case(model, n, criterion)
    for model, n in [
        ("column-41", 6),
        ("random-54x15x5-s1007", 15),
        ("random-44x15x5-s1008", 16),
        ("random-48x15x5-s1009", 19),
        ("random-100x10x5-s1010", 13),
        ("random-140x10x5-s1011", 12),
        ("random-70x10x10-s1012", 16),
        ("random-60x12x6-s1019", 15),
        ("random-200x5x10-s1020", 7),
        ("tube-200x5x4-s1021", 7),
        ("plate-196x5x4-s1022", 7),
    ]
    for criterion in (AVERAGE, WORST)
]
THREADS = [
    Case("random-200x10x10-s1013", 10, AVERAGE),
    Case("random-80x16x7-s1014", 18, WORST),
    Case("tube-200x6x4-s1023", 18, WORST),
    Case("plate-400x6x6-s1024", 11, WORST),
]
LARGE = [
    Case(model, 20, criterion)
    for model in ("twins-15x6", "random-1000x5x5-s1015", "random-10000x5x5-s1016", "random-100000x5x5-s1017")
    for criterion in (AVERAGE, WORST)
]
LISTS = [
    Case("random-60x10x5-s1003", 20, AVERAGE, "--top 2000"),
    Case("plate-196x5x4-s1022", 12, WORST, "--top 200"),
]
HARDEST = [Case("random-200x10x10", n, criterion) for n, criterion in [(10, AVERAGE), (15, AVERAGE), (15, WORST)]]


def against(runner: Runner, cases: list[Case], name: str, peer: Callable[[Case], Run], least_seconds: float) -> None:
    ratios = []
    for case, ours in table(runner, cases, "selfopt", "nodes", name, "its nodes", "ratio"):
        other = peer(case)
        compare(case, ours, other, name)
        row(case, ours, f"{ours.nodes:,}", other, f"{other.nodes:,}" if other.nodes else "", ratio(ours, other))
        ratios += [other.seconds / ours.seconds] if other.seconds >= least_seconds else []
    if ratios:
        summary = f"least ratio {min(ratios):,.0f}, geometric mean {statistics.geometric_mean(ratios):,.0f}"
        print(f"\nWhere {name} needs {least_seconds} s or more: {summary}.")


def constraints(runner: Runner) -> None:
    for case, ours in table(
        runner, CONSTRAINED, "selfopt", "unconstrained", "loss over unconstrained", "SCIP", "ratio"
    ):
        free, other = runner.ours(Case(case.model, case.n, case.criterion)) or ours, runner.scip(case)
        compare(case, ours, other, "SCIP")
        row(case, ours, free, f"{ours.loss / free.loss:.3f}", other, ratio(ours, other))


def threads(runner: Runner) -> None:
    for case, _ in table(runner, THREADS, "one thread", "nodes", "two threads", "nodes", "speed-up", limit=0.1):
        one, two = runner.one_and_two_threads(case, limit=300)
        compare(case, one, two, "selfopt")
        row(case, one, f"{one.nodes:,}", two, f"{two.nodes:,}", f"{one.seconds / two.seconds:.2f}")


def alone(runner: Runner, cases: list[Case]) -> None:
    for case, run in table(runner, cases, "time", "nodes", "best loss", "gap", "peak memory", limit=300):
        row(case, run, f"{run.nodes:,}", f"{run.loss:.9g}", f"{run.gap:.2g}", f"{run.megabytes:.0f} MB")


def against_earlier(runner: Runner, cases: list[Case]) -> None:
    ratios = []
    for case, _ in table(runner, cases, "selfopt", "earlier", "time over the earlier", limit=0.01):
        ours, earlier = runner.beside_earlier(case)
        compare(case, ours, earlier, "selfopt")
        ratios.append(ours.seconds / earlier.seconds)
        row(case, ours, earlier, f"{ratios[-1]:.2f}")
    print(f"\nGeometric mean {statistics.geometric_mean(ratios):.2f}, largest {max(ratios):.2f}.")


SUITES: dict[str, Callable[[Runner], None]] = {
    "structured": structured.generated,
    "listed": structured.listed,
    "combinations": structured.combinations,
    "slow": structured.slow,
    "plans": steering.plans,
    "policies": lambda runner: steering.policies(
        runner, [*MIDDLING, *structured.GENERATED, *structured.SPECIAL, *CONSTRAINED, *LISTS]
    ),
    "terms": benchmark_terms.terms,
    "gaps": structured.gaps,
    "pnod": structured.published_designs,
    "pysoc": lambda runner: against(runner, PYSOC, "pysoc", runner.pysoc, 0.5),
    "miqp": lambda runner: against(runner, MIQP, "SCIP", runner.scip, 1),
    "constraints": constraints,
    "threads": threads,
    "large": lambda runner: alone(runner, LARGE),
    "hardest": lambda runner: alone(runner, HARDEST),
    "earlier": lambda runner: against_earlier(
        runner, [*dict.fromkeys(PYSOC + MIQP + CONSTRAINED + MIDDLING + LARGE + structured.GENERATED)]
    ),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; by default all")
    parser.add_argument("--models", type=Path, nargs="+", default=[], metavar="FOLDER")
    parser.add_argument("--time-limit", type=float, default=30, help="seconds for a peer on one case")
    parser.add_argument("--selfopt", type=Path, help="a binary to use in place of a fresh release build")
    parser.add_argument("--earlier", type=Path, metavar="BINARY", help="another build, such as the last release")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"unknown suite {', '.join(unknown)}; expected {', '.join(SUITES)}")
    if not arguments.selfopt:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    selfopt = arguments.selfopt or ROOT / "target" / "release" / "selfopt"
    folders = [ROOT / "fixtures" / "cases", ROOT / "fixtures" / "hard", *structured.FOLDERS, *arguments.models]
    runner = Runner(selfopt, folders, arguments.time_limit, arguments.earlier)
    for suite in arguments.suites or SUITES:
        print(f"\n## {suite}\n")
        if suite == "earlier" and not arguments.earlier:
            print("skipped: no --earlier")
        else:
            SUITES[suite](runner)
    for disagreement in disagreements:
        print(f"The losses disagree: {disagreement}", file=sys.stderr)
    return 1 if disagreements else 0


if __name__ == "__main__":
    sys.exit(main())
