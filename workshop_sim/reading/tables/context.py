"""What the scenario, and the tables that were read before it, tell a table."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from itertools import pairwise
from typing import Any

from workshop_sim.reading.names import Names
from workshop_sim.reading.references import entries, listed, mapping
from workshop_sim.reading.tables.columns import Found
from workshop_sim.reading.tables.date_forms import DateForms
from workshop_sim.reading.tables.finding import Meanings
from workshop_sim.reading.tables.lookup import Lookup
from workshop_sim.reading.tables.working_days import WorkingDays
from workshop_sim.scenario.dates import DateOrder
from workshop_sim.scenario.model import Location
from workshop_sim.scenario.reading_model import Reading

END = -1  # as the last key of a Location: append to the list


@dataclass
class Context:
    data: dict[str, Any]  # the raw scenario as filled so far, which may be malformed
    time_unit: str
    reading: Reading
    meanings: Meanings
    start: datetime | None
    will_have_pools: bool  # from a change that is made after the tables are read
    days: WorkingDays = field(default_factory=WorkingDays)
    known: dict[str, list[str]] = field(default_factory=dict)  # names, by section
    # By likeness(shift name): the shift's hours, one list for each pattern in which they differ.
    named_shifts: dict[str, list[list[str]]] = field(default_factory=dict)
    has_leave: bool = False  # a leave table exists, so operators are read as named people
    loads: set[tuple[str, int]] = field(default_factory=set)  # operations with a time per load
    load_measure: str | None = None  # of the batch machines' capacities, such as kg
    pool_at: dict[str, str] = field(default_factory=dict)  # by machine or work centre
    in_other_units: list[Found] = field(default_factory=list)  # columns not in the time unit
    timed_per: Found | None = None  # the duration column, if its header has a measure such as kg
    left_orders: list[str] = field(default_factory=list)  # orders left out of the plan
    # True for a folder. Its tables share one format of dates and numbers, and warnings are shorter.
    is_one_export: bool = False
    date_order: DateOrder | None = None  # inferred from all dates in the folder
    # The decimal mark seen so far, by delimiter: another delimiter means another program's file.
    decimals: dict[str | None, str | None] = field(default_factory=dict)
    date_forms: DateForms = field(default_factory=DateForms)
    has_stock: bool = False  # the scenario or a table gives the stock
    bought: dict[str, dict[str, float]] = field(default_factory=dict)  # items, with lead times
    parts_listed: set[str] = field(default_factory=set)  # in a parts list, with no operations
    customer_weights: dict[str, float] = field(default_factory=dict)  # by likeness(customer)
    _copies: dict[int, Any] = field(default_factory=dict)
    _lookups: dict[str, Lookup] = field(default_factory=dict)

    def names(self, section: str) -> Names:
        return Names(self.known.get(section, ()), self.reading.exact_names)

    @cached_property
    def orders(self) -> dict[str, dict[str, Any]]:
        """The raw orders by id. Cached, so use it only after the orders table is read."""
        return {str(each.get("id")): each for _, each in entries(self.data, "orders")}

    def skills(self) -> list[str]:
        people = entries(self.data, "people")
        return [*dict.fromkeys(str(name) for _, each in people for name in listed(each, "skills"))]

    def is_on_batch_machine(self, operation: dict[str, Any]) -> bool:
        batching = {on for e in mapping(self.data, "batch_machines") for on in self.members(str(e))}
        places = mapping(operation, "machines")
        return any(on in batching for name in places for on in self.members(str(name)))

    def members(self, name: str) -> list[str]:
        """The machines of a work centre, or the machine itself."""
        return list(map(str, listed(mapping(self.data, "work_centres"), name))) or [name]

    def operations(self) -> Iterator[tuple[str, int, dict[str, Any]]]:
        """Every raw operation, as (product, position, operation)."""
        for name, product in mapping(self.data, "products").items():
            for position, operation in entries(product, "operations"):
                yield name, position, operation

    def operations_of(self, product: str) -> Lookup:
        if product not in self._lookups:
            found = entries(mapping(self.data, "products").get(product), "operations")
            self._lookups[product] = Lookup(
                {
                    str(each.get("id")): [
                        str(each.get(key) or "") for key in ("description", "step")
                    ]
                    for _, each in found
                }
            )
        return self._lookups[product]

    def put(self, place: Location, value: Any) -> Location:
        """Stores a value and returns its location. The caller's containers are copied on write."""
        inner: Any = self.data
        for key, following in pairwise(place):
            kind = list if isinstance(following, int) else dict
            held = inner[key] if isinstance(key, int) else inner.get(key)
            if held is not None and not isinstance(held, kind):
                return place  # malformed, which the scenario's checks report
            if id(held) not in self._copies:
                held = inner[key] = kind(held or ())
                self._copies[id(held)] = held
            inner = held
        if place[-1] != END:
            inner[place[-1]] = value
            return place
        inner.append(value)
        return (*place[:-1], len(inner) - 1)
