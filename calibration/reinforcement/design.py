"""The design process of Kitch, Gilbert & Wright, confirmed by sampling.

Length is the costly part of a reinforced slope, so it is set by the composite mode. The cheap part,
strength or spacing, then makes the internal modes too unlikely to matter.
"""

from dataclasses import dataclass, field
from numbers import Real

from slopecal.calibration.reinforcement.sizing import COMPOSITE, INTERNAL, Size, Sizing
from slopecal.reliability.estimators.estimate import Estimate, beta_from_pf, pf_from_beta
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.reinforced.failure_modes import SAMPLES, FailureModes, failure_modes
from slopecal.reliability.slopes.random_slope import RandomSlope
from slopecal.stability.model.bars import lay_bars, longest, strongest
from slopecal.stability.model.inputs import InputError, choose
from slopecal.stability.model.slope import Slope
from slopecal.stability.reinforced.modes import require_reinforced

_CONFIRMATIONS = 4
_SPARE = 0.01  # in beta: about the noise of the sampling
_WASTE = 0.1  # a sampled beta this far above its aim is more than was asked for


@dataclass(frozen=True)
class ReinforcementDesign:
    """The result of `design_reinforcement`.

    Attributes:
        slope: the slope with its reinforcement as designed.
        length, strength, layers: the longest layer, the greatest mean strength, and their number.
        confirmed: whether the sampled pfs, in `modes.system`, meet `target_beta` and `share`.
        modes: the failure modes of the design.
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


def design_reinforcement(
    slope: Slope,
    beta: float,
    method: str = "spencer",
    *,
    share: float = 0.1,
    adjust: str = "strength",
    slices: int | None = None,
    samples: int = SAMPLES,
    seed: int = 0,
    jobs: int = -1,
) -> ReinforcementDesign:
    """The length that gives the composite mode `beta`, and what keeps internal modes unlikely.

    The slope's own reinforcement gives the layout and the COVs; all its layers change in
    proportion. FORM steers, and its aims are corrected by what importance sampling finds.

    Args:
        share: the greatest pf of the internal modes together, over the composite mode's.
        adjust: "strength" changes the mean strength; "spacing" changes the number of layers
            between a stack's lowest and highest.
    """
    _check(require_reinforced(slope), beta, share)
    run = Run(samples, seed, None, jobs, None)
    sizing = Sizing(slope, choose(adjust, ("strength", "spacing"), "adjust"), method, slices)
    size, bias = sizing.first, [0.0, 0.0]  # of FORM's beta over the sampled one

    def allowed(composite_beta: float) -> float:
        """The internal modes' least beta."""
        return beta_from_pf(share * pf_from_beta(min(composite_beta, beta + _WASTE))) or 0.0

    def internal_aim(by_form: float) -> float:
        return allowed(by_form - bias[COMPOSITE]) + bias[INTERNAL] + _SPARE

    for attempt in range(_CONFIRMATIONS):
        aim = beta + bias[COMPOSITE] + _SPARE
        before, size = size, sizing.solve(size, aim, internal_aim)
        if attempt and size == before:
            break
        _require_reached(sizing, size, aim, internal_aim(sizing.beta(size, COMPOSITE)), adjust)
        design = sizing.slope(size)
        found = failure_modes(
            design, method, slices=slices, samples=run.samples, seed=run.seed, jobs=run.jobs
        )
        assert found.system is not None
        sampled = [_sampled_beta(part) for part in (found.system.composite, found.system.internal)]
        surplus = sampled[COMPOSITE] - beta, sampled[INTERNAL] - allowed(sampled[COMPOSITE])
        confirmed = min(surplus) >= 0.0
        if confirmed and (attempt or max(surplus) < _WASTE):
            break
        for kind in (COMPOSITE, INTERNAL):
            bias[kind] = min(max(sizing.beta(size, kind) - sampled[kind], -0.5), 1.0)
    warnings = (*_about_design(sizing, size, confirmed), *found.warnings)
    sizes = longest(design), strongest(design), len(lay_bars(design))
    return ReinforcementDesign(design, *sizes, beta, share, confirmed, found, warnings)


def _check(slope: Slope, beta: float, share: float) -> None:
    if not (isinstance(beta, Real) and 0.5 <= float(beta) <= 6.0):
        raise InputError(f"must be a reliability index from 0.5 to 6; got {beta!r}", "beta")
    if not (isinstance(share, Real) and 1e-4 <= float(share) <= 1.0):
        raise InputError(f"must be from 0.0001 to 1 (0.1 for 10 %); got {share!r}", "share")
    if not RandomSlope(slope).joint.dimension:
        raise InputError("nothing is random; give the strengths a mean and a cov")


def _sampled_beta(part: Estimate | None) -> float:
    """With no failure seen, only the interval's high end is known."""
    if part is None:
        return float("inf")
    pf = part.pf or (part.pf_interval or (0.0, 1.0))[1]
    return beta_from_pf(min(pf, 0.999)) or 0.0


def _require_reached(
    sizing: Sizing, size: Size, composite: float, internal: float, adjust: str
) -> None:
    slope = sizing.slope(size)
    if (best := sizing.beta(size, COMPOSITE)) < composite and size.length == sizing.lengths[1]:
        raise InputError(
            f"no length gives the composite mode this beta (the longest gives {best:.2f}); lower "
            "it, or set search.min_depth if the face slips between the layers",
            "beta",
        )
    if (best := sizing.beta(size, INTERNAL)) < internal and size.amount == sizing.amounts[1]:
        raise InputError(
            f"no {adjust} gives the internal modes the beta of {internal:.2f} that this needs (the "
            f"best is {best:.2f}); raise it, or look at pull-out and at the strength's "
            "distribution: a normal one holds beta near 1 / cov",
            "share",
        )
    left, right = slope.geometry.profile[0][0], slope.geometry.profile[-1][0]
    if any(not left <= x <= right for bar in lay_bars(slope) for x in bar.ends[:, 0]):
        raise InputError(
            f"is too narrow to show what length reaches this beta: at {longest(slope):g} the "
            "layers leave the section; extend it, or lower beta",
            "geometry",
        )


def _about_design(sizing: Sizing, size: Size, confirmed: bool) -> list[str]:
    found = []
    if not confirmed:
        found.append("Sampling does not confirm this design; do not use it. Try more samples.")
    if size.length == sizing.lengths[0]:
        found.append("The shortest length tried is enough: the slope may need no reinforcement.")
    return found
