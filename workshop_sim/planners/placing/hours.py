"""Working hours inside kernels. The calendar NONE is always open."""

from collections.abc import Sequence

import numpy as np

from workshop_sim.core.hours import Hours
from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import Ints, Tick, int64, ints
from workshop_sim.planners.computing.kernels import inline, step

FIRST, STOP, REPEATS_FROM, PERIOD, LEAD_IN, PER_PERIOD = range(6)  # columns of a calendar's row
OPENS, CLOSES, WORKED = range(3)  # columns of a shift's row


def calendars_of(hours: Sequence[Hours]) -> Ints:
    """One table, so that it is cheap to pass: a row for each calendar, then one for each shift."""
    blocks, first = [np.zeros((len(hours), 6), np.int64)], len(hours)
    for index, each in enumerate(hours):
        stop, per_period = first + len(each.shifts), each.worked_per_period
        lead_in = each.worked_before[-1] - per_period
        blocks[0][index] = first, stop, each.repeats_from, each.period, lead_in, per_period
        blocks.append(
            np.pad(np.column_stack([each.shifts, each.worked_before[:-1]]), [(0, 0), (0, 3)])
        )
        first = stop
    return ints(np.concatenate(blocks))


@inline
def _last_at_most(table: Ints, calendar: int, column: int, value: Tick) -> int:
    low, high = table[calendar, FIRST], table[calendar, STOP]
    while high - low > 1:
        middle = (low + high) >> 1
        if table[np.uint64(middle), column] <= value:
            low = middle
        else:
            high = middle
    return int(low)


@step
def worked_by(table: Ints, calendar: int, time: Tick) -> Tick:
    row = table[calendar]
    laps = max((time - row[REPEATS_FROM]) // row[PERIOD], 0)
    time -= laps * row[PERIOD]
    shift = table[_last_at_most(table, calendar, int64(OPENS), time)]
    inside = min(max(time, shift[OPENS]), shift[CLOSES]) - shift[OPENS]
    return int(laps * row[PER_PERIOD] + shift[WORKED] + inside)


@step
def moment(table: Ints, calendar: int, worked: Tick) -> Tick:
    """The working instant at which `worked` ticks of working time have passed."""
    row = table[calendar]
    laps = max((worked - row[LEAD_IN]) // row[PER_PERIOD], 0)
    worked -= laps * row[PER_PERIOD]
    shift = table[_last_at_most(table, calendar, int64(WORKED), worked)]
    return int(laps * row[PERIOD] + shift[OPENS] + worked - shift[WORKED])


@inline
def span(table: Ints, calendar: int, ready: Tick, duration: Tick) -> tuple[Tick, Tick]:
    """The start and the end of work that pauses between shifts."""
    if calendar == NONE:
        return ready, ready + duration
    worked = worked_by(table, calendar, ready)
    return moment(table, calendar, worked), moment(table, calendar, worked + duration - 1) + 1


@inline
def start_to_reach(table: Ints, calendar: int, end: Tick, duration: Tick, grain: Tick) -> Tick:
    """The first start from which work ends at `end` or later. After a pause, a grain is left."""
    if calendar == NONE:
        return end - duration
    worked = worked_by(table, calendar, end)
    if worked == worked_by(table, calendar, end - 1):
        worked += grain
    return moment(table, calendar, max(worked - duration, 0))
