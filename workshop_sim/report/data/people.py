"""Who works on what and when, from the crews that a run has had."""

from collections.abc import Iterator

import numpy as np

from workshop_sim.core.hours import ALWAYS, Hours, Presence, together
from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, Ints, Tick, ints
from workshop_sim.instance.instance import Instance
from workshop_sim.simulation.run import Record


def stints_of(record: Record) -> Ints:
    """Rows of operation, person, skill, start and end. A stint ends wherever its work pauses.

    People stay at a machine that has broken down.
    """
    done, found = record.done, list[list[int]]()
    if done.crew is None:
        return ints([]).reshape(0, 5)
    reader = _Reader(record)
    for operation in np.flatnonzero((done.crew != NONE).any(axis=1)).tolist():
        own: dict[int, list[list[int]]] = {}  # by role
        crews = [(done.start.item(operation), done.crew_of(operation))]
        crews += record.handovers.get(operation, [])
        ends = [since for since, _ in crews[1:]] + [done.end.item(operation)]
        for (since, crew), until in zip(crews, ends, strict=True):
            reader.add(operation, crew, since, until, own)
        found += [stint for stints in own.values() for stint in stints]
    rows = ints(found).reshape(-1, 5)
    return rows[np.lexsort((rows[:, 3], rows[:, 1]))]


def presence_of(instance: Instance, person: int) -> Hours:
    """The person's shifts, less leave and absences."""
    away, hours = instance.away, instance.problem.resources.pool_hours
    return together([[Presence(hours.get(person, ALWAYS), away[away[:, 0] == person, 1:])]])


class _Reader:
    def __init__(self, record: Record) -> None:
        self._problem, self._done, self._away = (
            record.instance.problem,
            record.done,
            record.instance.away,
        )
        end, people = int(record.done.end.max(initial=0)), self._problem.resources.people
        self._shifts = {
            each: presence_of(record.instance, each).between(0, end + 1) for each in people
        }

    def add(
        self,
        operation: int,
        crew: list[int],
        since: Tick,
        until: Tick,
        own: dict[int, list[list[int]]],
    ) -> None:
        resources, need, away = (
            self._problem.resources,
            self._problem.need.item(operation),
            self._away,
        )
        away = away[(away[:, 1] < until) & (away[:, 2] > since)]
        hours = resources.hours(self._done.machine.item(operation), need, crew, away)
        spans = hours.within(since, until)
        for role, people in enumerate(resources.relays(need, crew)):
            stints, skill = own.setdefault(role, []), resources.needs[need].roles[role]
            for person, start, end in self._turns(people, spans, stints[-1][1] if stints else NONE):
                if stints and (stints[-1][1], stints[-1][4]) == (person, start):
                    stints[-1][4] = end
                else:
                    stints.append([operation, person, skill, start, end])

    def _turns(
        self, people: list[int], spans: list[tuple[Tick, Tick]], last: int
    ) -> Iterator[tuple[int, Tick, Tick]]:
        """Whoever has the role keeps it for as long as they are there."""
        for time, end in spans:
            while time < end and people:
                shifts = ((*self._next_shift(each, time), each) for each in people)
                turns = [(max(a, time), each != last, b, each) for a, b, each in shifts]
                opens, _, closes, last = min(turns)
                if opens < end:
                    yield last, opens, min(closes, end)
                time = closes

    def _next_shift(self, person: int, time: Tick) -> tuple[Tick, Tick]:
        shifts = self._shifts[person]
        row = int(shifts[:, 1].searchsorted(time, "right"))
        return (shifts.item(row, 0), shifts.item(row, 1)) if row < len(shifts) else (NEVER, NEVER)
