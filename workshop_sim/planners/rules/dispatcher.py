"""Dispatches the work of one problem, and can stop at any time or choice and go on later."""

from typing import Any

import numba
import numpy as np

from workshop_sim.core.problem import Problem, Schedule, progress_of
from workshop_sim.core.ticks import NEVER, Floats, Ints, Tick
from workshop_sim.planners.placing.arrays import plan_arrays, work_of
from workshop_sim.planners.placing.first_fit import decoder_for
from workshop_sim.planners.placing.floor import floor_of, schedule_on
from workshop_sim.planners.releasing import Caps, pool_for
from workshop_sim.planners.rules import dispatching
from workshop_sim.planners.rules.calculating import Calculator, calculator
from workshop_sim.planners.rules.features import Waiting
from workshop_sim.planners.rules.queues import OFFER, OFFERS, TALLY, Queues

# The cost of each operation, and of each option of the work that waits with it.
SECONDS_PER_OPERATION, SECONDS_PER_RIVAL = 3e-7, 4e-8
MANY_CHOICES = 30  # after so many, it pays to look up the compiled kernel once
PLAIN_SHARE = 0.1  # of the rivals' cost, on plain machines


class UnrankedError(Exception):
    """The rule gave no number for this operation."""

    def __init__(self, waiting: Waiting) -> None:
        self.waiting = waiting


def dispatch_seconds(problem: Problem) -> float:
    """What one dispatch counts for in a budget."""
    first_steps = len(problem) - len(set(problem.link_target.tolist()))
    rivals = first_steps * len(problem.option_machine) * (1 if problem.features else PLAIN_SHARE)
    return SECONDS_PER_OPERATION * len(problem) + SECONDS_PER_RIVAL * rivals


class Dispatcher:
    def __init__(
        self, problem: Problem, as_they_arrive: bool = False, caps: Caps | None = None
    ) -> None:
        """as_they_arrive: an order is unknown until it arrives. Only then do the caps count."""
        self.problem, planned = problem, plan_arrays(problem)
        work, history, orders = work_of(problem), problem.history, len(problem.due)
        self._queues = Queues(  # type: ignore[call-arg]
            np.zeros(1, TALLY),
            np.zeros(OFFERS if problem.features else 0, OFFER),
            bool(problem.resources.changeovers),
            problem.transfers is not None,
            len(work.next_group) < len(problem),
            not problem.option_duration.all(),
            problem.first_link.copy(),
            problem.link_target.copy(),
            problem.shortest.copy(),
            history.progress[problem.operation] if history else progress_of(problem),
            planned.option.copy(),
            *np.zeros((6, len(problem)), np.int64),
            *np.zeros((10, len(work.next_group)), np.int64),
            *np.zeros((6, problem.machine_count), np.int64),
            np.append(problem.group, len(work.next_group))[problem.first_operation],
            np.append(np.maximum(problem.arrival, problem.now), NEVER)
            if as_they_arrive
            else np.append(np.full(orders, -NEVER), NEVER),
            *np.zeros((2, orders), np.int64),
            problem.arrival.copy(),
            problem.weight.copy(),
            np.zeros(len(work.next_group)),
        )
        # Rules know how long work has waited.
        work = work._replace(release=problem.release.copy(), due=problem.route_due.copy())
        decoder: Any = None if problem.features else decoder_for(problem)
        floor: Any = floor_of(problem) if problem.features else None
        self._planned, self._tally = planned, self._queues.tally[0]
        self._state = (work, decoder, floor, self._planned, self._queues, pool_for(problem, caps))
        self._now = self._queues.tally["now"]
        self._scratch, self._asked = calculator(), 0
        self._ask: Any = dispatching.ask
        self.restart()

    def restart(self, worked: Ints | None = None, since: Tick | None = None) -> None:
        """worked: each machine's work before this problem, counted from the time `since`."""
        self._queues.worked[:] = 0 if worked is None else worked
        now, self._handed_out = self.problem.now, 0
        dispatching.restart(*self._state, now, now if since is None else since)

    def advance(self, rule: Calculator, until: Tick = NEVER) -> None:
        """Make every choice that comes up before `until`."""
        if not dispatching.advance(*self._state, rule, until, dispatching.BY_RULE):
            raise UnrankedError(Waiting(*rule.waiting[0].tolist()))

    def ask(self, until: Tick, choice: int, features: Floats, numbers: Ints) -> int:
        """Start `choice` of the last choices, unless NONE. Gives the count of the next ones, or 0.

        Each next choice gets a row of `features`, and its order and machine in `numbers`.
        """
        given = (*self._state, self._scratch, until, choice, features, numbers)
        if self._asked == MANY_CHOICES:
            # numba takes several times a step's work to tell the types of all these arrays.
            self._ask = self._ask.compile(tuple(map(numba.typeof, given)))
        self._asked += 1
        return int(self._ask(*given))

    @property
    def now(self) -> Tick:
        return int(self._now.item(0))

    @property
    def next_time(self) -> Tick:
        """When more work may start, or NEVER."""
        return int(self._tally["next"])

    @property
    def ends(self) -> Ints:
        """Each operation's end, or NEVER while it has no place. The array is kept up to date."""
        return self._queues.end

    @property
    def released(self) -> Ints:
        """By order, with `as_they_arrive`: when it reached the floor."""
        return self._queues.released

    def newly_placed(self) -> Ints:
        """The operations that have been given a place since the last call."""
        first, self._handed_out = self._handed_out, int(self._tally["placed"])
        return self._queues.placed[first : self._handed_out]

    def schedule(self, operations: Ints | None = None) -> Schedule:
        """The schedule of these operations, or of all once each has its place."""
        planned, these = self._planned, slice(None) if operations is None else operations
        if (floor := self._state[2]) is not None:
            return schedule_on(floor, planned, these)
        machine = self.problem.option_machine[planned.option[these]]
        return Schedule(machine, planned.start[these].copy(), self._queues.end[these].copy())
