"""Whatever a user holds a matrix or a list of names in, as the few types that the engine reads."""

from __future__ import annotations

import sys
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Array = NDArray[np.float64]

_MAX_DEPTH = 4


def array(numbers: Any) -> Array:
    """Numbers as an array of floats."""
    # Imported late, so that the `selfopt` command starts without NumPy.
    import numpy as np

    return np.array(numbers, dtype=np.float64)


def plain(value: Any, depth: int = 0) -> Any:
    """A float, a name, a list, a dict, `(array, row labels, column labels)`, or the reason why it is none."""
    import numpy as np

    if isinstance(value, str):
        return value
    if depth > _MAX_DEPTH:
        return ValueError("lists are nested too deeply; expected a list of rows at most")
    if isinstance(value, Mapping):
        return {str(key): plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, np.ma.MaskedArray) and value.mask.any():
        return ValueError("found masked entries; expected a value for each")
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(value, (pandas.DataFrame, pandas.Series)):
        return _labelled(value, depth)
    if hasattr(value, "toarray"):
        return plain(value.toarray(), depth)
    if isinstance(value, (list, tuple)) and not all(type(item) is float for item in value):
        return [plain(item, depth + 1) for item in value]

    numbers = np.asarray(value)
    if numbers.ndim > 2:
        return ValueError(f"found an array of {numbers.ndim} dimensions; expected a matrix at most")
    if numbers.dtype.kind == "c":
        if numbers.imag.any():
            return ValueError("found complex numbers; expected real ones")
        numbers = numbers.real
    if numbers.dtype.kind in "biuf":
        return (array(numbers), None, None) if numbers.ndim else float(numbers)
    if numbers.ndim:
        return plain(numbers.tolist(), depth + 1)
    if isinstance(value, np.ndarray) and numbers.dtype.kind == "U":
        return str(value)
    if isinstance(value, Collection) and not isinstance(value, (bytes, np.ndarray)):
        return plain(list(value), depth + 1)
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return ValueError(f"found {value!r:.60}; expected a number or a name")


def _labelled(table: Any, depth: int) -> Any:
    values = plain(table.to_numpy(), depth)
    if isinstance(values, list):
        try:
            values = (array(table.to_numpy()), None, None)
        except (TypeError, ValueError):
            return values
    if not isinstance(values, tuple):
        return values
    return values[0], _labels(table.index), _labels(table.columns) if table.ndim == 2 else None


def _labels(index: Any) -> list[str] | None:
    """The 0, 1, 2, ... that pandas makes up are positions, not names."""
    labels = list(index)
    return None if labels == list(range(len(labels))) else [str(label) for label in labels]
