"""What to buy or chase, for which orders, and by when."""

import numpy as np
import pandas as pd

from workshop_sim.core.empty_shop import latest_starts
from workshop_sim.core.ticks import NEVER, Tick, ints
from workshop_sim.reading.material.netting import Supply
from workshop_sim.reading.material.stores import after_lead_time
from workshop_sim.report.data.outcomes import outcomes_of
from workshop_sim.report.data.tables import dated_table, times_of
from workshop_sim.simulation.run import Record

COLUMNS = ["part", "action", "quantity", "order", "operation", "delivery", "needed_by", "comes"]
_ACTIONS = {"nothing": "find", "scrap": "make again", "delivery": "chase", "purchase": "buy"}


def shortages_table(record: Record) -> pd.DataFrame:
    """A row for each operation and source, the most urgent first."""
    instance, scenario = record.instance, record.instance.scenario
    names = [(order.id, name) for order in instance.whole_orders for name in order.routing.names]
    needed = dict(zip(names, latest_starts(instance.whole_problem)[1].tolist(), strict=True))
    comes = {id(each): late.until for late in instance.late_deliveries for each in late.supplies}
    holding_up, due = _holding_up(record), {each.id: each.due for each in instance.whole_orders}
    rows: list[tuple[Tick, Tick, Supply]] = []
    for each in instance.material.supplies:
        source, at = each.portion.source, comes.get(id(each), each.portion.at)
        wanted = due.get(each.order, NEVER) if source == "scrap" else needed.get(each[:2], NEVER)
        is_in_time = at <= wanted and (*each[:2], at) not in holding_up
        if source != "stock" and not (source == "delivery" and is_in_time):
            rows.append((wanted, at, each))
    rows.sort(key=lambda row: (row[1] != NEVER, row[0]))
    times = {"needed_by": ints([row[0] for row in rows]), "comes": ints([row[1] for row in rows])}
    times["buy_by"] = ints([_last_purchase(record, wanted, each) for wanted, _, each in rows])
    supplies = [each for _, _, each in rows]
    numbers = (each.portion.delivery for each in supplies)
    return dated_table(
        record,
        times,
        part=[each.part for each in supplies],
        action=[_ACTIONS[each.portion.source] for each in supplies],
        quantity=np.array([_plain(each.portion.quantity) for each in supplies] or ints([])),
        order=[each.order for each in supplies],
        operation=[each.operation for each in supplies],
        delivery=["" if each is None else scenario.deliveries[each].id or "" for each in numbers],
        **{name: times_of(each) for name, each in times.items()},
    )


def _plain(quantity: float) -> float:
    return int(quantity) if quantity == int(quantity) else quantity


def _holding_up(record: Record) -> set[tuple[str, str, Tick]]:
    """Order, operation and time of each supply that a late order's operation had to wait for."""
    instance, problem = record.instance, record.instance.problem
    is_late = outcomes_of(record).tardiness > 0
    for link in np.flatnonzero(problem.joins)[::-1].tolist():
        child, parent = problem.order[[problem.link_source[link], problem.link_target[link]]]
        is_late[child] |= is_late[parent]
    there = np.maximum(instance.arrivals, instance.now + 1)[problem.order]
    np.maximum.at(there, problem.link_target, record.done.end[problem.link_source])
    return {
        (*supply[:2], supply.portion.at)
        for operation, supply in instance.awaited.items()
        if is_late[problem.order[operation]] and supply.portion.at >= there[operation]
    }


def _last_purchase(record: Record, wanted: Tick, supply: Supply) -> Tick:
    if supply.portion.source != "purchase" or wanted == NEVER:
        return NEVER
    part, clock = record.instance.scenario.bought[supply.part], record.instance.clock
    return max(after_lead_time(part, clock, wanted, backwards=True), clock.now)
