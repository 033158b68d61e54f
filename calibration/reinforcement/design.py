"""The design process of Kitch, Gilbert & Wright, confirmed by sampling.

Length is the costly part of a reinforced slope, so it is set by the composite mode. The cheap part,
strength or spacing, then makes the internal modes too unlikely to matter.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Real

from slopecal.calibration.reinforcement import findings
from slopecal.calibration.reinforcement.aims import Aims
from slopecal.calibration.reinforcement.sizing import COMPOSITE, INTERNAL, Betas, Size, Sizing
from slopecal.reliability.estimators.estimate import Estimate, beta_from_pf
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.reinforced.failure_modes import SAMPLES, FailureModes, failure_modes
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.model.bars import lay_bars, longest, strongest
from slopecal.stability.model.geometry import x_range
from slopecal.stability.model.inputs import InputError, choose
from slopecal.stability.model.slope import Slope
from slopecal.stability.other_shapes import look_at_other_shapes
from slopecal.stability.reinforced.modes import require_reinforced
from slopecal.stability.results import SummaryRow, WarnedResult

#: How many designs are sampled before giving up.
_MOST_ATTEMPTS = 4
#: A pf of 1 has no finite beta.
_GREATEST_PF = 0.999


@dataclass(frozen=True, repr=False)
class ReinforcementDesign(WarnedResult):
    """The result of `design_reinforcement`.

    Attributes
    ----------
    slope : Slope
        The slope with its reinforcement as designed.
    length : float
        Of the longest layer, in m or ft.
    strength : float
        The greatest mean strength of a layer, in kN/m or lb/ft.
    layers : int
        The number of layers.
    target_beta : float
        The reliability index asked of the composite mode.
    share : float
        The greatest pf allowed to the internal modes together, over the composite mode's.
    confirmed : bool
        Whether the sampled pfs, in `modes.system`, meet `target_beta` and `share`.
    modes : FailureModes
        The failure modes of the design.
    warnings : tuple of str
        What to know before relying on the design. `warning_codes` has their codes.
    """

    slope: Slope = field(repr=False)
    length: float
    strength: float
    layers: int
    target_beta: float
    share: float
    confirmed: bool
    modes: FailureModes = field(repr=False)
    warnings: tuple[str, ...]

    def _summary(self) -> Iterator[SummaryRow]:
        yield "Layers", str(self.layers)
        yield "Longest layer", f"{self.length:.6g}"
        yield "Greatest mean strength", f"{self.strength:.6g}"
        yield "Target beta", f"{self.target_beta:g}"
        yield "Confirmed by sampling", "yes" if self.confirmed else "NO"


def design_reinforcement(
    slope: Slope,
    beta: float,
    method: str = "spencer",
    *,
    share: float = 0.1,
    adjust: str = "strength",
    circles_only: bool = False,
    slices: int | None = None,
    samples: int = SAMPLES,
    seed: int = 0,
    jobs: int = -1,
) -> ReinforcementDesign:
    """Size a slope's reinforcement for a target reliability index.

    The length gives the composite mode its `beta`. The strength, or the spacing, then keeps the
    internal modes unlikely.

    Parameters
    ----------
    slope : Slope
        A reinforced slope with random inputs. Its reinforcement gives the layout, the COVs and a
        first guess; all its layers change in proportion.
    beta : float
        The target reliability index of the composite mode, from 0.5 to 6.
    method : str, default "spencer"
        The method of slices, as for `analyze`.
    share : float, default 0.1
        The greatest pf of the internal modes together, over the composite mode's.
    adjust : {"strength", "spacing"}, default "strength"
        Whether to change the mean strength, or the number of layers between a stack's lowest and
        highest.
    circles_only : bool, default False
        The design is made on circles. Unless this is set, other shapes are looked at in the final
        design, with a warning if they are more than 3 % lower.
    slices : int, optional
        The number of slices to a surface, as for `analyze`.
    samples : int, default 20000
        For each confirmation by importance sampling.
    seed : int, default 0
        The same seed gives the same result.
    jobs : int, default -1
        How many cores do the sampling; -1 uses all.

    Returns
    -------
    ReinforcementDesign
        The slope as designed, its failure modes, and whether sampling confirms it.

    Raises
    ------
    InputError
        If the slope has no reinforcement or nothing random, or if no size reaches the targets.

    Notes
    -----
    FORM finds a design, and importance sampling checks it. FORM's aims are then corrected by the
    difference between the two, for up to four designs.

    References
    ----------
    The design process is that of Kitch, Gilbert & Wright.
    """
    _check_arguments(require_reinforced(slope), beta, share)
    run = Run(samples, seed, None, jobs, None)
    sizing = Sizing(slope, choose(adjust, ("strength", "spacing"), "adjust"), method, slices)
    modes_of = partial(
        failure_modes,
        method=method,
        slices=slices,
        samples=run.samples,
        seed=run.seed,
        jobs=run.jobs,
    )
    aims = Aims(beta, share)
    size = sizing.first_guess
    for attempt in range(_MOST_ATTEMPTS):
        is_retry = attempt > 0
        previous = size
        size = sizing.solve(size, aims.composite(), aims.internal)
        if is_retry and size == previous:
            break
        _require_aims_reached(sizing, size, aims, adjust)
        designed = sizing.slope(size)
        _require_within_section(designed)
        modes = modes_of(designed, circles_only=True)
        sampled = _sampled_betas(modes)
        confirmed = aims.are_met_by(sampled)
        # A first design that is much safer than asked is worth trimming.
        if confirmed and (is_retry or not aims.are_far_exceeded_by(sampled)):
            break
        by_form = Betas(sizing.beta(size, COMPOSITE), sizing.beta(size, INTERNAL))
        aims = aims.corrected(by_form, sampled)
    if slope.search.noncircular and not circles_only:
        modes = modes_of(designed)  # adds the system's pf over any shape
    elif not circles_only and (other := look_at_other_shapes(designed, method, slices)):
        modes = replace(modes, warnings=(*other.warnings, *modes.warnings))
    return ReinforcementDesign(
        slope=designed,
        length=longest(designed),
        strength=strongest(designed),
        layers=len(lay_bars(designed)),
        target_beta=beta,
        share=share,
        confirmed=confirmed,
        modes=modes,
        warnings=(*_design_warnings(sizing, size, confirmed), *modes.warnings),
    )


def _check_arguments(slope: Slope, beta: float, share: float) -> None:
    if not (isinstance(beta, Real) and 0.5 <= float(beta) <= 6.0):
        raise InputError(f"must be a reliability index from 0.5 to 6; got {beta!r}", "beta")
    if not (isinstance(share, Real) and 1e-4 <= float(share) <= 1.0):
        raise InputError(f"must be from 0.0001 to 1 (0.1 for 10 %); got {share!r}", "share")
    if not RandomSlope(slope).joint.dimension:
        raise InputError("nothing is random; give the strengths a mean and a cov")


def _sampled_betas(modes: FailureModes) -> Betas:
    assert modes.system is not None
    return Betas(_sampled_beta(modes.system.composite), _sampled_beta(modes.system.internal))


def _sampled_beta(estimate: Estimate | None) -> float:
    """Infinite if the mode does not exist. If no sample failed, that of pf's upper bound."""
    if estimate is None:
        return float("inf")
    _, upper_bound = estimate.pf_interval or (0.0, 1.0)
    pf = estimate.pf or upper_bound
    return beta_from_pf(min(pf, _GREATEST_PF)) or 0.0


