"""The `arrivals` section: how orders are generated."""

from itertools import combinations
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    PlainValidator,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from workshop_sim.core import limits
from workshop_sim.scenario.calendar import DAY, DayName, parse_hours
from workshop_sim.scenario.fields import (
    Amount,
    Count,
    Model,
    Moment,
    Name,
    Positive,
    PositiveTime,
    Quantity,
    Share,
    Text,
    Time,
    as_time,
    require_one,
)

Pattern = Literal[
    "poisson", "periodic", "renewal", "batches", "bursts", "profile", "replay", "resample"
]
KEYS_OF_PATTERN: dict[str, set[str]] = {
    "poisson": set(),
    "periodic": {"jitter"},
    "renewal": {"cv"},
    "batches": {"batch_size"},
    "bursts": {"burst_factor", "burst_share", "burst_size"},
    "profile": {"profile", "period", "by_weekday", "by_time"},
    "replay": {"times"},
    "resample": {"times"},
}


class ListedOrder(Model):
    id: Name
    product: Name
    arrival: Moment = 0.0
    due: Moment | None = None
    """A point in time, not an allowance."""
    weight: Amount = 1.0
    """What a unit of its tardiness costs."""
    quantity: Quantity = 1
    """Pieces, metres or the like, which move through the shop as one lot."""
    parent: Name | None = None
    """The order that it makes a component for. That order waits for it, and makes so many fewer."""
    columns: dict[Name, Text] = Field(default_factory=dict)
    """Your own, such as the customer. They are carried to the results."""


def _ascending(pair: tuple[Any, Any]) -> tuple[Any, Any]:
    if pair[0] > pair[1]:
        raise ValueError(f"must be [least, greatest], not [{pair[0]:g}, {pair[1]:g}].")
    return pair


def _number_or_range(value: object) -> float | tuple[float, float]:
    if not isinstance(value, list | tuple):
        return as_time(value)
    if len(value) != 2:
        raise ValueError("must be one number, or [least, greatest].")
    return _ascending((as_time(value[0]), as_time(value[1])))


_NUMBER = {"type": "number", "minimum": 0}
_PAIR = {"type": "array", "items": _NUMBER, "minItems": 2, "maxItems": 2}
Allowance = Annotated[
    float | tuple[float, float],
    PlainValidator(_number_or_range),
    WithJsonSchema({"anyOf": [_NUMBER, _PAIR]}),
]
Range = Annotated[tuple[Count, Count], AfterValidator(_ascending)]


class Due(Model):
    """Each is a number, or a range [least, greatest] from which each order draws its own."""

    after: Allowance | None = None
    """A fixed allowance from arrival."""
    work: Allowance | None = None
    """An allowance of this multiple of the order's work on its fastest machines."""
    path: Allowance | None = None
    """An allowance of this multiple of the order's critical path."""

    @model_validator(mode="after")
    def _has_one_rule(self) -> Self:
        require_one(self, "after", "work", "path")
        return self


class Rush(Model):
    share: Share
    allowance: Share = 0.5
    """The share of the usual allowance that a rush order gets."""
    weight: Amount = 3.0


class Trees(Model):
    """The shape of random products. Each pair is a least and a greatest value."""

    operations: Range = (24, 48)
    options: Range = (1, 3)
    duration: Range = (1, 10)
    no_wait: Share = 0.2
    """The share of links that are no-wait."""
    assembly: Share = 0.35
    """The chance that an operation starts a new branch."""

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        if self.operations[1] > 10_000 or self.options[1] > 100:
            raise ValueError("a random product is limited to 10,000 operations of 100 options.")
        return self


class Routes(Model):
    """The shape of random routes, which visit no machine twice. Pairs are [least, greatest]."""

    operations: Range | None = None
    """If absent, 2 to 10, or in a flow shop one at every machine."""
    duration: Range = (1, 99)
    """Whole times, each as likely as the others."""
    options: Range = (1, 1)
    """How many machines can do an operation. With more than 1, it is a flexible job shop."""
    spread: Annotated[Share, Field(le=0.9)] = 0.0
    """The time on each of those machines lies within this share of the operation's."""
    flow: bool = False
    """Every route follows the sequence of the machines' list."""
    stations: Annotated[list[Name], Field(min_length=1)] | None = None
    """The machines or work centres that routes visit. If absent, all machines."""

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        if self.flow and self.options[1] > 1:
            raise ValueError("takes flow or options, not both. List work centres as its stations.")
        if self.stations and len(set(self.stations)) < len(self.stations):
            raise ValueError("names a station twice. List each once.")
        return self


