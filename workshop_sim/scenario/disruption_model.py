"""The `events` and `disruptions` sections: what goes wrong."""

from math import sqrt
from typing import Literal, Self

from pydantic import model_validator

from workshop_sim.scenario.fields import Amount, Model, Moment, Name, PositiveTime, Share, Time

_NEEDED = {
    "absence": {"at", "duration"},
    "breakdown": {"machine", "at", "duration"},
    "cancel": {"order", "at"},
    "change": {"order", "at"},
    "delivery": {"duration"},
    "duration": {"order", "operation", "factor"},
}
_OPTIONAL = {
    "absence": {"operator", "person"},
    "breakdown": {"restart"},
    "change": {"due", "weight"},
    "delivery": {"at", "part", "delivery"},
}
# Any wider, and the distribution would reach below zero.
_WIDEST_SPREAD = {"lognormal": 3.0, "triangular": 1 / sqrt(6), "uniform": 1 / sqrt(3)}


class Event(Model):
    kind: Literal["breakdown", "cancel", "change", "duration", "absence", "delivery"]
    at: Moment | None = None
    """delivery: when the shop is told. If absent, when the delivery fails to come."""
    machine: Name | None = None
    operator: Name | None = None
    """absence: the pool that loses one person. Work under way is finished first."""
    person: Name | None = None
    """absence: who is away. They leave their work at once."""
    duration: Time | None = None
    """breakdown, absence: how long it lasts, which is known once it begins. delivery: its delay."""
    restart: bool | None = None
    """breakdown: overrides disruptions.restart."""
    order: Name | None = None
    due: Moment | None = None
    """change: the new due date."""
    weight: Amount | None = None
    """change: the new weight."""
    operation: Name | None = None
    factor: Amount | None = None
    """duration: the operation's true time over its nominal time."""
    delivery: Name | None = None
    """delivery: the id of the one that is late."""
    part: Name | None = None
    """delivery: all deliveries and purchases of this part are late."""

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        given = {key for key, value in vars(self).items() if value is not None} - {"kind"}
        needed = _NEEDED[self.kind]
        event = f"{'an' if self.kind == 'absence' else 'a'} {self.kind} event"
        if missing := needed - given:
            raise ValueError(f"{event} needs {', '.join(sorted(missing))}.")
        if extra := given - needed - _OPTIONAL.get(self.kind, set()):
            raise ValueError(f"{event} takes no {', '.join(sorted(extra))}.")
        if self.kind == "absence" and (self.operator is None) == (self.person is None):
            raise ValueError("an absence event needs operator or person, and not both.")
        if self.kind == "delivery" and (self.part is None) == (self.delivery is None):
            raise ValueError("a delivery event needs part or delivery, and not both.")
        if self.kind == "change" and given == needed:
            raise ValueError("a change event needs due or weight.")
        return self


class Breakdowns(Model):
    mtbf: PositiveTime
    """The mean time from a repair to the next failure, busy or idle."""
    mttr: PositiveTime
    """The mean time to repair."""
    machines: list[Name] | None = None
    """Machines or work centres. If absent, all."""


class Durations(Model):
    """True times whose mean is the nominal time. Of several entries, the last that fits counts."""

    distribution: Literal["lognormal", "triangular", "uniform"] = "lognormal"
    spread: Amount
    """The standard deviation over the mean."""
    product: Name | None = None
    operation: Name | None = None

    @model_validator(mode="after")
    def _stays_positive(self) -> Self:
        if self.spread > (widest := _WIDEST_SPREAD[self.distribution]):
            raise ValueError(f"a {self.distribution} spread can be at most {widest:.3f}.")
        return self


class Cancellations(Model):
    share: Share
    within: Time
    """The event comes at a random time up to this long after the order arrives."""


class Changes(Cancellations):
    allowance: Amount = 1.0
    """The new time from arrival to due date, over the old."""
    weight: Amount = 1.0
    """The new weight over the old."""


class LateDeliveries(Model):
    share: Share
    """Of the deliveries and purchases. The shop learns of each when it fails to come."""
    delay: PositiveTime
    """The mean of their exponential delays."""


class Disruptions(Model):
    breakdowns: list[Breakdowns] = []
    restart: bool = False
    """An operation that a breakdown stops begins again. Otherwise it resumes."""
    durations: list[Durations] = []
    cancellations: Cancellations | None = None
    changes: Changes | None = None
    deliveries: LateDeliveries | None = None
