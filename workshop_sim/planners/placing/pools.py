"""The operators, tools and people that are free, for the general placement."""

import numpy as np

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, Tick, int64
from workshop_sim.planners.computing.kernels import inline, step
from workshop_sim.planners.computing.structs import Record
from workshop_sim.planners.placing.floor import FOUND, OWN, Floor, Records
from workshop_sim.planners.staffing.crews import crew_span, hire
from workshop_sim.planners.staffing.rota import FREE, LIKED, rota_at


@inline
def _at(records: Records, index: int) -> Record:
    return records[np.uint64(index)]


@inline
def _free_from(
    levels: Records, pool: Record, count: int, start: Tick, end: Tick, duration: Tick
) -> tuple[Tick, int]:
    """`start` if `count` of the pool are free until `end`, or else the next time worth a try.

    Also gives the index of the first level after the work.
    """
    index = int64(pool.last)
    while _at(levels, index).start > start:
        index -= 1
    while _at(levels, index).start < end:
        index += 1
        if _at(levels, index - 1).free < count:
            start = _at(levels, index).start
            end = start + duration
    return start, index


@inline
def manned(
    floor: Floor, option: Record, start: Tick, end: Tick, duration: Tick, keeps_crew: bool
) -> tuple[Tick, Tick]:
    """The start and the end if all that the option needs is free. Otherwise a later start to try.

    The crew is left in `floor.crews[FOUND]`.
    """
    ready, count = start, 0
    if option.roles:
        ready, end = _crewed(floor, option, start, end, duration, keeps_crew)
    for index in range(int64(option.first_pool), int64(option.stop_pool)):
        pool = floor.needed[index]
        count = 1 + count * (pool == floor.needed[index - 1])  # a pool's repeats are adjacent
        if ready == start:
            ready = _free_from(floor.levels, floor.pools[pool], count, start, end, duration)[0]
    return ready, end


@step
def _crewed(
    floor: Floor, option: Record, start: Tick, end: Tick, duration: Tick, keeps_crew: bool
) -> tuple[Tick, Tick]:
    rota, levels, ready = rota_at(int64(floor.rota.ctypes.data)), floor.levels, start
    need, machine, own = rota.needs[option.need], int64(option.machine), option.owner
    for index in range(need.first, need.stop):
        pool = rota.candidates[index].person
        person = rota.people[pool]
        person.free, level = _free_from(levels, floor.pools[pool], int64(1), start, end, duration)
        while _at(levels, level).free > 0:
            level += 1
        person.until, person.rank = _at(levels, level).start, FREE
    for column in range(rota.size):
        rota.crew[column] = floor.crews[OWN, own, column]
        if rota.crew[column] != NONE:
            rota.people[rota.crew[column]].rank = LIKED
    if keeps_crew:
        ready, end = crew_span(rota, machine, option.need, start, duration)
        for column in range(rota.size):
            if rota.crew[column] != NONE:
                person = rota.people[rota.crew[column]]
                ready = max(ready, person.free, person.until if person.until < end else -NEVER)
    else:
        ready, end = hire(rota, machine, option.need, start, duration)
    for column in range(rota.size):
        floor.crews[FOUND, own, column] = rota.crew[column]
    return ready, end


@inline
def keep_found_crew(floor: Floor, option: Record) -> None:
    for column in range(floor.crews.shape[2]):
        found = floor.crews[FOUND, option.owner, column]
        floor.crews[OWN, option.owner, column] = found if option.roles else NONE


@inline
def add_back(floor: Floor, option: Record, start: Tick, end: Tick, count: int) -> None:
    """Give back the operators, tools and people of this option. A `count` of -1 takes them."""
    for index in range(int64(option.first_pool), int64(option.stop_pool)):
        add_operators(floor.levels, floor.pools[floor.needed[index]], start, end, count)
    for column in range(floor.crews.shape[2] * (option.roles > 0)):
        person = floor.crews[OWN, option.owner, column]
        if person != NONE:
            add_operators(floor.levels, floor.pools[person], start, end, count)


@inline
def _level_from(levels: Records, pool: Record, time: Tick) -> int:
    """Split a level at the time, if none starts then."""
    index = int64(pool.last)
    while _at(levels, index).start > time:
        index -= 1
    if _at(levels, index).start < time:
        for later in range(int64(pool.last), index - 1, -1):
            levels[np.uint64(later + 1)] = _at(levels, later)
        pool.last += 1
        index += 1
        _at(levels, index).start = time
    return int(index)


@inline
def _merge_level(levels: Records, pool: Record, index: int) -> None:
    if _at(levels, index).free == _at(levels, index - 1).free:
        for later in range(index, int64(pool.last)):
            levels[np.uint64(later)] = _at(levels, later + 1)
        pool.last -= 1


@step
def add_operators(levels: Records, pool: Record, start: Tick, end: Tick, count: int) -> None:
    first = _level_from(levels, pool, start)
    stop = _level_from(levels, pool, end)
    for index in range(first, stop):
        _at(levels, index).free += count
    _merge_level(levels, pool, stop)
    _merge_level(levels, pool, first)
