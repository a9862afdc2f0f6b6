"""Umar, Cao and Kariwala (2012): feedforward, on the reactor and on the evaporator with a varying steam price."""

from collections.abc import Mapping
from pathlib import Path
from statistics import mean

from command import Draws, fixture, selfopt
from ledger import Ledger

REACTOR, EVAPORATOR = fixture("reactor"), fixture("evaporator-steam-price")

# The measurements; the local average and worst-case loss; the nonlinear mean and largest loss in 100 draws.
Table = Mapping[str, tuple[str, tuple[float, float], tuple[float, float]]]
TABLE_1: Table = {
    "none": ("CA,CB,T,Ti", (1.465e-5, 2.637e-4), (2.567e-4, 2.372e-3)),
    "CAi": ("CA,CB,T,Ti,CAi", (2.809e-6, 5.899e-5), (1.256e-4, 9.468e-4)),
    "CBi": ("CA,CB,T,Ti,CBi", (1.856e-6, 3.898e-5), (1.254e-4, 6.699e-4)),
    "both": ("CA,CB,T,Ti,CAi,CBi", (1.182e-6, 2.837e-5), (1.166e-4, 9.304e-4)),
}
NINE = "P2,T2,T3,F2,F100,T201,F5,F200,F1"
TABLE_3: Table = {
    "c9": (NINE, (4.306, 167.866), (36.229, 180.925)),
    "c4": ("F2,F100,F200,alpha", (0.505, 12.032), (2.267, 27.349)),
    "c5": ("F2,F100,F5,F200,alpha", (0.383, 10.275), (2.159, 24.427)),
    "c10": (f"{NINE},alpha", (0.224, 9.325), (2.399, 36.885)),
}


def compare(ledger: Ledger) -> None:
    ledger.heading("Umar 2012: Table 1, the reactor, by which disturbances are measured")
    table(ledger, REACTOR, TABLE_1, [])
    ledger.heading("Umar 2012: Table 3, the evaporator")
    runs = table(ledger, EVAPORATOR, TABLE_3, ["--cascade", "P2"])
    ledger.remark("Without the draws in which running makes no profit at all, our mean and largest losses are:")
    for name, run in runs.items():
        kept = [loss for loss, optimum in zip(run.losses, run.optima, strict=True) if optimum < -1e-3]
        ledger.remark(f"{name}: {mean(kept):.3f} and {max(kept):.1f}, in {len(kept)} draws")

    ledger.heading("Umar 2012: the profit in 20 hours, as the steam price steps to 660 and to 540")
    ledger.remark("The paper's noise is not recorded, hence 1%. Our outer loops are self-tuning, not the paper's.")
    profits = {
        name: -selfopt("simulate", EVAPORATOR, "--subset", TABLE_3[name][0])["total_cost"] for name in ("c5", "c9")
    }
    ledger.figure("c9, feedback alone", 12232.23, profits["c9"], 122)
    ledger.figure("c5, with feedforward", 13160.95, profits["c5"], 132)
    hours = {600: 1, 660: 9, 540: 10}
    optima = selfopt("validate", EVAPORATOR, "--gradient", *(f"--scenario=alpha={price}" for price in hours))[
        "scenarios"
    ]
    ideal = -sum(time * optimum["optimal_cost"] for time, optimum in zip(hours.values(), optima, strict=True))
    ledger.remark(f"The steady-state optimum of every hour would earn {ideal:.0f}.")
    ledger.claim("feedforward earns more", profits["c5"] > profits["c9"])


def table(ledger: Ledger, plant: Path, rows: Table, options: list[str]) -> dict[str, Draws]:
    for name, (subset, local, _) in rows.items():
        ours = selfopt("evaluate", plant, "--subset", subset)
        for key, published in zip(("average", "worst"), local, strict=True):
            ledger.figure(f"{name}: local {key} loss", published, ours[f"{key}_loss"], 0.005 * published)
    runs = {name: Draws(2000, plant, "--subset", row[0], *options) for name, row in rows.items()}
    ledger.sample({name: row[2] for name, row in rows.items()}, runs)
    return runs
