"""The `progress` and `pins` sections: how far the work has come, and what is fixed."""

from typing import Self

from pydantic import model_validator

from workshop_sim.scenario.fields import Amount, Model, Moment, Name, Time


class OfOperation(Model):
    """An entry about one operation of a listed order."""

    order: Name
    operation: Name
    product: Name | None = None
    """The component whose operation it is. If absent, the product that was ordered."""
    machine: Name | None = None
    """A machine or a work centre. If absent, one that can do it and is free."""


class Progress(OfOperation):
    """The operations before it are done."""

    remaining: Time | None = None
    """The working time that it still needs at `now`."""
    done: bool | None = None
    """If false, and nothing else is given, it has not begun."""
    pieces_done: Amount | None = None
    """Of its lot. With 0 it has not begun; with more, its setup is done."""
    scrapped: Amount | None = None
    """The pieces that it has lost, beside those done. The smaller lot goes on."""
    start: Moment | None = None
    """When it began. Its time counts from then, unless its pieces tell how far it is."""
    end: Moment | None = None
    """When it was done, for the waits that follow it. If absent, `now`."""
    people: list[Name] = []
    """Who is on it. If absent, or if they are away, others who can do it and are free."""
    interrupted: bool = False
    """It has been taken off its machine. Its rest is planned with a new setup."""
    cancelled: bool = False
    """This order goes without it. That says nothing of the operations before it."""

    @property
    def pieces(self) -> float | None:
        """Worked on, good or not."""
        return (self.pieces_done or 0) + self.scrapped if self.scrapped else self.pieces_done

    @model_validator(mode="after")
    def _says_how_far(self) -> Self:
        said = (self.remaining, self.done, self.pieces, self.start)
        if self.cancelled == any(each is not None for each in said):
            raise ValueError(
                "needs remaining, done, pieces_done or start; or else cancelled alone."
            )
        return self


class Pin(OfOperation):
    """Only a disruption moves it."""

    start: Moment | None = None
    """If absent, only the machine is fixed."""

    @model_validator(mode="after")
    def _fixes_something(self) -> Self:
        if self.machine is None and self.start is None:
            raise ValueError("needs a machine, a start or both.")
        return self


class Hold(Model):
    """Work under way goes on."""

    order: Name
    until: Moment
    """None of the order's other work starts before it."""
