"""Runs selfopt or a peer on one case, for benchmark.py."""

import json
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "target" / "benchmark"
PEERS = ["numpy<1.24", "scipy", "pysoc==0.0.3", "pyscipopt"]
ACCURATE = "-errors-1-in-100"
GENERATED = {
    r"random-(\d+)x(\d+)x(\d+)-s(\d+)": "random --ny {} --nu {} --nd {} --seed {} --prices",
    r"(tube|plate)-(\d+)x(\d+)x(\d+)-s(\d+)": "{} --ny {} --nu {} --nd {} --seed {}",
    r"smooth-(\d+)x(\d+)x(\d+)-s(\d+)": "ill-conditioned --flaw smooth-fields --ny {} --nu {} --nd {} --seed {}",
    r"train-(\d+)x(\d+)-s(\d+)": "train --columns {} --stages {} --seed {}",
    r"twins-(\d+)x(\d+)": "twins --distinct {} --copies {}",
    r"column-(\d+)-in-(\d+)": "column --stages {} --sections {}",
}


@dataclass(frozen=True)
class Case:
    model: str
    n: int
    criterion: str
    constraints: str = ""

    def __str__(self) -> str:
        combination = self.constraints.partition("--combination")[2]
        return f"{self.model}{' constrained' if self.is_constrained() else combination} | {self.n} | {self.criterion}"

    def is_constrained(self) -> bool:
        return any(flag in self.constraints for flag in ("--group", "--budget", "--require"))

    def question(self) -> list[str]:
        return ["-n", str(self.n), "--criterion", self.criterion, *self.constraints.split()]


@dataclass(frozen=True)
class Run:
    loss: float
    seconds: float
    nodes: int
    proved: bool
    gap: float = 0.0
    megabytes: float = 0.0

    def __str__(self) -> str:
        time = f"{self.seconds:.3g} s" if self.seconds >= 1 else f"{self.seconds * 1000:.3g} ms"
        left = f", gap {self.gap:.2%}" if self.gap else ""
        return time if self.proved else f"out of time at {time}{left}"


@dataclass(frozen=True)
class Runner:
    selfopt: Path
    folders: list[Path]
    limit: float
    earlier: Path | None = None

    def model(self, name: str) -> Path | None:
        """The model as JSON, generated or converted from one of the folders. None if it is in none of them."""
        path = WORK / f"{name}.json"
        WORK.mkdir(parents=True, exist_ok=True)
        if name.endswith(ACCURATE) and (plain := self.model(name.removesuffix(ACCURATE))):
            model = json.loads(plain.read_text())
            path.write_text(json.dumps(model | {"Wn": [error / 100 for error in model["Wn"]]}))
            return path
        for pattern, family in GENERATED.items():
            if sizes := re.fullmatch(pattern, name):
                self.call("generate", *family.format(*sizes.groups()).split(), "-o", path)
                return path
        for folder in self.folders:
            for source in folder.glob(f"{name}.*"):
                self.call("convert", source, "-o", path)
                return path
        return None

    def call(self, *arguments: str | Path) -> None:
        subprocess.run([self.selfopt, *arguments], check=True, capture_output=True)

    def search(self, case: Case, method: str, threads: int, limit: float | None) -> list[str]:
        effort = ["--method", method, "--threads", str(threads), "--time-limit", str(limit or self.limit)]
        return [str(self.selfopt), "search", str(WORK / f"{case.model}.json"), *case.question(), *effort]

    def ours(self, case: Case, method: str = "auto", limit: float | None = None) -> Run | None:
        """The median of five runs, or of three past 0.3 s, or one run past 5 s. None if selfopt refuses."""
        command = self.search(case, method, 1, limit)
        if not (first := run_once(command)):
            return None
        repeats = 0 if first.seconds > 5 or not first.proved else 2 if first.seconds > 0.3 else 4
        runs = [first, *filter(None, (run_once(command) for _ in range(repeats)))]
        return median(runs)

    def with_flags(self, case: Case, flags: list[str], limit: float) -> Run:
        """One run on one thread, or the faster of two if it is short."""
        command = [*self.search(case, "auto", 1, limit), *flags]
        first = run_once(command) or sys.exit(f"selfopt refused {case} with {flags}")
        second = run_once(command) if first.proved and first.seconds < 0.1 else None
        return second if second and second.seconds < first.seconds else first

    def one_and_two_threads(self, case: Case, limit: float) -> tuple[Run, Run]:
        """The medians of three runs each, taken in turns so that a slow spell of the machine hits both."""
        runs = [run_once(self.search(case, "auto", threads, limit)) for threads in (1, 2) * 3]
        return median(list(filter(None, runs[::2]))), median(list(filter(None, runs[1::2])))

    def beside_earlier(self, case: Case) -> tuple[Run, Run]:
        """Ours and the earlier build in turns. Medians of nine runs, of three past 0.1 s, or one run past 2 s."""
        command = self.search(case, "auto", 1, None)
        commands = [command, [str(self.earlier), *command[1:]]]
        runs = list(map(run_once, commands))
        longest = max(run.seconds for run in filter(None, runs))
        runs += map(run_once, commands * (0 if longest > 2 else 2 if longest > 0.1 else 8))
        return median(list(filter(None, runs[::2]))), median(list(filter(None, runs[1::2])))

    def pysoc(self, case: Case) -> Run:
        return self.peer("pysoc", WORK / f"{case.model}.json", str(case.n))

    def scip(self, case: Case) -> Run:
        self.call("export", WORK / f"{case.model}.json", *case.question(), "-o", WORK / "program.lp")
        return self.peer("scip", WORK / "program.lp")

    def peer(self, *arguments: str | Path) -> Run:
        command = [peer_python(), Path(__file__).with_name("benchmark_peer.py"), *arguments, str(self.limit)]
        one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        # pysoc leaves a log in its working directory.
        output = subprocess.run(command, check=True, stdout=subprocess.PIPE, env=one_thread, cwd=WORK).stdout
        return Run(**json.loads(output.splitlines()[-1]))


def median(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def run_once(command: list[str]) -> Run | None:
    with subprocess.Popen([*command, "--format", "json"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        output = process.stdout.read() if process.stdout else b""
        peak_kilobytes = os.wait4(process.pid, 0)[2].ru_maxrss
    if not output:
        return None
    result = json.loads(output)
    loss = result["results"][0]["score"] if result["results"] else float("inf")
    proved = result["status"] == "optimal"
    return Run(loss, result["seconds"], result["nodes"], proved, result["gap"], peak_kilobytes / 1000)


def peer_python() -> Path:
    environment = WORK / "peers"
    python, installed = environment / "bin" / "python", environment / "installed"
    if not installed.exists():
        subprocess.run([sys.executable, "-m", "venv", "--clear", environment], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *PEERS], check=True)
        installed.touch()
    return python
