"""Times what a Python call adds to the search itself, and how soon Ctrl-C is answered. Needs `pip install .`."""

import os
import signal
import statistics
import threading
import time

import selfopt


def overhead(model: selfopt.Model, n: int) -> float:
    started = time.perf_counter()
    found = selfopt.search(model, n=n)
    return time.perf_counter() - started - found.seconds


def time_to_stop(model: selfopt.Model, n: int, after: float) -> float:
    pressed = []

    def press() -> None:
        pressed.append(time.perf_counter())
        os.kill(os.getpid(), signal.SIGINT)

    threading.Timer(after, press).start()
    try:
        selfopt.search(model, n=n, progress=False)
    except selfopt.Interrupted:
        return time.perf_counter() - pressed[0]
    raise SystemExit("the search ended before Ctrl-C")


def main() -> None:
    evaporator = selfopt.generate("evaporator")
    for n in (3, 5):
        median = statistics.median(overhead(evaporator, n) for _ in range(2000))
        print(f"evaporator, n = {n}: a call adds {1e3 * median:.3f} ms (median of 2,000)")
    for ny, nu, nd, n in ((300, 20, 20, 22), (10_000, 20, 20, 25), (100_000, 10, 10, 15), (100_000, 20, 20, 25)):
        model = selfopt.generate("random", ny=ny, nu=nu, nd=nd)
        slowest = max(time_to_stop(model, n, after) for after in (0.05, 0.3, 1.0, 2.0))
        print(f"random {ny} x {nu} x {nd}, n = {n}: stops within {slowest:.3f} s of Ctrl-C (slowest of 4)")


if __name__ == "__main__":
    main()