class Arrivals(Model):
    pattern: Pattern = "poisson"
    rate: Positive | None = None
    """Orders per unit of time."""
    load: Annotated[Positive, Field(le=100)] | None = None
    """In place of rate: the share of the bottleneck's time that these orders take."""
    count: Annotated[int, Field(ge=0, le=limits.GENERATED_ORDERS)] | None = None
    horizon: Time | None = None
    """No order arrives after this time."""
    products: dict[Name, Amount] | None = None
    """The mix, as relative shares. If absent, all products equally."""
    trees: Trees | None = None
    """In place of products: a fresh random product for each order."""
    routes: Routes | None = None
    """In place of products: a fresh random route for each order, as in the standard job shop."""
    log: Annotated[list[ListedOrder], Field(min_length=1)] | None = None
    """In place of products: past orders, of which each new one copies one at random. It may be a
    table's path, or `listed` for the scenario's own orders, which then do not arrive themselves."""
    due: Due | None = None
    weight: Amount = 1.0
    weights: dict[Amount, Amount] | None = None
    """In place of weight: weights and their relative shares, such as {1: 20, 2: 60, 4: 20}."""
    rush: Rush | None = None

    jitter: Annotated[Share, Field(le=0.5)] = 0.0
    """periodic: each arrival moves by up to this share of the gap, either way."""
    cv: Annotated[Amount, Field(le=10)] = 1.0
    """renewal: the gaps' standard deviation over their mean."""
    batch_size: Count = 3
    """batches: orders that arrive together."""
    burst_factor: Annotated[Positive, Field(ge=1, le=1000)] = 8.0
    """bursts: the rate in a burst over the rate outside."""
    burst_share: Annotated[Share, Field(ge=0.001, le=0.999)] = 0.2
    """bursts: the share of time spent in bursts."""
    burst_size: Annotated[Positive, Field(ge=0.1)] = 5.0
    """bursts: the mean number of orders in one."""
    profile: list[Amount] = [1.0, 3.0, 2.0, 0.0]
    """profile: relative rates in equal parts of the period's working time."""
    period: Literal["day", "week"] | PositiveTime = "day"
    by_weekday: dict[DayName, Amount] | None = None
    """profile: in place of parts, relative rates such as {mon: 2, tue: 1}. Other days get none."""
    by_time: dict[str, Amount] | None = Field(default=None, max_length=100)
    """profile: likewise by time of day, such as {08:00-12:00: 3, 12:00-16:00: 1}."""
    times: list[Moment] | None = Field(default=None, max_length=limits.GENERATED_ORDERS)
    """replay, resample: the recorded times. Or give `file`, a table with a column of them."""

    @property
    def is_by_date(self) -> bool:
        return self.by_weekday is not None or self.by_time is not None

    @field_validator("by_weekday", "by_time")
    @classmethod
    def _has_a_rate(cls, rates: dict[str, float] | None) -> dict[str, float] | None:
        if rates is not None and not any(rates.values()):
            raise ValueError("needs a rate above 0. What is not listed gets no orders.")
        return rates

    @field_validator("by_time")
    @classmethod
    def _times_are_apart(cls, rates: dict[str, float] | None) -> dict[str, float] | None:
        spans = {text: parse_hours(text) for text in rates or {}}
        for (one, (a, b)), (other, (c, d)) in combinations(spans.items(), 2):
            if (c - a) % DAY < b - a or (a - c) % DAY < d - c:
                raise ValueError(f"{one} and {other} overlap. Give each time one rate.")
        return rates

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.pattern == "replay":
            if self.times is None:
                raise ValueError("replay needs `file` or `times`.")
            if self.rate and self.load:
                raise ValueError("takes rate or load, not both.")
        else:
            if self.pattern == "resample" and self.times is None and self.log is None:
                raise ValueError("resample needs `log`, `file` or `times`.")
            if self.pattern != "resample" or (self.rate and self.load):
                require_one(self, "rate", "load")
            if self.count is None and self.horizon is None:
                raise ValueError("needs count or horizon, to know when to stop.")
        for rivals in (("products", "trees", "routes", "log"), ("weight", "weights")):
            given = [key for key in rivals if key in self.model_fields_set]
            if len(given := [key for key in given if getattr(self, key) is not None]) > 1:
                raise ValueError(f"takes {given[0]} or {given[1]}, not both.")
        for key in ("products", "weights"):
            if (shares := getattr(self, key)) is not None and not any(shares.values()):
                raise ValueError(f"{key} needs a share above 0.")
        if self.is_by_date and {"profile", "period"} & self.model_fields_set:
            raise ValueError("takes profile and period, or by_weekday and by_time, not both.")
        if not any(self.profile):
            raise ValueError("profile needs a rate above 0.")
        return self
