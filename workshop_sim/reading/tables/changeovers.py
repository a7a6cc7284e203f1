"""Reads tables of changeovers, and of the families that they are between."""

from typing import Any

from workshop_sim.core import limits
from workshop_sim.core.errors import warn
from workshop_sim.reading.names import Names, listing, warn_of_respelled
from workshop_sim.reading.references import mapping
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.context import END, Context
from workshop_sim.reading.tables.machine_cells import names_in
from workshop_sim.reading.tables.matrices import Matrix
from workshop_sim.reading.tables.table import Table

_ANY = words.ANY | {"", "anyother", "allothers", "allmachines", "none", "start", "initial", "empty"}


def read_families(table: Table) -> int:
    """A product's family is that of each of its operations that has none."""
    family_of: dict[str, str] = {}
    families = Names(exact=table.context.reading.exact_names)
    products = set(table.context.known["products"])
    for row, values in table.sound_rows():
        if values["product"] not in products:
            table.leave(row, "a part with no operations")
        elif words.plain(values.get("family", "none")) not in words.NO_VALUE:
            family = families.spelling(values["family"])
            if family_of.setdefault(values["product"], family) != family:
                table.fault(row, "family", f"differs from an earlier row of {values['product']}.")
    for product, position, operation in list(table.context.operations()):
        if product in family_of and "family" not in operation:
            place = ("products", product, "operations", position, "family")
            table.context.put(place, family_of[product])
    warn_of_respelled(table.sheet.name, "family", families.respelled)
    return len(family_of)


def read_changeovers(*tables: Table) -> int:
    context = tables[0].context
    machines = context.names("machines")
    for table in tables:
        for values in table.rows.values():
            cell = values.pop("machine", "")
            if cell in machines or words.plain(cell) not in _ANY:
                names = [cell] if cell in machines else names_in(cell)
                values["machines"] = [machines.spelling(name) for name in names]
    if not any("family" in each for *_, each in context.operations()):
        _take_products_as_families(tables)
    known = [*dict.fromkeys(str(e["family"]) for *_, e in context.operations() if "family" in e)]
    families = Names(known, context.reading.exact_names)
    found: list[tuple[bool, dict[str, Any], Table, int]] = []
    for table in tables:
        unused = _unused_families(table, families)
        for row, values in table.sound_rows():
            if not unused & {values.get("from"), values.get("to")}:
                entry = _entry(table, row, families)
                is_exact = "to" in entry
                for to in [entry["to"]] if is_exact else _families_on(context, entry):
                    if is_exact or to != entry.get("from"):
                        found.append((is_exact, entry | {"to": to}, table, row))
                limits.refuse_above(limits.OPERATIONS, len(found), table.sheet.name, "changeovers")
    exact = {_pair(entry) for is_exact, entry, *_ in found if is_exact}
    for is_exact, entry, table, row in sorted(found, key=lambda e: (e[0], "machines" in e[1])):
        if is_exact or _pair(entry) not in exact:
            table.put(("changeovers", END), entry, row)
    for machine, family in list(mapping(context.data, "set_up_for").items()):
        if isinstance(family, str):
            context.put(("set_up_for", machine), families.spelling(family))
    warn_of_respelled(tables[0].sheet.name, "machine", machines.respelled)
    warn_of_respelled(tables[0].sheet.name, "family", families.respelled)
    return len(found)


def _entry(table: Table, row: int, families: Names) -> dict[str, Any]:
    values = table.rows[row]
    entry = {"machines": values["machines"]} if "machines" in values else {}
    for key in ("from", "to"):
        name = values.get(key, "")
        if name in families or words.plain(name) not in _ANY:
            entry[key] = families.spelling(name)
    machine = next(iter(values.get("machines", [])), None)
    return entry | {"time": float(table.duration_on(machine, row, "duration"))}


def _pair(entry: dict[str, Any]) -> tuple[object, ...]:
    return *entry.get("machines", []), entry.get("from"), entry["to"]


def _operations_on(context: Context, entry: dict[str, Any]) -> list[tuple[str, int, Any]]:
    machines = {on for name in entry.get("machines", []) for on in context.members(name)}
    return [
        (product, position, operation)
        for product, position, operation in context.operations()
        if not machines
        or any(machines.intersection(context.members(on)) for on in mapping(operation, "machines"))
    ]


def _families_on(context: Context, entry: dict[str, Any]) -> list[str]:
    found = (each.get("family") for *_, each in _operations_on(context, entry))
    return [*dict.fromkeys(str(family) for family in found if family is not None)]


def _on_any_of(table: Table) -> dict[str, Any]:
    lists = [values.get("machines") for values in table.rows.values()]
    return {"machines": {name for each in lists for name in each or []}} if all(lists) else {}


def _take_products_as_families(tables: tuple[Table, ...]) -> None:
    context = tables[0].context
    products = context.names("products")
    for table in tables:
        cells = (values.get(key, "") for values in table.rows.values() for key in ("from", "to"))
        names = {cell for cell in cells if words.plain(cell) not in _ANY}
        if not names or any(name in products for name in names):
            table.notes.append("No operation has a family, so each product is one.")
            for product, position, _ in _operations_on(context, _on_any_of(table)):
                context.put(("products", product, "operations", position, "family"), product)


def _unused_families(table: Table, families: Names) -> set[str]:
    """A matrix may hold more families than are needed today, if it holds all that are."""
    if not isinstance(table.sheet, Matrix):
        return set()
    named = {values.get(key, "") for values in table.rows.values() for key in ("from", "to")}
    unused = {name for name in named if name not in families and words.plain(name) not in _ANY}
    held = Names(named)
    needed = _families_on(table.context, _on_any_of(table))
    if lacking := [family for family in needed if family not in held]:
        warn(f"{table.sheet.name}: has no times for {listing(lacking)}, so they take none.")
    if lacking or not needed:
        return set()
    if unused:
        warn(f"{table.sheet.name}: not read, as no operation's family: {listing(sorted(unused))}.")
    return unused
