"""Starts and stops the policy's solver, and notes in each decision what came of it."""

from workshop_sim.core.ticks import Tick
from workshop_sim.simulation.background import Solve
from workshop_sim.simulation.log import Decision
from workshop_sim.simulation.settings import Settings
from workshop_sim.simulation.shop import Shop
from workshop_sim.simulation.triggers import EVERY_EVENT


class Solver:
    def __init__(self, shop: Shop, settings: Settings, decisions: list[Decision]) -> None:
        self._shop, self._decisions = shop, decisions
        self._policy, self._effort = settings.policy, settings.effort
        self._ends_at_arrivals = settings.triggers == EVERY_EVENT
        self._solve: Solve | None = None

    def start(self, now: Tick, window_end: Tick | None) -> None:
        """Starts a solve of the uncommitted work. Its result applies from the next decision on."""
        policy, effort, state = self._policy, self._effort, self._shop.state
        if not policy.solver:
            return
        if window_end is None:
            self._decisions[-1].solver = "nothing left to plan"
            return
        budget = effort.for_solver(len(state.open), window_end - now, len(self._decisions))
        if budget is None:
            self._decisions[-1].solver = "saving up"
            return
        next_event = self._shop.next_event() if self._ends_at_arrivals else None
        next_event = window_end if budget.by_clock else next_event
        self._solve = Solve(
            policy,
            state.snapshot(window_end),
            state.plan.part(state.open),
            budget,
            earned_by=lambda until: effort.earned(until - now),
            ends_at=None if next_event is None else min(next_event, window_end),
        )
        self._solve.start()

    def stop(self, now: Tick) -> None:
        """Ends the solve, and adopts the solver's plan if that is valid and better."""
        if not self._decisions:
            return
        started_by = self._decisions[-1]
        outcome = self._solve and self._solve.stop(now)
        self._effort.settle(now - started_by.time, was_spent=bool(outcome))
        if not self._solve or not outcome:
            return
        if outcome.better:
            self._shop.state.follow(self._solve.problem.operation, outcome.better)
        started_by.solver = outcome.status
        started_by.cost_before, started_by.cost_after = outcome.before, outcome.after
        self._solve = None

    def abandon(self) -> None:
        if self._solve:
            self._solve.abandon()
