"""Which design charts a sweep gives, and which cases stand on each.

The set follows Loehr, Finley & Huaco (2005), figures 5.6 to 5.13 and 7.1.
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from slopecal.plots.charts.cases import Case, Point, Sweep, Value

#: The factor of safety that the report's figure 7.1 compares with.
ALLOWABLE_STRESS_F = 1.5

# The report's own case. Any other axis is held nearest to unset, then to zero.
_REPORT: dict[str, Value] = {
    "lambda_cphi": 10.0,
    "target_pf": 0.01,
    "slope_angle": math.degrees(math.atan(1 / 2.5)),
    "method": "spencer",
    "friction_variable": "tan_phi",
    "bias": 1.0,
}


@dataclass(frozen=True)
class Curve:
    """One case on a chart."""

    label: str
    points: tuple[Point, ...]


@dataclass(frozen=True)
class Chart:
    """One figure: `name` is its file's stem, `held` the words for what its curves share."""

    name: str
    title: str
    held: tuple[str, ...]
    curves: tuple[Curve, ...]
    allowable_stress: bool = False


def plan_charts(sweep: Sweep) -> list[Chart]:
    """Every chart of `sweep`, under names that are safe and distinct on any file system."""
    charts: dict[str, Chart] = {}
    for chart in _charts(sweep):
        stem = re.sub(r"[^a-z0-9.-]+", "_", chart.name.lower())[:60].strip("_.")
        name, count = stem, 1
        while name in charts:
            count += 1
            name = f"{stem}_{count}"
        charts[name] = replace(chart, name=name)
    return list(charts.values())


def _charts(sweep: Sweep) -> Iterator[Chart]:
    for value in sweep.values["lambda_cphi"]:  # figures 5.6 to 5.9
        name, title = "psi_by_target", "Resistance factors by target probability of failure"
        if value is not None:
            name += f"_lambda_{sweep.text('lambda_cphi', value)}"
            title += f", {sweep.phrase('lambda_cphi', value)}"
        yield _chart(sweep, name, title, "target_pf", only={"lambda_cphi": value})

    for axis, values in sweep.values.items():  # figures 5.10 and 5.11
        if len(values) > 1 and axis not in ("lambda_cphi", "target_pf"):
            title = f"Resistance factors by {sweep.names[axis]}"
            near = {"lambda_cphi": 0.0} if axis == "height" else {}
            yield _chart(sweep, f"compare_{axis}", title, axis, near=near)

    for value in reversed(sweep.values["target_pf"]):  # figures 5.12 and 5.13
        name = f"design_pf_{sweep.text('target_pf', value)}"
        title = f"Design chart for {sweep.phrase('target_pf', value)}{_odds(value)}"
        yield _chart(sweep, name, title, "lambda_cphi", only={"target_pf": value})

    target = min(sweep.values["target_pf"], key=lambda v: _distance(sweep, "target_pf", v, {}))
    title = "Calibrated factors against allowable-stress design"  # figure 7.1
    chart = _chart(sweep, "allowable_stress", title, "lambda_cphi", only={"target_pf": target})
    yield replace(chart, allowable_stress=True)


def _chart(
    sweep: Sweep,
    name: str,
    title: str,
    varied: str,
    only: Mapping[str, Value] = {},
    near: Mapping[str, Value] = {},
) -> Chart:
    """A curve for each value of `varied`: the case nearest the report's among those with `only`.

    In a full grid these differ in `varied` alone. Otherwise each label names all that differs.
    """

    def remoteness(case: Case) -> list[tuple[float, float]]:
        return [_distance(sweep, axis, value, near) for axis, value in case.at.items()]

    allowed = [case for case in sweep.cases if only.items() <= case.at.items()]
    values = sweep.values[varied][:: -1 if varied == "target_pf" else 1]  # top curve first
    groups = ([case for case in allowed if case.at[varied] == value] for value in values)
    cases = [min(group, key=remoteness) for group in groups if group]

    used = [axis for axis, values in sweep.values.items() if list(values) != [None]]
    differing = [axis for axis in used if len({case.at[axis] for case in cases}) > 1]
    labelled = [axis for axis in dict.fromkeys([varied, *differing]) if axis in used]
    curves = tuple(
        Curve(", ".join(sweep.phrase(a, case.at[a]) for a in labelled) or "calibrated", case.points)
        for case in cases
    )
    held = tuple(sweep.phrase(axis, cases[0].at[axis]) for axis in used if axis not in labelled)
    return Chart(name, title, held, curves)


def _distance(
    sweep: Sweep, axis: str, value: Value, near: Mapping[str, Value]
) -> tuple[float, float]:
    """How far `value` is from the report's (or from `near`), then a rank that breaks ties."""
    values = sweep.values[axis]
    rank = values.index(value)
    wanted = near.get(axis, _REPORT.get(axis))
    if axis == "height":
        return abs(rank - (len(values) - 1) / 2), rank
    if not isinstance(value, float):
        return (-1.0 if value in (None, wanted) else math.inf), rank
    wanted = wanted if isinstance(wanted, float) else 0.0
    if axis in ("lambda_cphi", "target_pf") and wanted > 0:
        # Both span decades. Lambda 0 comes last: without friction most axes have no effect.
        if value <= 0:
            return math.inf, math.inf
        return round(abs(math.log(value / wanted)), 9), rank
    return abs(value - wanted), rank


def _odds(pf: Value) -> str:
    if isinstance(pf, float) and pf > 0 and math.isclose(1 / pf, round(1 / pf)):
        return f" (1 in {round(1 / pf):,})"
    return ""
