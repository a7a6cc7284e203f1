"""The free gaps of each machine."""

from typing import NamedTuple

import numpy as np

from workshop_sim.core.problem import Problem
from workshop_sim.core.ticks import NEVER, Ints, Tick
from workshop_sim.planners.computing.kernels import inline, kernel

LONG_LIST = 24  # gaps; above this, bisection beats scanning


class Timeline(NamedTuple):
    """Machine m's gaps are first[m] up to stop[m], in order. The outer two have no bound."""

    opens: Ints
    closes: Ints
    first: Ints
    stop: Ints
    busy: Ints


def timeline_for(problem: Problem) -> Timeline:
    assert not problem.features, "a timeline knows only plain machines: use a Floor"
    users = np.concatenate([problem.option_machine, problem.busy[:, 0]])
    room = np.bincount(users, minlength=problem.machine_count) + 1
    first = np.cumsum(room) - room
    opens, closes = np.zeros((2, room.sum()), np.int64)
    timeline = Timeline(opens, closes, first, first.copy(), problem.busy.copy())
    clear(timeline)
    return timeline


@kernel
def clear(timeline: Timeline) -> None:
    """Leave only the problem's busy intervals."""
    for machine in range(len(timeline.first)):
        gap = timeline.first[machine]
        timeline.opens[gap], timeline.closes[gap] = -NEVER, NEVER
        timeline.stop[machine] = gap + 1
    for row in range(len(timeline.busy)):
        machine = timeline.busy[row, 0]
        gap = timeline.stop[machine]
        timeline.closes[gap - 1] = timeline.busy[row, 1]
        timeline.opens[gap], timeline.closes[gap] = timeline.busy[row, 2], NEVER
        timeline.stop[machine] = gap + 1


@inline
def _gap_reaching(timeline: Timeline, machine: int, time: Tick) -> int:
    """The first gap that closes at or after the time."""
    low, high = timeline.first[np.uint64(machine)], timeline.stop[np.uint64(machine)] - 1
    if high > low and timeline.closes[np.uint64(high - 1)] < time:  # as always in dispatching
        return int(high)
    while high - low > LONG_LIST:
        middle = (low + high) >> 1
        if timeline.closes[middle] < time:
            low = middle + 1
        else:
            high = middle
    while timeline.closes[np.uint64(low)] < time:
        low += 1
    return int(low)


@inline
def earliest_start(timeline: Timeline, machine: int, ready: Tick, duration: Tick) -> Tick:
    if duration == 0:
        return ready
    gap = np.uint64(_gap_reaching(timeline, machine, ready + duration))
    while timeline.opens[gap] + duration > timeline.closes[gap]:
        gap += np.uint64(1)
    return int(max(ready, timeline.opens[gap]))


@inline
def occupy(timeline: Timeline, machine: int, start: Tick, end: Tick) -> None:
    """Take an interval that lies inside one gap."""
    if start == end:
        return
    opens, closes = timeline.opens, timeline.closes
    gap = _gap_reaching(timeline, machine, end)
    if opens[gap] == start and closes[gap] == end:
        timeline.stop[machine] -= 1
        for later in range(gap, timeline.stop[machine]):
            opens[later], closes[later] = opens[later + 1], closes[later + 1]
    elif opens[gap] == start:
        opens[gap] = end
    elif closes[gap] == end:
        closes[gap] = start
    else:
        for later in range(timeline.stop[machine], gap, -1):
            opens[later], closes[later] = opens[later - 1], closes[later - 1]
        timeline.stop[machine] += 1
        closes[gap], opens[gap + 1] = start, end


@inline
def vacate(timeline: Timeline, machine: int, start: Tick, end: Tick) -> None:
    """Give back an interval that was occupied."""
    if start == end:
        return
    opens, closes = timeline.opens, timeline.closes
    gap = _gap_reaching(timeline, machine, end)  # the first gap after the interval
    if opens[gap] == end and closes[gap - 1] == start:
        closes[gap - 1] = closes[gap]
        timeline.stop[machine] -= 1
        for later in range(gap, timeline.stop[machine]):
            opens[later], closes[later] = opens[later + 1], closes[later + 1]
    elif opens[gap] == end:
        opens[gap] = start
    elif closes[gap - 1] == start:
        closes[gap - 1] = end
    else:
        for later in range(timeline.stop[machine], gap, -1):
            opens[later], closes[later] = opens[later - 1], closes[later - 1]
        timeline.stop[machine] += 1
        opens[gap], closes[gap] = start, end
