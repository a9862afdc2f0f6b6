"""Cao (2005): the evaporator with a given feed, and one degree of freedom."""

import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from math import sqrt
from statistics import mean, stdev
from typing import Any

from command import Draws, fixture, selfopt
from ledger import Ledger

PLANT = fixture("evaporator-cao")

OPTIMUM = {"F200": 230.54, "F2": 1.41, "F3": 23.05, "P2": 56.42, "T2": 91.22, "F100": 10.02, "Q200": 330.77}
# The gradient's sensitivity to F1, X1, T1, T200 and the implementation error.
TABLE_2 = {
    "T201-T200": (0.0124, 0.0167, 0.0005, 0.0064, 0.2426),
    "F200/F1": (0.0124, 0.0231, 0.0005, 0.0064, 0.2426),
    "T201": (0.0124, 0.0167, 0.0005, 0.2895, 0.5385),
    "F200": (0.2550, 0.0231, 0.0005, 0.0064, 0.2426),
    "P2": (1.1324, 0.2044, 0.0005, 0.5854, 0.6772),
    "F3": (1.9840, 0.3753, 0.0878, 0.5854, 0.8516),
    "F100": (12.326, 1.8600, 0.8544, 0.5854, 11.1936),
}
# Table 5. G is the gradient.
STATIC = {"G": 6139.80, "F200/F1": 6139.83, "T201-T200": 6139.82, "F200": 6141.08, "T201": 6142.42, "P2": 6162.57}
DYNAMIC = {"G": 120823, "F200/F1": 120826, "T201-T200": 120828, "F200": 120854, "T201": 120857, "P2": 121561}
# The outer loop's gain, signed by how the variable responds to P2. At zero P2 stays at its nominal value.
GAINS = {"G": -1000, "F200/F1": -1000, "T201-T200": 20, "F200": -10, "T201": 20, "P2": 0}
RUNS = 8


def holding(name: str) -> list[str]:
    return ["--gradient"] if name == "G" else ["--subset", name]


def equation_32(v: Mapping[str, float]) -> float:
    heater = 6.306 * (0.16 * (v["F1"] + v["F3"]) + 0.07 * v["F1"]) / (v["T100"] - v["T2"])
    return 0.6 - 0.5538 * (v["T201"] - v["T200"]) / v["F200"] * (heater + 42 * v["F1"] / 36.6)


def compare(ledger: Ledger) -> None:
    ledger.heading("Cao 2005: the optimum (Table 1)")
    local = selfopt("linearize", PLANT)
    ledger.figure("cost", 6178.2, local["cost"], 0.1)
    for name, published in OPTIMUM.items():
        ledger.figure(name, published, (local["inputs"] | local["variables"])[name], 0.01)

    ledger.heading("Cao 2005: the reduced gradient against equation 32, with P2 held and each disturbance moved")
    shown = "T201,T200,F200,F1,F3,T100,T2"
    for scenario in selfopt("validate", PLANT, "--subset", "P2", "--no-errors", "--show", shown)["scenarios"]:
        published = equation_32(scenario["values"])
        # The equation's constants have four digits.
        ledger.figure(scenario["name"], round(published, 6), scenario["gradient"]["F200"], 2e-4 * (0.6 - published))

    ledger.heading("Cao 2005: Table 2")
    found = selfopt("search", PLANT, "--criterion", "gradient", "--top", len(TABLE_2))["results"]
    sensitivities = {result["measurements"][0]: result["gradient_sensitivity"] for result in found}
    for name, row in TABLE_2.items():
        ours = sensitivities[name]["disturbances"] | {"its error": sensitivities[name]["errors"][name]}
        for (source, value), published in zip(ours.items(), row, strict=True):
            ledger.figure(f"{name}, to {source}", published, value, 0.0004)
    static(ledger)
    dynamic(ledger)


def static(ledger: Ledger) -> None:
    ledger.heading("Cao 2005: Table 5, the mean of 1,000 steady states")
    ledger.remark("The paper's draws are not recorded. Tolerances are three standard errors of the difference.")
    ledger.remark("The controlled variable gives way at the limits of P2, and at that of F200.")
    runs = {name: Draws(1000, PLANT, *holding(name), "--no-errors", "--cascade", "P2,F200") for name in STATIC}
    costs = [optimum + loss for optimum, loss in zip(runs["G"].optima, runs["G"].losses, strict=True)]
    ledger.figure("cost under G", STATIC["G"], mean(costs), 3 * sqrt(2 / 1000) * stdev(costs))
    # The printed costs are rounded to 0.01.
    scatter = {name: 3 * sqrt(2 / 1000) * stdev(run.losses) + 0.01 for name, run in runs.items()}
    means = {name: mean(run.losses) for name, run in runs.items()}
    for name, run in runs.items():
        if name != "G":
            ledger.figure(f"extra cost under {name}", round(STATIC[name] - STATIC["G"], 2), means[name], scatter[name])
        ledger.infeasible(name, run)
    ledger.ranking(STATIC, means)


def dynamic(ledger: Ledger) -> None:
    ledger.heading("Cao 2005: Table 5, 20 hours in closed loop with the paper's gains")
    ledger.remark(
        f"The paper has one random run. Ours is the mean of {RUNS}, within three of their standard deviations."
    )

    def simulate(name: str, seed: int) -> Any:
        tuning = f"economy={GAINS[name]}"
        return selfopt("simulate", PLANT, *holding(name), "--tune", tuning, "--seed", seed, "--samples", 200)

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        runs = {name: list(pool.map(simulate, [name] * RUNS, range(RUNS))) for name in GAINS}
    best = [run["total_cost"] for run in runs["G"]]
    extra = {
        name: [run["total_cost"] - least for run, least in zip(own, best, strict=True)] for name, own in runs.items()
    }
    ledger.figure("cost under G", DYNAMIC["G"], mean(best), 3 * stdev(best))
    scatter = {name: 3 * stdev(costs) for name, costs in extra.items()}
    for name in list(DYNAMIC)[1:]:
        ledger.figure(f"extra cost under {name}", DYNAMIC[name] - DYNAMIC["G"], mean(extra[name]), scatter[name])
    ledger.ranking(DYNAMIC, {name: mean(costs) for name, costs in extra.items()})

    def lowest(series: str) -> float:
        return float(min(min(one["values"]) for run in runs["G"] for one in run["series"] if one["name"] == series))

    ledger.figure("lowest setpoint of P2 under G", 40, lowest("P2 setpoint"), 1e-9)
    ledger.figure("lowest P2 under G", 40, lowest("P2"), 0.5)
