"""The `bought` and `deliveries` sections: the material that can be had, and that will come."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from workshop_sim.scenario.fields import Amount, Model, Moment, Name, Pieces, Time


class BoughtPart(Model):
    lead_time: Time | None = None
    """From buying it to having it. With none, no more can be had than its stock and deliveries."""
    lead_days: Annotated[Amount, Field(le=3650)] | None = None
    """The same in days of the calendar, whether the shop works on them or not."""

    @model_validator(mode="after")
    def _has_one_lead_time(self) -> Self:
        if self.lead_time is not None and self.lead_days is not None:
            raise ValueError("has both a lead_time and lead_days. Drop one.")
        return self


Bought = Annotated[BoughtPart, BeforeValidator(lambda value: {} if value is None else value)]


class Delivery(Model):
    part: Name
    quantity: Pieces
    at: Moment
    """When it is promised."""
    id: Name | None = None
    """Such as the purchase order. It is shown with the shortages."""
