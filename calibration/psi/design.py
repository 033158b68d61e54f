"""The resistance factor that each sample of a slope asks for.

Scale the mean strengths, at constant COV, until the factored slope has F = 1: those are the
factored strengths of any design that just passes. The design made with a factor psi has means
1 / psi times as great. Sample j fails in it exactly when psi exceeds that sample's own psi_j, so
the factor for a target pf is the pf-quantile of psi_j, and one set of samples serves every target.
This is the procedure of Loehr, Finley & Huaco (section 5.4), without its trial and error.
"""

from collections.abc import Callable, Sequence

import numpy as np

from slopecal.calibration.psi.factoring import factored, is_angle, scale_inputs
from slopecal.calibration.psi.scaling import scale_at_limit, scale_to_failure
from slopecal.calibration.psi.softened import fix_residual_at_failure
from slopecal.kernels.layout import Floats, Ints
from slopecal.reliability.estimators.limit_state import Response
from slopecal.reliability.slopes.random_slope import RandomSlope, Solver
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.analysis import analyze
from slopecal.stability.model.parameters import named_inputs
from slopecal.stability.model.slope import Slope
from slopecal.stability.search.locating import locate

_USUAL_MARGIN = 1.3  # a calibrated design's strengths over those at F = 1, roughly


def _scales_with_strength(slope: Slope) -> bool:
    """F(k c, k tan phi) = k F, unless a tie's force is a resistance too, or rests on the soil's."""
    return not any(
        bar.mode == "passive" or bar.interaction is not None for bar in slope.reinforcement
    )


class Design:
    """A random slope, and the scale on its strengths at which its factored F is 1.

    `scale` is infinite if no strength lets it stand, and 0 if it stands without any. `search`
    gives F of any slope, as a check would find it. `solver` stands in for it wherever it is as
    good: at the strengths' own ratios, or with `any_ratio` at all of them.
    """

    def __init__(
        self,
        model: RandomSlope,
        solver: Solver,
        search: Callable[[Slope], float],
        load_factor: float = 1.0,
        *,
        any_ratio: bool = False,
        warnings: Sequence[str] = (),
    ) -> None:
        self.model, self.solver, self.warnings = model, solver, (*warnings, *model.joint.warnings)
        self._means, self._linear = model.parameters.means, _scales_with_strength(model.slope)
        self.proportional = self._linear and not any(map(is_angle, model.joint.random_names))
        self._search, self._load_factor, self._any_ratio = search, load_factor, any_ratio
        self.scale = 1.0
        self.scale = self.closing(1.0, 1.0)

    def closing(self, cohesion: float, friction: float, bars: float = 1.0) -> float:
        """What these multiples of the soil's strengths at `scale` need, together, for F = 1."""
        return scale_at_limit(lambda k: self._factored_factor(k * cohesion, k * friction, bars))

    def _factored_factor(self, cohesion: float, friction: float, bars: float) -> float:
        c, t = self.scale * cohesion, self.scale * friction
        slope = factored(self.model.slope, c, t, reinforcement=bars, load=self._load_factor)
        own_ratios = self._linear and c == t and bars == 1.0
        # Fixed weights are part of the solver's slices, so it cannot take a load factor.
        if self._load_factor != 1.0 or not (own_ratios or self._any_ratio):
            return self._search(slope)
        means = {name: np.array([float(value)]) for name, value in named_inputs(slope).items()}
        return float(self.solver(self.model.values(means)[0])[0][0])

    def respond(self, inputs: Inputs, psi: Floats | float) -> Response:
        """F of some samples in the design made with factor `psi`."""
        return self.model.respond(self.solver, scale_inputs(inputs, self._means, self.scale / psi))

    def sample_factors(
        self, inputs: Inputs, below: float, wanted: int | None = None
    ) -> tuple[Floats, Response]:
        """psi_j of each sample, and its response at psi = 1.

        A psi_j that is not under `below`, or not among the `wanted` lowest, may be given as
        infinite. One that is unsolved is NaN.
        """
        first = self.respond(inputs, 1.0)
        if self.proportional:
            return first.values, first
        psi, near = np.full(len(first.values), np.inf), np.arange(len(first.values))
        if below == np.inf and wanted and 2 * wanted < len(psi):
            weakest = np.argpartition(first.values, wanted)[:wanted]
            below = float(np.nan_to_num(self._roots(inputs, weakest, first), posinf=np.inf).max())
        if below < np.inf:
            near = np.flatnonzero(~(self.respond(inputs, max(below, 1e-9)).values > 1.0 + 1e-6))
        psi[near] = self._roots(inputs, near, first)
        return psi, first

    def _roots(self, inputs: Inputs, some: Ints, first: Response) -> Floats:
        def factor_at(scale: Floats, which: Ints) -> Floats:
            chosen = {name: value[..., some[which]] for name, value in inputs.items()}
            return self.respond(chosen, 1.0 / scale).values

        with np.errstate(divide="ignore"):
            return 1.0 / scale_to_failure(factor_at, first.values[some])


def searcher(
    method: str, slices: int | None, noncircular: bool = False
) -> Callable[[Slope], float]:
    def search(slope: Slope) -> float:
        found = analyze(slope, method, noncircular=noncircular, slices=slices).factor_of_safety
        return np.nan if found is None else found

    return search


def design_for(
    slope: Slope, method: str, slices: int | None, surface: str, load_factor: float = 1.0
) -> Design:
    """The design of any slope. `surface` is "search", "critical" or "noncircular"."""
    search, linear = searcher(method, slices, surface == "noncircular"), True
    slope, notes = fix_residual_at_failure(slope, search)
    if not _scales_with_strength(slope):
        # The critical circles now depend on the level of strength, so learn them near failure.
        scale = scale_at_limit(lambda k: search(factored(slope, k)))
        if 0.0 < scale < np.inf:
            slope = factored(slope, scale * (_USUAL_MARGIN if surface == "search" else 1.0))
            linear = False
    model = RandomSlope(slope)
    sections = model.sections(method, slices)
    if surface == "search" and model.joint.dimension:
        whole = SlopeSearch(model, sections, lower_tail=linear)
        notes += [warning.rstrip(".") for warning in (*whole.warnings(), *model.warnings)]
        return Design(model, whole, search, load_factor, warnings=notes)
    located = locate(sections, model.mean, noncircular=surface == "noncircular")
    solver = model.on_surface(located.section, located.shape)
    return Design(model, solver, search, load_factor, warnings=notes)
