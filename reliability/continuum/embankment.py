"""The likeliest slide of a long embankment, by FORM on a three-dimensional strength reduction."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from slopecal.kernels.layout import Floats
from slopecal.reliability.continuum import findings
from slopecal.reliability.continuum.along import SearchAlong, search_along
from slopecal.reliability.continuum.mechanisms import MechanismSearch, Mode
from slopecal.reliability.continuum.plane import about_design_point, describe_mode, find_modes
from slopecal.reliability.embankments import findings as embankment_findings
from slopecal.reliability.embankments.analysis import study_distances
from slopecal.reliability.embankments.cautions import about_study
from slopecal.reliability.embankments.random_embankment import RandomEmbankment
from slopecal.reliability.embankments.reporting import inputs_at
from slopecal.reliability.embankments.result import DistancePoint
from slopecal.reliability.estimators.estimate import pf_from_beta
from slopecal.stability.continuum.collapse import TRIANGLES, Collapse, describe, weakest_way
from slopecal.stability.continuum.mechanism import mechanism_of, slide_width
from slopecal.stability.continuum.region import regions
from slopecal.stability.continuum.scope import check_scope
from slopecal.stability.findings import as_sentence, without_repeats
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope, require_slope
from slopecal.stability.results import SummaryRow, WarnedResult, shown

_WHOLE_LENGTH = 0.7  # a slide from end to end has 90 % of its dissipation in a little more


@dataclass(frozen=True, eq=False, repr=False)
class EmbankmentCollapse(WarnedResult):
    """The likeliest failure of a long embankment, with no mechanism assumed.

    Lengths are in the slope's units, m or ft. What FORM did not find is None, or empty.

    Attributes
    ----------
    slope : Slope
        The slope that was analysed.
    beta : float or None
        FORM's reliability index of one slide, at a given position.
    critical_pf : float or None
        Phi(-beta).
    critical_width : float or None
        The width that holds 90 % of that slide's dissipation.
    pf : float or None
        A first-order estimate of the probability of such a slide anywhere along the length. It
        leaves out slides of other widths, so it is on the low side.
    at_design_point : Collapse or None
        The collapse in three dimensions at the design point, with its `mechanism`.
    plane_strain : Collapse
        The collapse in plane strain, at the means.
    plane_strain_beta : float or None
        FORM's beta in plane strain, with no variation along the length.
    positions : ndarray
        The control points: distances along the embankment from the middle of the slide.
    profile : mapping of str to float or ndarray
        Each random input at the design point. A field has a value at each of `positions`.
    importance : mapping of str to float
        Each input's share of beta squared. The shares sum to 1.
    study : tuple of DistancePoint
        The critical width and beta against the autocorrelation distance.
    warnings : tuple of str
        What to know before relying on the result.
    """

    slope: Slope
    beta: float | None
    critical_pf: float | None
    critical_width: float | None
    pf: float | None
    at_design_point: Collapse | None
    plane_strain: Collapse
    plane_strain_beta: float | None
    positions: Floats
    profile: Mapping[str, float | Floats]
    importance: Mapping[str, float]
    study: tuple[DistancePoint, ...]
    warnings: tuple[str, ...]

    def _summary(self) -> Iterable[SummaryRow]:
        yield "beta of the likeliest slide", shown(self.beta)
        yield "Its width", shown(self.critical_width, ".1f")
        yield "pf of the whole length, to first order", shown(self.pf, ".3g")
        yield "beta in plane strain", shown(self.plane_strain_beta)


def embankment_collapse(
    slope: Slope,
    *,
    distances: Sequence[float] | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> EmbankmentCollapse:
    """`embankment_reliability` with ``method="collapse"``.

    There is a study only if `distances` are given. `progress` counts the searches for a design
    point: one in plane strain, one for the slope as it is, and one for each distance.
    """
    check_scope(require_slope(slope))
    model = RandomEmbankment(slope, None, None)
    distances = study_distances(model, () if distances is None else distances)
    total = len(distances) + 2
    done = itertools.count(1)

    def count() -> None:
        if progress:
            progress(next(done), total)

    with threadpool_limits(1):
        plane = describe(*weakest_way(regions(model.plane.parameters), model.plane.mean, TRIANGLES))
        modes = find_modes(MechanismSearch(model.plane)) if plane.factor_of_safety else []
        if not modes:
            raise InputError(f"has no F in plane strain at the means. {plane.warnings[0]}")
        count()
        searches = _search_each(model, modes)
        count()
        study = []
        for distance in distances:
            is_own = len(model.fields) == 1 and distance == model.distance
            at_distance = searches if is_own else _search_each(model.with_distance(distance), modes)
            _, mode = at_distance[0]
            beta = mode.beta if mode.point.converged else None
            study.append(DistancePoint(distance, _width(mode), beta, ()))
            count()

    search, mode = searches[0]
    width = _width(mode)
    found = width is not None
    solid = describe_mode(mode, 2.0 * search.ends[-1]) if found else None
    warnings = [
        *_about_search(searches, width),
        *(about_design_point(solid, plane) if solid else ()),
        *map(as_sentence, search.joint.warnings),
        *model.warnings,
        *plane.warnings,
        *about_study(study),
    ]
    return EmbankmentCollapse(
        slope=slope,
        beta=mode.beta if found else None,
        critical_pf=pf_from_beta(mode.beta) if found else None,
        critical_width=width,
        pf=_whole_length_pf(searches),
        at_design_point=solid,
        plane_strain=plane,
        plane_strain_beta=modes[0].beta if math.isfinite(modes[0].beta) else None,
        positions=search.positions if found else np.empty(0),
        profile=inputs_at(model, mode.point) if found else {},
        importance=mode.point.importance if found else {},
        study=tuple(study),
        warnings=without_repeats(warnings),
    )


_Searches = list[tuple[SearchAlong, Mode]]


def _search_each(model: RandomEmbankment, modes: Sequence[Mode]) -> _Searches:
    """The slide of each mode of plane strain that could be the likeliest, lowest beta first."""
    searches: _Searches = []
    for mode in modes:
        # Ends and averaging only raise a positive beta, so that of plane strain is a floor.
        if not searches or mode.beta < searches[0][1].beta:
            searches.append(search_along(model, mode))
            searches.sort(key=lambda each: each[1].beta)
    return searches


def _width(mode: Mode) -> float | None:
    return slide_width(mechanism_of(mode.tangent.stage)) if mode.point.converged else None


def _whole_length_pf(searches: _Searches) -> float | None:
    """That of the slide for which it is highest."""
    each = [
        search.whole_length_pf(mode, width) for search, mode in searches if (width := _width(mode))
    ]
    return max((pf for pf in each if pf is not None), default=None)


def _about_search(searches: _Searches, width: float | None) -> Iterator[str]:
    search, mode = searches[0]
    model = search.embankment
    if width is None:
        yield embankment_findings.no_critical_width(mode.point.reason)
        return
    if failed := [other.point.reason for _, other in searches if not other.point.converged]:
        yield embankment_findings.masses_not_converged(len(failed), failed[0])
    if model.fields:
        yield findings.whole_length_first_order()
    else:
        yield embankment_findings.no_longitudinal_variation()
    if width > _WHOLE_LENGTH * model.embankment.length:
        yield embankment_findings.mass_takes_whole_length()
    if not model.is_dense_enough(search.spacing):
        yield embankment_findings.sparse_control_points(search.spacing, model.distance)
    if mode.point.notes or mode.point.on_kink:
        yield embankment_findings.design_point_at_physical_limit()
