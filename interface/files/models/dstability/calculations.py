"""What a stage's calculations say: which values, the model factor, the limits and the results."""

from collections.abc import Iterator

from slopecal.files.models.draft import Draft, Points, StoredResult, Table, one_line
from slopecal.files.models.dstability.project import (
    Choice,
    Project,
    name_unknown_keys,
    point_of,
    points_of,
)
from slopecal.files.models.outline import Outline, left_to_right
from slopecal.files.models.record import Record

_ANALYSES = "Bishop BishopBruteForce Spencer SpencerGenetic UpliftVan UpliftVanParticleSwarm"
_SETTINGS_KEYS = f"""
    AnalysisType CalculationType ModelFactorMean ModelFactorStandardDeviation
    MinimumEffectiveStress {_ANALYSES}
"""
_CONSTRAINT_KEYS = """
    IsSizeConstraintsEnabled MinimumSlipPlaneDepth MinimumSlipPlaneLength IsZoneAConstraintsEnabled
    XLeftZoneA WidthZoneA IsZoneBConstraintsEnabled XLeftZoneB WidthZoneB IsEnabled
    MinimumAngleBetweenSlices MinimumThrustLinePercentageInsideSlices
"""


class Calculations:
    """The calculations of the chosen stage."""

    def __init__(self, project: Project, choice: Choice) -> None:
        self._project = project
        self._calculations = choice.calculations
        self._settings = [
            project.find("calculationsettings", calculation, "CalculationSettingsId")
            for calculation in choice.calculations
        ]
        self._main = self._settings[0] if self._settings else Record({}, "calculationsettings")
        self.uses_design_values = choice.is_named and _kind(self._main) == "Design"
        probabilistic = [each for each in self._settings if _kind(each) == "Probabilistic"]
        self._model_factor = _model_factor(probabilistic[0] if probabilistic else self._main)

    def add_settings(self, outline: Outline, draft: Draft) -> None:
        name_unknown_keys(self._main, _SETTINGS_KEYS, draft)
        if _kind(self._main) not in ("", "Deterministic", "Design", "Probabilistic"):
            draft.leave_out(f"the values of a calculation of the type {_kind(self._main)}")
        if _kind(self._main) == "Design" and not self.uses_design_values:
            draft.leave_out("the calculation's design values; choose it by name to have them")
        if least := self._main.number("MinimumEffectiveStress", 0):
            draft.leave_out(f"the minimum effective stress of {least:g} kPa")
        mean, sd = self._model_factor
        if mean < 1e-9 or sd < 0:
            draft.leave_out(f"the model factor, with its mean of {mean:g} and sd of {sd:g}")
        elif sd:
            # Failure is F < factor, so F is divided by it; the inverse of a lognormal is one too.
            cov = sd / mean
            inverse = {"mean": round((1 + cov**2) / mean, 8), "cov": round(cov, 8)}
            draft.tables["model_error"] = inverse | {"distribution": "lognormal"}
        elif mean != 1:
            draft.tables["model_error"] = 1 / mean
        analysis = self._main.part(self._main.text("AnalysisType"))
        if search := _search_limits(analysis.part("SlipPlaneConstraints"), outline, draft):
            draft.tables["search"] = search

    def stored_results(self) -> Iterator[StoredResult]:
        for calculation, settings in zip(self._calculations, self._settings, strict=True):
            wanted = calculation.text("ResultId")
            for result in self._project.documents("results") if wanted else []:
                if result.text("Id") == wanted:
                    yield from self._stored(one_line(calculation.text("Label")), settings, result)

    def _stored(self, label: str, settings: Record, result: Record) -> Iterator[StoredResult]:
        is_beta = "ReliabilityIndex" in result
        key = "ReliabilityIndex" if is_beta else "FactorOfSafety"
        if not result.has_number(key):
            return
        circle, polyline = _circle(result), _polyline(result)
        if is_beta and "SlipPlaneResults" in result:
            obstacle = "it is that of a search; run `slopecal reliability`"
        elif not circle and not polyline:
            obstacle = "its surface is not stored as a circle or as points"
        elif is_beta and _model_factor(settings) != self._model_factor:
            obstacle = "it has another model factor; choose this calculation to compare"
        elif not is_beta and (_kind(settings) == "Design") != self.uses_design_values:
            obstacle = "it is for design values; choose this calculation to compare"
        else:
            obstacle = ""
        is_uplift_van = "TangentLine" in result
        yield StoredResult(
            label=label or "Result",
            quantity="beta" if is_beta else "factor_of_safety",
            method="bishop" if circle else "spencer",
            circle=circle,
            polyline=None if circle else polyline or None,
            stored=result.number(key),
            is_comparable=not obstacle,
            note=obstacle or ("Uplift-Van there, Spencer here" if is_uplift_van else ""),
        )


def _kind(settings: Record) -> str:
    return settings.text("CalculationType")


def _model_factor(settings: Record) -> tuple[float, float]:
    return settings.number("ModelFactorMean", 1), settings.number("ModelFactorStandardDeviation", 0)


def _circle(result: Record) -> tuple[float, float, float] | None:
    circle = result.part("Circle")
    if not circle.has_number("Radius"):
        return None
    return *point_of(circle.part("Center")), circle.number("Radius")


def _polyline(result: Record) -> Points:
    """The stored slip plane or, for Uplift-Van, the bases of the slices."""
    bases = [
        point_of(each.part(corner))
        for each in ([] if "Circle" in result else result.parts("Slices"))
        for corner in ("BottomLeft", "BottomRight")
    ]
    return left_to_right(
        points_of(result, "SlipPlane") or sorted(dict(left_to_right(bases)).items())
    )


def _search_limits(constraints: Record, outline: Outline, draft: Draft) -> Table:
    name_unknown_keys(constraints, _CONSTRAINT_KEYS, draft)
    search: Table = {}
    if constraints.flag("IsEnabled"):
        draft.leave_out("the limits on the angle between slices, and on the line of thrust")
    if constraints.flag("IsSizeConstraintsEnabled"):
        if depth := constraints.number("MinimumSlipPlaneDepth", 0):
            draft.guess("MinimumSlipPlaneDepth is the least depth of a surface below the ground")
            search["min_depth"] = depth
        if length := constraints.number("MinimumSlipPlaneLength", 0):
            draft.leave_out(f"the least length of a slip surface, {length:g} m")
    for zone, key in (("A", "entry"), ("B", "exit")):
        if constraints.flag(f"IsZone{zone}ConstraintsEnabled"):
            left = constraints.number(f"XLeftZone{zone}")
            if span := outline.within_span(left, left + constraints.number(f"WidthZone{zone}")):
                draft.guess(f"zone {zone} is the range of a surface's {key}")
                search[key] = span
            else:
                draft.leave_out(f"the search's zone {zone}, which holds no ground")
    return search
