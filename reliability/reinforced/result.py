"""The result of `failure_modes`."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from slopecal.reliability.estimators.estimate import DesignPoint, pf_from_beta
from slopecal.reliability.reinforced.mean_value import mean_value_beta
from slopecal.reliability.reinforced.system import System
from slopecal.reliability.slopes.result import SlopeReliability
from slopecal.reliability.variables.joint import Joint
from slopecal.stability.model.slope import Slope
from slopecal.stability.reinforced.mode_map import ModeMap
from slopecal.stability.results import SummaryRow, WarnedResult, shown
from slopecal.stability.search.mode_numbers import COMPOSITE
from slopecal.stability.slices.surfaces import Surface


@dataclass(frozen=True)
class FailureMode:
    """One way for a reinforced slope to fail. Where a value is None, the warnings say why.

    Attributes
    ----------
    mode : int
        0 for the composite mode. Otherwise the lowest layer that is cut, from 1 at the bottom.
    level : float or None
        The y of that layer, in m or ft.
    factor_of_safety : float or None
        The mode's lowest F at the means.
    surface : Circle or None
        The circle of that F.
    layers_cut : int or None
        How many layers that circle cuts.
    solved_by : str or None
        The method that gave that F: "bishop" where the one asked for has no solution.
    beta_mean_value : float or None
        (F - 1) / sd(F) on that circle, from `derivatives`.
    derivatives : mapping of str to float
        The derivative of F, times any model error, by each random input, on that circle.
    beta : float or None
        FORM's reliability index, on the mode's circle of lowest beta.
    design_point : DesignPoint or None
        FORM's design point.
    design_surface : Circle or None
        The circle of lowest beta.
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
    _margin: float = field(default=math.nan, repr=False)  # F - 1, with any model error

    @property
    def pf(self) -> float | None:
        """FORM's probability of failure, Phi(-beta)."""
        return None if self.beta is None else pf_from_beta(self.beta)


@dataclass(frozen=True, repr=False)
class FailureModes(WarnedResult):
    """The failure modes of a reinforced slope, and its probability of failure in any of them.

    Attributes
    ----------
    slope : Slope
        The slope that was analysed.
    method : str
        The method of slices.
    modes : tuple of FailureMode
        ``modes[0]`` is the composite mode, and ``modes[k]`` the internal mode whose lowest cut
        layer is the k-th from the bottom. Each has its `factor_of_safety`, `beta` and `pf`.
    system : System or None
        The probabilities, by sampling, of a `composite` failure, of an `internal` one, and of
        `either`. None if nothing is random.
    warnings : tuple of str
        What to know before relying on the result.
    length_force_map : ModeMap or None
        The lowest composite and internal F over a range of lengths and strengths, if asked for.
    noncircular : SlopeReliability or None
        The whole slope's result over surfaces of any shape, if `Search.noncircular` is set.
    """

    slope: Slope
    method: str
    modes: tuple[FailureMode, ...]
    system: System | None
    warnings: tuple[str, ...]
    length_force_map: ModeMap | None
    _joint: Joint
    noncircular: SlopeReliability | None = None

    @property
    def noncircular_pf(self) -> float | None:
        """The slope's pf over surfaces of any shape, if `Search.noncircular` is set."""
        return self.noncircular.pf if self.noncircular else None

    @property
    def system_pf(self) -> float | None:
        """The slope's probability of failure, by sampling."""
        return self.system.either.pf if self.system else None

    @property
    def governing_internal(self) -> FailureMode | None:
        """The internal mode of lowest beta, or of lowest F if none has a beta."""
        solved = [
            mode
            for mode in self.modes[1:]
            if mode.beta is not None or mode.factor_of_safety is not None
        ]
        return min(
            solved,
            key=lambda mode: (mode.beta is None, mode.beta, mode.factor_of_safety),
            default=None,
        )

    @property
    def pf_sum(self) -> float | None:
        """FORM's pf of the composite mode plus that of the governing internal one.

        This is the system pf of Kitch, Gilbert & Wright. It is None if a mode that fails at the
        means has no beta, since the sum would leave that mode out.
        """
        if any(mode.beta is None and mode.surface and mode._margin < 0.0 for mode in self.modes):
            return None
        governing = (self.modes[COMPOSITE], self.governing_internal)
        pfs = [mode.pf for mode in governing if mode and mode.pf is not None]
        return min(sum(pfs), 1.0) if pfs else None

    @property
    def design_point_correlation(self) -> float | None:
        """The correlation of those two modes' margins, each linearised at its design point."""
        composite = self.modes[COMPOSITE]
        internal = self.governing_internal
        if not (composite.design_point and internal and internal.design_point):
            return None
        return float(composite.design_point.alpha @ internal.design_point.alpha)

    def beta_at(self, mode: int, covs: Mapping[str, float]) -> float | None:
        """The mean-value beta that a mode would have with other COVs. Nothing is solved again.

        Parameters
        ----------
        mode : int
            The mode's number.
        covs : mapping of str to float
            COVs by the name of a random input, as in ``{"fill.tan_phi": 0.15}``. The rest keep
            their own.

        Returns
        -------
        float or None
            None if the mode has no derivatives, or F would not vary.
        """
        chosen = self.modes[mode]
        return mean_value_beta(self._joint, chosen._margin, chosen.derivatives, covs)

    def _summary(self) -> Iterable[SummaryRow]:
        yield "Method", self.method
        yield "Composite mode", _factor_and_beta(self.modes[COMPOSITE])
        internal = self.governing_internal
        if internal:
            yield f"Governing internal mode ({internal.mode})", _factor_and_beta(internal)
        yield "pf of the slope", shown(self.system_pf, ".3g")
        if self.noncircular:
            yield "pf on surfaces of any shape", shown(self.noncircular_pf, ".3g")


def _factor_and_beta(mode: FailureMode) -> str:
    return f"F {shown(mode.factor_of_safety)}, beta {shown(mode.beta)}"
