"""Which design charts a sweep gives, and which cases are drawn on each.

The set follows figures 5.6 to 5.13 and 7.1 of Loehr, Finley & Huaco (2005), "the report".
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from slopecal.plots.charts.cases import Case, CaseTable, Point, Value
from slopecal.plots.charts.labels import Labels

#: The factor of safety that the report's figure 7.1 compares with.
ALLOWABLE_STRESS_F = 1.5

#: The report's own case. An axis that a chart does not vary is fixed as near to this as it can be.
#: One that is not listed is fixed at None if it has that value, and otherwise nearest to zero.
_REFERENCE_CASE: dict[str, Value] = {
    "lambda_cphi": 10.0,
    "target_pf": 0.01,
    "slope_angle": math.degrees(math.atan(1 / 2.5)),
    "method": "spencer",
    "friction_variable": "tan_phi",
    "bias": 1.0,
}
_LONGEST_FILE_STEM = 60


@dataclass(frozen=True)
class Curve:
    """One case on a chart."""

    label: str
    points: tuple[Point, ...]


@dataclass(frozen=True)
class Chart:
    """What one figure shows.

    Attributes
    ----------
    name : str
        The stem of its files.
    fixed : tuple of str
        The values that all its curves share, in words.
    allowable_stress : bool
        Whether it has a line for allowable-stress design.
    """

    name: str
    title: str
    fixed: tuple[str, ...]
    curves: tuple[Curve, ...]
    allowable_stress: bool = False


def plan_charts(table: CaseTable, labels: Labels) -> list[Chart]:
    """Every chart of a sweep, under names that are safe and distinct on any file system."""
    charts: dict[str, Chart] = {}
    for chart in _Planner(table, labels).charts():
        stem = re.sub(r"[^a-z0-9.-]+", "_", chart.name.lower())[:_LONGEST_FILE_STEM].strip("_.")
        name = stem
        copy = 1
        while name in charts:
            copy += 1
            name = f"{stem}_{copy}"
        charts[name] = replace(chart, name=name)
    return list(charts.values())


@dataclass(frozen=True)
class _Planner:
    table: CaseTable
    labels: Labels

    def charts(self) -> Iterator[Chart]:
        axis_values = self.table.axis_values
        for lambda_cphi in axis_values["lambda_cphi"]:
            yield self._by_target(lambda_cphi)
        for axis, values in axis_values.items():
            if len(values) > 1 and axis not in ("lambda_cphi", "target_pf"):
                yield self._comparison(axis)
        for target_pf in reversed(axis_values["target_pf"]):
            yield self._design_chart(target_pf)
        yield self._against_allowable_stress()

    def _by_target(self, lambda_cphi: Value) -> Chart:
        """A curve for each target pf, at one lambda: the report's figures 5.6 to 5.9."""
        name = "psi_by_target"
        title = "Resistance factors by target probability of failure"
        if lambda_cphi is not None:
            name += f"_lambda_{self.labels.text('lambda_cphi', lambda_cphi)}"
            title += f", {self.labels.phrase('lambda_cphi', lambda_cphi)}"
        cases = self._cases("target_pf", required={"lambda_cphi": lambda_cphi})
        return self._chart(name, title, "target_pf", cases[::-1])  # the highest curve first

    def _comparison(self, axis: str) -> Chart:
        """A curve for each value of one axis: figures 5.10 and 5.11."""
        preferred = {"lambda_cphi": 0.0} if axis == "height" else {}
        title = f"Resistance factors by {self.labels.axis_names[axis]}"
        return self._chart(f"compare_{axis}", title, axis, self._cases(axis, preferred=preferred))

    def _design_chart(self, target_pf: Value) -> Chart:
        """A curve for each lambda, at one target pf: figures 5.12 and 5.13."""
        name = f"design_pf_{self.labels.text('target_pf', target_pf)}"
        title = f"Design chart for {self.labels.phrase('target_pf', target_pf)}{_odds(target_pf)}"
        cases = self._cases("lambda_cphi", required={"target_pf": target_pf})
        return self._chart(name, title, "lambda_cphi", cases)

    def _against_allowable_stress(self) -> Chart:
        """The design chart for the target nearest the report's: figure 7.1."""
        target_pf = min(
            self.table.axis_values["target_pf"],
            key=lambda value: self._distance("target_pf", value, _REFERENCE_CASE["target_pf"]),
        )
        return replace(
            self._design_chart(target_pf),
            name="allowable_stress",
            title="Calibrated factors against allowable-stress design",
            allowable_stress=True,
        )

    def _cases(
        self, varied: str, required: Mapping[str, Value] = {}, preferred: Mapping[str, Value] = {}
    ) -> list[Case]:
        """For each value of the `varied` axis, the case nearest the report's.

        Only cases with the `required` values count. `preferred` values replace the report's.
        """
        reference = {**_REFERENCE_CASE, **preferred}

        def distances(case: Case) -> list[tuple[float, float]]:
            return [
                self._distance(axis, value, reference.get(axis))
                for axis, value in case.values.items()
            ]

        allowed = [case for case in self.table.cases if required.items() <= case.values.items()]
        nearest = []
        for value in self.table.axis_values[varied]:
            candidates = [case for case in allowed if case.values[varied] == value]
            if candidates:
                nearest.append(min(candidates, key=distances))
        return nearest

    def _distance(self, axis: str, value: Value, wanted: Value) -> tuple[float, float]:
        """How far `value` is from the `wanted` one, and its rank on the axis to break ties."""
        values = self.table.axis_values[axis]
        rank = values.index(value)
        if axis == "height":  # the middle height is taken, whatever the unit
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

    def _chart(self, name: str, title: str, varied: str, cases: list[Case]) -> Chart:
        """Label the cases by the axes on which they differ: on a full grid, `varied` alone."""
        used = [axis for axis, values in self.table.axis_values.items() if list(values) != [None]]
        differing = [axis for axis in used if len({case.values[axis] for case in cases}) > 1]
        labelled = [axis for axis in dict.fromkeys([varied, *differing]) if axis in used]
        shared = [axis for axis in used if axis not in labelled]
        curves = tuple(
            Curve(", ".join(self._phrases(case, labelled)) or "calibrated", case.points)
            for case in cases
        )
        return Chart(name, title, self._phrases(cases[0], shared), curves)

    def _phrases(self, case: Case, axes: list[str]) -> tuple[str, ...]:
        return tuple(self.labels.phrase(axis, case.values[axis]) for axis in axes)


def _odds(pf: Value) -> str:
    """The words " (1 in 100)" for a pf of 0.01, or nothing if the odds are not a whole number."""
    if isinstance(pf, float) and pf > 0 and math.isclose(1 / pf, round(1 / pf)):
        return f" (1 in {round(1 / pf):,})"
    return ""
