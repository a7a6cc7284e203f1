"""How much of their own working time the machines and the pools were in use."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from workshop_sim.core.hours import ALWAYS, Hours
from workshop_sim.core.problem import NO_ROWS, NONE, busy_intervals
from workshop_sim.core.ticks import TICKS_PER_UNIT, Floats, Ints, Tick, to_ticks
from workshop_sim.report.data.counted import Counted
from workshop_sim.report.data.people import presence_of
from workshop_sim.simulation.run import Record


def machines_table(record: Record, counted: Counted) -> pd.DataFrame:
    names = pd.Series(record.instance.scenario.machines, dtype="str")
    return pd.DataFrame({"machine": names, **machine_figures(record, counted)})


def machine_figures(record: Record, counted: Counted) -> dict[str, Floats]:
    """Shares of each machine's own hours, in the time that the figures cover."""
    resources, done = record.instance.problem.resources, record.done
    (since, until), every = _covered(record, counted), np.arange(len(record.outages))

    def worked(machine: Ints, start: Ints, end: Ints) -> Floats:
        start, end = (np.minimum(np.maximum(each, since), until) for each in (start, end))
        for each, hours in resources.machine_hours.items():
            its = machine == each
            start[its], end[its] = hours.worked(start[its]), hours.worked(end[its])
        return np.bincount(machine, end - start, len(every)).astype(float)

    def covered(*blocks: Any) -> Floats:
        return worked(*busy_intervals(*blocks).T) if any(map(len, blocks)) else np.zeros(len(every))

    def outages(*kinds: str) -> Iterator[tuple[int, int, int]]:
        for machine, listed in enumerate(record.outages):
            yield from ((machine, each.start, each.end) for each in listed if each.kind in kinds)

    def open_until(ends: Ints) -> Floats:
        return np.maximum(worked(every, np.full(len(every), since), ends), 1)

    ran = done.part(done.machine != NONE) if record.cancelled else done
    down, has_changeovers = (
        list(outages("breakdown", "planned")),
        record.instance.scenario.changeovers,
    )
    changing = changeover_intervals(record) if has_changeovers else NO_ROWS
    if down or resources.unlimited or resources.capacities or has_changeovers:
        busy = covered(ran.intervals(), changing, down) - covered(down)
    else:  # nothing overlaps, so the slow merging can be left out
        busy = worked(ran.machine, ran.start, ran.end)
    span, last_end = open_until(np.full(len(every), until)), np.zeros(len(every), np.int64)
    np.maximum.at(last_end, ran.machine, ran.end * (ran.end > ran.start))
    return {
        "busy": busy / TICKS_PER_UNIT,
        "utilisation": busy / span,
        "utilisation_to_last_end": busy / open_until(last_end),
        "availability": 1 - covered(list(outages("breakdown"))) / span,
        **({"changeover": covered(changing) / TICKS_PER_UNIT} if has_changeovers else {}),
    }


def pool_utilisation(record: Record, counted: Counted, stints: Ints) -> dict[str, dict[str, float]]:
    """For the summary: for how much of their hours operators, tools and people were held."""
    instance, (since, until) = record.instance, _covered(record, counted)
    resources, shop = instance.problem.resources, instance.facilities
    if not resources.pool_sizes:
        return {}
    holder, held = instance.problem.holdings(record.done).T

    def share(pool: int) -> float:
        hours, spans = (
            resources.pool_hours.get(pool, ALWAYS),
            record.done.intervals()[holder[held == pool], 1:],
        )
        if pool in resources.people:
            hours, spans = presence_of(record.instance, pool), stints[stints[:, 1] == pool, 3:]
        span = max(int(hours.worked(until) - hours.worked(since)), 1)
        worked = np.diff(_worked(hours, spans.clip(since, until))).sum(dtype=float)
        return round(float(worked) / span / resources.pool_sizes[pool], 9)

    found = {
        "operator_utilisation": {
            name: share(shop.pools[name]) for name in instance.scenario.operators
        },
        "tool_utilisation": {name: share(shop.pools[name]) for name in instance.scenario.tools},
        "people_utilisation": {name: share(pool) for name, pool in shop.people.items()},
    }
    return {key: shares for key, shares in found.items() if shares}


def _worked(hours: Hours, spans: Ints) -> Ints:
    return np.reshape(hours.worked(spans.ravel()), spans.shape)


def _covered(record: Record, counted: Counted) -> tuple[Tick, Tick]:
    since = max(to_ticks(counted.since), record.instance.now)
    until = int(record.done.end.max(initial=0))
    if counted.until < np.inf:
        until = min(until, to_ticks(counted.until))
    return since, max(until, since)


def changeover_intervals(record: Record) -> Ints:
    had_one = np.flatnonzero(record.changeovers.time)
    machine, start = record.done.machine[had_one], record.changeovers.start[had_one]
    end = start + record.changeovers.time[had_one]
    for each, hours in record.instance.problem.resources.machine_hours.items():
        its = machine == each
        end[its] = hours.end(start[its], (end - start)[its])
    return np.column_stack([machine, start, end])
