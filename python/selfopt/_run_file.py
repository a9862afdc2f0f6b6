"""A simulator's runs on disk: a line of JSON for each, written as it ends."""

from __future__ import annotations

import json
import math
import os
import time
from collections.abc import Sequence
from typing import Any

from ._errors import warn
from ._options import Path

FORMAT_VERSION = 1
KINDS = ("outputs", "jacobian")
_SYNC_SECONDS = 1.0

Key = tuple[str, tuple[float, ...]]
# Numbers by name (for a Jacobian, a dict of them for each output), or why the run failed.
Answer = dict[str, Any] | str


class RunFile:
    def __init__(self, path: Path, arguments: Sequence[str]) -> None:
        self._path, self._arguments, self._synced = os.path.abspath(path), list(arguments), -math.inf

    def open(self) -> dict[Key, Answer]:
        """The runs so far. It starts the file if there is none, and refuses one that holds anything else."""
        with open(self._path, "a+b") as file:
            file.seek(0)
            lines = file.read().decode("utf-8-sig", errors="replace").split("\n")
        if not "".join(lines).strip():
            self._append(json.dumps({"format_version": FORMAT_VERSION, "arguments": self._arguments}))
            return {}
        self._check(lines[0])
        runs: dict[Key, Answer] = {}
        damaged = []
        for number, line in enumerate(lines[1:], 2):
            try:
                run = json.loads(line)
                answer = str(run["error"]) if "error" in run else _numbers(run["values"])
                # Failures before the first success come from a function that had yet to be mended.
                if not runs and isinstance(answer, str):
                    continue
                runs[KINDS[KINDS.index(run["kind"])], tuple(float(run["at"][name]) for name in self._arguments)] = (
                    answer
                )
            except (ValueError, KeyError, TypeError, AttributeError):
                damaged += [number] if line.strip() else []
        if damaged:
            warn(f"{self._path}: line {damaged[0]} is no whole run; {len(damaged)} such will be run again if needed")
        if lines[-1]:
            self._append("")
        return runs

    def _check(self, line: str) -> None:
        try:
            version, arguments = (json.loads(line)[key] for key in ("format_version", "arguments"))
            found = sorted(map(str, arguments))
        except (ValueError, KeyError, TypeError):
            raise ValueError(f"{self._path}: it holds something else than a simulator's runs") from None
        if version != FORMAT_VERSION:
            raise ValueError(f"{self._path}: format_version is {version!r}; this selfopt reads {FORMAT_VERSION}")
        if found != sorted(self._arguments):
            raise ValueError(f"{self._path}: its runs set {', '.join(found)}; expected {', '.join(self._arguments)}")

    def add(self, key: Key, answer: Answer) -> None:
        result = {"error": answer} if isinstance(answer, str) else {"values": _plain(answer)}
        self._append(json.dumps({"kind": key[0], "at": dict(zip(self._arguments, key[1], strict=True)), **result}))

    def _append(self, line: str) -> None:
        with open(self._path, "a", encoding="utf-8") as file:
            file.write(line + "\n")
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                file.flush()
                os.fsync(file.fileno())
                self._synced = time.monotonic()


def _plain(values: dict[str, Any]) -> dict[str, Any]:
    """JSON has no NaN."""
    return {name: _plain(x) if isinstance(x, dict) else x if math.isfinite(x) else None for name, x in values.items()}


def _numbers(values: dict[str, Any]) -> dict[str, Any]:
    return {
        name: _numbers(x) if isinstance(x, dict) else math.nan if x is None else float(x) for name, x in values.items()
    }
