"""Dates are the shop's wall clock, so all their offsets must be those of one time zone."""

from collections.abc import Iterable
from datetime import datetime
from zoneinfo import ZoneInfo, available_timezones

from workshop_sim.scenario.model import Location


def first_in_another_zone(dates: Iterable[tuple[Location, datetime]]) -> Location | None:
    """The first date whose offset fits no zone with the others. Daylight saving is allowed for."""
    zoned = [(place, date) for place, date in dates if date.tzinfo]
    if len({date.utcoffset() for _, date in zoned}) < 2:
        return None
    zones, seen = [ZoneInfo(name) for name in available_timezones()], set()
    for place, date in zoned:
        if (key := (date.date(), date.utcoffset())) not in seen:
            seen.add(key)
            zones = [zone for zone in zones if date.astimezone(zone).utcoffset() == key[1]]
        if not zones:
            first = zoned[0][1].utcoffset()
            return place if key[1] != first else next(p for p, d in zoned if d.utcoffset() != first)
    return None
