"""What a user says about the meaning of their files."""

from typing import Annotated, Literal

from pydantic import Field

from workshop_sim.scenario.dates import DateOrder
from workshop_sim.scenario.fields import (
    Amount,
    Model,
    Name,
    TimeZone,
)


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
