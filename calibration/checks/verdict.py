"""Apply a set of factors to a slope, and give the verdict with its warnings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from slopecal.calibration.checks import findings
from slopecal.calibration.checks.achieved import achieved_reliability, is_random
from slopecal.calibration.checks.basis import CALIBRATED, Basis
from slopecal.calibration.checks.codes.characteristic import characteristic
from slopecal.calibration.checks.codes.factors import CodeFactors
from slopecal.calibration.checks.request import Request
from slopecal.calibration.checks.result import DesignCheck
from slopecal.calibration.psi.factoring import Factors, is_bar_strength, support_strengths
from slopecal.calibration.psi.factors import NO_FACTOR_NEEDED
from slopecal.calibration.psi.findings import COUNT
from slopecal.reliability.slopes.failure import SlopeReliability
from slopecal.stability.analysis import Analysis, analyze
from slopecal.stability.findings import Finding, not_yet_said, topic_of, without_repeats
from slopecal.stability.model.slope import Slope
from slopecal.stability.search.findings import tension
from slopecal.stability.search.shapes import ANY_SHAPE, CIRCLES_ONLY

#: A factored F that falls short of 1 only by rounding still passes.
_ROUNDING = 1e-9
#: A design at the limit has the target pf only to within the error of psi. A pf within this ratio
#: of the target does not contradict either verdict.
_PF_TOLERANCE = 1.1


def search(slope: Slope, request: Request) -> Analysis:
    """The critical or given surface, by the method and over the shapes that the check asks for."""
    return analyze(slope, request.method, slices=request.slices, **request.surfaces)


def give_verdict(slope: Slope, request: Request, basis: Basis) -> DesignCheck:
    """Check the slope under the factors of `basis`."""
    factors = basis.factors
    nominal = search(slope, request)
    factored = search(factors.apply(slope), request) if factors else None
    factored_f = factored.factor_of_safety if factored else None
    inputs = factors.inputs(slope) if factors else ()
    reinforcement_factors = (entry.factor for entry in inputs if is_bar_strength(entry.name))
    achieved = achieved_reliability(slope, request, basis.bias)
    is_any_shape = request.noncircular or request.polyline is not None
    check = DesignCheck(
        acceptable=_is_acceptable(factored_f, basis, achieved),
        factored_factor_of_safety=factored_f,
        psi=basis.psi,
        psi_interval=basis.psi_interval,
        psi_cohesion=factors.cohesion if factors else None,
        psi_friction=factors.friction if factors else None,
        psi_reinforcement=next(reinforcement_factors, None),
        load_factor=factors.load if factors else None,
        bias=basis.bias,
        status=basis.status,
        source=basis.source,
        basis=basis.description,
        target_pf=basis.target_pf,
        seed=request.seed,
        warnings=(),
        inputs=inputs,
        nominal=nominal,
        factored=factored,
        achieved=achieved,
        code_factors=basis.code_factors and dict(basis.code_factors),
        characteristic_factor_of_safety=_characteristic_factor(nominal, request, factors),
        shapes=ANY_SHAPE if is_any_shape else CIRCLES_ONLY,
    )
    return replace(check, warnings=without_repeats(_warnings(check, basis)))


def _characteristic_factor(
    nominal: Analysis, request: Request, factors: Factors | None
) -> float | None:
    """F at the values that the Eurocode's factors act on. None under any other factors."""
    if not isinstance(factors, CodeFactors) or factors.fractile is None:
        return None
    if not is_random(nominal.slope):
        return nominal.factor_of_safety
    return search(characteristic(nominal.slope, factors.fractile), request).factor_of_safety


def _is_acceptable(
    factored_f: float | None, basis: Basis, achieved: SlopeReliability | None
) -> bool:
    if basis.status == NO_FACTOR_NEEDED and achieved and achieved.pf is not None:
        # The slope needs no soil strength, but its reinforcement may still fail.
        return achieved.pf <= (basis.target_pf or 0.0)
    return (factored_f or 0.0) >= 1.0 - _ROUNDING


def _warnings(check: DesignCheck, basis: Basis) -> Iterator[str]:
    if check.psi is None:
        yield findings.no_resistance_factor(check.status)
    yield from _contradictions(check, basis)
    yield from _omissions(check)
    # The search for the verdict reports any slices in tension.
    sampled = check.achieved.warnings if check.achieved else ()
    of_pf = [warning for warning in sampled if not tension.matches(warning)]
    of_basis, of_pf = _with_counts_joined(basis.warnings, of_pf)
    yield from of_basis
    yield from (check.factored or check.nominal).warnings
    yield from of_pf


def _with_counts_joined(
    of_basis: Sequence[str], of_pf: Sequence[str]
) -> tuple[list[str], list[str]]:
    """Where the calibration and the pf achieved count samples of one kind, say so only once."""
    counts = {
        topic_of(warning): warning.values[COUNT]
        for warning in of_basis
        if isinstance(warning, Finding) and COUNT in warning.values
    }
    joined = [
        findings.also_in_the_calibration(warning, counts[topic_of(warning)])
        if topic_of(warning) in counts
        else warning
        for warning in of_pf
    ]
    said = [warning for warning in of_pf if topic_of(warning) in counts]
    return not_yet_said(of_basis, said), joined


def _contradictions(check: DesignCheck, basis: Basis) -> Iterator[str]:
    """Where the pf achieved, or allowable-stress design, would give the other verdict."""
    target = check.target_pf
    if check.achieved and check.pf is not None and target:
        low, high = check.achieved.pf_interval or (check.pf, check.pf)
        if check.acceptable and low > _PF_TOLERANCE * target:
            yield findings.passes_above_target_pf(target)
        if not check.acceptable and high < target / _PF_TOLERANCE:
            yield findings.fails_below_target_pf(target)
    required = basis.required_factor_of_safety
    if required:
        passes_unfactored = (check.nominal.factor_of_safety or 0.0) >= required
        if passes_unfactored != check.acceptable:
            yield findings.allowable_stress_disagrees(required)


def _omissions(check: DesignCheck) -> Iterator[str]:
    """What the slope has that the factored F leaves out."""
    slope = check.nominal.slope
    if not check.nominal.minima:
        yield findings.checks_one_surface()
    if support_strengths(slope) and check.psi and check.psi_reinforcement is None:
        yield findings.reinforcement_not_factored()
    if slope.model_error is not None and check.source != CALIBRATED:
        yield findings.model_error_not_factored()
    if slope.embankment:
        yield findings.checks_one_section()
