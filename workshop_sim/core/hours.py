"""Working hours that repeat, and the arithmetic of work that pauses outside them."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from workshop_sim.core.rows import NO_ROWS, covered
from workshop_sim.core.ticks import NEVER, Flags, Ints, Tick, ints

Times = Any  # one time, or an array of them


@dataclass(frozen=True, eq=False)
class Hours:
    """When a machine or a person works. From `repeats_from` on, every period is like the first."""

    shifts: Ints  # rows of start and end, sorted and disjoint, from 0 to repeats_from + period
    repeats_from: Tick
    period: Tick

    @cached_property
    def worked_before(self) -> Ints:
        """The working time before each shift, and last the total."""
        return np.append(0, np.cumsum(self.shifts[:, 1] - self.shifts[:, 0]))

    @cached_property
    def pattern(self) -> Ints:
        """The shifts of the first period that repeats."""
        return np.maximum(self.shifts[self.shifts[:, 1] > self.repeats_from], self.repeats_from)

    @cached_property
    def worked_per_period(self) -> Tick:
        return int(np.diff(self.pattern).sum())

    @cached_property
    def _as_lists(self) -> tuple[list[Tick], list[Tick], list[Tick]]:
        """Opens, closes and `worked_before` as lists: for one time, numpy is ten times as slow."""
        return self.shifts[:, 0].tolist(), self.shifts[:, 1].tolist(), self.worked_before.tolist()

    def worked(self, time: Times) -> Times:
        """The working time from 0 to `time`."""
        if isinstance(time, int | np.integer):
            lap = max((int(time) - self.repeats_from) // self.period, 0)
            (starts, ends, before), time = self._as_lists, int(time) - lap * self.period
            row = max(bisect_right(starts, time) - 1, 0)
            since = min(max(time, starts[row]), ends[row]) - starts[row]
            return lap * self.worked_per_period + before[row] + since
        laps = np.maximum((time - self.repeats_from) // self.period, 0)
        time = time - laps * self.period
        shift = np.maximum(np.searchsorted(self.shifts[:, 0], time, "right") - 1, 0)
        opens, closes = self.shifts[shift].T
        inside = np.minimum(np.maximum(time, opens), closes) - opens
        return laps * self.worked_per_period + self.worked_before[shift] + inside

    def moment(self, worked: Times) -> Times:
        """The working instant at which `worked` ticks of working time have passed, or NEVER."""
        starts, _, before = self._as_lists
        if not self.worked_per_period:  # the hours run out, as for a crew that shares only overtime
            shift = np.maximum(np.searchsorted(self.worked_before, worked, "right") - 1, 0)
            found = np.append(self.shifts[:, 0], NEVER)[shift] + worked - self.worked_before[shift]
            return np.minimum(found, NEVER)
        lead_in = before[-1] - self.worked_per_period
        if isinstance(worked, int | np.integer):
            lap = max((int(worked) - lead_in) // self.worked_per_period, 0)
            worked = int(worked) - lap * self.worked_per_period
            row = max(bisect_right(before, worked) - 1, 0)
            return lap * self.period + starts[row] + worked - before[row]
        laps = np.maximum((worked - lead_in) // self.worked_per_period, 0)
        worked = worked - laps * self.worked_per_period
        shift = np.maximum(np.searchsorted(self.worked_before, worked, "right") - 1, 0)
        return laps * self.period + self.shifts[shift, 0] + worked - self.worked_before[shift]

    def next_open(self, time: Times) -> Times:
        return self.moment(self.worked(time))

    def end(self, start: Times, duration: Times) -> Times:
        """The end of work that pauses between shifts. The duration is above 0."""
        return self.moment(self.worked(start) + duration - 1) + 1

    def end_of_last(self, arrival: Tick, duration: Tick) -> Tick:
        """The end of work on the last pieces, which come at `arrival`. The duration may be 0."""
        return int(self.end(arrival, duration)) if duration else arrival

    def before(self, end: Times, duration: Times) -> Times:
        """The working instant from which work of this duration ends at `end`."""
        return self.moment(self.worked(end) - duration)

    def end_around(self, stops: Ints, start: Tick, duration: Tick) -> Tick:
        """The end of work that also pauses for `stops`: rows of start and end, sorted, disjoint."""
        worked = int if self is ALWAYS else self.worked
        for begin, end in stops[stops[:, 1] > start].tolist():
            if duration <= (room := worked(begin) - worked(start)):
                break
            duration, start = duration - max(room, 0), end
        return start + duration if self is ALWAYS else int(self.end(start, duration))

    def between(self, start: Tick, end: Tick) -> Ints:
        """The shifts that reach into a stretch of time, uncut."""
        laps = np.maximum((ints([start, end]) - self.repeats_from) // self.period, 0)
        later = [self.pattern + lap * self.period for lap in range(max(laps[0], 1), laps[1] + 1)]
        rows = np.concatenate([self.shifts, *later])
        return ints(rows[(rows[:, 1] > start) & (rows[:, 0] < end)])

    def within(self, start: Tick, end: Tick) -> list[tuple[Tick, Tick]]:
        """The shifts of `between`, cut to the stretch. It is quick where that holds only a few."""
        (opens, closes, _), found = self._as_lists, []
        laps = (max((each - self.repeats_from) // self.period, 0) for each in (start, end))
        for lap in range(next(laps), next(laps) + 1):
            later, first = lap * self.period, self.repeats_from * bool(lap)
            rows = bisect_right(closes, max(start - later, first)), bisect_left(opens, end - later)
            found += [
                (max(opens[row] + later, first + later, start), min(closes[row] + later, end))
                for row in range(*rows)
                if first + later < end
            ]
        return found


ALWAYS = Hours(ints([[0, 2 * NEVER]]), 0, 2 * NEVER)


class Presence(NamedTuple):
    hours: Hours
    away: Ints = NO_ROWS[:, 1:]  # rows of start and end, which may overlap


def together(groups: Sequence[Sequence[Presence]]) -> Hours:
    """When at least one of each group is there. All hours but ALWAYS must have one period."""
    members = [each for group in groups for each in group]
    own = [each.hours for each in members if each.hours is not ALWAYS]
    last_return = max(int(each.away.max(initial=0)) for each in members)
    repeats_from = max(last_return, *(each.repeats_from for each in own)) if own else 0
    period = own[0].period if own else ALWAYS.period
    end = repeats_from + period
    shifts = {each: each.between(0, end) for each in own} | {ALWAYS: ALWAYS.shifts}
    blocks = [*shifts.values(), *(each.away for each in members)]
    edges = np.unique(np.concatenate(blocks).clip(0, end))

    def is_there(member: Presence) -> Flags:
        return covered(shifts[member.hours], edges) & ~covered(member.away, edges)

    is_open = np.all([np.any([*map(is_there, group)], axis=0) for group in groups], axis=0)
    is_open[-1] = False
    return Hours(edges[np.diff(is_open, prepend=False)].reshape(-1, 2), repeats_from, period)
