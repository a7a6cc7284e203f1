"""The routings of all products and lots of a scenario, and the faults that show only in them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from workshop_sim.core import limits
from workshop_sim.core.errors import suggest
from workshop_sim.core.orders import Routing, UnplaceableError
from workshop_sim.core.ticks import MAX_HORIZON, to_units
from workshop_sim.reading.clock import clock_of
from workshop_sim.reading.components import parts_first, steps_of
from workshop_sim.reading.facilities import KEYS, Facilities, facilities_of, facility_faults
from workshop_sim.reading.references import Fault, mapping
from workshop_sim.reading.routings import RoutingError, listing, routing_of
from workshop_sim.scenario.model import ListedOrder, Location, Scenario
from workshop_sim.scenario.product_model import Operation, Product

Lots = dict[tuple[str, float], Routing]  # by product and quantity


def lots_of(data: dict[str, Any], scenario: Scenario | None, faults: list[Fault]) -> Lots:
    """The routings of the products that have no fault so far. New faults are added to `faults`."""
    if (shop := _facilities(data, scenario, faults)) is None:
        return {}
    bought = {*map(str, mapping(data, "bought"))} - {*map(str, mapping(data, "products"))}
    routings = _routings(_sound_products(data, scenario, faults), bought, shop, faults)
    lots: Lots = {(name, 1): each for name, each in routings.items()}
    if scenario:
        faults += _unknown_operations(scenario, routings)
        faults += _add_ordered(lots, scenario, shop)
    return lots


def product_doubts(scenario: Scenario) -> Iterator[Fault]:
    """Warnings about keys of operations that are valid but have no effect."""
    parts, centres = _components_in(scenario.products), scenario.work_centres
    for name, product in scenario.products.items():
        for index, each in enumerate(product.operations):
            place = ("products", name, "operations", index)
            waits = each.min_wait or each.max_wait is not None
            if waits and not each.following and name not in parts:
                yield place, "its wait has no effect, since it has no next."
            if each.send_ahead or each.size != 1:
                yield from ((place, cause) for cause in _lot_doubts(each, scenario))
            places = list(each.machines) if centres else []
            for position, centre in enumerate(places):
                for machine in set(centres.get(centre, [])) & set(places[:position]):
                    cause = f"the time of {centre} replaces that of {machine}."
                    yield place, f"{cause} To keep both, name the machine after its centre."


def _lot_doubts(operation: Operation, scenario: Scenario) -> Iterator[str]:
    batching = scenario.by_machine(scenario.batch_machines)
    is_batch = [each in batching for each in scenario.machines_in(operation.machines)]
    if operation.size != 1 and not any(is_batch):
        yield "its size has no effect, since none of its machines is in `batch_machines`."
    if operation.send_ahead and not operation.following:
        yield "its send_ahead has no effect, since it has no next in its own product."
    elif operation.send_ahead and all(is_batch):
        yield "its send_ahead has no effect, since all pieces leave a batch machine together."


def _facilities(
    data: dict[str, Any], scenario: Scenario | None, faults: list[Fault]
) -> Facilities | None:
    is_unattended = scenario and any(each.unattended for each in scenario.operations())
    if not (is_unattended or any(data.get(key) for key in KEYS)):
        listed = data["machines"] if isinstance(data["machines"], list) else []
        return Facilities({str(name): index for index, name in enumerate(listed)})
    if scenario and not faults:
        faults += facility_faults(scenario)
    return facilities_of(scenario, clock_of(scenario)) if scenario and not faults else None


def _sound_products(
    data: dict[str, Any], scenario: Scenario | None, faults: list[Fault]
) -> dict[str, Product]:
    faulty = {str(place[1]) for place, _ in faults if len(place) > 1 and place[0] == "products"}
    found = {}
    for key, raw in mapping(data, "products").items():
        if (name := str(key)) not in faulty:
            with suppress(ValidationError):
                found[name] = scenario.products[name] if scenario else Product.model_validate(raw)
    return found


def _components_in(products: Mapping[str, Product]) -> set[str]:
    return {each.product for product in products.values() for each in product.components}


def _routings(
    products: Mapping[str, Product], bought: set[str], shop: Facilities, faults: list[Fault]
) -> dict[str, Routing]:
    routings: dict[str, Routing] = {}
    parts = _components_in(products)
    for name in parts_first(products, faults):
        try:
            if name not in parts:
                _require_next_after_no_wait(products[name])
            if all(e.product in routings or e.product in bought for e in products[name].components):
                routings[name] = routing_of(name, steps_of(name, products), shop)
        except RoutingError as error:
            faults.append((("products", name, *error.place), str(error)))
    return routings


def _require_next_after_no_wait(product: Product) -> None:
    for index, operation in enumerate(product.operations):
        if operation.no_wait and not operation.following:
            cause = "has no_wait but no next. Put no_wait on the earlier of the two operations."
            raise RoutingError(("operations", index), cause)


def _add_ordered(lots: Lots, scenario: Scenario, shop: Facilities) -> Iterator[Fault]:
    listed = ((("orders", index), each) for index, each in enumerate(scenario.orders))
    orders: list[tuple[Location, ListedOrder]] = [*listed, *scenario.logged_orders()]
    known = [each for each in orders if (each[1].product, 1) in lots]
    operations = sum(len(lots[order.product, 1].names) for _, order in known)
    limits.refuse_above(limits.OPERATIONS, operations, "orders", "ordered operations")
    for where, order in known:
        if (order.product, order.quantity) in lots:
            continue
        routing, place = lots[order.product, 1], (*where, "quantity")
        if shop.resources.own_hours:  # calendar arithmetic must fit in 64 bits
            work = to_units(routing.slowest_work) * order.quantity
            limits.refuse_above(MAX_HORIZON, work, f"order {order.id}", "units of work")
        try:
            lots[order.product, order.quantity] = routing.for_lot(order.quantity, shop.resources)
        except UnplaceableError as error:
            yield place, unkept_waits(error, order.product)


def unkept_waits(error: UnplaceableError, product: str) -> str:
    return (
        f"in a lot of this size, the waits between {listing(error.names)} of {product} cannot be "
        "kept. Give an operation another machine, lengthen a max_wait, or drop a no_wait."
    )


def _unknown_operations(scenario: Scenario, routings: Mapping[str, Routing]) -> Iterator[Fault]:
    """Unknown operations in events and durations, for products with components."""
    product_of = {order.id: order.product for order in scenario.orders} if scenario.events else {}
    named: list[tuple[tuple[str | int, ...], str | None, str | None]] = [
        (("events", index), product_of.get(each.order or ""), each.operation)
        for index, each in enumerate(scenario.events)
    ]
    named += [
        (("disruptions", "durations", index), each.product, each.operation)
        for index, each in enumerate(scenario.disruptions.durations)
    ]
    for place, product, name in named:
        has_parts = product in routings and routings[str(product)].origins
        if name and has_parts and name not in (known := routings[str(product)].names):
            yield (*place, "operation"), f"unknown operation {name}. {suggest(name, known)}"
