"""The load table as a grid for a page: a row for each resource, and a cell for each period."""

from collections import defaultdict
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

import pandas as pd

from workshop_sim.core.ticks import to_units
from workshop_sim.core.words import number
from workshop_sim.report.data.load import DAYS_IN
from workshop_sim.report.data.stored import Tables
from workshop_sim.scenario.fields import SECONDS_IN

MOST_PERIODS = {"week": 26, "day": 28}
MOST_ROWS = 200  # of each kind


class Cell(NamedTuple):
    planned: str
    needed: str
    level: str  # "short", "over" or ""
    detail: str


class Grid(NamedTuple):
    headings: list[str]
    rows: dict[str, dict[str, list[Cell]]]  # by kind and name
    is_cut: bool
    spans: list[tuple[float, float]]  # by period, in the scenario's time
    machines: dict[tuple[str, str], str]  # where pools and skills work, by their kind and name


def load_grid(result: Tables, by: str) -> Grid:
    """Days on which nothing works are left out."""
    table, hours = result.load(by), SECONDS_IN[result.scenario.time_unit] / 3600
    is_used = table.groupby(by)[["capacity", "planned"]].sum().any(axis=1)
    periods = is_used.index[is_used]
    shown = periods[: MOST_PERIODS[by]]
    rows: dict[str, dict[str, list[Cell]]] = {}
    for row in table[table[by].isin(shown)].itertuples():
        own = rows.setdefault(row.kind, {})
        if len(own) < MOST_ROWS or row.name in own:
            own.setdefault(row.name, []).append(_cell(row, hours))
    headings = [f"{each:%a} " * (by == "day") + f"{each.day} {each:%b}" for each in shown]
    clock, length = result._clock, timedelta(DAYS_IN[by])
    starts = (datetime.combine(each, time()) for each in shown)
    spans = [(to_units(clock.ticks(e)), to_units(clock.ticks(e + length))) for e in starts]
    return Grid(headings, rows, len(shown) < len(periods), spans, _workplaces(result))


def _workplaces(result: Tables) -> dict[tuple[str, str], str]:
    scenario, found = result.scenario, defaultdict[str, set[str]](set)
    for operation in scenario.operations():
        for name in operation.needed:
            found[name].update(operation.machines)
    kinds = ("pool", "skill", "tool")
    return {(kind, name): ", ".join(sorted(on)) for name, on in found.items() for kind in kinds}


def _cell(row: Any, hours: float) -> Cell:
    planned, needed, capacity, short = (
        f"{number(round(each * hours, 1))} h" if not pd.isna(each) else "no limit"
        for each in (row.planned, row.needed, row.capacity, row.short)
    )
    detail = f"Capacity {capacity}, planned {planned}, needed {needed}."
    detail += f" By its end, {short} more is needed than there has been." * (row.short > 0)
    level = "short" if row.short > 0 else "over" if row.needed > row.capacity else ""
    if row.capacity > 0:
        planned, needed = (f"{each / row.capacity:.0%}" for each in (row.planned, row.needed))
    return Cell(planned if row.planned else "·", needed if row.needed else "·", level, detail)


def overloads(result: Tables) -> dict[tuple[str, str], str]:
    """By kind and name: the work centres, single machines, pools and skills that fall short."""
    if not (result._clock.start and len(result.schedule)):
        return {}
    table, scenario = result.load("day"), result.scenario
    members = {each for own in scenario.work_centres.values() for each in own}
    short = table[
        (table["short"] > 0) & ~((table["kind"] == "machine") & table["name"].isin(members))
    ]
    worst = short.sort_values("short", ascending=False, kind="stable").drop_duplicates(
        ["kind", "name"]
    )
    hours = SECONDS_IN[scenario.time_unit] / 3600
    return {
        (e.kind, e.name): f"{e.name}{f' ({e.kind})' * (e.kind in ('skill', 'pool'))} lacks "
        f"{number(round(e.short * hours, 1))} h by {e.day:%a} {e.day.day} {e.day:%b}"
        for e in worst.itertuples()
    }


def overloaded_machines(result: Tables) -> dict[str, str]:
    """Overloaded machines, and why. Without dates, the one whose queue causes most lateness."""
    if not result._clock.start:
        queues = result.bottlenecks.head(1).query("mostly == 'queueing' and machine != ''")
        return {name: f"The queue for {name} causes most lateness." for name in queues["machine"]}
    return {
        machine: f"To keep the due dates, {text}."
        for (kind, name), text in overloads(result).items()
        if kind in ("machine", "work centre")
        for machine in result.scenario.machines_in([name])
    }
