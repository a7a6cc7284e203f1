"""What a shop has beside plain machines: hours, changeovers, loads, operators, tools and people."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from workshop_sim.core.hours import ALWAYS, Hours, Presence, together
from workshop_sim.core.rows import NO_ROWS, NONE
from workshop_sim.core.ticks import Flags, Ints, Tick, ints

LONGEST_RELAY = 4  # people who take turns in one role of one operation

# The people on an operation. Each role has `relay` places in it, and an empty one holds NONE.
Crew = Sequence[int]


class Need(NamedTuple):
    """What an operation asks for beside a machine."""

    pools: tuple[int, ...] = ()  # one entry for each operator and each tool
    roles: tuple[int, ...] = ()  # the skill of each person
    unattended: bool = False  # once it has started, it never pauses


@dataclass(frozen=True, eq=False)
class Resources:
    """The same in every snapshot of a run. A machine or a pool that is not listed is plain.

    Pools of operators come first, then those of tools. Last, each named person is a pool of one.
    """

    unlimited: frozenset[int] = frozenset()  # machines that take any number of operations at once
    # By machine: the time from one family (row) to another (column). The last row is from none.
    changeovers: Mapping[int, Ints] = field(default_factory=dict)
    machine_hours: Mapping[int, Hours] = field(default_factory=dict)
    capacities: Mapping[int, int] = field(default_factory=dict)  # of batch machines, in ticks
    pool_sizes: tuple[int, ...] = ()
    pool_hours: Mapping[int, Hours] = field(default_factory=dict)
    tools: range = range(0)  # the pools that are tools
    people: range = range(0)  # the pools that are named people
    skills: tuple[tuple[int, ...], ...] = ()  # by skill: its people, the least versatile first
    needs: tuple[Need, ...] = ()  # the distinct needs of the operations
    longest_break: Tick = 0  # nobody takes over from a person who is back by then

    def __post_init__(self) -> None:
        assert not self.unlimited & self.changeovers.keys(), "an unlimited machine has no family"

    @cached_property
    def period(self) -> Tick:
        """The time after which all hours repeat, or 0 if no machine or pool has its own."""
        return max((each.period for each in self.own_hours), default=0)

    @cached_property
    def own_hours(self) -> list[Hours]:
        return [*self.machine_hours.values(), *self.pool_hours.values()]

    def need(self, number: int) -> Need:
        return self.needs[number] if number != NONE else Need()

    @cached_property
    def relay(self) -> int:
        """The places for each role in a crew: one for each shift that a skill has."""
        shifts = (len({self.pool_hours.get(each) for each in able}) for able in self.skills)
        return min(max(shifts, default=1), LONGEST_RELAY)

    @cached_property
    def crew_size(self) -> int:
        return self.relay * max((len(each.roles) for each in self.needs), default=0)

    @cached_property
    def role_counts(self) -> Ints:
        """The number of roles by need, and last for NONE."""
        return ints([*(len(each.roles) for each in self.needs), 0])

    @cached_property
    def is_unattended(self) -> Flags:
        """By need, and last for NONE."""
        return np.array([*(each.unattended for each in self.needs), False])

    @cached_property
    def need_pools(self) -> tuple[Ints, Ints]:
        """All needs' pools in a row, and where each need begins there. NONE is the last need."""
        first = np.cumsum([0, *(len(each.pools) for each in self.needs), 0])
        return ints([pool for each in self.needs for pool in each.pools]), first

    def relays(self, need: int, crew: Crew) -> list[list[int]]:
        """By role: the people who take turns in it."""
        firsts = range(0, len(self.need(need).roles) * self.relay, self.relay)
        return [[each for each in crew[at : at + self.relay] if each != NONE] for at in firsts]

    def crew_of(self, relays: Sequence[Sequence[int]]) -> list[int]:
        crew = [NONE] * self.crew_size
        for role, people in enumerate(relays):
            crew[role * self.relay : role * self.relay + len(people)] = people
        return crew

    def hours(self, machine: int, need: int = NONE, crew: Crew = (), away: Ints = NO_ROWS) -> Hours:
        """When an operation can make progress. Without a crew, its people's shifts do not count.

        away: rows of person, start and end.
        """
        if self.need(need).unattended:
            return ALWAYS
        return self.hours_to_start(machine, need, crew, away)

    def hours_to_start(
        self, machine: int, need: int = NONE, crew: Crew = (), away: Ints = NO_ROWS
    ) -> Hours:
        """When its machine and its pools all work, with someone there in each role."""
        own = self.machine_hours.get(machine, ALWAYS)
        if need == NONE or not (self.pool_hours or len(away)):
            return own
        groups = [[pool] for pool in self.needs[need].pools]
        groups += filter(None, self.relays(need, crew))
        if not {*crew}.isdisjoint(away[:, 0].tolist()):
            return together([[Presence(own)], *(self._presences(e, crew, away) for e in groups)])
        shifts = (frozenset(self.pool_hours.get(each, ALWAYS) for each in e) for e in groups)
        key = frozenset(each for each in (frozenset([own]), *shifts) if ALWAYS not in each)
        if key not in self._shared:
            distinct = frozenset().union(*key) or {ALWAYS}
            self._shared[key] = (
                together([[*map(Presence, each)] for each in key])
                if len(distinct) > 1
                else next(iter(distinct))
            )
        return self._shared[key]

    def by_hours(
        self, machine: Ints, need: Ints, crew: Ints | None = None, to_start: bool = False
    ) -> Iterator[tuple[Hours, Flags]]:
        """The distinct hours of these operations, each with a mask of those that have it."""
        hours_of = self.hours_to_start if to_start else self.hours
        if crew is None:
            width = len(self.needs) + 1
            pairs, kind = np.unique(machine * width + need + 1, return_inverse=True)
            own = [hours_of(each // width, each % width - 1) for each in pairs.tolist()]
        else:
            rows = np.column_stack([machine, need, self._first_alike[crew]]).tolist()
            kinds: dict[tuple[int, ...], int] = {}
            kind = ints([kinds.setdefault(tuple(row), len(kinds)) for row in rows])
            own = [hours_of(row[0], row[1], row[2:]) for row in kinds]
        for hours in dict.fromkeys(own):
            yield hours, np.array([each is hours for each in own])[kind]

    def calendars(self, machine_count: int) -> tuple[list[Hours], Ints]:
        """The distinct `hours_to_start`, and their numbers by machine and need. ALWAYS is NONE."""
        if machine_count not in self._calendars:
            needs, distinct = [*range(len(self.needs)), NONE], dict[Hours, int]()
            number = np.full((machine_count, len(needs)), NONE)
            for machine, need in np.ndindex(*number.shape) if self.own_hours else []:
                if (hours := self.hours_to_start(machine, needs[need])) is not ALWAYS:
                    number[machine, need] = distinct.setdefault(hours, len(distinct))
            self._calendars[machine_count] = [*distinct], number
        return self._calendars[machine_count]

    def _presences(self, pools: list[int], crew: Crew, away: Ints) -> list[Presence]:
        return [
            Presence(self.pool_hours.get(e, ALWAYS), away[(away[:, 0] == e) & (e in crew), 1:])
            for e in pools
        ]

    @cached_property
    def _first_alike(self) -> Ints:
        """By pool, and last for NONE: the first pool with the same hours."""
        first: dict[Hours | None, int] = {}
        pools = range(len(self.pool_sizes))
        return ints([*(first.setdefault(self.pool_hours.get(e), e) for e in pools), NONE])

    @cached_property
    def _shared(self) -> dict[frozenset[frozenset[Hours]], Hours]:
        return {}

    @cached_property
    def _calendars(self) -> dict[int, tuple[list[Hours], Ints]]:
        return {}


PLAIN_SHOP = Resources()
