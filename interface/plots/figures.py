"""One entry point that draws any result."""

from collections.abc import Iterator
from functools import singledispatch
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
from matplotlib.figure import Figure

from slopecal.calibration.checks.result import DesignCheck
from slopecal.calibration.reinforcement.design import ReinforcementDesign
from slopecal.calibration.results.store import FAILED, Calibration
from slopecal.calibration.site.groups import SiteData
from slopecal.plots.caquot import caquot_figures
from slopecal.plots.charts.design_charts import draw_design_charts, titled_charts
from slopecal.plots.collapse import collapse_figure
from slopecal.plots.collapse_reliability import along_figures, plane_figures
from slopecal.plots.embankment import embankment_figures
from slopecal.plots.histograms import histograms
from slopecal.plots.modes import mode_figures
from slopecal.plots.reliability import reliability_figures
from slopecal.plots.section import analysis_figure
from slopecal.plots.study import study_figures
from slopecal.plots.style import save_all
from slopecal.plots.units import UNITS
from slopecal.reliability.continuum.embankment import EmbankmentCollapse
from slopecal.reliability.continuum.plane import CollapseReliability
from slopecal.reliability.embankments.result import EmbankmentReliability
from slopecal.reliability.reinforced.caquot.study import CaquotTaylorStudy
from slopecal.reliability.reinforced.failure_modes import FailureModes
from slopecal.reliability.slopes.failure import SlopeReliability
from slopecal.reliability.slopes.study import Study
from slopecal.stability.analysis import Analysis
from slopecal.stability.continuum.collapse import Collapse
from slopecal.stability.model.inputs import InputError
from slopecal.stability.yielding import YieldAcceleration

#: The axes that a sweep may add to those of every design chart, with their labels.
_FURTHER_AXES = {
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
#: The value at which an axis has no effect, where that is not zero.
_NEUTRAL_VALUES = {"bias": 1.0, "load_factor": 1.0}


@singledispatch
def figures(result: object) -> dict[str, Figure]:
    """A result's figures, by name. A sweep has too many to keep at once: see `design_figures`."""
    raise InputError(f"a {type(result).__name__} is not a result that can be drawn", "result")


figures.register(Analysis, lambda result: {"section": analysis_figure(result)})
figures.register(Collapse, lambda result: {"mechanism": collapse_figure(result)})
figures.register(YieldAcceleration, lambda result: figures((result.noncircular or result).analysis))
figures.register(SlopeReliability, reliability_figures)
figures.register(CollapseReliability, plane_figures)
figures.register(EmbankmentCollapse, along_figures)
figures.register(DesignCheck, lambda result: figures(result.factored or result.nominal))
figures.register(FailureModes, mode_figures)
figures.register(EmbankmentReliability, embankment_figures)
figures.register(ReinforcementDesign, lambda result: mode_figures(result.modes))
figures.register(CaquotTaylorStudy, caquot_figures)
figures.register(Study, study_figures)
figures.register(SiteData, lambda result: {"histograms": histograms(result)})


def draw(result: object, folder: Path | str) -> list[Path]:
    """Write every figure of a result into a folder, each as PNG and SVG.

    Parameters
    ----------
    result : object
        What one of these returned: `analyze`, `yield_acceleration`, `probability_of_failure`,
        `parametric_study`, `check_design`, `calibrate`, `load_factors`, `failure_modes`,
        `design_reinforcement`, `caquot_taylor_study`, `embankment_reliability`, `collapse` or
        `site_data`.
    folder : Path or str
        Where to write. It is created if it does not exist, and figures of the same names in it
        are replaced.

    Returns
    -------
    list of Path
        The files written.

    Raises
    ------
    InputError
        If the result has no figures, or a file cannot be written.
    """
    if isinstance(result, Calibration):
        return draw_design_charts(
            _computed_rows(result),
            Path(folder),
            length_unit=UNITS[result.sweep["units"]].length,
            axes=chart_axes(result),
        )
    return save_all(figures(result), folder)


def design_figures(calibration: Calibration) -> Iterator[tuple[str, Figure]]:
    """A sweep's design charts with their titles. Each is drawn only when it is asked for."""
    length_unit = UNITS[calibration.sweep["units"]].length
    return titled_charts(_computed_rows(calibration), length_unit, chart_axes(calibration))


def chart_axes(calibration: Calibration) -> dict[str, str]:
    """The further axes that a sweep uses: each one's label, by its column."""
    stress_unit = UNITS[calibration.sweep["units"]].stress
    labels = _FURTHER_AXES | {"surcharge": f"Surcharge ({stress_unit})"}
    return {axis: label for axis, label in labels.items() if _is_used(axis, calibration.table)}


def _is_used(axis: str, table: pa.Table) -> bool:
    """Whether the axis has an effect in some row, and does more than repeat the `cov` column."""
    values = set(table[axis].to_pylist()) - {None, _NEUTRAL_VALUES.get(axis, 0.0)}
    return bool(values) and not table[axis].equals(table["cov"])


def _computed_rows(calibration: Calibration) -> pa.Table:
    return calibration.table.filter(pc.field("status") != FAILED)
