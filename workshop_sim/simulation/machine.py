"""A machine: it runs what it is handed, and breaks down."""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import simpy
from simpy.events import ProcessGenerator

from workshop_sim.core.hours import ALWAYS, Hours
from workshop_sim.core.ticks import Tick
from workshop_sim.instance.disruptions import GRAIN, Outage
from workshop_sim.simulation.phases import At, Phase

OUTAGE_PRIORITY, WORK_PRIORITY = 0, 1
OVERRUN_GROWTH = 1.25  # of the expected time, whenever an operation outlasts it again


class Supply(NamedTuple):
    """A predecessor that sends pieces ahead. The task cannot end before the last pieces come."""

    sender: int
    finished: simpy.Event  # its value is the time
    wait: Tick
    work: Tick  # the task's working time on the last pieces


class Task(NamedTuple):
    operation: int
    nominal: Tick
    actual: Tick
    tolerance: Tick  # a deviation up to this causes no decision
    hours: Hours | None = None  # the task pauses outside these hours
    riders: Sequence[int] = ()  # the other operations in the same batch load
    supplies: tuple[Supply, ...] = ()


class Supervisor(Protocol):
    def started(self, operation: int, machine: int) -> None: ...
    def finished(self, operation: int) -> None: ...
    def deviated(self, cause: str | None) -> None: ...


class Machine:
    def __init__(
        self, env: simpy.Environment, number: int, outages: Iterator[Outage], shop: Supervisor
    ) -> None:
        self._env, self.number, self._shop = env, number, shop
        self._resource = simpy.PreemptiveResource(env)
        self._tasks, self._handed = deque[Task](), env.event()
        self._turn: simpy.Event | None = None  # the resource request, held until an outage
        self.task: Task | None = None  # that is running
        self.past_outages: list[Outage] = []
        self._expected_repairs: dict[object, Tick] = {}
        self._outage_count = 0
        self._expected = self._worked = 0  # the running operation's working time
        self._working_since: Tick | None = None
        self._is_waiting = False  # the running operation only waits for pieces sent ahead
        self.hours: Hours | None = None  # of the running operation
        # Earlier crews' hours, each with its end.
        self._earlier_hours: list[tuple[Hours, Tick]] = []
        self._server = env.process(self._serve())
        env.process(self._fail(outages))

    @property
    def _now(self) -> Tick:
        return int(self._env.now)

    @property
    def down_until(self) -> Tick | None:
        """When the repair is expected to end, or None if the machine is not broken down."""
        return max(self._expected_repairs.values(), default=None)

    @property
    def work_left(self) -> Tick:
        """The running operation's expected remaining working time."""
        if self._is_waiting:
            return 0
        return self._expected - self._worked - self._lately_worked()

    @property
    def is_free(self) -> bool:
        return self.task is None and not self._tasks

    def hand(self, task: Task) -> None:
        self._tasks.append(task)
        if not self._handed.triggered:
            self._handed.succeed()

    def change_hours(self, hours: Hours | None) -> None:
        """Switches the running operation to new hours, because its crew has changed."""
        is_working = self._working_since is not None
        self._pause()
        self._earlier_hours.append((self.hours or ALWAYS, self._now))
        self.hours = hours
        if is_working:
            self._server.interrupt()

    def end_of_last_pieces(self, arrival: Tick, work: Tick) -> Tick:
        """When `work` on pieces that come at `arrival` ends, counting earlier crews' hours."""
        for hours, until in self._earlier_hours:
            if (end := hours.end_of_last(arrival, work)) <= until:
                return end
            if arrival < until:
                arrival, work = until, work - int(hours.worked(until) - hours.worked(arrival))
        return (self.hours or ALWAYS).end_of_last(arrival, work)

    def _serve(self) -> ProcessGenerator:
        while True:
            try:
                if not self._tasks:
                    self._handed = self._env.event()
                    yield self._handed
            except simpy.Interrupt:
                self._turn = None
                continue
            task = self._tasks.popleft()
            self.task, self._expected, self._worked = task, task.nominal, 0
            self.hours, load = task.hours, (task.operation, *task.riders)
            self._earlier_hours.clear()
            for operation in load:
                self._shop.started(operation, self.number)
            while self._worked < task.actual:
                try:
                    if self._turn is None:
                        self._turn = self._resource.request(WORK_PRIORITY)
                        yield self._turn
                    yield from self._work(task)
                except simpy.Interrupt as interrupt:
                    self._turn = None if interrupt.cause else self._turn
            if task.supplies:
                yield from self._await_pieces(task)
            self.task = None
            for operation in load:
                self._shop.finished(operation)
            if abs(task.actual - task.nominal) > task.tolerance:
                self._shop.deviated("early finish" if task.actual < task.nominal else "late finish")
            elif task.actual != self._expected:
                self._shop.deviated(None)

    def _work(self, task: Task) -> ProcessGenerator:
        while self._worked < task.actual:
            now = self._working_since = self._now
            left = min(task.actual, self._expected) - self._worked
            yield self._env.timeout(int(self.hours.end(now, left)) - now if self.hours else left)
            self._pause()
            if self._worked < task.actual:
                self._overrun(task)

    def _await_pieces(self, task: Task) -> ProcessGenerator:
        """Waits for the last pieces of delayed predecessors. Outages no longer delay the task."""
        self._is_waiting = True
        for supply in task.supplies:
            while True:
                try:
                    arrival = (yield supply.finished) + supply.wait
                    end = self.end_of_last_pieces(arrival, supply.work)
                    yield self._env.timeout(max(end - self._now, 0))
                    break
                except simpy.Interrupt:
                    self._turn = None
        self._is_waiting = False

    def _overrun(self, task: Task) -> None:
        tolerated = task.nominal + task.tolerance
        self._shop.deviated("overrun" if self._expected >= tolerated else None)
        grown = (int(self._expected * OVERRUN_GROWTH) // GRAIN + 1) * GRAIN
        self._expected = min(grown, tolerated) if self._expected < tolerated else grown

    def _pause(self) -> None:
        self._worked += self._lately_worked()
        self._working_since = None

    def _lately_worked(self) -> Tick:
        if (since := self._working_since) is None:
            return 0
        if self.hours:
            return int(self.hours.worked(self._now) - self.hours.worked(since))
        return self._now - since

    def _fail(self, outages: Iterator[Outage]) -> ProcessGenerator:
        for outage in outages:
            yield At(self._env, outage.start, Phase.NEWS)
            self.past_outages.append(outage)
            self._pause()
            if outage.restart:
                self._worked = 0
            # Outages may overlap: the first takes the machine, and the last gives it back.
            self._outage_count += 1
            if self._outage_count == 1:
                self._hold = self._resource.request(OUTAGE_PRIORITY)
            self._env.process(self._stay_down(outage))

    def _stay_down(self, outage: Outage) -> ProcessGenerator:
        key, cause = object(), "breakdown"
        while self._now < outage.end:
            expected = self._now + outage.forecast
            if outage.kind == "breakdown":
                self._expected_repairs[key] = expected
                self._shop.deviated(cause)
            yield At(self._env, min(expected, outage.end), Phase.NEWS)
            cause = "repair overdue"
        if self._expected_repairs.pop(key, None) is not None:
            self._shop.deviated("repair")
        self._outage_count -= 1
        if not self._outage_count:
            self._resource.release(self._hold)
