"""A scenario as the sheets of a workbook, and what is lost when those are read again."""

from collections.abc import Iterable, Iterator
from datetime import datetime, time
from typing import Any

from workshop_sim.reading.tables.moments import is_a_day
from workshop_sim.scenario.calendar import Calendar
from workshop_sim.scenario.dates import Midnight
from workshop_sim.scenario.model import SET_UP_KEYS, Scenario

Row = dict[str, Any]
Sheets = dict[str, list[Row]]
_SETTINGS = ("name", "time_unit", "start", "now", "due_time", "warm_up", "seed", "permutation")
_MOMENTS = ("arrival", "due", "at", "until", "start", "actual start", "end")
_ALWAYS_SHOWN = ("setup", "next", "no_wait", "arrival", "due", "weight", "quantity")


def sheets_of(scenario: Scenario) -> Sheets:
    """Sheets and columns that would be empty are left out."""
    machines, pools, people = _own_hours(scenario)
    sheets = {
        "work centres": list(_work_centres(scenario, machines)),
        "operators": [
            {"pool": pool, "size": size} | pools.get(pool, {})
            for pool, size in scenario.operators.items()
        ],
        "named people": [
            {"person": each.id, "skills": ", ".join(each.skills) or "none"}
            | people.get(each.id, {})
            for each in scenario.people
        ],
        "tools": [{"tool": name, "count": count} for name, count in scenario.tools.items()],
        "items": [
            {
                "part": name,
                "make or buy": "buy",
                f"lead time ({scenario.time_unit})": each.lead_time,
            }
            | {"lead_days": each.lead_days}
            for name, each in scenario.bought.items()
        ],
        "stock": [
            {"part": name, "on hand": scenario.stock.get(name, 0)}
            for name in dict.fromkeys([*scenario.stock, *scenario.bought])
        ],
        "purchase orders": [vars(each) for each in scenario.deliveries],
        "components": [
            {
                "parent": name,
                "component": each.product,
                "quantity": each.quantity,
                "into": each.into,
            }
            for name, product in scenario.products.items()
            for each in product.components
        ],
        "changeovers": [
            {"machine": on, "from": before, "to": after, "duration": length}
            for (on, before, after), length in _changeovers(scenario).items()
        ],
        "holidays": [{"day": day} for day in (scenario.calendar or Calendar()).holidays],
    }
    for key in ("downtime", "leave", "progress", "pins"):
        sheets[key] = [vars(each) for each in getattr(scenario, key)]
    sheets["leave"] = [row | {"until": _at_midnight(row["until"])} for row in sheets["leave"]]
    sheets["progress"] = [
        row
        | {"done": "cancelled" if row["cancelled"] else row["done"], "cancelled": None}
        | {"interrupted": None}  # it has no column
        | {"start": None, "actual start": row["start"], "people": ", ".join(row["people"]) or None}
        for row in sheets["progress"]
    ]
    found = {title: _tidy(rows, scenario) for title, rows in sheets.items() if rows}
    return table_rows(scenario) | found | {"settings": list(_settings(scenario))}


def table_rows(scenario: Scenario) -> Sheets:
    """The products and the listed orders, as the tables that users keep them in."""
    operations = [row for name in scenario.products for row in _operations(name, scenario)]
    orders = [{"order": e.id} | vars(e) | {"id": None, "columns": None} for e in scenario.orders]
    return {
        "operations": _tidy(operations, scenario),
        "orders": [
            row | {key: text for key, text in order.columns.items() if key not in row}
            for row, order in zip(_tidy(orders, scenario), scenario.orders, strict=True)
        ],
    }


def setting(key: str, *values: Any) -> Row:
    return {"setting": key} | {
        f"value {number}" if number > 1 else "value": _cell(each)
        for number, each in enumerate(values, 1)
    }


def differences(one: Scenario, other: Scenario) -> list[str]:
    """The keys in which two scenarios mean something else."""
    first, second = _meaning(one), _meaning(other)
    return [key for key in first if _rounded(first[key]) != _rounded(second[key])]


def _operations(product: str, scenario: Scenario) -> list[Row]:
    return [
        {
            "product": product,
            "step": operation.step,
            "operation": operation.id,
            "description": operation.description,
            "machine": machine,
            "duration": duration,
            "setup": setup,
            "next": ", ".join(operation.following),
            "no_wait": "yes" if operation.no_wait else "",
            "min_wait": operation.min_wait or None,
            "max_wait": operation.max_wait,
            "family": operation.family,
            "operator": operation.operator,
            "needs": "; ".join(
                f"{n} x {name}" if n > 1 else name for name, n in operation.needs.items()
            )
            or None,
            "size": None if operation.size == 1 else operation.size,
            "send_ahead": operation.send_ahead,
            "unattended": operation.unattended or None,
            "scrap": operation.scrap or None,
        }
        for operation in scenario.products[product].operations
        for machine, (duration, setup) in operation.times(scenario.work_centres).items()
    ]


def _own_hours(scenario: Scenario) -> list[dict[str, Row]]:
    """For machines, pools and people: the cells in which their hours differ from the shop's."""
    shop = _hours(scenario.calendar or Calendar(weekend=[]))
    return [
        {
            name: {key: cell for key, cell in _hours(calendar).items() if cell != shop[key]}
            for name, calendar in calendars.items()
        }
        for calendars in scenario.own_calendars()
    ]


def _hours(calendar: Calendar) -> Row:
    holidays = ", ".join(f"{day:%Y-%m-%d}" for day in calendar.holidays)
    return {
        "shifts": ", ".join(calendar.shifts),
        "breaks": ", ".join(calendar.breaks) or "none",
        "weekend": ", ".join(calendar.weekend) or "none",
        "holidays": f"only {holidays}" if holidays else "none",
    }


