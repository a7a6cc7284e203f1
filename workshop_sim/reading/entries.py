"""Finds the operation and the machines that an entry of `progress` or `pins` names."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from workshop_sim.core.crews import can_run
from workshop_sim.core.errors import suggest
from workshop_sim.core.orders import Routing
from workshop_sim.core.words import step_words
from workshop_sim.reading.facilities import Facilities
from workshop_sim.reading.names import likeness, listing
from workshop_sim.reading.references import Clash, Fault
from workshop_sim.scenario.model import Location, Scenario
from workshop_sim.scenario.today_model import OfOperation, Progress

Said = TypeVar("Said", bound=OfOperation)
Key = tuple[int, int]  # a listed order's position, and an operation's in its routing


@dataclass(frozen=True)
class Entry(Generic[Said]):
    said: Said
    place: Location
    key: Key
    routing: Routing  # of the order's whole lot
    machines: list[int]  # the machines that the entry allows

    @property
    def operation(self) -> int:
        return self.key[1]

    @property
    def name(self) -> str:
        return f"{step_words(self.routing.names[self.operation])} of order {self.said.order}"


class _UnknownError(Exception):
    """Holds the entry's key that is at fault, and the cause."""


def entries_of(
    section: str,
    listed: list[Said],
    scenario: Scenario,
    shop: Facilities,
    faults: list[Fault],
    routings: dict[int, Routing],
) -> dict[Key, Entry[Said]]:
    """Resolves the entries of `progress` or `pins`, keyed by order and operation.

    `routings` has the changed routings by order position; progress entries update it in place.
    An entry is left out if the changed routing lacks its operation.
    """
    assert scenario._routings is not None
    positions = {order.id: index for index, order in enumerate(scenario.orders)}
    found: dict[Key, Entry[Said]] = {}
    for index, said in enumerate(listed):
        place = (section, index)
        try:
            position = positions[_spelled("order", said.order, positions)]
            order = scenario.orders[position]
            whole = scenario._routings[order.product, order.quantity]
            routing, name = routings.get(position, whole), whole.names[_operation(said, whole)]
            if name not in routing.names:
                continue
            operation = routing.names.index(name)
            if isinstance(said, Progress):
                routings[position] = routing = _as_reported(said, routing, operation, shop)
            machines = _machines(said, routing, operation, shop)
        except _UnknownError as error:
            faults.append(((*place, error.args[0]), error.args[1]))
            continue
        entry = Entry(said, place, (position, operation), routing, machines)
        if (first := found.setdefault(entry.key, entry)) is not entry:
            faults.append((place, Clash(f"{entry.name} is listed twice. Keep one.", first.place)))
    return {key: replace(e, routing=routings.get(key[0], e.routing)) for key, e in found.items()}


def named_by(said: OfOperation, scenario: Scenario) -> tuple[str, str] | None:
    """The order's id and the operation's full name, which an entry may spell loosely."""
    assert scenario._routings is not None
    orders = {order.id: order for order in scenario.orders}
    try:
        order = orders[_spelled("order", said.order, orders)]
        routing = scenario._routings[order.product, order.quantity]
        return order.id, routing.names[_operation(said, routing)]
    except _UnknownError:
        return None


def _as_reported(said: Progress, routing: Routing, operation: int, shop: Facilities) -> Routing:
    """The routing with a cancelled operation bypassed, or with the reported machine added."""
    if said.cancelled:
        return routing.bypassing(operation)
    options, machine = routing.options[operation], shop.machines.get(said.machine or "")
    if machine is None or machine in options:
        return routing
    if not can_run(shop.resources, machine, routing.need[operation]):
        return routing
    like, setups = min(options, key=options.__getitem__), routing.setups.get(operation, {})
    widened = routing.options[:]
    widened[operation] = options | {machine: options[like]}
    setups = setups | {machine: setups.get(like, 0)}
    return replace(routing, options=widened, setups=routing.setups | {operation: setups})


def _spelled(key: str, name: str, known: Collection[str]) -> str:
    if name in known:
        return name
    if len(alike := [each for each in known if likeness(each) == likeness(name)]) == 1:
        return alike[0]
    raise _UnknownError(key, f"unknown {key} {name}. {suggest(name, known)}")


def _operation(said: OfOperation, routing: Routing) -> int:
    """The operation's index, from its full name (shaft/turn) or from its own product and id."""
    by_product: dict[str, dict[str, list[int]]] = {routing.product: {}}
    for index, name in enumerate(routing.names):
        by_product[routing.product][name] = [index]
        if origin := routing.origins.get(index):
            by_product.setdefault(origin.product, {}).setdefault(origin.operation, []).append(index)
    try:
        product = _spelled("product", said.product or routing.product, by_product)
    except _UnknownError:
        cause = f"order {said.order} makes no {said.product}. {suggest(said.product, by_product)}"
        raise _UnknownError("product", cause) from None
    known = by_product[product]
    first, *others = known[_spelled("operation", said.operation, known)]
    if others:
        names = listing(routing.names[each] for each in (first, *others))
        cause = f"order {said.order} makes {product} more than once."
        raise _UnknownError("product", f"{cause} Leave out the product, and name one of {names}.")
    return first


def _machines(said: OfOperation, routing: Routing, operation: int, shop: Facilities) -> list[int]:
    options = list(routing.options[operation])
    if said.machine is None:
        return options
    named = shop.places([_spelled("machine", said.machine, {**shop.machines, **shop.centres})])
    if machines := [each for each in options if each in named]:
        return machines
    able = listing(name for name, number in shop.machines.items() if number in options)
    cause = f"{routing.names[operation]} of order {said.order} cannot run on {said.machine}."
    raise _UnknownError("machine", f"{cause} Its routing allows {able}.")
