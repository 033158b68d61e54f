"""Decide which warnings an embankment's result carries. Their wording is in `findings.py`."""

from collections.abc import Iterator, Sequence

from slopecal.reliability.embankments import findings
from slopecal.reliability.embankments.design_points import DesignSearch
from slopecal.reliability.embankments.mass_form import Design
from slopecal.reliability.embankments.random_embankment import RandomEmbankment
from slopecal.reliability.embankments.result import DistancePoint
from slopecal.reliability.embankments.sampling import Sampled, solved_failures
from slopecal.reliability.embankments.starts import PlaneStrain
from slopecal.reliability.estimators.estimate import Estimate, pf_from_beta
from slopecal.reliability.estimators.simulation import FEW_FAILURES
from slopecal.reliability.slopes.search import NOTABLE_EXCESS
from slopecal.stability.findings import as_sentence
from slopecal.stability.other_shapes import look_at_other_shapes
from slopecal.stability.search.cautions import about_position

_NOTABLY_HIGHER = 1.05  # times pf
_TOO_STRONG_TO_MATTER = 1.0  # beta above the critical mass's
_AT_LIMIT = 0.01  # a width within this share of a limit is on it


def about_sampling(
    model: RandomEmbankment, sampled: Sampled, critical: Design, excess: float
) -> Iterator[str]:
    """Warnings about pf. `excess` is the mean share by which the sampled circles overstate F."""
    yield from map(as_sentence, model.plane.joint.warnings)
    yield from _about_counts(sampled.estimate, critical)
    if not model.is_dense_enough(sampled.spacing):
        yield findings.sparse_control_points(sampled.spacing, model.distance)
    pf = sampled.estimate.pf or 0.0
    if sampled.limiting_pf and sampled.limiting_pf > _NOTABLY_HIGHER * pf:
        yield findings.pf_depends_on_spacing(sampled.spacing, sampled.limiting_pf)
    if excess > NOTABLE_EXCESS:
        yield findings.few_embankment_circles(excess)


def _about_counts(estimate: Estimate, critical: Design) -> Iterator[str]:
    samples = estimate.samples
    if estimate.unsolved:
        yield findings.unsolved_realisations(estimate.unsolved, samples)
    failures = solved_failures(estimate)
    if failures < FEW_FAILURES and estimate.pf_interval:
        _, upper_bound = estimate.pf_interval
        form_pf = pf_from_beta(critical.beta) if critical.point.converged else None
        yield findings.few_failed_realisations(failures, samples, upper_bound, form_pf)
    for note, count in estimate.notes.items():
        yield findings.counted_note(note, count, samples)


def about_form(
    search: DesignSearch, critical: Design, unconverged: Sequence[Design]
) -> Iterator[str]:
    """Warnings about the critical mass. `unconverged` are the masses where FORM found no answer."""
    point = critical.point
    if not point.converged:
        yield findings.no_critical_width(point.reason)
        return
    relevant = [d for d in unconverged if d.point.beta < critical.beta + _TOO_STRONG_TO_MATTER]
    if relevant:
        yield findings.masses_not_converged(len(relevant), relevant[0].point.reason)
    yield from _about_width(search.model, critical)
    if point.notes or point.on_kink:
        yield findings.design_point_at_physical_limit()
    if search.grids:  # the circle was searched, not given
        yield from about_position(critical.mass.circle)


def _about_width(model: RandomEmbankment, critical: Design) -> Iterator[str]:
    width = critical.mass.width
    if width > (1.0 - _AT_LIMIT) * model.embankment.length:
        yield findings.mass_takes_whole_length()
    elif width < (1.0 + _AT_LIMIT) * model.least_width(critical.mass.circle):
        yield findings.mass_at_least_width(width)
    if not model.resolves(width) and not model.embankment.spacing:
        yield findings.mass_too_wide_for_form()


def about_slope(model: RandomEmbankment, plane: PlaneStrain) -> Iterator[str]:
    """Warnings about the inputs, and from the analysis in plane strain."""
    if not model.fields:
        yield findings.no_longitudinal_variation()
    if plane.beta is None:
        yield findings.no_plane_strain_beta()
    yield from model.warnings
    yield from plane.at_means.warnings


def about_other_shapes(
    model: RandomEmbankment, plane: PlaneStrain, slices: int | None
) -> Iterator[str]:
    """Warnings that a slide of another shape than a cylinder may be likelier."""
    slope = model.plane.slope
    if slope.search.noncircular:
        yield findings.masses_are_cylinders()
    other = look_at_other_shapes(slope, "bishop", slices, plane.at_means.factor_of_safety)
    if other:
        yield from other.warnings


def about_study(study: Sequence[DistancePoint]) -> list[str]:
    """A warning for each autocorrelation distance that has no answer."""
    return [findings.no_answer_at_distance(row.distance) for row in study if row.beta is None]
