"""Measure the tables of docs/open-questions.md, and redraw its chart. It takes a few minutes.

python scripts/open_questions.py [NAME ...]    all of them by default
"""

import functools
import math
import re
import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import slopecal
from slopecal import Calibration, RandomVariable, Slope, check_design
from slopecal.calibration.checks.basis import calibrated
from slopecal.calibration.checks.lookup.factors import from_sweep
from slopecal.calibration.checks.request import Request
from slopecal.calibration.psi.factoring import factored
from slopecal.calibration.sweeps.inputs import cell_slope
from slopecal.plots.style import print_style, save, series_style

ROOT = Path(__file__).resolve().parents[1]
PAGE, CHART = ROOT / "docs/open-questions.md", ROOT / "docs/images/achieved-pf.png"
RUN = {"method": "bishop", "samples": 2**18, "seed": 100, "jobs": 1, "circles_only": True}
PF = 0.01
Rows = Iterator[list[str]]


def example(name: str) -> Path:
    return ROOT / "examples" / f"{name}.toml"


@functools.cache
def swept(name: str, **settings: str) -> tuple[slopecal.Sweep, Calibration]:
    sweep = slopecal.load_sweep(example(name)).replace(**settings)
    return sweep, slopecal.calibrate(sweep, jobs=1, circles_only=True)


def cell(name: str, **at: float) -> tuple[Slope, float]:
    """A cell's slope and its psi."""
    sweep, table = swept(name)
    (point,) = (p for p in sweep.points() if at.items() <= p.items())
    (row,) = (r for r in table.rows if at.items() <= r.items())
    return cell_slope(sweep, point), row["psi"]


def achieved(slope: Slope, psi: float, load: float = 1.0) -> float:
    """The pf of the slope once its strengths are scaled so that it just passes with psi."""
    factor = slopecal.analyze(
        factored(slope, psi, load=load), "bishop", circles_only=True
    ).factor_of_safety
    return check_design(factored(slope, 1.0 / factor), psi=psi, **RUN).pf


def outcome(slope: Slope, psi: float) -> str:
    return f"{psi:.3f} ({achieved(slope, psi):#.2g})"


def pore_pressure() -> Rows:
    cases = [(0.25, 0.0), (0.5, 0.0), (0.25, 0.2), (0.5, 0.2)]
    yield ["lambda", "Dry", *(f"ru {ru:g}" + f", COV {v:g}" * (v > 0) for ru, v in cases)]
    for ratio in swept("pore_pressure_sweep")[0].grid.lambda_cphi:
        at = functools.partial(cell, "pore_pressure_sweep", lambda_cphi=ratio)
        dry, wet = at(ru=0.0, ru_cov=0.0)[1], [at(ru=ru, ru_cov=v) for ru, v in cases]
        yield [f"{ratio:g}", f"{dry:.3f}", *(f"{p:.3f} ({achieved(s, dry):#.2g})" for s, p in wet)]


def unit_weight() -> Rows:
    yield ["lambda", "COV of strength", "COV of weight", "psi", "pf", "Load factor needed"]
    grid = swept("unit_weight_sweep")[0].grid
    for ratio, cov, weight in product(grid.lambda_cphi[:2], grid.cov, grid.unit_weight_cov[1:]):
        at = functools.partial(cell, "unit_weight_sweep", lambda_cphi=ratio, cov=cov)
        usual = at(unit_weight_cov=0.0, load_factor=1.0)[1]
        cells = [at(unit_weight_cov=weight, load_factor=load) for load in grid.load_factor]
        needed = np.interp(usual, [psi for _, psi in cells], grid.load_factor, right=np.nan)
        numbers = [f"{value:g}" for value in (ratio, cov, weight)]
        yield [
            *numbers,
            f"{cells[0][1]:.3f}",
            f"{achieved(cells[0][0], usual):#.2g}",
            f"{needed:.2f}",
        ]


