"""Reads the tables of work centres and their machines."""

from dataclasses import dataclass, field
from typing import Any

from workshop_sim.core import limits
from workshop_sim.core.errors import suggest, warn
from workshop_sim.reading.names import listing, warn_of_respelled
from workshop_sim.reading.references import listed, mapping
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.calendars import own_hours
from workshop_sim.reading.tables.cells import has_no_value, readings
from workshop_sim.reading.tables.context import END, Context
from workshop_sim.reading.tables.machine_cells import names_in
from workshop_sim.reading.tables.operators import give_pools, read_pools_named
from workshop_sim.reading.tables.table import Table
from workshop_sim.reading.tables.values import Values
from workshop_sim.scenario.fields import MOST_EFFICIENCY
from workshop_sim.scenario.model import SET_UP_KEYS

MOST_BY_A_BARE_NUMBER = 50  # machines. A higher number under "Machines" may be a machine's name
_HOURS_A_DAY = {7.5, 8, 16, 24}
_Row = tuple[Table, int]


@dataclass
class _Centre:
    first: _Row
    machines: dict[str, _Row] = field(default_factory=dict)
    count: tuple[int, _Row] | None = None


def read_work_centres(*tables: Table) -> int:
    context = tables[0].context
    names = context.names("machines")
    centres: dict[str, _Centre] = {}
    owners: list[tuple[bool, list[str], _Row]] = []  # (names single machines, names, row)
    for table in tables:
        _settle_capacity(table)
        _settle_codes(table)
        _doubt_names_among_counts(table)
        table.leave_totals("work_centre", "machine")
        read_pools_named(table, are_known=False)
        for row, values in table.sound_rows():
            machines = [names.spelling(name) for name in _machines_named(table, values)]
            name = names.spelling(values.get("work_centre") or values["machine"])
            if "work_centre" not in values and "machines" not in values and len(machines) > 1:
                for each in machines:
                    centres.setdefault(each, _Centre((table, row)))
            else:
                machines = [each for each in machines if each != name or "work_centre" in values]
                _add_row(centres.setdefault(name, _Centre((table, row))), machines, table, row)
            is_single = bool(machines) and "machine" in values
            owners.append((is_single, machines if is_single else [name], (table, row)))
    every: dict[str, None] = {}
    for name, centre in centres.items():
        members = _members(name, centre)
        every |= dict.fromkeys(members)
        limits.refuse_above(limits.MACHINES, len(every), centre.first[0].sheet.name, "machines")
        if members != [name]:
            centre.first[0].put(("work_centres", name), members, centre.first[1])
    _add_what_they_have([each[1:] for each in sorted(owners, key=lambda each: each[0])])
    warn_of_respelled(tables[0].sheet.name, "machine", names.respelled)
    context.known["work_centres"] = [*centres, *every]
    context.known["machines"] = [*dict.fromkeys([*context.known["machines"], *centres, *every])]
    return len(every)


def _settle_capacity(table: Table) -> None:
    """Capacity may count machines, hours or pieces."""
    if "capacity" not in table.found:
        return
    cells = [values["capacity"] for values in table.rows.values() if "capacity" in values]
    cells = [cell for cell in cells if not _is_unlimited(cell)]
    sizes = [min(found.values()) for cell in cells if (found := readings(cell))]
    text = table.found["capacity"].header.text
    if table.found.keys() & {"count", "machines"}:
        table.leave_column("capacity", "another column counts the machines.")
    elif any(size % 1 or size > 24 for size in sizes) or (
        set(sizes) and set(sizes) <= _HOURS_A_DAY
    ):
        reason = f'it seems to hold hours or pieces. If it counts machines, give --column "{text}'
        table.leave_column("capacity", f'{reason}=count".')


def _settle_codes(table: Table) -> None:
    """Reads a column such as Code or Name as machines, unless another column names each row."""
    centres = [each["work_centre"] for each in table.rows.values() if "work_centre" in each]
    if "code" not in table.found:
        return
    if "machine" in table.found or 0 < len(centres) == len(set(centres)) == len(table.rows):
        return table.leave_column("code", "another column names each row.")
    for values in table.rows.values():
        if "code" in values:
            values["machine"] = values.pop("code")
    return None


def _doubt_names_among_counts(table: Table) -> None:
    cells = {row: values for row, values in table.rows.items() if "machines" in values}
    if not any(readings(values["machines"]) for values in cells.values()):
        return
    for row, values in cells.items():
        if _machines_named(table, values) == [values["machines"]]:
            warn(
                f'{table.place(row, "machines")}: "{values["machines"]}" is read as a name, '
                "though other rows count machines. If it is a count, write a bare number."
            )


def _machines_named(table: Table, values: Values) -> list[str]:
    cell = values.get("machines", "")
    is_a_list = cell and not _is_unlimited(cell) and not readings(cell)
    if is_a_list and words.plain(cell) not in words.NO_VALUE:
        return names_in(cell)
    return names_in(values.get("machine", ""))


def _is_unlimited(cell: str) -> bool:
    return cell in ("∞", "99", "999", "9999") or words.plain(cell) in words.UNLIMITED


