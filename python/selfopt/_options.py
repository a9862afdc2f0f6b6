"""The forms that keywords may take, reduced to the one form that the engine reads."""

from __future__ import annotations

import math
import operator
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, SupportsIndex

Path = str | os.PathLike[str]
Names = str | int | Iterable[str | SupportsIndex]
Span = int | str | tuple[int | None, int | None] | Sequence[int]


def mismatch(key: str, found: object, expected: str) -> ValueError:
    return ValueError(f"{key}: found {found!r:.80}; expected {expected}")


def refuse_together(keywords: Mapping[str, Any], key: str, *others: str) -> None:
    for other in others:
        if keywords.get(key) is not None and keywords.get(other) is not None:
            raise ValueError(f"{key} cannot be used with {other}")


def refuse_unknown(function: str, keywords: Iterable[str], known: Iterable[str]) -> None:
    known = list(known)
    for key in keywords:
        if key not in known:
            raise TypeError(f"{function}() got an unexpected keyword argument {key!r}; expected {', '.join(known)}")


def names(key: str, given: Names | None, known: Sequence[str] = ()) -> list[str] | None:
    """One name, names between commas, or a list of names and of positions in `known`."""
    if given is None:
        return None
    if isinstance(given, str):
        # A comma inside brackets, as in max(T1, T2), is part of a name.
        parts = [given] if given in known else re.split(r",(?![^(]*\))", given)
        return [part.strip() for part in parts if part.strip()]

    def name(item: Any) -> str:
        if isinstance(item, str):
            return str(item)
        if known and not isinstance(item, bool) and hasattr(item, "__index__") and 0 <= item < len(known):
            return known[operator.index(item)]
        raise mismatch(key, item, f"a name, or a position from 0 to {len(known) - 1}" if known else "a name")

    return [name(item) for item in given] if isinstance(given, Iterable) else [name(given)]


def span(key: str, given: Span) -> tuple[int | None, int | None]:
    """The first and the last of `3`, `(2, 5)`, `(2, None)`, `"2..5"`, `range(2, 6)` or `[2, 3, 4, 5]`."""
    try:
        ends: Sequence[Any]
        if isinstance(given, str):
            ends = [int(end) if end.strip() else None for end in re.split(r"\.\.=?", given, maxsplit=1)]
        elif isinstance(given, tuple) and len(given) == 2:
            ends = [None if end == math.inf else end for end in given]
        elif isinstance(given, Iterable):
            ends = given if isinstance(given, range) and given.step == 1 else list(given)
            if isinstance(ends, list) and ends != list(range(ends[0], ends[0] + len(ends))):
                raise ValueError
        else:
            ends = [given]
        first, last = (None if end is None else operator.index(end) for end in (ends[0], ends[-1]))
        if 0 <= (first or 0) <= (math.inf if last is None else last):
            return first, last
    except (TypeError, ValueError, IndexError):
        pass
    raise mismatch(key, given, "a whole number or a rising range, such as 3, (2, 5), (2, None) or range(2, 6)")


def pairs(key: str, given: Mapping[str, Any] | None) -> list[tuple[str, Any]]:
    if given is not None and not hasattr(given, "items"):
        raise mismatch(key, given, "a dict")
    return [] if given is None else list(given.items())


def matrix(given: Any, subset: Sequence[str]) -> Any:
    """A user's H, with labelled columns in the order of `subset`."""
    from ._values import array

    if given is None:
        return None
    columns = [str(column) for column in getattr(given, "columns", ())]
    if columns and columns != [str(position) for position in range(len(columns))]:
        if sorted(columns) != sorted(subset):
            raise mismatch("H", columns, f"a column for each of {', '.join(subset)}")
        given = given.iloc[:, [columns.index(name) for name in subset]]
    try:
        values = array(given)
    except (TypeError, ValueError):
        raise mismatch("H", given, "a matrix, with a row for each input") from None
    return values.reshape(1, -1) if values.ndim < 2 else values
