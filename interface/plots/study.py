"""A parametric study: F, beta and pf against one input."""

from textwrap import shorten

import numpy as np
from matplotlib.figure import Figure

from slopecal.plots.style import plain, print_style, series_style
from slopecal.reliability.slopes.study import Study


def study_figure(study: Study) -> Figure:
    rows = sorted(study.rows, key=lambda row: row["value"])
    value, factor, beta, pf, low, high = (
        np.array([row[key] for row in rows], float)
        for key in ("value", "factor_of_safety", "beta", "pf", "pf_low", "pf_high")
    )
    panels = 3 if any(point.reliability for point in study.points) else 1
    with print_style():
        figure = Figure((6.2, 1.4 + 1.9 * panels), layout="constrained")
        axes = figure.subplots(panels, sharex=True, squeeze=False)[:, 0]
        labels = ("F at the means", r"Reliability index, $\beta$", "Probability of failure, $p_f$")
        for panel, y, label in zip(
            axes, (factor, beta, np.where(pf > 0, pf, np.nan)), labels, strict=False
        ):
            panel.plot(value, y, **series_style(0))
            panel.set_ylabel(label)
            panel.grid(alpha=0.5)
        if np.ptp(np.nan_to_num(factor)) < 0.02:  # a COV leaves F alone: do not magnify rounding
            axes[0].set_ylim(np.nan_to_num(factor[0]) + np.array([-0.1, 0.1]))
        if panels > 1 and np.any((pf > 0) | (high > 0)):
            axes[2].set_yscale("log")
            if np.any(low > 0):
                axes[2].fill_between(
                    value, np.where(low > 0, low, np.nan), high, color="0.8", label="95 % interval"
                )
            if np.any(pf == 0):
                axes[2].plot(
                    value[pf == 0], high[pf == 0], "kv", label="Upper bound: no sample failed"
                )
            if axes[2].get_legend_handles_labels()[0]:
                axes[2].legend(fontsize=8)
        axes[0].set_title(plain(shorten(study.slope.title, 80)), loc="left")
        axes[-1].set_xlabel(plain(study.name))
    return figure
