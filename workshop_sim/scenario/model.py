"""A scenario, format 1, as users write it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, PrivateAttr, model_validator

from workshop_sim.core import limits
from workshop_sim.core.orders import Routing
from workshop_sim.core.problem import Objective
from workshop_sim.scenario.arrival_model import Arrivals
from workshop_sim.scenario.arrival_model import ListedOrder as ListedOrder
from workshop_sim.scenario.calendar import Calendar
from workshop_sim.scenario.dates import DateOrder
from workshop_sim.scenario.disruption_model import Disruptions, Event
from workshop_sim.scenario.fields import (
    Amount,
    Count,
    Date,
    Efficiency,
    Model,
    Moment,
    Name,
    NameOrNames,
    Pieces,
    PolicyText,
    PositiveTime,
    Quantity,
    Seed,
    Setup,
    Text,
    Time,
    TimeOfDay,
    TimeUnit,
    TimeZone,
    Whole,
)
from workshop_sim.scenario.material_model import Bought, Delivery
from workshop_sim.scenario.shop_model import Changeover, Component, Leave, OwnCalendar, Person
from workshop_sim.scenario.shop_model import Downtime as Downtime
from workshop_sim.scenario.today_model import Hold, Pin, Progress

FORMAT = 1
SET_UP_KEYS = ("set_up_for", "changeover_left")  # each by machine
RESCHEDULING_KEYS = (
    *("trigger", "period", "trigger_on", "change_price"),
    *("max_orders", "max_workload", "release_by"),
)
EventKind = Literal[
    "arrival", "breakdown", "repair", "duration", "absence", "cancel", "change", "delivery"
]
Location = tuple[str | int, ...]  # the keys and list positions that lead to a value


class Operation(Model):
    id: Name
    machines: dict[Name, Time] = Field(min_length=1)
    """Its time per piece on each machine or work centre that can do it."""
    setup: Setup = 0.0
    """Added once to a lot's duration: one time, or one for each machine or work centre."""
    next: NameOrNames | None = None
    """The operation that takes its result, or a list of them. The last one has none."""
    no_wait: bool = False
    """Each next operation starts as this one ends."""
    min_wait: Time = 0.0
    """The least time from its end to the start of each next operation."""
    max_wait: Time | None = None
    """The most time from its end to the start of each next operation."""
    family: Name | None = None
    """What a machine must be changed over to. See `changeovers`."""
    operator: Name | None = None
    """The pool of which it holds one person from start to end."""
    needs: dict[Name, Count] = {}
    """How many it holds of each pool, skill and tool."""
    size: Quantity = 1
    """Of one piece, in the unit of a batch machine's capacity."""
    send_ahead: Quantity | None = None
    """Pieces go on to each next operation so many at a time."""
    unattended: bool = False
    """It starts in its machine's hours, and then runs by the wall clock."""
    scrap: Annotated[Amount, Field(le=0.99)] = 0.0
    """The share of its pieces that is lost, such as 0.02. Lots start large enough for that."""
    description: Text | None = None
    """For people: it is shown in the results."""
    step: Name | None = None
    """Its number in an ERP system's routing. It is shown in the results, and orders nothing."""

    @model_validator(mode="after")
    def _waits_agree(self) -> Self:
        if self.min_wait and self.no_wait:
            raise ValueError("has both no_wait and a min_wait. Drop one.")
        if self.max_wait is not None and self.min_wait > self.max_wait:
            raise ValueError(
                f"its min_wait of {self.min_wait:g} is above its max_wait of {self.max_wait:g}. "
                "Change one."
            )
        if self.needs.get(self.operator or "", 1) != 1:
            raise ValueError(f"has {self.operator} both as its operator and in needs. Drop one.")
        return self

    @property
    def needed(self) -> dict[str, int]:
        return self.needs | {self.operator: 1} if self.operator else self.needs

    @property
    def following(self) -> list[str]:
        return [self.next] if isinstance(self.next, str) else [*dict.fromkeys(self.next or [])]

    @property
    def longest_wait(self) -> float | None:
        return 0.0 if self.no_wait else self.max_wait

    def times(self, centres: Mapping[str, Sequence[str]]) -> dict[str, tuple[float, float]]:
        """By machine or work centre: the time per piece, and the setup."""
        if not isinstance(self.setup, dict):
            return {name: (time, self.setup) for name, time in self.machines.items()}
        times, setups = self.machines, self.setup
        if not setups.keys() <= times.keys():  # one names a centre, and the other its machines
            times = {on: time for name, time in times.items() for on in centres.get(name, [name])}
            setups = {on: t for name, t in setups.items() for on in centres.get(name, [])} | setups
        return {name: (time, setups.get(name, 0.0)) for name, time in times.items()}


