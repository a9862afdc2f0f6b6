"""The source of the FMU that simulator_fmu.py runs. Time is in seconds."""

import math
from types import SimpleNamespace

from pythonfmu import Fmi2Causality, Fmi2Slave, Fmi2Variability, Real

STEP = 2.0


class StirredTank(Fmi2Slave):
    def __init__(self, **settings: object) -> None:
        super().__init__(**settings)
        self.feed, self.tank = SimpleNamespace(CA=1.0, CB=0.0, T=400.0), SimpleNamespace(CA=0.5, CB=0.5, T=400.0)
        for name in ("CA", "CB", "T"):
            fixed = {"causality": Fmi2Causality.parameter, "variability": Fmi2Variability.fixed}
            self.register_variable(Real(f"feed.{name}", **fixed))
            self.register_variable(Real(f"tank.{name}", causality=Fmi2Causality.output))

    def do_step(self, current_time: float, step_size: float) -> bool:
        feed, tank = self.feed, self.tank
        for _ in range(round(step_size / STEP)):
            heat = 1.987 * tank.T
            rate = 5000 * math.exp(-10000 / heat) * tank.CA - 1e6 * math.exp(-15000 / heat) * tank.CB
            tank.CA += STEP * ((feed.CA - tank.CA) / 60 - rate)
            tank.CB += STEP * ((feed.CB - tank.CB) / 60 + rate)
            tank.T += STEP * ((feed.T - tank.T) / 60 + 5 * rate)
        return True
