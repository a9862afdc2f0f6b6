"""A model from the runs of any simulator."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from . import _core
from ._errors import warn
from ._model import Model
from ._options import Names, Path, mismatch, names, pairs
from ._record import Record, Result, Row, optional
from ._sources import refuse_to_replace

if TYPE_CHECKING:
    import pandas as pd

    from ._values import Array

Sizes = float | str | Mapping[str, float | str]


class Plan:
    """Runs to be simulated. Iterating gives each as a dict, and the first is the operating point."""

    def __init__(self, names: list[str], values: Array, text: str) -> None:
        self.names, self.values, self._text = names, values, text

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[dict[str, float]]:
        return (dict(zip(self.names, run, strict=True)) for run in self.values.tolist())

    def __repr__(self) -> str:
        return self._text.lstrip("\ufeff").rstrip("\n")

    def to_frame(self) -> pd.DataFrame:
        """A row for each run, and a column for each name."""
        frame: pd.DataFrame = optional("pandas").DataFrame(self.values, columns=self.names)
        return frame


class LeftOut(Record):
    """A run that was not used. `run` counts from 1, and `place` is its row in the file or its label in the frame."""

    run: int
    place: str
    reason: str


class OutputFit(Record):
    """One output's surface. `error` is that of predicting each run from all the others."""

    name: str
    surface: str
    degree: int
    value: float
    error: float
    relative_error: float


class FittedOptimum(Record):
    """Where the fitted cost is least, and what it saves against the operating point."""

    is_optimum: bool
    inputs: dict[str, float]
    saving: float
    is_within_runs: bool


class Stability(Record):
    """How the best subset fares on resamples of the runs."""

    criterion: str
    measurements: list[str]
    score: float
    score_range: list[float]
    resamples: int
    stays_best: float
    regret: float
    rivals: list[dict[str, Any]]


class Fit(Result):
    """A model fitted to runs, and how far to trust it. `model` is for `search` and the other commands."""

    _null = math.inf

    model: Model
    runs: int
    left_out: list[LeftOut]
    at: dict[str, float]
    cost: OutputFit
    outputs: list[OutputFit]
    optimum: FittedOptimum
    Gy: Array
    Gyd: Array
    Juu: Array
    Jud: Array
    juu_errors: Array
    juu_uncertainty: float
    stability: Stability | None
    warnings: list[str]

    def __init__(self, fields: dict[str, Any], null: float) -> None:
        super().__init__(fields, null)
        self.stability = fields["stability"] and Stability(fields["stability"], math.inf)

    def _rows(self) -> list[Row]:
        return [vars(output) for output in (self.cost, *self.outputs)]


def sample(
    range: Mapping[str, Sequence[float] | str],
    output: Path | None = None,
    *,
    runs: int | None = None,
    seed: int = 0,
) -> Plan:
    """Plans runs around an operating point, for any simulator.

    Args:
        range: For each free input and disturbance, `(low, high)` or `"1.5+-10%"`. The middle should be the optimum.
        output: A .csv or .xlsx file to write the plan to.
        runs: How many; by default enough for `fit`, even if some fail.
        seed: Another seed gives other runs.
    """
    ranges = [(str(name), _range(ends)) for name, ends in pairs("range", range)]
    values, text, warnings = _core.sample(ranges, {"output": output, "runs": runs, "seed": seed})
    for warning in warnings:
        warn(warning)
    return Plan([name for name, _ in ranges], values, text)


