"""A CasADi model as the plant, with its exact derivatives: an exothermic stirred tank, A <-> B."""

import casadi
import selfopt

ARGUMENTS, OUTPUTS = ["Ti", "CAi", "CBi"], ["CA", "CB", "T"]

given, state = casadi.SX.sym("given", 3), casadi.SX.sym("state", 3)
(Ti, CAi, CBi), (CA, CB, T) = casadi.vertsplit(given), casadi.vertsplit(state)
rate = 5000 * casadi.exp(-10000 / (1.987 * T)) * CA - 1e6 * casadi.exp(-15000 / (1.987 * T)) * CB
balances = casadi.vertcat(CAi - CA - 60 * rate, CBi - CB + 60 * rate, Ti - T + 300 * rate)
solver = casadi.rootfinder("solver", "newton", casadi.Function("balances", [state, given], [balances]))

point = casadi.MX.sym("point", 3)
steady = solver(casadi.vertcat(0.5, 0.5, point[0]), point)
values_at = casadi.Function("values", [point], [steady])
slopes_at = casadi.Function("slopes", [point], [casadi.jacobian(steady, point)])


def tank(given: dict[str, float]) -> dict[str, float]:
    values = values_at([given[name] for name in ARGUMENTS])
    return dict(zip(OUTPUTS, values.elements(), strict=True))


def jacobian(given: dict[str, float]) -> dict[str, dict[str, float]]:
    slopes = slopes_at([given[name] for name in ARGUMENTS]).full()
    return {name: dict(zip(ARGUMENTS, row, strict=True)) for name, row in zip(OUTPUTS, slopes, strict=True)}


plant = selfopt.Simulator(
    tank,
    inputs={"Ti": {"start": 400, "min": 300, "max": 600}},
    disturbances={"CAi": {"nominal": 1, "range": 0.3}, "CBi": {"nominal": 0, "range": [0, 0.3]}},
    measurements={"CA": 0.01, "CB": 0.01, "T": 0.5, "Ti": 0.5},
    cost="-2.009*CB + (0.001657*Ti)^2",
    jacobian=jacobian,
)
print(f"The optimum and the local model took {plant.runs} calls.")
print(selfopt.design(plant, n=3, samples=40, top=2, monte_carlo=40))