def _add_row(centre: _Centre, machines: list[str], table: Table, row: int) -> None:
    values = table.rows[row]
    column = next((key for key in ("count", "machines", "capacity") if key in values), None)
    count = None
    if column and not _has_no_limit(values) and (column != "machines" or readings(values[column])):
        with table.blaming(row, column):
            count = table.cells.count(values[column], limits.MACHINES)
            if column == "machines" and count > MOST_BY_A_BARE_NUMBER:
                flag = f'--column "{table.found[column].header.text}'
                raise ValueError(
                    f"{count} could be a number of machines, or the name of one. "
                    f'Give {flag}=count" or {flag}=machine".'
                )
    if count and "machine" in values and len(machines) == 1:  # `count` identical machines
        if count > 1:
            table.put(("work_centres", machines[0]), _numbered(machines[0], count), row)
        machines = table.context.members(machines[0])
    elif count and centre.count and centre.count[0] != count:
        other = centre.count[1][0].sheet.place(centre.count[1][1])
        table.fault(row, column or "", f"is {count}, but {centre.count[0]} in {other}. Keep one.")
    elif count:
        centre.count = count, (table, row)
    centre.machines |= dict.fromkeys(machines, (table, row))


def _has_no_limit(values: Values) -> bool:
    cells = (values.get(key, "") for key in ("count", "machines", "capacity", "type"))
    return (
        values.get("unlimited") or not values.get("finite", True) or any(map(_is_unlimited, cells))
    )


def _members(name: str, centre: _Centre) -> list[str]:
    count, (table, row) = centre.count or (len(centre.machines), centre.first)
    if centre.machines and count != len(centre.machines):
        column = "count" if "count" in table.found else "machines"
        cause = f"{name} has {count} machines, but these are listed: {listing(centre.machines)}."
        table.fault(row, column, f"{cause} Correct one or the other.")
    return list(centre.machines) or (_numbered(name, count) if count > 1 else [name])


def _numbered(name: str, count: int) -> list[str]:
    return [f"{name}-{number}" for number in range(1, count + 1)]


def _add_what_they_have(owners: list[tuple[list[str], _Row]]) -> None:
    """Stores each row's hours, pool, capacity and setup. A machine's row overrides its centre's."""
    calendars: dict[tuple[str, ...], tuple[dict[str, Any], _Row]] = {}
    for names, (table, row) in owners:
        values = table.rows[row]
        for name in names:
            if _has_no_limit(values):
                table.put(("unlimited", END), name, row)
            if "operator" in values:
                table.context.pool_at[name] = values["operator"]
            _add_capacity(name, table, row)
            for machine in table.context.members(name):
                _add_set_up(machine, table, row)
        if hours := own_hours(table, row):
            earlier, _ = calendars.setdefault(tuple(names), (hours, (table, row)))
            _add_hours(earlier, hours, table, row)
    for key, (hours, (table, row)) in calendars.items():
        table.put(("calendars", END), {"machines": list(key)} | hours, row)


def _add_capacity(name: str, table: Table, row: int) -> None:
    """Exports write 0 for no load capacity."""
    values, context = table.rows[row], table.context
    if values.get("load_capacity"):
        table.put(("batch_machines", name), values["load_capacity"], row)
        context.load_measure = table.found["load_capacity"].unit.measure
    if not has_no_value(cell := values.get("efficiency", "")):
        with table.blaming(row, "efficiency"):
            factor = table.cells.number(cell.removesuffix("%").strip())
            factor /= 100 if "%" in cell or factor > MOST_EFFICIENCY else 1
            if factor != 1 or mapping(context.data, "efficiency").keys() & mapping(
                context.data, "work_centres"
            ):
                table.put(("efficiency", name), factor, row)


def _add_set_up(machine: str, table: Table, row: int) -> None:
    for key in SET_UP_KEYS:
        value = table.rows[row].get(key)
        if value is None or has_no_value(value):
            continue
        if (other := mapping(table.context.data, key).get(machine, value)) != value:
            table.fault(row, key, f"is {value}, but {other} elsewhere for {machine}. Keep one.")
        table.put((key, machine), value, row)


def _add_hours(earlier: dict[str, Any], hours: dict[str, Any], table: Table, row: int) -> None:
    """A second row for the same machine adds a shift."""
    if earlier.get("weekend") != hours.get("weekend"):
        cure = "Write its days and hours in one cell, such as Mon-Fri 06:00-22:00, Sat 06:00-12:00."
        table.fault(row, "days", f"differs from an earlier row of the same machine. {cure}")
    for key in hours.keys() - {"weekend"}:
        earlier[key] = [*dict.fromkeys(earlier.get(key, []) + hours[key])]


def complete_machines(context: Context, place: str) -> None:
    """Once the operations are known: lists all machines, and gives operations their pools."""
    data = context.data
    used = {str(on): None for *_, each in context.operations() for on in mapping(each, "machines")}
    if described := context.known.get("work_centres"):
        given = list(map(str, listed(data, "machines")))
        every = [*given, *described, *([] if given else used)]
        data["machines"] = [*dict.fromkeys(on for name in every for on in context.members(name))]
        busy = {on for name in used for on in context.members(name)}
        if not given and (others := used.keys() - {*described, *mapping(data, "work_centres")}):
            fate = "What it does not list is planned as one more machine, with the shop's hours."
            cure = suggest(min(others), described)
            warn(f"{place}: does not list {listing(sorted(others))}. {fate} {cure}")
        if used and (idle := [name for name in data["machines"] if name not in busy]):
            warn(f"{place}: no operation runs on {listing(idle)}.")
    if context.pool_at:
        give_pools(context, place)
