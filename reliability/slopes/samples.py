"""What is kept of a slope's samples as they stream past, in memory that does not grow."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.limit_state import Response
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.model.clipping import clip
from slopecal.stability.per_sample.lowest_factor import LowestFactor
from slopecal.stability.results import Result, SummaryRow

#: Receives each chunk of samples in order, as named columns: the inputs, then F, then the critical
#: circle if there is a search, then the weight if the estimator gives one.
SampleSink = Callable[[Mapping[str, np.ndarray]], object]

FACTOR = "factor_of_safety"
_WEIGHT = "weight"
_CIRCLE_COLUMNS = ("xc", "yc", "radius", "x_exit", "x_entry")

_SAMPLES_KEPT = 20_000
_BINS_PER_UNIT = 400  # of F
# The histogram runs to this many times F at the means, within these limits.
_TOP_OVER_TYPICAL = 6.0
_TOP_LIMITS = (4.0, 200.0)
_FEWEST_RANKS = 3  # distinct values of F, for a rank correlation to mean anything


@dataclass(frozen=True, eq=False, repr=False)
class SampleDigest(Result):
    """The histogram of F, and the first samples in full.

    Attributes
    ----------
    edges : ndarray
        The values of F that bound the histogram's bins.
    probability : ndarray
        ``probability[k]`` is that of F between ``edges[k]`` and ``edges[k + 1]``. Whatever they
        leave of 1 is above the last edge, or unsolved.
    first : mapping of str to ndarray
        Up to 20,000 samples, in the columns that a `SampleSink` gets.
    """

    edges: Floats
    probability: Floats
    first: Mapping[str, np.ndarray]

    def rank_correlations(self) -> dict[str, float]:
        """Spearman's correlation of each random input with F; none if the samples are weighted."""
        from scipy.stats import spearmanr

        solved = ~np.isnan(self.first[FACTOR])
        factor = self.first[FACTOR][solved]
        if _WEIGHT in self.first or len(np.unique(factor)) < _FEWEST_RANKS:
            return {}
        columns = list(self.first)
        inputs = {name: self.first[name][solved] for name in columns[: columns.index(FACTOR)]}
        return {
            name: float(spearmanr(column, factor).statistic)
            for name, column in inputs.items()
            if np.ptp(column)
        }

    def _summary(self) -> Iterable[SummaryRow]:
        yield "Histogram of F", f"{len(self.probability):,} bins from 0 to {self.edges[-1]:g}"
        yield "Samples kept", f"{len(self.first[FACTOR]):,}"
        yield "Columns", ", ".join(self.first)


class SampleLog:
    """An estimator's observer, which builds a `SampleDigest`.

    Parameters
    ----------
    typical_factor : float
        F at the means, which sets the range of the histogram.
    lowest_factor : LowestFactor or None
        The search that numbers the samples' critical circles; None on a fixed surface.
    sink : SampleSink or None
        Also gets every sample.
    """

    def __init__(
        self, typical_factor: float, lowest_factor: LowestFactor | None, sink: SampleSink | None
    ) -> None:
        self._lowest_factor = lowest_factor
        self._sink = sink
        top = int(np.clip(_TOP_OVER_TYPICAL * typical_factor, *_TOP_LIMITS))
        # One more bin, which is not shown, takes the samples above the top and the unsolved ones.
        self._counts = np.zeros(top * _BINS_PER_UNIT + 1)
        self._first: list[dict[str, np.ndarray]] = []
        self._room = _SAMPLES_KEPT

    def clear(self) -> None:
        """Forget the samples so far, for a run that starts again."""
        self._counts[:] = 0.0
        self._first = []
        self._room = _SAMPLES_KEPT

    def __call__(self, inputs: Inputs, response: Response) -> None:
        bins = np.fmin(response.values * _BINS_PER_UNIT, len(self._counts) - 1).astype(np.intp)
        self._counts += np.bincount(bins, response.weights, len(self._counts))
        # Weighted chunks differ in kind, as a subset simulation's levels do, so one must serve.
        if self._room > 0 and not (self._first and response.weights is not None):
            self._first.append(self._columns(inputs, response, slice(self._room)))
            self._room -= len(response.values)
        if self._sink:
            self._sink(self._columns(inputs, response, slice(None)))

    def _columns(self, inputs: Inputs, response: Response, part: slice) -> dict[str, np.ndarray]:
        """Part of a chunk as named columns. A field is recorded by its mean over its cells."""
        clipped, _ = clip({name: value[..., part] for name, value in inputs.items()})
        columns = {
            name: value.mean(axis=0) if value.ndim == 2 else value.copy()
            for name, value in clipped.items()
        }
        columns[FACTOR] = response.values[part].copy()
        if self._lowest_factor is not None and response.labels is not None:
            columns["surface"] = response.labels[part].copy()
            circles = self._lowest_factor.user_circles(response.labels[part])
            columns.update(zip(_CIRCLE_COLUMNS, circles.T, strict=True))
        if response.weights is not None:
            columns[_WEIGHT] = response.weights[part].copy()
        return columns

    def digest(self, samples: int) -> SampleDigest | None:
        """The digest of a run of this many `samples`; None if the estimator drew none."""
        if not (self._first and samples):
            return None
        edges = np.arange(len(self._counts)) / _BINS_PER_UNIT
        first = {
            name: np.concatenate([chunk[name] for chunk in self._first]) for name in self._first[0]
        }
        return SampleDigest(edges, self._counts[:-1] / samples, first)
