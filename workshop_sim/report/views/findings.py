"""What the report and the board say of a plan: late orders, shortages, changes and load."""

from collections import defaultdict
from typing import Any, NamedTuple

import pandas as pd

from workshop_sim.core.words import number, step_words
from workshop_sim.reading.names import listing
from workshop_sim.report.data.own_columns import own_columns
from workshop_sim.report.data.stored import Tables
from workshop_sim.report.views import wording
from workshop_sim.report.views.listings import Listing, dated
from workshop_sim.report.views.load_grid import load_grid, overloads
from workshop_sim.report.views.pages import MOST_ROWS, cell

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


class Changes(NamedTuple):
    lines: list[str]
    main: Listing
    slides: Listing  # operations that only moved in time
    slid: int
    is_cut: bool


def findings(result: Tables) -> dict[str, Any]:
    """The template variables for these findings."""
    late = result.late_orders.head(MOST_ROWS)
    is_dated = bool(result._clock.start) and len(result.schedule) > 0
    return {
        "result": result,
        "verdict": wording.verdict(result),
        "late": [_late_order(result, each) for each in late.to_dict("records")],
        "shares": _shares(result, late),
        "kinds": list(_KINDS_OF_TIME),
        "bottlenecks": _bottlenecks(result),
        "shortages": _shortages(result),
        "changes": None if result.changes is None else _changes(result, result.changes),
        "grids": {by: load_grid(result, by) for by in ("week", "day") if is_dated},
        "overloads": [*overloads(result).values()],
    }


def _late_order(result: Tables, order: dict[str, Any]) -> dict[str, str]:
    due, complete = (cell(order[each]) for each in dated(result, "due", "completion"))
    own = (f"{name}: {order[name]}" for name in own_columns(result.scenario) if cell(order[name]))
    return {
        "order": order["order"],
        "about": " · ".join([order["product"], *own]),
        "due": due,
        "complete": complete,
        "late_by": result._words.lateness(order["due"], order["completion"]),
        "why": order["why_late"].partition(". ")[2],
    }


def _changes(result: Tables, changes: pd.DataFrame) -> Changes:
    lines = [f"{name}: {text}." for name, text in wording.orders_changed(result, MOST_ROWS)]
    moves = changes.get("move", changes["change"])
    names = moves.map(wording.MOVES).fillna(changes["change"])
    steps = changes["operation"].map(step_words)
    rows = pd.concat([names, changes["order"], steps, changes["detail"]], axis=1)
    main, slides = (rows[(moves == "time") == slid] for slid in (False, True))
    headings = ["change", "order", "operation", "detail"]
    return Changes(
        lines if lines or len(changes) else ["Nothing has changed."],
        Listing(headings, [*map(tuple, main[:MOST_ROWS].to_numpy())], 1),
        Listing(headings[1:], [(*row[1:],) for row in slides[:MOST_ROWS].to_numpy()], 0),
        len(slides),
        max(len(main), len(slides)) > MOST_ROWS,
    )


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
        times = [first[dated(result, "needed_by")[0]], last[dated(result, "comes")[0]]]
        buy_by = cell(first[dated(result, "buy_by")[0]])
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
