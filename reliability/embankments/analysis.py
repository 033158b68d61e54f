"""The reliability of a long embankment whose strength varies along it (Ji & Chan 2014)."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from numbers import Real

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.embankments.circles import choose_masses
from slopecal.reliability.embankments.design_points import Design, DesignSearch
from slopecal.reliability.embankments.findings import findings
from slopecal.reliability.embankments.random_embankment import LongSlope
from slopecal.reliability.embankments.result import (
    CriticalMass,
    DistancePoint,
    EmbankmentReliability,
    WidthPoint,
)
from slopecal.reliability.embankments.sampling import WholeLength
from slopecal.reliability.embankments.starts import PlaneStrain, plane_strain
from slopecal.reliability.estimators.design_search import design_point
from slopecal.reliability.estimators.estimate import pf_from_beta
from slopecal.reliability.estimators.limit_state import Response
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.slopes.failure import MOST_SAMPLES, SAMPLES
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope
from slopecal.stability.slices.surfaces import Circle, to_user
from slopecal.stability.three_d.ends import mass_depth

MOST_LISTED = 50  # widths, or autocorrelation distances
_DISTANCES = {"si": (5.0, 10.0, 20.0, 40.0), "us": (16.0, 33.0, 66.0, 131.0)}
_WIDTHS = 2.0 ** (np.arange(-4, 7) / 2)  # over the critical one
_BEYOND, _MOST_BEYOND = 3.0, 200  # the profile past the mass: distances, and control points


def embankment_reliability(
    slope: Slope,
    *,
    circle: Sequence[float] | None = None,
    slices: int | None = None,
    samples: int = SAMPLES,
    seed: int = 0,
    jobs: int = -1,
    widths: Sequence[float] | None = None,
    distances: Sequence[float] | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> EmbankmentReliability:
    """The critical width and beta by FORM, and the whole length's pf by Monte Carlo.

    Args:
        circle: (xc, yc, radius) to keep. Without it, circles are searched as well as widths.
        samples: realisations of the whole length. The same `seed` gives the same result,
            whatever `jobs` is.
        widths: where to tabulate F and beta; around the critical width by default.
        distances: the autocorrelation distances to study: 5 to 40 m by default, and () for none.
        progress: called with the realisations done and their total.
    """
    run = Run(samples, seed, None, jobs, None)
    if run.samples > MOST_SAMPLES:
        raise InputError(f"must be at most {MOST_SAMPLES:.0e}", "samples")
    model = LongSlope(slope, circle, slices)
    widths = _listed(widths, "widths", model.embankment.length)
    distances = _listed(distances, "distances", math.inf)
    if distances and not model.fields:
        raise InputError(
            "need an input that varies along the length; give one an autocorrelation with a "
            "longitudinal distance",
            "distances",
        )
    plane = plane_strain(model, circle, slices)
    search = DesignSearch(model, plane.grids)
    modes = search.modes(plane.circles)
    best, lost = modes[0], list(search.lost)
    masses, excess = choose_masses(search, modes)
    whole = WholeLength(model, masses)
    outcome = whole.sample(replace(run, observer=_counter(progress, run.samples)))
    sampled = outcome.estimate
    assert sampled.pf is not None and sampled.pf_interval is not None
    if distances is None:
        distances = _DISTANCES[slope.units] if model.fields else ()
    study = tuple(_study(model.with_distance(d), plane, modes) for d in distances)
    gaps = (
        f"The study has no answer at a distance of {row.distance:g}: FORM did not converge, or "
        "the control points are too sparse for it."
        for row in study
        if row.beta is None
    )
    found, (positions, profile) = best.point.converged, _profile(model, best)
    return EmbankmentReliability(
        slope=slope,
        pf=sampled.pf,
        pf_interval=sampled.pf_interval,
        beta=best.beta if found else None,
        critical_pf=pf_from_beta(best.beta) if found else None,
        mass=_critical_mass(model, best) if found else None,
        plane_strain_beta=plane.beta,
        plane_strain=plane.at_means,
        positions=positions,
        profile=profile,
        importance=best.point.importance if found else {},
        widths=tuple(_curve(search, best, widths)),
        lengths=outcome.lengths,
        study=study,
        samples=sampled.samples,
        seed=run.seed,
        unsolved=sampled.unsolved,
        spacing=whole.spacing,
        control_points=whole.points,
        circles=len(masses),
        notes=sampled.notes,
        warnings=(*findings(search, plane, best, lost, outcome, excess), *gaps),
    )


def _listed(given: Sequence[float] | None, key: str, most: float) -> list[float] | None:
    if given is None:
        return None
    values = list(given) if isinstance(given, Sequence | np.ndarray) else [given]
    if len(values) > MOST_LISTED:
        raise InputError(f"lists {len(values):,}; give at most {MOST_LISTED}", key)
    for value in values:
        if (
            isinstance(value, bool)
            or not isinstance(value, Real)
            or not 0 < float(value) < math.inf
        ):
            raise InputError(f"must be finite numbers above 0; got {value!r:.40}", key)
        if float(value) > most:
            raise InputError(f"cannot exceed the length of {most:g}; got {value:g}", key)
    return sorted(set(map(float, values)))


def _counter(
    progress: Callable[[int, int], object] | None, total: int
) -> Callable[[Inputs, Response], None]:
    done = 0

    def count(_: Inputs, response: Response) -> None:
        nonlocal done
        done += len(response.values)
        if progress:
            progress(done, total)

    return count


def _critical_mass(model: LongSlope, design: Design) -> CriticalMass:
    mass, section, shape = design.mass, design.mass.circle.section, design.mass.circle.shape
    depth = float(mass_depth(section, shape[None])[0])
    surface = to_user(shape, section.side)
    assert isinstance(surface, Circle)
    return CriticalMass(surface, mass.width, mass.end, depth, model.at_means(mass))


def _profile(model: LongSlope, design: Design) -> tuple[Floats, dict[str, float | Floats]]:
    """The design point, run on past the ends of its mass to where the fields have recovered."""
    if not design.point.converged:
        return np.empty(0), {}
    width, points = design.mass.width, model.points(design.mass.width)
    spacing, room = width / (points - 1), 0.5 * (model.embankment.length - width)
    beyond = min(int(min(_BEYOND * model.distance, room) / spacing), _MOST_BEYOND)
    point = design_point(model.limit_state(design.mass, beyond))
    if not point.converged:
        point, beyond = design.point, 0
    limited = model.limited({n: np.array(v)[..., None] for n, v in point.values.items()})[0]
    values = {n: v[:, 0] if v.ndim == 2 else float(v[0]) for n, v in limited.items()}
    return spacing * np.arange(-beyond, points + beyond, dtype=float) - 0.5 * width, values


def _curve(
    search: DesignSearch, best: Design, widths: Sequence[float] | None = None
) -> Iterator[WidthPoint]:
    circle, model = best.mass.circle, search.model
    least = search.least_width(circle)
    if widths is None:
        around = np.clip(best.mass.width * _WIDTHS, least, model.embankment.length)
        widths = [float(width) for width in np.unique(around)]
    for width in widths:
        if width < least and not model.masses.planar:  # no room for its ends
            yield WidthPoint(width, math.nan, None)
            continue
        design = best if width == best.mass.width else search.at(circle, width, best)
        trusted = model.resolves(width) or model.embankment.spacing or design is best
        beta = design.beta if design.point.converged and trusted else None
        yield WidthPoint(width, model.at_means(design.mass), beta)


def _study(model: LongSlope, plane: PlaneStrain, modes: Sequence[Design]) -> DistancePoint:
    search = DesignSearch(model, plane.grids)
    best = search.modes([mode.mass.circle for mode in modes])[0]
    if not best.point.converged or not model.resolves(best.mass.width):
        return DistancePoint(model.distance, None, None, ())
    return DistancePoint(model.distance, best.mass.width, best.beta, tuple(_curve(search, best)))
