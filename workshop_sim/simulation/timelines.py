"""Each machine's busy intervals, for repairing a handful of commitments."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict

from workshop_sim.core.ticks import Ints, Tick


class Timelines:
    def __init__(self, busy: Ints) -> None:
        self._taken: dict[int, list[tuple[Tick, Tick]]] = defaultdict(list)
        for machine, start, end in busy.tolist():
            self._taken[machine].append((start, end))

    def earliest(self, machine: int, start: Tick, duration: Tick) -> Tick:
        taken = self._taken[machine]
        index = bisect_right(taken, start, key=lambda stretch: stretch[1])
        while duration and index < len(taken) and start + duration > taken[index][0]:
            start, index = taken[index][1], index + 1
        return start

    def latest(self, machine: int, start: Tick, duration: Tick) -> Tick:
        taken = self._taken[machine]
        index = bisect_left(taken, (start + duration,)) - 1
        while duration and index >= 0 and start < taken[index][1]:
            start, index = taken[index][0] - duration, index - 1
        return start

    def take(self, machine: int, start: Tick, end: Tick) -> None:
        if start < end:
            insort(self._taken[machine], (start, end))

    def free(self, machine: int, start: Tick, end: Tick) -> None:
        if start < end:
            self._taken[machine].remove((start, end))
