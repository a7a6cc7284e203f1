"""Reads working hours: the shifts and holidays tables, and a machine's or pool's own hours."""

import re
from collections import Counter, defaultdict
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any

from workshop_sim.core.errors import suggest, warn
from workshop_sim.reading.names import likeness, warn_of_respelled
from workshop_sim.reading.references import entries, mapping
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.cells import readings
from workshop_sim.reading.tables.context import END, Context
from workshop_sim.reading.tables.machine_cells import names_in
from workshop_sim.reading.tables.shift_cells import (
    days_in,
    hours_between,
    is_a_break,
    on_days,
    shifts_in,
    without,
)
from workshop_sim.reading.tables.table import Table
from workshop_sim.reading.tables.values import Values
from workshop_sim.scenario.calendar import DAY, WEEKDAYS, parse_hours
from workshop_sim.scenario.dates import folded, order_shown_by, parse_date

LONGEST_HOLIDAY = 366  # days
_SHORTEST_SHIFT = timedelta(hours=6)  # anything shorter is the part of a shift before a break
_COUNT_OF_SHIFTS = re.compile(r"(\d)[ -]?(?:shifts?|schicht\w*|x ?8|equipes?|turnos?|班制?)?")
_USUAL = frozenset(["", "standard", "default", "shop", "normal", "plant", "na"])
_ONLY = re.compile(r"only\b:?|none$", re.IGNORECASE)  # in place of the shop's holidays
_BY_SHIFT = ("shift_1", "shift_2", "shift_3")
_Owner = tuple[str, str]  # "machines" or "operators", and a name. The shop is ("", "")
_SHOP: _Owner = ("", "")


def read_shifts(table: Table) -> int:
    context, unnamed = table.context, False
    found: dict[_Owner, tuple[int, list[str]]] = {}
    breaks: dict[_Owner, list[str]] = defaultdict(list)
    by_pattern: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for row, values in table.sound_rows():
        if "shift" not in table.found and "pattern" in values:
            values["shift"] = values.pop("pattern")
        with table.blaming(row, "from" if "from" in values else "shift"):
            shifts, owners = _shifts_of_row(table, values), _owners(values)
            name = values.get("shift") if "from" in values else None
            if name and is_a_break(name, shifts):
                _note(table, f"{name} is a break.")
                for owner in owners:
                    breaks[owner] += shifts
                continue
            shifts, pattern = _less_breaks(shifts, values), values.get("pattern", "")
            for each in filter(None, {name, pattern}) if owners == [_SHOP] else []:
                by_pattern[likeness(each)][pattern].extend(shifts)
            unnamed |= owners == [_SHOP] and not (name or pattern)
            for owner in owners:
                found.setdefault(owner, (row, []))[1].extend(shifts)
    for key, patterns in by_pattern.items():
        ways = {tuple(without(shifts, breaks[_SHOP])): None for shifts in patterns.values()}
        context.named_shifts[key] = [*map(list, ways)]
    of_shop = found[_SHOP][1] if _SHOP in found else _shifts_of_shop(context)
    for owner in [each for each in breaks if breaks[each] and each not in found]:
        if owner != _SHOP:
            found[owner] = next(iter(table.rows)), of_shop
        else:
            context.put(("calendar", "shifts"), without(of_shop, breaks[_SHOP]))
    for (kind, name), (row, shifts) in found.items():
        shifts = without(shifts, [*dict.fromkeys(breaks[_SHOP] + breaks[kind, name])])
        if kind:
            table.put(("calendars", END), {kind: [name], "shifts": shifts}, row)
        elif "shifts" not in mapping(context.data, "calendar"):
            _set_shifts_of_shop(table, row, shifts)
        elif unnamed:
            table.fault(row, "from", "the shop's shifts are in its settings too. Keep one.")
        else:
            table.notes.append("These name shifts for other tables. The shop's are its settings.")
    return len(table.rows)


def _shifts_of_row(table: Table, values: Values) -> list[str]:
    days = days_in(values.get("days", ""))
    if "from" in table.found and words.plain(values.get("from", "closed")) in words.CLOSED:
        if not days:
            raise ValueError("needs its hours, in the columns from and to.")
        return []
    if "from" in values:
        return on_days(days, hours_between(values["from"], values.get("to", "")))
    if words.plain(values.get("shift", "closed")) in words.CLOSED:
        return []
    return [each for hours in shifts_in(values["shift"]) for each in on_days(days, hours)]


def _less_breaks(shifts: list[str], values: Values) -> list[str]:
    given = {key: text for key, text in values.items() if words.plain(text) not in words.NO_VALUE}
    breaks = shifts_in(given["breaks"]) if "breaks" in given else []
    if given.keys() & {"break_from", "break_to"}:
        hours = hours_between(given.get("break_from", ""), given.get("break_to", ""))
        breaks += [hours] * (hours != "00:00-24:00")  # exports write 00:00-00:00 for no break
    return without(shifts, breaks) if shifts else []


