"""A sweep's figure against the notice that the floor had, with the unbeaten settings marked."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from workshop_sim.report.views.drawing import INK, shortened, style
from workshop_sim.report.views.headings import heading
from workshop_sim.report.views.panels import UsersAxes, figure_of, panels, series_look
from workshop_sim.report.views.sweep_charts import MOST_PANELS, Means, first_of, legend_columns
from workshop_sim.report.views.wording import number


def trade_off_chart(means: Means, cases: list[str], ax: UsersAxes) -> Figure:
    """A panel for each value of the keys in `cases`. The table has mean_notice and unbeaten too."""
    table = means.table.dropna(subset=["mean", "mean_notice"])
    varied = [key for key in means.keys if key != "window" and table[key].nunique() > 1]
    lines = [key for key in varied if key not in cases] or ["policy"]
    cases = [key for key in varied if key in cases]
    groups = list(table.groupby(cases, sort=False)) if cases else [((), table)]
    more = first_of(len(groups))
    groups = groups[:MOST_PANELS] if ax is None else groups
    with style():
        all_axes = panels(ax, len(groups))
        for axes, (values, rows) in zip(all_axes, groups, strict=True):
            _draw(axes, rows, lines, means)
            axes.set_title(means.case(cases, values), parse_math=False)
        figure, handles = figure_of(all_axes[0]), all_axes[0].get_legend_handles_labels()
        if ax is None:
            figure.legend(*handles, loc="outside lower center", ncols=legend_columns(handles[1]))
            figure.suptitle(f"What notice costs: means, labelled with W{more}", x=0.01, ha="left")
        else:
            all_axes[0].legend(*handles)
    return figure


def _draw(axes: Axes, table: pd.DataFrame, lines: list[str], means: Means) -> None:
    for index, (values, rows) in enumerate(table.groupby(lines, sort=False)):
        rows, name = rows.sort_values("window"), shortened(", ".join(map(str, values)))
        axes.plot(rows["mean_notice"], rows["mean"], label=f" {name}", **series_look(index))
        for row in rows.itertuples() if rows["mean_notice"].any() else ():
            place = row.mean_notice, row.mean
            label = axes.annotate(number(row.window), place, (0, 9), textcoords="offset points")
            label.set(ha="center", path_effects=[withStroke(linewidth=3, foreground="white")])
    best = table[table["unbeaten"]]
    ring: dict[str, Any] = {"s": 150, "facecolors": "none", "edgecolors": INK, "linewidths": 0.8}
    axes.scatter(best["mean_notice"], best["mean"], label="nothing beats it on both", **ring)
    axes.set(xlabel=heading("mean_notice", means.unit), ylabel=means.label)
    axes.margins(0.08, 0.12)
    axes.grid(axis="y")
