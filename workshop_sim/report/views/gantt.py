"""The Gantt chart: orders above, machines below."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from workshop_sim.core.errors import InputError
from workshop_sim.core.ticks import Floats
from workshop_sim.report.data.over_time import time_span
from workshop_sim.report.data.stored import Tables
from workshop_sim.report.data.timelines import machine_marks, ties
from workshop_sim.report.views.colours import GREY, INK, LATE, by_lateness, by_name
from workshop_sim.report.views.drawing import chart, label_rows, label_time, shortened, style
from workshop_sim.report.views.order_rows import draw_orders
from workshop_sim.report.views.panels import UsersAxes, figure_of, users_axes
from workshop_sim.report.views.wording import headline

FEW_BARS = 120
HALF_BAR = 0.38  # of a row's height
MOST_LINKS, MOST_LABELS = 400, 1000  # more would hide the bars
MOST_ORDER_ROWS = 30
ORDER_ROW = 0.16  # inches
_MARKS: dict[str, tuple[str, float, dict[str, Any]]] = {  # by kind: label, half height and look
    "breakdown": ("breakdown", 0.24, {"facecolor": "white", "edgecolor": LATE, "hatch": "xxxxx"}),
    "changeover": ("changeover", 0.16, {"facecolor": INK, "edgecolor": "white"}),
    "closed": ("closed", 0.5, {"facecolor": "#dfe2e6c0", "edgecolor": "#b8bec5", "hatch": "..."}),
    "planned": (
        "planned downtime",
        0.24,
        {"facecolor": "white", "edgecolor": GREY, "hatch": "/////"},
    ),
}


def gantt(result: Tables, decision: int | None = None, ax: UsersAxes = None) -> Figure:
    """A user's single axes gets the machines, and a pair gets the orders too."""
    bars = _bars(result, decision)
    since, until = time_span(result)
    until = since + 1.02 * (max([until, *bars["end"].nlargest(1)]) - since)
    by_order = by_name(result, "order")
    colouring = by_order or by_lateness(result)
    colours = np.array(colouring.of_orders, dtype=object)
    bars["colour"] = colours[bars["order_row"].to_numpy()]
    with style():
        *above, work = _new_axes(result, len(bars)) if ax is None else users_axes(ax, [1, 2])
        for orders in above:
            known = _known_orders(result, bars, decision).assign(colour=colours)
            draw_orders(orders, known, since, until, min(_room_for_rows(orders), MOST_ORDER_ROWS))
        stops = _draw_machines(work, result, bars, decision, since, until)
        handles = [each for axes in (*above, work) for each in axes.get_legend_handles_labels()[0]]
        figure, handles = figure_of(work), [*handles, *stops]
        if not by_order:
            handles += [Patch(label=label, color=colour) for label, colour in colouring.legend]
        if ax is None:
            _frame(figure, _title(result, decision), handles, [*above, work])
        elif handles:
            work.legend(handles=handles, loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def _new_axes(result: Tables, bars: int) -> list[Axes]:
    """Laid out by hand, which takes half the time of matplotlib's layout."""
    machines = len(result.scenario.machines)
    top = ORDER_ROW * min(len(result.orders), MOST_ORDER_ROWS) + 0.25
    bottom = min((0.3 if machines > 12 else 0.42) * machines, 14) + 0.25
    title, gap, below = 0.45, 0.15, 1.25  # inches
    height = title + top + gap + bottom + below
    figure = chart(11 if bars <= FEW_BARS else 18, height, layout="none")
    orders = figure.add_axes((0.12, 1 - (title + top) / height, 0.86, top / height))
    work = figure.add_axes((0.12, below / height, 0.86, bottom / height), sharex=orders)
    orders.tick_params(labelbottom=False)
    return [orders, work]


def _frame(figure: Figure, title: str, handles: list[Any], every: list[Axes]) -> None:
    """The title, the legend, and room for the rows' names."""
    width, height = figure.get_size_inches()
    figure.suptitle(title, x=0.01, y=1 - 0.1 / height, ha="left", fontsize=11)
    if handles:
        figure.legend(
            handles=handles, loc="lower center", ncols=min(len(handles), int(width / 1.5))
        )
    names = (name for axes in every for name in axes.get_yticklabels())
    left = max((name.get_window_extent().width for name in names), default=0) / figure.dpi + 0.45
    for axes in every:
        box = axes.get_position()
        axes.set_position((left / width, box.y0, 0.98 - left / width, box.height))


def _inches(axes: Axes) -> Floats:
    """Width and height."""
    return np.asarray(axes.bbox.size) / axes.figure.dpi


def _room_for_rows(axes: Axes) -> int:
    return max(int(_inches(axes)[1] / 0.115), 1)


def _title(result: Tables, decision: int | None) -> str:
    if decision is None:
        return headline(result)
    now, cause = result.decisions.iloc[decision][["time", "cause"]]
    return (
        f"The plan at {result._words.moment(now)} ({cause}): done in grey, committed in full "
        "colour, tentative pale and dashed"
    )


def _known_orders(result: Tables, bars: pd.DataFrame, decision: int | None) -> pd.DataFrame:
    if decision is None:
        return result.orders
    planned = result.orders.assign(completion=bars.groupby("order_row")["end"].max())
    has_arrived = planned["arrival"] <= result.decisions["time"].iloc[decision]
    return planned.where(has_arrived).assign(order=planned["order"])


def _draw_machines(
    axes: Axes, result: Tables, bars: pd.DataFrame, decision: int | None, since: float, until: float
) -> list[Patch]:
    machines, seen, (width, height) = list(result._machine_rows), result.downtime, _inches(axes)
    marks, now = machine_marks(result, until), np.inf
    if decision is not None:
        now = result.decisions["time"].iloc[decision]
        window = result.summary.get("window") or 0
        axes.axvspan(now, now + window, color="#fff3bf", zorder=0, label="window")
        axes.axvline(now, color=INK, linewidth=1)
        seen = seen[seen["start"] <= now]
    elif result.scenario.now is not None:
        axes.axvline(since, color=INK, linewidth=2.5, label="now", clip_on=False)
    marks = marks[(marks["kind"] == "closed") | (marks["end"] <= now)]
    _draw_bars(
        axes, _stacked(bars, result), width / (until - since), height / max(len(machines), 1)
    )
    loads = _draw_loads(axes, bars, result, width / (until - since))
    _draw_links(axes, bars, ties(result), is_plan=decision is not None)
    label_rows(axes, machines, most=_room_for_rows(axes))
    label_time(axes, result, since, until, most=int(width * 0.87) + 2)
    axes.grid(axis="x")
    return loads + _draw_marks(axes, seen, machines) + _draw_marks(axes, marks, machines)


def _bars(result: Tables, decision: int | None) -> pd.DataFrame:
    """The schedule, with each operation's state, and the rows of its machine and its order."""
    orders = {name: row for row, name in enumerate(result.orders["order"])}
    bars = result.schedule.assign(state="committed")
    bars["row"] = bars["machine"].map(result._machine_rows).astype(int)
    bars["order_row"] = bars["order"].map(orders).astype(int)
    if decision is None:
        return bars
    if not 0 <= decision < len(result.decisions):
        raise InputError(
            f"there is no decision {decision}: there are {len(result.decisions)}, from 0."
        )
    plans = result._plans[result._plans["decision"] <= decision]
    plan = plans.drop_duplicates("operation", keep="last").set_index("operation")
    bars = bars[bars.index.isin(plan.index)].copy()
    rows = np.array([result._machine_rows[name] for name in result.scenario.machines])
    plan = plan.loc[bars.index].assign(row=lambda planned: rows[planned["machine"]])
    done = (bars["end"] <= result.decisions["time"].iloc[decision]) & plan["committed"]
    for name in ("row", "start", "end"):
        bars[name] = bars[name].where(done, plan[name])
    return bars.assign(
        state=np.select([done, plan["committed"]], ["done", "committed"], "tentative")
    )


def _stacked(bars: pd.DataFrame, result: Tables) -> pd.DataFrame:
    """Work that shares an unlimited machine or a load shares the height of its row."""
    bars = bars.assign(row=bars["row"].astype(float), half=HALF_BAR)
    for name in result.scenario.machines_in(result.scenario.unlimited):
        machine = result._machine_rows[name]
        its, ends, levels = bars[bars["row"] == machine].sort_values("start"), list[float](), []
        for start, end in zip(its["start"], its["end"], strict=True):
            levels.append(next((i for i, free in enumerate(ends) if free <= start), len(ends)))
            ends[levels[-1] : levels[-1] + 1] = [end]
        bars.loc[its.index, "half"] = half = HALF_BAR / max(len(ends), 1)
        bars.loc[its.index, "row"] = machine - HALF_BAR + half * (2 * np.array(levels) + 1)
    if len(its := _in_loads(bars, result)):  # from the bottom, each by its share of the capacity
        bars.loc[its.index, "half"] = HALF_BAR * its["share"] * (1 - 1e-9)
        bars.loc[its.index, "row"] += HALF_BAR * (1 - 2 * its["below"] - its["share"])
    return bars


def _in_loads(bars: pd.DataFrame, result: Tables) -> pd.DataFrame:
    """The bars on batch machines. `below` is the capacity share of a load's earlier lots."""
    batching = result.scenario.by_machine(result.scenario.batch_machines)
    its = bars[bars["row"].isin([result._machine_rows[each] for each in batching])]
    if not len(its := its[its["end"] > its["start"]]):
        return its
    its = its.fillna({"share": 0.1})  # planned for a batch machine, but ran elsewhere
    return its.assign(below=its.groupby(["row", "start"])["share"].cumsum() - its["share"])


def _draw_loads(
    axes: Axes, bars: pd.DataFrame, result: Tables, inches_per_unit: float
) -> list[Patch]:
    if not len(its := _in_loads(bars, result)):
        return []
    loads = its.groupby(["row", "start", "end"], as_index=False)["share"].sum()
    look: dict[str, Any] = {"facecolor": "none", "edgecolor": INK, "linewidth": 0.6}
    boxes = _boxes(loads["start"], loads["end"], loads["row"], HALF_BAR)
    axes.add_collection(PolyCollection(boxes, zorder=1.45, **look), autolim=False)
    for row, start, end, fill in loads.head(MOST_LABELS).to_numpy().tolist():
        if (end - start) * inches_per_unit > 0.25:
            pale = {"facecolor": "#ffffffc0", "linewidth": 0, "pad": 0.6}
            place: dict[str, Any] = {"ha": "center", "va": "center", "in_layout": False}
            axes.text((start + end) / 2, row, f"{fill:.0%}", size=6, bbox=pale, **place)
    return [Patch(label="load, and its fill", **look)]


def _boxes(start: Any, end: Any, row: Any, half: Any) -> Any:
    corners = [(start, row - half), (end, row - half), (end, row + half), (start, row + half)]
    return np.array(corners, dtype=float).transpose(2, 0, 1)


def _draw_bars(axes: Axes, bars: pd.DataFrame, inches_per_unit: float, row_inches: float) -> None:
    colours, is_tentative = to_rgba_array(bars["colour"].tolist()), bars["state"] == "tentative"
    colours[is_tentative, 3] = 0.3
    colours[bars["state"] == "done"] = 0.78, 0.8, 0.82, 1
    boxes = _boxes(bars["start"], bars["end"], bars["row"], bars["half"])
    edge = 0.6 if len(bars) <= MOST_LABELS else 0
    for chosen, outline, dashes in ((~is_tentative, "white", "-"), (is_tentative, INK, "--")):
        look: dict[str, Any] = {
            "edgecolors": outline,
            "linewidths": edge,
            "linestyles": dashes if edge else "-",
        }
        axes.add_collection(
            PolyCollection(boxes[chosen], facecolors=colours[chosen], **look), autolim=False
        )
    is_dark = (colours[:, :3] @ [0.3, 0.59, 0.11] < 0.5) & (colours[:, 3] == 1)
    # A bar names its order, which its colour does not tell in greyscale.
    keys = ["order", "operation"] if row_inches > 0.29 else ["order"]
    size = 7 if len(bars) <= FEW_BARS else 6
    for bar, dark in zip(
        bars.to_dict("records") if len(bars) <= MOST_LABELS else [], is_dark, strict=False
    ):
        letters = (bar["end"] - bar["start"]) * inches_per_unit * 112 / size
        names = [shortened(bar[key]) for key in keys]
        text = "\n".join(name for name in names if max(len(name), len(names[0])) < letters)
        if text and bar["half"] == HALF_BAR:
            middle, colour = (bar["start"] + bar["end"]) / 2, "white" if dark else INK
            axes.text(
                middle,
                bar["row"],
                text,
                ha="center",
                va="center",
                size=size,
                color=colour,
                in_layout=False,
            )


def _draw_links(axes: Axes, bars: pd.DataFrame, tied: pd.DataFrame, is_plan: bool) -> None:
    links = tied.merge(bars, left_on="source", right_index=True)
    links = links.merge(bars, left_on="target", right_index=True, suffixes=("", "_next"))
    links = links[links["no_wait"]] if is_plan else links
    broken = links["start_next"] > links["end"]
    for label, chosen, colour in (
        ("no-wait link", links[~broken], INK),
        ("breach", links[broken], LATE),
    ):
        if 0 < len(chosen) <= MOST_LINKS:
            gaps = np.full(len(chosen), np.nan)
            x = np.column_stack([chosen["end"], chosen["start_next"], gaps]).ravel()
            y = np.column_stack([chosen["row"], chosen["row_next"], gaps]).ravel()
            width = 1.2 if len(links) <= 30 or colour == LATE else 0.45
            axes.add_line(
                Line2D(
                    x,
                    y,
                    color=colour,
                    linewidth=width,
                    linestyle="--" if colour == LATE else "-",
                    marker="o",
                    markersize=2.6,
                    alpha=0.8,
                    label=label,
                )
            )


def _draw_marks(axes: Axes, marks: pd.DataFrame, machines: list[str]) -> list[Patch]:
    rows, handles = {name: row for row, name in enumerate(machines)}, []
    for kind, spans in marks.groupby("kind"):
        label, half, look = _MARKS[str(kind)]
        boxes = _boxes(spans["start"], spans["end"], spans["machine"].map(rows), half)
        is_stop = kind in ("breakdown", "planned")
        look = look | {"linewidth": 0.6 * is_stop, "zorder": 1.5 if is_stop else 1.4}
        axes.add_collection(PolyCollection(boxes, **look), autolim=False)
        handles.append(Patch(label=label, **look))
    return handles
