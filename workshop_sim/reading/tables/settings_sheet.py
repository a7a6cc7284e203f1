"""A workbook's optional `settings` sheet: a key in one cell, and its values to the right."""

from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from workshop_sim.core.errors import InputError, suggest, warn
from workshop_sim.reading.names import listing
from workshop_sim.reading.tables.cells import clock_time
from workshop_sim.reading.tables.finding import text_of
from workshop_sim.reading.tables.sheets import Broken, Sheet, is_blank
from workshop_sim.reading.tables.shift_cells import days_in, shifts_in
from workshop_sim.reading.tables.words import TIME_UNITS, plain
from workshop_sim.scenario.calendar import WEEKDAYS
from workshop_sim.scenario.controller_model import Controller
from workshop_sim.scenario.model import Location

_SECTIONS = {
    (): (
        "format",
        "name",
        "time_unit",
        "start",
        "due_time",
        "now",
        "warm_up",
        "seed",
        "machines",
        "permutation",
    ),
    ("calendar",): ("shifts", "breaks", "weekend", "holidays"),
    ("controller",): tuple(Controller.model_fields),
    ("reading",): (
        "date_order",
        "decimal",
        "time_zone",
        "exact_names",
        "columns",
        "sheets",
        "statuses",
        "priorities",
        "date_form",
    ),
}
_PLACES = {plain(key): (*section, key) for section, keys in _SECTIONS.items() for key in keys}
_PAIRED = ("columns", "sheets", "statuses", "priorities")  # each row has a name and what it means
_PLACES |= dict(
    zip(("column", "sheet", "status", "priority"), map(_PLACES.__getitem__, _PAIRED), strict=True)
)
_PLACES |= {
    plain(other): _PLACES[key]
    for key, others in {
        "now": "today, as of, status date, current date, jetzt, stichtag",
        "start": "start date, start time, plan start, planning start, beginn, startdatum",
        "timeunit": "unit, zeiteinheit",
        "shifts": "shift, shift times, working hours, schichten",
        "weekend": "wochenende",
        "holidays": "holiday, feiertage",
    }.items()
    for other in others.split(",")
}
_WORKING_DAYS = ("workingdays", "workdays", "arbeitstage")  # the weekend, said the other way round


def read_settings(sheet: Sheet) -> tuple[dict[str, Any], dict[Location, str]]:
    """The raw data, and the cell of each setting."""
    data: dict[str, Any] = {}
    cells: dict[Location, str] = {}
    faults, left = [], []
    for row, found in enumerate(sheet.rows):
        filled = [(column, cell) for column, cell in enumerate(found) if not is_blank(cell)]
        if not filled or plain(filled[0][1]) in ("setting", "key", "parameter"):
            continue
        (column, key), values = filled[0], [cell for _, cell in filled[1:]]
        place = _PLACES.get(plain(key))
        if plain(key) in _WORKING_DAYS and values:
            place, days = _PLACES["weekend"], _tidied("weekend", _listed(values))
            is_read = set(days) <= set(WEEKDAYS)
            values = [day for day in WEEKDAYS if day not in days] or ["none"] if is_read else days
        if not values:
            left += [] if place else [(row, key)]
        elif not place:
            cure = suggest(key, (each[-1] for each in _PLACES.values()))
            faults.append(f"{sheet.place(row, column)}: unknown setting {key}. {cure}")
        elif place in cells and place[-1] not in _PAIRED:
            faults.append(f"{sheet.place(row, column)}: {key} is set twice. Keep one.")
        elif broken := [cell for cell in values if isinstance(cell, Broken)]:
            faults.append(f"{sheet.place(row)}: {key} {broken[0].cause}")
        else:
            cells[place] = sheet.place(row, filled[1][0])
            left += [(row, cell) for cell in _set(data, place, values)]
    if faults:
        raise InputError(*faults)
    if left:
        shown = (f"{text_of(cell)[:40]!r} in row {row + sheet.first_row}" for row, cell in left)
        warn(f"{sheet.name}: not read, as no setting or value: {listing(shown, 40)}.")
    return data, cells


def _set(data: dict[str, Any], place: tuple[str, ...], values: list[Any]) -> list[Any]:
    """Stores one setting, and returns the cells that were not used."""
    section, key = data.setdefault(place[0], {}) if len(place) > 1 else data, place[-1]
    if key in _PAIRED:
        name, meaning, *rest = [*values, ""] if len(values) == 1 else values
        section.setdefault(key, {})[text_of(name)] = meaning
        return rest
    if key == "machines":
        section[key] = [_single(key, cell) for cell in values]
    elif key in ("shifts", "breaks", "weekend"):
        section[key] = _tidied(key, _listed(values))
    elif key == "max_workload" and values[1:]:  # machines and their caps, in turn
        pairs = zip(values[::2], [*values[1::2], ""], strict=False)
        section[key] = {text_of(name): _single(key, cap) for name, cap in pairs}
    elif key in ("holidays", "trigger_on"):
        section[key] = _listed(values)
    elif key in ("start", "now") and values[1:] and (clock := clock_time(values[1])) is not None:
        day = f"{values[0]:%Y-%m-%d}" if isinstance(values[0], date) else values[0]
        section[key] = f"{day} {clock}"
        return values[2:]
    else:
        section[key] = _single(key, values[0])
        return values[1:]
    return []


def _single(key: str, cell: Any) -> Any:
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    if key == "due_time" and isinstance(cell, float) and 0 < cell < 1:  # Excel's part of a day
        return timedelta(minutes=round(cell * 24 * 60))
    if not isinstance(cell, str):
        return cell
    if key in (
        "window",
        "effort",
        "warm_up",
        "tolerance",
        "period",
        "change_price",
        "max_workload",
    ):
        return cell.replace(",", ".")
    return TIME_UNITS.get(plain(cell), cell) if key == "time_unit" else cell.strip()


def _tidied(key: str, values: list[Any]) -> list[Any]:
    """What cannot be read is left for the scenario's checks to name."""
    with suppress(ValueError):
        return (days_in if key == "weekend" else shifts_in)(", ".join(map(str, values)))
    return values


def _listed(cells: list[Any]) -> list[Any]:
    parts = [
        [cell] if isinstance(cell, date) else str(cell).replace(";", ",").split(",")
        for cell in cells
    ]
    values = [part.strip() if isinstance(part, str) else part for each in parts for part in each]
    return [value for value in values if value not in ("", "none")]
