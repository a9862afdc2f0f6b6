"""Kariwala, Cao and Janardhanan (2008): the evaporator with two degrees of freedom."""

from collections.abc import Mapping
from operator import itemgetter
from typing import Any

import numpy as np
from command import Draws, fixture, selfopt
from ledger import Ledger

PLANT = fixture("evaporator")

OPTIMUM = {
    "F1": 9.469, "F2": 1.334, "F3": 24.721, "F4": 8.135, "F5": 8.135, "T2": 88.400, "T3": 81.066, "P2": 51.412,
    "F100": 9.434, "T100": 151.520, "Q100": 345.292, "F200": 217.738, "T201": 45.550, "Q200": 313.210,
}  # fmt: skip
MATRICES: dict[str, list[list[float]]] = {
    "Juu": [[0.006, -0.133], [-0.133, 16.737]],
    "Jud": [[0.023, 0, -0.001], [-158.373, -1.161, 1.484]],
    "Gy": [[-0.093, 11.678], [-0.052, 6.559], [-0.047, 5.921], [0, 0.141], [-0.001, 1.115], [-0.094, 2.170],
           [-0.032, 6.594], [0, 0.859], [1, 0], [0, 1]],
    "Gyd": [[-3.626, 0, 1.972], [-2.036, 0, 1.108], [-1.838, 0, 1], [0.267, 0, 0], [-0.317, -0.018, 0.020],
            [-0.674, 0, 1], [-2.253, -0.066, 0.673], [-0.267, 0, 0], [0, 0, 0], [0, 0, 0]],
}  # fmt: skip
# The worst-case loss, and the average loss under the average-case and the worst-case H.
TABLE_3 = {
    "F3,F200": (56.713, 3.808, 3.808),
    "T201,F3": (57.140, 4.330, 4.330),
    "P2,T201": (57.862, 4.388, 4.388),
    "F100,F200": (58.370, 3.900, 3.900),
    "P2,F200": (58.386, 3.964, 3.964),
    "F2,F100,F200": (11.636, 0.652, 1.238),
    "F2,F100,T201": (13.327, 1.123, 1.124),
    "F2,T201,F3": (16.619, 1.121, 1.143),
    "F2,F5,F200": (17.797, 0.993, 1.565),
    "F2,F100,T201,F3": (9.195, 0.587, 0.793),
    "F2,T201,F3,F200": (9.427, 0.453, 0.701),
    "F2,F100,F5,F200": (9.879, 0.474, 0.845),
    "F2,F100,F3,F200": (10.547, 0.507, 0.799),
}
# Each design's measurements and its H as printed. A ~ stands for the paper's tilde. The paper's two matrices
# for ~c4w and ~c4a carry each other's names: each matches the other's H, and the other's row of Table 4.
DESIGNS: dict[str, tuple[str, list[list[float]]]] = {
    "c2": ("F3,F200", [[1, 0], [0, 1]]),
    "~c2": ("P2,T201", [[1, 0], [0, 1]]),
    "c3w": ("F2,F100,F200", [[0.108, 0.689, -0.717], [0.988, -0.155, -0.0001]]),
    "c3a": ("F2,F100,F200", [[0.157, 0.986, -0.044], [0.988, -0.158, 0]]),
    "c4w": ("F2,F100,T201,F3", [[0.020, 0.199, 0.980, 0.020], [0.994, -0.110, 0.002, -0.009]]),
    "c4a": ("F2,T201,F3,F200", [[-0.999, -0.018, 0.034, -0.001], [0.038, -0.473, 0.856, -0.203]]),
    "~c4a": ("F2,F100,F5,F200", [[-0.996, 0.079, 0.030, 0.002], [0.070, 0.586, 0.806, -0.055]]),
    "~c4w": ("F2,F100,F5,F200", [[0.117, 0.749, 0.586, -0.285], [0.992, -0.104, -0.064, 0]]),
}
COLUMNS = ["X1+", "T1+", "T200+", "c1+", "c2+", "X1-", "T1-", "T200-", "c1-", "c2-"]
TABLE_4 = {
    "c2": [53.218, 2.476, 0.351, 0.046, 0.044, 40.873, 2.511, 0.360, 0.048, 0.045],
    "~c2": [53.521, 3.167, 9.593, 0.123, 0.361, 41.167, 3.193, 6.489, 0.123, 0.398],
    "c3w": [10.310, 0.712, 0.298, 0.056, 7.912, 11.605, 0.623, 0.302, 0.055, 19.814],
    "c3a": [0.085, 0.024, 0.046, 0.221, 9.953, 4.570, 0.025, 0.022, 0.202, 17.171],
    "c4w": [4.071, 0.041, 8.808, 0.404, 10.312, 4.221, 0.008, 6.240, 0.362, 11.505],
    "c4a": [11.794, 0.438, 0.079, 0.371, 9.364, 6.503, 0.275, 0.258, 0.365, 5.500],
    "~c4w": [7.450, 0.510, 0.400, 0.075, 7.936, 10.576, 0.581, 0.360, 0.072, 22.653],
    "~c4a": [0.277, 0.236, 0.313, 20.180, 3.042, 2.326, 0.344, 0.260, 11.676, 3.303],
}
# The mean, the maximum and the standard deviation of the loss in 100 draws.
TABLE_5 = {
    "c2": (17.181, 55.163, 15.791),
    "~c2": (20.536, 70.041, 17.095),
    "c3w": (6.792, 25.883, 5.451),
    "c3a": (4.041, 25.785, 4.791),
    "c4w": (6.825, 22.338, 5.433),
    "c4a": (4.981, 51.569, 6.499),
    "~c4w": (5.322, 19.550, 4.393),
    "~c4a": (2.808, 19.353, 3.418),
}


