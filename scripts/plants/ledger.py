"""Prints published figures beside ours, and counts those that differ without a known reason."""

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import mean, median, stdev
from typing import NamedTuple

from command import Draws


class Reason(NamedTuple):
    """Why a figure differs, and by what factor at most that accounts for."""

    text: str
    factor: float


class Ledger:
    def __init__(self) -> None:
        self.verdicts: Counter[str] = Counter()

    def heading(self, text: str) -> None:
        print(f"\n{text}\n  {'':46}{'published':>12}{'ours':>14}")

    def remark(self, text: str) -> None:
        print(textwrap.fill(text, 110, initial_indent="    ", subsequent_indent="    "))

    def _row(self, label: str, published: str, ours: str, verdict: str, detail: str) -> None:
        self.verdicts[verdict] += 1
        print(f"  {label:46}{published:>12}{ours:>14}  {verdict} {detail}".rstrip())

    def figure(self, label: str, published: float, ours: float, tolerance: float, why: Reason | None = None) -> None:
        if abs(ours - published) <= tolerance:
            verdict, detail = "agrees", f"within {tolerance:.2g}"
        elif why and 1 / why.factor <= ours / published <= why.factor:
            verdict, detail = "differs", f"({why.text})"
        else:
            verdict, detail = "FAILS", f"by more than {tolerance:.2g}"
        self._row(label, f"{published:.8g}", f"{ours:.7g}", verdict, detail)

    def claim(self, label: str, holds: bool) -> None:
        self._row(label, "yes", "yes" if holds else "no", "agrees" if holds else "FAILS", "")

    def ranking(self, published: Mapping[str, float], ours: Mapping[str, float], scatter: Mapping[str, float]) -> None:
        """Two entries may change places only if their published values lie within their joint `scatter`."""
        order, our_order = (sorted(published, key=values.__getitem__) for values in (published, ours))
        self.remark(f"published, best first: {' < '.join(order)}")
        self.remark(f"ours:                  {' < '.join(our_order)}")
        swapped = [(a, b) for a, b in combinations(order, 2) if ours[a] > ours[b]]
        chance = all(published[b] - published[a] <= (scatter[a] ** 2 + scatter[b] ** 2) ** 0.5 for a, b in swapped)
        if swapped and chance:
            pairs = "; ".join(f"{a} and {b}" for a, b in swapped)
            self._row("ranking", "", "", "differs", f"(closer in the paper than its draws can tell apart: {pairs})")
        else:
            self._row("ranking", "", "", "FAILS" if swapped else "agrees", "")

    def sample(
        self, published: Mapping[str, Sequence[float]], runs: Mapping[str, Draws], reasons: Mapping[str, Reason]
    ) -> None:
        """Compares the mean and the largest loss of a paper's 100 draws with many more. `reasons` go by label."""
        self.remark(
            "The paper's 100 draws are not recorded. A mean agrees within three of their standard errors. "
            "Our largest loss is the median over sets of 100 draws, and agrees within the range of those sets."
        )
        scatter = {name: 3 * stdev(run.losses) / 10 for name, run in runs.items()}
        means = {name: mean(run.losses) for name, run in runs.items()}
        for name, run in runs.items():
            largest = [max(run.losses[first : first + 100]) for first in range(0, len(run.losses) - 99, 100)]
            middle = median(largest)
            reach = max(largest) - middle if published[name][1] > middle else middle - min(largest)
            figures = {f"{name}: mean loss": (means[name], scatter[name]), f"{name}: largest loss": (middle, reach)}
            for (label, (ours, tolerance)), paper in zip(figures.items(), published[name], strict=False):
                self.figure(label, paper, ours, tolerance, reasons.get(label))
            self.infeasible(name, run)
        self.ranking({name: row[0] for name, row in published.items()}, means, scatter)

    def infeasible(self, name: str, run: Draws) -> None:
        if run.infeasible:
            self.remark(f"Under {name}, infeasible and so left out: {run.infeasible} of our {run.count} draws.")
