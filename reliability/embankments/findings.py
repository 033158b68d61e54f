"""What a user should be told about an embankment's result."""

from collections.abc import Iterator, Sequence

from slopecal.reliability.embankments.design_points import Design, DesignSearch
from slopecal.reliability.embankments.random_embankment import FEWEST_A_DISTANCE
from slopecal.reliability.embankments.sampling import Sampled
from slopecal.reliability.embankments.starts import PlaneStrain
from slopecal.reliability.estimators.estimate import pf_from_beta
from slopecal.stability.search.cautions import about_position

_COARSE = 3e-3  # share of F
_MATERIAL = 1.05  # times pf


def findings(
    search: DesignSearch,
    plane: PlaneStrain,
    best: Design,
    lost: Sequence[Design],
    sampled: Sampled,
    excess: float,
) -> tuple[str, ...]:
    """The warnings. `lost` are the masses on which FORM did not converge."""
    model = search.model
    said = [
        *_about_sampling(search, best, sampled, excess),
        *_about_form(search, best, lost),
    ]
    if not model.fields:
        said.append(
            "No input has a longitudinal autocorrelation distance, so the soil is the same all "
            "along the embankment, and there is no study of that distance."
        )
    if plane.beta is None:
        said.append("FORM did not converge in plane strain, so there is no plane-strain beta.")
    return tuple(dict.fromkeys([*said, *model.warnings, *plane.at_means.warnings]))


def _about_sampling(
    search: DesignSearch, best: Design, outcome: Sampled, excess: float
) -> Iterator[str]:
    model, sampled, spacing = search.model, outcome.estimate, outcome.spacing
    n = sampled.samples
    yield from (f"{w[0].upper()}{w[1:]}." for w in model.plane.joint.warnings)
    solved = round((sampled.pf or 0.0) * n) - sampled.unsolved
    if sampled.unsolved:
        yield (
            f"{sampled.unsolved:,} of {n:,} realisations could not be solved; pf counts them as "
            "failed, and the low end of its interval as safe."
        )
    if solved < 10 and sampled.pf_interval:
        floor = f" and above FORM's {pf_from_beta(best.beta):.2g}" if best.point.converged else ""
        yield (
            f"Only {solved} of {n:,} realisations failed, which shows little more than that pf is "
            f"below {sampled.pf_interval[1]:.2g}{floor}; use more samples."
        )
    for reason, count in sampled.notes.items():
        yield f"{reason} somewhere along {count:,} of {n:,} realisations."
    if spacing > model.distance / FEWEST_A_DISTANCE:
        yield (
            f"Control points {spacing:.3g} apart are too sparse for an autocorrelation distance of "
            f"{model.distance:g}, so beta and pf depend on them; lessen embankment.spacing."
        )
    if outcome.denser and outcome.denser > _MATERIAL * (sampled.pf or 0.0):
        yield (
            f"pf is for control points {spacing:.3g} apart. As they close up (embankment.spacing), "
            f"planar ends find weaker spots, and pf tends to about {outcome.denser:.2g}."
        )
    if excess > _COARSE:
        yield (
            f"A circle of its own would lower each failure's F by about {100 * excess:.1f} %, so "
            "pf is somewhat low."
        )


def _about_form(search: DesignSearch, best: Design, lost: Sequence[Design]) -> Iterator[str]:
    model, mass, point = search.model, best.mass, best.point
    if not point.converged:
        yield f"FORM gives no critical width or beta, because {point.reason}."
        return
    # A search that ended far beyond the answer was on a mass too strong to matter.
    if near := [d for d in lost if d.point.beta < best.beta + 1.0]:
        yield (
            f"FORM did not converge on {len(near)} of the masses tried ({near[0].point.reason}), "
            "so one of lower beta may have been missed."
        )
    if mass.width > 0.99 * model.embankment.length:
        yield (
            "The critical mass takes the whole length. Its two ends still resist, so beta is not "
            "quite that of plane strain."
        )
    elif mass.width < 1.01 * search.least_width(mass.circle):
        yield (
            f"The critical width is the least that is searched, {mass.width:.3g}; a narrower mass "
            "may have a lower beta."
        )
    if not model.resolves(mass.width) and not model.embankment.spacing:
        yield (
            "The critical mass spans so many autocorrelation distances that FORM overstates the "
            "spread of its mean strength; beta is nearer 0 than it should be."
        )
    if point.notes or point.on_kink:
        yield (
            "The design point lies at a physical limit, such as zero strength, where FORM is a "
            "poor guide; a lognormal strength avoids that one."
        )
    if search.grids:
        yield from about_position(mass.circle)
