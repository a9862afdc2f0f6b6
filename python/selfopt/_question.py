"""The keywords that the searching commands share."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from ._model import Model
from ._options import mismatch, names, pairs, refuse_together, span
from ._progress import reporting

CONSTRAINTS = ("require", "exclude", "group", "budget")
EFFORT = ("uncertainty", "combination", "method", "threads", "time_limit", "gap", "progress", *CONSTRAINTS)
RUNNER = ("checkpoint", "checkpoint_every", "client")


@contextmanager
def question(model: Model, given: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The engine's keywords, for the length of one call."""
    refuse_together(given, "max_loss", "n", "checkpoint", "client")
    refuse_together(given, "threads", "client")
    keywords = {key: value for key, value in given.items() if value is not None and key != "model"}
    for key in keywords.keys() & {"require", "exclude"}:
        keywords[key] = names(key, keywords[key], model._names[0])
    if "group" in keywords:
        counts = [(str(name), span(f"group {name}", count)) for name, count in pairs("group", keywords["group"])]
        keywords["group"] = [(name, least or 0, most) for name, (least, most) in counts]
    if "sizes" in keywords:
        keywords["sizes"] = span("sizes", keywords["sizes"])
    if "client" in keywords:
        from ._cluster import Cluster

        for_workers = {key: value for key, value in keywords.items() if key not in ("progress", *RUNNER)}
        keywords["client"] = Cluster(keywords["client"], model, for_workers)
    with reporting(keywords.get("progress")) as callback:
        yield {**keywords, "progress": callback}


def criteria(given: Mapping[str, Any], for_picture: bool) -> dict[str, Any]:
    """Turns a curve's `criterion` into a list. A picture shows by default each loss that is finite."""
    default = "both" if for_picture and given.get("uncertainty") != "normal" else "average"
    asked = names("criterion", default if given.get("criterion") is None else given["criterion"])
    if not asked:
        raise mismatch("criterion", given["criterion"], "one criterion or more")
    each = (criterion for name in asked for criterion in (("average", "worst") if name == "both" else (name,)))
    return {**given, "criterion": None, "criteria": list(dict.fromkeys(each))}
