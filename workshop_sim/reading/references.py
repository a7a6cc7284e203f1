"""Finds names that are repeated or unknown.

It reads the raw data and passes over what is malformed, so that one report holds these faults
beside the others.
"""

from collections.abc import Collection, Iterator
from typing import Any, Self

from workshop_sim.core.errors import suggest
from workshop_sim.scenario.model import SET_UP_KEYS, Location

Fault = tuple[Location, str]
MOST_SUGGESTIONS = 50  # each one compares a name with all the others


class Clash(str):
    """The cause of a fault that lies between two entries, so that its message names both."""

    other: Location

    def __new__(cls, cause: str, other: Location) -> Self:
        clash = super().__new__(cls, cause)
        clash.other = other
        return clash


def entries(value: Any, key: str) -> list[tuple[int, dict[str, Any]]]:
    found = value.get(key) if isinstance(value, dict) else None
    found = found if isinstance(found, list) else []
    return [(index, entry) for index, entry in enumerate(found) if isinstance(entry, dict)]


def mapping(value: Any, key: str) -> dict[Any, Any]:
    found = value.get(key) if isinstance(value, dict) else None
    return found if isinstance(found, dict) else {}


def listed(value: Any, key: str) -> list[Any]:
    """The names in a list."""
    found = value.get(key) if isinstance(value, dict) else None
    return list(filter(_is_name, found)) if isinstance(found, list) else []


def _is_name(value: object) -> bool:
    return isinstance(value, str | int | float)


