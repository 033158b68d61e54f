"""The LRFD check of a slope: factor the strengths, search again, and compare F with 1."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from slopecal.calibration.checks.basis import Basis, calibrated, from_preset, given
from slopecal.calibration.checks.limit import solve_limit
from slopecal.calibration.checks.lookup import from_sweep
from slopecal.calibration.checks.request import Request
from slopecal.calibration.checks.result import DesignCheck, DesignLimit
from slopecal.calibration.psi.design import searcher
from slopecal.calibration.psi.factoring import Factors, factored
from slopecal.calibration.psi.factors import NO_FACTOR_NEEDED
from slopecal.calibration.psi.softened import fix_residual_at_failure
from slopecal.calibration.results.reading import load_factors
from slopecal.calibration.results.store import Calibration
from slopecal.reliability.slopes.failure import SlopeReliability, probability_of_failure
from slopecal.reliability.slopes.random_slope import random_inputs
from slopecal.stability.analysis import Analysis, analyze
from slopecal.stability.model.inputs import InputError
from slopecal.stability.model.slope import Slope, require_slope

_ROUNDING = 1e-9
_FEW_FAILURES, _TAIL_SAMPLES = 50, 20_000


def check_design(
    slope: Slope,
    *,
    pf: float | None = None,
    psi: float | None = None,
    preset: str | float | None = None,
    factors: Calibration | Path | str | None = None,
    psi_cohesion: float | None = None,
    psi_reinforcement: float | None = None,
    separate: bool = False,
    load_factor: float | None = None,
    bias: float | None = None,
    cov: float | None = None,
    solve: str | None = None,
    method: str = "spencer",
    noncircular: bool = False,
    slices: int | None = None,
    via: str | None = None,
    samples: int | None = None,
    seed: int = 0,
    jobs: int = -1,
) -> DesignCheck:
    """Check a slope by LRFD. Give one of `pf`, `psi` and `preset`.

    Args:
        pf: the target. psi is calibrated on this slope, or read from `factors`: a sweep's result
            or its folder. There `cov` stands in for the COVs of the strengths.
        psi: multiplies c and tan(phi); `psi_cohesion` takes its place on c.
        preset: a case of the report's table 4.1, such as "general", or any required F.
        psi_reinforcement: multiplies rupture strength. With `pf` it is calibrated unless given.
        separate: with `pf`, give c and tan(phi) a factor each.
        load_factor: multiplies the soil's unit weights; 1 by default.
        bias: true over stated soil strength; 1 by default.
        solve: "slope" or "height", to find the most that passes as well.
        via: the estimator of the pf achieved. By default Sobol, and if that sees few failures,
            importance sampling.
        samples: for the calibration and for that pf; by default 100,000, or 500 / `pf` if more.
    """
    arguments = {name: value for name, value in locals().items() if name != "slope"}
    if factors is not None and not isinstance(factors, Calibration):
        arguments["factors"] = load_factors(factors)
    slope, request = require_slope(slope), Request(**arguments)
    if psi_reinforcement is not None and not slope.reinforcement:
        raise InputError("the slope has no reinforcement; leave it out", "psi_reinforcement")
    basis = _basis(slope, request)
    found = _check(slope, request, basis)
    return replace(found, limit=_limit(slope, request, basis)) if request.solve else found


def _basis(slope: Slope, request: Request) -> Basis:
    if request.factors is not None:
        return from_sweep(slope, request)
    if request.pf is None:
        return given(request) if request.preset is None else from_preset(request)
    if not _is_random(slope):
        raise InputError(
            "nothing in the slope is random, so psi cannot be calibrated; write a strength as "
            "{ mean = 9, cov = 0.2 }, or give psi or a preset",
            "pf",
        )
    return calibrated(slope, request)


def _is_random(slope: Slope) -> bool:
    return any(variable.spread for variable in random_inputs(slope).values())


def _search(slope: Slope, request: Request) -> Analysis:
    return analyze(slope, request.method, noncircular=request.noncircular, slices=request.slices)


def _limit(slope: Slope, request: Request, basis: Basis) -> DesignLimit:
    def judge(trial: Slope, factors: Factors) -> float:
        return _search(factors.apply(trial), request).factor_of_safety or 0.0

    quantity = request.solve or ""
    solved = solve_limit(slope, quantity, basis, lambda trial: _basis(trial, request), judge)
    check = _check(solved.slope, request, solved.basis) if solved.slope and solved.basis else None
    return DesignLimit(quantity, solved.status, solved.value, check, solved.note)


def _check(slope: Slope, request: Request, basis: Basis) -> DesignCheck:
    factors, nominal = basis.factors, _search(slope, request)
    analysis = _search(factors.apply(slope), request) if factors else None
    factor = analysis.factor_of_safety if analysis else None
    inputs = factors.inputs(slope) if factors else ()
    bars = [entry.factor for entry in inputs if entry.name.endswith(".strength")]
    achieved = _achieved(slope if basis.bias == 1.0 else factored(slope, basis.bias), request)
    acceptable = (factor or 0.0) >= 1.0 - _ROUNDING
    if basis.status == NO_FACTOR_NEEDED and achieved and achieved.pf is not None:
        acceptable = achieved.pf <= (basis.target_pf or 0.0)  # the reinforcement may still fail
    found = DesignCheck(
        acceptable=acceptable,
        factored_factor_of_safety=factor,
        psi=basis.psi,
        psi_interval=basis.psi_interval,
        psi_cohesion=factors.cohesion if factors else None,
        psi_friction=factors.friction if factors else None,
        psi_reinforcement=bars[0] if bars else None,
        load_factor=factors.load if factors else None,
        bias=basis.bias,
        status=basis.status,
        source=basis.source,
        basis=basis.text,
        target_pf=basis.target_pf,
        seed=request.seed,
        warnings=(),
        inputs=inputs,
        nominal=nominal,
        factored=analysis,
        achieved=achieved,
    )
    said = [*_cautions(found, basis), *basis.warnings, *(analysis or nominal).warnings]
    # The factored search has already said how many slices are in tension.
    said += [w for w in (achieved.warnings if achieved else ()) if not w.startswith("Tension")]
    return replace(found, warnings=tuple(dict.fromkeys(said)))


def _achieved(slope: Slope, request: Request) -> SlopeReliability | None:
    if not _is_random(slope):
        return None
    slope, held = fix_residual_at_failure(
        slope, searcher(request.method, request.slices, request.noncircular)
    )

    def by(via: str, samples: int) -> SlopeReliability:
        found = probability_of_failure(
            slope,
            via,
            request.method,
            surface=None if request.noncircular else "search",
            noncircular=request.noncircular,
            slices=request.slices,
            samples=samples,
            seed=request.seed + 1,
            jobs=request.jobs,
        )
        return replace(found, warnings=(*(f"{note}." for note in held), *found.warnings))

    found = by(request.via or "sobol", request.sample_count)
    # FORM, which importance sampling starts from, is slow and unsure among a field's cells.
    fields = any(variable.autocorrelation for variable in random_inputs(slope).values())
    if request.via or fields or (found.pf or 0.0) * found.samples >= _FEW_FAILURES:
        return found
    tail = by("importance", min(request.sample_count, _TAIL_SAMPLES))
    low, high = found.pf_interval or (0.0, math.inf)
    return tail if tail.status == "ok" and tail.pf and low <= tail.pf <= high else found


def _cautions(found: DesignCheck, basis: Basis) -> Iterator[str]:
    slope, target, required = found.nominal.slope, found.target_pf, basis.required_factor_of_safety
    if found.psi is None:
        yield f"There is no resistance factor ({found.status.replace('_', ' ')}); go by the pf."
    if found.achieved and found.pf is not None and target:
        low, high = found.achieved.pf_interval or (found.pf, found.pf)
        # A design at the limit has the target pf only to within the error of psi.
        if found.acceptable and low > 1.1 * target:
            yield f"The check passes, but the pf achieved is above the target of {target:g}."
        if not found.acceptable and high < target / 1.1:
            yield f"The check fails, though the pf achieved is below the target of {target:g}."
    if required and ((found.nominal.factor_of_safety or 0.0) >= required) != found.acceptable:
        yield f"Comparing the unfactored F with {required:g} would give the other verdict."
    if slope.reinforcement and found.psi and found.psi_reinforcement is None:
        yield "The reinforcement is not factored: its strength is taken as stated."
    if slope.model_error is not None and basis.source != "calibrated":
        yield "model_error counts in the pf achieved, but not in the factored F."
    if slope.embankment:
        yield "This checks one cross-section; `slopecal embankment` gives pf for the whole length."
