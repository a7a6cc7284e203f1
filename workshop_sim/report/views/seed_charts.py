"""Charts of one setting over several seeds: the explorer's, and the warm-up's."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workshop_sim.core.ticks import Floats
from workshop_sim.report.data.steadiness import in_shop
from workshop_sim.report.data.stored import Tables
from workshop_sim.report.views.drawing import GREY, INK, ON_TIME, chart, style
from workshop_sim.report.views.panels import UsersAxes, figure_of, panels, users_axes
from workshop_sim.report.views.wording import counted, number


def side_by_side(settings: Sequence[tuple[str, Sequence[Tables]]], ax: UsersAxes = None) -> Figure:
    """A row for each titled setting, on the same scales. Its first seed is bold."""
    with style():
        if ax is None:
            figure = chart(11, 3.1 * len(settings), 90)
            ax = figure.subplots(len(settings), 3, sharex=True, sharey="col")
        all_axes = users_axes(ax, [3 * len(settings)])
        for index, (title, runs) in enumerate(settings):
            row = all_axes[3 * index : 3 * index + 3]
            _draw_over_time(row, runs)
            heading: dict[str, Any] = {
                "xytext": (0, 22),
                "textcoords": "offset points",
                "weight": "bold",
            }
            # The heading is wider than its panel, so blank lines in the panel's title make room.
            row[0].annotate(title, (0, 1), xycoords="axes fraction", in_layout=False, **heading)
    return figure_of(all_axes[0])


def _draw_over_time(row: list[Axes], runs: Sequence[Tables]) -> None:
    unit = runs[0].scenario.time_unit
    for index, run in enumerate(runs):
        look: dict[str, Any] = (
            {"color": GREY, "linewidth": 0.7} if index else {"color": INK, "zorder": 3}
        )
        label = f"seed {run.scenario.seed}" if not index else "other seeds" if index == 1 else None
        times, *curves = _curves(run.orders)
        for axes, curve in zip(row, curves, strict=True):
            axes.step(times, curve, where="post", label=label, **look)
    totals = [run.total_tardiness for run in runs]
    spread = (
        f"mean {number(float(np.mean(totals)))}, "
        f"from {number(min(totals))} to {number(max(totals))} {unit}"
    )
    row[0].legend(loc="lower right")
    titles = (
        "\n\nOrders arrived",
        "Orders in the shop",
        f"Tardiness, {counted(len(runs), 'seed')}:\n{spread}",
    )
    for axes, title, measure in zip(
        row, titles, ("orders", "orders", f"{unit} so far"), strict=True
    ):
        axes.set_title(title, fontsize=9)
        axes.set(xlabel=f"time ({unit})", ylabel=measure)
        axes.grid(axis="y")


def _curves(orders: pd.DataFrame) -> tuple[Floats, ...]:
    """An order's tardiness counts from its completion."""
    done = orders.dropna(subset="completion").sort_values("completion")
    times = np.unique(
        [0, *orders["arrival"], *done["completion"], *orders["cancelled_at"].dropna()]
    )
    so_far = np.append(0, done["tardiness"].cumsum())
    return (
        times,
        orders["arrival"].searchsorted(times, "right"),
        in_shop(orders, times),
        so_far[done["completion"].searchsorted(times, "right")],
    )


def warm_up_chart(batches: pd.DataFrame, skipped: int, unit: str, ax: UsersAxes = None) -> Figure:
    """Flow time, and unless the user gives one axes only, what MSER minimises."""
    with style():
        flow, *rest = panels(None, 2) if ax is None else users_axes(ax, [1, 2])
        flow.plot(batches["skipped"], batches["flow_time"], color=ON_TIME, label="mean of a batch")
        kept = batches["flow_time"][batches["skipped"] >= skipped].mean()
        flow.axhline(kept, color=INK, linestyle=":", label="mean after the warm-up")
        flow.set(xlabel="orders, by arrival", ylabel=f"flow time ({unit})", ylim=(0, None))
        for axes in rest:
            axes.plot(batches["skipped"], np.sqrt(batches["mser"]), color=ON_TIME)
            axes.set(xlabel="orders left out", ylabel=f"marginal standard error ({unit})")
        for axes in (flow, *rest):
            label = f"warm-up: {counted(skipped, 'order')}"
            axes.axvline(skipped, color=INK, linestyle="--", label=label)
        flow.legend()
    return figure_of(flow)
