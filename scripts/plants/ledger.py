"""Prints published figures beside ours, and counts those that agree, and those that differ with and without a cause."""

import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from math import isclose
from statistics import mean, median, stdev

from command import Draws
from differences import DIFFERENCES, DRIFT


class Ledger:
    def __init__(self) -> None:
        self.verdicts: Counter[str] = Counter()
        self.unmet = dict(DIFFERENCES)
        self._heading = ""

    def heading(self, text: str) -> None:
        self._heading = text
        print(f"\n{text}\n  {'':46}{'published':>12}{'ours':>14}")

    def remark(self, text: str) -> None:
        print(textwrap.fill(text, 110, initial_indent="    ", subsequent_indent="    "))

    def _row(self, label: str, published: str, ours: str, verdict: str, detail: str) -> None:
        self.verdicts[verdict] += 1
        print(f"  {label:46}{published:>12}{ours:>14}  {verdict} {detail}".rstrip())

    def _difference(self, label: str, ours: float | str) -> tuple[str, str]:
        """The verdict on a figure that does not agree, and its detail."""
        key = next((key for key in self.unmet if self._heading.startswith(key[0]) and key[1] == label), None)
        if key is None:
            return "FAILS", "(it is not among the known differences)"
        pinned, cause = self.unmet.pop(key)
        if isinstance(ours, str) or isinstance(pinned, str):
            same = ours == pinned
        else:
            same = isclose(ours, pinned, rel_tol=DRIFT)
        if not same:
            return "FAILS", f"(ours was {pinned})"
        return ("explained", f"({cause})") if cause else ("unexplained", "")

    def figure(self, label: str, published: float, ours: float, tolerance: float) -> None:
        agrees = abs(ours - published) <= tolerance
        verdict = ("agrees", f"within {tolerance:.2g}") if agrees else self._difference(label, ours)
        self._row(label, f"{published:.8g}", f"{ours:.7g}", *verdict)

    def claim(self, label: str, holds: bool) -> None:
        self._row(label, "yes", "yes" if holds else "no", "agrees" if holds else "FAILS", "")

    def ranking(self, published: Mapping[str, float], ours: Mapping[str, float]) -> None:
        order, our_order = (" < ".join(sorted(published, key=values.__getitem__)) for values in (published, ours))
        self.remark(f"published, best first: {order}")
        self.remark(f"ours:                  {our_order}")
        verdict = ("agrees", "") if order == our_order else self._difference("ranking", our_order)
        self._row("ranking", "", "", *verdict)

    def sample(self, published: Mapping[str, Sequence[float]], runs: Mapping[str, Draws]) -> None:
        """Compares the mean and the largest loss of a paper's 100 draws with many more."""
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
                self.figure(label, paper, ours, tolerance)
            self.infeasible(name, run)
        self.ranking({name: row[0] for name, row in published.items()}, means)

    def infeasible(self, name: str, run: Draws) -> None:
        if run.infeasible:
            self.remark(f"Under {name}, infeasible and so left out: {run.infeasible} of our {run.count} draws.")
