"""The upper half of the Gantt chart: each order from its arrival to its completion."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from workshop_sim.report.views.colours import GREY, INK, LATE
from workshop_sim.report.views.drawing import label_rows

_DUE = {"marker": "D", "markerfacecolor": "white"}


def draw_orders(axes: Axes, orders: pd.DataFrame, since: float, until: float, most: int) -> None:
    """Of more orders than `most`, it draws the least punctual, so that each row keeps its name."""
    axes.set_ylabel("orders")
    if len(orders) > most:
        axes.set_ylabel(f"the {most} least punctual of {len(orders):,} orders")
        lateness = (orders["completion"] - orders["due"]).fillna(-np.inf)
        latest = np.lexsort((-orders["completion"].fillna(0), -lateness))[:most]
        orders = orders.iloc[np.sort(latest)]
    rows = np.arange(len(orders))
    arrival, due, completion, cancelled = (
        orders[name].to_numpy(float) for name in ("arrival", "due", "completion", "cancelled_at")
    )
    ends = np.where(np.isnan(completion), cancelled, completion)
    axes.hlines(rows, arrival, ends, colors=orders["colour"].tolist(), linewidth=6.5)
    if (late := completion > due).any():
        begins = np.maximum(due, arrival)[late]
        axes.hlines(rows[late], begins, completion[late], "white", linewidth=3.75)
        axes.hlines(rows[late], begins, completion[late], INK, linewidth=1.25, label="late")
    marks: list[tuple[str, Any, dict[str, Any]]] = [
        ("arrival", arrival.clip(min=since), {"marker": ">", "color": INK}),
        ("due", np.where(due <= until, due.clip(min=since), np.nan), _DUE | {"color": INK}),
        ("due beyond the chart", np.where(due > until, until, np.nan), _DUE | {"color": GREY}),
        ("cancelled", cancelled, {"marker": "X", "color": LATE}),
    ]
    for label, times, look in marks:
        if not np.isnan(times).all():
            axes.plot(times, rows, linestyle="", markersize=5.5, label=label, clip_on=False, **look)
    label_rows(axes, orders["order"].tolist(), most)
    axes.set_xlim(since, until)
    axes.grid(axis="x")
