"""Controls the shop under a dispatching rule, which plans nothing ahead.

Where nothing can upset the rule's choices, one pass makes them all, and learns of each order only
as it arrives. Otherwise the rule is asked as the shop's clock reaches each choice.
"""

from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from workshop_sim.core.problem import NONE, Problem, Schedule, history_of
from workshop_sim.core.ticks import NEVER, Ints, Tick, ints
from workshop_sim.core.validator import require_valid
from workshop_sim.instance.instance import Instance
from workshop_sim.planners.releasing import Caps
from workshop_sim.planners.rules.dispatcher import Dispatcher
from workshop_sim.simulation.log import Decision
from workshop_sim.simulation.repair import repair
from workshop_sim.simulation.shop import News, Shop

MOST_FAMILIES = 300  # with more on a machine, changeover shortcuts are assumed, not searched for

# Makes the dispatcher's choices that come up before a time. It may wait for an answer.
Chooser = Callable[[Dispatcher, Tick], Generator[simpy.Event, Any, None] | None]


def is_one_pass(instance: Instance, caps: Caps | None) -> bool:
    """Whether the rule can make all its choices in one pass, before the shop runs.

    Work that is chosen but has not begun must be chosen afresh at each arrival. One pass can do
    this only on plain machines; other shops need a snapshot at each arrival.
    """
    scenario, problem = instance.scenario, instance.problem
    if scenario.is_disrupted or scenario.pins or scenario.expedited or not len(problem):
        return False
    if _may_wait_once_chosen(problem):
        return not (problem.features or scenario.progress or caps)
    return not (caps and (scenario.progress or problem.joins.any()))


def _may_wait_once_chosen(problem: Problem) -> bool:
    """Whether chosen work may start later than the moment of its choice.

    A no-wait or max-wait group can. So can work whose changeover is shortened by running another
    operation in between.
    """
    if problem.tied_share:
        return True
    family = problem.family[problem.option_owner]
    for machine, table in problem.resources.changeovers.items():
        its = (problem.option_machine == machine) & (family != NONE) & (problem.option_duration > 0)
        shortest = np.full(table.shape[1], NEVER)
        np.minimum.at(shortest, family[its], problem.option_duration[its])
        used = np.flatnonzero(shortest < NEVER)
        to_used = table[:, used]
        for place in np.flatnonzero(shortest[used] <= to_used.max(initial=0)):
            through = to_used[:, [place]] + shortest[used[place]] + to_used[used[place]]
            if len(used) > MOST_FAMILIES or (through <= to_used).any():
                return True
    return False


def rest_of(instance: Instance, under_way: Schedule) -> Problem:
    """For one pass: all the work that has not begun."""
    whole, running = instance.problem, instance.under_way
    if not len(running):
        return whole
    rest = whole.around(np.setdiff1d(whole.operation, running), running, under_way)
    return replace(rest, history=history_of(whole))


class _RuleController:
    def __init__(self, shop: Shop, choose: Chooser) -> None:
        self._shop, self._state, self._choose = shop, shop.state, choose
        self.decisions: list[Decision] = []

    def _commit(self, operations: list[int]) -> None:
        self._state.commit(operations)
        self._shop.dispatch(operations)
        self.decisions[-1].committed += len(operations)


class OnePass(_RuleController):
    """Chooses everything at once. Each arrival commits the work that begins before the next."""

    def run(self, instance: Instance, caps: Caps | None) -> ProcessGenerator:
        state, problem = self._state, rest_of(instance, self._state.plan)
        operations, beginnings, released = ints([]), ints([]), ints([])
        if len(problem):
            dispatcher = Dispatcher(problem, as_they_arrive=True, caps=caps)
            self._choose(dispatcher, NEVER)
            require_valid(problem, plan := dispatcher.schedule(), self._shop.describe)
            state.follow(problem.operation, plan)
            beginnings = problem.changeovers(plan).start
            in_turn = np.argsort(beginnings, kind="stable")
            operations, beginnings = problem.operation[in_turn], beginnings[in_turn]
            released = dispatcher.released[problem.order]
        released, first = np.append(np.sort(released), NEVER), 0
        while True:
            news: News = yield self._shop.news(at_latest=None)
            if not news.causes:
                continue
            now = self._shop.now
            known = int(released.searchsorted(now, "right"))
            stop = int(beginnings.searchsorted(released[known]))
            waiting = known - int(beginnings.searchsorted(now, "right"))
            self.decisions.append(Decision(now, " + ".join(news.causes), uncommitted=waiting))
            self._commit(operations[first:stop].tolist())
            first = stop


