"""The shop's side of a graph: its hours, machines and seats, and the stops on each."""

from heapq import heapreplace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.rows import spans
from workshop_sim.core.ticks import NEVER, Ints, Tick, ints
from workshop_sim.planners.computing.structs import Table
from workshop_sim.planners.engine import layout


class Seating(NamedTuple):
    operation: Ints  # by place on a seat, ascending
    pool: Ints  # likewise, or NONE for a place in a crew
    resource: Ints  # likewise, or NONE
    first_seat: Ints  # by pool, with one more entry: its first resource
    stops: Ints  # rows of resource, start, end: the operators that other work holds


class Calendars:
    """Each distinct calendar's shifts up to the horizon, padded with an endless one at each end."""

    def __init__(self, problem: Problem, horizon: Tick) -> None:
        resources, now = problem.resources, problem.now
        distinct, self.number = resources.calendars(problem.machine_count)
        self.bits = int((horizon - now) // layout.INDEX_SIZE).bit_length()
        times = now + (np.arange(layout.INDEX_SIZE) << self.bits)
        blocks, index, self.grain = [ints([]).reshape(0, 2)], [ints([])], 0
        for hours in distinct:
            rows = hours.between(now, horizon)
            self.grain = int(np.gcd.reduce(rows, axis=None, initial=self.grain))
            ends = [[-3 * NEVER, now], [horizon + 1, 3 * NEVER]]
            rows = np.concatenate([ends[:1], np.clip(rows, now, horizon), ends[1:]])
            index.append(sum(map(len, blocks)) + np.searchsorted(rows[:, 1], times, "right"))
            blocks.append(rows)
        self.shifts = np.concatenate(blocks).view(layout.SHIFT).ravel()
        self.index = np.concatenate(index)


def seating_of(problem: Problem, plan: Schedule) -> Seating:
    """In order of start, each operation takes the seat that has been free the longest."""
    resources = problem.resources
    operation, wanted, taken = _seats(problem, plan)
    first_seat = problem.machine_count + np.cumsum([0, *resources.pool_sizes])
    resource, stops = np.full(len(operation), NONE), []
    held = problem.held[problem.held[:, 2] > np.maximum(problem.held[:, 1], problem.now)]
    filled = np.flatnonzero(taken != NONE)
    own = np.column_stack([taken, plan.start[operation], plan.end[operation]])[filled]
    rows = np.concatenate([held, own])
    seats = [[(-1, seat) for seat in range(*pair)] for pair in pairwise(first_seat)]
    by_start = np.argsort(rows[:, 1], kind="stable")
    for row, (pool, start, end) in zip(by_start.tolist(), rows[by_start].tolist(), strict=True):
        free, seat = seats[pool][0]
        if end > start:
            heapreplace(seats[pool], (max(end, free), seat))
            if row < len(held):
                stops.append((seat, start, end))
            else:
                resource[filled[row - len(held)]] = seat
    return Seating(operation, wanted, resource, first_seat, ints(stops).reshape(-1, 3))


def _seats(problem: Problem, plan: Schedule) -> tuple[Ints, Ints, Ints]:
    """By place on a seat: its operation, the pool that it needs, and the pool that it holds."""
    resources = problem.resources
    pools, first = resources.need_pools
    first, places = spans(first, problem.need % (len(first) - 1))
    operation, wanted = np.arange(len(problem)).repeat(np.diff(first)), pools[places]
    if not resources.crew_size:
        return operation, wanted, wanted
    places = resources.role_counts[problem.need] * resources.relay
    in_crew = np.arange(resources.crew_size) < places[:, None]
    by_operation = np.argsort(owner := np.append(operation, in_crew.nonzero()[0]), kind="stable")
    taken = np.append(wanted, plan.crews(resources.crew_size)[in_crew])
    wanted = np.append(wanted, np.full(in_crew.sum(), NONE))
    return owner[by_operation], wanted[by_operation], taken[by_operation]


def resources_of(problem: Problem, seating: Seating, calendars: Calendars) -> tuple[Table, ...]:
    """The resources, their stops and the changeover tables. Each last stop is a sentinel."""
    count = int(seating.first_seat[-1])
    never = np.column_stack([np.arange(count), np.full((count, 2), 3 * NEVER)])
    rows = np.concatenate([problem.busy[problem.busy[:, 2] > problem.now], seating.stops, never])
    rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
    resources, stops = np.zeros(count, layout.RESOURCE), np.zeros(len(rows), layout.STOP)
    first = np.searchsorted(rows[:, 0], np.arange(count + 1))
    resources["first_stop"], resources["stop_stop"] = first[:-1], first[1:] - 1
    resources["calendar"][: problem.machine_count] = calendars.number[:, NONE]
    resources["table"] = stops["family"] = stops["wanted"] = NONE
    stops["start"], stops["end"] = rows[:, 1], rows[:, 2]
    for machine, begin, start, family in problem.fitted[
        problem.fitted[:, 1] > problem.now
    ].tolist():
        own, worked = (
            stops[first[machine] : first[machine + 1]],
            problem.resources.hours(machine).worked,
        )
        row = np.searchsorted(own["end"], begin, "right")
        before = own[: row + 1]
        is_next = before["wanted"] == NONE
        before["wanted"][is_next] = family
        before["allowance"][is_next] = worked(start) - worked(begin)
        own["family"][row] = family
    tables, offsets = [ints([])], dict[int, int]()
    for machine, table in problem.resources.changeovers.items():
        if id(table) not in offsets:  # the row from no family goes first, where NONE indexes it
            offsets[id(table)] = sum(map(len, tables)) + table.shape[1]
            tables += [table[-1], table[:-1].ravel()]
        resources["table"][machine] = offsets[id(table)]
    return resources, stops, np.concatenate(tables)
