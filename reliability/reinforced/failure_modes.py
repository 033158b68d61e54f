"""Each failure mode of a reinforced slope, and the slope as their system (Kitch et al.)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from slopecal.kernels.layout import BY_BISHOP, Floats, Ints
from slopecal.reliability.estimators.estimate import DesignPoint, pf_from_beta
from slopecal.reliability.estimators.moments import respond_near_means
from slopecal.reliability.estimators.simulation import Run
from slopecal.reliability.reinforced.design_points import design_modes
from slopecal.reliability.reinforced.findings import mode_warnings
from slopecal.reliability.reinforced.system import SYSTEM_ESTIMATORS, System, sample_system
from slopecal.reliability.slopes.design_points import Mode
from slopecal.reliability.slopes.random_slope import RandomSlope, Solver
from slopecal.reliability.variables.joint import Joint
from slopecal.stability.model.bars import lay_bars
from slopecal.stability.model.inputs import InputError, choose, suggest
from slopecal.stability.model.slope import Slope
from slopecal.stability.reinforced.mode_map import ModeMap, map_modes
from slopecal.stability.reinforced.modes import ModeSearch, require_reinforced
from slopecal.stability.search.minima import Minimum
from slopecal.stability.search.mode_numbers import engaged
from slopecal.stability.slices.section import method_name
from slopecal.stability.slices.surfaces import Surface, to_user

SAMPLES = 20_000
_STEP = 0.02  # of a standard deviation, for derivatives


@dataclass(frozen=True)
class FailureMode:
    """One way for a reinforced slope to fail. None stands where there is no answer; see warnings.

    Attributes:
        mode: 0 for the composite mode, or the lowest layer cut, from 1 at the bottom.
        level: the y of that layer.
        factor_of_safety, surface, layers_cut, solved_by: of the critical circle at the means.
        beta_mean_value: (F - 1) / sd(F), from `derivatives`.
        derivatives: of F (times any model error) by each random input, on that circle.
        beta, design_point, design_surface: by FORM, on the mode's circle of lowest beta.
    """

    mode: int
    level: float | None
    factor_of_safety: float | None = None
    surface: Surface | None = None
    layers_cut: int | None = None
    solved_by: str | None = None
    beta_mean_value: float | None = None
    derivatives: Mapping[str, float] = field(default_factory=dict)
    beta: float | None = None
    design_point: DesignPoint | None = field(default=None, repr=False)
    design_surface: Surface | None = field(default=None, repr=False)
    _margin: float = field(default=math.nan, repr=False)

    @property
    def pf(self) -> float | None:
        return None if self.beta is None else pf_from_beta(self.beta)


@dataclass(frozen=True)
class FailureModes:
    """What `failure_modes` finds. `modes[k]` is mode k; `system` is None if nothing is random."""

    slope: Slope = field(repr=False)
    method: str
    modes: tuple[FailureMode, ...]
    system: System | None
    warnings: tuple[str, ...]
    length_force_map: ModeMap | None = field(repr=False)
    _joint: Joint = field(repr=False)

    @property
    def system_pf(self) -> float | None:
        """The slope's probability of failure, by sampling."""
        return self.system.either.pf if self.system else None

    @property
    def governing_internal(self) -> FailureMode | None:
        """The internal mode of lowest beta, or of lowest F if nothing is random."""
        found = [m for m in self.modes[1:] if (m.beta, m.factor_of_safety) != (None, None)]
        return min(found, key=lambda m: (m.beta is None, m.beta, m.factor_of_safety), default=None)

    @property
    def pf_sum(self) -> float | None:
        """The paper's system pf: FORM's for the composite plus the governing internal mode."""
        if any(m.beta is None and m.surface and m._margin < 0.0 for m in self.modes):
            return None  # a mode that has failed already is missing from the sum
        pfs = [m.pf for m in (self.modes[0], self.governing_internal) if m and m.pf is not None]
        return min(sum(pfs), 1.0) if pfs else None

    @property
    def design_point_correlation(self) -> float | None:
        """The correlation of those two modes' margins, each linearised at its design point."""
        a, b = (m and m.design_point for m in (self.modes[0], self.governing_internal))
        return float(a.alpha @ b.alpha) if a and b else None

    def beta_at(self, mode: int, covs: Mapping[str, float]) -> float | None:
        """A mode's mean-value beta had the named random inputs these COVs. Nothing is solved."""
        own = self.modes[mode]
        return _mean_value_beta(self._joint, own._margin, own.derivatives, covs)


