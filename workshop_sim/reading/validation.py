"""Turns raw data into a Scenario, or into messages with the place, the names and the cause."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from itertools import chain, islice
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from workshop_sim.core import limits
from workshop_sim.core.errors import (
    MAX_FAULTS_SHOWN,
    InputError,
    matter_of,
    suggest,
    warn,
    with_repeats,
)
from workshop_sim.core.ticks import MAX_TIME
from workshop_sim.core.words import counted
from workshop_sim.reading.clock import clock_of, start_of
from workshop_sim.reading.facilities import facilities_of, facility_doubts
from workshop_sim.reading.material.allocation import listed_orders, material_of
from workshop_sim.reading.material.doubts import material_doubts
from workshop_sim.reading.material.families import loop_faults
from workshop_sim.reading.names import with_machines
from workshop_sim.reading.needs import need_doubts
from workshop_sim.reading.products import lots_of, product_doubts
from workshop_sim.reading.references import Clash, Fault, References, mapping
from workshop_sim.reading.time_zones import first_in_another_zone
from workshop_sim.reading.today import today_of
from workshop_sim.scenario.dates import DateOrder, Midnight
from workshop_sim.scenario.fields import SECONDS_IN, is_time_zone, shown
from workshop_sim.scenario.model import Location, Scenario

MOST_HOMES = 2  # sections to suggest for a misplaced key; more would be no help

Locate = Callable[[Location], str]

MOST_DOUBTS = 10
_ZONE_CURE = "Give the shop's zone, as in --time-zone Europe/Berlin (reading.time_zone)."
_SINGULAR = {
    "components": "component",
    "deliveries": "delivery",
    "holds": "hold",
    "pins": "pin",
    "people": "person",
    "products": "product",
    "operations": "operation",
    "orders": "order",
}
_ADDED_BY_PYDANTIC = re.compile(r"\[key\]$|literal\[|function-")
_CAUSES = {
    "missing": "is missing.",
    "too_short": "must not be empty.",
    "model_type": "must be keys and values, not {input}.",
    "dict_type": "must be keys and values, not {input}.",
    "list_type": "must be a list, not {input}.",
    "tuple_type": "must be a pair such as [1, 3], not {input}.",
    "bool_parsing": "must be true or false, not {input}.",
    "bool_type": "must be true or false, not {input}.",
    "int_parsing": "must be a whole number, not {input}.",
    "int_from_float": "must be a whole number, not {input}.",
    "float_parsing": "must be a number, not {input}.",
    "too_long": "has {actual_length:,} entries, above the limit of {max_length:,}.",
}


def validated(data: dict[str, Any], locate: Locate, earlier: Sequence[str] = ()) -> Scenario:
    """`earlier` holds the faults that the file's reader found."""
    data = {key: value for key, value in data.items() if value is not None}
    data = with_machines(data, locate(()) if "machines" not in data else "")
    scenario, faults = None, list(References(data).faults())
    order, zone = map(mapping(data, "reading").get, ("date_order", "time_zone"))
    context = {
        "date_order": order if order in get_args(DateOrder) else None,
        "time_zone": zone if zone and is_time_zone(zone) else None,
    }
    try:
        scenario = Scenario.model_validate(data, context=context)
        faults += _date_faults(scenario)
    except ValidationError as error:
        faults += faults_in(error, Scenario)
    routings = lots_of(data, scenario, faults)
    of_today: list[Fault] = []
    if scenario and not faults:
        scenario._routings = routings
        faults, of_today = findings_of_today(scenario)
    if faults or earlier or not scenario:
        shown_faults = [describe(fault, data, locate) for fault in faults[:MAX_FAULTS_SHOWN]]
        hidden = [cause for _, cause in faults[MAX_FAULTS_SHOWN:]]
        raise InputError(*earlier, *dict.fromkeys(shown_faults), *hidden)
    _warn_of_long_days(scenario, locate)
    _warn_of_idle_due_time(scenario, locate)
    _warn_of_utc(scenario, data, locate)
    doubts = chain(
        of_today, facility_doubts(scenario), need_doubts(scenario), product_doubts(scenario)
    )
    _warn_of([*doubts], data, locate)
    return scenario


def _warn_of(doubts: list[Fault], data: dict[str, Any], locate: Locate) -> None:
    """Warns of each doubt. Above MOST_DOUBTS, alike ones are merged and counted."""
    alike: dict[object, list[Fault]] = {}
    for index, doubt in enumerate(doubts):
        alike.setdefault(matter_of(doubt[1]) if doubts[MOST_DOUBTS:] else index, []).append(doubt)
    for first, *others in islice(alike.values(), MOST_DOUBTS):
        warn(with_repeats(describe(first, data, locate), len(others)))
    if rest := sum(map(len, islice(alike.values(), MOST_DOUBTS, None))):
        warn(f"{locate(())}: {counted(rest, 'further doubt')} will show once those are settled.")


def findings_of_today(scenario: Scenario) -> tuple[list[Fault], list[Fault]]:
    """The errors and the warnings in the scenario's material, progress and pins."""
    if not (scenario.progress or scenario.pins or scenario.has_material):
        return [], []
    if faults := [*loop_faults(scenario)]:
        return faults, []
    shop = facilities_of(scenario, clock := clock_of(scenario))
    material = material_of(scenario, clock, shop, listed_orders(scenario, clock))
    today = today_of(scenario, clock, shop, material)
    doubts = [*material_doubts(scenario, clock, material), *today.doubts]
    return material.faults or today.faults, doubts


