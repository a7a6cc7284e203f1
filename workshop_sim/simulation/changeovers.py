"""Changes the machines over for committed work."""

from typing import Any

import numpy as np
import simpy

from workshop_sim.core.problem import NONE, Changeovers
from workshop_sim.core.ticks import Tick
from workshop_sim.simulation.machine import Machine
from workshop_sim.simulation.phases import At, Phase
from workshop_sim.simulation.state import ShopState, Stage


class Setter:
    """A changeover counts once its operation starts. A stop or other work before then undoes it."""

    def __init__(self, env: simpy.Environment, state: ShopState, machines: list[Machine]) -> None:
        self._env, self._state, self._machines = env, state, machines
        self._resources = state.work.resources
        self._begins: dict[int, Tick] = {}  # by committed operation
        self.done = Changeovers(*np.zeros((3, len(state.work)), np.int64))

    def dispatch(self) -> None:
        """Any change to the commitments can lengthen or shorten the changeovers of the others."""
        if not self._resources.changeovers or not len(waiting := self._state.waiting):
            return
        found, before = self._state.known.changeovers(self._state.plan, waiting), self._begins
        needed = found.time > 0
        self._begins = dict(
            zip(waiting[needed].tolist(), found.start[needed].tolist(), strict=True)
        )
        for operation, begin in self._begins.items():
            if begin >= self._env.now and begin != before.get(operation):
                At(self._env, begin, Phase.START, operation).callbacks.append(self._begin)

    def drop_undone(self) -> None:
        for machine in list(self._state.changing):
            self._drop_if_undone(machine)

    def finish(self, load: list[int], machine: int) -> None:
        """Completes the changeover as this load starts, and records it on the first operation."""
        if (table := self._resources.changeovers.get(machine)) is None:
            return
        state, operation, now = self._state, load[0], int(self._env.now)
        family = state.work.family.item(operation)
        self._drop_if_undone(machine)
        changed_for, since = state.changing.pop(machine, (NONE, now))
        if family == NONE:
            return
        if time := table[state.family.get(machine, NONE), family]:
            worked = self._resources.hours(machine).worked
            assert changed_for in load, "the machine was not changed over"
            assert worked(now) - worked(since) >= time, "the changeover is not finished"
            self.done.time[operation], self.done.start[operation] = time, since
        state.fit(machine, family)

    def _begin(self, event: Any) -> None:
        state, operation, now = self._state, event.value, int(self._env.now)
        if state.stage[operation] == Stage.COMMITTED and self._begins.get(operation) == now:
            self._drop_if_undone(machine := state.plan.machine.item(operation))
            if state.changing.get(machine, (NONE,))[0] not in state.load_of(operation):
                state.changing[machine] = operation, now

    def _drop_if_undone(self, machine: int) -> None:
        state, stops = self._state, self._machines[machine].past_outages
        if machine in state.changing:
            operation, since = state.changing[machine]
            is_coming = operation in state.pending and state.plan.machine[operation] == machine
            if not is_coming or (stops and stops[-1].start >= since):
                del state.changing[machine]