class ByTheClock(_RuleController):
    """Asks the rule as time passes, from a fresh snapshot after each event or deviation."""

    def __init__(self, shop: Shop, choose: Chooser) -> None:
        super().__init__(shop, choose)
        work = self._state.work
        self._dispatcher: Dispatcher | None = None
        self._placed: list[Ints] = []  # by this dispatcher
        self._worked = np.zeros(work.machine_count, np.int64)
        self._places_ahead = bool(
            shop.is_fixed_ahead or (len(work) and _may_wait_once_chosen(work))
        )

    def run(self) -> ProcessGenerator:
        shop, state, wake = self._shop, self._state, None
        while True:
            news: News = yield shop.news(at_latest=wake)
            now = shop.now
            if news.causes:
                self.decisions.append(Decision(now, " + ".join(news.causes)))
            if news.deviated:
                shop.update_forecasts()
                moved, released = repair(state, now, may_release=bool(news.causes))
                shop.dispatch(moved)
                if news.causes:
                    self.decisions[-1].disturbed = sorted(moved + released)
            if news.causes or news.deviated:
                self._start_afresh(now)
            wake = None
            if self._dispatcher:
                wake = yield from self._dispatch(self._dispatcher, now)
            if news.causes:
                self.decisions[-1].uncommitted = len(state.open)

    def check(self) -> None:
        """Validate what the last dispatcher has placed."""
        if self._dispatcher and self._placed:
            these = np.sort(np.concatenate(self._placed))
            problem, plan = self._dispatcher.problem.part(these), self._dispatcher.schedule(these)
            require_valid(problem, plan, self._shop.describe)

    def _start_afresh(self, now: Tick) -> None:
        self.check()
        (state := self._state).take_in()
        self._dispatcher, self._placed = None, []
        if len(state.open):
            self._dispatcher = Dispatcher(state.snapshot(now))
            self._dispatcher.restart(self._worked, since=state.work.now)
            state.follow(state.open, Schedule.blank(len(state.open)))

    def _dispatch(self, dispatcher: Dispatcher, now: Tick) -> Generator[Any, Any, Tick | None]:
        """Commit what begins now. Returns the next time at which more work may begin."""
        state = self._state
        beginning = yield from self._advance(dispatcher, now + 1)
        if self._places_ahead:
            beginning = state.dispatched(now + 1, whole_jobs=False)
        if self._places_ahead and state.work.resources.changeovers:
            # A changeover depends on all that goes before its operation, so choose that first.
            while dispatcher.next_time <= (last := self._last_start(beginning)):
                yield from self._advance(dispatcher, last + 1)
                beginning = state.dispatched(now + 1, whole_jobs=False)
        if beginning:
            self._commit(beginning)
        for operation in beginning:
            machine = state.plan.machine.item(operation)
            self._worked[machine] += state.work.options(operation)[machine]
        placed = state.next_start() if self._places_ahead else None
        wake = min(dispatcher.next_time, NEVER if placed is None else placed)
        return wake if wake < NEVER else None

    def _advance(self, dispatcher: Dispatcher, until: Tick) -> Generator[Any, Any, list[int]]:
        """Lets the rule make its choices before `until`. Returns the operations placed."""
        yield from self._choose(dispatcher, until) or ()
        operations = dispatcher.problem.operation[placed := dispatcher.newly_placed()]
        if len(placed):
            self._placed.append(placed)
            self._state.follow(operations, dispatcher.schedule(placed))
        return list(operations.tolist())

    def _last_start(self, beginning: list[int]) -> Tick:
        return int(self._state.plan.start[[*beginning, *self._state.pending]].max(initial=0))