def faults_in(error: ValidationError, model: type[BaseModel]) -> Iterator[Fault]:
    for index, details in enumerate(error.errors(include_url=False)):
        place = tuple(key for key in details["loc"] if not _ADDED_BY_PYDANTIC.match(str(key)))
        yield place, _cause(details, model) if index < MAX_FAULTS_SHOWN else details["msg"]


def describe(fault: Fault, data: Any, locate: Locate) -> str:
    (place, cause), whole = fault, data
    words: list[str] = []
    for depth, key in enumerate(place):
        try:
            data = data[key]
        except (LookupError, TypeError):
            data = None
        parent = place[depth - 1] if depth else None
        if isinstance(key, int) or (depth == 1 and parent == "products"):
            name = data.get("id") if isinstance(key, int) and isinstance(data, dict) else None
            if not isinstance(name, str | int):
                name = key + 1 if isinstance(key, int) else key
            words[-1:] = [f"{_SINGULAR.get(str(parent), parent)} {str(name)[:200]}"]
        else:
            words.append(key[:200])
    if isinstance(cause, Clash):
        cause = f"{cause} See also {describe((cause.other, ''), whole, locate)}."
    return ": ".join(filter(None, [locate(place), ", ".join(words), cause]))


def _cause(details: ErrorDetails, model: Any) -> str:
    context = details.get("ctx", {})
    if details["type"] == "value_error":
        return str(context["error"])
    if details["type"] == "extra_forbidden":
        for key in details["loc"][:-1]:
            if key in model.model_fields:
                model = _model_in(model.model_fields[key].annotation) or model
        return f"unknown key. {_cure_of_key(str(details['loc'][-1]), model)}"
    if details["type"] in _CAUSES:
        return _CAUSES[details["type"]].format(input=shown(details["input"]), **context)
    return f"{details['msg'].replace('Input should', 'must')}, not {shown(details['input'])}."


def _cure_of_key(key: str, model: Any) -> str:
    inner = {name: _model_in(field.annotation) for name, field in model.model_fields.items()}
    homes = [name for name, each in inner.items() if each and key in _keys_of(each)]
    if 0 < len(homes) <= MOST_HOMES:
        return f"It belongs under {' or '.join(homes)}, as {homes[0]}.{key}."
    return suggest(key, _keys_of(model))


def _keys_of(model: type[BaseModel]) -> list[str]:
    return [field.alias or name for name, field in model.model_fields.items()]


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)


def _warn_of_long_days(scenario: Scenario, locate: Locate) -> None:
    if scenario.time_unit != "d" or not scenario.calendar:
        return
    if (day := clock_of(scenario).length_of("day")) < 1:
        warn(
            f"{locate(('time_unit',))}: a time of 1 is 24 working hours, or {1 / day:.3g} of this "
            "calendar's working days. If you mean working days, use time_unit h, and head the "
            "table's column `duration (d)`."
        )


def _warn_of_idle_due_time(scenario: Scenario, locate: Locate) -> None:
    dues = [order.due for order in scenario.orders if order.due is not None]
    if scenario.due_time and len(dues) > 1 and all(isinstance(due, Midnight) for due in dues):
        warn(
            f"{locate(('due_time',))}: due_time changes nothing, since every due date is written "
            "with the time 00:00. To use it, write the dates with no time."
        )


def _warn_of_utc(scenario: Scenario, data: dict[str, Any], locate: Locate) -> None:
    if not scenario.start or scenario.start.tzinfo:
        return
    times: list[tuple[Location, Any]] = [(("due_time",), scenario.due_time), *scenario.dates()]
    for place, time in times:
        if time and time.utcoffset() == timedelta():
            cure = "Write the shop's time." if place == ("due_time",) else _ZONE_CURE
            return warn(
                describe(
                    (place, f"is in UTC, but is taken as the shop's time. {cure}"), data, locate
                )
            )


def _date_faults(scenario: Scenario) -> list[Fault]:
    dates, start = list(scenario.dates()), start_of(scenario)
    cure = "Give `start` in the scenario, or --start."
    if not start and dates:
        return [(dates[0][0], f"is a date, but nothing says when time 0 is. {cure}")]
    if not start and (scenario.calendar or scenario.calendars):
        return [
            (
                ("calendar" if scenario.calendar else "calendars",),
                f"needs the date of time 0. {cure}",
            )
        ]
    faults: list[Fault] = []
    longest = timedelta(min(limits.YEARS * 365, MAX_TIME * SECONDS_IN[scenario.time_unit] // 86400))
    if place := first_in_another_zone([(("start",), start), *dates] if start else []):
        faults.append((place, f"is in another time zone. {_ZONE_CURE}"))
    for place, date in dates:
        if start and abs(date.replace(tzinfo=None) - start.replace(tzinfo=None)) > longest:
            faults.append((place, f"is more than {longest.days // 365} years from the start."))
    if faults:
        return faults
    if (clock := clock_of(scenario)).now < 0:
        return [(("now",), Clash("is before the start. Set `start` earlier.", ("start",)))]
    return [
        ((section, index, "until"), "must not be before `at`.")
        for section in ("downtime", "leave")
        for index, stop in enumerate(getattr(scenario, section))
        if stop.until is not None and clock.ticks(stop.until) < clock.ticks(stop.at)
    ]
