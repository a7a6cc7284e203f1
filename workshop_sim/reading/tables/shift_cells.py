"""Reads shifts and weekdays as people write them. Each reader raises ValueError with the cause."""

import re
from datetime import timedelta

from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.cells import clock_time
from workshop_sim.scenario.calendar import DAY, LONGEST_BREAK, WEEKDAYS, parse_hours
from workshop_sim.scenario.dates import folded, weekday_named

_LONGEST_CELL = 2000
_CLOCK = r"\d{1,4}(?:[:.h]\d\d(?::00)?)?(?: ?(?:[ap]\.?m\b\.?|uhr|h\b))?"
_TO = r" ?(?:[-\u2013\u2014~至到]|\b(?:to|bis|au?)\b) ?"
_HOURS = re.compile(rf"({_CLOCK}){_TO}({_CLOCK})")
_ALL_DAY = re.compile(r"24 ?(?:h|hrs?|hours|std)?(?: ?[/x] ?([567]))?|round the clock")
_DAYS = re.compile(rf"([^\W\d]+?)\.?(?:{_TO}([^\W\d]+))?\b")
_SPANS = {"m-f": "mon-fri", "weekdays": "mon-fri", "daily": "mon-sun", "every day": "mon-sun"}
_JOINING = re.compile(r"\b(?:and|und|et|y)\b")


def shifts_in(text: str) -> list[str]:
    """The cell's shifts in a calendar's notation. A span of days applies to all hours after it."""
    tidy = " ".join(folded(text[:_LONGEST_CELL]).split())
    if all_day := _ALL_DAY.fullmatch(tidy):
        return on_days(days_in(all_day[1] or ""), "00:00-24:00")
    *parts, last = _HOURS.split(tidy)
    try:
        before, after = [days_in(each) for each in parts[::3]], days_in(last)
    except ValueError:
        before, after = [], []
    if not before or (after and any(before)) or len(text) > _LONGEST_CELL:
        raise ValueError(
            f"{text[:60]!r} is not a shift such as 06:00-14:00 or Mon-Fri 06:00-14:00."
        )
    found, span = [], after
    for days, start, end in zip(before, parts[1::3], parts[2::3], strict=True):
        found += on_days(days or span, hours_between(start, end))
        span = days if len(days) > 1 else [] if days else span
    return found


def on_days(days: list[str], hours: str) -> list[str]:
    return [f"{day} {hours}" for day in days] or [hours]


def is_a_break(name: str, shifts: list[str]) -> bool:
    """Whether a row is a break, by name and length. "After lunch" is a shift, not a break."""
    spans = [parse_hours(each.split()[-1]) for each in shifts]
    is_beside = re.search(r"\b(?:before|after|vor|nach|avant|apres|pre|post)\b", folded(name))
    is_short = all(end - start <= LONGEST_BREAK for start, end in spans)
    return bool(words.BREAK.search(folded(name)) and spans and is_short and not is_beside)


def without(shifts: list[str], breaks: list[str]) -> list[str]:
    """The shifts less the breaks. A break on one weekday gives that day shifts of its own."""
    if not breaks:
        return shifts
    spans, gaps = (
        [(text[:3] * (" " in text), *parse_hours(text.split()[-1])) for text in each]
        for each in (shifts or ["00:00-24:00"], breaks)
    )
    for day in dict.fromkeys(day for day, *_ in gaps if day):
        own = [each for each in spans if each[0] == day]
        general = [(day, a, b) for each, a, b in spans if not each]
        spans += [e for e in general if not any(a < e[2] and e[1] < b for _, a, b in own)]
    for day, *gap in gaps:
        for since, until in gap, [each + DAY for each in gap]:  # the second is in a night shift
            spans = [
                (on, a, b)
                for on, start, end in spans
                for a, b in (
                    [(start, min(end, since)), (max(start, until), end)]
                    if day in ("", on)
                    else [(start, end)]
                )
                if a < b
            ]
    return [f"{day} {_shown(a % DAY)}-{_shown(b % DAY or DAY)}".strip() for day, a, b in spans]


def hours_between(start: str, end: str) -> str:
    opens, closes = _since_midnight(start), _since_midnight(end)
    if closes < opens <= DAY / 2 and re.fullmatch(r"[1-9]([:.]\d\d)?", end.strip()):
        raise ValueError(
            f"{start}-{end} could end in the afternoon or in the next night. Write "
            f"{_shown(closes + DAY / 2)} or {_shown(closes)}."
        )
    return f"{_shown(opens)}-{_shown(closes or DAY)}"


def days_in(text: str) -> list[str]:
    """The weekdays in a text such as `Mon-Thu, Sat`. A bare 6 means Monday to Saturday."""
    tidy = _JOINING.sub(",", " ".join(folded(text[:_LONGEST_CELL]).split()))
    if count := re.fullmatch(r"([1-7])(?: days)?", tidy):
        return list(WEEKDAYS[: int(count[1])])
    for word, span in _SPANS.items():
        tidy = re.sub(rf"\b{word}\b", span, tidy)
    found: list[str] = []
    spans = [(weekday_named(a), weekday_named(b or a)) for a, b in _DAYS.findall(tidy)]
    for first, last in spans:
        if first is not None and last is not None:
            found += [WEEKDAYS[(first + step) % 7] for step in range((last - first) % 7 + 1)]
    if any(None in span for span in spans) or re.search(r"\d", tidy):
        raise ValueError(f"{text[:60]!r} is not a list of weekdays such as Mon-Fri or sat, sun.")
    return [*dict.fromkeys(found)]


def _since_midnight(text: str) -> timedelta:
    if re.fullmatch(r"24(?:[:.h]?00)*(?: ?h| uhr)?|23:59(?::59)?", text.strip()):
        return DAY
    if (clock := clock_time(text, bare=True)) is None:
        raise ValueError(f"{text[:60]!r} is not a time of day such as 14:00.")
    return clock


def _shown(clock: timedelta) -> str:
    return "{:02}:{:02}".format(*divmod(clock // timedelta(minutes=1), 60))
