"""Times one search on one thread and on local Dask workers, and counts its nodes. Needs `pip install '.[dask]'`.

python scripts/benchmarks/time_cluster.py random:160x10x10 -n 15 --seed 1018 --repeat 3
python scripts/benchmarks/time_cluster.py model.json -n 12 --criterion worst --workers 2
"""

import argparse
import math
import os
import statistics
import sys

import selfopt
from distributed import Client, LocalCluster


def read_case(case: str, seed: int) -> selfopt.Model:
    if not case.startswith("random:"):
        return selfopt.load(case)
    ny, nu, nd = map(int, case.removeprefix("random:").split("x"))
    return selfopt.generate("random", ny=ny, nu=nu, nd=nd, seed=seed)


def search_on(workers: int, model: selfopt.Model, arguments: argparse.Namespace) -> selfopt.SearchResult:
    """With no workers, on one thread of this process. Starting the workers is not timed."""
    question = {"n": arguments.n, "criterion": arguments.criterion, "method": arguments.method, "progress": False}
    if not workers:
        return selfopt.search(model, threads=1, **question)
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        client.run(exec, "import selfopt")
        return selfopt.search(model, client=client, **question)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("case", help="a model file, or random:NYxNUxND")
    parser.add_argument("-n", type=int, required=True)
    parser.add_argument("--criterion", default="average")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2, 4, 8])
    parser.add_argument("--repeat", type=int, default=1, help="runs of each; the median is shown")
    arguments = parser.parse_args()
    model = read_case(arguments.case, arguments.seed)

    print(f"{arguments.case}, n = {arguments.n}, {arguments.criterion}; {os.cpu_count()} cores")
    print("| run | seconds | speed-up | nodes | against one thread |\n|---|---|---|---|---|")
    alone = None
    counts = [0, *arguments.workers]
    # In turns, so that a slow spell of the machine hits every count.
    turns = [[search_on(workers, model, arguments) for workers in counts] for _ in range(arguments.repeat)]
    for workers, *runs in zip(counts, *turns, strict=True):
        seconds, nodes = statistics.median(run.seconds for run in runs), statistics.median(run.nodes for run in runs)
        alone = alone or (seconds, nodes, runs[0].results[0].score)
        if not all(
            run.status == "optimal" and math.isclose(run.results[0].score, alone[2], rel_tol=1e-8) for run in runs
        ):
            print(f"{workers} workers disagree with one thread", file=sys.stderr)
            return 1
        label = f"{workers} worker{'s' * (workers > 1)}" if workers else "one thread"
        print(
            f"| {label} | {seconds:.1f} | {alone[0] / seconds:.2f} | {nodes:,.0f} | {nodes / alone[1]:.2f} |",
            flush=True,
        )
    return 0


if __name__ == "__main__":
    sys.exit(main())