def _set_shifts_of_shop(table: Table, row: int, shifts: list[str]) -> None:
    table.put(("calendar", "shifts"), [*dict.fromkeys(shifts)], row)
    table.notes.append("The shop works all the shifts that name no machine or pool.")
    dated = [each.split() for each in shifts if " " in each]
    if dated and len(dated) == len(shifts):  # so that a machine's own hours are on the usual days
        usual = Counter(hours for _, hours in dated).most_common(1)[0][0]
        days = {day for day, hours in dated if hours == usual or day not in ("sat", "sun")}
        if "weekend" not in mapping(table.context.data, "calendar"):
            table.put(("calendar", "weekend"), [e for e in WEEKDAYS if e not in days], row)


def read_holidays(table: Table) -> int:
    found: dict[_Owner, tuple[int, list[date]]] = {}
    for row, values in table.sound_rows():
        with table.blaming(row, "day"):
            days = _days_from(values["day"], values.get("until", values["day"]))
            for owner in _owners(values):
                found.setdefault(owner, (row, []))[1].extend(days)
    count = sum(len(days) for _, days in found.values())
    row, days = found.pop(_SHOP, (0, []))
    for day in days:
        table.put(("calendar", "holidays", END), day, row)
    for (kind, name), (row, days) in found.items():
        holidays = _holidays_of_shop(table.context) + days
        table.put(("calendars", END), {kind: [name], "holidays": holidays}, row)
    if "until" in table.found:
        table.notes.append("Holidays from one date to another include the last day.")
    return count


def _days_from(first: Any, last: Any) -> list[date]:
    if not (isinstance(first, date) and isinstance(last, date)):
        raise ValueError("must be a date such as 2027-03-26.")
    if any(getattr(each, "hour", 0) for each in (first, last)):
        raise ValueError("has a time of day, but a holiday is a whole day. List it as downtime.")
    if not 0 <= (length := last.toordinal() - first.toordinal()) < LONGEST_HOLIDAY:
        raise ValueError(f"must be followed by its last day within {LONGEST_HOLIDAY} days.")
    return [date.fromordinal(first.toordinal() + step) for step in range(length + 1)]


def _owners(values: Values) -> list[_Owner]:
    owners = [
        (kind, name)
        for column, kind in (("machine", "machines"), ("operator", "operators"))
        for name in names_in(values.get(column, ""))
        if words.plain(name) not in words.ANY | _USUAL
    ]
    return owners or [_SHOP]


def _holidays_of_shop(context: Context) -> list[Any]:
    found = mapping(context.data, "calendar").get("holidays")
    return list(found) if isinstance(found, list) else []


def own_hours(table: Table, row: int) -> dict[str, list[Any]]:
    """The keys in which the machine or pool of this row differs from the shop's calendar."""
    values, context = table.rows[row], table.context
    given = {key: text for key, text in values.items() if words.plain(text) not in _USUAL}
    found: dict[str, list[Any]] = {}
    with table.blaming(row, "from"):
        if given.keys() & {"from", "to"}:
            found["shifts"] = [hours_between(given.get("from", ""), given.get("to", ""))]
    with table.blaming(row, "shifts"):
        if "shifts" in given and not (found and not _COUNT_OF_SHIFTS.fullmatch(given["shifts"])):
            if found and given["shifts"] != "1":
                raise ValueError("is given beside from and to. Keep one, or write all the hours.")
            found = found or {"shifts": _shifts_named(table, given["shifts"])}
    for column, text in values.items():
        if column in _BY_SHIFT or column in WEEKDAYS:
            with table.blaming(row, column):
                found["shifts"] = found.get("shifts", []) + _shifts_under(table, column, text)
    with table.blaming(row, "hours_a_day"):
        if "hours_a_day" in given and "shifts" not in found:
            found["shifts"] = _first_hours(table, given["hours_a_day"])
    with table.blaming(row, "breaks"):
        if "breaks" in given:
            is_none = words.plain(given["breaks"]) in words.NO_VALUE
            found["breaks"] = [] if is_none else shifts_in(given["breaks"])
    with table.blaming(row, "weekend"):
        if "weekend" in given:
            is_none = words.plain(given["weekend"]) in words.NO_VALUE
            found["weekend"] = [] if is_none else days_in(given["weekend"])
    with table.blaming(row, "days"):
        if "days" in given:
            days = days_in(given["days"])
            found["weekend"] = [day for day in WEEKDAYS if day not in days]
            found |= _on_these_days(found.get("shifts"), days)
    with table.blaming(row, "holidays"):
        if "holidays" in given:
            found["holidays"] = _own_holidays(context, given["holidays"])
    return found


def _shifts_under(table: Table, column: str, text: str) -> list[str]:
    """The shifts that a cell gives under a weekday's column, or under a column such as Shift 2."""
    if words.plain(text) in words.CLOSED | words.NO:
        return []
    shop = _shifts_of_shop(table.context)
    if column in _BY_SHIFT:
        if folded(text) not in words.YES:
            return shifts_in(text)
        earlier = _first_shifts(shop, n - 1) if (n := int(column[-1])) > 1 else []
        return [each for each in _first_shifts(shop, n) if each not in earlier]
    if folded(text) in words.YES:
        of_the_day = [each for each in shop if each.casefold().startswith(column)]
        hours = [each for each in shop if " " not in each] or of_the_day or shop or ["00:00-24:00"]
    elif readings(text) and table.cells.number(text) <= 3 and not table.found[column].unit.time:
        hours = _shifts_named(table, text)
    else:
        hours = _first_hours(table, text) if readings(text) else _shifts_named(table, text)
    return [*dict.fromkeys(f"{column} {each.split()[-1]}" for each in hours)]


