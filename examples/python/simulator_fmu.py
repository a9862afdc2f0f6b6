"""An FMU as the plant, run to steady state through FMPy: an exothermic stirred tank, A <-> B.

Most dynamic simulators export an FMU. Here pythonfmu makes one of stirred_tank_fmu.py.
"""

import tempfile
from pathlib import Path

import fmpy
import selfopt
from pythonfmu import FmuBuilder

OUTPUTS = ["tank.CA", "tank.CB", "tank.T"]

with tempfile.TemporaryDirectory() as folder:
    archive = FmuBuilder.build_FMU(Path(__file__).with_name("stirred_tank_fmu.py"), dest=folder)
    unpacked = fmpy.extract(str(archive), Path(folder) / "unpacked")
    description = fmpy.read_model_description(unpacked)

    def tank(given: dict[str, float]) -> dict[str, float]:
        history = fmpy.simulate_fmu(
            unpacked,
            model_description=description,
            start_values=given,
            stop_time=1800,
            output_interval=300,
            output=OUTPUTS,
        )
        if any(abs(history[name][-1] - history[name][-2]) > 1e-6 for name in OUTPUTS):
            raise RuntimeError("it has not settled")  # a failed run, which selfopt steps around
        return {name: history[name][-1] for name in OUTPUTS}

    plant = selfopt.Simulator(
        tank,
        inputs={"feed.T": {"start": 400, "min": 300, "max": 480}},
        disturbances={"feed.CA": {"nominal": 1, "range": 0.3}, "feed.CB": {"nominal": 0, "range": [0, 0.3]}},
        measurements={"tank.CA": 0.01, "tank.CB": 0.01, "tank.T": 0.5, "feed.T": 0.5},
        cost="-2.009*tank.CB + (0.001657*feed.T)^2",
        run_file="tank-runs.jsonl",  # the next time, none of these runs is made again
    )
    print(f"The optimum and the local model took {plant.runs} runs.")
    print(selfopt.validate(plant, selfopt.search(plant, n=3).results[0].measurements, errors=False))