def _work_centres(scenario: Scenario, hours: dict[str, Row]) -> Iterator[Row]:
    unlimited = set(scenario.machines_in(scenario.unlimited))
    members = [(centre, on) for centre, each in scenario.work_centres.items() for on in each]
    others = set(scenario.machines) - {on for _, on in members}
    alone = [(None, on) for on in scenario.machines if on in others]
    capacity, efficiency = map(scenario.by_machine, (scenario.batch_machines, scenario.efficiency))
    if members or unlimited or scenario.set_up_for or capacity or efficiency or any(hours.values()):
        for centre, machine in members + alone:
            row: Row = {"work_centre": centre, "machine": machine}
            row |= {key: getattr(scenario, key).get(machine) for key in SET_UP_KEYS}
            row |= {"load_capacity": capacity.get(machine), "efficiency": efficiency.get(machine)}
            yield row | {"unlimited": machine in unlimited or None} | hours.get(machine, {})


def _changeovers(scenario: Scenario) -> dict[tuple[str | None, str | None, str], float]:
    """Times by (machine or None, from, to), without the entries that a later one replaces."""
    found: dict[tuple[str | None, str], dict[str | None, float]] = {}
    for entry in scenario.changeovers:
        if entry.machines is None:
            found[entry.from_, entry.to] = {None: entry.time}
        else:
            own = dict.fromkeys(scenario.machines_in(entry.machines), entry.time)
            found.setdefault((entry.from_, entry.to), {}).update(own.items())
    return {(on, *pair): each for pair, times in found.items() for on, each in times.items()}


def _settings(scenario: Scenario) -> Iterator[Row]:
    for key in _SETTINGS:
        if key == "time_unit" or getattr(scenario, key) != Scenario.model_fields[key].default:
            value = getattr(scenario, key)
            yield setting(key, value.isoformat() if key == "due_time" else value)
    if scenario.calendar:
        keys = ("shifts", *["breaks"] * bool(scenario.calendar.breaks), "weekend")
        yield from (setting(key, _hours(scenario.calendar)[key]) for key in keys)
    for key, value in scenario.controller.model_dump(exclude_unset=True, exclude_none=True).items():
        cells = [e for pair in value.items() for e in pair] if isinstance(value, dict) else value
        yield setting(key, *cells) if isinstance(cells, list) else setting(key, value)
    named = scenario.machines_in(on for each in scenario.operations() for on in each.machines)
    if scenario.machines != named or scenario.work_centres:
        yield setting("machines", *scenario.machines)
    if scenario.reading.date_form:
        yield setting("date_form", scenario.reading.date_form)
    if scenario.reading.exact_names:
        yield setting("exact_names", "true")
    for header in dict.fromkeys(key for order in scenario.orders for key in order.columns):
        yield setting("column", header, "own")


def _tidy(rows: list[Row], scenario: Scenario) -> list[Row]:
    keys = dict.fromkeys(key for row in rows for key in row)
    headers = {
        key: _header(key, (row.get(key) for row in rows), scenario.time_unit)
        for key in keys
        if key in _ALWAYS_SHOWN or any(row.get(key) is not None for row in rows)
    }
    return [{header: _cell(row.get(key)) for key, header in headers.items()} for row in rows]


def _header(key: str, cells: Iterable[Any], unit: str) -> str:
    """Adds the unit, so that 46106 is not read as a date. Not for d, which means a working day."""
    has_numbers = key in _MOMENTS and any(isinstance(cell, float) for cell in cells)
    return f"{key} ({unit})" if has_numbers and unit != "d" else key


def _at_midnight(moment: Any) -> Any:
    """In a table, leave until a date with no time would include that day."""
    return Midnight.combine(moment, time()) if is_a_day(moment) else moment


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime) and (value.tzinfo or isinstance(value, Midnight)):
        return value.isoformat(" ")
    return "" if value is None else value


def _meaning(scenario: Scenario) -> dict[str, Any]:
    """The scenario's keys in a canonical form, so that two ways to write one shop compare equal."""
    ordered = {order.id: order.product for order in scenario.orders}
    found = scenario.model_dump(
        mode="json", context={"due_time": scenario.due_time}, warnings=False
    )
    for entry in found["progress"] + found["pins"]:
        entry["product"] = entry["product"] or ordered.get(entry["order"])
        entry["done"] = bool(entry.get("done"))
    for name in scenario.products:
        found["products"][name]["operations"] = _operations(name, scenario)
    return found | {
        "reading": scenario.reading.exact_names,
        "unlimited": set(scenario.machines_in(scenario.unlimited)),
        "batch_machines": scenario.by_machine(scenario.batch_machines),
        "efficiency": {
            on: e for on, e in scenario.by_machine(scenario.efficiency).items() if e != 1
        },
        "stock": {name: each for name, each in scenario.stock.items() if each},
        "leave": [vars(each) for each in scenario.leave],
        "changeovers": _changeovers(scenario),
        "calendar": scenario.calendar and _working_time(scenario.calendar),
        "calendars": [
            {name: own for name, e in each.items() if (own := _working_time(e)) != shop}
            for shop in [_working_time(scenario.calendar or Calendar(weekend=[]))]
            for each in scenario.own_calendars()
        ],
    }


def _working_time(calendar: Calendar) -> tuple[Any, ...]:
    holidays = {day.date() for day in calendar.holidays}
    return [set(day) for day in calendar.week()], holidays, set(calendar.overtime)


def _rounded(value: Any) -> Any:
    """A workbook keeps 16 digits."""
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_rounded, value))
    return float(f"{value:.12g}") if isinstance(value, float) else value
