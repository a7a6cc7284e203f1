"""One run of a shop that stops at each dispatching choice, and the cost that has accrued so far."""

from collections.abc import Generator
from typing import Any

import numpy as np
import simpy

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT, Floats, Ints, Tick
from workshop_sim.planners.computing.kernels import kernel
from workshop_sim.planners.rules.dispatcher import Dispatcher
from workshop_sim.simulation.dispatching import ByTheClock
from workshop_sim.simulation.run import record_of
from workshop_sim.simulation.shop import Shop
from workshop_sim.simulation.state import Stage
from workshop_sim.study.evaluation.shops import DrawnShop, Figures


class CompiledEpisode:
    """Where one pass makes all choices, no SimPy model is needed."""

    def __init__(self, shop: DrawnShop) -> None:
        self._shop, self._dispatcher = shop, shop.dispatcher()
        self._cost, self._ends = _Cost(shop), shop.fixed.end.copy()
        self._is_partial = bool(len(shop.instance.under_way))  # work under way is not dispatched

    def step(self, choice: int, features: Floats, numbers: Ints) -> int:
        """As `Dispatcher.ask`, with the run's own numbers for the orders."""
        count = self._dispatcher.ask(NEVER, choice, features, numbers)
        if self._is_partial:
            _renumber(self._shop, self._dispatcher, numbers[0, :count])
        return count

    def cost(self) -> float:
        ends = self._dispatcher.ends
        if self._is_partial:
            self._ends[self._dispatcher.problem.operation], ends = ends, self._ends
        return self._cost.by(self._dispatcher.now, ends)

    def figures(self) -> Figures:
        return self._shop.figures_after(self._dispatcher)


class SimulatedEpisode:
    def __init__(self, shop: DrawnShop) -> None:
        self._drawn, self._cost, self._env = shop, _Cost(shop), simpy.Environment(shop.instance.now)
        self._shop = Shop(self._env, shop.instance, caps=shop.caps)
        self._controller = ByTheClock(self._shop, self._choose)
        self._env.process(self._controller.run())
        self._answer: simpy.Event | None = None
        self._count = 0

    def step(self, choice: int, features: Floats, numbers: Ints) -> int:
        self._tables, self._count = (features, numbers), 0
        if self._answer:
            self._answer.succeed(choice)
        while not (self._count or self._shop.closed.processed):
            self._env.step()
        return self._count

    def cost(self) -> float:
        shop, state = self._shop, self._shop.state
        ends = np.where(np.equal(state.stage, Stage.DONE), shop.done.end, NEVER)
        self._cost.follow(state.due, state.weight, [*shop.cancelled])
        return self._cost.by(shop.now, ends)

    def figures(self) -> Figures:
        self._controller.check()
        instance, decisions = self._drawn.instance, self._controller.decisions
        return self._drawn.figures_of(record_of(instance, self._shop, decisions))

    def _choose(self, dispatcher: Dispatcher, until: Tick) -> Generator[simpy.Event, Any, None]:
        choice = NONE
        while count := dispatcher.ask(until, choice, *self._tables):
            _renumber(self._drawn, dispatcher, self._tables[1][0, :count])
            self._count, self._answer = count, self._env.event()
            choice = yield self._answer


def _renumber(shop: DrawnShop, dispatcher: Dispatcher, orders: Ints) -> None:
    """Maps the dispatcher's order numbers, which cover only some orders, to the run's."""
    part = dispatcher.problem
    orders[:] = shop.instance.problem.order[part.operation[part.order.searchsorted(orders)]]


class _Cost:
    """The objective's figure, if every order in the shop were to complete now."""

    def __init__(self, shop: DrawnShop) -> None:
        self._problem, self._counted = (
            shop.instance.problem,
            shop.counted.orders & ~shop.instance.is_stopped,
        )
        problem, objective = self._problem, self._problem.objective
        self._arrival, self._settled = problem.arrival.copy(), np.zeros(2)
        self._kind = problem.by_latest, objective == "weighted_late_orders"
        self._target, self._stake = problem.target.copy(), problem.stake * self._counted
        if objective == "mean_flow_time":
            self._target = shop.instance.arrivals
            self._stake /= max(self._counted.sum(), 1)
        elif objective == "makespan":
            self._stake[:] = 1

    def follow(self, due: Ints, weight: Floats, cancelled: list[int]) -> None:
        """Take in the changes to orders."""
        if self._problem.target is self._problem.due:
            self._target = due
        if self._problem.stake is self._problem.weight:
            self._stake = weight * self._counted
        self._stake[cancelled] = 0

    def by(self, now: Tick, ends: Ints) -> float:
        orders = self._problem.first_operation, self._arrival, self._target, self._stake
        return _accrued(now, ends, *orders, *self._kind, self._settled)


@kernel
def _accrued(
    now: Tick,
    ends: Ints,
    first: Ints,
    arrival: Ints,
    target: Ints,
    stake: Floats,
    by_latest: bool,
    by_count: bool,
    settled: Floats,
) -> float:
    """`settled` keeps how many of the first orders are complete, and their cost."""
    total = settled[1]
    for order in range(int(settled[0]), len(arrival)):
        if arrival[order] > now:
            break
        end = arrival[order]
        for operation in range(first[order], first[order + 1]):
            end = max(end, ends[operation])
        over = max(min(end, now) - target[order], 0)
        cost = stake[order] * (1.0 * (over > 0) if by_count else over / TICKS_PER_UNIT)
        total = max(total, cost) if by_latest else total + cost
        if order == settled[0] and end <= now:
            settled[0], settled[1] = order + 1, total
    return float(total)
