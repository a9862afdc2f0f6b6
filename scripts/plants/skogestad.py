"""Skogestad (2004): blending gasoline."""

from typing import Any

from command import fixture, selfopt
from ledger import Ledger

PLANT = fixture("blender")

OPTIMA = {
    "octane3=95": (0.26, 0.196, 0.544, 0),
    "octane3=97": (0.20, 0.075, 0.725, 0),
    "p2=0.21": (0.28, 0.188, 0.532, 0),
}
# The measurements, their coefficients and the setpoint.
COMBINATIONS = [("m1,m2", (1, -0.496), 0.162), ("m1,m3", (3.02, 1), 1.328), ("m2,m3", (1.496, 1), 0.837)]


def hold(scenario: str, subset: str, *h: float) -> Any:
    given = ["--h", " ".join(map(str, h))] if h else []
    return selfopt("validate", PLANT, "--subset", subset, *given, "--scenario", scenario, "--show", "m1")["scenarios"][
        0
    ]


def compare(ledger: Ledger) -> None:
    ledger.heading("Skogestad 2004: the optima")
    ledger.remark("Stream 1 is priced at 0.1 (1 + m1). The paper prints 0.1 + m1, which gives none of its costs.")
    optima = {change: selfopt("linearize", PLANT, "--set", change) for change in OPTIMA}
    ledger.figure("cost at octane 95", 0.13724, optima["octane3=95"]["cost"], 5e-6)
    ledger.figure("cost at octane 97", 0.126, optima["octane3=97"]["cost"], 5e-6)
    for change, flows in OPTIMA.items():
        for (name, ours), published in zip(optima[change]["inputs"].items(), flows, strict=True):
            ledger.figure(f"{name} at {change}", published, ours, 5e-4)

    ledger.heading("Skogestad 2004: holding one flow while the octane rises to 97")
    ledger.figure("loss with m1", 0.00036, hold("octane3=97", "m1")["loss"], 5e-6)
    m2, m3 = hold("octane3=97", "m2"), hold("octane3=97", "m3")
    ledger.claim("m2 is infeasible", not m2["feasible"])
    ledger.remark(f"It {m2['problem']}. The paper blames a negative m3.")
    ledger.figure("extra cost with m3", 0.00582, m3["cost"] - m3["optimal_cost"], 5e-6)
    ledger.remark(f"selfopt counts that as infeasible, since it {m3['problem']}, which the paper overlooks.")

    ledger.heading("Skogestad 2004: the combinations without loss")
    nominal = optima["octane3=95"]["inputs"]
    for subset, h, setpoint in COMBINATIONS:
        ledger.figure(f"loss with {subset}, H = {h}", 0, hold("octane3=97", subset, *h)["loss"], 1e-7)
        ours = sum(weight * nominal[name] for weight, name in zip(h, subset.split(","), strict=True))
        # The paper's coefficient 3.02 is rounded by more than its setpoint.
        ledger.figure("  its setpoint", setpoint, ours, 0.0015)
    own = selfopt("evaluate", PLANT, "--subset", "m1,m2,p2", "--combination", "nullspace")["H"][0]
    ledger.figure("weight of m2 beside m1, by the null space", -0.496, own[1] / own[0], 5e-4)

    ledger.heading("Skogestad 2004: the setpoint of m1 - 0.496 m2, corrected for the price of stream 2")
    slopes = {name: (flow - nominal[name]) / 0.01 for name, flow in optima["p2=0.21"]["inputs"].items()}
    for name, slope in zip(slopes, (2.0, -0.8, -1.2), strict=False):
        ledger.figure(f"optimal change of {name} with the price", slope, slopes[name], 1e-6)
    ledger.figure("change of the setpoint with the price", 2.40, slopes["m1"] - 0.496 * slopes["m2"], 0.005)
    corrected, fixed = hold("p2=0.21", "m1,m2,p2", 1, -0.496, -2.40), hold("p2=0.21", "m1,m2", 1, -0.496)
    ledger.figure("loss at 0.21 with that correction", 0, corrected["loss"], 1e-9)
    ledger.remark(f"Without it the loss is {fixed['loss']:.2g}.")
