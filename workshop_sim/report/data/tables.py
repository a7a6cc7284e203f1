"""A run's record as tables, in the user's names and unit."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from workshop_sim.core.orders import Order
from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT, Ints, all_to_units, ints
from workshop_sim.instance.instance import Instance
from workshop_sim.report.data.breaches import Breach
from workshop_sim.report.data.labels import labels_of, origins_of, used_labels
from workshop_sim.report.data.outcomes import outcomes_of
from workshop_sim.report.data.own_columns import own_columns
from workshop_sim.simulation.log import PLAN_COLUMNS
from workshop_sim.simulation.run import Record

TEXT_COLUMNS = frozenset(
    {
        *("order", "product", "operation", "machine", "next", "family", "operator", "status"),
        *("cause", "solver", "kind", "disturbed", "fixed", "part", "pool", "mostly", "why_late"),
        *("change", "detail", "move", "step", "description", "needs", "load", "person", "skill"),
        *("action", "delivery", "parent"),
    }
)
MOST_NAMES = 30  # in one cell
NEXT_SEPARATOR = "; "


def dated_table(record: Record, dated: dict[str, Ints], **columns: object) -> pd.DataFrame:
    """`dated` columns get a twin with the date, where the scenario has dates."""
    table = pd.DataFrame(
        {
            name: pd.Series(each, dtype="str" if name in TEXT_COLUMNS else None)
            for name, each in columns.items()
        }
    )
    clock = record.instance.clock
    for name, ticks in dated.items() if clock.start else []:
        ending = name in ("end", "completion", "due")
        dates = {tick: clock.date(tick, ending) for tick in set(ticks.tolist())}
        column = pd.Series([dates[tick] for tick in ticks.tolist()], dtype="datetime64[us]")
        table[f"{name}_date"] = column.dt.round("s")
    return table


def times_of(ticks: Ints) -> np.ndarray:
    return np.where(ticks == NEVER, np.nan, all_to_units(ticks))


def schedule_table(record: Record) -> pd.DataFrame:
    instance, problem = record.instance, record.instance.problem
    ran = np.flatnonzero(record.done.machine != NONE)
    done, names = record.done.part(ran), instance.names
    dated, more = {"start": done.start, "end": done.end}, {}
    if instance.scenario.changeovers:
        time, start, _ = record.changeovers
        dated["changeover_start"] = start = np.where(time, start, NEVER)[ran]
        more["family"] = named(instance.facilities.families, problem.family[ran])
        more |= {"changeover": times_of(time[ran]), "changeover_start": times_of(start)}
    more |= {name: column[ran] for name, column in (_needs(record) | _loads(record)).items()}
    if instance.scenario.progress or instance.scenario.pins:
        fixed = [np.isin(ran, each) for each in (instance.under_way, instance.pinned)]
        more["fixed"] = np.select(fixed, ["under way", "pinned"], "")
    if instance.scenario.has_material or instance.today.pieces:
        more |= {name: column[ran] for name, column in _quantities(instance).items()}
    if record.told is not None:
        more["notice"] = times_of(done.start - record.told[ran])

    table = dated_table(
        record,
        dated,
        order=[names[each][0] for each in ran.tolist()],
        operation=[names[each][1] for each in ran.tolist()],
        machine=[instance.scenario.machines[each] for each in done.machine.tolist()],
        start=times_of(done.start),
        end=times_of(done.end),
        next=_next_names(record)[ran].tolist(),
        no_wait=problem.no_wait[ran],
        **more,
    )
    if instance.clock.start:  # work of no length at a shift's edge ends when it starts
        table["end_date"] = table[["start_date", "end_date"]].max(axis=1, skipna=False)
    if labels := used_labels(instance.scenario):
        products = (instance.orders[each].routing.product for each in problem.order[ran].tolist())
        origins = origins_of(instance.scenario, zip(products, table["operation"], strict=True))
        for key in labels:
            table[key] = pd.Series(labels_of(instance.scenario, origins, key), dtype="str")
    return table


def _quantities(instance: Instance) -> dict[str, np.ndarray]:
    """Each operation's lot in pieces of its own part, and how many are still to do."""
    lots = [
        order.quantity * (origin.pieces if (origin := order.routing.origins.get(index)) else 1)
        for order in instance.orders
        for index in range(len(order.routing.names))
    ]
    found = {"quantity": np.array(lots, float)}
    if done := instance.today.pieces:
        found["quantity_left"] = (
            found["quantity"] - [done.get(e, 0) for e in instance.names]
        ).clip(0)
    found = {name: each.round(9) for name, each in found.items()}
    return {name: each if (each % 1).any() else each.astype(int) for name, each in found.items()}


