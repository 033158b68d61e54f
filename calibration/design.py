"""The resistance factor that each sample of a slope asks for.

Scale the mean strengths, at constant COV, until the factored slope has F = 1: those are the
factored strengths of any design that just passes. The design made with a factor psi has means
1 / psi times as great. Sample j fails in it exactly when psi exceeds that sample's own psi_j, so
the factor for a target pf is the pf-quantile of psi_j, and one set of samples serves every target.
This is the procedure of Loehr, Finley & Huaco (section 5.4), without its trial and error.
"""

from collections.abc import Callable

import numpy as np

from slopecal.calibration.factoring import factored, is_angle, scale_inputs
from slopecal.kernels.layout import Floats, Ints
from slopecal.reliability.joint import Inputs
from slopecal.reliability.limit_state import Response
from slopecal.reliability.random_slope import RandomSlope, Solver
from slopecal.stability.analysis import analyze
from slopecal.stability.parameters import named_inputs

_FARTHEST = 12.0  # ln of a scale beyond which strength is taken not to matter
_MOST_STEPS = 60


def scale_to_failure(factor_at: Callable[[Floats, Ints], Floats], first: Floats) -> Floats:
    """For each case, the scale on strength that gives F = 1: inf if none does, 0 if none is needed.

    `factor_at(scales, which)` gives F for some of the cases, and `first` is F at a scale of 1.
    ln F is nearly linear in ln scale, so a secant step, kept within a bracket, converges at once.
    """
    scale, which = np.full(len(first), np.nan), np.flatnonzero(~np.isnan(first))
    x, slope, factor = np.zeros(len(which)), np.ones(len(which)), first[which]
    low, high = np.full_like(x, -2.0 * _FARTHEST), np.full_like(x, 2.0 * _FARTHEST)
    y = np.log(factor.clip(1e-12, 1e12))
    for _ in range(_MOST_STEPS):
        low, high = np.where(y < 0.0, x, low), np.where(y < 0.0, high, x)
        new = x - (y / slope).clip(-4.0, 4.0)
        new = np.where((new >= low) & (new <= high), new, 0.5 * (low + high))
        far = np.abs(new) > _FARTHEST
        done = (np.abs(new - x) < 1e-7) | far
        scale[which[done]] = np.where(far, np.where(new > 0.0, np.inf, 0.0), np.exp(new))[done]
        go = ~done & ~np.isnan(y)
        which, low, high, step, before, x = (
            which[go],
            low[go],
            high[go],
            (new - x)[go],
            y[go],
            new[go],
        )
        if not len(which):
            break
        y = np.log(factor_at(np.exp(x), which).clip(1e-12, 1e12))
        slope = ((y - before) / step).clip(1e-3, None)
    return scale


class Design:
    """A random slope, and the scale on its strengths at which its factored F is 1.

    `scale` is infinite if no strength lets it stand, and 0 if it stands without any.
    """

    def __init__(
        self,
        model: RandomSlope,
        solver: Solver,
        method: str,
        slices: int | None,
        load_factor: float = 1.0,
    ) -> None:
        self.model, self.solver = model, solver
        self._means = model.parameters.means
        slope = model.slope
        # F(k c, k tan phi) = k F, unless an angle has the COV or a tie's force is a resistance too.
        self.proportional = not any(map(is_angle, model.joint.random_names)) and not any(
            bar.mode == "passive" or bar.interaction is not None for bar in slope.reinforcement
        )

        self._method, self._slices, self._load_factor, self.scale = method, slices, load_factor, 1.0

        def at(scale: Floats, _: Ints | None = None) -> Floats:
            return self.factored_factor(scale[0], scale[0])

        self.scale = float(scale_to_failure(at, at(np.ones(1)))[0])

    def factored_factor(self, cohesion: float, friction: float, bars: float = 1.0) -> Floats:
        """F at the means with factored loads, and strengths these multiples of those at `scale`."""
        c, t = self.scale * cohesion, self.scale * friction
        slope = factored(self.model.slope, c, t, reinforcement=bars, load=self._load_factor)
        if self._load_factor != 1.0:  # fixed weights are part of the solver's slices
            found = analyze(slope, self._method, slices=self._slices)
            return np.array([found.factor_of_safety], float)
        means = {name: np.array([float(value)]) for name, value in named_inputs(slope).items()}
        return self.solver(self.model.values(means)[0])[0]

    def respond(self, inputs: Inputs, psi: Floats | float) -> Response:
        """F of some samples in the design made with factor `psi`."""
        return self.model.respond(self.solver, scale_inputs(inputs, self._means, self.scale / psi))

    def sample_factors(self, inputs: Inputs, below: float) -> tuple[Floats, Response]:
        """psi_j of each sample, and its response at psi = 1.

        A psi_j that is not under `below` may be given as infinite. One that is unsolved is NaN.
        """
        first = self.respond(inputs, 1.0)
        if self.proportional:
            return first.values, first
        psi, near = np.full(len(first.values), np.inf), np.arange(len(first.values))
        if below < np.inf:
            near = np.flatnonzero(~(self.respond(inputs, max(below, 1e-9)).values > 1.0 + 1e-6))

        def factor_at(scale: Floats, which: Ints) -> Floats:
            some = {name: value[..., near[which]] for name, value in inputs.items()}
            return self.respond(some, 1.0 / scale).values

        with np.errstate(divide="ignore"):
            psi[near] = 1.0 / scale_to_failure(factor_at, first.values[near])
        return psi, first
