"""The report of a run, which opens on what is late, and its notebook cell."""

from collections import defaultdict
from datetime import date
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from workshop_sim.core.words import day_words, number
from workshop_sim.report.data import over_time
from workshop_sim.report.data.dispatch import day_numbers, printed_columns
from workshop_sim.report.data.own_columns import own_columns
from workshop_sim.report.data.stored import Tables
from workshop_sim.report.views import wording
from workshop_sim.report.views.browsing import gantt_data
from workshop_sim.report.views.findings import findings
from workshop_sim.report.views.listings import Listing, dated, listing_of
from workshop_sim.report.views.load_grid import overloaded_machines
from workshop_sim.report.views.pages import MOST_ROWS, render

MOST_POOLS = 30
MOST_DISPATCH_ROWS = 5000  # the earliest of all machines; the files have the rest
MOST_UNCUT, USUAL_DAYS = 200, 2  # with more operations, lists first show only USUAL_DAYS days


class DispatchList(NamedTuple):
    table: Listing
    days: list[int]  # by row
    groups: list[str]  # "machines" or "people", and its work centres
    is_cut: bool


def run_cell(result: Tables) -> str:
    from workshop_sim.report.views.gantt import gantt

    return render("run_cell.html", lines=wording.lines(result), figure=gantt(result))


def run_report(result: Tables) -> str:
    shares = result.machines.set_index("machine")["utilisation"]
    pools = list(result.scenario.operators)[:MOST_POOLS]
    courses = [over_time.machine_load(result), over_time.orders_in_shop(result)]
    courses += [over_time.pool_at_work(result, pool) for pool in pools]
    is_dated = bool(result._clock.start) and len(result.schedule) > 0
    since = f", from {result._words.moment(result._now)}" if is_dated else ""
    return render(
        "run.html",
        **findings(result),
        title=wording.headline(result) + since,
        dated=since,
        overloaded=overloaded_machines(result),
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
        most_dispatch_rows=MOST_DISPATCH_ROWS,
        data=gantt_data(result),
    )


def _all_orders(result: Tables) -> Listing:
    orders = result.orders.sort_values("tardiness", ascending=False, kind="stable").head(MOST_ROWS)
    times = dated(result, "arrival", "due", "completion")
    columns = ["order", "product", "quantity", *own_columns(result.scenario), *times, "status"]
    ends = orders[["due", "completion", "tardiness"]].to_numpy().tolist()
    late_by = [result._words.lateness(due, end) if late > 0 else "" for due, end, late in ends]
    table = listing_of(result, orders.assign(tardiness=late_by), [*columns, "tardiness"])
    return table._replace(orders=0)


def _dispatch_lists(result: Tables, work: pd.DataFrame, by: str) -> dict[str, DispatchList]:
    if work.empty:
        return {}
    counts = work[by].value_counts()
    if len(work) > MOST_DISPATCH_ROWS:
        work = work.nsmallest(MOST_DISPATCH_ROWS, "start").sort_index()
    columns = printed_columns(result.scenario, bool(result._clock.start), by)
    columns = [name for name in columns if (work[name].dropna() != "").any()]
    if "day" in work:  # the year would only take room
        ends = work["end_date"].dt.round("min")
        is_same_day = ends.dt.strftime("%Y-%m-%d") == work["day"]
        until = ends.dt.strftime("%H:%M").where(is_same_day, ends.dt.strftime("%a %d %b %H:%M"))
        work = work.assign(end_date=until.str.replace(r" 0(?=\d )", " ", regex=True))
    whole = listing_of(result, work, columns, day=_day, due_date=_short_date)
    found = defaultdict[str, Listing](lambda: Listing(whole.headings, []))
    last = None
    has_loads = result.scenario.batch_machines and "load" in columns and by == "machine"
    loads = work["load"].tolist() if has_loads else [""] * len(work)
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
            len(each.rows) < counts[name],
        )
        for name, each in found.items()
    }


def _without_empty_columns(table: Listing) -> Listing:
    is_used = [any(cells) for cells in zip(*table.rows, strict=True)]
    rows = [tuple(compress(row, is_used)) for row in table.rows]
    return Listing([*compress(table.headings, is_used)], rows)


def _short_date(due: Any) -> str:
    return "" if pd.isna(due) else f"{due.day} {due:%b %H:%M}"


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
    """The time axis' labels, by their position in percent."""
    since, until = over_time.time_span(result)
    marks = over_time.date_marks(result._clock, since, until, most=5)
    if not marks:
        step = float(f"{(until - since) / 5:.1g}")
        times = np.arange(np.ceil(since / step) * step, until, step).tolist()
        marks = {time: f"{number(time)} {result.scenario.time_unit}" for time in times}
    return {round(100 * (time - since) / (until - since), 2): text for time, text in marks.items()}
