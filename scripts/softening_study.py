"""Repeat the study of Metya et al.: the tables and figures of docs/softening.md."""

import tempfile
from pathlib import Path
from statistics import NormalDist

import numpy as np
from matplotlib.figure import Figure

from slopecal import (
    Analysis,
    Slope,
    SlopeReliability,
    Softening,
    analyze,
    load_slope,
    probability_of_failure,
    write_example,
)
from slopecal.plots.section import CRITICAL, add_key, draw_softened, section_figure
from slopecal.plots.style import print_style, series_style

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
PAPERS_FACTOR, RHOS, SAMPLES = 0.392, (0.0, 0.25, 0.5, 0.75, 1.0), 2**22
SYMBOLS = {
    "clay.cohesion": "$c_p$",
    "clay.tan_phi": r"$\tan\phi_p$",
    "clay.residual_cohesion": "$c_r$",
    "clay.residual_tan_phi": r"$\tan\phi_r$",
    "softening.residual_factor": "$R$",
}


def at(slope: Slope, factor: float | str) -> Slope:
    return slope.replace(softening=Softening(residual_factor=factor))


def correlated(slope: Slope, rho: float) -> Slope:
    return slope.replace(correlations=[pair.replace(rho=rho) for pair in slope.correlations])


def form(slope: Slope, surface: str = "critical") -> SlopeReliability:
    return probability_of_failure(slope, "form", "bishop", surface=surface, circles_only=True)


def sampled(slope: Slope) -> SlopeReliability:
    return probability_of_failure(
        slope, "sobol", "bishop", samples=SAMPLES, jobs=1, circles_only=True
    )


def beta_range(pf_interval: tuple[float, float]) -> str:
    high, low = (-NormalDist().inv_cdf(pf) for pf in pf_interval)
    return f"{low:.3f} to {high:.3f}"


def print_cases(slope: Slope) -> None:
    peak = analyze(at(slope, 0), "bishop", circles_only=True).surface
    progressive = analyze(at(slope, "progressive"), "bishop")
    cases = {
        "peak": at(slope, 0),
        "residual": at(slope, 1),
        "R fixed": at(slope, PAPERS_FACTOR),
        "R random": slope,
        "R random, rho 1": correlated(slope, 1),
        "progressive, held": at(slope, progressive.residual_factor),
    }
    print("case | F | FORM: peak circle | critical | search | sampling | 95 % | pf ratio")
    for name, case in cases.items():
        given = probability_of_failure(
            case, "form", "bishop", circle=(peak.xc, peak.yc, peak.radius)
        )
        own, lowest, whole = form(case), form(case, "search"), sampled(case)
        numbers = own.at_means.factor_of_safety, given.beta, own.beta, lowest.beta, whole.beta
        more = beta_range(whole.pf_interval), f"{whole.pf / own.pf:.2f}"
        print(" | ".join([name, *(f"{x:.3f}" for x in numbers), *more]))


def print_progressive(slope: Slope) -> None:
    for slices in (25, 50, 200, 1000):
        found = analyze(slope, "bishop", slices=slices, circles_only=True)
        print(f"{slices} slices: F {found.factor_of_safety:.3f}, R {found.residual_factor:.3f}")
    for name, noncircular in (("circles", False), ("polylines", True)):
        found = analyze(slope, "spencer", noncircular=noncircular, circles_only=not noncircular)
        print(f"Spencer, {name}: F {found.factor_of_safety:.3f}, R {found.residual_factor:.3f}")
    means = analyze(slope, "bishop")
    circle = means.surface.xc, means.surface.yc, means.surface.radius
    for name, case in (("held", at(slope, means.residual_factor)), ("by the rule", slope)):
        found = probability_of_failure(case, "sobol", "bishop", circle=circle, samples=SAMPLES // 4)
        print(f"R {name}, on the progressive circle: pf {found.pf:.2g}, beta {found.beta:.3f}")


def surfaces_figure(peak: Analysis, residual: Analysis, progressive: Analysis) -> Figure:
    cases = (
        (peak, "Peak", {"color": "black", "ls": "--", "lw": 1.1, "zorder": 7}),
        (residual, "Residual", {"color": "#0072b2", "ls": "-.", "lw": 1.3, "zorder": 7}),
        (
            progressive,
            f"Progressive, R = {progressive.residual_factor:.3f}",
            {"color": CRITICAL, "lw": 2.0, "zorder": 6},
        ),
    )
    surfaces = [case.surface for case, _, _ in cases]
    figure, axes = section_figure(peak.slope, surfaces, "Critical circles by Bishop's method")
    for case, name, style in cases:
        axes.plot(*case.surface.points.T, label=f"{name}: F = {case.factor_of_safety:.3f}", **style)
    draw_softened(axes, progressive)
    axes.set(xlim=(-30, 100), ylim=(-28, 29))
    add_key(axes)
    return figure


def reliability_figure(slope: Slope) -> Figure:
    figure = Figure((8.5, 3.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    cases = {f"$R$ = {PAPERS_FACTOR}": at(slope, PAPERS_FACTOR), "$R$ random, COV 0.3": slope}
    for k, (name, case) in enumerate(cases.items()):
        importance, style = form(case).design_points[0].importance, series_style(k)
        print(name, {key: f"{share:.0%}" for key, share in importance.items()})
        shares = [100 * importance.get(key, 0.0) for key in SYMBOLS]
        left.bar(np.arange(5) + 0.38 * k - 0.19, shares, 0.38, fc=style["color"], label=name)
        betas = [form(correlated(case, rho)).beta for rho in RHOS]
        checks = [sampled(correlated(case, rho)).beta for rho in RHOS]
        print("  FORM", np.round(betas, 3), "sampling", np.round(checks, 3))
        right.plot(RHOS, betas, label=f"{name}: FORM", **style | {"marker": ""})
        right.plot(RHOS, checks, label="Sampling with a search", **style | {"linestyle": ""})
    left.set_xticks(range(5), SYMBOLS.values())
    left.set(ylabel=r"FORM importance, $\alpha^2$ (%)", ylim=(0, 68))
    right.set(xlabel="Correlation of peak and residual strengths", ylim=(2.0, 3.8))
    right.set(ylabel=r"Reliability index, $\beta$", xticks=RHOS)
    for axes in (left, right):
        axes.grid(axis="y", alpha=0.5)
        axes.legend(fontsize=8, handlelength=2.4, frameon=True, edgecolor="white", framealpha=1)
    return figure


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        slope = load_slope(write_example("softening", folder)[0])
    print_cases(slope)
    print_progressive(at(slope, "progressive"))
    IMAGES.mkdir(parents=True, exist_ok=True)
    with print_style():
        three = (
            analyze(at(slope, factor), "bishop", circles_only=True)
            for factor in (0, 1, "progressive")
        )
        surfaces_figure(*three).savefig(IMAGES / "softening-surfaces.png", dpi=110)
        reliability_figure(slope).savefig(IMAGES / "softening-reliability.png", dpi=110)


if __name__ == "__main__":
    main()
