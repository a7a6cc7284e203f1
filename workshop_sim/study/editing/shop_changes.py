"""The changes that `what_if` can try, made to a scenario's plain data."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import timedelta
from itertools import count
from typing import Any, NamedTuple

from pydantic import ValidationError

from workshop_sim.core.errors import InputError, suggest
from workshop_sim.reading.clock import Clock, clock_of
from workshop_sim.reading.validation import faults_in, validated
from workshop_sim.scenario.calendar import DAY, WEEKDAYS, Calendar, parse_overtime
from workshop_sim.scenario.dates import parse_date, weekday_named
from workshop_sim.scenario.model import Scenario

Data = dict[str, Any]
_DATED = re.compile(
    r"(?P<day>next \w+|.*\d.*?) +(?P<hours>\d\d?:\d\d ?[-\u2013] ?\d\d?:\d\d)", re.I
)


class Changes(NamedTuple):
    machines: list[str]
    operators: list[str]
    shifts: list[str]  # "NAME=14:00-22:00", or the hours alone for the whole shop
    due: dict[str, Any]
    kinds: Mapping[str, str] = {}  # by person or tool: the words after "one more"

    @property
    def alter_the_shop(self) -> bool:
        return bool(self.machines or self.operators or self.shifts)

    def applied_to(self, scenario: Scenario) -> Scenario:
        """Machines come before shifts, so that a work centre's new machine works them too."""
        steps = [
            *((_add_machine, name) for name in self.machines),
            *((_add_operator, name) for name in self.operators),
            *((_add_shift, text) for text in self.shifts),
        ]
        for change, name in steps:
            change(data := scenario.as_data(), scenario, name)
            scenario = validated(data, locate=lambda _: "")
        if not self.due:
            return scenario
        data = scenario.as_data()
        orders = {each["id"]: each for each in data.get("orders", [])}
        for name, due in self.due.items():
            if name not in orders:
                raise InputError(f"due: no listed order is called {name}. {suggest(name, orders)}")
            orders[name]["due"] = due
        return validated(data, locate=lambda _: "")

    def __str__(self) -> str:
        shifts = (text.rpartition("=") for text in self.shifts)
        parts = [
            *(f"one more machine like {name}" for name in self.machines),
            *(f"one more {self.kinds.get(name, 'person in')} {name}" for name in self.operators),
            *(f"the shift {hours} for {name or 'the whole shop'}" for name, _, hours in shifts),
            *(f"{name} due at {due}" for name, due in self.due.items()),
        ]
        return " and ".join(parts)


def _add_machine(data: Data, scenario: Scenario, name: str) -> None:
    """Copies the machine, or the work centre's first, without its listed stops and pins."""
    if name not in (known := [*scenario.work_centres, *scenario.machines]):
        raise InputError(f"machine: the shop has no {name}. {suggest(name, known)}")
    model = scenario.machines_in([name])[0]
    if model in scenario.machines_in(scenario.unlimited):
        raise InputError(f"machine: {name} is unlimited, so another would change nothing.")
    twin = f"{name[:100]} (new)"
    while twin in known:
        twin += "'"
    data["machines"] = [*scenario.machines, twin]
    listing = [*data.get("calendars", []), *data.get("changeovers", [])]
    listing += data.get("disruptions", {}).get("breakdowns", [])
    for names in [
        *data.get("work_centres", {}).values(),
        *(each.get("machines") for each in listing),
    ]:
        if model in (names or []):
            names.append(twin)
    for values in data.get("batch_machines", {}), data.get("efficiency", {}):
        if model in values:
            values[twin] = values[model]
    for product in data.get("products", {}).values():
        for operation in product["operations"]:
            for times in operation["machines"], operation.get("setup"):
                if isinstance(times, dict) and model in times:
                    times[twin] = times[model]


def _add_operator(data: Data, scenario: Scenario, name: str) -> None:
    """Adds one to a pool or a tool's count, or copies a person's skills and shifts."""
    people = {each.id: each for each in scenario.people}
    if name in scenario.operators or name in scenario.tools:
        data["operators" if name in scenario.operators else "tools"][name] += 1
    elif name in people:
        twin = next(each for n in count(2) if (each := f"{name} ({n})") not in people)
        data["people"].append({"id": twin, "skills": people[name].skills})
        for entry in data.get("calendars", []):
            if name in entry.get("people", []):
                entry["people"].append(twin)
    else:
        able = [each.id for each in scenario.people if name in each.skills]
        cure = suggest(name, [*scenario.operators, *scenario.tools, *people])
        cure = f"Name someone with that skill to copy, such as {able[0]}." if able else cure
        others = ", tool or person" * bool(scenario.tools or people)
        raise InputError(f"operator: the shop has no pool{others} {name}. {cure}")


