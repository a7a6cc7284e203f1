"""Dates as people spell them. Every part of a text must fit, and nothing is guessed."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from typing import Literal
from unicodedata import combining, normalize

DateOrder = Literal["dmy", "mdy", "ymd"]
USUAL_DATE_FORM = "%Y-%m-%d %H:%M"
FIRST_YEAR, LAST_YEAR = 1950, 2500

# English, German, French and Spanish. The beginning of a name counts too.
_MONTHS = (
    "january januar janner janvier enero",
    "february februar fevrier febrero",
    "march marz maerz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_WEEKDAYS = (
    "monday montag lundi lunes 周一 星期一",
    "tuesday di dienstag mardi martes 周二 星期二",
    "wednesday weds mittwoch mercredi miercoles 周三 星期三",
    "thursday do donnerstag jeudi jueves 周四 星期四",
    "friday freitag vendredi viernes 周五 星期五",
    "saturday samstag sonnabend samedi sabado 周六 星期六",
    "sunday sonntag dimanche domingo 周日 星期日 星期天",
)
ZONES = {
    name: hours
    for hours, names in {
        0: "z utc gmt",
        1: "bst cet mez",
        2: "cest mesz",
        -4: "edt",
        -5: "est",
        -7: "pdt",
        -8: "pst",
    }.items()
    for name in names.split()
}
_TIME = re.compile(
    r"(?:(?<![\d.:])|(?<=\dt))(?P<before>[上下]午 ?)?(?P<hour>\d\d?)"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?(?: ?(?:uhr|hrs?|h)\b)?"
    r"|(?:\.(?P<dotted>\d\d))?(?: ?uhr|(?= ?[ap]\.? ?m\b))"
    r"| ?[h时点] ?(?:(?P<after_h>\d\d)分?)?)"
    r"(?: ?(?P<half>[ap])\.? ?m\b\.?)?"
    rf"(?: ?(?P<zone>{'|'.join(ZONES)})(?![a-z]))?"
    r"(?: ?(?P<sign>[-+])(?P<hours>\d\d|(?<=[a-z][-+])\d)(?::?(?P<minutes>[0-5]\d))?(?!\d))?"
    r"(?: \([a-z ]+ time\))?"
)
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d)?")
_EAST_ASIAN = re.compile(r"(?:(\d{4}) ?[年년] ?)?(\d\d?) ?[月월] ?(\d\d?) ?[日일号]?")
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d\d?)(?: ?\2 ?(\d{1,4}))?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)")
_WORD = re.compile(r"[a-z]+|周.|星期.")
_SMALL_WORDS = re.compile(r"(?<=\d)(?:st|nd|rd|th|er|t)\b|\b(?:at|of|the|um|den|le|del?|a|las)\b")


class Midnight(datetime):
    """A date that was written with the time 00:00, which `due_time` therefore leaves alone."""


class NoYearError(ValueError):
    pass


@dataclass(frozen=True)
class _Parts:
    """Year, month and day in each order that the text allows."""

    days: dict[DateOrder, tuple[str | None, int, int]]
    is_open: bool = False  # to the order of day and month
    is_dotted: bool = False
    weekday: int | None = None
    clock: tuple[timedelta, timezone | None] | None = None


def _by_beginning(names: tuple[str, ...], shortest: int) -> dict[str, int]:
    found: dict[str, set[int]] = {}
    for number, spellings in enumerate(names):
        for name in spellings.split():
            for length in range(shortest, len(name) + 1):
                found.setdefault(name[:length], set()).add(number)
    whole = {name: number for number, each in enumerate(names) for name in each.split()}
    return {name: min(numbers) for name, numbers in found.items() if len(numbers) == 1} | whole


_MONTH, _WEEKDAY = _by_beginning(_MONTHS, 3), _by_beginning(_WEEKDAYS, 2)


def parse_date(text: str, order: DateOrder | None = None, near: date | None = None) -> datetime:
    """Raises ValueError with the cause, also where the text has two readings.

    near: a date with no year is in the year that brings it closest to this day.
    """
    if _PLAIN_ISO.fullmatch(text) and "00:00" not in text[11:16]:
        with suppress(ValueError):
            return plausible(datetime.fromisoformat(text))
    text, parts = " ".join(text.split())[:100], _parts(text)
    if parts and not near and any(year is None for year, _, _ in parts.days.values()):
        raise NoYearError(f"{text} has no year. Write it as 2026-03-04.")
    if not parts or not (readings := _readings(parts, near)):
        raise ValueError(f"{text[:60]!r} is neither a number nor a date such as 2026-03-04 14:30.")
    if parts.is_open and order:
        if order not in readings:
            raise ValueError(f"{text} is not in the order {order}. Correct it, or set date_order.")
        readings = {order: readings[order]}
    elif parts.is_dotted and "dmy" in readings:  # no country puts the month first with dots
        readings = {"dmy": readings["dmy"]}
    fitting = {key: day for key, day in readings.items() if parts.weekday in (None, day.weekday())}
    if not fitting:
        day = next(iter(readings.values()))
        raise ValueError(f"{text}: {day:%d %B %Y} is a {day:%A}. Correct the weekday or the date.")
    if len(set(fitting.values())) > 1:
        choices = " or ".join(f"{day:%d %B %Y}" for day in fitting.values())
        cure = " or ".join(f"--date-order {each}" for each in fitting)
        raise ValueError(f"{text} could be {choices}. Give {cure} (date_order in a scenario).")
    day = plausible(next(iter(fitting.values())))
    return at_time(day, *parts.clock) if parts.clock else day


def time_of_day(text: str) -> timedelta | None:
    """Since midnight, for a text such as 14:30, 2:30 PM or 14h30."""
    match = _TIME.fullmatch(folded(text).strip())
    clock = match and _clock(match)
    return clock[0] if clock and clock[1] is None else None


def weekday_named(word: str) -> int | None:
    """From 0 for Monday."""
    return _WEEKDAY.get(folded(word))


def at_time(day: date, since_midnight: timedelta, zone: timezone | None = None) -> datetime:
    moment = datetime.combine(day, time(), zone) + since_midnight
    return Midnight.combine(moment, time(), zone) if moment.time() == time() else moment


def order_shown_by(texts: Iterable[str], near: date | None = None) -> DateOrder | None:
    """The order of day and month, where a date such as 25/03/2026 settles it."""
    possible: set[DateOrder] = {"dmy", "mdy", "ymd"}
    for text in texts:
        if not _PLAIN_ISO.fullmatch(text) and (parts := _parts(text)) and parts.is_open:
            readings = _readings(parts, near or date(2000, 7, 1))
            possible &= readings.keys() or possible
    return possible.pop() if len(possible) == 1 else None


def plausible(moment: datetime) -> datetime:
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise ValueError(f"{moment:%Y-%m-%d} is not in the years {FIRST_YEAR} to {LAST_YEAR}.")
    return moment


def folded(text: str) -> str:
    """In lower case, with no accents, and with wide characters as plain ones."""
    if text.isascii():
        return text.lower()
    bare = "".join(each for each in normalize("NFKD", text) if not combining(each))
    return normalize("NFC", bare).casefold()


def _parts(text: str) -> _Parts | None:
    if len(text) > 100:
        return None
    text, clock = _EAST_ASIAN.sub(_as_iso, " ".join(folded(text).split())), None
    if match := _TIME.search(text):
        if not (clock := _clock(match)):
            return None
        text = f"{text[: match.start()]} {text[match.end() :]}"
    text = _SMALL_WORDS.sub(" ", text)
    words, weekday = _WORD.findall(text), None
    # "mar" is March, and Tuesday in French and Spanish.
    is_whole = len(words) > 1 or len(re.findall(r"\d+", text)) > 2
    if name := next((w for w in words if w in _WEEKDAY and (w not in _MONTH or is_whole)), None):
        if name in _MONTH and words[-1] in _WEEKDAY and words[0] == name:
            name = words[-1]
        weekday, text = _WEEKDAY[name], text.replace(name, " ", 1)
    text = text.strip(" ,.()-@")
    if match := _NUMERIC.fullmatch(text):
        days = _numeric_days(*match.groups())
        return _Parts(days, len(match[1]) < 4, match[2] == ".", weekday, clock) if days else None
    day = _compact_day(text) or _named_day(text)
    return _Parts({"ymd": day}, weekday=weekday, clock=clock) if day else None


def _as_iso(match: re.Match[str]) -> str:
    year, month, day = match.groups()
    is_month = 1 <= int(month) <= 12
    return f"{day} {_MONTHS[int(month) - 1].split()[0]} {year or ''} " if is_month else "?"


def _numeric_days(
    first: str, separator: str, middle: str, last: str | None
) -> dict[DateOrder, tuple[str | None, int, int]]:
    days: dict[DateOrder, tuple[str | None, int, int]] = {}
    if len(first) <= 2 and (last is None or len(last) in (2, 4)):
        days = {"dmy": (last, int(middle), int(first)), "mdy": (last, int(first), int(middle))}
    if last and len(last) <= 2 and (len(first) == 4 or (len(first) == 2 and separator == "-")):
        days["ymd"] = (first, int(middle), int(last))
    return days


def _compact_day(text: str) -> tuple[str | None, int, int] | None:
    match = _COMPACT.fullmatch(text)
    return (match[1], int(match[2]), int(match[3])) if match else None


def _named_day(text: str) -> tuple[str | None, int, int] | None:
    """25 Mar 2026, March 25, 2026 or 2026-Mar-25, with or without the year."""
    pieces = re.findall(r"\d+|[a-z]+|[^ ,./'-]", text)
    shape = "".join(
        "m" if each in _MONTH else {1: "d", 2: "d", 4: "y"}.get(len(each) * each.isdecimal(), "?")
        for each in pieces
    )
    numbers = [each for each in pieces if each not in _MONTH]
    if shape == "ymd":
        numbers.reverse()
    elif shape not in ("dmy", "mdy", "dm", "md", "dmd", "mdd") or len(numbers[-1]) < len(numbers):
        return None
    if shape == "mdd" and re.search(r"[a-z]\.? \d\d? ?- ?\d", text):  # Mar 4-15 is a range
        return None
    year = numbers[1] if len(numbers) > 1 else None
    return year, _MONTH[pieces[shape.index("m")]] + 1, int(numbers[0])


def _readings(parts: _Parts, near: date | None) -> dict[DateOrder, datetime]:
    readings = {}
    for order, (year, month, day) in parts.days.items():
        centre = datetime.combine(near or date.min, time())
        years = range(centre.year - 1, centre.year + 2)
        found = []
        for each in [int(year) + 2000 * (len(year) == 2)] if year else years:
            with suppress(ValueError):
                found.append(datetime(each, month, day))
        if found:
            readings[order] = min((abs(each - centre), each) for each in found)[1]
    return readings


def _clock(match: re.Match[str]) -> tuple[timedelta, timezone | None] | None:
    hour, minute = (
        int(match["hour"]),
        int(match["minute"] or match["dotted"] or match["after_h"] or 0),
    )
    second = float((match["second"] or "0").replace(",", "."))
    if half := match["half"] or match["before"]:
        if hour > 12 and half == "a":
            return None
        hour = hour % 12 + 12 * (half[0] in "p下") if hour <= 12 else hour
    clock = timedelta(hours=hour, minutes=minute, seconds=second)
    offset = timedelta(hours=int(match["hours"] or 0), minutes=int(match["minutes"] or 0))
    if minute > 59 or second >= 60 or clock > timedelta(1) or offset > timedelta(hours=14):
        return None
    if match["sign"]:
        return clock, timezone(-offset if match["sign"] == "-" else offset)
    return clock, timezone(timedelta(hours=ZONES[match["zone"]])) if match["zone"] else None
