"""Allocates material: to the known orders by due date, and to later orders as they arrive."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

from workshop_sim.core import limits
from workshop_sim.core.orders import Names, Order, Routing, UnplaceableError
from workshop_sim.core.ticks import MAX_HORIZON, NEVER, Tick, to_units
from workshop_sim.reading.clock import Clock
from workshop_sim.reading.components import uses_of
from workshop_sim.reading.facilities import Facilities
from workshop_sim.reading.material.families import Turn, children_of, parents_of, turns_of
from workshop_sim.reading.material.lots import in_sequence
from workshop_sim.reading.material.netting import Child, Netting, Structure, Supply
from workshop_sim.reading.material.reports import Reports, reports_of
from workshop_sim.reading.material.stores import Stores
from workshop_sim.reading.products import unkept_waits
from workshop_sim.reading.references import Fault
from workshop_sim.scenario.model import Scenario


@dataclass
class Material:
    """The outcome of the allocation, by order id. Empty if the scenario has no material."""

    routings: dict[str, Routing] = field(default_factory=dict)  # without work blocked by a shortage
    stopped: dict[str, Routing] = field(default_factory=dict)  # blocked orders' full routings
    turns: dict[str, Turn] = field(default_factory=dict)
    feeds: dict[str, list[Names]] = field(default_factory=dict)
    supplies: list[Supply] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    @cached_property
    def awaited(self) -> dict[Names, Supply]:
        """For each operation, the last delivery or purchase that it waits for."""
        coming = (e for e in self.supplies if e.portion.source in ("delivery", "purchase"))
        return {each[:2]: each for each in sorted(coming, key=lambda each: each.portion.at)}


def listed_orders(scenario: Scenario, clock: Clock) -> list[Order]:
    """The scenario's orders with full routings, before progress and stock are taken off."""
    assert scenario._routings is not None, "the scenario must come from load()"
    return [
        Order(
            order.id,
            scenario._routings[order.product, order.quantity],
            clock.ticks(order.arrival),
            NEVER if order.due is None else clock.due(order.due),
            order.weight,
            order.quantity,
        )
        for order in scenario.orders
    ]


def material_of(
    scenario: Scenario, clock: Clock, shop: Facilities, orders: Sequence[Order]
) -> Material:
    """`orders` must hold the listed orders first, and then any generated ones."""
    if not scenario.has_material:
        return Material()
    return _Allocation(scenario, clock, shop).of(orders)


class _Allocation:
    def __init__(self, scenario: Scenario, clock: Clock, shop: Facilities) -> None:
        self._scenario, self._now, self._resources = scenario, clock.now, shop.resources
        self._stores, self._reports = Stores(scenario, clock), reports_of(scenario, clock, shop)
        self._operations = {name: in_sequence(each) for name, each in scenario.products.items()}
        self._structure = cache(self._structure_of)
        self._lots: dict[object, Routing] = {}
        self._found = Material()

    def of(self, orders: Sequence[Order]) -> Material:
        found, parents = self._found, parents_of(self._scenario)
        begun = {name for name, each in self._reports.items() if each.supplied}
        found.turns = turns_of(orders, parents, begun, self._now)
        children, yields = children_of(parents), dict[str, Child]()
        for index, order in self._in_turn(orders):
            if (product := order.routing.product) in self._scenario.products:
                own = [yields[each] for each in children.get(order.id, ())]
                good = self._net(index, order, own)
                yields[order.id] = Child(order.id, product, good, order.id in found.stopped)
        return found

    def _in_turn(self, orders: Sequence[Order]) -> Iterator[tuple[int, Order]]:
        """Indexed orders in allocation sequence. An order being quoted follows listed ones."""
        turns, quoted, listed = self._found.turns, self._scenario._quoted, self._scenario.orders
        others = (e for e in orders[: len(listed)] if not (quoted and e.id.startswith(quoted)))
        last = max([self._now, *(turns[each.id].arrival for each in others)])

        def turn(place: tuple[int, Order]) -> tuple[Tick, Tick, Tick, int]:
            arrival, due, height = turns[name := place[1].id]
            if quoted and name.startswith(quoted):
                return max(arrival, last), 1, name != quoted, height
            return max(arrival, self._now), 0, due, height

        return iter(sorted(enumerate(orders), key=turn))

    def _structure_of(self, product: str) -> Structure:
        unit = (self._scenario._routings or {})[product, 1]
        return Structure(unit, uses_of(product, self._scenario.products), self._operations)

    def _net(self, index: int, order: Order, children: list[Child]) -> float:
        """Allocates material to one order and stores its routing. Returns its good pieces."""
        found, structure = self._found, self._structure(order.routing.product)
        netting = Netting(order, structure, self._reports.get(order.id) or Reports())
        netting.take(self._stores, children, found.turns[order.id].arrival)
        found.supplies += netting.supplies
        found.feeds |= {e: [(order.id, name) for name in own] for e, own in netting.fed.items()}
        sized, held_up = netting.routings()
        try:
            found.routings[order.id] = self._lot(order, structure.routing, sized, held_up)
            if held_up:
                found.stopped[order.id] = self._lot(order, structure.routing, sized, set())
        except UnplaceableError as error:
            place = ("orders", index) if index < len(self._scenario.orders) else ("arrivals",)
            found.faults.append((place, unkept_waits(error, order.routing.product)))
        return netting.good

    def _lot(self, order: Order, unit: Routing, sized: Routing, held_up: set[str]) -> Routing:
        """The order's routing, scaled to its lots and without the operations in `held_up`.

        `unit` is the routing of one piece. `sized` adds an origin for each operation that is made.
        """
        kept = {at: each for at, each in sized.origins.items() if unit.names[at] not in held_up}
        if (key := (unit.product, order.quantity, *kept.items())) not in self._lots:
            factors = {}
            for at, origin in kept.items():
                usual = unit.origins[at].pieces if at in unit.origins else 1
                factors[unit.names[at]] = order.quantity * origin.pieces / usual
            work = to_units(unit.slowest_work) * max(factors.values(), default=0)
            limits.refuse_above(MAX_HORIZON, work, f"order {order.id}", "units of work")
            part = sized.only([*kept])
            sizes = [factors[each] for each in part.names]
            try:
                self._lots[key] = part.for_lots(sizes, self._resources)
            except UnplaceableError:  # this rests on the order's progress, so it is not shared
                past = self._past_waits(order, unit)
                waits = zip(part.names, part.max_wait, strict=True)
                part = replace(part, max_wait=[NEVER if e in past else most for e, most in waits])
                return part.for_lots(sizes, self._resources)
        return self._lots[key]

    def _past_waits(self, order: Order, unit: Routing) -> set[str]:
        """The operations whose longest waits no longer bind, since all that follows has begun."""
        supplied = (self._reports.get(order.id) or Reports()).supplied
        return {
            name
            for name, following, most in zip(unit.names, unit.following, unit.max_wait, strict=True)
            if most != NEVER and all(unit.names[each] in supplied for each in following)
        }