def compare(ledger: Ledger) -> None:
    ledger.heading("Kariwala 2008: the optimum (Table 2)")
    local = selfopt("linearize", PLANT)
    ledger.figure("cost", -582.233, local["cost"], 0.0005)
    for name, published in OPTIMUM.items():
        ledger.figure(name, published, (local["inputs"] | local["variables"])[name], 0.0015)

    ledger.heading("Kariwala 2008: the matrices, printed to three decimals")
    for name, matrix in MATRICES.items():
        for (i, j), entry in np.ndenumerate(np.array(matrix)):
            ledger.figure(f"{name}[{i + 1}, {j + 1}]", float(entry), round(local[name][i][j], 9), 0.0005)

    ledger.heading("Kariwala 2008: Table 3, the local losses")
    for subset, row in TABLE_3.items():
        best, worst = (
            selfopt("evaluate", PLANT, "--subset", subset, "--combination", c) for c in ("optimal", "worst-case")
        )
        ours = {
            "worst": best["worst_loss"],
            "average": best["average_loss"],
            "same, worst-case H": worst["average_loss"],
        }
        for (label, value), published in zip(ours.items(), row, strict=True):
            ledger.figure(f"{subset}: {label}", published, value, 0.005 * published)

    ledger.heading("Kariwala 2008: Table 4, one disturbance or error at a time")
    ledger.remark(
        "Each H is computed here, and written in the rows nearest to those that the paper prints to three decimals. "
        "The row that F2 dominates gives way to keep P2 within its limits. The sign and the order of the rows are "
        "arbitrary, and not the same in the table as in the text, so the four errors are compared by size. "
        "The text's matrices for ~c4w and ~c4a carry each other's names."
    )
    errors = dict(zip(local["measurements"], local["Wn"], strict=True))
    designs = {name: design(ledger, name, errors) for name in DESIGNS}

    ledger.heading("Kariwala 2008: Table 5, random disturbances and errors")
    ledger.sample(TABLE_5, {name: Draws(2000, PLANT, *options) for name, options in designs.items()})


def design(ledger: Ledger, name: str, errors: Mapping[str, float]) -> list[str]:
    """Compares a row of Table 4, and returns the options that hold this design."""
    subset, printed = DESIGNS[name][0], np.array(DESIGNS[name][1])
    combination = "worst-case" if name.endswith("w") else "optimal"
    exact = np.array(selfopt("evaluate", PLANT, "--subset", subset, "--combination", combination)["H"])
    h = printed @ np.linalg.pinv(exact) @ exact
    ledger.remark(f"{name}: our H is within {np.abs(h - printed).max():.4f} of the printed one.")
    rows = ";".join(" ".join(map(repr, row)) for row in h.tolist())
    options = ["--subset", subset, f"--h={rows}", "--cascade", f"P2=c{1 + np.abs(h[:, 0]).argmax()}"]

    def figure(label: str, paper: float, scenario: Any) -> None:
        label = f"{name}: {label}, P2 held" if scenario["held_at"] else f"{name}: {label}"
        if name.endswith("c2"):
            ledger.figure(label, paper, scenario["loss"], 0.002)
        else:
            ledger.figure(label, paper, scenario["loss"], 0.002 + 0.01 * paper)

    published = dict(zip(COLUMNS, TABLE_4[name], strict=True))
    for scenario in selfopt("validate", PLANT, *options, "--no-errors")["scenarios"]:
        figure(scenario["name"], published.pop(scenario["name"]), scenario)
    sizes = np.abs(h) @ [errors[sensor] for sensor in subset.split(",")]
    biased = [f"--scenario=error:c{j + 1}={sign * size}" for j, size in enumerate(sizes) for sign in (1, -1)]
    scenarios = sorted(selfopt("validate", PLANT, *options, *biased)["scenarios"], key=itemgetter("loss"))
    for place, (paper, scenario) in enumerate(zip(sorted(published.values()), scenarios, strict=True), 1):
        figure(f"error {place} of 4", paper, scenario)
    return options
