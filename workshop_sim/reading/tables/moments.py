"""Reads a column of moments: dates in any form, or times since time 0.

What a cell means can depend on the rest of its column, and on the day of time 0.
"""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from typing import Any

from workshop_sim.core.errors import warn
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.cells import Cells, clock_time, readings
from workshop_sim.reading.tables.columns import Found
from workshop_sim.reading.tables.units import Unit
from workshop_sim.scenario.dates import (
    DateOrder,
    Midnight,
    NoYearError,
    at_time,
    folded,
    parse_date,
    plausible,
)

Moment = float | date | timedelta  # the last is a time of day that has no day yet

_NUMBERED_YEARS = range(2000, 2100)
_NEAR = timedelta(days=2 * 365)
_SAYS_DATE = re.compile("date|datum|termin|fecha|echeance|日期|交期")
DAY_AND_MONTH = re.compile(r"(0?[1-9]|[12]\d|3[01])\.(0?[1-9]|1[0-2])")
_NO_DATE = re.compile(r"0+([-./]0+){2}( [0:]+)?|0{8}|.*\b9999\b.*[-./].*|.*[-./]9999\b.*|99991231")
# Day zero of spreadsheets, SQL Server, .NET and Unix, with its day and month either way round
_DAY_ZERO = re.compile(
    r"(?:(?:1900|1753|0001|1970)\W?0?[01]\W?0?[01]|0?[01]\W(?:0?[01]|jan\w*)\W(?:1900|1753|0001|1970)"
    r"|1899\W?12\W?3[01]|(?:3[01]\W12|12\W3[01])\W1899|0?0\W(?:0?1|jan)\W00|1/0/00)"
    r"(?:[ t](?:[0:.]+z?|12:00(?::00)? am))?",
    re.IGNORECASE,
)
_WEEK = re.compile(
    r"(?:(?P<before>\d{4})[-/. 年]*)?"
    rf"(?P<word>(?:{'|'.join(sorted(words.WEEK_NUMBER))}|w|s|第)\.? ?-?)?(?P<week>\d\d?)"
    r"(?P<chinese>周)?(?:-(?P<day>[1-7])|[-/., ]+(?P<after>\d{4}|\d\d))?"
)
_NEEDS_START = "Give `start` in the scenario, or --start."


def is_no_date(cell: Any) -> bool:
    """Whether the cell is a placeholder for no date, such as 0000-00-00, year 9999 or day zero."""
    if isinstance(cell, date):
        is_day_zero = cell.year <= 1900 or cell.timetuple()[:3] == (1970, 1, 1)
        return cell.year == 9999 or (is_day_zero and is_a_day(cell))
    text = cell.strip()[:40] if isinstance(cell, str) else ""
    return bool(_NO_DATE.fullmatch(text) or _DAY_ZERO.fullmatch(text))


def is_a_day(value: Any) -> bool:
    """A date with no time of day."""
    if isinstance(value, datetime):
        return value.time() == time() and not isinstance(value, Midnight)
    return isinstance(value, date)


