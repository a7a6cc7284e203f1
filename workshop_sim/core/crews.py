"""Finds people for one operation at a time: for safe ways, pins and work under way."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from workshop_sim.core.hours import ALWAYS, Hours
from workshop_sim.core.resources import Resources
from workshop_sim.core.rows import NO_ROWS
from workshop_sim.core.ticks import NEVER, Ints, Tick

Relays = list[list[int]]  # by role: the people who take turns in it


@dataclass(frozen=True)
class Hiring:
    resources: Resources
    machine: int
    need: int
    taken: Collection[int] = ()  # people who cannot be had
    liked: Collection[int] = ()  # people to try first
    away: Ints = field(default_factory=lambda: NO_ROWS)  # rows of person, start, end

    def first_crews(self, since: Tick | None = None) -> Iterator[tuple[Tick, Relays]]:
        """One person for each role, for each time of the week at which they can all begin.

        since: if absent, the time from which all hours repeat.
        """
        resources, roles = self.resources, range(len(self._able))
        own = resources.hours_to_start(self.machine, self.need)
        shifts = {own, *(self._hours(each) for able in self._able for each in able)} - {ALWAYS}
        usual = max((each.repeats_from for each in shifts), default=0)
        since = usual if since is None else since
        until = max(since, usual) + resources.period
        opens = [time for each in shifts for time in each.between(since, until)[:, 0].tolist()]
        for time in sorted({since, *(max(each, since) for each in opens)}):
            if _is_open(own, time):
                there = {e for able in self._able for e in able if _is_open(self._hours(e), time)}
                if len(found := self._matched(roles, there)) == len(roles):
                    yield time, [[found[role]] for role in roles]

    def with_other_shifts(self, relays: Relays) -> Relays:
        """Each role also gets a person of each shift that it lacks, as far as there are any."""
        relays, spare = [each[:] for each in relays], [e for able in self._able for e in able]
        for hours in dict.fromkeys(map(self._hours, spare)):
            lacking = [
                role
                for role, people in enumerate(relays)
                if len(people) < self.resources.relay and hours not in map(self._hours, people)
            ]
            free = {e for e in spare if self._hours(e) is hours}.difference(*relays)
            for role, person in self._matched(lacking, free).items():
                relays[role].append(person)
        return relays

    def quickest(self, relays: Relays, start: Tick, work: Tick) -> Relays:
        """The relays, plus those people of other shifts who make the work end sooner."""
        found = self.with_other_shifts(relays)
        end = self.end(found, start, work)
        for role, people in enumerate(found):
            for person in people[len(relays[role]) :][::-1]:
                fewer = [[each for each in own if each != person] for own in found]
                if self.end(fewer, start, work) <= end < NEVER:
                    people.remove(person)
        return found

    def hours(self, relays: Relays) -> Hours:
        crew = self.resources.crew_of(relays)
        return self.resources.hours(self.machine, self.need, crew, self.away)

    def end(self, relays: Relays, start: Tick, work: Tick) -> Tick:
        """When the work ends with these people, or NEVER if they never work together."""
        if not all(relays) or not (hours := self.hours(relays)).worked_per_period:
            return NEVER
        return int(hours.end(start, work))

    @cached_property
    def _able(self) -> list[list[int]]:
        """By role: the people who can fill it, the liked ones first."""
        skills = (self.resources.skills[each] for each in self.resources.need(self.need).roles)
        return [
            sorted((e for e in able if e not in self.taken), key=lambda e: e not in self.liked)
            for able in skills
        ]

    def _hours(self, person: int) -> Hours:
        return self.resources.pool_hours.get(person, ALWAYS)

    def _matched(self, roles: Sequence[int], people: set[int]) -> dict[int, int]:
        """Match as many of these roles as possible to different people, by Kuhn's method."""
        able, role_of = self._able, dict[int, int]()

        def fill(role: int, asked: set[int]) -> bool:
            for person in sorted(able[role], key=role_of.__contains__):
                if person in people and person not in asked:
                    asked.add(person)
                    if person not in role_of or fill(role_of[person], asked):
                        role_of[person] = role
                        return True
            return False

        for role in roles:
            fill(role, set())
        return {role: person for person, role in role_of.items()}


def _is_open(hours: Hours, time: Tick) -> bool:
    return bool(len(hours.shifts) and hours.worked(time + 1) > hours.worked(time))


@lru_cache(maxsize=4096)
def can_run(resources: Resources, machine: int, need: int) -> bool:
    """Whether the machine, the pools and enough people are ever there at once."""
    if not resources.hours_to_start(machine, need).worked_per_period:
        return False
    return next(Hiring(resources, machine, need).first_crews(), None) is not None


def away_during(away: Ints, start: Tick, end: Tick) -> set[int]:
    """The people who are away between `start` and `end`. `away`: rows of person, start, end."""
    return set(away[np.minimum(away[:, 2], end) > np.maximum(away[:, 1], start), 0].tolist())
