"""The rescheduling controller of HA-CP."""

from simpy.events import ProcessGenerator

from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import Tick
from workshop_sim.core.validator import require_valid
from workshop_sim.planners.computing.compiling import clock
from workshop_sim.planners.placing.standing import refit
from workshop_sim.simulation.log import Decision, Log
from workshop_sim.simulation.repair import repair
from workshop_sim.simulation.settings import Settings
from workshop_sim.simulation.shop import News, Shop
from workshop_sim.simulation.solver import Solver
from workshop_sim.simulation.triggers import Agenda


class Controller:
    def __init__(self, shop: Shop, settings: Settings) -> None:
        self._shop, self._state, self._settings = shop, shop.state, settings
        self.log = Log(shop.state)
        self.solver = Solver(shop, settings, self.log.decisions)
        self._agenda = Agenda(settings.triggers, shop.now)
        self._window_end: Tick | None = None
        self._shifted = False  # work has moved or gone since the plan was made

    def run(self) -> ProcessGenerator:
        while True:
            times = (self._window_end, self._agenda.next_period)
            wake = min((each for each in times if each is not None), default=None)
            news: News = yield self._shop.news(at_latest=wake)
            now = self._shop.now
            causes = self._agenda.due(now, news.causes)
            self._shifted |= "cancellation" in news.causes
            if causes or (now == self._window_end and self._settings.window):
                self._decide(now, causes, news.deviated)
            else:
                self._carry_on(now, news.deviated)
            self._agenda.look_ahead(now, has_open_work=self._window_end is not None)

    def _decide(self, now: Tick, causes: list[str], deviated: bool) -> None:
        decision = Decision(now, " + ".join(causes) or "window")
        # 1. Stop the solver, and take its plan if that is valid and better.
        self.solver.stop(now)
        # 2. After an event, mend the committed work, and let the heuristic plan the rest.
        if deviated:
            decision.disturbed = self._mend(now, may_release=bool(causes))
        if causes:
            self._state.take_in()
            decision.heuristic_seconds = self._preschedule(now)
        self._follow_shifts(now)
        # 3. Commit what starts inside the window.
        decision.committed = self._commit(now)
        self.log.record(decision)
        # 4. Improve the rest in the background, while the shop runs on.
        if self._settings.window:
            self.solver.start(now, self._window_end)

    def _carry_on(self, now: Tick, deviated: bool) -> None:
        """Between decisions, work keeps its sequence."""
        if deviated:
            self._mend(now, may_release=False)
        if not self._settings.window and self.log.decisions:  # work is committed as it starts
            self._follow_shifts(now)
            self.log.decisions[-1].committed += self._commit(now)

    def _preschedule(self, now: Tick) -> float:
        """Replans the open work with the heuristic. Returns the wall-clock seconds taken."""
        state, began = self._state, clock()
        if len(state.open):
            problem, number = state.snapshot(now), len(self.log.decisions)
            standing = state.plan.part(state.open)
            budget = self._settings.effort.for_heuristic(problem, number, standing.machine == NONE)
            self._follow(problem, self._settings.policy.heuristic(problem, standing, budget))
        return clock() - began

    def _commit(self, now: Tick) -> int:
        """Returns how many operations it committed."""
        state, window = self._state, self._settings.window
        dispatched = state.dispatched(now + max(window, 1), self._settings.whole_jobs)
        state.commit(dispatched)
        self._shop.dispatch(dispatched)
        self._window_end = None
        if (next_start := state.next_start()) is not None:
            wait = next_start - now
            # Skip empty windows.
            self._window_end = now + (wait - wait % window if window else wait)
        return len(dispatched)

    def _mend(self, now: Tick, may_release: bool) -> list[int]:
        self._shop.update_forecasts()
        moved, released = repair(self._state, now, may_release)
        self._shop.dispatch(moved)
        self._shifted = True
        return sorted(moved + released)

    def _follow_shifts(self, now: Tick) -> None:
        state = self._state
        if self._shifted and len(state.open):
            problem = state.snapshot(now)
            self._follow(problem, refit(problem, state.plan.part(state.open)))

    def _follow(self, problem: Problem, plan: Schedule) -> None:
        require_valid(problem, plan, self._shop.describe)
        self._state.follow(problem.operation, plan)
        self._shifted = False