def _require_aims_reached(sizing: Sizing, size: Size, aims: Aims, adjust: str) -> None:
    """Refuse a size that is at the top of its range and still falls short."""
    composite = sizing.beta(size, COMPOSITE)
    if composite < aims.composite() and size.length == sizing.largest.length:
        raise InputError(
            f"no length gives the composite mode this beta (the longest gives {composite:.2f}); "
            "lower it, or set search.min_depth if the face slips between the layers",
            "beta",
        )
    internal = sizing.beta(size, INTERNAL)
    needed = aims.internal(composite)
    if internal < needed and size.amount == sizing.largest.amount:
        raise InputError(
            f"no {adjust} gives the internal modes the beta of {needed:.2f} that this needs (the "
            f"best is {internal:.2f}); raise it, or look at pull-out and at the strength's "
            "distribution: a normal one holds beta near 1 / cov",
            "share",
        )


def _require_within_section(slope: Slope) -> None:
    left, right = x_range(slope.geometry.profile)
    if any(not left <= x <= right for bar in lay_bars(slope) for x, _ in bar.ends):
        raise InputError(
            f"is too narrow to show what length reaches this beta: at {longest(slope):g} the "
            "layers leave the section; extend it, or lower beta",
            "geometry",
        )


def _design_warnings(sizing: Sizing, size: Size, confirmed: bool) -> Iterator[str]:
    if not confirmed:
        yield findings.design_not_confirmed()
    if size.length == sizing.smallest.length:
        yield findings.shortest_length_suffices()
