"""Fixes a replication's orders and times, so that a change to the shop cannot move them.

Otherwise one more machine would raise the rate that a `load` stands for, and one more shift would
move every time that is written in working hours.
"""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from workshop_sim.core.ticks import NEVER, to_ticks, to_units
from workshop_sim.instance.instance import realise
from workshop_sim.reading.clock import Clock, clock_of
from workshop_sim.reading.validation import validated
from workshop_sim.scenario.dates import Midnight
from workshop_sim.scenario.model import Scenario

_MOMENTS = {  # each section's time keys, and whether the time is an end
    "orders": {"arrival": False, "due": True},
    "events": {"at": False, "due": True},
    "downtime": {"at": False, "until": True},
    "leave": {"at": False, "until": True},
    "holds": {"until": False},
    "progress": {"end": True},
    "pins": {"start": False},
    "deliveries": {"at": False},
}


def fixed(scenario: Scenario, as_dates: bool) -> Scenario:
    """Generated orders become listed ones. Their products must be listed too."""
    instance, data = realise(scenario), scenario.as_data()
    listed = {order.id for order in scenario.orders}
    data["orders"] = data.get("orders", []) + [
        {
            "id": order.id,
            "product": order.routing.product,
            "arrival": max(to_units(order.arrival), 0),
            "due": None if order.due == NEVER else max(to_units(order.due), 0),
            "weight": order.weight,
        }
        for order in instance.orders
        if order.id not in listed
    ]
    data |= {"arrivals": [], "start": instance.clock.start}
    found = validated(data, locate=lambda _: "")
    return with_dates(found) if as_dates else found


def with_dates(scenario: Scenario) -> Scenario:
    """Turns moments that are given in working time into dates."""
    data, clock = scenario.as_data(), clock_of(scenario)
    plain = [e for e in _moments(data) if isinstance(e[0].get(e[1]), int | float)]
    for entry, key, is_end in plain:
        entry[key] = _date(clock, entry[key], is_end)
    return validated(data | {"start": clock.start}, locate=lambda _: "") if plain else scenario


def _moments(data: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str, bool]]:
    yield data, "now", False
    for section, keys in _MOMENTS.items():
        for entry in data.get(section, []):
            yield from ((entry, key, is_end) for key, is_end in keys.items())


def _date(clock: Clock, time: float, is_end: bool) -> datetime | float:
    if not (date := clock.date(to_ticks(time), is_end)):
        return time
    return Midnight.combine(date, date.time()) if date.time() == datetime.min.time() else date