def weight_that_resists() -> Rows:
    slope = Slope(
        units="si",
        geometry={"height": 10, "slope": "3H:1V"},
        layers=[
            {
                "unit_weight": RandomVariable(mean=20, cov=0.05),
                "tan_phi": RandomVariable(mean=0.7, cov=0.1),
            }
        ],
        water={"piezometric_line": [[-45, 0], [0, 0], [30, 10], [75, 10]]},
    )
    psi = cell("unit_weight_sweep", lambda_cphi=math.inf, cov=0.1, unit_weight_cov=0, load_factor=1)
    loads = (0.95, 1.0, 1.1)
    yield ["Load factor", *(f"{load:g}" for load in loads)]
    yield ["pf", *(f"{achieved(slope, psi[1], load):#.2g}" for load in loads)]


def soil(c: float, tan: float, cov: float) -> dict[str, object]:
    cohesion = RandomVariable(mean=c, cov=cov, distribution="lognormal")
    return {"unit_weight": 20, "cohesion": cohesion, "tan_phi": RandomVariable(mean=tan, cov=cov)}


def looked_up(slope: Slope, pf: float = PF, cov: float | None = None) -> float:
    return from_sweep(slope, Request(factors=swept("lookup_sweep")[1], pf=pf, cov=cov)).psi


def layers() -> Rows:
    yield [
        "su (kPa)",
        "Critical",
        "COV, fill",
        "COV, clay",
        "Largest COV",
        "Lowest layer",
        "Own psi",
    ]
    base = slopecal.load_slope(example("two_modes"))
    for su, (fill, clay) in product((42, 50, 60), [(0.2, 0.2), (0.1, 0.3), (0.3, 0.1)]):
        slope = base.replace(layers=[soil(5, 0.5095, fill), soil(su, 0, clay) | {"top": 0}])
        own = check_design(slope, pf=PF, **RUN)
        deep = bool(own.nominal.surface.points[:, 1].min() < -0.5)
        critical = slope.replace(layers=[slope.layers[deep].replace(top=None)])
        largest = looked_up(critical, cov=max(fill, clay))
        case = [f"{su}", "clay" if deep else "fill", f"{fill:g}", f"{clay:g}"]
        yield [*case, outcome(slope, largest), outcome(slope, looked_up(slope)), f"{own.psi:.3f}"]


def fixed_surface() -> Rows:
    yield ["Slope", "psi, searched", "psi, fixed surface (pf)"]
    sweep, fixed = swept("fixed_surface_sweep")
    searched = swept("fixed_surface_sweep", surface="search")[1]
    for point, one, every in zip(sweep.points(), fixed.rows, searched.rows, strict=True):
        name = f"lambda {one['lambda_cphi']:g}, COV {one['cov']:g}"
        yield [name, f"{every['psi']:.3f}", outcome(cell_slope(sweep, point), one["psi"])]
    for name in ("river_bank", "two_modes", "clay_field"):
        slope = slopecal.load_slope(example(name))
        own = sweep.replace(slopes={name: slope}, grid={"target_pf": PF})
        one, every = (
            slopecal.calibrate(own.replace(surface=surface), jobs=1, circles_only=True).rows[0][
                "psi"
            ]
            for surface in ("critical", "search")
        )
        yield [f"`{name}`", f"{every:.3f}", outcome(slope, one)]


def seams() -> Rows:
    """A design made on circles, and the pf that it has on surfaces of any shape."""
    yield [
        "Slope",
        "psi, circles",
        "psi, any shape",
        "F, circles",
        "F, any shape",
        "pf, circles",
        "pf, any shape",
    ]
    run = {"samples": 2**16, "seed": 100, "jobs": 1}
    for name in ("two_seams", "hidden_seam", "james_bay"):
        slope = slopecal.load_slope(ROOT / "tests/cases/any_shape" / f"{name}.toml")
        circles = calibrated(slope, Request(pf=PF, **run), PF)
        any_shape = calibrated(slope, Request(pf=PF, noncircular=True, **run), PF)
        factor = slopecal.analyze(factored(slope, circles.psi), circles_only=True).factor_of_safety
        just_passes = factored(slope, 1.0 / factor)
        design = slopecal.probability_of_failure(just_passes, "sobol", **run)
        psi = (f"{basis.psi:.3f}" for basis in (circles, any_shape))
        factors = (design.at_means.factor_of_safety, design.noncircular.at_means.factor_of_safety)
        pfs = (f"{pf:#.2g}" for pf in (design.pf, design.noncircular_pf))
        yield [f"`{name}`", *psi, *(f"{factor:.3f}" for factor in factors), *pfs]


