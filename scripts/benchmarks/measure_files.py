"""Measures the time and memory of reading models, and the cost of checkpoints.

Usage: measure_files.py SELFOPT reading|refusals|checkpoints, on Linux.
"""

import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import NamedTuple

NU, ND = 5, 5
FORMATS = ["m.toml", "m.json", "m.mat", "m.npz", "m.xlsx", "m.csv"]


class Run(NamedTuple):
    cpu_seconds: float
    megabytes: float
    output: str


def start(*command: object) -> subprocess.Popen[str]:
    return subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def finish(process: subprocess.Popen[str], expected_status: int = 0) -> Run:
    assert process.stdout
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == expected_status, output
    return Run(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output)


def generate(selfopt: str, path: Path, ny: int, nu: int, nd: int) -> None:
    finish(start(selfopt, "generate", "random", "--ny", ny, "--nu", nu, "--nd", nd, "-o", path))


def reading(selfopt: str, folder: Path) -> None:
    """The whole of `selfopt evaluate`, best of two."""
    subset = ",".join(f"y{i + 1}" for i in range(NU))
    for name in FORMATS:
        cells = []
        for ny in [1_000, 10_000]:
            generate(selfopt, folder / name, ny, NU, ND)
            run = min(finish(start(selfopt, "evaluate", folder / name, "--subset", subset)) for _ in range(2))
            cells.append(f"{run.cpu_seconds * 1000:.0f} ms, {run.megabytes:.0f} MB")
        print(f"| {Path(name).suffix} | {' | '.join(cells)} |", flush=True)


def refusals(selfopt: str, folder: Path) -> None:
    with (folder / "huge.json").open("wb") as file:
        file.truncate(1 << 30)
    for name, member in [("bomb.npz", "Gy.npy"), ("bomb.xlsx", "xl/workbook.xml")]:
        with zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED) as archive, archive.open(member, "w") as part:
            for _ in range(300):
                part.write(bytes(1 << 20))
    for name, opening in [("long.toml", "Gy = ["), ("long.json", '{"Gy": ['), ("long.csv", "[Gy]\n")]:
        with (folder / name).open("w") as text:
            text.write(opening)
            text.writelines(["1,\n" * 10_000] * 1_000)
    for path in sorted(folder.iterdir()):
        run = finish(start(selfopt, "search", path), expected_status=1)
        cause = run.output.strip().rsplit(": ", 1)[-1]
        print(f"{path.name}: {run.cpu_seconds * 1000:.0f} ms, {run.megabytes:.0f} MB: {cause}", flush=True)


def checkpoints(selfopt: str, folder: Path) -> None:
    """The same one-thread search alone, at the default interval, and saving 1000 times as often. Best of three."""
    generate(selfopt, folder / "hard.json", 64, 18, 5)
    search = [selfopt, "search", folder / "hard.json", "-n", 18, "--top", 10, "--threads", 1, "--format", "json"]
    saving = [*search, "--checkpoint", folder / "checkpoint"]
    cases = {"no checkpoint": search, "every 30 s": saving, "every 0.03 s": [*saving, "--checkpoint-every", 0.03]}
    answers = []
    for name in list(cases) * 3:
        (folder / "checkpoint").unlink(missing_ok=True)
        answers.append({"name": name, **json.loads(finish(start(*cases[name])).output)})
        assert answers[-1]["results"] == answers[0]["results"]
    for name in cases:
        seconds, nodes = min((answer["seconds"], answer["nodes"]) for answer in answers if answer["name"] == name)
        print(f"| {name} | {nodes:,} | {seconds:.1f} s |")


def main() -> None:
    selfopt, job = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        {"reading": reading, "refusals": refusals, "checkpoints": checkpoints}[job](selfopt, Path(folder))


if __name__ == "__main__":
    main()
