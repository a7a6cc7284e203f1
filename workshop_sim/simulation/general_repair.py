"""Repairs committed work in a shop with real-shop features, by placing it again with first-fit.

Work keeps its machine and its promised start if it can. A group that has begun and would wait too
long goes first, with all that it waits for. A decision releases the rest of what had to move.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from workshop_sim.core.links import members, with_all_linked
from workshop_sim.core.orders import Routing, UnplaceableError
from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.core.ticks import NEVER, Flags, Ints, Tick, ints
from workshop_sim.core.validator import violations
from workshop_sim.planners.placing.first_fit import EARLIEST_FINISH, KEEP_MACHINES
from workshop_sim.planners.placing.standing import refit
from workshop_sim.simulation.state import ShopState, Stage


class GeneralRepair:
    def __init__(self, state: ShopState, now: Tick, may_release: bool) -> None:
        self._state, self._work, self._now, self._may_release = state, state.work, now, may_release
        self._waiting = state.waiting
        self._before = state.plan.part(self._waiting)
        self._running = ints([each for each in state.pending if state.stage[each] == Stage.RUNNING])
        self._changing = [(state.load_of(each), since) for each, since in state.changing.values()]
        self._not_before = self._promised()
        # For each waiting operation: the last start that keeps its pin or max_wait, or NEVER.
        self._deadline = ints([self._last_start(each) for each in self._waiting.tolist()])

    def run(self) -> tuple[list[int], list[int]]:
        """Returns the operations moved, and the operations released to the planners."""
        state, waiting = self._state, self._waiting
        kept = np.ones(len(waiting), bool)
        self._place_all(kept)
        if self._may_release and (upset := self._upset()).any():
            kept = ~upset
            self._place_all(kept)
            state.release(waiting[upset].tolist())
        plan = state.plan.part(waiting)
        moved = kept & ((plan.start != self._before.start) | (plan.machine != self._before.machine))
        for operation, start in zip(
            waiting[moved].tolist(), plan.start[moved].tolist(), strict=True
        ):
            state.promised[operation] = min(state.promised[operation], start)
        return waiting[moved].tolist(), waiting[~kept].tolist()

    def _promised(self) -> Ints:
        """The promised starts, less the time gained by early ends on the same order or machine."""
        state, waiting = self._state, self._waiting
        gain = np.zeros(len(waiting), np.int64)
        early, state.ended_early = state.ended_early, {}
        for operation, expected in early.items():
            follows = self._work.order[waiting] == self._work.order[operation]
            follows |= self._before.machine == state.plan.machine[operation]
            gain[follows] = np.maximum(gain[follows], expected - state.plan.end[operation])
        return ints([state.promised[each] for each in waiting.tolist()]) - gain

    def _last_start(self, operation: int) -> Tick:
        state, parts = self._state, self._work.predecessors[operation]
        started = (each for each in parts if state.stage[each] != Stage.COMMITTED)
        ends = (state.plan.end[each] + self._work.max_wait[each] for each in started)
        return int(min([state.latest[operation], *ends]))

    def _place_all(self, kept: Flags) -> None:
        """Places the kept work. Groups that would wait too long go first, until none is left."""
        plan, waiting, hurried = self._state.plan, self._waiting, np.zeros(len(kept), bool)
        while True:
            plan.write(waiting, self._before)
            self._hurry(hurried)
            if (rest := kept & ~hurried).any():
                fixed = np.concatenate([self._running, waiting[hurried]])
                self._place(rest, fixed, self._not_before[rest], KEEP_MACHINES)
            late = rest & (plan.start[waiting] > self._deadline)
            if not late.any():
                return
            hurried |= self._with_all_awaited(waiting[late].tolist())

    def _hurry(self, these: Flags) -> None:
        """Places `these` as early as possible. A decision may switch machines to cut waits."""
        plan, operations = self._state.plan, self._waiting[these]
        tried: list[tuple[int, Schedule]] = []
        for thrift in (KEEP_MACHINES, EARLIEST_FINISH)[: these.any() * (1 + self._may_release)]:
            self._place(these, self._running, np.full(len(operations), self._now), thrift)
            excess = np.maximum(plan.start[operations] - self._deadline[these], 0)
            tried.append((int(excess.sum()), plan.part(operations)))
        if tried:
            plan.write(operations, min(tried, key=lambda each: each[0])[1])

    def _place(self, these: Flags, fixed: Ints, not_before: Ints, thrift: float) -> None:
        state, operations, old = self._state, self._waiting[these], self._before.part(these)
        problem = state.problem_of(operations, fixed, self._now)
        release = np.maximum(problem.earliest, not_before)
        problem = self._with_safe_ways(replace(problem, release=release))
        known = np.maximum(problem.arrival[problem.order], self._now)
        for load, since in self._changing:
            known[np.isin(operations, load)] = since
        while True:
            credited = _with_changeovers_from(problem, known)
            stays = (old.start <= release).all() and not violations(credited, old)
            plan = old if stays else refit(credited, old, thrift)
            if not (left := (plan.machine != old.machine) & (known < self._now)).any():
                return state.plan.write(operations, plan)
            known = np.where(left, self._now, known)

    def _with_safe_ways(self, problem: Problem) -> Problem:
        """Finds a placement known to fit for the rest of each group that has begun.

        The rest meets other changeovers than the whole group. If none fits, max_wait is dropped.
        """
        if not problem.resources.changeovers or (self._deadline == NEVER).all():
            return problem
        columns = {key: getattr(problem, key).copy() for key in ("safe_machine", "safe_start")}
        max_wait, crews = problem.max_wait.copy(), problem.safe_crew
        crews = crews if crews is None else crews.copy()
        for group in np.flatnonzero(np.bincount(problem.group) > 1):
            left = np.flatnonzero(problem.group == group)
            if len(left) < len(members(self._work, problem.operation[left[0]])):
                try:
                    routing = _routing_of(problem.part(left)).placeable(problem.resources)
                except UnplaceableError:
                    max_wait[left] = NEVER
                    continue
                for key, column in columns.items():
                    column[left] = getattr(routing, key)
                for index, crew in routing.safe_crew.items():
                    assert crews is not None
                    crews[left[index]] = crew
        return replace(problem, max_wait=max_wait, safe_crew=crews, **columns)

    def _upset(self) -> Flags:
        """The work to release: what was delayed and its successors, unless begun work needs it."""
        state, waiting = self._state, self._waiting
        begun = [each for each in waiting.tolist() if self._has_begun(each)]
        begun += waiting[state.latest[waiting] < NEVER].tolist()
        begun += [operation for load, _ in self._changing for operation in load]
        delayed = (state.plan.start[waiting] > self._before.start) & ~self._with_all_awaited(begun)
        return self._closed(waiting[delayed].tolist(), self._work.successors)

    def _has_begun(self, operation: int) -> bool:
        stages = (self._state.stage[each] for each in members(self._work, operation))
        return any(stage != Stage.COMMITTED for stage in stages)

    def _with_all_awaited(self, operations: Iterable[int]) -> Flags:
        return self._closed(operations, self._work.predecessors)

    def _closed(self, operations: Iterable[int], linked: list[list[int]]) -> Flags:
        stage = self._state.stage
        found = with_all_linked(
            self._work, operations, linked, lambda e: stage[e] == Stage.COMMITTED
        )
        return np.isin(self._waiting, found)


def _with_changeovers_from(problem: Problem, known: Ints) -> Problem:
    """Lets a changeover that has begun keep the time already spent on it.

    No changeover begins before its order arrives, so each operation becomes an order of its own.
    """
    each = problem.order
    return replace(
        problem,
        now=int(known.min()),
        order=np.arange(len(problem)),
        arrival=known.copy(),
        due=problem.due[each],
        weight=problem.weight[each],
        committed_end=problem.committed_end[each],
    )


def _routing_of(problem: Problem) -> Routing:
    columns = (problem.min_wait, problem.max_wait, problem.family, problem.need)
    options = [problem.options(each) for each in range(len(problem))]
    return Routing(
        "", [""] * len(problem), options, problem.successors, *map(np.ndarray.tolist, columns)
    )
