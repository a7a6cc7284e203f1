"""The general placement of one operation: when it can start on a machine, and when it ends."""

from typing import Any

import numpy as np

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, Tick, int64
from workshop_sim.planners.computing.kernels import inline, step
from workshop_sim.planners.placing.floor import Floor, Records
from workshop_sim.planners.placing.hours import span
from workshop_sim.planners.placing.pools import add_back, add_operators, manned

Record = Any


@inline
def _at(records: Records, index: int) -> Record:
    return records[np.uint64(index)]


@inline
def slot_after(floor: Floor, machine: Record, time: Tick) -> int:
    """The first slot that ends after the time. Scans from the last, near which most work goes."""
    index = int64(machine.last)
    while _at(floor.slots, index - 1).end > time:
        index -= 1
    return int(index)


@inline
def free_from(floor: Floor, machine: Record, time: Tick) -> Tick:
    index = slot_after(floor, machine, time)
    while _at(floor.slots, index).start <= time:
        time, index = _at(floor.slots, index).end, index + 1
    return time


@inline
def _family_before(floor: Floor, machine: Record, index: int) -> int:
    index -= 1
    while index > machine.first and _at(floor.slots, index).family == NONE:
        index -= 1
    return int(_at(floor.slots, index).family)


@inline
def _leaves_room(floor: Floor, machine: Record, index: int, end: Tick, family: int) -> bool:
    """Whether work of this family before the slot leaves room for the next changeover."""
    changed = index
    while family != NONE and changed < machine.last and _at(floor.slots, changed).family == NONE:
        end = _at(floor.slots, changed).end
        changed += 1
    slot = _at(floor.slots, changed)
    if slot.family == NONE:
        return True
    left = _family_before(floor, machine, index) if family == NONE else family
    time = floor.tables[machine.table, left, slot.family]
    if time <= slot.allowance:
        return True
    return bool(
        span(floor.calendars, machine.calendar, max(end, slot.known), time)[1] <= slot.start
    )


@inline
def _span(floor: Floor, option: Record, ready: Tick, duration: Tick) -> tuple[Tick, Tick]:
    if option.gate != NONE:
        ready = span(floor.calendars, option.gate, ready, int64(1))[0]
    return span(floor.calendars, option.calendar, ready, duration)


@inline
def earliest(
    floor: Floor, option: Record, ready: Tick, known: Tick, keeps_crew: bool
) -> tuple[Tick, Tick, Tick]:
    """The start, the end and the machine's time, in the first gap or load that holds the operation.

    The machine's time includes the changeover. It is 0 in a load that runs anyway.
    """
    if option.duration == 0:
        return ready, ready, 0
    machine = floor.machines[option.machine]
    index, there = slot_after(floor, machine, ready), ready
    while True:
        free, slot = _at(floor.slots, index - 1).end, _at(floor.slots, index)
        start, changeover, end, length = max(ready, free), 0, NEVER, option.duration
        if start + length <= slot.start:
            if option.family != NONE:
                left = _family_before(floor, machine, index)
                changeover = floor.tables[machine.table, left, option.family]
                if changeover:
                    changed = span(floor.calendars, machine.calendar, max(free, known), changeover)
                    start = max(start, changed[1])
            start, end = _span(floor, option, start, length)
        is_gap = _fits(floor, machine, index, end, option.family)
        joins = not is_gap and 0 < option.size <= slot.room and option.kind == slot.kind
        if joins and there <= slot.start and length <= slot.length:
            length = slot.length
            start, end = _span(floor, option, slot.start, length)
            joins = start == slot.start and end == slot.end
        else:
            joins = False
        if (is_gap or joins) and option.need != NONE:
            later, paused_end = manned(floor, option, start, end, length, keeps_crew)
            if is_gap and later > start:
                ready = later
                continue
            joins &= later == start and paused_end == end
            if is_gap and paused_end > end:
                is_gap, end = _fits(floor, machine, index, paused_end, option.family), paused_end
        if is_gap or joins:
            return start, end, (option.duration + changeover) * is_gap
        index += 1


@inline
def _fits(floor: Floor, machine: Record, index: int, end: Tick, family: int) -> bool:
    return bool(
        end <= min(_at(floor.slots, index).start, NEVER - 1)
        and (machine.table == NONE or _leaves_room(floor, machine, index, end, family))
    )


@inline
def _fill(slot: Record, start: Tick, end: Tick, family: int, known: Tick, allowance: Tick) -> None:
    slot.start, slot.end, slot.family = start, end, family
    slot.known, slot.allowance, slot.room = known, allowance, 0


@inline
def occupy(floor: Floor, option: Record, start: Tick, end: Tick, known: Tick) -> None:
    machine = floor.machines[option.machine]
    if option.size and _at(floor.slots, slot_after(floor, machine, start)).start < end:
        _at(floor.slots, slot_after(floor, machine, start)).room -= option.size
    elif option.duration and not machine.unlimited:
        machine.last += 1
        index = int64(machine.last)
        while _at(floor.slots, index - 1).start >= end:
            floor.slots[np.uint64(index)] = _at(floor.slots, index - 1)
            index -= 1
        slot = _at(floor.slots, index)
        _fill(slot, start, end, option.family, known, int64(0))
        slot.room, slot.kind = machine.capacity - option.size, option.kind
        slot.length = option.duration
    if option.need != NONE:
        add_back(floor, option, start, end, int64(-1))


@inline
def vacate(floor: Floor, option: Record, start: Tick, end: Tick) -> None:
    """Remove an operation. It must be the last placed, since later changeovers may depend on it."""
    machine = floor.machines[option.machine]
    if option.duration and not machine.unlimited:
        first = slot_after(floor, machine, start)
        _at(floor.slots, first).room += option.size
        if _at(floor.slots, first).room == machine.capacity:
            for index in range(first, int64(machine.last)):
                floor.slots[np.uint64(index)] = _at(floor.slots, index + 1)
            machine.last -= 1
    if option.need != NONE:
        add_back(floor, option, start, end, int64(1))


@step
def clear_floor(floor: Floor) -> None:
    """Leave only the work outside the problem."""
    row, slots, never, none, zero = 0, floor.slots, int64(NEVER), int64(NONE), int64(0)
    for number in range(len(floor.machines)):
        machine = floor.machines[number]
        index = int64(machine.first)
        _fill(slots[index], -never, -never, machine.family, never, zero)
        while row < len(floor.fixed) and floor.fixed[row, 0] == number:
            fixed, free = floor.fixed[row], slots[index].end
            row, index = row + 1, index + 1
            _fill(slots[index], max(fixed[1], free), max(fixed[2], free), fixed[3], never, fixed[4])
        machine.last = index + 1
        _fill(slots[machine.last], 2 * never, 2 * never, none, never, zero)
    for number in range(len(floor.pools)):
        pool = floor.pools[number]
        pool.last = pool.first + 1
        floor.levels[pool.first].start, floor.levels[pool.first].free = -never, pool.size
        floor.levels[pool.last].start, floor.levels[pool.last].free = 2 * never, 0
    for row in range(len(floor.held)):
        held = floor.held[row]
        add_operators(floor.levels, floor.pools[held[0]], held[1], held[2], int64(-1))
