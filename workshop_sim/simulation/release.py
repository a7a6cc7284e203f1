"""Holds arrived orders in the pool, and lets them onto the floor as the caps allow."""

from collections.abc import Iterator

from workshop_sim.core.problem import NONE
from workshop_sim.instance.instance import Instance
from workshop_sim.planners import releasing
from workshop_sim.simulation.state import ShopState


class Gate:
    def __init__(self, instance: Instance, state: ShopState, caps: releasing.Caps) -> None:
        self._order = instance.problem.order
        self._pool = releasing.pool_for(instance.problem, caps, state.due)
        scenario = instance.scenario
        begun = scenario.fixed_orders
        self._on_floor = {n for n, order in enumerate(instance.orders) if order.id in begun}
        work = instance.problem
        for ends in work.link_source, work.link_target:
            self._on_floor.update(work.order[ends[work.joins]].tolist())
        for order in self._on_floor:
            releasing.put_on_floor(self._pool, order)

    @property
    def has_waiting(self) -> bool:
        return bool(self._pool.counts["waiting"][0])

    def passed(self) -> list[bool]:
        """For each order, whether it has been let onto the floor."""
        return [order in self._on_floor for order in range(len(self._pool.rank))]

    def holds(self, order: int) -> bool:
        """Puts an arriving order in the pool, unless it has begun or has a pin, parent or child.

        Returns whether the order is held.
        """
        if order not in self._on_floor:
            releasing.join_pool(self._pool, order)
        return order not in self._on_floor

    def released(self) -> Iterator[int]:
        while (order := releasing.release_next(self._pool)) != NONE:
            self._on_floor.add(order)
            yield order

    def count_off(self, operation: int) -> None:
        """Takes an ended or cancelled operation off the workload, or its order out of the pool."""
        if (order := self._order.item(operation)) in self._on_floor:
            releasing.count_off(self._pool, order, operation)
        else:
            releasing.leave_pool(self._pool, order)
