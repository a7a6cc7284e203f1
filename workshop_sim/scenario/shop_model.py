"""What a real shop adds: changeovers, people, stops, calendars of their own, and components."""

from typing import Self

from pydantic import Field, model_validator

from workshop_sim.scenario.calendar import Calendar, DayName, Overtime, Shift
from workshop_sim.scenario.fields import Date, Model, Moment, Name, Quantity, Time


class Changeover(Model):
    """Of several entries for one machine and pair of families, the last counts."""

    machines: list[Name] | None = Field(default=None, min_length=1)
    """Machines or work centres. If absent, all."""
    from_: Name | None = Field(default=None, alias="from")
    """If absent, any other family, or none."""
    to: Name
    time: Time


class Stop(Model):
    at: Moment
    duration: Time | None = None
    until: Moment | None = None

    @model_validator(mode="after")
    def _has_an_end(self) -> Self:
        if (self.duration is None) == (self.until is None):
            raise ValueError("needs exactly one of duration, until.")
        return self


class _OfMachine(Model):
    machine: Name


class Downtime(Stop, _OfMachine):
    """A stop that is known from the start, such as maintenance."""


class _OfPerson(Model):
    person: Name


class Leave(Stop, _OfPerson):
    """Time off that is known from the start."""


class Person(Model):
    id: Name
    skills: list[Name]


class OwnCalendar(Model):
    """These machines, pools and people differ from the shop's calendar in the keys given."""

    machines: list[Name] = []
    """Machines or work centres."""
    operators: list[Name] = []
    """Pools."""
    people: list[Name] = []
    shifts: list[Shift] | None = Field(default=None, max_length=100)
    breaks: list[Shift] | None = Field(default=None, max_length=100)
    weekend: list[DayName] | None = None
    holidays: list[Date] | None = None
    overtime: list[Overtime] | None = Field(default=None, max_length=1000)
    """It adds to the shop's."""

    @model_validator(mode="after")
    def _says_who_and_what(self) -> Self:
        if not (self.machines or self.operators or self.people):
            raise ValueError(
                "needs machines, operators or people. The whole shop's hours go in `calendar`."
            )
        if all(getattr(self, key) is None for key in Calendar.model_fields):
            raise ValueError("needs shifts, breaks, weekend, holidays or overtime.")
        return self

    def over(self, calendar: Calendar, shop: Calendar) -> Calendar:
        """Its holidays replace the shop's, but add to an earlier entry's. It may never work."""
        given = {key: getattr(self, key) for key in Calendar.model_fields}
        if self.holidays and calendar.holidays is not shop.holidays:
            given["holidays"] = [*dict.fromkeys([*calendar.holidays, *self.holidays])]
        given["overtime"] = (self.overtime and [*calendar.overtime, *self.overtime]) or None
        return calendar.model_copy(update={k: v for k, v in given.items() if v is not None})


class Component(Model):
    product: Name
    """A product, or a part in `bought`."""
    quantity: Quantity = 1
    """For each piece of the product that it goes into. They are made as one lot."""
    into: Name | None = None
    """The operation that needs it. If absent, the first."""
