"""The settings of the controller, and which orders a run counts."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from workshop_sim.core.problem import Objective
from workshop_sim.scenario.fields import (
    Amount,
    Count,
    Model,
    PolicyText,
    PositiveTime,
    Setup,
    Time,
    Whole,
)

RESCHEDULING_KEYS = (
    *("trigger", "period", "trigger_on", "change_price"),
    *("max_orders", "max_workload", "release_by"),
)
EventKind = Literal[
    "arrival", "breakdown", "repair", "duration", "absence", "cancel", "change", "delivery"
]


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
