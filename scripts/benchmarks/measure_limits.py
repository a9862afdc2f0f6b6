"""Measures how well time limits, signals and memory hold on large jobs, each under a memory cap. Linux only.

Usage: python scripts/benchmarks/measure_limits.py SELFOPT [WORD ...] [--plant FILE ...]

Only the rows whose name holds a WORD are run. It needs NumPy; Python's rows need selfopt, SciPy and distributed.
Each job runs at two sizes, ten times apart where the limits on a model allow that.
"""

import argparse
import os
import resource
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
MEMORY_CAP = 4 << 30
# Late enough for the largest model to have been read.
SIGNAL_AFTER = 5.0

DASK = """
import time, selfopt
from distributed import Client, LocalCluster
local = {"host": "127.0.0.1", "dashboard_address": None}
quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
with LocalCluster(n_workers=2, threads_per_worker=1, scheduler_kwargs=quiet, **local) as cluster, Client(cluster) as c:
    c.run(exec, "import selfopt")
    model, started = selfopt.generate("random", ny=NY, nu=5, nd=5), time.monotonic()
    selfopt.curve(model, client=c, time_limit=1)
    print(time.monotonic() - started)
"""
SPARSE = """
import time, numpy, scipy.sparse, selfopt
gains, started = numpy.random.default_rng(0).normal(size=(NY, 2)), time.monotonic()
selfopt.Model(Gy=gains[:, :1], Gyd=gains[:, 1:], Juu=1, Jud=1, Wd=1, Wn=scipy.sparse.identity(NY, format="csr"))
print(time.monotonic() - started)
"""


class Model(NamedTuple):
    ny: int
    nu: int = 5
    nd: int = 5
    correlated: bool = False

    def __str__(self) -> str:
        return f"{self.ny:,} x {self.nu} x {self.nd}{', correlated' * self.correlated}"

    def file(self, folder: Path) -> Path:
        ny, nu, nd, correlated = self
        path, random = folder / f"{ny}-{nu}-{nd}-{correlated}.npz", np.random.default_rng(0)
        if not path.exists():
            wn = 0.3 * np.eye(ny) + 0.1 * np.eye(ny, k=-1) if correlated else random.random(ny)
            juu, jud = np.diag(1 + 9 * random.random(nu)), random.random((nu, nd))
            gy, gyd = random.normal(size=(ny, nu)), random.random((ny, nd))
            np.savez(path, Gy=gy, Gyd=gyd, Juu=juu, Jud=jud, Wd=np.ones(nd), Wn=wn)
        return path


class Job(NamedTuple):
    """`source` is a model, a plant's file, or the number of sensors in the Python `script`."""

    name: str
    source: Model | Path | int
    script: str = ""


def jobs(plants: list[Path]) -> Iterator[Job]:
    for command in ("curve --time-limit 1", "report --time-limit 1 -o -"):
        yield from (Job(command, Model(ny)) for ny in (2_000, 5_000, 50_000))
    yield from (Job(f"report --time-limit 1 --set N={n} -o -", ROOT / "fixtures/plants/column.toml") for n in (41, 410))
    yield from (Job("report --time-limit 1 -o -", plant) for plant in plants)
    yield from (Job("Python: curve on Dask, time_limit=1", ny, DASK) for ny in (500, 5_000))
    for command in ("evaluate --subset y1,y2,y3,y4,y5,y6", "search -n 10 --time-limit 1", "search -n 20 SIGTERM"):
        yield from (Job(command, Model(ny, correlated=True)) for ny in (200, 2_000))
    for command in ("evaluate --subset y1,y2,y3,y4,y5,y6", "search -n 10 --time-limit 1", "search -n 10 SIGINT"):
        yield from (Job(command, Model(ny, nd=495)) for ny in (5_000, 50_000))
    yield from (Job("search -n 260 --time-limit 5", Model(ny, 250, 250)) for ny in (1_000, 10_000))
    yield from (Job(f"search -n 20 --top {top} --format json", Model(60, 10)) for top in (10_000, 100_000))
    yield from (Job("curve --sizes 50.. --format json", Model(ny)) for ny in (200, 2_000))
    yield from (Job("Python: a sparse diagonal Wn", ny, SPARSE) for ny in (3_000, 30_000))
    yield from (Job("report -o -", Model(ny, 3, 3)) for ny in (100, 1_000))
    yield Job("report --time-limit 10 -o -", Model(10_000, 3, 3))


def measure(command: list[str], stop_with: signal.Signals | None, patience: float, times_itself: bool) -> list[str]:
    """The seconds, counted from the signal if there is one; CPU seconds; peak memory; output; and exit status."""

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))

    started = time.monotonic() + (SIGNAL_AFTER if stop_with else 0)
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, preexec_fn=cap)
    signals = [(patience, signal.SIGKILL), *([(SIGNAL_AFTER, stop_with)] if stop_with else [])]
    timers = [threading.Timer(after, os.kill, (process.pid, which)) for after, which in signals]
    for timer in timers:
        timer.start()
    assert process.stdout
    size, last = 0, b""
    while chunk := process.stdout.read(1 << 20):
        size, last = size + len(chunk), chunk
    for timer in timers:
        timer.cancel()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    seconds = float(last) if times_itself and process.returncode == 0 else time.monotonic() - started
    return [
        f"{seconds:.2f}" if seconds >= 0 else "over before the signal",
        f"{usage.ru_utime + usage.ru_stime:.1f}",
        f"{usage.ru_maxrss / 1024:,.0f}",
        f"{size / 1e6:,.2f}",
        str(process.returncode) if process.returncode >= 0 else signal.Signals(-process.returncode).name,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("selfopt")
    parser.add_argument("words", nargs="*")
    parser.add_argument("--plant", type=Path, nargs="+", default=[], help="further plants to report on")
    parser.add_argument("--patience", type=float, default=120, help="seconds after which a job is killed")
    arguments = parser.parse_args()
    print("| job | on | seconds | CPU seconds | peak MB | output MB | exit |\n|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, source, script in jobs(arguments.plant):
            label = f"| {name} | {source.name if isinstance(source, Path) else source} |"
            if arguments.words and not any(word in label for word in arguments.words):
                continue
            words = name.split()
            stop_with = signal.Signals[words.pop()] if words[-1].startswith("SIG") else None
            if isinstance(source, int):
                command = [sys.executable, "-c", script.replace("NY", str(source))]
            else:
                path = source.file(Path(folder)) if isinstance(source, Model) else source
                command = [arguments.selfopt, *words, str(path)]
            print(label, " | ".join(measure(command, stop_with, arguments.patience, bool(script))), "|", flush=True)


if __name__ == "__main__":
    main()