def reinforcement() -> Rows:
    yield ["COV of soil", "Target pf", "Soil, alone", "Soil, in the pair", "Reinforcement"]
    for row in swept("reinforced_sweep")[1].rows:
        factors = (f"{row[key]:.3f}" for key in ("psi", "psi_friction", "psi_reinforcement"))
        yield [f"{row['cov']:g}", f"{row['target_pf']:g}", *factors]


def against_target() -> Rows:
    """The slopes lie between the table's rows, and have another angle and depth than its own."""
    targets, covs, ratios = (0.1, 0.01, 0.001), (0.12, 0.2, 0.28), (0, 3, 15, 100)
    found = np.empty((len(covs), len(ratios), len(targets) + 1))
    for (i, cov), (j, ratio) in product(enumerate(covs), enumerate(ratios)):
        layer = soil(100 / ratio, 0.5, cov) if ratio else soil(40, 0, cov)
        slope = Slope(
            units="si", geometry={"height": 10, "slope": "2H:1V", "depth": 5}, layers=[layer]
        )
        factors = [*(looked_up(slope, pf) for pf in targets), 1 / 1.5]
        found[i, j] = [achieved(slope, psi) for psi in factors]
    draw(found, targets, covs)
    yield ["Design", "Least pf", "Greatest pf"]
    for k, name in enumerate([*(f"psi for {pf:g}" for pf in targets), "F = 1.5"]):
        yield [name, f"{found[..., k].min():#.2g}", f"{found[..., k].max():#.2g}"]


def draw(found: np.ndarray, targets: tuple[float, ...], covs: tuple[float, ...]) -> None:
    with print_style():
        figure = Figure((6.4, 3.5))
        panels = figure.subplots(1, 2, sharey=True, gridspec_kw={"wspace": 0.06})
        usual = found[..., -1:].repeat(len(targets), axis=2)
        titles = ("Calibrated resistance factors", "F = 1.5, whatever the target")
        for axes, title, values in zip(panels, titles, (found[..., :-1], usual), strict=True):
            axes.loglog([1e-5, 1], [1e-5, 1], color="0.45", lw=0.9, label="Achieved = target")
            for i, cov in enumerate(covs):
                x = np.tile(targets, values.shape[1]) * 1.18 ** (i - 1)  # set apart, to be seen
                style = series_style(i) | {"linestyle": "none"}
                axes.plot(x, values[i].ravel(), label=f"COV {cov:g}", **style)
            axes.set(xlim=(3e-4, 0.3), ylim=(0.4 * found.min(), 0.3), xlabel="Target $p_f$")
            axes.set_title(title, loc="left")
            axes.grid(alpha=0.5)
        panels[0].set_ylabel("Achieved $p_f$")
        panels[0].legend(loc="lower right", fontsize=8, handlelength=1.6)
    save(figure, CHART)


def fill_in(name: str, rows: Rows) -> None:
    header, *body = rows
    table = "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *body])
    print(table, flush=True)
    marked = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    page, count = marked.subn(lambda m: m[1] + table + m[2], PAGE.read_text("utf-8"))
    if count != 1:
        sys.exit(f"{PAGE} has no place for the table {name}")
    PAGE.write_text(page, "utf-8", newline="\n")


if __name__ == "__main__":
    makers = (pore_pressure, unit_weight, weight_that_resists, layers, fixed_surface, seams)
    tables = {maker.__name__: maker for maker in (*makers, reinforcement, against_target)}
    for name in sys.argv[1:] or tables:
        fill_in(name, tables[name]())
