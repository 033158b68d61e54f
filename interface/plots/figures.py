"""One entry point that draws any result."""

from collections.abc import Iterator
from functools import singledispatch
from pathlib import Path

import pyarrow.compute as pc
from matplotlib.figure import Figure

from slopecal.calibration.checks.result import DesignCheck
from slopecal.calibration.reinforcement.design import ReinforcementDesign
from slopecal.calibration.results.store import FAILED, Calibration
from slopecal.calibration.site.groups import SiteData
from slopecal.plots.caquot import caquot_figures
from slopecal.plots.charts.design_charts import draw_design_charts, titled_charts
from slopecal.plots.embankment import embankment_figures
from slopecal.plots.histograms import histograms
from slopecal.plots.modes import mode_figures
from slopecal.plots.reliability import reliability_figures
from slopecal.plots.section import UNITS, analysis_figure
from slopecal.plots.study import study_figure
from slopecal.plots.style import save_all
from slopecal.reliability.embankments.result import EmbankmentReliability
from slopecal.reliability.reinforced.caquot.study import CaquotTaylorStudy
from slopecal.reliability.reinforced.failure_modes import FailureModes
from slopecal.reliability.slopes.failure import SlopeReliability
from slopecal.reliability.slopes.study import Study
from slopecal.stability.analysis import Analysis
from slopecal.stability.model.inputs import InputError

_AXES = {
    "slope_file": "Slope",
    "bias": "Bias",
    "cov_cohesion": "COV of c",
    "cov_friction": "COV of friction",
    "correlation": "Correlation of c and friction",
    "unit_weight_cov": "COV of unit weight",
    "load_factor": "Load factor",
    "ru_cov": "COV of ru",
    "surcharge": "Surcharge",
}
_UNREMARKABLE = {"bias": 1.0, "load_factor": 1.0}


@singledispatch
def figures(result: object) -> dict[str, Figure]:
    """A result's figures, by name."""
    raise InputError(f"a {type(result).__name__} is not a result that can be drawn", "result")


figures.register(Analysis, lambda result: {"section": analysis_figure(result)})
figures.register(SlopeReliability, reliability_figures)
figures.register(DesignCheck, lambda result: figures(result.factored or result.nominal))
figures.register(FailureModes, mode_figures)
figures.register(EmbankmentReliability, embankment_figures)
figures.register(ReinforcementDesign, lambda result: mode_figures(result.modes))
figures.register(CaquotTaylorStudy, caquot_figures)
figures.register(Study, lambda result: {"study": study_figure(result)})
figures.register(SiteData, lambda result: {"histograms": histograms(result)})


def chart_axes(calibration: Calibration) -> dict[str, str]:
    """The sweep's axes beyond the report's that it really uses, with their labels."""
    table, stress = calibration.table, UNITS[calibration.sweep["units"]]["stress"]
    labels = _AXES | {"surcharge": f"Surcharge ({stress})"}
    return {
        name: label
        for name, label in labels.items()
        if set(table[name].to_pylist()) - {None, _UNREMARKABLE.get(name, 0.0)}
        and not table[name].equals(table["cov"])
    }


def design_figures(calibration: Calibration) -> Iterator[tuple[str, Figure]]:
    unit = UNITS[calibration.sweep["units"]]["length"]
    computed = calibration.table.filter(pc.field("status") != FAILED)
    return titled_charts(computed, unit, chart_axes(calibration))


def draw(result: object, folder: Path | str) -> list[Path]:
    """Write every figure of a result into `folder`, as PNG and SVG. Returns their paths."""
    if isinstance(result, Calibration):
        unit = UNITS[result.sweep["units"]]["length"]
        computed = result.table.filter(pc.field("status") != FAILED)
        return draw_design_charts(computed, Path(folder), length_unit=unit, axes=chart_axes(result))
    return save_all(figures(result), folder)
