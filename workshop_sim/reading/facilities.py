"""Numbers a shop's machines, families and pools, and builds its Resources."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from workshop_sim.core import limits
from workshop_sim.core.hours import Hours
from workshop_sim.core.orders import size_in_ticks
from workshop_sim.core.resources import PLAIN_SHOP, Resources
from workshop_sim.core.rows import NONE, busy_intervals
from workshop_sim.core.ticks import Ints, Tick, to_ticks
from workshop_sim.reading.clock import Clock
from workshop_sim.reading.hours import hours_of
from workshop_sim.reading.needs import Wish, need_faults, needs_of, people_by_skill, wish_of
from workshop_sim.reading.references import Fault
from workshop_sim.scenario.calendar import LONGEST_BREAK
from workshop_sim.scenario.fields import SECONDS_IN
from workshop_sim.scenario.model import Scenario
from workshop_sim.scenario.product_model import Operation
from workshop_sim.scenario.shop_model import Changeover

KEYS = (
    *("work_centres", "unlimited", "operators", "calendars", "changeovers", "changeover_left"),
    *("people", "tools", "batch_machines", "efficiency"),
)


@dataclass(frozen=True, eq=False)
class Facilities:
    machines: Mapping[str, int]
    centres: Mapping[str, Sequence[str]] = field(default_factory=dict)
    families: Mapping[str, int] = field(default_factory=dict)
    pools: Mapping[str, int] = field(default_factory=dict)  # of operators, and then of tools
    resources: Resources = PLAIN_SHOP
    stated: Mapping[int, int] = field(default_factory=dict)  # by machine: its family at `now`
    people: Mapping[str, int] = field(default_factory=dict)  # each person's pool number
    skills: Mapping[str, int] = field(default_factory=dict)
    needs: Mapping[Wish, int] = field(default_factory=dict)
    efficiency: Mapping[int, float] = field(default_factory=dict)  # by machine

    def need_of(self, operation: Operation) -> int:
        return self.needs.get(wish_of(operation), NONE) if self.needs else NONE

    def places(self, names: Iterable[str]) -> dict[int, str]:
        """Each machine of an operation, and the last of these names that stands for it."""
        return {self.machines[on]: name for name in names for on in self.centres.get(name, [name])}


def facilities_of(scenario: Scenario, clock: Clock) -> Facilities:
    """Needs a scenario without `facility_faults`."""
    machines = _numbered(scenario.machines)
    is_unattended = any(each.unattended for each in scenario.operations())
    if not (is_unattended or any(getattr(scenario, key) for key in KEYS)):
        return Facilities(machines)
    families, sizes = _families(scenario), scenario.operators | scenario.tools
    pools, able = _numbered([*sizes]), people_by_skill(scenario)
    people = {each.id: len(pools) + place for place, each in enumerate(scenario.people)}
    needs = needs_of(scenario, pools, skills := _numbered([*able]))
    machine_hours, pool_hours = _hours(scenario, clock, pools, people)
    tables = _tables(scenario, families)
    stated = {on: families[each] for on, each in scenario.set_up_for.items() if on in tables}
    if left := {on: to_ticks(time) for on, time in scenario.changeover_left.items()}:
        tables = _with_changeovers_left(tables, stated, left)
        stated |= dict.fromkeys(left.keys() & stated, len(families))
    resources = Resources(
        unlimited=frozenset(machines[name] for name in scenario.machines_in(scenario.unlimited)),
        changeovers={machines[name]: table for name, table in tables.items()},
        machine_hours=machine_hours,
        capacities={
            machines[name]: size_in_ticks(capacity)
            for name, capacity in scenario.by_machine(scenario.batch_machines).items()
        },
        pool_sizes=(*sizes.values(), *[1] * len(people)),
        pool_hours=pool_hours,
        tools=range(len(scenario.operators), len(pools)),
        people=range(len(pools), len(pools) + len(people)),
        skills=tuple(tuple(len(pools) + place for place in each) for each in able.values()),
        needs=tuple(needs.values()),
        longest_break=to_ticks(LONGEST_BREAK.total_seconds() / SECONDS_IN[scenario.time_unit]),
    )
    return Facilities(
        machines,
        scenario.work_centres,
        families,
        pools,
        resources,
        stated={machines[name]: family for name, family in stated.items()},
        people=people,
        skills=skills,
        needs={wish: number for number, wish in enumerate(needs)},
        efficiency={machines[on]: e for on, e in scenario.by_machine(scenario.efficiency).items()},
    )


def leave_of(scenario: Scenario, clock: Clock, shop: Facilities) -> Ints:
    """Rows of person, start and end, from now on."""
    rows = busy_intervals(
        [(shop.people[each.person], *clock.span(each)) for each in scenario.leave]
    )
    rows[:, 1] = rows[:, 1].clip(clock.now)
    return rows[rows[:, 2] > clock.now]


def _hours(
    scenario: Scenario, clock: Clock, pools: Mapping[str, int], people: Mapping[str, int]
) -> tuple[dict[int, Hours], dict[int, Hours]]:
    """Hours by machine and by pool, without those that are open whenever the clock runs."""
    own = scenario.own_calendars()
    calendars = [each for found in own for each in found.values()]
    hours, count = hours_of(calendars, clock) if calendars else [], len(own.machines)
    numbers = [*map(pools.__getitem__, own.pools), *map(people.__getitem__, own.people)]
    return (
        {index: each for index, each in enumerate(hours[:count]) if each},
        {pool: each for pool, each in zip(numbers, hours[count:], strict=True) if each},
    )


def facility_faults(scenario: Scenario) -> Iterator[Fault]:
    """Faults in machines, pools and calendars. Assumes that all names have been checked."""
    for centre, members in scenario.work_centres.items():
        if centre in scenario.machines and centre not in members:
            yield ("work_centres", centre), "is also the name of a machine. Rename one of them."
    unlimited = set(scenario.machines_in(scenario.unlimited))
    for index, entry in enumerate(scenario.changeovers):
        for name in unlimited.intersection(scenario.machines_in(entry.machines or [])):
            cause = f"{name} is unlimited, so it has no changeovers."
            yield ("changeovers", index, "machines"), f"{cause} Take it out of one of the lists."
    for key, name in ((e, on) for e in scenario.batch_machines for on in scenario.machines_in([e])):
        if name in unlimited:
            cause = f"{name} is unlimited, so it runs no loads. Take it out of one of the lists."
            yield ("batch_machines", key), cause
    yield from _faults_of_changeovers_left(scenario)
    yield from need_faults(scenario)
    found = scenario.own_calendars()
    for index, own in enumerate(scenario.calendars):
        named = scenario.machines_in(own.machines), own.operators, own.people
        idle = [
            name
            for names, calendars in zip(named, found, strict=True)
            for name in names
            if not any(calendars[name].week())
        ]
        if idle and (own.shifts, own.breaks, own.weekend) != (None, None, None):
            cause = f"{idle[0]} has no working hours. Add a shift, or shorten the weekend."
            yield ("calendars", index), cause


def facility_doubts(scenario: Scenario) -> Iterator[Fault]:
    """Warnings about setups and changeovers that are valid but have no effect."""
    used: set[int] = set()
    gathered = _entries_by_machines(scenario)
    changing = {name for entries, names in gathered.items() if entries for name in names}
    for name in (each for each in scenario.set_up_for if each not in changing):
        yield ("set_up_for", name), f"has no effect, since {name} has no changeovers."
    for entries in gathered:
        pairs = ((scenario.changeovers[i].from_, scenario.changeovers[i].to) for i in entries)
        used.update(dict(zip(pairs, entries, strict=True)).values())
    if unused := [index for index in range(len(scenario.changeovers)) if index not in used]:
        others = f" The same holds for {len(unused) - 1} more." * (len(unused) > 1)
        cause = "has no effect: a later entry replaces it, or no operation on its machines has a"
        yield ("changeovers", unused[0]), f"{cause} family.{others}"


def _faults_of_changeovers_left(scenario: Scenario) -> Iterator[Fault]:
    if not scenario.changeover_left:
        return
    tables = _tables(scenario, families := _families(scenario))
    for name, time in scenario.changeover_left.items():
        place = ("changeover_left", name)
        if (family := scenario.set_up_for.get(name)) is None:
            yield place, f"needs the family that {name} is changing to. Give it in `set_up_for`."
        elif to_ticks(time) > (tables[name][:, families[family]].max() if name in tables else 0):
            yield place, f"is longer than any changeover to {family} on {name}. Correct one."


def _families(scenario: Scenario) -> dict[str, int]:
    used = [each.family for each in scenario.operations() if each.family]
    return _numbered([*used, *scenario.set_up_for.values()])


def _numbered(names: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


def _entries_by_machines(scenario: Scenario) -> dict[tuple[int, ...], list[str]]:
    """The machines that run work with a family, grouped by the changeover entries that apply."""
    if not scenario.changeovers:
        return {}
    places = {name for each in scenario.operations() if each.family for name in each.machines}
    meeting = set(scenario.machines_in(places)) - set(scenario.machines_in(scenario.unlimited))
    general, own = [], defaultdict(list)
    for index, entry in enumerate(scenario.changeovers):
        if entry.machines is None:
            general.append(index)
        for name in scenario.machines_in(entry.machines or []):
            own[name].append(index)
    alike = defaultdict(list)
    for name in filter(meeting.__contains__, scenario.machines):
        alike[tuple(own[name])].append(name)
    return {tuple(sorted([*general, *entries])): names for entries, names in alike.items()}


def _tables(scenario: Scenario, families: Mapping[str, int]) -> dict[str, Ints]:
    gathered, found = _entries_by_machines(scenario), dict[str, Ints]()
    cells = (len(gathered) + len(scenario.changeover_left)) * len(families) ** 2
    limits.refuse_above(limits.CHANGEOVERS, cells, scenario.name, "pairs of families on machines")
    for entries, names in gathered.items():
        table = _table([scenario.changeovers[index] for index in entries], families)
        found |= dict.fromkeys(names if table.any() else [], table)
    return found


def _with_changeovers_left(
    tables: dict[str, Ints], stated: Mapping[str, int], left: Mapping[str, Tick]
) -> dict[str, Ints]:
    """Adds a dummy family that stands for a machine in the middle of a changeover.

    From the dummy, the target family takes the time left. Any other family adds its own changeover,
    capped at the longest one, since the placement known to fit a group relies on that bound.
    """
    shared = {id(table): table for table in tables.values()}
    wider = {
        key: np.insert(np.pad(table, ((0, 0), (0, 1))), -1, 0, axis=0)
        for key, table in shared.items()
    }
    found = {name: wider[id(table)] for name, table in tables.items()}
    for name in left.keys() & stated:
        table = found[name] = found[name].copy()
        table[-2] = np.minimum(left[name] + table[stated[name]], table.max(axis=0))
        table[-2, stated[name]] = left[name]
    return found


def _table(entries: list[Changeover], families: Mapping[str, int]) -> Ints:
    table = np.zeros((len(families) + 1, len(families)), np.int64)
    for entry in entries:
        if entry.from_ is None:
            table[:, families[entry.to]] = to_ticks(entry.time)
    np.fill_diagonal(table[:-1], 0)
    for entry in entries:
        if entry.from_ is not None:
            table[families[entry.from_], families[entry.to]] = to_ticks(entry.time)
    return table
