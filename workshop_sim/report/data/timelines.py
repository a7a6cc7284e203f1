"""What charts show beside the operations: closed hours, changeovers, ties, and pools at work."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from workshop_sim.core.hours import ALWAYS, Hours
from workshop_sim.core.rows import busy_intervals
from workshop_sim.core.ticks import TICKS_PER_UNIT, Floats, to_ticks, to_units
from workshop_sim.report.data.labels import origins_of
from workshop_sim.report.data.stored import Tables
from workshop_sim.report.data.tables import NEXT_SEPARATOR
from workshop_sim.scenario.product_model import Operation

MOST_SHIFTS = 2000  # of one machine; more would be thinner than a line


class PoolLoad(NamedTuple):
    """Numbers of people, from each edge to the next."""

    edges: Floats
    at_work: Floats
    present: Floats


def machine_marks(result: Tables, until: float) -> pd.DataFrame:
    """Each machine's closed hours and changeovers, as rows like those of the downtime."""
    rows = [*_changeovers(result)]
    unattended = result.schedule[:0]
    if result.scenario.runs_by_night:
        unattended = result.schedule[[bool(e and e.unattended) for e in _operations(result)]]
    for machine, hours in result._facilities.resources.machine_hours.items():
        name = result.scenario.machines[machine]
        running = unattended.loc[unattended["machine"] == name, ["start", "end"]].to_numpy()
        if len(closed := _closed(hours, until, running)) <= MOST_SHIFTS:
            rows += [(name, a, b, "closed") for a, b in closed]
    return pd.DataFrame(rows, columns=["machine", "start", "end", "kind"])


def links(result: Tables) -> pd.DataFrame:
    """Precedence links, as pairs of schedule rows."""
    return _pairs(result.schedule, result.schedule)


def ties(result: Tables) -> pd.DataFrame:
    """The links that are no-wait, and those whose longest wait was broken."""
    return _pairs(result.schedule, result.schedule[result.schedule["no_wait"]], result.breaches)


def _pairs(schedule: pd.DataFrame, *tables: pd.DataFrame) -> pd.DataFrame:
    names = zip(schedule["order"].tolist(), schedule["operation"].tolist(), strict=True)
    rows = {name: row for row, name in enumerate(names)}
    pairs = {
        (rows[order, operation], rows[order, name]): None
        for table in tables
        for order, operation, text in table[["order", "operation", "next"]].to_numpy().tolist()
        for name in ([text] if (order, text) in rows else text.split(NEXT_SEPARATOR))
        if (order, name) in rows and (order, operation) in rows  # finished work has no row
    }
    return pd.DataFrame(list(pairs), columns=["source", "target"], dtype=int)


def pool_load(result: Tables, pool: str, since: float, until: float) -> PoolLoad:
    shop, clock = result._facilities, result._clock
    counts = [each.needed.get(pool, 0) if each else 0 for each in _operations(result)]
    work = result.schedule[["start", "end"]].to_numpy().repeat(counts, axis=0)
    closed = _closed(shop.resources.pool_hours.get(shop.pools[pool], ALWAYS), until)
    absences = [each for each in result.scenario.events if each.operator == pool]
    away = np.array([[to_units(clock.ticks(each.at or 0)), each.duration] for each in absences])
    away = away.reshape(-1, 2).cumsum(axis=1)
    edges = np.unique(np.concatenate([[[since, until]], work, closed, away]).clip(since, until))

    def covering(spans: Floats) -> Floats:
        begun, over = (np.searchsorted(np.sort(each), edges[:-1], "right") for each in spans.T)
        return np.asarray(begun - over, dtype=float)

    is_open, present = 1 - covering(closed), result.scenario.operators[pool] - covering(away)
    return PoolLoad(edges, covering(work) * is_open, present.clip(0) * is_open)


def _operations(result: Tables) -> list[Operation | None]:
    """Each schedule row's operation in the scenario, or None for a random product."""
    scenario, work = result.scenario, result.schedule
    products = work["order"].map(result.orders.set_index("order")["product"])
    origins = origins_of(scenario, zip(products.tolist(), work["operation"].tolist(), strict=True))
    known = {(name, e.id): e for name, own in scenario.products.items() for e in own.operations}
    return [known.get(each[:2]) for each in origins]


def _changeovers(result: Tables) -> Iterator[tuple[str, float, float, str]]:
    if "changeover" not in result.schedule:
        return
    shop, table = result._facilities, result.schedule[result.schedule["changeover"] > 0]
    columns = table[["machine", "changeover_start", "changeover"]]
    for machine, start, time in columns.itertuples(index=False):
        end = shop.resources.hours(shop.machines[machine]).end(to_ticks(start), to_ticks(time))
        yield machine, start, to_units(end), "changeover"


def _closed(hours: Hours, until: float, running: Floats | None = None) -> Floats:
    """The spans outside the hours, less the `running` spans of unattended work."""
    end = to_ticks(until)
    spans = hours.between(0, end)
    if running is not None and len(running):
        spans = np.concatenate([spans, np.rint(running * TICKS_PER_UNIT).astype(np.int64)])
        spans = busy_intervals(np.insert(spans, 0, 0, axis=1))[:, 1:]
    gaps = np.concatenate([[0], spans.ravel(), [end]]).clip(0, end).reshape(-1, 2)
    return np.asarray(gaps[gaps[:, 0] < gaps[:, 1]] / TICKS_PER_UNIT)
