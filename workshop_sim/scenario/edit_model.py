"""What a planner changes by hand, on top of a scenario that stays as it is."""

from typing import Annotated, Literal

from pydantic import Field

from workshop_sim.scenario.fields import Amount, Model, Moment, Name


class PinEdit(Model):
    kind: Literal["pin"]
    order: Name
    operation: Name
    machine: Name
    start: Moment


class UnpinEdit(Model):
    """It takes out a pin of the scenario's own."""

    kind: Literal["unpin"]
    order: Name
    operation: Name


class InterruptEdit(Model):
    """It takes work under way off its machine, so that its rest can run anywhere."""

    kind: Literal["interrupt"]
    order: Name
    operation: Name
    at: Moment | None = None
    """The `now` for which it holds. A later day's progress tells how the work has gone on."""


class DueEdit(Model):
    kind: Literal["due"]
    order: Name
    due: Moment


class WeightEdit(Model):
    kind: Literal["weight"]
    order: Name
    weight: Amount


class ExpediteEdit(Model):
    kind: Literal["expedite"]
    order: Name


class HoldEdit(Model):
    kind: Literal["hold"]
    order: Name
    until: Moment


class AwayEdit(Model):
    kind: Literal["down", "sick"]
    name: Name
    """A machine that is down. Or someone who is sick: a person, or one of a pool."""
    at: Moment
    until: Moment


class ShiftEdit(Model):
    kind: Literal["shift"]
    name: Name | None = None
    """A machine, a work centre, a pool or a person. If absent, the whole shop."""
    hours: Name
    """Such as 2026-11-07 06:00-14:00."""


Edit = Annotated[
    PinEdit
    | UnpinEdit
    | InterruptEdit
    | DueEdit
    | WeightEdit
    | ExpediteEdit
    | HoldEdit
    | AwayEdit
    | ShiftEdit,
    Field(discriminator="kind"),
]
