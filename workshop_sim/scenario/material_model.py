"""The `bought` and `deliveries` sections: the material that can be had, and that will come."""

from typing import Annotated

from pydantic import BeforeValidator

from workshop_sim.scenario.fields import Model, Moment, Name, Pieces, Time


class BoughtPart(Model):
    lead_time: Time | None = None
    """From buying it to having it. If absent, no more can be had than its stock and deliveries."""


Bought = Annotated[BoughtPart, BeforeValidator(lambda value: {} if value is None else value)]


class Delivery(Model):
    part: Name
    quantity: Pieces
    at: Moment
    """When it is promised."""
    id: Name | None = None
    """Such as the purchase order. It is shown with the shortages."""