def _add_shift(data: Data, scenario: Scenario, text: str) -> None:
    name, _, hours = (part.strip() for part in text.rpartition("="))
    known = [*scenario.work_centres, *scenario.machines, *scenario.operators]
    known += (people := [each.id for each in scenario.people])
    if name and name not in known:
        raise InputError(f"shift: the shop has no {name}. {suggest(name, known)}")
    shop = scenario.calendar or Calendar(weekend=[])
    of_machines, of_pools, of_people = scenario.own_calendars()
    machines = scenario.machines_in([name]) if name else scenario.machines
    who = [("machines", each, of_machines) for each in machines if each in scenario.machines]
    who += [("operators", each, of_pools) for each in scenario.operators if name in ("", each)]
    who += [("people", each, of_people) for each in people if name in ("", each)]
    if (dated := _DATED.fullmatch(hours)) and name:
        needed = _needed_at(scenario, machines)
        who += [("operators", each, of_pools) for each in scenario.operators if each in needed]
        who += [
            ("people", e.id, of_people) for e in scenario.people if needed.intersection(e.skills)
        ]
    if dated:
        shift = _overtime(scenario, dated["day"], dated["hours"])
        return _add_overtime(data, scenario, shift, [(k, e, own.get(e, shop)) for k, e, own in who])
    entries: dict[tuple[str, ...], Data] = defaultdict(dict)
    for kind, each, calendars in who:
        if shifts := _with_shift(calendars.get(each, shop), hours):
            entries[shifts].setdefault(kind, []).append(each)
    if not entries:
        raise InputError(f"shift: {name or 'the whole shop'} already works {hours}.")
    # The shifts are listed with their breaks left out already.
    breaks: Data = (
        {"breaks": []} if shop.breaks or any(e.breaks for e in scenario.calendars) else {}
    )
    added = (entry | {"shifts": list(shifts)} | breaks for shifts, entry in entries.items())
    data["calendars"] = [*data.get("calendars", []), *added]
    data["start"] = clock_of(scenario).start
    return None


def _needed_at(scenario: Scenario, machines: list[str]) -> set[str]:
    """The pools and skills without which these machines could not use a shift."""
    own = (e for e in scenario.operations() if {*machines} & {*scenario.machines_in(e.machines)})
    return {name for operation in own for name in operation.needed}


def _overtime(scenario: Scenario, day: str, hours: str) -> str:
    """day: a date, or such as `next saturday`, which is the first after today."""
    clock = clock_of(scenario)
    if not (today := clock.date(clock.now)):
        raise InputError(f"shift: {scenario.name} has no dates. Give it a `start`.")
    try:
        if (weekday := weekday_named(day.casefold().removeprefix("next "))) is not None:
            date = today + timedelta((weekday - today.weekday() - 1) % 7 + 1)
        else:
            date = parse_date(day, scenario.reading.date_order, today.date())
        _, closes = parse_overtime(text := f"{date:%Y-%m-%d} {hours}")
    except ValueError as error:
        raise InputError(f"shift: {error}") from None
    if (closes <= today and clock.ticks(closes) < clock.now) or closes.date() < today.date():
        raise InputError(f"shift: {text} is before now.")
    return text


def _add_overtime(
    data: Data, scenario: Scenario, shift: str, who: list[tuple[str, str, Calendar]]
) -> None:
    opens, closes = parse_overtime(shift)
    whole, entry = Clock("h", opens, [Calendar(weekend=[])]).ticks(closes), defaultdict(list)
    for kind, name, calendar in who:
        if Clock("h", opens, [calendar]).ticks(closes) < whole:
            entry[kind].append(name)
    if not entry:
        raise InputError(f"shift: {shift} is working time already.")
    data["calendars"] = [*data.get("calendars", []), {**entry, "overtime": [shift]}]
    data["start"] = clock_of(scenario).start


def _with_shift(calendar: Calendar, hours: str) -> tuple[str, ...]:
    """The shifts plus `hours`, by weekday so that none replaces another. Empty if no gain."""
    try:
        extra = Calendar.model_validate({"shifts": [hours], "weekend": calendar.weekend})
    except ValidationError as error:
        raise InputError(f"shift: {next(faults_in(error, Calendar))[1]}") from None
    if _minutes(extra) <= _minutes(calendar):
        return ()
    return tuple(dict.fromkeys([*_by_day(calendar), *_by_day(extra)]))


def _by_day(calendar: Calendar) -> Iterator[str]:
    for day, shifts in enumerate(calendar.week()):
        for times in shifts:
            start, end = (str(each % DAY)[:-3] for each in times)
            yield f"{WEEKDAYS[(day + times[0].days) % 7]} {start}-{end}"


def _minutes(calendar: Calendar) -> set[int]:
    """The minutes of the week in which the calendar works."""
    minute = timedelta(minutes=1)
    return {
        each % (7 * DAY // minute)
        for day, shifts in enumerate(calendar.week())
        for start, end in shifts
        for each in range((day * DAY + start) // minute, (day * DAY + end) // minute)
    }
