"""Redraw the images of docs/reinforcement.md, and print its tables."""

from importlib.resources import files
from pathlib import Path

import slopecal
from slopecal.plots.figures import figures
from slopecal.plots.style import print_style
from slopecal.reliability.slopes.study import vary

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def example(name: str) -> slopecal.Slope:
    return slopecal.load_slope(str(files("slopecal.examples") / f"{name}.toml"))


def save(result: object) -> None:
    IMAGES.mkdir(exist_ok=True)
    for name, figure in figures(result).items():
        with print_style():
            figure.savefig(IMAGES / f"reinforcement_{name}.png", dpi=90)


def row(*cells: object) -> None:
    print("|", " | ".join(f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells), "|")


def modes_row(label: str, found: slopecal.FailureModes) -> None:
    pair, system = (found.modes[0], found.governing_internal), found.system
    keys = ("factor_of_safety", "beta_mean_value", "beta")
    both = [" / ".join(f"{getattr(mode, key):.2f}" for mode in pair) for key in keys]
    pfs = system.composite.pf, system.internal.pf, found.system_pf, found.pf_sum
    row(label, pair[1].mode, *both, *pfs, system.correlation)


def kitch() -> None:
    for angle in (45, 70):
        slope = example(f"geogrid_{angle}")
        found = slopecal.failure_modes(slope, length_force_map=angle == 45, circles_only=True)
        if angle == 45:
            save(found)
        modes_row(f"{angle}°, 0.20, 0.27", found)
        print("F by mode:", *(f"{mode.factor_of_safety:.2f}" for mode in found.modes))
        inherent = vary(vary(slope, "sand.tan_phi.cov", 0.1), "grid.strength.cov", 0.1)
        modes_row(f"{angle}°, 0.10, 0.10", slopecal.failure_modes(inherent, circles_only=True))
        design = slopecal.design_reinforcement(slope, 2.5, circles_only=True)
        system = design.modes.system
        pfs = system.composite.pf, system.internal.pf, system.either.pf
        row(f"{angle}°", f"{design.length:g}", f"{design.strength:g}", *pfs, design.confirmed)


def menaa() -> None:
    slope = example("geotextile_fill")
    bare = slope.replace(reinforcement=())
    critical = slopecal.analyze(bare, "bishop", circles_only=True).surface
    circle = critical.xc, critical.yc, critical.radius
    for label, own, given in (
        ("Unreinforced", bare, circle),
        ("Reinforced, on that circle", slope, circle),
        ("Reinforced, on its own critical circle", slope, None),
    ):
        found = slopecal.caquot_taylor(own, circle=given)
        betas = [
            slopecal.probability_of_failure(own, via, "bishop", circle=given).beta
            for via in ("fosm", "form")
        ]
        on_g = slopecal.estimate(found.limit_state, "form").beta
        row(label, f"{found.factor_of_safety:.3f}", f"{found.bishop:.3f}", found.beta, on_g, *betas)
    study = slopecal.caquot_taylor_study(slope, 1.0)
    save(study)
    curves: dict[tuple[str, str], list[dict]] = {}
    for point in study.rows:
        curves.setdefault((point["soil"], point["varied"]), []).append(point)
    for (soil, varied), points in curves.items():
        keys = ("beta",) if varied.startswith("cov") else ("factor_of_safety", "bishop")
        for key in keys:
            row(soil, varied, key, *(point[key] for point in points))


if __name__ == "__main__":
    menaa()
    kitch()
