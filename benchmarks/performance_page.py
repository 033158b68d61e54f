"""Turn the benchmarks' figures into docs/performance.md, its chart and the README's table."""

import math
import platform
import re
from collections import defaultdict
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

HERE = Path(__file__).parent
DOCS = HERE.parent / "docs"
_HEADLINE = "| Job | Samples a second | Against the fastest Python tool |\n|---|---|---|\n"
_PACKAGES = ("numba", "numpy", "geotech-staff-engineer", "xslope", "pyslope")


@dataclass(frozen=True)
class Figure:
    """A measured value, the part of the page that shows it, and any target."""

    part: str
    what: str
    value: float
    unit: str
    least: float | None = None
    most: float | None = None

    @property
    def met(self) -> bool:
        return (self.least or 0.0) <= self.value <= (self.most or float("inf"))

    @property
    def shown(self) -> str:
        return f"{_rounded(self.value)} {self.unit}"

    @property
    def target(self) -> str:
        if self.least is self.most is None:
            return ""
        limit = f"at least {self.least:,}" if self.least else f"at most {self.most:,}"
        return limit if self.met else f"{limit}: **missed**"


def _rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 100 else f"{value:.3g}"


def _machine() -> str:
    import joblib

    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.processor() or platform.machine()
    versions = [f"Python {platform.python_version()}"]
    for package in _PACKAGES:
        try:
            versions.append(f"{package} {version(package)}")
        except PackageNotFoundError:
            continue
    return f"{processor}, {joblib.cpu_count()} cores, {platform.system()}; {', '.join(versions)}"


def _draw_rates(rates: list[Figure], path: Path) -> None:
    from matplotlib.figure import Figure as Canvas

    from slopecal.plots.style import print_style

    tasks = defaultdict(dict)
    for figure in sorted(rates, key=lambda figure: figure.value):
        task, _, tool = figure.what.partition("|")
        tasks[task][tool] = figure.value
    names = list(dict.fromkeys(figure.what.partition("|")[0] for figure in rates))
    names = [name for name in names if len(tasks[name]) > 1]  # those that a peer can do
    with print_style():
        canvas, heights = (
            Canvas((7.0, 4.6), layout="constrained"),
            [len(tasks[name]) for name in names],
        )
        panels = canvas.subplots(len(names), sharex=True, height_ratios=heights, squeeze=False)[
            :, 0
        ]
        for axes, name in zip(panels, names, strict=True):
            tools = tasks[name]
            colours = ["#0b5394" if tool == "slopecal" else "0.65" for tool in tools]
            bars = axes.barh(list(tools), list(tools.values()), color=colours, height=0.65)
            axes.bar_label(bars, list(map(_rounded, tools.values())), padding=3, fontsize=8)
            axes.set(xscale="log", xlim=(0.03, 30 * max(figure.value for figure in rates)))
            axes.set_title(name, loc="left")
        panels[-1].set_xlabel("Samples a second, on one core")
        path.parent.mkdir(exist_ok=True)
        canvas.savefig(path, dpi=130)


def write_page(figures: list[Figure], skipped: list[str], unfinished: int) -> Path:
    """`unfinished` counts the benchmarks that failed before they had a figure."""
    import jinja2

    def table(part: str) -> str:
        rows = [f"| {f.what} | {f.shown} | {f.target} |" for f in figures if f.part == part]
        return "\n".join(["| | Measured | Target |", "|---|---|---|", *rows])

    _draw_rates([f for f in figures if f.part == "rates"], DOCS / "images" / "performance.png")
    template = jinja2.Template((HERE / "performance.md.jinja").read_text("utf-8"), trim_blocks=True)
    missed = [figure.what for figure in figures if not figure.met]
    text = template.render(
        table=table, machine=_machine(), skipped=skipped, missed=missed, unfinished=unfinished
    )
    page = DOCS / "performance.md"
    page.write_text(text + "\n", "utf-8", newline="\n")
    return page


def _rounded_down(value: float) -> str:
    """Two digits, never more than was measured."""
    unit = 10 ** (math.floor(math.log10(value)) - 1)
    value = value // unit * unit
    return f"{value / 1e6:g} million" if value >= 1e6 else f"{value:,.0f}"


def write_headline(figures: list[Figure]) -> Path:
    """Put each job's rate, and its ratio to the fastest peer, in the README's table."""
    rates = defaultdict(dict)
    for figure in figures:
        if figure.part == "rates":
            job, _, tool = figure.what.partition("|")
            rates[job][tool] = figure.value
    rows = []
    for job, tools in sorted(rates.items(), key=lambda item: -item[1]["slopecal"]):
        ours = tools.pop("slopecal")
        ratio = f"{_rounded_down(ours / max(tools.values()))} times" if tools else ""
        rows.append(f"| {job} | {_rounded_down(ours)} | {ratio} |\n")
    readme = HERE.parent / "README.md"
    before, heading, rest = readme.read_text("utf-8").partition(_HEADLINE)
    after = rest[rest.index("\n\n") + 1 :]
    readme.write_text(before + heading + "".join(rows) + after, "utf-8", newline="\n")
    return readme