def failure_modes(
    slope: Slope,
    method: str = "spencer",
    *,
    via: str = "importance",
    slices: int | None = None,
    samples: int = SAMPLES,
    seed: int = 0,
    jobs: int = -1,
    length_force_map: bool = False,
) -> FailureModes:
    """F and beta of the composite mode and of every internal mode, and the slope's pf.

    Args:
        via: how the system is sampled: "importance" around every mode's design point, "mc",
            "lhs" or "sobol". Where the slope fails at the means, it is "sobol".
        length_force_map: also search over a range of reinforcement lengths and strengths.
    """
    via, run = choose(via, SYSTEM_ESTIMATORS, "via"), Run(samples, seed, None, jobs, None)
    model, method = RandomSlope(require_reinforced(slope)), method_name(method)
    sections = model.sections(method, slices)
    search = ModeSearch(sections)
    at_means = search.lowest(model.mean.repeat(len(search.each), axis=1), search.each)
    designs: Sequence[Mode | None] = [None] * len(at_means)
    system = None
    if model.joint.dimension:
        designs = design_modes(model, search, search.each, at_means)
        system = sample_system(model, sections, at_means, designs, via, run)
    levels = [None, *(float(bar.ends[:, 1].mean()) for bar in lay_bars(slope))]
    modes = tuple(
        FailureMode(k, levels[k], **_at_means(model, circle), **_at_design_point(design))
        for k, (circle, design) in enumerate(zip(at_means, designs, strict=True))
    )
    stood_in = [m.mode for m in modes if m.solved_by not in (None, method)]
    warnings = mode_warnings(model, search, at_means, designs, system, stood_in)
    mapped = map_modes(model.slope, method, slices) if length_force_map else None
    return FailureModes(slope, method, modes, system, warnings, mapped, model.joint)


def _at_means(model: RandomSlope, circle: Minimum | None) -> dict[str, Any]:
    if circle is None:
        return {}
    section, solver = circle.section, model.on_surface(circle.section, circle.shape)
    margin, derivatives = _linearise(model, solver)
    return {
        "factor_of_safety": circle.factor,
        "surface": to_user(circle.shape, section.side),
        "layers_cut": int(engaged(section, circle.shape[None])[0].sum()),
        "solved_by": "bishop" if solver(model.mean)[1][0] == BY_BISHOP else section.method_name,
        "beta_mean_value": _mean_value_beta(model.joint, margin, derivatives, {}),
        "derivatives": derivatives,
        "_margin": margin,
    }


def _at_design_point(design: Mode | None) -> dict[str, Any]:
    if design is None or not design.point.converged:
        return {}
    surface = to_user(design.circle.shape, design.circle.section.side)
    return {"beta": design.point.beta, "design_point": design.point, "design_surface": surface}


def _linearise(model: RandomSlope, solver: Solver) -> tuple[float, dict[str, float]]:
    """F - 1 and the derivatives of F at the means. A field has no single derivative."""
    joint = model.joint
    if joint.grids or not joint.dimension:
        return math.nan, {}
    count = len(joint.random_names)
    steps = _STEP * np.hstack([np.zeros((count, 1)), np.eye(count), -np.eye(count)])

    def labelled(values: Floats) -> tuple[Floats, Ints, Ints]:
        factor, status, _ = solver(values)
        return factor, status, (status == BY_BISHOP).astype(np.int64)

    response = respond_near_means(model.limit_state(labelled), steps)
    factor, by_bishop = response.values, np.asarray(response.labels)
    # F jumps where Bishop's method takes over, so no difference is taken across that place.
    usable = ((by_bishop == by_bishop[0]) & np.isfinite(factor))[1:].reshape(2, count)
    if not (np.isfinite(factor[0]) and usable.any(axis=0).all()):
        return math.nan, {}
    above, below = np.where(usable, factor[1:].reshape(2, count), factor[0])
    sd = np.array([joint.variables[name].moments()[1] for name in joint.random_names])
    slopes = (above - below) / (usable.sum(axis=0) * _STEP * sd)
    return float(factor[0] - 1.0), dict(zip(joint.random_names, slopes.tolist(), strict=True))


def _mean_value_beta(
    joint: Joint, margin: float, derivatives: Mapping[str, float], covs: Mapping[str, float]
) -> float | None:
    """beta = (F - 1) / sqrt(sum of rho_ij F_i sd_i F_j sd_j), F_i being a derivative.

    The paper's equation 2, with its misprints mended, and with correlation.
    """
    for name in covs:
        if name not in joint.random_names:
            raise InputError(f"{name!r} is not random; {suggest(name, joint.random_names)}", "covs")
    if not derivatives:
        return None
    change = np.empty(len(derivatives))
    for i, (name, derivative) in enumerate(derivatives.items()):
        mean, sd = joint.variables[name].moments()
        change[i] = derivative * (covs[name] * abs(mean) if name in covs else sd)
    variance = float(change @ joint.correlation @ change)
    return margin / math.sqrt(variance) if variance > 1e-16 else None