class Product(Model):
    operations: list[Operation] = Field(min_length=1)
    components: list[Component] = []
    """Bought parts, and other products that are made for it within the same order."""


def _with_underscores(value: object) -> object:
    return value.replace("-", "_") if isinstance(value, str) else value


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


class Controller(Model):
    policy: PolicyText = "ha-cp"
    """A name, or the formula of a dispatching rule."""
    window: Time | None = None
    """W. Work that starts within W of a decision is committed. Chosen for you if absent."""
    commit: Literal["operation", "job"] | None = None
    """If absent: job for the genetic policies, as in the paper, and otherwise operation."""
    objective: Annotated[Objective, BeforeValidator(_with_underscores)] = "tardiness"
    effort: Annotated[Amount, Field(le=10_000)] = 1.0
    """Scales the computing that the searches may spend."""
    tolerance: Amount = 0.25
    """The share by which a duration may differ from the plan without causing a decision."""
    trigger: Literal["event", "periodic", "both"] | None = None
    """When to plan again. If absent: event, or with a period, periodic (both with trigger_on)."""
    period: PositiveTime | None = None
    """The time between periodic plans."""
    trigger_on: Annotated[list[EventKind], Field(min_length=1), BeforeValidator(_listed)] | None = (
        None
    )
    """The kinds of event that cause a new plan at once. If absent, all."""
    change_price: Time | None = None
    """The gain for which ha-cp gives a planned operation another machine. If absent, any."""
    max_orders: Count | None = None
    """The most orders on the floor at once. Later ones wait in a pool."""
    max_workload: Setup | None = None
    """The most released work that is unfinished: for every machine, or by machine or centre."""
    release_by: Literal["arrival", "due"] = "arrival"
    """The sequence in which the orders in the pool are tried."""

    @property
    def used_trigger(self) -> str:
        with_period = "both" if self.trigger_on else "periodic"
        return self.trigger or ("event" if self.period is None else with_period)

    def rescheduling(self) -> dict[str, Any]:
        """The settings for triggers, steadiness and release that are given."""
        given = self.model_dump(exclude_defaults=True)
        given |= {"trigger": self.used_trigger} if self.period else {}
        return {key: given[key] for key in RESCHEDULING_KEYS if key in given}

    @model_validator(mode="after")
    def _every_order_is_planned(self) -> Self:
        if self.used_trigger != "event" and self.period is None:
            raise ValueError(f"the trigger {self.trigger} needs a period, the time between plans.")
        if self.used_trigger == "event" and "arrival" not in (self.trigger_on or ["arrival"]):
            raise ValueError(
                "with this trigger_on, a new order would never be planned. Add arrival to it, or "
                "give a period with the trigger both."
            )
        return self


class CountedOrders(Model):
    """The orders that the figures cover, by arrival. Later ones only keep the shop busy."""

    skip: Whole = 0
    """How many of the first orders are the warm-up."""
    count: Count | None = None
    """How many are counted after those. If absent, all the rest."""


class Reading(Model):
    """Settles what a file leaves ambiguous."""

    date_order: DateOrder | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: Name | None = None
    columns: dict[Name, Name] = {}
    """What a header means: a column such as `due` or `duration (min)`, or `ignore`."""
    sheets: dict[Name, Name] = {}
    """What a sheet holds: a table such as `orders`, or `ignore`."""
    statuses: dict[Name, Literal["done", "running", "open", "cancelled", "held"]] = {}
    """What a status in a table means."""
    priorities: dict[Name, Amount] = {}
    """The weight of each priority in a table. By default A is 4, B is 2 and C is 1."""
    date_form: Annotated[str, Field(pattern=r"^(%[dmYybHIMSp]|[-/.,: T])+$")] | None = None
    """For the dates that go back, such as %d/%m/%Y %H:%M. If absent, that of the tables."""
    delimiter: Literal[",", ";", "\t", "|"] | None = None
    """Likewise."""
    time_zone: TimeZone | None = None
    """The shop's, such as Europe/Berlin. Dates with an offset or in UTC are turned into it."""
    exact_names: bool = False
    """Names that differ only in letter case or leading zeros are different things."""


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
