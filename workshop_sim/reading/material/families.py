"""Links child orders to their parents, and ranks all orders for the allocation of material."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from workshop_sim.core.numbering import LoopError, numbering
from workshop_sim.core.orders import Order
from workshop_sim.core.ticks import Tick
from workshop_sim.reading.components import uses_of
from workshop_sim.reading.references import Fault
from workshop_sim.scenario.model import Scenario


class Turn(NamedTuple):
    """An order's sort key for the allocation of material. A child sorts before its parent."""

    arrival: Tick  # the earliest among the top order and all its descendants
    due: Tick  # the earliest due date among the order and its ancestors
    height: int  # 0 for an order with no parent, and one less in each generation below


def loop_faults(scenario: Scenario) -> Iterator[Fault]:
    number = {order.id: index for index, order in enumerate(scenario.orders)}
    parents = [[number[each.parent]] if each.parent in number else [] for each in scenario.orders]
    try:
        numbering(parents, [False] * len(parents))
    except LoopError as error:
        loop = " -> ".join(scenario.orders[each].id for each in error.loop[:12])
        yield ("orders", error.loop[0], "parent"), f"the order feeds itself: {loop}. Drop a parent."


def parents_of(scenario: Scenario) -> dict[str, str]:
    """Each child order's direct parent.

    If the named parent needs the child's product only through a sibling order, the child feeds the
    sibling. Exports often name the top order as the parent of all.
    """
    orders = {order.id: order for order in scenario.orders}
    found = {each.id: str(each.parent) for each in scenario.orders if each.parent in orders}
    products, children = scenario.products, children_of(found)

    @cache
    def parts_of(product: str) -> set[str]:
        return {use.product for use in uses_of(product, products)[1:]}

    for child, parent in found.items():
        product = orders[child].product
        if all(each.product != product for each in products[orders[parent].product].components):
            users = (each for each in children[parent] if product in parts_of(orders[each].product))
            found[child] = min(
                users, key=lambda e: len(parts_of(orders[e].product)), default=parent
            )
    return found


def children_of(parents: Mapping[str, str]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for child, parent in parents.items():
        found[parent].append(child)
    return found


def turns_of(
    orders: Sequence[Order], parents: Mapping[str, str], begun: Collection[str], now: Tick
) -> dict[str, Turn]:
    """Each order's Turn. An order in `begun` counts as having arrived by `now`."""
    by_id, children = {order.id: order for order in orders}, children_of(parents)
    found: dict[str, Turn] = {}
    for top in (order for order in orders if order.id not in parents):
        family = [(top, top.due, 0)]
        for order, due, height in family:
            own = (by_id[name] for name in children.get(order.id, ()))
            family += [(child, min(child.due, due), height - 1) for child in own]
        first = min(min(e.arrival, now) if e.id in begun else e.arrival for e, _, _ in family)
        found |= {order.id: Turn(first, due, height) for order, due, height in family}
    return found
