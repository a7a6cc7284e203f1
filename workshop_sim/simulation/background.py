"""Runs the solver in a thread while the shop runs on."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.core.ticks import Tick
from workshop_sim.core.validator import violations
from workshop_sim.planners.computing.budget import Budget, Planner
from workshop_sim.planners.policies import Policy

SHORTEST_SOLVE = 0.001  # seconds; a shorter budget would all be spent on setting up


@dataclass
class Outcome:
    status: str
    before: float
    after: float
    better: Schedule | None = None


class Solve:
    """One run of the solver, from a decision to the next."""

    def __init__(
        self,
        policy: Policy,
        problem: Problem,
        hint: Schedule,
        budget: Budget,
        earned_by: Callable[[Tick], float],
        ends_at: Tick | None,
    ) -> None:
        """`ends_at` is the time of the next decision, or None if that is not known in advance."""
        self.problem, self._cost = problem, policy.cost
        self._hint, self._budget, self._earned_by = hint, budget, earned_by
        self._found: Schedule | Exception | None = None
        self._sized, self._ended = threading.Event(), threading.Event()
        if ends_at is not None:
            self._size(ends_at)
        self._thread = threading.Thread(
            target=self._run, args=[policy.solver], name="workshop-sim-solver", daemon=True
        )

    def start(self) -> None:
        self._thread.start()

    def stop(self, now: Tick) -> Outcome:
        """Interrupts a wall-clock solve. Lets any other spend the budget earned up to `now`."""
        if self._budget.by_clock:
            self.abandon()
        elif not self._sized.is_set():
            self._size(now)
        # Not a join: Ctrl-C during one can mark a thread as ended while it still runs.
        while not self._ended.wait(0.1):
            pass
        self._thread.join()
        return self._outcome()

    def abandon(self) -> None:
        self._budget.halt.set()
        self._sized.set()
        while self._thread in threading.enumerate():  # also one that is just starting
            self._budget.halt.set()
            time.sleep(0.001)

    def _size(self, until: Tick) -> None:
        self._budget.interrupt_after(self._earned_by(until))
        self._sized.set()

    def _run(self, solver: Planner) -> None:
        self._sized.wait()
        try:
            if self._budget.cut_short(self._budget.left) >= SHORTEST_SOLVE:
                self._found = solver(self.problem, self._hint.copy(), self._budget)
                faults = violations(self.problem, self._found)
                if faults:
                    raise ValueError(f"its plan is not valid: {faults[0]}")
        except Exception as error:  # the current plan is kept, whatever went wrong
            self._found = error
        finally:
            self._ended.set()

    def _outcome(self) -> Outcome:
        before, found = self._cost(self.problem, self._hint), self._found
        notes = "".join(f"; {note}" for note in sorted(self._budget.findings.notes))
        if found is None:
            status = "stopped at once"
        elif isinstance(found, Exception):
            status = f"failed: {type(found).__name__}: {found}"
        elif (after := self._cost(self.problem, found)) < before:
            return Outcome(f"improved{notes}", before.objective, after.objective, found)
        else:
            status = "no better plan"
        return Outcome(status + notes, before.objective, before.objective)