@dataclass
class Moments:
    found: Found
    cells: Cells
    distinct: Collection[Any]  # the column's values
    order: DateOrder | None
    near: date | None  # time 0, or else a date of this table
    place: str  # of the column's header
    day_zero: datetime  # the epoch of dates that are stored as plain numbers

    def __post_init__(self) -> None:
        self._is_doubted = False
        self.forms: dict[str, None] = {}  # the forms met, for the report on how the table was read

    def read(self, cell: Any, unit: Unit) -> Moment | None:
        if self._means_none(cell, unit):
            return None
        if isinstance(cell, date) and cell.year > 1900:
            if isinstance(cell, datetime) and cell.microsecond:  # Excel keeps a fraction of a day
                cell = (cell + timedelta(seconds=0.5)).replace(microsecond=0)
            return self._as("dates", cell)
        if week := self._week(cell, unit):
            which = "end" if self._is_an_end else "start"
            return self._as(f"week numbers, each as the {which} of its week", week)
        if self._holds_times_of_day and (clock := clock_time(cell)) is not None:
            return self._as("times of day", clock)
        if isinstance(cell, str) and not self.cells.is_duration(cell):
            return self._date(cell)
        if not unit.time or unit.is_date or "day" in self.found.header.name:
            if self._holds_days_and_months and (text := _day_and_month(cell)):
                return self._date_without_year(text)
            if (day := _numbered_date(cell, self.day_zero)) and self._is_meant_as_a_date(day, cell):
                return self._as("dates written as numbers", day)
        elapsed = self.cells.duration(cell, unit)
        if not (unit.time or self._is_doubted) and self._may_be_a_coded_date(elapsed):
            self._is_doubted = True
            warn(
                f"{self.place}: {elapsed:.0f} is read as so many {self.cells.time_unit} after time "
                "0. If it stands for a date or a week, write it as 2027-03-05 or 2027-W12."
            )
        return self._as(f"{unit.time or self.cells.time_unit} since time 0", float(elapsed))

    def _means_none(self, cell: Any, unit: Unit) -> bool:
        name = self.found.column.name
        if is_no_date(cell):  # but Excel keeps the 24:00 at which a stop ends as a date in 1900
            return not (self.found.column.follows and name == "until" and clock_time(cell))
        if cell == time():  # a zero under a date's format, unless the column has times of day
            return name not in ("at", "until") and not any(map(clock_time, self.distinct))
        if cell not in (0, "0", "0.0") or unit.time:
            return False
        return self._says_date or any(
            isinstance(each, date)
            or _numbered_date(each, self.day_zero)
            or (type(each) is str and not (self.cells.is_duration(each) or is_no_date(each)))
            for each in self.distinct
        )

    def _may_be_a_coded_date(self, number: float) -> bool:
        """Such as 270305 or 2712, in a shop that has dates."""
        is_far = number >= (1000 if self._says_date else 100_000)
        return bool(self.near) and self.cells.time_unit in ("h", "d") and is_far and not number % 1

    def _as(self, form: str, value: Moment) -> Moment:
        self.forms[form] = None
        return value

    def _date(self, text: str) -> Moment:
        try:
            return self._as("dates", parse_date(text, self.order))
        except NoYearError:
            if not self.near:
                raise ValueError(f"{text.strip()} has no year. {_NEEDS_START}") from None
        day = parse_date(text, self.order, self.near)
        return self._as(f"dates with no year, each the nearest to {self.near:%Y-%m-%d}", day)

    def _date_without_year(self, text: str) -> Moment:
        is_sure = self.found.unit.is_date or self.order or self.cells.decimal == "comma"
        if is_sure or (self._says_date and self._has_two_digit_months):
            return self._date(text)
        day = parse_date(text, None, self.near or date(2000, 7, 1))
        raise self._two_readings(text, f"{day.day} {day:%B}")

    def _is_meant_as_a_date(self, day: datetime, cell: Any) -> bool:
        if self.found.unit.is_date:
            return True
        if not self._holds_only_numbered_dates:
            return False
        if self._says_date or self.cells.time_unit in ("h", "d"):  # four years of hours or more
            return True
        if self.near and abs(day.date() - self.near) < _NEAR:
            raise self._two_readings(str(cell).strip(), f"{day:%d %B %Y}")
        return False

    def _two_readings(self, text: str, as_date: str) -> ValueError:
        unit, flag = (
            self.cells.time_unit,
            f'--column "{self.found.header.text}={self.found.column.name}',
        )
        return ValueError(
            f"{text} could be {as_date}, or {text} {unit} after time 0. "
            f'Give {flag} (date)" or {flag} ({unit})".'
        )

    def _week(self, cell: Any, unit: Unit) -> date | None:
        text = f"{cell:.10g}" if type(cell) in (int, float) else cell
        if type(text) is not str or len(text) > 30:
            return None
        match = _WEEK.fullmatch(folded(text).strip())
        if not match or not (match["word"] or match["chinese"] or unit.is_week):
            if unit.is_week and readings(text):
                raise ValueError(f"{text} is not a week such as 12, 12/2027 or 2027-W12.")
            return None
        year, week, found = match["before"] or match["after"], int(match["week"]), []
        if not (year or self.near):
            raise ValueError(f"week {week} ({self.found.header.text}) has no year. {_NEEDS_START}")
        near = self.near or date.min
        for each in (
            [int(year) + 2000 * (len(year) == 2)] if year else range(near.year - 1, near.year + 2)
        ):
            with suppress(ValueError):
                found.append(date.fromisocalendar(each, week, int(match["day"] or 1)))
        if not found:
            raise ValueError(f"the year has no week {week}.")
        day = plausible(datetime.combine(min(found, key=lambda each: abs(each - near)), time()))
        return at_time(day, timedelta(7)) if self._is_an_end and not match["day"] else day

    @property
    def _is_an_end(self) -> bool:
        return self.found.column.name in ("due", "until")

    @cached_property
    def _says_date(self) -> bool:
        return bool(_SAYS_DATE.search(words.plain(self.found.header.text)))

    @cached_property
    def _numbers(self) -> list[Any]:
        return [
            cell
            for cell in self.distinct
            if type(cell) in (int, float) or (type(cell) is str and readings(cell))
            if cell not in (0, "0", "0.0") and not is_no_date(cell)
        ]

    @cached_property
    def _holds_times_of_day(self) -> bool:
        """False if any cell is like 26:00, which shows that the column counts from time 0."""
        return self.found.unit.time in (None, "h") and not any(
            (isinstance(cell, timedelta) and cell > timedelta(1))
            or (
                type(cell) is str
                and re.fullmatch(r"\d+(:\d\d)+", cell)
                and clock_time(cell) is None
            )
            for cell in self.distinct
        )

    @cached_property
    def _holds_days_and_months(self) -> bool:
        if not all(map(_day_and_month, self._numbers)):
            return False
        has_a_sign = self._has_two_digit_months and (self.near or len(self._numbers) > 1)
        return bool(self.found.unit.is_date or has_a_sign or (self._says_date and self.near))

    @cached_property
    def _has_two_digit_months(self) -> bool:
        return any(str(cell).strip()[-3:-2] == "." for cell in self._numbers)

    @cached_property
    def _holds_only_numbered_dates(self) -> bool:
        return all(_numbered_date(each, self.day_zero) for each in self._numbers)


