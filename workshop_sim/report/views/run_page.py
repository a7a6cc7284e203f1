"""The report of a run, which opens on what is late, and its notebook cell."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from workshop_sim.core.words import day_words, number
from workshop_sim.reading.names import listing
from workshop_sim.report.data import over_time
from workshop_sim.report.data.dispatch import day_numbers, printed_columns
from workshop_sim.report.data.own_columns import own_columns
from workshop_sim.report.data.stored import Tables
from workshop_sim.report.views import wording
from workshop_sim.report.views.browsing import gantt_data
from workshop_sim.report.views.load_grid import load_grid, overloads
from workshop_sim.report.views.pages import MOST_ROWS, cell, render

MOST_POOLS = 30
MOST_DISPATCH_ROWS = 5000  # the earliest of all machines; the files have the rest
MOST_UNCUT, USUAL_DAYS = 200, 2  # with more operations, the lists open cut to so many days
_HEADINGS = {"end_date": "until", "due_date": "due", "completion_date": "complete"}
_KINDS_OF_TIME = {  # the parts of a flow time that share a colour, in the sequence of the bar
    "work": ("work", "min_wait"),
    "queueing": ("queueing", "filling"),
    "changeovers": ("changeover",),
    "operators": ("operators",),
    "closed": ("closed", "shop_closed", "planned_downtime"),
    "breakdowns": ("breakdown",),
    "other waits": ("parts", "held", "pinned", "on_hold", "order_pool"),
    "material": ("material", "child_order"),
}
_KIND_OF = {part: kind for kind, parts in enumerate(_KINDS_OF_TIME.values()) for part in parts}


class Listing(NamedTuple):
    """A table in words."""

    headings: list[str]
    rows: list[tuple[str, ...]]


class DispatchList(NamedTuple):
    table: Listing
    days: list[int]  # by row
    groups: list[str]  # "machines" or "people", and its work centres


def run_cell(result: Tables) -> str:
    from workshop_sim.report.views.gantt import gantt

    return render("run_cell.html", lines=wording.lines(result), figure=gantt(result))


def run_report(result: Tables) -> str:
    late = result.late_orders.head(MOST_ROWS)
    shares = result.machines.set_index("machine")["utilisation"]
    pools = list(result.scenario.operators)[:MOST_POOLS]
    courses = [over_time.machine_load(result), over_time.orders_in_shop(result)]
    courses += [over_time.pool_at_work(result, pool) for pool in pools]
    is_dated = bool(result._clock.start) and len(result.schedule) > 0
    return render(
        "run.html",
        result=result,
        title=wording.headline(result),
        verdict=wording.verdict(result),
        late=_late_orders(result, late),
        shares=_shares(result, late),
        kinds=list(_KINDS_OF_TIME),
        shortages=_shortages(result),
        bottlenecks=_bottlenecks(result),
        lines=wording.lines(result),
        utilisation={
            "machine": {name: shares[name] for name in result._machine_rows},
            "person": result.summary.get("people_utilisation"),
        },
        courses=[(each, _outlines(each)) for each in courses],
        marks=_marks(result),
        orders=_all_orders(result),
        lists=_dispatch_lists(result, result.dispatch, "machine")
        | _dispatch_lists(result, result._people_dispatch, "person"),
        groups=["machines", *["people"] * bool(len(result.people)), *result.scenario.work_centres],
        days=USUAL_DAYS if is_dated and len(result.schedule) > MOST_UNCUT else "",
        grids={by: load_grid(result, by) for by in ("week", "day") if is_dated},
        overloads=overloads(result) if is_dated else [],
        most_dispatch_rows=MOST_DISPATCH_ROWS,
        data=gantt_data(result),
    )


def _listing(
    result: Tables, table: pd.DataFrame, columns: Iterable[str], **words: Callable[[Any], str]
) -> Listing:
    own, columns = own_columns(result.scenario), list(columns)
    headings = [
        name if name in own else _HEADINGS.get(name, name.removesuffix("_date")).replace("_", " ")
        for name in columns
    ]
    cells = ([words.get(name, cell)(each) for each in table[name].tolist()] for name in columns)
    return Listing(headings, list(zip(*cells, strict=True)))


def _dated(result: Tables, *names: str) -> list[str]:
    return [f"{name}_date" if result._clock.start else name for name in names]


def _late_orders(result: Tables, late: pd.DataFrame) -> Listing:
    """The last column says why."""
    late_by = list(map(result._words.lateness, late["due"], late["completion"]))
    reasons = [text.partition(". ")[2] for text in late["why_late"]]
    columns = [
        "order",
        "product",
        *own_columns(result.scenario),
        *_dated(result, "due", "completion"),
    ]
    table = _listing(result, late, columns)
    rows = [(*row, by, why) for row, by, why in zip(table.rows, late_by, reasons, strict=True)]
    return Listing([*table.headings, "late by", "why"], rows)


def _shares(result: Tables, late: pd.DataFrame) -> list[list[float]]:
    """By order and kind of time, in percent of the longest of these orders' times."""
    times = defaultdict[str, list[float]](lambda: [0.0] * len(_KINDS_OF_TIME))
    parts = result.flow_times[result.flow_times["order"].isin(late["order"])]
    for order, part, time in zip(parts["order"], parts["part"], parts["time"], strict=True):
        if part in _KIND_OF:
            times[order][_KIND_OF[part]] += time
    longest = max(map(sum, times.values()), default=0) or 1
    return [[round(100 * time / longest, 2) for time in times[order]] for order in late["order"]]


