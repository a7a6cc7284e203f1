"""A scenario, format 1, as users write it."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, PrivateAttr

from workshop_sim.core import limits
from workshop_sim.core.orders import Routing
from workshop_sim.scenario.arrival_model import Arrivals
from workshop_sim.scenario.arrival_model import ListedOrder as ListedOrder
from workshop_sim.scenario.calendar import Calendar
from workshop_sim.scenario.controller_model import Controller, CountedOrders
from workshop_sim.scenario.disruption_model import Disruptions, Event
from workshop_sim.scenario.fields import (
    Count,
    Date,
    Efficiency,
    Model,
    Moment,
    Name,
    Pieces,
    Quantity,
    Seed,
    Time,
    TimeOfDay,
    TimeUnit,
)
from workshop_sim.scenario.material_model import Bought, Delivery
from workshop_sim.scenario.product_model import Operation, Product
from workshop_sim.scenario.reading_model import Reading
from workshop_sim.scenario.shop_model import Changeover, Leave, OwnCalendar, Person
from workshop_sim.scenario.shop_model import Downtime as Downtime
from workshop_sim.scenario.today_model import Hold, Pin, Progress

FORMAT = 1
SET_UP_KEYS = ("set_up_for", "changeover_left")  # each by machine
Location = tuple[str | int, ...]  # the keys and list positions that lead to a value


def _known_format(value: object) -> int:
    if str(value).removesuffix(".0") != str(FORMAT):
        raise ValueError(
            f"this version reads format {FORMAT}. Correct it, or upgrade workshop-sim."
        )
    return FORMAT


class OwnCalendars(NamedTuple):
    machines: dict[str, Calendar]
    pools: dict[str, Calendar]
    people: dict[str, Calendar]


_DATED_SECTIONS = (
    "orders",
    "events",
    "downtime",
    "leave",
    "progress",
    "pins",
    "holds",
    "deliveries",
)


class Scenario(Model):
    """A shop, its products and its orders. Make one with `workshop_sim.load`."""

    format: Annotated[Literal[1], BeforeValidator(_known_format)] = 1
    name: Name = "scenario"
    time_unit: TimeUnit = "h"
    machines: list[Name] = Field(default=[], max_length=limits.MACHINES)
    """If absent, those that the products name."""
    work_centres: dict[Name, Annotated[list[Name], Field(min_length=1)]] = {}
    """Names for sets of machines. An operation that names one runs on any of them."""
    unlimited: list[Name] = []
    """Machines that take any number of operations at once, such as outside work."""
    operators: dict[Name, Count] = {}
    """Pools of people, and their sizes."""
    people: list[Person] = Field(default=[], max_length=limits.PEOPLE)
    leave: list[Leave] = []
    tools: dict[Name, Count] = {}
    """How many there are of each."""
    batch_machines: dict[Name, Quantity] = {}
    """Machines or work centres that run several operations as one load, and their capacities."""
    efficiency: dict[Name, Efficiency] = {}
    """By machine or work centre. Times per piece are divided by it, and setups are not."""
    changeovers: list[Changeover] = []
    products: dict[Name, Product] = {}
    bought: dict[Name, Bought] = {}
    """Parts that have no operations."""
    stock: dict[Name, Pieces] = {}
    """On hand at `now`, bought or made. Only components are taken from it."""
    deliveries: list[Delivery] = []
    orders: list[ListedOrder] = []
    arrivals: list[Arrivals] = []
    """Generated orders, beside the listed ones."""
    events: list[Event] = []
    """Unknown to the controller until they happen."""
    disruptions: Disruptions = Disruptions()
    """Events that are drawn at random."""
    start: Date | None = None
    """The date of time 0. If absent, the day of the first dated arrival."""
    calendar: Calendar | None = None
    calendars: list[OwnCalendar] = []
    due_time: TimeOfDay | None = None
    """The time of day of a due date that has none. If absent, 00:00."""
    downtime: list[Downtime] = []
    now: Moment | None = None
    """Nothing new starts before it. If absent, time 0."""
    progress: list[Progress] = []
    """How far the listed orders have come at `now`."""
    pins: list[Pin] = []
    """Operations whose machine or start is fixed."""
    holds: list[Hold] = []
    expedited: list[Name] = []
    """Orders that go before all other work but pins, whatever that costs."""
    set_up_for: dict[Name, Name] = {}
    """By machine: its family at `now`. If absent, that of its latest work in `progress`."""
    changeover_left: dict[Name, Time] = {}
    """By machine: what the changeover to its `set_up_for` still takes at `now`."""
    controller: Controller = Controller()
    permutation: bool = False
    """`solve` keeps one sequence of orders on all machines of this flow shop. `run` does not."""
    warm_up: Time = 0.0
    """Orders that arrive before this time are left out of the figures."""
    counted_orders: CountedOrders | None = None
    """In place of warm_up: the figures cover a fixed range of orders."""
    seed: Seed = 0
    reading: Reading = Reading()

    # By product and quantity, set once it has passed the checks. Every product has quantity 1.
    _routings: dict[tuple[str, float], Routing] | None = PrivateAttr(None)
    # The id of an order that is being quoted. The ids of the orders that may follow begin with it.
    _quoted: str = PrivateAttr("")

    def model_copy(self, **options: Any) -> Self:
        copy = super().model_copy(**options)
        copy._routings = None
        return copy

    def _with(self, **checked: Any) -> Self:
        """A copy with values that have passed the checks, and leave the products as they are."""
        copy = self.model_copy(update=checked)
        copy._routings = self._routings
        return copy

    @property
    def is_disrupted(self) -> bool:
        drawn = (value for key, value in vars(self.disruptions).items() if key != "restart")
        return bool(self.events) or any(drawn)

    @property
    def fixed_orders(self) -> set[str]:
        """Those with work that has begun, is pinned or is expedited."""
        return {each.order for each in (*self.progress, *self.pins)} | {*self.expedited}

    @property
    def has_material(self) -> bool:
        return bool(
            self.bought
            or self.stock
            or self.deliveries
            or any(each.parent for each in self.orders)
            or any(each.scrapped for each in self.progress)
            or any(each.scrap for each in self.operations())
        )

    def as_data(self) -> dict[str, Any]:
        """Plain values that `load` turns into an equal scenario."""
        data = self.model_dump(
            mode="json",
            by_alias=True,
            exclude_unset=True,
            warnings=False,
            context={"due_time": self.due_time},
        )
        return {"format": FORMAT} | data

    def operations(self) -> Iterator[Operation]:
        return (each for product in self.products.values() for each in product.operations)

    def machines_in(self, names: Iterable[str]) -> list[str]:
        """With each work centre's machines in its place."""
        return [*dict.fromkeys(on for name in names for on in self.work_centres.get(name, [name]))]

    def by_machine(self, values: Mapping[str, float]) -> dict[str, float]:
        """Of these by machine or work centre. A machine's own counts over its centre's."""
        centres_first = sorted(values, key=lambda name: name not in self.work_centres)
        return {on: values[name] for name in centres_first for on in self.machines_in([name])}

    @property
    def runs_by_night(self) -> bool:
        """Unattended work goes on while the shop is closed, so the clock must too."""
        return bool(self.calendar or self.calendars) and any(
            e.unattended for e in self.operations()
        )

    def own_calendars(self) -> OwnCalendars:
        """Of every machine, pool and person, unless all follow the clock."""
        if not (self.calendars or self.runs_by_night):
            return OwnCalendars({}, {}, {})
        shop = self.calendar or Calendar(weekend=[])
        names = self.machines, self.operators, [each.id for each in self.people]
        machines, pools, people = (dict.fromkeys(each, shop) for each in names)
        # A machine's own entries come after its centre's, and so count over them.
        steps = [
            (
                machines,
                own,
                self.machines_in(e for e in own.machines if (e in self.work_centres) == of_centres),
            )
            for of_centres in (True, False)
            for own in self.calendars
        ]
        steps += [(pools, each, each.operators) for each in self.calendars]
        for found, own, named in [*steps, *((people, e, e.people) for e in self.calendars)]:
            before = {name: found.get(name, shop) for name in named}
            after = {id(each): own.over(each, shop) for each in before.values()}
            found |= {name: after[id(each)] for name, each in before.items()}
        return OwnCalendars(machines, pools, people)

    def dates(self) -> Iterator[tuple[Location, datetime]]:
        """Every moment that is given as a date."""
        if isinstance(self.now, datetime):
            yield ("now",), self.now
        for section in _DATED_SECTIONS:
            for index, entry in enumerate(getattr(self, section)):
                for key, value in vars(entry).items():
                    if isinstance(value, datetime):
                        yield (section, index, key), value
        for index, arrivals in enumerate(self.arrivals):
            for position, value in enumerate(arrivals.times or []):
                if isinstance(value, datetime):
                    yield ("arrivals", index, "times", position), value
        for place, order in self.logged_orders():
            for key in ("arrival", "due"):
                if isinstance(value := getattr(order, key), datetime):
                    yield (*place, key), value

    def logged_orders(self) -> Iterator[tuple[Location, ListedOrder]]:
        for index, arrivals in enumerate(self.arrivals):
            for position, order in enumerate(arrivals.log or []):
                yield ("arrivals", index, "log", position), order