def on_its_day(clock: timedelta, earlier: Any, start: datetime | None, is_stop: bool) -> datetime:
    """A time of day is on the day of the row's earlier moment, or else on that of time 0."""
    base = earlier if isinstance(earlier, date) else start
    text = f"{datetime.min + clock:%H:%M}"
    if not base:
        raise ValueError(f"{text} is a time of day with no date. {_NEEDS_START}")
    moment = at_time(base, clock)
    if not isinstance(base, datetime) or moment >= base.replace(tzinfo=None):
        return moment
    if is_stop and base is earlier:  # from 22:00 to 02:00
        return moment + timedelta(1)
    raise ValueError(
        f"{text} could be on {base:%d %B %Y}, before {base:%H:%M}, or on the next day. "
        "Write its date too."
    )


def _day_and_month(cell: Any) -> str | None:
    text = f"{cell:.2f}" if type(cell) is float and round(cell, 2) == cell else str(cell).strip()
    return text if DAY_AND_MONTH.fullmatch(text) else None


def _numbered_date(cell: Any, day_zero: datetime) -> datetime | None:
    """Excel's count of days, or 20270301: a date that has lost its format."""
    found = [cell] if type(cell) in (int, float) else list(readings(str(cell)).values())
    number = min(found, default=0)
    if 0 < number < 10**5 and (day_zero + timedelta(number)).year in _NUMBERED_YEARS:
        seconds = round(number * 86400)
        to_the_minute = round(seconds / 60) * 60  # an export keeps only a few decimals
        is_close = abs(seconds - to_the_minute) <= 5
        return day_zero + timedelta(seconds=to_the_minute if is_close else seconds)
    if 20000101 <= number <= 20991231 and number == int(number):
        with suppress(ValueError):
            return parse_date(str(int(number)))
    return None
