"""A reliability run: the distribution of F, convergence, sensitivity, and where it fails."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from slopecal.plots.section import CRITICAL, colour_by, finish, outline, section_figure
from slopecal.plots.style import plain, print_style, series_style
from slopecal.reliability.estimators.sampling import SAMPLERS
from slopecal.reliability.slopes.failure import SlopeReliability
from slopecal.reliability.slopes.samples import SampleDigest

_SIZE = (6.2, 3.8)
_MOST_BARS, _MOST_CIRCLES = 15, 300
_SCOPES = {
    "search": "whole slope",
    "critical": "critical surface only",
    "given": "given surface only",
}


def headline(result: SlopeReliability) -> str:
    how = f"{result.via}, {result.at_means.method.title()}, {_SCOPES[result.scope]}"
    if result.pf is None:
        return f"No $p_f$ ({how})"
    if result.pf == 0 and result.pf_interval:
        return f"$p_f$ < {result.pf_interval[1]:.2g} ({how})"
    return f"$p_f$ = {result.pf:.3g} ({how})"


def reliability_figures(result: SlopeReliability) -> dict[str, Figure]:
    """Those of the four figures that the estimator has something to show in, by name."""
    makers = {
        "distribution": _distribution,
        "convergence": _convergence,
        "sensitivity": _sensitivity,
        "failure_surfaces": _surfaces,
    }
    with print_style():
        return {name: figure for name, make in makers.items() if (figure := make(result))}


def _new(title: str, xlabel: str, ylabel: str) -> tuple[Figure, Axes]:
    figure = Figure(_SIZE)
    axes = figure.add_subplot(xlabel=xlabel, ylabel=ylabel)
    axes.set_title(title, loc="left")
    axes.grid(alpha=0.5)
    return figure, axes


def _distribution(result: SlopeReliability) -> Figure | None:
    direct = result.via in SAMPLERS
    if not result.digest and not (result.sd and result.mean):
        return None
    tail = result.digest is not None and not direct
    figure, axes = _new(
        headline(result),
        "Factor of safety, F",
        "Probability of a lower F" if tail else "Probability density",
    )
    if result.digest and direct:
        _histogram(axes, result.digest, result.samples)
    elif result.digest:
        _lower_tail(axes, result.digest)
    if result.mean and result.sd and not tail:
        _fitted(axes, result.mean, result.sd)
    axes.axvline(1.0, color=CRITICAL, lw=1.2, label="F = 1")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=3, fontsize=8)
    return figure


def _histogram(axes: Axes, digest: SampleDigest, samples: int) -> None:
    total = digest.probability.cumsum()
    first, last = np.searchsorted(total, np.array([1e-12, 0.998]) * total[-1])
    merge = max(math.ceil((last - first + 1) / np.clip(math.sqrt(samples) / 3, 10, 70)), 1)
    one = int(np.searchsorted(digest.edges, 1.0))  # an edge falls on F = 1
    marks = np.arange(one + (first - one) // merge * merge, last + merge + 1, merge).clip(
        0, len(total)
    )
    marks = np.unique(marks)
    edges = digest.edges[marks]
    density = np.diff(np.r_[0.0, total][marks]) / np.diff(edges)
    axes.stairs(density, edges, fill=True, color="0.78", label=f"{samples:,} samples")
    axes.stairs(density * (edges[1:] <= 1.0), edges, fill=True, color="0.3", label="Failures")


def _lower_tail(axes: Axes, digest: SampleDigest) -> None:
    """Weighted samples know the tail near F = 1 well, and the rest poorly."""
    below = digest.probability.cumsum()
    at_one = below[np.searchsorted(digest.edges, 1.0) - 1] or below[below > 0].min(initial=1.0)
    shown = (below > 1e-2 * at_one) & (below < max(min(30 * at_one, 0.9), at_one))
    axes.semilogy(digest.edges[1:][shown], below[shown], color="black", label="Weighted samples")


def _fitted(axes: Axes, mean: float, sd: float) -> None:
    x = np.linspace(max(mean - 4 * sd, 1e-3 * mean), mean + 4 * sd, 300)
    spread = math.sqrt(math.log1p((sd / mean) ** 2))
    scores: dict[str, tuple[np.ndarray, np.ndarray | float]] = {
        "Normal": ((x - mean) / sd, sd),
        "Lognormal": (np.log(x / mean) / spread + spread / 2, spread * x),
    }
    for k, (name, (z, width)) in enumerate(scores.items()):
        style = series_style(k, marker=None, lw=1.0)
        density = np.exp(-0.5 * z**2) / (width * math.sqrt(2 * math.pi))
        axes.plot(x, density, label=f"{name}, mean {mean:.3g}, sd {sd:.3g}", **style)


def _convergence(result: SlopeReliability) -> Figure | None:
    if len(result.history) < 2:
        return None
    figure, axes = _new(headline(result), "Samples", "Probability of failure, $p_f$")
    n, pf, low, high = np.array(result.history).T
    axes.fill_between(n, low, high, color="0.8", label="95 % interval")
    axes.plot(n, pf, label="Estimate", **series_style(0, markersize=3))
    if result.critical_surface and result.critical_surface.pf:
        axes.axhline(
            result.critical_surface.pf, color=CRITICAL, ls="--", label="Critical surface alone"
        )
    axes.set(xscale="log", ylim=(0.0, min(3.0 * high[-1], 1.02)))
    axes.legend(loc="upper right", fontsize=8)
    return figure


def _sensitivity(result: SlopeReliability) -> Figure | None:
    if result.importance:
        values, label = dict(result.importance), "Share of the variance of the limit state"
    elif result.digest:
        values, label = result.digest.rank_correlations(), "Rank correlation with F"
    if not (result.importance or result.digest) or not values:
        return None
    names = sorted(values, key=lambda name: abs(values[name]))[-_MOST_BARS:]
    figure, axes = _new(headline(result), label, "")
    figure.set_figheight(1.4 + 0.32 * len(names))
    bars = axes.barh(range(len(names)), [values[n] for n in names], color="0.45", height=0.6)
    axes.set_yticks(range(len(names)), [plain(name[-50:]) for name in names])
    axes.bar_label(bars, fmt="{:.0%}" if result.importance else "{:.2f}", padding=3, fontsize=8)
    axes.axvline(0.0, color="black", lw=0.8)
    axes.set_xlim(0.0 if result.importance else -1.15, 1.15)
    if result.importance:
        axes.xaxis.set_major_formatter(PercentFormatter(1.0))
    return figure


def _surfaces(result: SlopeReliability) -> Figure:
    slope, circles = result.at_means.slope, result.failure_circles[:_MOST_CIRCLES][::-1]
    shown = [
        result.at_means.surface,
        *result.design_surfaces,
        *(g.surface for g in result.failure_groups),
    ]
    figure, axes = section_figure(slope, shown, headline(result))
    if circles:
        shares = 100.0 * np.array([share for _, share in circles])
        norm = LogNorm(
            max(min(shares.min(), 0.1 * shares.max()), 1e-4 * shares.max()), shares.max()
        )
        lines = [outline(slope, surface) for surface, _ in circles]
        colour_by(axes, lines, shares, norm, "Share of the failures (%)", lw=1.0, reverse=True)
        for group in result.failure_groups[:4]:
            x, y = group.surface.points[30]
            box = {"fc": "white", "ec": "0.4", "lw": 0.5, "pad": 1.5}
            axes.text(
                x, y, f"{group.share:.0%}", ha="center", va="center", bbox=box, fontsize=8, zorder=8
            )
    elif result.scope == "search":
        betas = [point.beta for point in result.design_points] or [result.beta or math.nan]
        for surface, beta, dashes in zip(
            result.design_surfaces, betas, ("-", "-.", ":"), strict=False
        ):
            label = f"Circle of locally lowest $\\beta$ = {beta:.2f}"
            axes.plot(*outline(slope, surface).T, "k", ls=dashes, lw=1.4, zorder=5, label=label)
    factor = result.at_means.factor_of_safety or math.nan
    kind = "Given" if result.scope == "given" else "Critical"
    label = f"{kind} surface at the means, F = {factor:.3f}"
    axes.plot(
        *outline(slope, result.at_means.surface).T,
        "--",
        color=CRITICAL,
        lw=1.5,
        zorder=6,
        label=label,
    )
    finish(axes)
    return figure
