"""Who has which skills and which shifts, as kernels see it."""

from functools import lru_cache
from typing import Any

import numpy as np

from workshop_sim.core.problem import NONE, Problem
from workshop_sim.core.resources import Resources
from workshop_sim.core.ticks import NEVER, Ints, Tick, ints
from workshop_sim.planners.computing.kernels import inline, step
from workshop_sim.planners.computing.structs import Layout, Table, record

Rota = Any  # in a kernel: a record of LAYOUT

LIKED, FREE, IN_THE_WAY = range(3)  # the ranks in which people are asked

PERSON = record(  # by pool
    "calendar "
    "free until rank "  # set by the caller: when the person is next free, and until when
    "is_out "  # they cannot be had for this operation, or are in its crew already
    "before was_before"  # for the engine: the place to follow, and the place followed so far
)
NEED = record("first stop roles unattended")  # `first` up to `stop` are the need's candidates
CANDIDATE = record("person fits role")  # a bit for each role that they can fill, and the one taken
ROLE = record("holder via")  # the candidate who has the role, and one who could take it
# A cache: the shift from `opens` to `closes` is the next one at all times from `since` on.
CALENDAR = record("first stop repeats_from period since opens closes")
SHIFT = record("opens closes")

LAYOUT = Layout(
    record("relay size need_count longest_break patience"),
    people=PERSON,
    needs=NEED,
    candidates=CANDIDATE,
    roles=ROLE,
    queue=np.int64,
    calendars=CALENDAR,
    shifts=SHIFT,
    calendar=np.int64,  # by machine and need: the calendar of the machine and the pools together
    crew=np.int64,  # the crew that is being chosen
)
_at = LAYOUT.at
_NOBODY = ints([0])


@inline
def rota_at(address: int) -> Rota:
    return _at(address)


@step
def shift_at(rota: Rota, number: int, time: Tick) -> tuple[Tick, Tick]:
    """The first shift that closes after the time. The calendar NONE is always open."""
    if number == NONE:
        return -NEVER, 2 * NEVER
    own = rota.calendars[number]
    if not own.since <= time < own.closes:
        laps = max((time - own.repeats_from) // own.period, 0) * own.period
        low, high = own.first, own.stop - 1
        while low < high:
            middle = (low + high) >> 1
            if rota.shifts[middle].closes <= time - laps:
                low = middle + 1
            else:
                high = middle
        shift = rota.shifts[low]
        own.since, own.opens, own.closes = time, shift.opens + laps, shift.closes + laps
    return own.opens, own.closes


def rota_of(problem: Problem) -> Ints:
    """The rota's memory. It holds scratch space, so each search needs its own."""
    resources = problem.resources
    if not resources.crew_size:
        return _NOBODY
    usual = max((each.repeats_from for each in resources.own_hours), default=0)
    return LAYOUT.packed(
        _tables(resources, problem.machine_count),
        relay=resources.relay,
        size=resources.crew_size,
        need_count=len(resources.needs),
        longest_break=resources.longest_break,
        patience=usual + 2 * resources.period,
    )


@lru_cache(maxsize=4)
def _tables(resources: Resources, machine_count: int) -> dict[str, Table]:
    of_work, calendar = resources.calendars(machine_count)
    distinct = [*dict.fromkeys([*of_work, *resources.pool_hours.values()])]
    people = np.zeros(len(resources.pool_sizes), PERSON)
    people["calendar"] = NONE
    for pool, hours in resources.pool_hours.items():
        people["calendar"][pool] = distinct.index(hours)
    # Append the next period's first shift, for times after this period's last shift.
    blocks = [np.vstack([each.shifts, each.pattern[:1] + each.period]) for each in distinct]
    calendars, edges = np.zeros(len(distinct), CALENDAR), np.cumsum([0, *map(len, blocks)])
    calendars["first"], calendars["stop"] = edges[:-1], edges[1:]
    for name in ("repeats_from", "period"):
        calendars[name] = [getattr(each, name) for each in distinct]
    needs, candidates = _needs(resources)
    return {
        "people": people,
        "needs": needs,
        "candidates": candidates,
        "roles": np.zeros(resources.crew_size, ROLE),
        "queue": np.zeros(resources.crew_size + 1, np.int64),
        "calendars": calendars,
        "shifts": np.concatenate([ints([[0, 0]])[:0], *blocks]),
        "calendar": np.ascontiguousarray(calendar[:, :NONE]),
        "crew": np.zeros(resources.crew_size, np.int64),
    }


def _needs(resources: Resources) -> tuple[Table, Table]:
    """The needs and their candidates. The least versatile come first, to keep others free."""
    versatility = np.bincount([person for able in resources.skills for person in able])
    needs, candidates = [], list[tuple[int, int, int]]()
    for need in resources.needs:
        fits: dict[int, int] = {}
        for role, skill in enumerate(need.roles):
            fits |= {e: fits.get(e, 0) | 1 << role for e in resources.skills[skill]}
        needs.append(
            (len(candidates), len(candidates) + len(fits), len(need.roles), need.unattended)
        )
        candidates += [(each, fits[each], NONE) for each in sorted(fits, key=versatility.item)]
    return np.array(needs, NEED), np.array(candidates, CANDIDATE)
