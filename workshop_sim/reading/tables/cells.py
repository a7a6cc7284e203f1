"""Reads one cell as a name, a flag, a number, a duration or a time of day.

Each reader raises ValueError with the cause.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from math import inf
from typing import Any
from unicodedata import normalize

from workshop_sim.core.escaping import unescaped
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.headers import unit_in
from workshop_sim.reading.tables.sheets import Broken, is_blank
from workshop_sim.reading.tables.units import Unit
from workshop_sim.scenario.calendar import DAY
from workshop_sim.scenario.dates import folded, time_of_day
from workshop_sim.scenario.fields import SECONDS_IN, as_time

_SPELLINGS = {
    "point": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}([, '\u2019]\d{3})+)(\.\d*)?([eE][-+]?\d+)?"),
    "comma": re.compile(r"[-+]?(\d*|[1-9]\d{0,2}([. '\u2019]\d{3})+)(,\d*)?([eE][-+]?\d+)?"),
}
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?([a-z]+))?")
_AMOUNT = re.compile(r"([\d.,]+) ?([^\W\d]+)\.? ?")
_WITH_UNIT = re.compile(r"([\d.,' ]*\d) ?([^\d.,' ].*)")
_HOURS_AND_MINUTES = re.compile(r"(\d+ ?h ?[0-5]\d)$")
_ISO_DURATION = re.compile(r"^pt(?=\d)")
_BARE_CLOCK = re.compile(r"(\d\d?)(?:\.?([0-5]\d)([0-5]\d)?)??")
_BREAKS = re.compile(r" *[\n\t\xa0]\s*")  # inside a name, each counts as one space
_PLAIN_DIGITS = {0x2212: "-"} | {wide: chr(wide - 0xFEE0) for wide in range(0xFF0B, 0xFF1A)}
_EXCEL_DAY_ZERO = datetime(1899, 12, 31)
SECONDS = {"ms": 0.001, "cmin": 0.6, "ch": 36.0, "week": 7 * 86400.0} | SECONDS_IN


class PerLot(float):
    """A duration that does not grow with the quantity."""


def has_no_value(cell: Any) -> bool:
    """Empty, or N/A and the like. #N/A is a lookup that failed."""
    if type(cell) is not str or cell[:1].isdecimal():
        return False
    return (
        is_blank(cell) or cell == "?" or (words.plain(cell) in words.NO_VALUE and "#" not in cell)
    )


def readings(text: str) -> dict[str, float]:
    """The numbers that the text can mean, keyed by decimal mark ("point" or "comma")."""
    text = " ".join(text.translate(_PLAIN_DIGITS).split())
    found = {}
    for style, spelling in _SPELLINGS.items():
        if len(text) < 60 and spelling.fullmatch(text) and re.match(r"[-+.,]*\d", text):
            digits = re.sub("[ '\u2019,]" if style == "point" else "[ '\u2019.]", "", text)
            found[style] = float(digits.replace(",", "."))
    return found


def decimal_shown_by(texts: Iterable[str]) -> str | None:
    """The decimal mark, where a number such as 2,5 settles it."""
    marked = (text for text in texts if not text.isdecimal())
    styles = {next(iter(found)) for text in marked if len(found := readings(text)) == 1}
    return styles.pop() if len(styles) == 1 else None


def clock_time(cell: Any, bare: bool = False) -> timedelta | None:
    """A time of day. `bare` admits 9, 930, 9.30, 093000 and Excel's fraction of a day."""
    if isinstance(cell, time):
        cell = datetime.combine(_EXCEL_DAY_ZERO, cell) - _EXCEL_DAY_ZERO
    if isinstance(cell, date) and cell.year <= 1900:  # Excel's 24:00 is its first of January
        cell = datetime.combine(cell, getattr(cell, "time", time)()) - _EXCEL_DAY_ZERO
    if isinstance(cell, timedelta):
        return (
            timedelta(seconds=round(cell.total_seconds())) if timedelta() <= cell <= DAY else None
        )
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        return None
    if not bare:
        text = str(cell).strip()[:40]
        return None if text.lower().endswith("h") else time_of_day(text)  # 8h is a duration
    text = cell.strip()[:40] if isinstance(cell, str) else f"{cell:.10g}"
    if re.fullmatch(r"0[.,]\d+", text):
        return timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    if text.isdecimal() and len(text) in (3, 5):
        text = f"0{text}"
    if match := _BARE_CLOCK.fullmatch(text):
        text = ":".join(match.groups("00"))
    return time_of_day(text)


