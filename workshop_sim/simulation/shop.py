"""The SimPy shop. Only it knows future events, and it reports each to ShopState as it happens."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from workshop_sim.core.hours import ALWAYS
from workshop_sim.core.problem import NONE, Schedule
from workshop_sim.core.ticks import NEVER, Ints, Tick
from workshop_sim.instance.disruptions import GRAIN, OrderEvent
from workshop_sim.instance.instance import Instance
from workshop_sim.planners.releasing import Caps
from workshop_sim.simulation.changeovers import Setter
from workshop_sim.simulation.crews import Foreman
from workshop_sim.simulation.machine import Machine, Supply, Task
from workshop_sim.simulation.outset import fixed_work_of, warn_of_long_waits
from workshop_sim.simulation.phases import At, Phase
from workshop_sim.simulation.release import Gate
from workshop_sim.simulation.state import ShopState, Stage

COMMITTED, RUNNING = Stage.COMMITTED, Stage.RUNNING  # an enum's members are slow to look up
OnProgress = Callable[[int, int], None]  # done, of how many


@dataclass
class News:
    """What has happened in this instant."""

    causes: dict[str, None] = field(default_factory=dict)  # reasons to decide, as an ordered set
    deviated: bool = False  # committed work may no longer fit


class Shop:
    def __init__(
        self,
        env: simpy.Environment,
        instance: Instance,
        progress: OnProgress = lambda done, total: None,
        caps: Caps | None = None,
        announces: bool = False,
    ) -> None:
        """announces: the controller learns of all orders at once, before they arrive."""
        self._env, self._instance, self._progress = env, instance, progress
        self.describe = instance.describe
        self.state = ShopState(instance.problem)
        self.done = Schedule.blank(len(instance.problem))  # what the machines did
        if size := instance.problem.resources.crew_size:
            self.done = replace(self.done, crew=self.done.crews(size))
        self.told = [0] * len(instance.problem)  # when each operation's start was last dispatched
        self._gate = caps and Gate(instance, self.state, caps)
        self.cancelled: dict[int, Tick] = {}  # by order
        self.closed = env.event()
        self._size = self._unfinished = len(instance.problem)
        self._arrived = 0
        self._news, self._alarm = News(), env.event()
        self.machines = [
            Machine(env, number, instance.disruptions.outages(number), self)
            for number in range(instance.problem.machine_count)
        ]
        self.setter = Setter(env, self.state, self.machines)
        self._resources = instance.problem.resources
        self.foreman = Foreman(self.state, instance.leave)
        self._awaited: dict[int, simpy.Event] = {}  # the ends of operations
        scenario = instance.scenario
        self._goes_to_plan = not (
            scenario.is_disrupted or scenario.progress or self._resources.own_hours
        )
        # An unlimited machine is as many machines as it needs, which all stop together.
        self._bays = {number: [self.machines[number]] for number in self._resources.unlimited}
        env.process(self._receive_orders(announces))
        env.process(self._change_orders())
        env.process(self._lose_operators())
        if instance.late_deliveries:
            env.process(self._put_off_deliveries())
        for start in np.unique(instance.leave[:, 1]).tolist() * instance.scenario.is_disrupted:
            At(env, start, Phase.NEWS).callbacks.append(self._find_hands)
        self._take_over()
        self._count_off([])

    @property
    def now(self) -> Tick:
        return int(self._env.now)

    @property
    def released(self) -> Ints | None:
        """By order, if there are caps: when it left the pool. NEVER if it did not."""
        return (
            np.where(self._gate.passed(), self.state.on_floor_since, NEVER) if self._gate else None
        )

    def next_event(self) -> Tick | None:
        """The next arrival, only for sizing the solver's budget. None if other events may come."""
        if self._instance.scenario.is_disrupted or self._gate:
            return None
        orders = self._instance.orders
        return orders[self._arrived].arrival if self._arrived < len(orders) else NEVER

    def news(self, at_latest: Tick | None) -> simpy.Event:
        """An event that fires with the next instant's News, once all of that instant is known."""
        self._alarm = self._env.event()
        if at_latest is not None:
            self._ring_at(at_latest)
        return self._alarm

    def dispatch(self, operations: list[int]) -> None:
        """Schedule these committed operations to start at their times in the state's plan."""
        by_start, now = defaultdict(list), self.now
        for operation in operations:
            self.told[operation] = now
            by_start[self.state.plan.start.item(operation)].append(operation)
        for start, together in by_start.items():
            At(self._env, start, Phase.START, together).callbacks.append(self._start_all)
        self.setter.dispatch()

    def update_forecasts(self) -> None:
        state = self.state
        state.down_until = {
            each.number: each.down_until for each in self.machines if each.down_until
        }
        busy = self._busy_machines()
        for machine, task in sorted(busy, key=lambda each: each[1].operation):  # senders first
            if self._resources.crew_size:
                self.foreman.mend(machine, self.now)
            end, hours = self.now, machine.hours or ALWAYS
            if machine.work_left or not task.supplies:
                stops = state.work.busy[state.work.busy[:, 0] == machine.number, 1:]
                end = hours.end_around(stops, machine.down_until or self.now, machine.work_left)
            for sender, _, wait, work in task.supplies:
                end = max(end, machine.end_of_last_pieces(state.plan.end.item(sender) + wait, work))
            state.plan.end[[task.operation, *task.riders]] = end
        self.setter.drop_undone()

    def started(self, operation: int, machine: int) -> None:
        self.done.machine[operation], self.done.start[operation] = machine, self.now
        if self.done.crew is not None:
            self.done.crew[operation] = self.state.plan.crew_of(operation) or NONE

    def finished(self, operation: int) -> None:
        self.done.end[operation] = now = self.now
        self.state.finish(operation, now)
        if operation in self._awaited:
            self._awaited.pop(operation).succeed(now)
        if self.foreman.short_handed:
            self.foreman.short_handed.discard(operation)
            At(self._env, now, Phase.NEWS).callbacks.append(self._find_hands)
        self._count_off([operation])

    def end_of(self, operation: int) -> simpy.Event:
        """An event whose value is the time at which the operation ends."""
        if self.state.stage[operation] == Stage.DONE:
            return self._env.event().succeed(self.state.plan.end.item(operation))
        return self._awaited.setdefault(operation, self._env.event())

    def deviated(self, cause: str | None) -> None:
        self._news.deviated = True
        self._tell(cause)

    def _take_over(self) -> None:
        """Go on with the work under way, and commit the rest of what is fixed."""
        instance, state = self._instance, self.state
        warn_of_long_waits(instance, fixed := fixed_work_of(instance))
        state.fix(fixed, instance.pinned)
        self.is_fixed_ahead = bool(instance.outset.pins or instance.outset.expedited)
        if not len(fixed.operations):
            return
        under_way = instance.under_way.tolist()
        for operation in under_way:
            self.told[operation] = self.now
            if state.stage[operation] == COMMITTED:
                self._start([e for e in state.load_of(operation) if e in under_way], self.now)
        self.dispatch(state.waiting.tolist())
        At(self._env, self.now, Phase.NEWS).callbacks.append(lambda _: self._tell("fixed work"))

    def _start_all(self, event: Any) -> None:
        state, now, has_loads = self.state, self.now, self._resources.capacities
        for operation in event.value:
            # A disruption may have moved it since.
            if state.stage[operation] == COMMITTED and state.plan.start.item(operation) == now:
                self._start(state.load_of(operation) if has_loads else [operation], now)

    def _start(self, load: list[int], now: Tick) -> None:
        state, first = self.state, load[0]
        for operation in load:
            state.stage[operation] = RUNNING
        machine = state.plan.machine.item(first)
        if span := state.plan.end.item(first) - now:
            self.setter.finish(load, machine)
            self._free_bay(machine).hand(self._task(load, machine, span))
        else:
            self.started(first, machine)
            self.finished(first)

    def _task(self, load: list[int], machine: int, span: Tick) -> Task:
        if self._goes_to_plan:
            return Task(load[0], span, span, 0, None, load[1:])
        work, disruptions, (first, *riders) = self.state.work, self._instance.disruptions, load
        if riders:  # an operation that needs people leads, and sets the load's hours
            roles = self._resources.role_counts
            first, *riders = sorted(load, key=lambda each: not roles[work.need[each]])
        times = [work.options(each)[machine] for each in load]
        nominal, actual = max(times), max(map(disruptions.true_duration, load, times))
        tolerance = int(nominal * self._instance.scenario.controller.tolerance) // GRAIN * GRAIN
        hours, supplies = self.foreman.hours(first, self.now), self._supplies(first, machine)
        return Task(first, nominal, actual, tolerance, hours, riders, supplies)

    def _supplies(self, operation: int, machine: int) -> tuple[Supply, ...]:
        work, found = self.state.work, []
        for sender in work.predecessors[operation] if work.transfers else []:
            if not work.sends[sender]:
                continue
            time = self._instance.last_transfer(sender, operation, machine)
            found.append(Supply(sender, self.end_of(sender), work.min_wait.item(sender), time))
        return tuple(found)

    def _busy_machines(self) -> list[tuple[Machine, Task]]:
        machines = chain(self.machines, *(bays[1:] for bays in self._bays.values()))
        return [(each, each.task) for each in machines if each.task]

    def _find_hands(self, _: Any) -> None:
        """Restaffs short-handed work when someone becomes free or goes on leave."""
        short = [
            e for e, task in self._busy_machines() if task.operation in self.foreman.short_handed
        ]
        if sum(self.foreman.mend(machine, self.now) for machine in short):
            self.deviated(None)

    def _free_bay(self, machine: int) -> Machine:
        if (bays := self._bays.get(machine)) is None:
            return self.machines[machine]
        if (bay := next((each for each in bays if each.is_free), None)) is None:
            now, outages = self.now, self._instance.disruptions.outages(machine)
            to_come = (each for each in outages if each.start >= now)
            bays.append(bay := Machine(self._env, machine, to_come, self))
        return bay

    def _receive_orders(self, announces: bool) -> ProcessGenerator:
        for number, order in enumerate(self._instance.orders):
            yield At(self._env, self.now if announces else max(order.arrival, self.now), Phase.NEWS)
            self._arrived += 1
            if number not in self.cancelled:
                self.state.arrive(number, self.now)
                if self._gate and self._gate.holds(number):
                    self._ring_at(self.now)
                else:
                    self.state.admit(number, self.now)
                    self._tell("arrival")

    def _change_orders(self) -> ProcessGenerator:
        for event in self._instance.disruptions.order_events:
            yield At(self._env, event.at, Phase.NEWS)
            stages = {self.state.stage[each] for each in self.state.operations_of(event.order)}
            if event.order not in self.cancelled and stages != {Stage.DONE}:
                self._apply(event)
                if stages != {Stage.UNKNOWN}:
                    self._tell("cancellation" if event.cancel else "changed order")

    def _apply(self, event: OrderEvent) -> None:
        if event.cancel:
            self.cancelled[event.order], committed = self.now, len(self.state.pending)
            self._count_off(self.state.cancel(event.order))
            resources = self._resources
            if (resources.changeovers or resources.capacities) and len(
                self.state.pending
            ) < committed:
                self.deviated(None)  # the next changeover may now be longer, or a load shorter
        if event.due is not None:
            self.state.due[event.order] = event.due
        if event.weight is not None:
            self.state.weight[event.order] = event.weight

    def _lose_operators(self) -> ProcessGenerator:
        for pool, start, end in self._instance.disruptions.absences:
            yield At(self._env, start, Phase.NEWS)
            self.state.lose_operator(pool, start, end)
            if pool in self._resources.people:
                self.foreman.lose(pool, start, end)
            self.deviated("absence")

    def _put_off_deliveries(self) -> ProcessGenerator:
        numbers, state = self._instance.numbers, self.state
        for at, until, supplies in self._instance.late_deliveries:
            yield At(self._env, at, Phase.NEWS)
            waiting = [numbers[each[:2]] for each in supplies if each[:2] in numbers]
            state.put_off(waiting, until)
            if any(state.stage[each] in (Stage.OPEN, COMMITTED) for each in waiting):
                self.deviated("late delivery")

    def _count_off(self, operations: list[int]) -> None:
        self._unfinished -= len(operations)
        if self._gate:
            for operation in operations:
                self._gate.count_off(operation)
            if self._gate.has_waiting:
                self._ring_at(self.now)
        self._progress(self._size - self._unfinished, self._size)
        if not self._unfinished and not self.closed.triggered:
            self.closed.succeed()

    def _tell(self, cause: str | None) -> None:
        if cause:
            self._news.causes[cause] = None
        self._ring_at(self.now)

    def _ring_at(self, time: Tick) -> None:
        At(self._env, time, Phase.DECIDE, self._alarm).callbacks.append(self._ring)

    def _ring(self, event: Any) -> None:
        if not event.value.triggered:
            for order in self._gate.released() if self._gate else ():
                is_new = self.state.on_floor_since[order] == self.now
                self._news.causes["arrival" if is_new else "release"] = None
                self.state.admit(order, self.now)
            news, self._news = self._news, News()
            event.value.succeed(news)
