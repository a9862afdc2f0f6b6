"""A SciPy model as the plant: a tubular reactor, A -> B -> C, and where to put its thermometers."""

import numpy as np
import selfopt
from scipy.integrate import solve_ivp

PLACES = np.linspace(0.1, 1, 10)


def reactor(given: dict[str, float]) -> dict[str, float]:
    def rates(_: float, state: np.ndarray) -> list[float]:
        a, b, temperature = state
        first = 3 * np.exp(5000 * (1 / 350 - 1 / temperature)) * a
        second = 0.5 * np.exp(9000 * (1 / 350 - 1 / temperature)) * b
        heat = 30 * first + 5 * (given["jacket"] - temperature)
        return [rate / given["flow"] for rate in (-first, first - second, heat)]

    profile = solve_ivp(rates, (0, 1), [given["feed"], 0, given["inlet"]], t_eval=PLACES, rtol=1e-9, atol=1e-11)
    if not profile.success:
        raise RuntimeError(profile.message)  # a failed run, which selfopt steps around
    temperatures = {f"T{number}": value for number, value in enumerate(profile.y[2], 1)}
    return {"B": profile.y[1, -1], **temperatures}


plant = selfopt.Simulator(
    reactor,
    inputs={"jacket": {"start": 340, "min": 300, "max": 400, "unit": "K"}},
    disturbances={
        "flow": {"nominal": 1, "range": "20%"},
        "feed": {"nominal": 1, "range": 0.1},
        "inlet": {"nominal": 340, "range": 5},
    },
    measurements={f"T{number}": {"error": 0.2, "unit": "K"} for number in range(1, 11)},
    cost="-100*B",
)
print(f"The optimum and the local model took {plant.runs} runs. The noise of B is {plant.noise['B']:.1g}.")
ranking = selfopt.validate(plant, n=2, top=2, monte_carlo=10)
print(ranking)
