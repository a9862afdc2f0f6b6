"""Runs one peer on one problem for benchmark.py, in the peers' own environment, and prints JSON.

python scripts/benchmarks/benchmark_peer.py pysoc MODEL.json N SECONDS
python scripts/benchmarks/benchmark_peer.py scip PROGRAM.lp SECONDS
"""

import json
import math
import re
import signal
import sys
import time
from pathlib import Path
from typing import Any


def run_pysoc(model: str, n: str, limit: str) -> dict[str, Any]:
    import numpy as np
    from pysoc.bnb import pb3wc

    keys = json.loads(Path(model).read_text())
    gy, gyd, wd, wn, juu, jud = (np.array(keys[key], float) for key in ("Gy", "Gyd", "Wd", "Wn", "Juu", "Jud"))
    wd, wn = (np.diag(weight) if weight.ndim == 2 else weight for weight in (wd, wn))
    # pysoc 0.0.3 raises a TypeError when its own time limit passes.
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, float(limit))
    started = time.perf_counter()
    try:
        losses, _, operations, _, _ = pb3wc(gy, gyd, wd, wn, juu, jud, int(n))
    except KeyboardInterrupt:
        return {"loss": math.inf, "seconds": float(limit), "nodes": 0, "proved": False}
    seconds = time.perf_counter() - started
    signal.setitimer(signal.ITIMER_REAL, 0)
    return {"loss": float(losses.min()), "seconds": seconds, "nodes": int(operations.ravel()[1]), "proved": True}


def run_scip(program: str, limit: str) -> dict[str, Any]:
    from pyscipopt import Model

    solver = Model()
    solver.hideOutput()
    solver.readProblem(program)
    solver.setParam("limits/time", float(limit))
    solver.optimize()
    scale = float(re.findall(r"loss = (\S+) \* objective", Path(program).read_text())[0])
    return {
        "loss": solver.getPrimalbound() * scale,
        "seconds": solver.getSolvingTime(),
        "nodes": solver.getNTotalNodes(),
        "proved": solver.getStatus() == "optimal",
    }


if __name__ == "__main__":
    print(json.dumps(run_pysoc(*sys.argv[2:]) if sys.argv[1] == "pysoc" else run_scip(*sys.argv[2:])))