class References:
    def __init__(self, data: dict[str, Any]) -> None:
        self._data, self._unknown_names = data, 0
        self._listed = listed(data, "machines")
        self._machines = dict.fromkeys(map(str, self._listed))
        self._places = self._machines | dict.fromkeys(map(str, mapping(data, "work_centres")))
        self._place_kind = "machine or work centre" if data.get("work_centres") else "machine"
        self._pools = dict.fromkeys(map(str, mapping(data, "operators")))
        self._people = {str(each.get("id")): each for _, each in entries(data, "people")}
        skills = (name for each in self._people.values() for name in listed(each, "skills"))
        self._needable = self._pools | dict.fromkeys(map(str, [*mapping(data, "tools"), *skills]))
        self._products = {
            str(name): {str(each.get("id")): None for _, each in entries(product, "operations")}
            for name, product in mapping(data, "products").items()
        }
        self._parts = dict.fromkeys([*self._products, *map(str, mapping(data, "bought"))])
        self._orders = {str(each.get("id")): each for _, each in entries(data, "orders")}

    def faults(self) -> Iterator[Fault]:
        yield from self._repeated([(("machines", i), name) for i, name in enumerate(self._listed)])
        for name, product in mapping(self._data, "products").items():
            yield from self._in_product(name, product)
        yield from self._in_facilities()
        yield from self._in_material()
        for section in ("orders", "people"):
            named = entries(self._data, section)
            yield from self._repeated([((section, i, "id"), each.get("id")) for i, each in named])
        for section in ("calendars", "progress"):
            for index, entry in entries(self._data, section):
                for name in listed(entry, "people"):
                    yield from self._unknown(
                        (section, index, "people"), name, "person", self._people
                    )
        for section in ("orders", "events", "downtime", "leave"):
            for index, entry in entries(self._data, section):
                yield from self._in_entry((section, index), entry)
        for index, entry in entries(self._data, "arrivals"):
            for name in mapping(entry, "products"):
                place: Location = ("arrivals", index, "products", name)
                yield from self._unknown(place, name, "product", self._products)
            for position, order in entries(entry, "log"):
                yield from self._in_entry(place := ("arrivals", index, "log", position), order)
                if order.get("parent"):
                    yield (*place, "parent"), "only a listed order can have a parent."
            drawn = [key for key in ("trees", "routes") if entry.get(key) is not None]
            if not drawn and not self._products:
                cure = "Add some, or trees or routes."
                yield ("arrivals", index), f"there are no products to order. {cure}"
            if drawn and not self._machines:
                yield ("arrivals", index), f"random {drawn[0]} need a list of machines."
            place = ("arrivals", index, "routes")
            yield from self._in_places(place, mapping(entry, "routes"), "stations")
        disruptions = mapping(self._data, "disruptions")
        for index, entry in entries(disruptions, "durations"):
            yield from self._in_entry(("disruptions", "durations", index), entry)
        for index, entry in entries(disruptions, "breakdowns"):
            yield from self._in_places(("disruptions", "breakdowns", index), entry, "machines")

    def _in_material(self) -> Iterator[Fault]:
        data, deliveries = self._data, entries(self._data, "deliveries")
        for name in mapping(data, "bought"):
            if str(name) in self._products:
                cure = "Drop one. A delivery may bring a part that is also made."
                yield ("bought", name), f"is a product too. {cure}"
        named: dict[Location, object] = {("stock", name): name for name in mapping(data, "stock")}
        named |= {("deliveries", index, "part"): each.get("part") for index, each in deliveries}
        ids = {str(each["id"]): None for _, each in deliveries if _is_name(each.get("id"))}
        for index, event in entries(data, "events"):
            named["events", index, "part"] = event.get("part")
            place: Location = ("events", index, "delivery")
            yield from self._unknown(place, event.get("delivery"), "delivery", ids)
        for place, name in named.items():
            yield from self._unknown(place, name, "part", self._parts)
        for index, order in entries(data, "orders"):
            place = ("orders", index, "parent")
            yield from self._unknown(place, order.get("parent"), "order", self._orders)
        for index, hold in entries(data, "holds"):
            place = ("holds", index, "order")
            yield from self._unknown(place, hold.get("order"), "order", self._orders)
        for name in listed(data, "expedited"):
            yield from self._unknown(("expedited",), name, "order", self._orders)

    def _in_facilities(self) -> Iterator[Fault]:
        data = self._data
        for centre in (centres := mapping(data, "work_centres")):
            for name in listed(centres, centre):
                yield from self._unknown(("work_centres", centre), name, "machine", self._machines)
        yield from self._in_places((), data, "unlimited")
        for key in SET_UP_KEYS:
            for name in mapping(data, key):
                yield from self._unknown((key, name), name, "machine", self._machines)
        for key in ("batch_machines", "efficiency"):
            for name in mapping(data, key):
                yield from self._unknown((key, name), name, self._place_kind, self._places)
        for name in mapping(mapping(data, "controller"), "max_workload"):
            cap = ("controller", "max_workload", name)
            yield from self._unknown(cap, name, self._place_kind, self._places)
        for index, entry in entries(data, "calendars"):
            yield from self._in_places(("calendars", index), entry, "machines")
            for name in listed(entry, "operators"):
                yield from self._unknown_pool(("calendars", index, "operators"), name)
        named: dict[Location, object] = {
            ("set_up_for", name): family for name, family in mapping(data, "set_up_for").items()
        }
        for index, entry in entries(data, "changeovers"):
            yield from self._in_places(("changeovers", index), entry, "machines")
            named |= {("changeovers", index, key): entry.get(key) for key in ("from", "to")}
        families = {
            str(operation["family"]): None
            for product in mapping(data, "products").values()
            for _, operation in (entries(product, "operations") if named else [])
            if _is_name(operation.get("family"))
        }
        # A machine may still be set up for a family that no order needs any more.
        stated = [*mapping(data, "set_up_for").values()]
        past = [each for place, each in named.items() if place[-1] == "from" and each in stated]
        for place, family in named.items():
            if family in past and place[-1] != "to":
                continue
            for _, cause in self._unknown(place, family, "family", families):
                yield place, f"{cause} An operation must have it as its `family`."

    def _in_places(self, place: Location, entry: dict[str, Any], key: str) -> Iterator[Fault]:
        for name in listed(entry, key):
            yield from self._unknown((*place, key), name, self._place_kind, self._places)

    def _unknown_pool(self, place: Location, name: object) -> Iterator[Fault]:
        for _, cause in self._unknown(place, name, "pool", self._pools):
            is_other = str(name) in self._needable and place[0] == "products"
            cure = f"A skill or a tool goes in needs, as `needs: {{{name}: 1}}`."
            yield (
                place,
                f"{cause} {cure if is_other else 'Pools and their sizes go in `operators`.'}",
            )

    def _in_product(self, name: str, product: Any) -> Iterator[Fault]:
        here, operations = ("products", name, "operations"), entries(product, "operations")
        known = self._products[str(name)]
        if len(known) < len(operations):
            yield from self._repeated(
                [((*here, i, "id"), each.get("id")) for i, each in operations]
            )
        for index, operation in operations:
            for other in listed(operation, "next") or [operation.get("next")]:
                yield from self._unknown((*here, index, "next"), other, "operation", known)
            for machine in mapping(operation, "machines"):
                if machine not in self._places:
                    place = (*here, index, "machines", machine)
                    yield from self._unknown(place, machine, self._place_kind, self._places)
            if mapping(operation, "setup"):
                yield from self._in_setup((*here, index), operation)
            if "operator" in operation:
                yield from self._unknown_pool((*here, index, "operator"), operation["operator"])
            for need in mapping(operation, "needs"):
                place = (*here, index, "needs", need)
                for _, cause in self._unknown(place, need, "skill, pool or tool", self._needable):
                    yield (
                        place,
                        f"{cause} Nobody in `people` has it, nor is it in `operators` or `tools`.",
                    )
        for index, part in entries(product, "components"):
            at = ("products", name, "components", index)
            yield from self._unknown((*at, "product"), part.get("product"), "product", self._parts)
            yield from self._unknown((*at, "into"), part.get("into"), "operation", known)

    def _in_setup(self, place: Location, operation: dict[str, Any]) -> Iterator[Fault]:
        def members(name: object) -> set[str]:
            return set(map(str, listed(mapping(self._data, "work_centres"), str(name)) or [name]))

        able = {on for name in mapping(operation, "machines") for on in members(name)}
        for name in mapping(operation, "setup"):
            if able and able.isdisjoint(members(name)):
                yield place, f"has a setup on {str(name)[:200]}, which is not among its machines."

    def _in_entry(self, place: Location, entry: dict[str, Any]) -> Iterator[Fault]:
        known: dict[str, Collection[str]]
        known = {"machine": self._machines, "product": self._products, "order": self._orders}
        known["person"] = self._people
        if "operation" in entry:
            product = self._orders.get(str(entry.get("order")), entry).get("product")
            anywhere = {name: None for names in self._products.values() for name in names}
            # The names of components' operations are checked once they are known.
            if not entries(
                mapping(self._data, "products").get(product if _is_name(product) else None),
                "components",
            ):
                known["operation"] = self._products.get(str(product), anywhere)
        yield from self._unknown_pool((*place, "operator"), entry.get("operator"))
        for key, names in known.items():
            yield from self._unknown((*place, key), entry.get(key), key, names)

    def _unknown(
        self, place: Location, name: object, kind: str, known: Collection[str]
    ) -> Iterator[Fault]:
        if _is_name(name) and str(name) not in known:
            self._unknown_names += 1
            cure = suggest(name, known) if self._unknown_names <= MOST_SUGGESTIONS else ""
            yield place, f"unknown {kind} {str(name)[:200]}. {cure}".strip()

    @staticmethod
    def _repeated(names: list[tuple[Location, object]]) -> Iterator[Fault]:
        seen = set()
        for place, name in names:
            if _is_name(name) and str(name) in seen:
                yield place, f"{name} is a duplicate. Give each its own name."
            seen.add(str(name))
