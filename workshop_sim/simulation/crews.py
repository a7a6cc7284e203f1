"""Restaffs running operations that have been delayed, or whose people have become absent."""

from collections import defaultdict

import numpy as np

from workshop_sim.core.crews import Hiring, away_during
from workshop_sim.core.hours import ALWAYS, Hours
from workshop_sim.core.ticks import Ints, Tick
from workshop_sim.simulation.machine import Machine
from workshop_sim.simulation.state import ShopState, Stage

Handovers = dict[int, list[tuple[Tick, list[int]]]]  # by operation: each later crew, from when


class Foreman:
    def __init__(self, state: ShopState, leave: Ints) -> None:
        self._state, self._resources = state, state.work.resources
        self._away = leave  # rows of person, start and end, as far as they are known
        self.short_handed: set[int] = set()  # running operations that more people would speed up
        self.handovers: Handovers = defaultdict(list)

    def lose(self, person: int, now: Tick, until: Tick) -> None:
        self._away = np.vstack([self._away, [person, now, until]])

    def hours(self, operation: int, now: Tick) -> Hours | None:
        """The hours in which the operation can run with its present crew. None means always."""
        plan, need = self._state.plan, self._state.work.need.item(operation)
        away = self._away[self._away[:, 2] > now] if len(self._away) else self._away
        hours = self._resources.hours(
            plan.machine.item(operation), need, plan.crew_of(operation), away
        )
        return None if hours is ALWAYS else hours

    def mend(self, machine: Machine, now: Tick) -> bool:
        """Restaffs the machine's running operation if that helps. Returns whether the crew changed.

        The new people may have been planned for later work, which then needs repair.
        """
        state, task = self._state, machine.task
        need = state.work.need.item(task.operation) if task else -1
        if not (task and self._resources.need(need).roles and (work := machine.work_left)):
            return False
        operation, since = task.operation, machine.down_until or now
        running = (each for each in state.pending if state.stage[each] == Stage.RUNNING)
        gone = away_during(self._away, now, now + 1)
        taken = gone.union(*(state.plan.crew_of(each) for each in running if each != operation))
        hiring = Hiring(self._resources, machine.number, need, taken, away=self._away)
        relays = self._resources.relays(need, state.plan.crew_of(operation))
        end, is_changed = hiring.end(relays, since, work), False
        if end > state.plan.end[operation] or operation in self.short_handed:
            left = [[each for each in people if each not in gone] for people in relays]
            found = hiring.quickest(left, since, work)
            if is_changed := hiring.end(found, since, work) < end:
                end, crew = hiring.end(found, since, work), self._resources.crew_of(found)
                state.plan.crews(len(crew))[operation] = crew
                self.handovers[operation].append((now, crew))
            self.short_handed.discard(operation)
            if end > self._resources.hours(machine.number, need).end(since, work):
                self.short_handed.add(operation)
        machine.change_hours(self.hours(operation, now))
        return is_changed