def _shortages(result: Tables) -> Listing:
    """A row for each part and each thing to do about it."""
    rows = []
    for (part, action, delivery), own in result.shortages.groupby(
        ["part", "action", "delivery"], sort=False
    ):
        first, last = own.iloc[0], own.loc[own["comes"].fillna(0).idxmax()]
        times = [first[_dated(result, "needed_by")[0]], last[_dated(result, "comes")[0]]]
        buy_by = cell(first[_dated(result, "buy_by")[0]])
        what = f"{action} {delivery}".strip() + f" by {buy_by}" * bool(buy_by)
        orders = listing(own["order"].unique())
        rows.append((part, what, number(own["quantity"].sum()), orders, *map(cell, times)))
    return Listing(
        ["part", "what to do", "quantity", "for", "first needed", "comes"], rows[:MOST_ROWS]
    )


def _bottlenecks(result: Tables) -> list[dict[str, Any]]:
    found, scenario = result.bottlenecks.head(MOST_ROWS), result.scenario
    kinds = dict.fromkeys(scenario.operators, "operators") | dict.fromkeys(scenario.tools, "tool")
    return [
        {
            "name": each.machine or f"{each.pool} ({kinds.get(each.pool, 'skill')})",
            "tardiness": result._words.span(each.tardiness),
            "share": each.tardiness / found["tardiness"].max(),
            "orders": each.late_orders,
            "mostly": wording.PART_NAMES[each.mostly],
            "kind": _KIND_OF[each.mostly],
        }
        for each in found.itertuples()
    ]


def _all_orders(result: Tables) -> Listing:
    orders = result.orders.sort_values("tardiness", ascending=False, kind="stable").head(MOST_ROWS)
    times = _dated(result, "arrival", "due", "completion")
    columns = ["order", "product", "quantity", *own_columns(result.scenario), *times, "status"]
    span = result._words.span
    return _listing(result, orders, [*columns, "tardiness"], tardiness=lambda t: span(t) * bool(t))


def _dispatch_lists(result: Tables, work: pd.DataFrame, by: str) -> dict[str, DispatchList]:
    if work.empty:
        return {}
    if len(work) > MOST_DISPATCH_ROWS:
        work = work.nsmallest(MOST_DISPATCH_ROWS, "start").sort_index()
    columns = printed_columns(result.scenario, bool(result._clock.start), by)
    columns = [name for name in columns if (work[name].dropna() != "").any()]
    if "day" in work:  # the year would only take room
        ends = work["end_date"].dt.round("min")
        is_same_day = ends.dt.strftime("%Y-%m-%d") == work["day"]
        until = ends.dt.strftime("%H:%M").where(is_same_day, ends.dt.strftime("%a %d %b %H:%M"))
        work = work.assign(end_date=until.str.replace(r" 0(?=\d )", " ", regex=True))
    whole = _listing(result, work, columns, day=_day)
    found = defaultdict[str, Listing](lambda: Listing(whole.headings, []))
    last = None
    loads = work["load"].tolist() if "load" in columns and by == "machine" else [""] * len(work)
    days, centres = defaultdict[str, list[int]](list), defaultdict[str, list[str]](list)
    for centre, machines in result.scenario.work_centres.items():
        for machine in machines:
            centres[machine].append(centre)
    numbers = day_numbers(result._clock, work).tolist()
    for name, load, row, day in zip(work[by].tolist(), loads, whole.rows, numbers, strict=True):
        if load and (name, load) == last:  # a load's times stand once, above all its lots
            row = ("",) * (first := columns.index("load") + 1) + row[first:]
        found[name].rows.append(row)
        days[name].append(day)
        last = name, load
    return {
        name if by == "machine" else f"{name} (person)": DispatchList(
            _without_empty_columns(each),
            days[name],
            ["machines", *centres[name]] if by == "machine" else ["people"],
        )
        for name, each in found.items()
    }


def _without_empty_columns(table: Listing) -> Listing:
    is_used = [any(cells) for cells in zip(*table.rows, strict=True)]
    rows = [tuple(compress(row, is_used)) for row in table.rows]
    return Listing([*compress(table.headings, is_used)], rows)


def _day(text: Any) -> str:
    return "" if pd.isna(text) else day_words(date.fromisoformat(text))


def _outlines(course: over_time.Course) -> dict[str, str]:
    """Each curve as the points of an SVG shape, in a box of 1,000 by 100."""
    edges = course.edges
    across = np.repeat(1000 * (edges - edges[0]) / (edges[-1] - edges[0]), 2)

    def points(curve: np.ndarray) -> str:
        down = np.pad(np.repeat(100 - 100 * curve / course.top, 2), 1, constant_values=100)
        return " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(across, down, strict=True))

    return {name: points(curve) for name, curve in course.curves.items()}


def _marks(result: Tables) -> dict[float, str]:
    """By their place on the time axis, in percent."""
    since, until = over_time.time_span(result)
    marks = over_time.date_marks(result._clock, since, until, most=5)
    if not marks:
        step = float(f"{(until - since) / 5:.1g}")
        times = np.arange(np.ceil(since / step) * step, until, step).tolist()
        marks = {time: f"{number(time)} {result.scenario.time_unit}" for time in times}
    return {round(100 * (time - since) / (until - since), 2): text for time, text in marks.items()}