def _first_hours(table: Table, text: str) -> list[str]:
    """The first `text` hours of the shop's working day. Extra hours extend the last shift."""
    left = timedelta(hours=min(max(table.cells.number(text), 0), 25))
    shop = sorted(parse_hours(e) for e in _shifts_of_shop(table.context) if " " not in e)
    if left == DAY:
        return ["00:00-24:00"]
    if not (shop and timedelta() < left < DAY):
        raise ValueError(
            f"{text} hours a day must be from 1 to 24, and need the setting `shifts` to say when "
            "the day begins. Or write the hours, such as 06:00-14:00."
        )
    found = []
    for start, end in [*shop[:-1], (shop[-1][0], shop[-1][0] + DAY)]:
        if length := min(left, end - start):
            found.append(f"{datetime.min + start:%H:%M}-{datetime.min + start + length:%H:%M}")
        left -= length
    _note(table, f"{text} hours a day are {', '.join(found)}.")
    return found


def _shifts_of_shop(context: Context) -> list[str]:
    found = mapping(context.data, "calendar").get("shifts")
    return [str(each).strip() for each in found] if isinstance(found, list) else []


def _note(table: Table, note: str) -> None:
    if note not in table.notes:
        table.notes.append(note)


def _on_these_days(shifts: list[str] | None, days: list[str]) -> dict[str, list[str]]:
    if shifts is None:
        return {}
    return {"shifts": [each for each in shifts if " " not in each or each[:3] in days]}


def _shifts_named(table: Table, text: str) -> list[str]:
    named = table.context.named_shifts
    for names in [text], re.split(r"\s*[,;+/&]\s*| and ", text):
        if all(likeness(name) in named for name in names):
            if unclear := [name for name in names if len(named[likeness(name)]) > 1]:
                cure = "Give each of them a name of its own."
                raise ValueError(f"{unclear[0]} has other hours in each shift pattern. {cure}")
            return [shift for name in names for shift in named[likeness(name)][0]]
    if not (count := _COUNT_OF_SHIFTS.fullmatch(text.casefold())):
        try:
            return shifts_in(text)
        except ValueError:
            if not named or any(map(str.isdigit, text)):
                raise
            raise ValueError(f"the table of shifts has no {text}. {suggest(text, named)}") from None
    shifts = _first_shifts(_shifts_of_shop(table.context), int(count[1]))
    _note(table, f"A count of {count[1]} shifts is {', '.join(shifts)}.")
    return shifts


def _first_shifts(shifts: list[str], count: int) -> list[str]:
    """The shop's first `count` shifts. If the shop has two, a third one fills the night."""
    hours = [*dict.fromkeys(each.split()[-1] for each in shifts if each.split())]
    spans = [parse_hours(each) for each in hours]
    is_plain = all(a[1] <= b[0] for a, b in pairwise(spans))
    if is_plain and all(_SHORTEST_SHIFT <= end - start < DAY for start, end in spans):
        if 0 < count <= len(hours):
            return [each for each in shifts if each.endswith(tuple(hours[:count]))]
        if count == 3 == len(hours) + 1:
            night = f"{hours[1].split('-')[1]}-{hours[0].split('-')[0]}"
            return shifts + [e.replace(hours[1], night) for e in shifts if e.endswith(hours[1])]
    raise ValueError(
        f"counts {count} shifts, but the shop's shifts do not say which hours those are. Write "
        "the hours, such as 06:00-14:00, or list each shift once in the setting `shifts`."
    )


def _own_holidays(context: Context, text: str) -> list[Any]:
    only = _ONLY.match(text)
    texts = [each for each in re.split("[,;]", text[only.end() if only else 0 :]) if each.strip()]
    order = context.reading.date_order or order_shown_by(texts)
    near = context.start.date() if context.start else None
    days = [parse_date(each.strip(), order, near) for each in texts]
    return days if only else _holidays_of_shop(context) + days


def complete_calendars(table: Table) -> None:
    """Corrects the spelling of machines and pools in calendars, once their names are known."""
    context = table.context
    own = [
        each for i, each in entries(context.data, "calendars") if ("calendars", i) in table.row_of
    ]
    for kind in ("machines", "operators"):
        names = context.names(kind)
        for entry in (each for each in own if kind in each):
            entry[kind] = [names.spelling(name) for name in entry[kind]]
        warn_of_respelled(table.sheet.name, kind.removesuffix("s"), names.respelled)
    if context.data.get("calendar") is None and any(
        "weekend" not in each and any(" " not in shift for shift in each.get("shifts", []))
        for each in own
    ):
        warn(
            f"{table.sheet.name}: these shifts are worked seven days a week, and all else works "
            "round the clock, since the shop has no calendar. Give the settings shifts and weekend."
        )
