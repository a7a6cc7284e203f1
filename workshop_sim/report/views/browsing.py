"""What the report's interactive Gantt chart is given to draw."""

from typing import Any

import pandas as pd

from workshop_sim.core.ticks import to_ticks, to_units
from workshop_sim.reading.time_words import date_words
from workshop_sim.report.data.dispatch import with_people
from workshop_sim.report.data.over_time import time_span
from workshop_sim.report.data.own_columns import own_columns
from workshop_sim.report.data.stored import Tables
from workshop_sim.report.data.timelines import links, machine_marks, ties
from workshop_sim.report.views import colours
from workshop_sim.report.views.load_grid import overloaded_machines
from workshop_sim.scenario.fields import SECONDS_IN

MOST_PLAN_ROWS = 300_000  # later decisions cannot be stepped through
BEYOND_SHARE, BEYOND_DAYS = 0.25, 5  # the chart goes on past the plan's end, by the longer
_OF_WORK = ("order", "operation", "machine", "start", "end", "no_wait")
_OF_REAL_WORK = (
    "family",
    "changeover",
    "operator",
    "fixed",
    "needs",
    "people",
    "share",
    "description",
)
_OF_ORDERS = ("order", "product", "arrival", "due", "tardiness", "cancelled_at")
_OF_DECISIONS = (
    *("time", "cause", "committed", "moved", "solver", "cost_before", "cost_after", "disturbed"),
)


def gantt_data(result: Tables) -> dict[str, Any]:
    found, reasons = plan_data(result), reasons_data(result)
    found["orders"]["why_late"] = reasons.pop("why_late")
    return found | reasons


def reasons_data(result: Tables) -> dict[str, Any]:
    """Reasons for lateness and overloads, which take longer to work out than the bars."""
    machines = result._facilities.machines
    return {
        "why_late": result._explained_orders["why_late"].tolist(),
        "overloads": {machines[name]: text for name, text in overloaded_machines(result).items()},
    }


def plan_data(result: Tables) -> dict[str, Any]:
    """Machines go by their number in the scenario, and orders and work by their row."""
    scenario, (since, until) = result.scenario, time_span(result)
    day = result._words.day_length if result._clock.start else 0
    limit = until + max((until - since) * BEYOND_SHARE, BEYOND_DAYS * day)
    machines = result._facilities.machines
    orders = {name: row for row, name in enumerate(result.orders["order"].tolist())}

    def numbered(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(machine=table["machine"].map(machines))

    work = with_people(result.schedule, result.people) if scenario.people else result.schedule
    work = numbered(work).assign(order=work["order"].map(orders))
    shifts = result._clock.shifts(to_ticks(limit))
    return {
        "unit": scenario.time_unit,
        "unitSeconds": SECONDS_IN[scenario.time_unit],
        "shifts": [[to_units(ticks), f"{date.isoformat()}Z"] for ticks, date in shifts],
        "window": result.summary.get("window") or 0,
        "now": result._now if scenario.now is not None else None,
        "span": [since, until],
        "limit": limit,
        "dayLength": day,
        "colourings": _colourings(result),
        "machines": scenario.machines,
        "centres": [[e, [machines[on] for on in own]] for e, own in scenario.work_centres.items()],
        "busy": _columns(result.machines, "utilisation")["utilisation"],
        "rows": [machines[name] for name in result._machine_rows],
        "unlimited": sorted(result._facilities.resources.unlimited),
        "batching": sorted(result._facilities.resources.capacities),
        "orders": _columns(result.orders, *_OF_ORDERS) | _order_words(result),
        "work": _columns(work, *_OF_WORK, *(name for name in _OF_REAL_WORK if name in work)),
        "links": links(result).to_numpy().tolist(),
        "ties": ties(result).to_numpy().tolist(),
        "marks": _columns(numbered(machine_marks(result, limit))),
        "downtime": _columns(numbered(result.downtime), "machine", "start", "end", "kind"),
        "moves": _moves(result),
        **_decisions(result),
    }


def _moves(result: Tables) -> dict[int, dict[str, Any]]:
    """By row of the schedule: where the previous plan had the work."""
    if result.changes is None:
        return {}
    names = ["order", "operation"]
    rows = result.schedule[names].reset_index(names="row")
    moved = rows.merge(result.changes[result.changes["change"] == "moved"], on=names)
    columns = moved[["row", "previous_machine", "previous_start", "detail"]].to_numpy().tolist()
    machines = result._facilities.machines
    return {
        row: {"machine": machines.get(machine), "start": round(start, 6), "detail": detail}
        for row, machine, start, detail in columns
    }


def _colourings(result: Tables) -> dict[str, colours.Colouring]:
    """The chart opens with the first colouring."""
    found = {"lateness": colours.by_lateness(result)}
    found |= {
        name: each for name in ("order", "product") if (each := colours.by_name(result, name))
    }
    if result.orders["due"].isna().all() and len(found) > 1:
        del found["lateness"]
    return found


def _order_words(result: Tables) -> dict[str, Any]:
    orders, own = result.orders, list(own_columns(result.scenario))
    found: dict[str, Any] = {"own": orders[own].to_numpy().tolist()}
    for name in ("arrival", "due"):
        if (dates := orders.get(f"{name}_date")) is not None:
            found[f"{name}_date"] = ["" if pd.isna(each) else date_words(each) for each in dates]
    return found


def _decisions(result: Tables) -> dict[str, Any]:
    """The decisions to step through. A `plan` has none, as its one decision is the schedule."""
    plans, decisions = result._plans, result.decisions
    if result.summary.get("plan"):
        plans, decisions = plans[:0], decisions[:0]
    count = len(decisions)
    if len(plans) > MOST_PLAN_ROWS:
        decisions = decisions[: plans["decision"].iloc[MOST_PLAN_ROWS]]
        plans = plans[plans["decision"] < len(decisions)]
    return {
        "decisions": _columns(decisions, *_OF_DECISIONS),
        "allDecisions": count,
        "plans": _columns(plans),
    }


def _columns(table: pd.DataFrame, *names: str) -> dict[str, list[Any]]:
    def plain(column: pd.Series) -> list[Any]:
        if column.dtype.kind == "f":
            return [
                None if v != v else int(v) if v.is_integer() else v
                for v in column.round(6).tolist()
            ]
        return list(column.astype(int) if column.dtype.kind == "b" else column.tolist())

    return {name: plain(table[name]) for name in names or table.columns}
