"""The LRFD check of a slope: factor the strengths, search again, and compare F with 1."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from slopecal.calibration.checks.achieved import is_random
from slopecal.calibration.checks.basis import Basis, as_given, calibrated, from_preset
from slopecal.calibration.checks.code_basis import from_code
from slopecal.calibration.checks.codes.standards import find_code
from slopecal.calibration.checks.limit import find_limit
from slopecal.calibration.checks.lookup.factors import from_sweep
from slopecal.calibration.checks.request import Request
from slopecal.calibration.checks.result import DesignCheck
from slopecal.calibration.checks.shapes import (
    altered_slopes,
    lower_shapes,
    on_any_shape,
    with_slopes_setting,
)
from slopecal.calibration.checks.verdict import give_verdict
from slopecal.calibration.psi.factoring import support_strengths
from slopecal.calibration.results.reading import load_factors
from slopecal.calibration.results.store import Calibration
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.nominal import at_nominal
from slopecal.stability.model.parameters import nominal_values
from slopecal.stability.model.slope import Slope, require_slope


def check_design(
    slope: Slope,
    *,
    pf: float | None = None,
    psi: float | None = None,
    preset: str | float | None = None,
    factors: Calibration | Path | str | None = None,
    code_factors: Mapping[str, float] | None = None,
    fractile: float | None = None,
    psi_cohesion: float | None = None,
    psi_reinforcement: float | None = None,
    separate: bool = False,
    load_factor: float | None = None,
    bias: float | None = None,
    cov: float | None = None,
    solve: str | None = None,
    method: str = "spencer",
    circle: Sequence[float] | None = None,
    polyline: Sequence[Sequence[float]] | None = None,
    noncircular: bool = False,
    circles_only: bool = False,
    slices: int | None = None,
    via: str | None = None,
    samples: int | None = None,
    seed: int = 0,
    jobs: int = -1,
) -> DesignCheck:
    """Check a slope by load and resistance factor design (LRFD).

    Give one of `pf`, `psi` and `preset`, to say where the resistance factor comes from.

    Parameters
    ----------
    slope : Slope
        The slope. F is found at any nominal values, and otherwise at the means.
    pf : float, optional
        The target probability of failure, such as 0.01. psi is calibrated for it on this slope,
        or looked up in `factors`.
    psi : float, optional
        The resistance factor, which multiplies c and tan(phi).
    preset : str or float, optional
        A case of allowable-stress design, such as "general", or any required F, such as 1.3 or
        "F=1.3". psi is then 1 / F. Or a design code: "aashto", "aashto-structure", "ec7-da1-c2"
        or "ec7-da3".
    factors : Calibration, Path or str, optional
        A sweep's result, or its folder, in which to look psi up. `pf` may be left out if the
        sweep has only one target.
    code_factors : mapping of str to float, optional
        Values in place of a design code's own. AASHTO has "psi". The Eurocode has "friction",
        "cohesion" and "su", which divide. Both have "variable" and "permanent", for loads.
    fractile : float, optional
        With a Eurocode preset, the probability of a value worse than the characteristic one, for a
        random input that has no `nominal` value. The default is 0.05.
    psi_cohesion : float, optional
        With `psi`, the factor on c. `psi` then multiplies tan(phi) alone.
    psi_reinforcement : float, optional
        The factor on the reinforcement's rupture strength, and on the given shear of piles. By
        default it is 1 with `psi`, psi on passive reinforcement with `preset`, and calibrated with
        `pf` if that strength is random.
    separate : bool, default False
        With `pf`, give c and tan(phi) a factor each.
    load_factor : float, optional
        Multiplies the soil's unit weights. By default 1, or a sweep's only value.
    bias : float, optional
        The true soil strength over the stated one. By default 1, or a sweep's only value.
    cov : float, optional
        With `factors`, the COV to look up in place of those of the slope's strengths.
    solve : {"slope", "height"}, optional
        Also find the steepest slope, or the greatest height, that passes.
    method : str, default "spencer"
        The method of slices, as for `analyze`.
    circle : (xc, yc, radius), optional
        Check this circle alone, as for `analyze`. Not with `solve`.
    polyline : sequence of (x, y), optional
        Check this surface alone, as for `analyze`. Not with `solve`.
    noncircular : bool, default False
        Search surfaces of any shape: for the verdict, and for every sample of the calibration and
        of the pf achieved. `Search.noncircular` does the same.
    circles_only : bool, default False
        Search circles and nothing else. By default other shapes are looked at too. Where they are
        more than 3 % lower the check is made on any shape, by Spencer's method in place of one
        that needs a circle.
    slices : int, optional
        The number of slices to a surface, as for `analyze`.
    via : str, optional
        The estimator of the pf achieved, as for `probability_of_failure`. By default Sobol
        sampling and, if that sees few failures, importance sampling; with a field, Monte Carlo.
    samples : int, optional
        For the calibration, and again for the pf achieved. By default 100,000, or 500 / `pf` if
        that is more, up to 20 million.
    seed : int, default 0
        The same seed gives the same result.
    jobs : int, default -1
        How many cores estimate the pf achieved; -1 uses all.

    Returns
    -------
    DesignCheck
        The verdict, the factors, both searches and the pf achieved.

    Raises
    ------
    InputError
        If the arguments do not go together, if `pf` is to be calibrated on a slope with nothing
        random, or if the slope lies outside the range of `factors`.

    Notes
    -----
    The design is acceptable if F(psi c, psi tan(phi)) >= 1 on the critical surface, which is
    searched for with the factored strengths. The presets of allowable-stress design are table 4.1
    of the reference. The design codes' factors are second-hand: confirm them in the standard.

    References
    ----------
    Loehr, Finley & Huaco (2005), chapters 3 to 5.

    Examples
    --------
    >>> from slopecal import Slope, check_design
    >>> slope = Slope(
    ...     units="us",
    ...     geometry={"height": 30, "slope": "2.5H:1V"},
    ...     layers=[{"unit_weight": 125, "cohesion": 100, "friction_angle": 22}],
    ... )
    >>> check = check_design(slope, psi=0.67, method="bishop")
    >>> check.acceptable, round(check.factored_factor_of_safety, 2)
    (False, 0.98)
    """
    if factors is not None and not isinstance(factors, Calibration):
        factors = load_factors(factors)
    slope = require_slope(slope)
    request = Request(
        pf=pf,
        psi=psi,
        preset=preset,
        factors=factors,
        code_factors=code_factors,
        fractile=fractile,
        psi_cohesion=psi_cohesion,
        psi_reinforcement=psi_reinforcement,
        separate=separate,
        load_factor=load_factor,
        bias=bias,
        cov=cov,
        solve=solve,
        method=method,
        circle=circle,
        polyline=polyline,
        noncircular=noncircular,
        circles_only=circles_only,
        slices=slices,
        via=via,
        samples=samples,
        seed=seed,
        jobs=jobs,
    )
    if psi_reinforcement is not None and not support_strengths(slope):
        raise InputError("the slope has no reinforcement; leave it out", "psi_reinforcement")
    request = with_slopes_setting(request, slope)
    other = lower_shapes([slope, at_nominal(slope)] if nominal_values(slope) else [slope], request)
    if other is None:
        check = _check(slope, request)
        other = lower_shapes(altered_slopes(check), request)
        if other is None:
            return check
    request, warning = on_any_shape(request, other)
    check = _check(slope, request)
    return replace(check, warnings=(warning, *check.warnings))


def _check(slope: Slope, request: Request) -> DesignCheck:
    """The verdict and any limit, over the shapes that the request names."""
    basis = _find_basis(slope, request)
    check = give_verdict(slope, request, basis)
    if not request.solve:
        return check
    limit = find_limit(slope, request, basis, lambda trial: _find_basis(trial, request))
    return replace(check, limit=limit)


def _find_basis(slope: Slope, request: Request) -> Basis:
    """The slope's factors, from the source that the request names."""
    if request.factors is not None:
        return from_sweep(slope, request)
    if code := find_code(request.preset):
        return from_code(slope, request, code)
    if request.preset is not None:
        return from_preset(request)
    if request.pf is None:
        return as_given(request)
    if not is_random(slope):
        raise InputError(
            "nothing in the slope is random, so psi cannot be calibrated; write a strength as "
            "{ mean = 9, cov = 0.2 }, or give psi or a preset",
            "pf",
        )
    return calibrated(slope, request, request.pf)
