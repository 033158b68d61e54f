"""Curves of the distribution of F: from samples, from weighted samples, and from its moments."""

import math

import numpy as np
from matplotlib.axes import Axes

from slopecal.plots.style import series_style
from slopecal.reliability.slopes.samples import SampleDigest

#: A histogram spans these quantiles: from the lowest sample, but not into the long upper tail.
_QUANTILES_SHOWN = np.array([1e-12, 0.998])
_FEWEST_BARS = 10
_MOST_BARS = 70


def draw_histogram(axes: Axes, digest: SampleDigest, samples: int) -> None:
    """The density of F from equally weighted samples, with the failures darker."""
    probability_below = np.concatenate([[0.0], digest.probability.cumsum()])
    chosen = _bar_edges(digest, samples)
    edges = digest.edges[chosen]
    density = np.diff(probability_below[chosen]) / np.diff(edges)
    failed_density = np.where(edges[1:] <= 1.0, density, 0.0)
    axes.stairs(density, edges, fill=True, color="0.78", label=f"{samples:,} samples")
    axes.stairs(failed_density, edges, fill=True, color="0.3", label="Failures")


def _bar_edges(digest: SampleDigest, samples: int) -> np.ndarray:
    """Which of the digest's fine edges bound the bars, as indices. One of them is at F = 1."""
    cumulative = digest.probability.cumsum()
    first_bin, last_bin = np.searchsorted(cumulative, _QUANTILES_SHOWN * cumulative[-1])
    bars = np.clip(math.sqrt(samples) / 3, _FEWEST_BARS, _MOST_BARS)
    bins_per_bar = max(math.ceil((last_bin - first_bin + 1) / bars), 1)
    edge_at_one = int(np.searchsorted(digest.edges, 1.0))
    start = first_bin - (first_bin - edge_at_one) % bins_per_bar
    edges = np.arange(start, last_bin + bins_per_bar + 1, bins_per_bar)
    return np.unique(edges.clip(0, len(cumulative)))


def draw_lower_tail(axes: Axes, digest: SampleDigest) -> None:
    """The probability of a lower F, near F = 1: weighted samples estimate only that part well."""
    cumulative = digest.probability.cumsum()
    pf = cumulative[np.searchsorted(digest.edges, 1.0) - 1]
    # If nothing failed, the curve starts from the least probability that the samples reach.
    centre = pf or cumulative[cumulative > 0].min(initial=1.0)
    lowest = 1e-2 * centre
    highest = max(min(30 * centre, 0.9), centre)
    in_view = (cumulative > lowest) & (cumulative < highest)
    upper_edges = digest.edges[1:]
    axes.semilogy(
        upper_edges[in_view], cumulative[in_view], color="black", label="Weighted samples"
    )


def draw_fitted_densities(axes: Axes, mean: float, sd: float) -> None:
    """The normal and the lognormal density that have F's mean and sd."""
    factors = np.linspace(max(mean - 4 * sd, 1e-3 * mean), mean + 4 * sd, 300)
    sd_of_log = math.sqrt(math.log1p((sd / mean) ** 2))
    log_score = np.log(factors / mean) / sd_of_log + sd_of_log / 2
    densities = {
        "Normal": _density((factors - mean) / sd, sd),
        "Lognormal": _density(log_score, sd_of_log * factors),
    }
    for index, (name, density) in enumerate(densities.items()):
        style = series_style(index, marker=None, lw=1.0)
        axes.plot(factors, density, label=f"{name}, mean {mean:.3g}, sd {sd:.3g}", **style)


def _density(z: np.ndarray, df_dz: np.ndarray | float) -> np.ndarray:
    """The density of F, given its standard normal score z."""
    return np.exp(-0.5 * z**2) / (df_dz * math.sqrt(2 * math.pi))
