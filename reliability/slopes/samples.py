"""What is kept of a slope's samples as they stream past, in memory that does not grow."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from slopecal.kernels.layout import Floats
from slopecal.reliability.estimators.limit_state import Response
from slopecal.reliability.variables.joint import Inputs
from slopecal.stability.model.parameters import clip
from slopecal.stability.per_sample.lowest_factor import LowestFactor

#: Receives each chunk of samples in order, as named columns.
SampleSink = Callable[[Mapping[str, np.ndarray]], object]

FACTOR = "factor_of_safety"
_BINS_A_UNIT, _KEPT = 400, 20_000


@dataclass(frozen=True, eq=False)
class SampleDigest:
    """The distribution of F, and the first samples in full.

    `probability[k]` is that of F between `edges[k]` and `edges[k + 1]`; what they leave of 1 lies
    above the last edge. `first` has the columns that a `SampleSink` gets.
    """

    edges: Floats
    probability: Floats
    first: Mapping[str, np.ndarray]

    def rank_correlations(self) -> dict[str, float]:
        """Spearman's correlation of each random input with F, over the first samples."""
        from scipy.stats import spearmanr

        names, known = list(self.first), ~np.isnan(self.first[FACTOR])
        factor = self.first[FACTOR][known]
        inputs = {name: self.first[name][known] for name in names[: names.index(FACTOR)]}
        if "weight" in self.first or len(np.unique(factor)) < 3:
            return {}
        return {n: float(spearmanr(v, factor).statistic) for n, v in inputs.items() if np.ptp(v)}


class SampleLog:
    """An estimator's observer. A field is recorded by its mean over its cells."""

    def __init__(
        self, typical: float, lowest_factor: LowestFactor | None, sink: SampleSink | None
    ) -> None:
        self._envelope, self._sink = lowest_factor, sink
        self._counts = np.zeros(int(np.clip(6.0 * typical, 4.0, 200.0)) * _BINS_A_UNIT + 1)
        self._first: Mapping[str, np.ndarray] | None = None

    def __call__(self, inputs: Inputs, response: Response) -> None:
        # An unsolved sample goes in the last bin, which is not shown.
        bins = np.fmin(response.values * _BINS_A_UNIT, len(self._counts) - 1).astype(np.intp)
        self._counts += np.bincount(bins, response.weights, len(self._counts))
        if self._first is None:
            self._first = self._columns(inputs, response, slice(_KEPT))
        if self._sink:
            self._sink(self._columns(inputs, response, slice(None)))

    def _columns(self, inputs: Inputs, response: Response, part: slice) -> dict[str, np.ndarray]:
        used = clip({name: value[..., part] for name, value in inputs.items()})[0]
        columns = {name: v.mean(axis=0) if v.ndim == 2 else v.copy() for name, v in used.items()}
        columns[FACTOR] = response.values[part].copy()
        if self._envelope and response.labels is not None:
            circles = self._envelope.user_circles(response.labels[part])
            columns["surface"] = response.labels[part].copy()
            columns |= dict(
                zip(("xc", "yc", "radius", "x_exit", "x_entry"), circles.T, strict=True)
            )
        if response.weights is not None:
            columns["weight"] = response.weights[part].copy()
        return columns

    def digest(self, samples: int) -> SampleDigest | None:
        if self._first is None or not samples:
            return None
        edges = np.arange(len(self._counts)) / _BINS_A_UNIT
        return SampleDigest(edges, self._counts[:-1] / samples, self._first)