def _needs(record: Record) -> dict[str, np.ndarray]:
    """The column `operator` names a pool that gives one person; `needs` has all other needs."""
    scenario, need = record.instance.scenario, record.instance.problem.need
    operators, others = [], []
    for wanted, _ in record.instance.facilities.needs:
        own = min((name for name, n in wanted if n == 1 and name in scenario.operators), default="")
        rest = (f"{n} {name}" if n > 1 else name for name, n in sorted(wanted) if name != own)
        operators.append(own)
        others.append(NEXT_SEPARATOR.join(rest))
    found = {"operator": named(operators, need)} if scenario.operators else {}
    return found | ({"needs": named(others, need)} if any(others) else {})


def _loads(record: Record) -> dict[str, np.ndarray]:
    """Loads are numbered on each machine. A lot that takes several in a row counts as one."""
    problem, done = record.instance.problem, record.done
    if problem.size is None:
        return {}
    leader, numbers = problem.leaders(done), np.full(len(problem), "", object)
    size, (share, fill) = problem.size.astype(float), np.full((2, len(problem)), np.nan)
    for machine, capacity in problem.resources.capacities.items():
        own = np.flatnonzero((done.machine == machine) & (done.end > done.start))
        numbers[own] = (np.unique(done.start[own], return_inverse=True)[1] + 1).astype(str)
        share[own] = size[own] / (capacity * np.ceil(size[own] / capacity))
        fill[own] = np.bincount(leader[own], share[own])[leader[own]]
    return {"load": numbers, "share": share.round(9), "fill": fill.round(9)}


def people_table(record: Record, stints: Ints) -> pd.DataFrame:
    instance, (operation, person, skill, start, end) = record.instance, stints.T
    names, first = instance.names, instance.problem.resources.people.start
    return dated_table(
        record,
        {"start": start, "end": end},
        order=[names[each][0] for each in operation.tolist()],
        operation=[names[each][1] for each in operation.tolist()],
        person=named(instance.facilities.people, person - first),
        skill=named(instance.facilities.skills, skill),
        start=times_of(start),
        end=times_of(end),
        machine=named(instance.scenario.machines, record.done.machine[operation]),
    )


def _next_names(record: Record) -> np.ndarray:
    problem, names = record.instance.problem, record.instance.names
    found = [""] * len(problem)
    links = np.column_stack([problem.link_source, problem.link_target])
    for source, target in links[~problem.joins].tolist():
        found[source] += NEXT_SEPARATOR + names[target][1] if found[source] else names[target][1]
    return np.array(found, dtype=object)


def named(names: Iterable[str], numbers: Ints) -> np.ndarray:
    return np.array([*names, ""], dtype=object)[numbers]  # NONE indexes the last


def orders_table(record: Record) -> pd.DataFrame:
    """The instance's orders, and then the stopped ones of which nothing can run."""
    instance, problem = record.instance, record.instance.problem
    stopped = {
        each.id: each for each in instance.whole_orders if each.id in instance.material.stopped
    }
    planned = {order.id for order in instance.orders} if stopped else ()
    idle = [order for order in stopped.values() if order.id not in planned]
    orders = [stopped.get(order.id, order) for order in instance.orders] + idle

    def padded(column: Any, filler: Any) -> Any:
        return np.append(column, np.full(len(idle), filler, column.dtype))

    outcomes, is_stopped = outcomes_of(record), padded(instance.is_stopped, True)
    arrival = ints([order.arrival - order.waited for order in orders])
    due = np.where(is_stopped, ints([order.due for order in orders]), padded(record.due, NEVER))
    completion, tardiness = padded(outcomes.completion, NEVER), padded(outcomes.tardiness, 0)
    kinds = [padded(outcomes.is_cancelled, False), is_stopped, tardiness > 0]
    more: dict[str, Any] = {}
    if instance.scenario.changeovers:
        total = np.zeros(len(orders), np.int64)
        np.add.at(total, problem.order, record.changeovers.time)
        more["changeover"] = times_of(total)
    if record.released is not None:
        more["pool_time"] = times_of(padded(outcomes.pool_time, 0))
    if parents := {order.id: order.parent for order in instance.scenario.orders if order.parent}:
        more["parent"] = [parents.get(order.id, "") for order in orders]
    table = dated_table(
        record,
        {"arrival": arrival, "due": due, "completion": completion},
        order=[order.id for order in orders],
        product=[order.routing.product for order in orders],
        arrival=times_of(arrival),
        due=times_of(due),
        completion=times_of(completion),
        tardiness=times_of(tardiness),
        weight=np.append(record.weight, [order.weight for order in idle]),
        quantity=np.array([order.quantity for order in orders], dtype=None if orders else int),
        status=np.select(kinds, ["cancelled", "stopped", "late"], "on time"),
        cancelled_at=times_of(padded(outcomes.cancelled_at, NEVER)),
        **more,
    )
    if instance.clock.start:
        _restore_given_dates(table, instance, orders, due)
    given = {order.id: order.columns for order in instance.scenario.orders}
    for name, header in own_columns(instance.scenario).items():
        cells = [given.get(order.id, {}).get(header, "") for order in orders]
        table[name] = pd.Series(cells, dtype="str")
    return table


