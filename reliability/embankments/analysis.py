"""`embankment_reliability`: the critical mass by FORM, and the whole length by Monte Carlo."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Real

import numpy as np

from slopecal.reliability.embankments import cautions, findings
from slopecal.reliability.embankments.circles import choose_masses
from slopecal.reliability.embankments.design_points import DesignSearch
from slopecal.reliability.embankments.random_embankment import RandomEmbankment
from slopecal.reliability.embankments.reporting import (
    at_distance,
    describe_mass,
    design_profile,
    ellipsoidal_beta,
    width_curve,
)
from slopecal.reliability.embankments.result import EmbankmentReliability
from slopecal.reliability.embankments.sampling import WholeLength
from slopecal.reliability.embankments.starts import plane_strain
from slopecal.reliability.estimators.estimate import pf_from_beta
from slopecal.reliability.estimators.limit_state import Observer, Response
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.slopes.failure import MOST_SAMPLES, SAMPLES
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.findings import without_repeats
from slopecal.stability.model.inputs import InputError, choose
from slopecal.stability.model.slope import Slope

MOST_LISTED = 50  # widths, or autocorrelation distances
_USUAL_DISTANCES = {"si": (5.0, 10.0, 20.0, 40.0), "us": (16.0, 33.0, 66.0, 131.0)}


def embankment_reliability(
    slope: Slope,
    *,
    method: str = "bishop",
    circle: Sequence[float] | None = None,
    circles_only: bool = False,
    slices: int | None = None,
    samples: int = SAMPLES,
    seed: int = 0,
    jobs: int = -1,
    widths: Sequence[float] | None = None,
    distances: Sequence[float] | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> EmbankmentReliability:
    """Find a long embankment's likeliest slide, and the probability of a slide anywhere along it.

    Parameters
    ----------
    slope : Slope
        The cross-section, with an `embankment` that gives its length. An input varies along the
        length if its autocorrelation has a `longitudinal` distance.
    method : {"bishop", "collapse"}
        "bishop" is the method of columns. "collapse" runs FORM on a three-dimensional strength
        reduction, and returns an `EmbankmentCollapse`. It draws no samples, studies `distances`
        only if they are given, and takes no `circle`, `slices` or `widths`.
    circle : (float, float, float), optional
        Keep this circle: the x and y of its centre, and its radius, in m or ft. By default circles
        are searched, as well as widths.
    circles_only : bool
        Search circles and nothing else. A mass is always a cylinder, but by default other shapes
        are looked at in the cross-section, with a warning if they are more than 3 % lower.
    slices : int, optional
        The number of slices in the cross-section; 50 by default.
    samples : int
        How many realisations of the whole length to draw.
    seed : int
        The same seed gives the same result, whatever `jobs` is.
    jobs : int
        The number of threads; -1 for one on each core.
    widths : sequence of float, optional
        Up to 50 widths at which to tabulate F and beta, in m or ft. By default they run from 1/4
        to 8 times the critical width.
    distances : sequence of float, optional
        Up to 50 autocorrelation distances at which to repeat FORM, in m or ft. The default is 5,
        10, 20 and 40 m, or the same in feet. Pass ``()`` for none.
    progress : callable, optional
        Called during sampling, with the realisations done and their total.

    Returns
    -------
    EmbankmentReliability
        The whole length's `pf`, and the `critical_width` and `beta` of the likeliest slide.

    Raises
    ------
    InputError
        If the slope has no `embankment`, nothing random, any reinforcement, or a random field in
        its cross-section; or if an option is not valid.

    Notes
    -----
    A slide is a cylinder with planar or ellipsoidal ends, solved by Bishop's method of columns. The
    approach is that of Ji & Chan, who find F by strength reduction, as "collapse" does.

    References
    ----------
    Ji, J. & Chan, C. L. (2014). Long embankment failure accounting for longitudinal spatial
    variation: a probabilistic study. Computers and Geotechnics.
    """
    choose(method, ("bishop", "collapse"), "method")  # the latter never gets this far
    run = Run(samples, seed, None, jobs, None)
    if run.samples > MOST_SAMPLES:
        raise InputError(f"must be at most {MOST_SAMPLES:.0e}", "samples")
    model = RandomEmbankment(slope, circle, slices)
    if widths is not None:
        widths = _checked_lengths(widths, "widths", model.embankment.length)
    distances = study_distances(model, distances)

    plane = plane_strain(model, circle, slices)
    search = DesignSearch(model, plane.grids, model.places)
    modes = search.modes(plane.circles)
    critical = modes[0]
    converged = critical.point.converged
    # Only the search's own failures bear on beta, and not those of the FORM runs that follow.
    unconverged = list(search.form.unconverged)

    masses, excess = choose_masses(search, modes)
    whole_length = WholeLength(model, masses)
    sampled = whole_length.sample(replace(run, observer=_progress_counter(progress, run.samples)))
    estimate = sampled.estimate
    assert estimate.pf is not None and estimate.pf_interval is not None

    study = tuple(at_distance(model, plane.grids, modes, distance) for distance in distances)
    positions, profile = design_profile(model, critical)
    ends_are_given = "ends" in model.embankment.model_fields_set
    ellipsoidal = None if ends_are_given else ellipsoidal_beta(model, plane.grids, modes)
    warnings = [
        *([] if ends_are_given else [findings.planar_ends_by_default(ellipsoidal)]),
        *cautions.about_sampling(model, sampled, critical, excess),
        *cautions.about_form(search, critical, unconverged),
        *cautions.about_slope(model, plane),
    ]
    if circle is None and not circles_only:
        warnings = [*cautions.about_other_shapes(model, plane, slices), *warnings]
    return EmbankmentReliability(
        slope=slope,
        pf=estimate.pf,
        pf_interval=estimate.pf_interval,
        beta=critical.beta if converged else None,
        beta_ellipsoidal=ellipsoidal,
        critical_pf=pf_from_beta(critical.beta) if converged else None,
        mass=describe_mass(model, critical.mass) if converged else None,
        plane_strain_beta=plane.beta,
        plane_strain=plane.at_means,
        positions=positions,
        profile=profile,
        importance=critical.point.importance if converged else {},
        widths=width_curve(search.form, critical, widths),
        lengths=sampled.lengths,
        study=study,
        samples=estimate.samples,
        seed=run.seed,
        unsolved=estimate.unsolved,
        spacing=whole_length.spacing,
        control_points=whole_length.points,
        circles=len(masses),
        notes=estimate.notes,
        warnings=(*without_repeats(warnings), *cautions.about_study(study)),
    )


def study_distances(model: RandomEmbankment, given: Sequence[float] | None) -> Sequence[float]:
    """The autocorrelation distances at which FORM is repeated."""
    if given is None:
        return _USUAL_DISTANCES[model.plane.slope.units] if model.fields else ()
    distances = _checked_lengths(given, "distances", math.inf)
    if distances and not model.fields:
        raise InputError(
            "need an input that varies along the length; give one an autocorrelation with a "
            "longitudinal distance",
            "distances",
        )
    return distances


def _checked_lengths(given: Sequence[float], key: str, most: float) -> list[float]:
    """The user's widths or distances, in order and without repeats. One alone will do."""
    values = list(given) if isinstance(given, Sequence | np.ndarray) else [given]
    if len(values) > MOST_LISTED:
        raise InputError(f"lists {len(values):,}; give at most {MOST_LISTED}", key)
    for value in values:
        if not _is_positive_number(value):
            raise InputError(f"must be finite numbers above 0; got {value!r:.40}", key)
        if float(value) > most:
            raise InputError(f"cannot exceed the length of {most:g}; got {value:g}", key)
    return sorted(set(map(float, values)))


def _is_positive_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < math.inf


def _progress_counter(progress: Callable[[int, int], object] | None, total: int) -> Observer:
    """An observer that tells `progress` how many realisations are done."""
    done = 0

    def count(_: Inputs, response: Response) -> None:
        nonlocal done
        done += len(response.values)
        if progress:
            progress(done, total)

    return count
