"""The working hours of machines and pools that have their own, on the shop's clock."""

from collections.abc import Iterator, Sequence
from datetime import datetime, time

from workshop_sim.core import limits
from workshop_sim.core.hours import Hours
from workshop_sim.core.ticks import Tick, ints
from workshop_sim.reading.clock import Clock
from workshop_sim.scenario.calendar import DAY, Calendar, parse_overtime


def hours_of(calendars: Sequence[Calendar], clock: Clock) -> list[Hours | None]:
    """None for a calendar that is open whenever the clock runs. Equal hours are one object."""
    assert clock.start
    too_far = clock.start + limits.YEARS * 365 * DAY
    # A shift that a holiday cancels would have run into the next day.
    unusual = (day for day in (*clock.holidays, *clock.overtime) if day < too_far)
    usual_from = max([clock.start, *(day + 2 * DAY for day in unusual)])
    repeats_from, end = clock.ticks(usual_from), clock.ticks(usual_from + 7 * DAY)
    by_calendar: dict[str, Hours | None] = {}
    by_shifts: dict[bytes, Hours | None] = {ints([[0, end]]).tobytes(): None}
    by_id = {id(each): each for each in calendars}
    texts = {key: repr((each.week(), each.holidays, each.overtime)) for key, each in by_id.items()}
    keys = [texts[id(each)] for each in calendars]
    for key, calendar in zip(keys, calendars, strict=True):
        if key not in by_calendar:
            shifts = ints(_joined(_shifts(calendar, clock, usual_from + 7 * DAY), end))
            hours = Hours(shifts, repeats_from, end - repeats_from)
            by_calendar[key] = by_shifts.setdefault(shifts.tobytes(), hours)
    return [by_calendar[key] for key in keys]


def _shifts(calendar: Calendar, clock: Clock, until: datetime) -> Iterator[tuple[Tick, Tick]]:
    assert clock.start
    week, holidays = calendar.week(), {day.date() for day in calendar.holidays}
    day = datetime.combine(clock.start, time()) - DAY
    while day < until:
        for start, end in [] if day.date() in holidays else week[day.weekday()]:
            yield clock.ticks(day + start), clock.ticks(day + end)
        day += DAY
    for opens, closes in map(parse_overtime, calendar.overtime):
        if opens < until:
            yield clock.ticks(opens), clock.ticks(closes)


def _joined(shifts: Iterator[tuple[Tick, Tick]], until: Tick) -> list[list[Tick]]:
    found: list[list[Tick]] = []
    for start, end in sorted(shifts):
        start, end = max(start, 0), min(end, until)
        if found and start <= found[-1][1]:
            found[-1][1] = max(found[-1][1], end)
        elif start < end:
            found.append([start, end])
    return found