def _restore_given_dates(
    table: pd.DataFrame, instance: Instance, orders: list[Order], last_due: Ints
) -> None:
    """All dates between two shifts are one instant of working time. Show the user's own."""
    listed = {order.id: order for order in instance.scenario.orders}
    arrivals, dues = table["arrival_date"].tolist(), table["due_date"].tolist()
    for row, order in enumerate(orders):
        arrival, due = (getattr(listed.get(order.id), key, None) for key in ("arrival", "due"))
        if isinstance(arrival, datetime) and order.id not in instance.today.early:
            arrivals[row] = arrival.replace(tzinfo=None)
        if isinstance(due, datetime) and order.due == last_due[row]:
            dues[row] = instance.clock.due_date(due).replace(tzinfo=None)
    table["arrival_date"] = pd.Series(arrivals, dtype="datetime64[us]").dt.round("s")
    table["due_date"] = pd.Series(dues, dtype="datetime64[us]").dt.round("s")


def decisions_table(record: Record, breaches: list[Breach]) -> pd.DataFrame:
    decisions, names = record.decisions, record.instance.names

    def column(name: str) -> Ints:
        return ints([getattr(decision, name) for decision in decisions])

    def listed(operations: list[int]) -> str:
        shown = ["/".join(names[each]) for each in operations[:MOST_NAMES]]
        return "; ".join(shown + ["..."] * (len(operations) > MOST_NAMES))

    return dated_table(
        record,
        {"time": column("time")},
        time=times_of(column("time")),
        cause=[decision.cause for decision in decisions],
        committed=column("committed"),
        uncommitted=column("uncommitted"),
        cost_before=np.array([each.cost_before for each in decisions]) / TICKS_PER_UNIT,
        cost_after=np.array([each.cost_after for each in decisions]) / TICKS_PER_UNIT,
        solver=[" ".join(decision.solver.split()) for decision in decisions],
        moved=column("moved"),
        shift=np.array([each.shift for each in decisions], dtype=float) / TICKS_PER_UNIT,
        breaches=_breaches_by_decision(record, breaches),
        disturbed=[listed(decision.disturbed) for decision in decisions],
    )


def _breaches_by_decision(record: Record, breaches: list[Breach]) -> Ints:
    """A breach counts for the last decision before its wait began, or else for the first."""
    times = [decision.time for decision in record.decisions]
    last = np.searchsorted(times, [breach.start for breach in breaches], side="right") - 1
    return ints(np.bincount(last.clip(min=0), minlength=len(times))[: len(times)])


def downtime_table(record: Record) -> pd.DataFrame:
    rows = [(machine, each) for machine, listed in enumerate(record.outages) for each in listed]
    start, end = ints([each.start for _, each in rows]), ints([each.end for _, each in rows])
    return dated_table(
        record,
        {"start": start, "end": end},
        machine=[record.instance.scenario.machines[machine] for machine, _ in rows],
        start=times_of(start),
        end=times_of(end),
        kind=[each.kind for _, each in rows],
    )


def breaches_table(record: Record, found: list[Breach]) -> pd.DataFrame:
    names = record.instance.names
    start, end = ints([each.start for each in found]), ints([each.end for each in found])
    return dated_table(
        record,
        {"start": start},
        order=[names[each.successor][0] for each in found],
        operation=[each.operation for each in found],
        next=[names[each.successor][1] for each in found],
        start=times_of(start),
        wait=times_of(end - start),
        cause=[each.cause for each in found],
    )


def plans_table(record: Record) -> pd.DataFrame:
    """`operation` is a row of the schedule table; past its end, work that was cancelled."""
    plans, never_ran = record.plans, record.done.machine == NONE
    row_of = np.argsort(np.argsort(never_ran, kind="stable"))
    columns = dict(zip(PLAN_COLUMNS, plans.T, strict=True))
    return pd.DataFrame(
        {
            "decision": columns["decision"],
            "operation": row_of[columns["operation"]],
            "order": record.instance.problem.order[columns["operation"]],
            "machine": columns["machine"],
            "start": columns["start"] / TICKS_PER_UNIT,
            "end": columns["end"] / TICKS_PER_UNIT,
            "committed": columns["committed"].astype(bool),
        }
    )
