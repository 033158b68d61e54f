"""The factor psi_j above which each sample of a design fails: see `design.py`.

Only the lowest psi_j can be a quantile. So a bound on them spares the other samples the iteration
for psi_j, and the whole search.
"""

import numpy as np

from slopecal.calibration.psi.design import Design
from slopecal.calibration.psi.scaling import scale_to_failure
from slopecal.kernels.layout import Floats, Ints
from slopecal.reliability.estimators.limit_state import Response
from slopecal.reliability.slopes.sampled_search import SampledSearch, Shortfall
from slopecal.reliability.slopes.search import SlopeSearch
from slopecal.reliability.variables.joint import Inputs

#: A psi at or below this stands for zero: the sample fails however strong the means are.
NEGLIGIBLE_PSI = 1e-9
#: An F above this is safe by more than the error with which psi_j is found.
_CLEARLY_SAFE = 1.0 + 1e-6


class PsiOfSamples:
    """Finds psi_j, for a run of about so many `samples` of a design."""

    def __init__(self, design: Design, samples: int) -> None:
        self.design = design
        self._search: SampledSearch | None = None
        self._shortfall = Shortfall()
        if isinstance(design.solver, SlopeSearch):
            self._search = SampledSearch(design.solver, samples)
            self._search.shortlist_surfaces()

    def __call__(self, inputs: Inputs, below: float = np.inf) -> tuple[Floats, Response]:
        """Each sample's psi_j, which is NaN if it cannot be solved, and the samples' response.

        To save time, a psi_j that is not below `below` may be given too high, or as infinite.
        """
        if self.design.is_psi_a_factor_of_safety:
            response = self._respond(inputs, 1.0, below)
            return response.values, response
        if below == np.inf:
            response = self._respond(inputs, 1.0)
            return self._solve_for_psi(inputs, np.arange(len(response.values))), response

        response = self._respond(inputs, 1.0, level=0.0)  # for its notes
        at_bound = self._respond(inputs, max(below, NEGLIGIBLE_PSI), _CLEARLY_SAFE).values
        not_safe = np.flatnonzero(~(at_bound >= _CLEARLY_SAFE))
        psi = np.full(len(at_bound), np.inf)
        psi[not_safe] = self._solve_for_psi(inputs, not_safe)
        return psi, response

    def bound(self, inputs: Inputs, lowest: int) -> float:
        """A psi that this many of the samples are below; infinite if a bound would save nothing."""
        has_shortlist = self._search and self._search.has_shortlist
        count = next(iter(inputs.values())).shape[-1]
        if 2 * lowest >= count or (self.design.is_psi_a_factor_of_safety and not has_shortlist):
            return np.inf
        # Any `lowest` samples give an upper bound, and the weakest give a close one.
        rough = self._respond(inputs, 1.0, level=0.0).values
        weakest = np.argpartition(rough, lowest)[:lowest]
        their_psi = self._solve_for_psi(inputs, weakest)
        return float(np.nan_to_num(their_psi, posinf=np.inf).max()) * _CLEARLY_SAFE

    def give_up_shortlist_if_in_doubt(self, failures: float) -> bool:
        """Search in full from now on, and say so, if the audit shows notable misses among these."""
        if not (self._search and self._shortfall.is_notable(failures)):
            return False
        self._search.search_in_full()
        self._shortfall = Shortfall()
        return True

    def warnings(self) -> list[str]:
        """Where the search's accuracy falls short."""
        return self._search.warnings() if self._search else []

    def _respond(self, inputs: Inputs, psi: Floats | float, level: float = np.inf) -> Response:
        """F in the design made with `psi`. Where it is above `level`, it may be too high."""
        if not self._search:
            return self.design.respond(inputs, psi)
        model = self.design.model
        scaled = self.design.inputs_with(inputs, psi)
        if level == np.inf:
            return model.respond(self._search, scaled)
        response = self._search.respond(scaled, *model.values(scaled), level)
        self._shortfall = self._shortfall.plus(response.shortfall)
        return response

    def _solve_for_psi(self, inputs: Inputs, samples: Ints) -> Floats:
        """psi_j of the samples with these indices, by iteration from their F at psi = 1."""
        if not len(samples):
            return np.empty(0)

        def factor_at(scales: Floats | float, active: Ints) -> Floats:
            chosen = {name: values[..., samples[active]] for name, values in inputs.items()}
            return self._respond(chosen, 1.0 / scales).values

        at_one = factor_at(1.0, np.arange(len(samples)))
        if self.design.is_psi_a_factor_of_safety:
            return at_one
        with np.errstate(divide="ignore"):
            return 1.0 / scale_to_failure(factor_at, at_one, self.design.tolerance)
