"""The shop floor as the general placement sees it: every rule of a problem, and what is taken."""

from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.resources import Resources
from workshop_sim.core.ticks import NEVER, Ints, Tick, ints
from workshop_sim.planners.placing.arrays import PlanArrays
from workshop_sim.planners.placing.hours import calendars_of
from workshop_sim.planners.staffing.rota import rota_of

Records = NDArray[Any]
OWN, SAFE, FOUND = range(3)  # rows of `Floor.crews`


def _record(indices: str, numbers: str) -> np.dtype[Any]:
    """Indices are unsigned, so that numba does not check them for wrap-around."""
    fields = [(name, "i8") for name in numbers.split()] + [(name, "u4") for name in indices.split()]
    return np.dtype(fields, align=True)


OPERATION = _record(
    "order group rank first_option stop_option first_part stop_part safe_option",
    # No changeover begins before `known`. `least_end` is what its group's waits have forced so far.
    "release known min_wait max_wait safe_start end least_end "
    "mate "  # the next of a ring of operations that wait for each other, to share a load
    "receives",  # whether a predecessor sends pieces ahead to it
)
OPTION = _record(
    "machine owner first_pool stop_pool",
    "duration release calendar family need "  # NONE where one does not apply
    "roles "  # that named people fill
    "gate "  # the calendar in which unattended work must start
    "size kind",  # on a batch machine: its part of the capacity, and its family
)
# A link that sends ahead has a row of overlaps for each option of its part, from `overlap` on.
PART = _record("operation", "overlap")
# A machine's slots are `first` to `last`, by time. The outer two are sentinels.
MACHINE = _record("first last unlimited", "table calendar family capacity")
# A changeover before a slot may last `allowance`, or else begin at `known` at the earliest.
# A load has `room` for more of its `kind` that takes no longer than `length`.
SLOT = _record("", "start end family known allowance room kind length")
POOL = _record("first last", "size")  # its levels are `first` to `last`, like a machine's slots
LEVEL = _record("", "start free")


class Floor(NamedTuple):
    operations: Records
    options: Records
    parts: Records  # the predecessors of each operation
    overlaps: Ints  # rows of time and calendar
    # The operations in the order of placing, each at its rank. At first by group and safe start.
    sequence: NDArray[np.uint32]
    first_member: Ints
    machines: Records
    slots: Records
    pools: Records
    levels: Records
    fixed: Ints  # rows of machine, start, end, family, allowance: the slots of other work
    held: Ints
    needed: Ints  # the pools of all needs
    rota: Ints
    crews: Ints  # by operation: its current crew, its safe crew, and the crew found last
    tables: Ints  # of changeovers
    calendars: Ints
    grain: Tick  # divides all durations, waits and shifts
    period: Tick


class _Shop(NamedTuple):
    machines: Records
    tables: Ints
    calendars: Ints
    calendar: Ints  # by machine and need
    grain: Tick


def floor_of(problem: Problem, plan: Schedule | None = None) -> Floor:
    """An empty floor for the problem, which keeps the plan's crews and loads where it can."""
    shop, fixed = _shop(problem.resources, problem.machine_count), _fixed(problem)
    machines = shop.machines.copy()
    slots = _make_room(machines, np.append(problem.option_machine, fixed[:, 0]), SLOT)
    for machine, *_, family in problem.fitted[problem.fitted[:, 1] <= problem.now].tolist():
        machines["family"][machine] = family
    pools = np.zeros(len(problem.resources.pool_sizes), POOL)
    pools["size"] = problem.resources.pool_sizes
    held = problem.held[problem.held[:, 2] > np.maximum(problem.held[:, 1], problem.now)]
    options, size = _options(problem, shop), problem.resources.crew_size
    levels = _make_room(pools, np.append(_users(problem), held[:, 0]).repeat(2), LEVEL)
    crews = np.full((3, len(problem), size), NONE)
    if problem.safe_crew is not None:
        crews[OWN], crews[SAFE] = plan.crews(size) if plan else NONE, problem.safe_crew
    parts, overlaps = _parts(problem)
    members = np.lexsort((problem.safe_start, problem.group))
    times = np.concatenate([problem.option_duration, problem.min_wait, problem.max_wait % NEVER])
    return Floor(
        operations=_operations(problem, members, plan),
        options=options,
        parts=parts,
        overlaps=overlaps,
        sequence=members.astype(np.uint32),
        first_member=np.searchsorted(problem.group, np.arange(problem.group[-1] + 2)),
        machines=machines,
        slots=slots,
        pools=pools,
        levels=levels,
        fixed=fixed,
        held=held[np.argsort(held[:, 1], kind="stable")],
        needed=problem.resources.need_pools[0],
        rota=rota_of(problem),
        crews=crews,
        tables=shop.tables,
        calendars=shop.calendars,
        grain=int(np.gcd.reduce(times, initial=shop.grain)) or 1,
        period=problem.resources.period,
    )


