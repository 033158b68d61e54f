"""A slope's search as a run's samples get it: by the cascade, and with a field's refining gain."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from slopecal.kernels.layout import Floats, Ints
from slopecal.reliability.estimators.limit_state import Response
from slopecal.reliability.slopes.pilots import CASCADE_STREAM
from slopecal.reliability.slopes.refining import refining_gain
from slopecal.reliability.slopes.search import SearchReport, SlopeSearch
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.per_sample.cascade import Cascade

_FEWEST_FOR_CASCADE = 4096  # samples: fewer would not repay the choosing of a shortlist
_PILOTS_NEAR_FAILURE = 768
_PLAIN_PILOTS = 256
#: A run is repeated in full if it may have missed this share of a standard error of its failures.
_MOST_DOUBT = 0.25


class Shortfall(NamedTuple):
    """What the cascade's audit says that the shortlist has missed in some samples. They add up.

    Attributes
    ----------
    failures : float
        Roughly how many failures may have been passed as standing.
    factor, square : float
        How much too high the sum of F is, and the sum of its square.
    """

    failures: float = 0.0
    factor: float = 0.0
    square: float = 0.0

    def plus(self, other: "Shortfall") -> "Shortfall":
        return Shortfall(*(own + more for own, more in zip(self, other, strict=True)))

    def is_notable(self, failures: float) -> bool:
        """Whether the missed failures could matter beside the sampling error of so many."""
        return self.failures > _MOST_DOUBT * math.sqrt(failures)


@dataclass(frozen=True, kw_only=True)
class AuditedResponse(Response):
    """A response, with the cascade's audit of it."""

    shortfall: Shortfall


class SampledSearch:
    """A `Solver` for a run of about so many `samples`, from a search whose pool is complete.

    It gives every sample the whole search until `shortlist_surfaces` is called.
    """

    def __init__(self, search: SlopeSearch, samples: int) -> None:
        self.search = search
        self.model = search.model
        self._samples = samples
        self._cascade: Cascade | None = None
        self._gain = refining_gain(search, samples) if self.model.joint.grids else None

    def shortlist_surfaces(self) -> None:
        """Let a shortlist settle the samples that clearly stand, if enough will repay it."""
        if self._samples < _FEWEST_FOR_CASCADE:
            return
        near_failure = self.search.pilots.near_failure(_PILOTS_NEAR_FAILURE)
        plain = self.search.pilot_stream(CASCADE_STREAM).plain(_PLAIN_PILOTS)
        pilots = self.model.at(near_failure), self.model.at(plain)
        self._cascade = Cascade(self.search.lowest_factor, *pilots)

    def search_in_full(self) -> None:
        """Give up the shortlist."""
        self._cascade = None

    @property
    def has_shortlist(self) -> bool:
        return self._cascade is not None

    def __call__(self, values: Floats) -> tuple[Floats, Ints, Ints]:
        """Each sample's lowest F, the solver's status, and the number of its critical surface."""
        if self._cascade:  # keep to its surfaces, so that the two agree
            factor, surface, status = self.search.lowest_factor.lowest(values)
        else:
            factor, status, surface = self.search(values)
        return self._refined(factor, surface), status, surface

    def respond(
        self, inputs: Inputs, values: Floats, notes: Mapping[str, int], level: float = 1.0
    ) -> AuditedResponse:
        """F times the model error. It is the lowest wherever that is below `level`.

        `values` and `notes` are those that `RandomSlope.values` gives for the `inputs`.
        """
        if not self._cascade:
            response = self.model.response(*self(values), inputs, notes)
            return AuditedResponse(**vars(response), shortfall=Shortfall())
        error = self.model.times_model_error(np.ones(values.shape[1]), inputs)
        greatest_gain = self._gain.mean.max() if self._gain else 0.0
        found = self._cascade.lowest(values, level / (1.0 - greatest_gain) / error)
        factor, surface, status = found.best
        factor = self._refined(factor, surface)
        response = self.model.response(factor, status, surface, inputs, notes)
        lowest = response.values[found.audited]
        too_high = self._refined(found.listed_factor, found.listed_surface) * error[found.audited]
        shortfall = Shortfall(
            found.doubtful,
            found.others * float(np.sum(too_high - lowest)),
            found.others * float(np.sum(too_high**2 - lowest**2)),
        )
        return AuditedResponse(**vars(response), shortfall=shortfall)

    def report(self, shares: Mapping[int, float] | None = None) -> SearchReport:
        """The search's report, for a run whose surfaces have these `shares` of its failures."""
        gain, error = self._gain.overall(shares or {}) if self._gain else (0.0, None)
        shortlist = len(self._cascade.shortlist.numbers) if self._cascade else 0
        return replace(self.search.report(error), shortlist=shortlist, refining_gain=gain)

    def warnings(self) -> list[str]:
        """Where the search's accuracy falls short."""
        return self.search.warnings(self.report())

    def _refined(self, factor: Floats, surface: Ints) -> Floats:
        """F on these surfaces, less a field's refining gain."""
        return factor * (1.0 - self._gain.mean[surface]) if self._gain else factor
