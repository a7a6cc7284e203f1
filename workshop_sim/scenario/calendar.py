"""The shop's working calendar."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import product
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from workshop_sim.scenario.dates import plausible
from workshop_sim.scenario.fields import Date, Model

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
DAY = timedelta(days=1)
NIGHT_ENDS, LONGEST_BREAK, LONGEST_NIGHT = (timedelta(hours=each) for each in (5, 1.5, 12.5))
Week = list[list[tuple[timedelta, timedelta]]]  # by day: each shift's start and end from midnight

_SHIFT = re.compile(r"(?:([a-z]{3})[a-z]* +)?(\d\d?):([0-5]\d) ?[-\u2013] ?(\d\d?):([0-5]\d)")


def _parse_shift(text: str) -> tuple[str | None, timedelta, timedelta]:
    """Its own weekday if it has one, and its start and end from that day's midnight."""
    if match := _SHIFT.fullmatch(text.strip().lower()):
        start, end = (timedelta(hours=int(match[i]), minutes=int(match[i + 1])) for i in (2, 4))
        if match[1] in (None, *WEEKDAYS) and start < DAY and end <= DAY:
            return match[1], start, end if end > start else end + DAY
    raise ValueError(f"{text[:60]!r} is not a shift such as 06:00-14:00 or sat 08:00-12:00.")


def parse_hours(text: str) -> tuple[timedelta, timedelta]:
    """Its start and end from midnight. The end may lie in the next day."""
    with suppress(ValueError):
        day, start, end = _parse_shift(text)
        if day is None:
            return start, end
    raise ValueError(f"{text[:60]!r} is not a time of day such as 08:00-12:00.")


def _checked_shift(text: str) -> str:
    _parse_shift(text)
    return text


def parse_overtime(text: str) -> tuple[datetime, datetime]:
    day, _, hours = text.strip().partition(" ")
    with suppress(ValueError):
        midnight, (start, end) = plausible(datetime.strptime(day, "%Y-%m-%d")), parse_hours(hours)
        return midnight + start, midnight + end
    raise ValueError(f"{text[:60]!r} is not a dated shift such as 2026-11-07 06:00-14:00.")


def _checked_overtime(text: str) -> str:
    parse_overtime(text)
    return text


def _short_day(value: object) -> object:
    return value.strip().lower()[:3] if isinstance(value, str) else value


Shift = Annotated[str, AfterValidator(_checked_shift)]
Overtime = Annotated[str, AfterValidator(_checked_overtime)]
DayName = Annotated[Weekday, BeforeValidator(_short_day), WithJsonSchema({"enum": list(WEEKDAYS)})]


class Calendar(Model):
    shifts: list[Shift] = Field(default=["00:00-24:00"], max_length=100)
    """Such as 06:00-14:00 on each working day, or fri 06:00-12:00 in place of those it overlaps."""
    breaks: list[Shift] = Field(default=[], max_length=100)
    """Such as 10:00-10:30 on each day, or fri 09:00-09:15. Work pauses, and its people stay."""
    weekend: list[DayName] = ["sat", "sun"]
    holidays: list[Date] = []
    """No shift begins on these days."""
    overtime: list[Overtime] = Field(default=[], max_length=1000)
    """Shifts that are worked once, such as 2026-11-07 06:00-14:00. They have no breaks."""

    @model_validator(mode="after")
    def _has_working_time(self) -> Self:
        if not any(self.week()):
            raise ValueError("has no working time. Add a shift, or shorten the weekend.")
        return self

    def week(self) -> Week:
        """The shifts that begin on each day, from Monday."""
        found = _week(tuple(self.shifts), tuple(self.breaks), tuple(self.weekend))
        return [each[:] for each in found]


@lru_cache(maxsize=1000)  # every machine and person has a calendar, and most are alike
def _week(texts: tuple[str, ...], breaks: tuple[str, ...], weekend: tuple[str, ...]) -> Week:
    shifts = [_parse_shift(text) for text in texts]
    general = [(start, end) for day, start, end in shifts if day is None]
    week = []
    for day in WEEKDAYS:
        own = [(start, end) for own_day, start, end in shifts if own_day == day]
        kept = [
            (start, end)
            for start, end in general
            if day not in weekend and not any(a < end and start < b for a, b in own)
        ]
        week.append(sorted(own + kept))
    return _without(_with_whole_nights(week), [_parse_shift(text) for text in breaks])


def _without(week: Week, breaks: list[tuple[str | None, timedelta, timedelta]]) -> Week:
    """A break's day is the one on which it begins, also in a shift from the night before."""
    for (day, begin, end), number, later in product(breaks, range(7), (-1, 0, 1)):
        if day in (None, WEEKDAYS[(number + later) % 7]):
            since, until = begin + later * DAY, end + later * DAY
            parts = (((a, min(b, since)), (max(a, until), b)) for a, b in week[number])
            week[number] = sorted((a, b) for pair in parts for a, b in pair if a < b)
    return week


def _with_whole_nights(week: Week) -> Week:
    """In `22:00-02:00, 02:30-06:00` on the same days, the second part is the night after its break.

    It then starts more than a day after the midnight that it counts from.
    """
    parts = sorted({shift for shifts in week for shift in shifts})
    days = {part: [part in shifts for shifts in week] for part in parts}
    moved = {}
    for first in (part for part in parts if part[0] >= DAY / 2):
        end = first[1]
        for part in (part for part in parts if part[0] < NIGHT_ENDS and days[part] == days[first]):
            later = part[0] + DAY, part[1] + DAY
            is_after_a_break = timedelta() < later[0] - end <= LONGEST_BREAK
            if is_after_a_break and later[1] - first[0] <= LONGEST_NIGHT:
                moved[part], end = later, later[1]
    return [sorted(moved.get(shift, shift) for shift in shifts) for shifts in week]