@lru_cache(maxsize=4)
def _shop(resources: Resources, machine_count: int) -> _Shop:
    own, calendar = resources.calendars(machine_count)
    tables = {id(table): table for table in resources.changeovers.values()}
    machines = np.zeros(machine_count, MACHINE)
    machines["table"], machines["family"], machines["calendar"] = NONE, NONE, calendar[:, NONE]
    machines["capacity"][[*resources.capacities]] = [*resources.capacities.values()]
    machines["unlimited"][[*resources.unlimited]] = True
    for machine, table in resources.changeovers.items():
        machines["table"][machine] = [*tables].index(id(table))
    stacked = np.stack([*tables.values()]) if tables else np.zeros((0, 1, 0), np.int64)
    grain = int(np.gcd.reduce([0, *(np.gcd.reduce(each.shifts, axis=None) for each in own)]))
    return _Shop(machines, stacked, calendars_of(own), calendar, grain)


def _fixed(problem: Problem) -> Ints:
    """Busy intervals, and a slot of no length for each change of family that is still to come."""
    machine, begin, start, family = problem.fitted[problem.fitted[:, 1] > problem.now].T
    allowance = start - begin
    for each in problem.resources.machine_hours.keys() & machine.tolist():
        worked, its = problem.resources.hours(each).worked, machine == each
        allowance[its] = worked(start[its]) - worked(begin[its])
    busy = np.column_stack([problem.busy, np.full((len(problem.busy), 2), (NONE, 0))])
    rows = np.concatenate([busy, np.column_stack([machine, begin, begin, family, allowance])])
    return rows[np.lexsort((rows[:, 1], rows[:, 0]))]


def _make_room(owners: Records, users: Ints, record: np.dtype[Any]) -> Records:
    room = np.bincount(users, minlength=len(owners)) + 4
    owners["first"] = np.cumsum(room) - room
    return np.zeros(room.sum(), record)


def _users(problem: Problem) -> Ints:
    """Each pool once for every time that an operation may hold it."""
    resources = problem.resources
    counts = np.bincount(problem.need + 1, minlength=len(resources.needs) + 1)[1:].tolist()
    blocks = [
        [*need.pools, *{e for skill in need.roles for e in resources.skills[skill]}] * count
        for need, count in zip(resources.needs, counts, strict=True)
    ]
    return ints([*chain.from_iterable(blocks)])


def _parts(problem: Problem) -> tuple[Records, Ints]:
    parts, overlaps = np.zeros(len(problem.link_source), PART), np.zeros((0, 2), np.int64)
    parts["operation"], parts["overlap"] = problem.link_source, NONE
    if problem.transfers:
        parts["overlap"], overlaps = problem.overlap_table()
    return parts[np.argsort(problem.link_target, kind="stable")], overlaps


def _operations(problem: Problem, members: Ints, plan: Schedule | None) -> Records:
    parts = np.bincount(problem.link_target, minlength=len(problem))
    operations = np.zeros(len(problem), OPERATION)
    for name in ("order", "group", "min_wait", "max_wait", "safe_start"):
        operations[name] = getattr(problem, name)
    operations["rank"][members] = np.arange(len(problem))
    operations["first_option"] = problem.first_option[:-1]
    operations["stop_option"] = problem.first_option[1:]
    operations["stop_part"] = np.cumsum(parts)
    operations["first_part"] = np.cumsum(parts) - parts
    is_safe = problem.option_machine == problem.safe_machine[problem.option_owner]
    operations["safe_option"] = np.flatnonzero(is_safe)
    operations["release"] = problem.earliest
    operations["known"] = np.maximum(problem.arrival[problem.order], problem.now)
    operations["mate"] = np.arange(len(problem))
    if plan and problem.resources.capacities:
        by_load = np.argsort(leader := problem.leaders(plan), kind="stable")
        is_last = np.diff(leader[by_load], append=NONE) != 0
        firsts = by_load[np.searchsorted(leader[by_load], leader[by_load])]
        operations["mate"][by_load] = np.where(is_last, firsts, np.roll(by_load, -1))
    if problem.transfers:
        operations["receives"][problem.link_target[problem.overlaps.link]] = True
        operations["receives"][problem.option_owner[problem.transfers.release > 0]] = True
    return operations


def _options(problem: Problem, shop: _Shop) -> Records:
    machine, works = problem.option_machine, problem.option_duration > 0
    owner, resources = problem.option_owner, problem.resources
    need, own = np.where(works, problem.need[owner], NONE), shop.machines[machine]
    options, calendar = np.zeros(len(machine), OPTION), shop.calendar[machine, need]
    options["machine"], options["duration"] = machine, problem.option_duration
    options["owner"], options["need"], options["roles"] = owner, need, resources.role_counts[need]
    options["calendar"] = np.where(works & ~resources.is_unattended[need], calendar, NONE)
    options["gate"] = np.where(resources.is_unattended[need], calendar, NONE)
    options["family"] = np.where(works & (own["table"] != NONE), problem.family[owner], NONE)
    first = resources.need_pools[1]
    options["first_pool"], options["stop_pool"] = first[:-1][need], first[1:][need]
    if problem.size is not None:
        options["size"] = np.minimum(problem.size[owner], own["capacity"]) * works
        options["kind"] = problem.family[owner]
    if problem.transfers:
        options["release"] = problem.transfers.release
    return options


def schedule_on(floor: Floor, planned: PlanArrays, these: Ints | slice = slice(None)) -> Schedule:
    """The schedule of these operations, which must have been placed."""
    machine = floor.options["machine"][planned.option[these]].astype(np.int64)
    crew = floor.crews[OWN, these].copy() if floor.crews.shape[2] else None
    return Schedule(
        machine, planned.start[these].copy(), floor.operations["end"][these].copy(), crew
    )