def fit(
    runs: pd.DataFrame | Mapping[str, Iterable[Any]] | Iterable[Mapping[str, Any]] | Path,
    output: Path | None = None,
    *,
    inputs: Names,
    disturbances: Names = (),
    cost: str,
    measurements: Names | None = None,
    at: Mapping[str, float] | None = None,
    wd: Sizes | None = None,
    wn: Sizes,
    status: str | None = None,
    encoding: str | None = None,
    n: int | None = None,
    criterion: str = "average",
    uncertainty: str = "ball",
    resamples: int = 200,
    seed: int = 0,
    time_limit: float = 10.0,
) -> Fit:
    """Turns a table of runs into a model. Failed runs are left out, and a `SelfoptWarning` says which.

    Args:
        runs: A frame, a dict of columns, a list of dicts, or the path of a .csv or .xlsx file.
        output: A file to write the model to.
        inputs: The columns of the free inputs.
        disturbances: The columns of the disturbances.
        cost: The column of the cost.
        measurements: The candidates; by default those that `wn` names, or with one value all the other outputs.
        at: The operating point; by default the middle of the runs.
        wd: The size of each disturbance by name, such as `{"d": 0.1, "e": "5%"}`, or one value for all.
        wn: The measurements' errors, likewise.
        status: The column that says whether a run converged, if it is not found.
        encoding: The code page of a text file, if it is not detected.
        n: With `criterion` and `uncertainty`, the search that is repeated on `resamples` resamples of the runs,
            for at most `time_limit` seconds in all.

    Raises:
        ValueError: If the runs give no sound model. The message says which runs to add.
    """
    if isinstance(runs, (str, os.PathLike)):
        refuse_to_replace(runs, output)
    given = {"cost": cost, "status": status, "encoding": encoding, "resamples": resamples, "seed": seed}
    lists = {"inputs": inputs, "disturbances": disturbances, "measurements": measurements}
    keywords = given | {key: names(key, value) for key, value in lists.items()}
    question = {"n": n, "criterion": criterion, "uncertainty": uncertainty, "time_limit": time_limit}
    table = runs if isinstance(runs, (str, os.PathLike)) else _table(runs)
    model, outcome = _core.fit(table, {**keywords, "at": pairs("at", at), "wd": _sizes(wd), "wn": _sizes(wn)}, question)
    result = Fit._from(outcome)
    result.model = Model._from(model)
    if left_out := [f"{run.place} ({run.reason})" for run in result.left_out]:
        warn(f"{len(left_out)} of {result.runs} runs left out: {', '.join(left_out[:8])}{' ...' * (len(left_out) > 8)}")
    for warning in result.warnings:
        warn(warning)
    if output is not None:
        result.model.save(output)
    return result


def _range(ends: Any) -> str:
    if isinstance(ends, str):
        return ends
    try:
        low, high = map(float, ends)
    except (TypeError, ValueError):
        raise mismatch("range", ends, 'two ends, or text such as "1.5+-10%"') from None
    return f"{low!r}..{high!r}"


def _sizes(sizes: Any) -> list[tuple[str | None, str]]:
    if hasattr(sizes, "items"):
        return [(str(name), str(size)) for name, size in sizes.items()]
    return [] if sizes is None else [(None, str(sizes))]


def _cell(value: Any) -> float | str:
    if isinstance(value, str) or str(value) in ("True", "False"):
        return str(value)
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan if value is None or str(value) == "<NA>" else str(value)


def _table(runs: Any) -> tuple[list[str], list[tuple[str, list[float | str]]]]:
    """The headings, and each row with what messages call it."""
    rows: Iterable[tuple[Any, Iterable[Any]]]
    try:
        if hasattr(runs, "itertuples"):
            # The inputs may be the frame's index.
            frame = runs.reset_index() if all(name and name not in runs for name in runs.index.names) else runs
            headings, rows = frame.columns, zip(runs.index, frame.itertuples(index=False, name=None), strict=True)
        elif isinstance(runs, Mapping):
            headings, rows = runs, enumerate(zip(*runs.values(), strict=True))
        else:
            records = list(runs)
            headings = dict.fromkeys(name for record in records for name in record.keys())
            rows = enumerate([record.get(name) for name in headings] for record in records)
        return [str(name) for name in headings], [(f"index {i}", [_cell(value) for value in row]) for i, row in rows]
    except (TypeError, ValueError, AttributeError):
        raise mismatch("runs", runs, "a frame, a dict of equally long columns, a list of dicts or a path") from None
