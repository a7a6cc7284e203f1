"""A product and its operations, as users write them."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from workshop_sim.scenario.fields import (
    Amount,
    Count,
    Model,
    Name,
    NameOrNames,
    Quantity,
    Setup,
    Text,
    Time,
)
from workshop_sim.scenario.shop_model import Component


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
