"""The benchmark's suites on how the search steers itself: its choice of plan, and what each policy gains."""

import json
import statistics

from benchmark_runs import ACCURATE, Case, Run, Runner
from benchmark_structured import UNFINISHED
from benchmark_tables import compare, row

FIRST_SEED = 2000
# Each with its number of inputs.
PLANTS = [
    ("plate-225x5x5", 5),
    ("plate-150x6x4", 6),
    ("tube-120x5x4", 5),
    ("train-3x25", 6),
    ("random-70x9x5", 9),
    ("random-120x5x8", 5),
]
# A question that no plan proves in this many seconds is left out.
LONGEST = 1.5
NEVER = 1e30
POLICIES: dict[str, dict[str, float]] = {
    "samples of the tree": {"first_samples": NEVER},
    "memory of earlier forecasts": {"memory": 0, "toll": 0, "reluctance": 1},
    "opening with cells for look-alikes": {"alike": 0},
    "opening with monotone for a short wait": {"short_search": 0},
    "monotone where the first bound is idle": {"idle_bound": 0, "idle_on_fields": 0},
    "rank or exchange where the first gap is wide": {"wide_gap": 0, "gap_for_cells": 0},
    "the weakest subtree first": {"near_weakest": NEVER},
    "short dives for a long list": {"listing_work": 0},
    "trials": {"trial_share": 0, "hopeless": NEVER},
    "annealing and rounding": {"local_share": 0},
    "the last places": {"last_places": 0},
    "the look ahead": {"look_ahead_places": 0, "no_loss": 0},
    "parts": {"most_parted": 0},
}


def near_square(seeds: int) -> list[Case]:
    """`n` from `nu` to `nu + 3`, where the plans differ most."""
    return [
        Case(f"{plant}-s{FIRST_SEED + 10 * turn + number}{errors}", n, criterion)
        for turn in range(seeds)
        for number, (plant, nu) in enumerate(PLANTS)
        for errors in ("", ACCURATE)
        for n in range(nu, nu + 4)
        for criterion in ("average", "worst")
    ]


def best_forced(runner: Runner, case: Case) -> tuple[str, Run] | None:
    """Each plan is stopped a little after the best so far."""
    best: tuple[str, Run] | None = None
    for plan in ("monotone", "cells", "exchange", *(["rank"] if case.criterion == "average" else [])):
        run = runner.with_flags(case, ["--plan", plan], 1.2 * best[1].seconds + 0.002 if best else LONGEST)
        if run.proved and (not best or run.seconds < best[1].seconds):
            best = plan, run
    return best


def plans(runner: Runner) -> None:
    cases = near_square(seeds=3)
    for model in {case.model for case in cases}:
        runner.model(model)
    pairs = []
    row("over twice the best and 10 ms", "n", "loss", "auto", "best plan", "its time")
    print("|---" * 6 + "|")
    for case in cases:
        if best := best_forced(runner, case):
            auto = runner.with_flags(case, [], 30)
            compare(case, auto, best[1], "selfopt")
            pairs.append((auto.seconds, best[1].seconds))
            if auto.seconds > 2 * best[1].seconds + 0.01:
                row(case, auto, *best)
    for name, some in (("All", pairs), ("Over 10 ms", [pair for pair in pairs if pair[1] > 0.01])):
        mean = statistics.geometric_mean(auto / best for auto, best in some)
        behind = sum(auto > 3 * best + 0.03 for auto, best in some)
        print(f"\n{name}: {len(some)} questions, geometric mean {mean:.2f}, {behind} over three times and 30 ms.")


def policies(runner: Runner, others: list[Case]) -> None:
    """Times and gaps with one policy off, over those with all on. The first row switches nothing off."""
    flags = {name: ["--tuning", json.dumps(tuning)] for name, tuning in {"nothing": {}, **POLICIES}.items()}
    pairs: dict[str, list[tuple[float, float]]] = {name: [] for name in flags}
    # Question by question, so that a slow spell of the machine hits every policy.
    for case in near_square(seeds=1) + others:
        if runner.model(case.model) and (usual := runner.with_flags(case, [], 0.5)).proved:
            for name in flags:
                run = runner.with_flags(case, flags[name], 10 * usual.seconds + 0.1)
                compare(case, usual, run, "selfopt")
                pairs[name].append((run.seconds, usual.seconds))
    gaps = {case: runner.with_flags(case, [], 1).gap for case in UNFINISHED if runner.model(case.model)}
    print(f"{len(pairs['nothing'])} questions. A search is stopped at ten times its usual time and 0.1 s.\n")
    row("switched off", "time", "largest, past 10 ms", "gap at 1 s")
    print("|---" * 4 + "|")
    for name in flags:
        time = statistics.geometric_mean(now / before for now, before in pairs[name])
        largest = max(now / before for now, before in pairs[name] if now > 0.01)
        gap = statistics.geometric_mean(runner.with_flags(case, flags[name], 1).gap / gaps[case] for case in gaps)
        row(name, f"{time:.2f}", f"{largest:.1f}", f"{gap:.2f}")
