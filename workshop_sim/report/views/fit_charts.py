"""A log of arrivals beside logs that were drawn from each fitted pattern."""

import warnings
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from workshop_sim.core.ticks import Floats
from workshop_sim.report.views.drawing import INK, chart, style
from workshop_sim.report.views.panels import series_look


class Measured(NamedTuple):
    """The three measures that the chart shows of one log."""

    longer_gaps: Floats  # the share of gaps longer than each mark
    counts: Floats  # by day
    dispersion: Floats  # by length of window


def fit_chart(
    log: Measured, fits: dict[str, list[Measured]], scales: Measured, unit: str, day: str
) -> Figure:
    """A row for each pattern. `scales` holds what each measure is drawn against."""
    labels = (
        (f"gap between arrivals ({unit})", "share of longer gaps"),
        (day if day.isalpha() else f"stretch of {day}", f"orders per {day}"),
        (f"length of window ({unit})", "variance of counts / mean"),
    )
    colour = series_look(0)["color"]
    with style(), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        figure = chart(11, 1.9 * len(fits) + 0.9)
        grid = figure.subplots(len(fits), 3, sharex="col", sharey="col", width_ratios=(2, 3, 2))
        for rank, (row, (pattern, draws)) in enumerate(zip(grid, fits.items(), strict=True), 1):
            row[0].set_title(f"{rank}. {pattern}", weight="bold")
            for axes, x, own, drawn, (_, label) in zip(
                row, scales, log, zip(*draws, strict=True), labels, strict=True
            ):
                low, middle, high = np.nanquantile(drawn, [0.05, 0.5, 0.95], axis=0)
                band = "90% of the logs drawn from the fit"
                axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0, label=band)
                axes.plot(x, middle, "--", color=colour, linewidth=1, label="their median")
                axes.plot(x, own, color=INK, linewidth=1.1, label="the log")
                axes.set_ylabel(label, fontsize=8)
                axes.grid(axis="y")
        gaps, _, scatter = grid[-1]
        gaps.set(yscale="log", ylim=(max(log.longer_gaps[-1], 1e-3) / 2, 1.2))
        scatter.set(xscale="log", yscale="log")
        scatter.set_ylim(bottom=max(scatter.get_ylim()[0], min(log.dispersion.min(), 1) / 5))
        for axis in (gaps.yaxis, scatter.xaxis, scatter.yaxis):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())
        for axes, (label, _) in zip(grid[-1], labels, strict=True):
            axes.set_xlabel(label)
        figure.legend(*gaps.get_legend_handles_labels(), loc="outside upper left", ncols=3)
    return figure
