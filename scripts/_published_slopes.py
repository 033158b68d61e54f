"""Run the checks on the published slopes of tests/cases, and plot them."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import slopecal
from slopecal.plots.style import print_style, save, series_style

SAMPLES = 100_000
GIVEN, CIRCLES, ANY_SHAPE = "Given surface", "Search over circles", "Search over any shape"
KINDS = (GIVEN, CIRCLES, ANY_SHAPE)

#: By kind of check, the shares below and above a reference value that a range allows.
Margins = dict[str, tuple[float, float]]
_PF_MARGINS = (0.05, 0.05)


@dataclass(frozen=True)
class Outcome:
    """One check from an `expected.json`, and the value that slopecal gives."""

    case: dict[str, Any]
    check: dict[str, Any]
    margins: Margins
    value: float
    interval: tuple[float, float] | None = None

    @property
    def is_pf(self) -> bool:
        return self.check["quantity"] == "pf"

    @property
    def kind(self) -> str:
        if isinstance(self.check["surface"], dict):
            return GIVEN
        return ANY_SHAPE if self.check["surface"] == "noncircular" else CIRCLES

    @property
    def label(self) -> str:
        return f"`{self.case['case']}`, {self.check['method'].title()}"

    @property
    def in_range(self) -> bool:
        low, high = self.check["accept"]
        return low <= self.value <= high

    @property
    def needs_stretch(self) -> bool:
        """Whether the value is further from the published one than the margins alone allow."""
        if not self.check.get("xslope") or "published" not in self.check:
            return False
        below, above = _PF_MARGINS if self.is_pf else self.margins[self.kind]
        return not -below <= self.error("published") <= above

    def error(self, reference: str) -> float:
        """Ours over the "published" value or that of "xslope", less 1."""
        return self.value / self.check[reference] - 1


def run_checks(folder: Path, margins: Margins) -> list[Outcome]:
    """The outcome of every check in a folder's `expected.json`."""
    outcomes = []
    for case in json.loads((folder / "expected.json").read_text("utf-8")):
        slope = slopecal.load_slope(folder / f"{case['case']}.toml")
        for check in case["checks"]:
            outcomes.append(Outcome(case, check, margins, *_solve(slope, check)))
    return outcomes


def _solve(slope: slopecal.Slope, check: dict[str, Any]) -> tuple[Any, Any]:
    """F, or pf with its interval. No solution gives NaN, which is in no range."""
    surface = check["surface"]
    options: dict[str, Any] = surface
    if isinstance(surface, str):
        options = {"noncircular": True} if surface == "noncircular" else {"circles_only": True}
    if check["quantity"] != "pf":
        factor = slopecal.analyze(slope, check["method"], **options).factor_of_safety
        return float("nan") if factor is None else factor, None
    if surface == "critical":
        options["surface"] = surface
    found = slopecal.probability_of_failure(
        slope, "mc", check["method"], samples=SAMPLES, jobs=1, **options
    )
    return found.pf, found.pf_interval


def faults(outcomes: Sequence[Outcome]) -> Iterator[str]:
    """Each miss that has no stated cause, and each stated cause that has no miss."""
    for outcome in outcomes:
        if outcome.in_range == ("miss" in outcome.check):
            low, high = outcome.check["accept"]
            remedy = 'remove its "miss"' if outcome.in_range else "find the cause of the miss"
            yield f"{outcome.label} gives {outcome.value:.4f} for {low:g} to {high:g}: {remedy}"


def plot(factors: Sequence[Outcome], path: Path) -> None:
    """Our F against the published one, and beside it their difference."""
    with print_style():
        figure = Figure(figsize=(9, 4), layout="constrained")
        against, difference = figure.subplots(1, 2)
        against.axline((1, 1), slope=1, color="0.6", linewidth=0.8)
        difference.axhline(0, color="0.6", linewidth=0.8)
        for number, kind in enumerate(KINDS):
            chosen = [outcome for outcome in factors if outcome.kind == kind]
            published = [outcome.check["published"] for outcome in chosen]
            style = series_style(number, linestyle="none", markersize=4, markerfacecolor="none")
            against.plot(published, [outcome.value for outcome in chosen], label=kind, **style)
            difference.plot(published, [100 * o.error("published") for o in chosen], **style)
        for miss in (outcome for outcome in factors if not outcome.in_range):
            point = miss.check["published"], 100 * miss.error("published")
            difference.annotate(
                miss.case["case"], point, (6, -3), textcoords="offset points", fontsize="small"
            )
        against.set(xlabel="Published F", ylabel="slopecal's F")
        difference.set(xlabel="Published F", ylabel="slopecal's F less the published (%)")
        against.legend()
        save(figure, path)
