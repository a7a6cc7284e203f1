"""What stood in the way of an operation, in any stretch of time."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from enum import IntEnum
from functools import cache
from typing import NamedTuple

import numpy as np

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import Flags, Ints, ints
from workshop_sim.report.data.lateness.unmanned import Shortage, Shortages, merged
from workshop_sim.report.data.utilisation import changeover_intervals
from workshop_sim.simulation.run import Record

_NEVER = ints([]).reshape(0, 2)


class Obstacle(IntEnum):
    """Where several hold at once, the time goes to the first.

    But a machine is not in the way while the pool is full and another machine could do the work.
    """

    SHOP_CLOSED = 0  # no machine works, while the clock runs for unattended work
    MACHINE_CLOSED = 1
    POOL_CLOSED = 2
    BREAKDOWN = 3
    PLANNED_DOWNTIME = 4
    CHANGEOVER = 5
    MACHINE_BUSY = 6
    POOL_BUSY = 7
    NOTHING = 8


class Split(NamedTuple):
    times: Ints  # a row for each operation, with a column for each Obstacle
    short: Ints  # by operation: the pool or the skill that it lacked for longest, or NONE


class Obstacles:
    def __init__(self, record: Record) -> None:
        self._record, self._problem = record, record.instance.problem
        self._changeovers = changeover_intervals(record)
        self._work = record.done.intervals()
        self._shortages = Shortages(record)
        self._closed, self._taken = cache(self._times_closed), cache(self._times_taken)
        self._nights = _NEVER
        if record.instance.scenario.runs_by_night:
            every = [*map(self._closed, range(self._problem.machine_count))]
            self._nights = _where(every, lambda on: np.asarray(on.all(axis=0)))

    def split(self, operations: Ints, since: Ints, until: Ints, is_running: bool = False) -> Split:
        """Splits each operation's span by obstacle. Running unattended work ignores hours."""
        found = np.zeros((len(operations), len(Obstacle)), np.int64)
        short = np.full(len(operations), NONE)
        machines, needs = self._record.done.machine[operations], self._problem.need[operations]
        for machine in np.unique(machines).tolist():
            its, blocks = np.flatnonzero(machines == machine), self._blocks(machine)
            for need in np.unique(needs[its]).tolist():
                rows, shortages = its[needs[its] == need], self._shortages.of(need)
                off = merged([_NEVER, *(each.closed for each in shortages)])
                closed = [self._nights, self._closed(machine), off]
                full = merged([_NEVER, *(each.full for each in shortages)])
                if is_running and self._problem.resources.need(need).unattended:
                    closed = [_NEVER] * len(closed)
                for these, own in self._alike(operations, rows, full, blocks):
                    found[these] = _split([*closed, *own, full], since[these], until[these])
                short[rows] = _worst(shortages, closed[1], since[rows], until[rows])
        return Split(found, short)

    def _alike(
        self, operations: Ints, rows: Ints, full: Ints, blocks: list[Ints]
    ) -> Iterator[tuple[Ints, list[Ints]]]:
        """Groups rows by their choice of machines. Busy blocks omit times blamed on the pool."""
        if not len(full):
            yield rows, blocks
            return
        by_choice = defaultdict(list)
        for row in rows.tolist():
            by_choice[frozenset(self._problem.options(operations[row]))].append(row)
        for choice, these in by_choice.items():
            taken = [self._taken(machine) for machine in choice]
            short = _where([full, *taken], lambda on: on[0] & ~on[1:].all(axis=0))
            busy = [
                _where([merged([each]), short], lambda on: on[0] & ~on[1]) for each in blocks[2:]
            ]
            yield ints(these), blocks[:2] + busy

    def _times_closed(self, machine: int) -> Ints:
        return self._shortages.closed(self._problem.resources.hours(machine))

    def _times_taken(self, machine: int) -> Ints:
        """When the machine is closed, down or busy."""
        return merged([self._closed(machine), *self._blocks(machine)])

    def _blocks(self, machine: int) -> list[Ints]:
        """Spans of the machine's breakdowns, planned downtime, changeovers and work."""
        outages = self._record.outages[machine]
        stops = [
            ints([(each.start, each.end) for each in outages if each.kind == kind])
            for kind in ("breakdown", "planned")
        ]
        if machine in self._problem.resources.unlimited:
            return [*stops, ints([]), ints([])]
        return stops + [rows[rows[:, 0] == machine, 1:] for rows in (self._changeovers, self._work)]


def _split(blocks: list[Ints], since: Ints, until: Ints) -> Ints:
    left = [until - since]
    for count, block in enumerate(blocks, 1):
        taken = _covered(merged(blocks[:count]), since, until) if len(block) else None
        left.append(left[-1] if taken is None else left[0] - taken)
    return -np.diff(np.column_stack(left), append=0)


def _worst(shortages: list[Shortage], closed: Ints, since: Ints, until: Ints) -> Ints | int:
    if len(shortages) < 2:
        return shortages[0].name if shortages else NONE
    lacked = [
        _covered(merged([closed, each.closed, each.full]), since, until) for each in shortages
    ]
    return ints([each.name for each in shortages])[np.argmax(lacked, axis=0)]


def _where(sets: list[Ints], holds: Callable[[Flags], Flags]) -> Ints:
    """The spans in which `holds` is true. `holds` gets a row of flags for each set of spans."""
    edges = np.unique(np.concatenate([each.ravel() for each in sets]))
    inside = np.array(
        [np.searchsorted(each.ravel(), edges[:-1], "right") % 2 == 1 for each in sets]
    )
    return merged([np.column_stack([edges[:-1], edges[1:]])[holds(inside)]])


def _covered(spans: Ints, since: Ints, until: Ints) -> Ints:
    """How much of each stretch of time lies in the sorted, disjoint spans."""
    if not len(spans):
        return np.zeros_like(since)
    lengths, times = spans[:, 1] - spans[:, 0], np.stack([since, until])
    last = np.maximum(np.searchsorted(spans[:, 0], times, "right") - 1, 0)
    before = (lengths.cumsum() - lengths)[last] + (times - spans[last, 0]).clip(0, lengths[last])
    return ints(before[1] - before[0])