@dataclass(frozen=True)
class Cells:
    """How one table spells its values."""

    decimal: str | None
    delimiter: str | None  # None in a workbook
    time_unit: str = "h"
    working: tuple[float, float] = (SECONDS["d"], SECONDS["week"])  # seconds in a day and a week

    def name(self, cell: Any) -> str:
        if type(cell) is str:
            cell = unescaped(normalize("NFC", _BREAKS.sub(" ", cell.strip())))
            if cell.startswith('="') and cell.endswith('"'):  # how exports keep leading zeros
                return str(cell[2:-1])
            is_whole = not self.delimiter and cell.endswith(".0") and cell[:-2].isdigit()
            return str(cell[:-2] if is_whole else cell)
        if isinstance(cell, date | time | timedelta):
            raise ValueError(f"holds the date or time {cell}, not a name. Format it as text.")
        if isinstance(cell, bool):
            return str(cell).upper()
        return str(int(cell) if float(cell).is_integer() else cell)

    def text(self, cell: Any) -> str:
        if isinstance(cell, date | time | timedelta) and (clock := clock_time(cell)) is not None:
            return "24:00" if clock == DAY else f"{datetime.min + clock:%H:%M}"
        if isinstance(cell, date):
            return f"{cell:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
        if isinstance(cell, timedelta):
            return f"{cell // timedelta(hours=1)}:{cell.seconds // 60 % 60:02}"
        return f"{cell:.15g}" if isinstance(cell, float) else self.name(cell)

    def shown(self, cell: Any) -> str:
        return "#ERROR" if isinstance(cell, Broken) else self.text(cell)

    def flag(self, cell: Any) -> bool:
        if (text := folded(str(cell).strip())) not in words.YES | words.NO:
            raise ValueError(f"must be yes or no, not {str(cell)[:60]!r}.")
        return text in words.YES

    def number(self, cell: Any, may_be_thousands: bool = False) -> float:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            return float(cell)
        found = readings(cell) if isinstance(cell, str) else {}
        if not found:
            raise ValueError(f"must be a number, not {str(cell)[:60]!r}.")
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        # A CSV file with semicolons usually has decimal commas. Other tables usually have points.
        usual = "comma" if self.delimiter == ";" else "point"
        if self.decimal or (found[usual] == min(found.values(), key=abs) and not may_be_thousands):
            return found[self.decimal or usual]
        raise ValueError(
            f"{cell.strip()} could be {found['point']:g} or {found['comma']:g}. Give --decimal "
            "point for the first or --decimal comma for the second (reading.decimal in a scenario)."
        )

    def count(self, cell: str, most: int) -> int:
        number = self.number(cell)
        if number % 1 or not 1 <= number <= most:
            raise ValueError(f"must be a whole number from 1 to {most:,}, not {cell}.")
        return int(number)

    def quantity(self, cell: Any) -> float:
        match = _WITH_UNIT.fullmatch(cell.strip()[:60]) if isinstance(cell, str) else None
        if match and (word := words.plain(match[2])) in {*words.MEASURES, *words.MULTIPLES, "x"}:
            return self.number(match[1], may_be_thousands=True) * words.MULTIPLES.get(word, 1)
        return self.number(cell, may_be_thousands=True)

    def duration(
        self, cell: Any, unit: Unit, per_piece: bool = False, least: float = -inf
    ) -> float:
        """The time per piece, or a PerLot, in the scenario's unit. Bare numbers are in `unit`."""
        if unit.is_wall_clock and unit.time in ("d", "week") and self.working[1] != SECONDS["week"]:
            raise ValueError(
                "is in calendar days, but a day is a working day here. Give its machine the "
                "shifts 24/7, or write working days."
            )
        seconds = self._seconds(cell, unit)
        if seconds is None and isinstance(cell, str) and not readings(cell):
            match = _WITH_UNIT.fullmatch(cell.strip()[:60])
            if match and (own := unit_in(match[2])):
                if own.grows_with_the_lot and not per_piece:
                    raise ValueError(f"counts once for the lot, so it cannot be {cell.strip()}.")
                cell, unit = match[1], own
        if seconds is not None:
            value = seconds / SECONDS_IN[self.time_unit]
        else:
            value = self.number(cell)
            if unit.is_rate:
                if value <= 0:
                    raise ValueError(f"must be above 0 {unit}.")
                value = 1 / value
            if unit.time and self._seconds_in(unit.time) != SECONDS_IN[self.time_unit]:
                value = value * self._seconds_in(unit.time) / SECONDS_IN[self.time_unit]
        value = as_time(max(value / unit.pieces, least))
        return PerLot(value) if unit.per_lot else value

    def is_duration(self, text: str) -> bool:
        return bool(readings(text)) or self._seconds(text, Unit()) is not None

    def _seconds_in(self, unit: str) -> float:
        return {"d": self.working[0], "week": self.working[1]}.get(unit, SECONDS[unit])

    def _seconds(self, cell: Any, unit: Unit) -> float | None:
        if isinstance(cell, str):
            return self._seconds_in_text(" ".join(folded(cell[:100]).split()), unit)
        if isinstance(cell, time):
            if unit.time in ("min", "s") and cell.hour and not cell.second:
                raise ValueError(
                    f"Excel keeps {cell:%H:%M} as hours and minutes, but the header says "
                    f"{unit.time}. For minutes and seconds write 0:{cell:%H:%M}, or a plain number."
                )
            cell = datetime.combine(_EXCEL_DAY_ZERO, cell)
        if isinstance(cell, date):
            if cell.year > 1900:
                raise ValueError(f"holds the date {cell}, not a duration.")
            cell = datetime.combine(cell, getattr(cell, "time", time)()) - _EXCEL_DAY_ZERO
        return round(cell.total_seconds(), 3) if isinstance(cell, timedelta) else None

    def _seconds_in_text(self, text: str, unit: Unit) -> float | None:
        if text.startswith("-") and _CLOCK.fullmatch(text[1:]):
            raise ValueError(f"must not be negative, but is {text}.")
        if (match := _CLOCK.fullmatch(text)) and (match[5] or "h") in words.TIME_UNITS:
            *amounts, _ = match.groups("0")
            seconds = sum(float(a) * s for a, s in zip(amounts, (86400, 3600, 60, 1), strict=True))
            in_minutes = words.TIME_UNITS.get(match[5], unit.time) in ("min", "s")
            return seconds / 60 if in_minutes and not (match[1] or match[4]) else seconds
        text = _HOURS_AND_MINUTES.sub(r"\1min", _ISO_DURATION.sub("", text))
        parts = _AMOUNT.findall(text)
        if parts and not _AMOUNT.sub("", text) and all(w in words.TIME_UNITS for _, w in parts):
            return sum(self.number(n) * self._seconds_in(words.TIME_UNITS[w]) for n, w in parts)
        return None
