"""What a planner may spend, counted in work or by the clock."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf
from threading import Event
from typing import Self, TypeVar

import numpy as np

from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.core.ticks import Ints
from workshop_sim.planners.computing.compiling import clock

Found = TypeVar("Found")
CHUNK = 0.02  # seconds in one kernel call: an interrupt has to wait for it
SHORTEST_THREAD = 0.002  # seconds; shorter searches would only queue for the interpreter


@dataclass
class Findings:
    """What a planner learnt, beside its plan."""

    bound: float = 0.0  # no plan of the whole problem has a lower objective
    # The best rule or list plan: its name, the operations' numbers in the run, and their ends.
    simple: tuple[str, Ints, Ints] | None = None
    notes: set[str] = field(default_factory=set)
    counts: dict[str, int] = field(default_factory=dict)


class Halt:
    """Stops a planner from another thread."""

    def __init__(self) -> None:
        self.is_set = False
        self._listeners: list[Callable[[], None]] = []

    def set(self) -> None:
        """Repeat this until the planner returns: CP-SAT misses a stop that comes too early."""
        self.is_set = True
        for listener in self._listeners[:]:
            listener()

    @contextmanager
    def calling(self, listener: Callable[[], None]) -> Iterator[None]:
        self._listeners.append(listener)
        try:
            yield
        finally:
            self._listeners.remove(listener)


@dataclass
class Budget:
    """`seconds` of computing. Unless `by_clock`, planners count them from the work they do."""

    seconds: float
    rng: np.random.Generator
    by_clock: bool = False
    effort: float = 1.0  # for planners whose paper counts generations
    threads: int = 1
    halt: Halt = field(default_factory=Halt)
    findings: Findings = field(default_factory=Findings)
    tally: dict[str, float] = field(default_factory=dict)  # the solver's, over a whole run
    # When counting work: the time at which an event interrupts the solver. Hidden from planners.
    _interrupt: float = inf

    def __post_init__(self) -> None:
        self._began, self._charged = clock(), 0.0

    @property
    def left(self) -> float:
        spent = clock() - self._began if self.by_clock else self._charged
        stopped = self.halt.is_set or self._charged >= self._interrupt
        return 0.0 if stopped else max(self.seconds - spent, 0.0)

    def interrupt_after(self, seconds: float) -> None:
        """Stop after so many seconds. Until then a planner runs exactly as with no interrupt."""
        self._interrupt = seconds

    def cut_short(self, seconds: float) -> float:
        """Cap a time limit at the interrupt, for a step that cannot watch `left`."""
        return max(min(seconds, self._interrupt - self._charged), 0.0)

    def charge(self, seconds: float) -> None:
        self._charged += seconds

    def part(self, share: float) -> Self:
        """Set aside a share of what is left."""
        part = replace(self, seconds=self.left * share, _interrupt=self.cut_short(inf))
        self.charge(part.seconds)
        return part

    def chunks(self, step_seconds: float, at_least: int = 1) -> Iterator[tuple[int, float]]:
        """Spend all that is left. Gives counts of steps, each with the share spent before it."""
        total = self.left
        steps = max(int(min(CHUNK, total / at_least) / step_seconds), 1)
        while (left := self.left) > steps * step_seconds / 2:
            yield steps, 1 - left / total
            self.charge(steps * step_seconds)

    def side_by_side(self, *searches: Callable[[Self], Found]) -> list[Found]:
        """Spend what is left on each search. Counted in work, threads do not change the results."""
        seconds, rngs, interrupt = self.left, self.rng.spawn(len(searches)), self.cut_short(inf)
        self.charge(seconds)
        in_turn = self.threads == 1 or seconds < SHORTEST_THREAD
        if in_turn and self.by_clock:
            seconds /= len(searches)

        def run(index: int) -> Found:
            own = replace(self, seconds=seconds, rng=rngs[index], threads=1, _interrupt=interrupt)
            return searches[index](own)

        if in_turn:
            return [run(index) for index in range(len(searches))]
        return self.in_threads(*(partial(run, index) for index in range(len(searches))))

    def in_threads(self, *tasks: Callable[[], Found], stop: Event | None = None) -> list[Found]:
        """Run the tasks in threads. The caller only waits, so Ctrl-C halts the tasks at once.

        stop: once this is set, the tasks give what they have found so far.
        """
        with ThreadPoolExecutor(len(tasks), "workshop-sim-search") as pool:
            futures = [pool.submit(task) for task in tasks]
            try:
                # On Windows, a wait with no limit is deaf to Ctrl-C.
                while (state := wait(futures, 0.1, FIRST_EXCEPTION)).not_done:
                    for future in state.done:
                        future.result()  # raises what a task raised
                    if stop and stop.is_set():
                        self.halt.set()
                return [future.result() for future in futures]
            finally:
                while not all(future.done() for future in futures):  # after Ctrl-C or a failure
                    self.halt.set()
                    time.sleep(0.002)


Planner = Callable[[Problem, Schedule, Budget], Schedule]
"""Given a problem, the standing plan and a budget, places every operation."""
