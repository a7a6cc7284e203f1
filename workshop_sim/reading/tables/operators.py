"""Reads the table of operators, and gives operations the pools that other tables name."""

from collections import Counter
from typing import Any

from workshop_sim.core.errors import warn
from workshop_sim.reading.names import Names, likeness, listing, warn_of_respelled
from workshop_sim.reading.references import mapping
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.calendars import own_hours
from workshop_sim.reading.tables.cells import readings
from workshop_sim.reading.tables.context import END, Context
from workshop_sim.reading.tables.machine_cells import names_in
from workshop_sim.reading.tables.people import are_named_people, read_people
from workshop_sim.reading.tables.table import Table

_NOBODY = words.NO_VALUE | words.NO | {"unattended", "unmanned", "auto", "automatic"}


def read_operators(table: Table) -> int:
    """A row is a pool with its size, or one person. People are pooled if that loses nothing."""
    context, names = table.context, Names(exact=table.context.reading.exact_names)
    table.leave_totals("pool", "person")
    if are_named_people(table):
        return read_people(table)
    sizes: Counter[str] = Counter()
    first: dict[str, tuple[int, dict[str, Any]]] = {}
    people: dict[str, tuple[str, int]] = {}  # each person's pool and first row
    for row, values in table.sound_rows():
        pool = names.spelling(values.get("pool") or values["person"])
        person = likeness(values["person"]) if "person" in values else f"row {row}"
        other = people.setdefault(person, (pool, row))
        with table.blaming(row, "size"):
            if "size" in table.found or "person" not in values:
                sizes[pool] += table.cells.count(values.get("size", ""), 10**6)
            else:
                sizes[pool] += other[1] == row  # a second row gives another machine
        hours = own_hours(table, row)
        if (earlier := first.setdefault(pool, (row, hours)))[1] != hours:
            table.fault(
                row,
                "shifts" if "shifts" in table.found else "from",
                f"differs from {table.sheet.place(earlier[0])}, but all of {pool} must have the "
                "same hours. Give the pool all its shifts, and the number of people in each.",
            )
        for name in names_in(values.get("machine", "")):
            if context.pool_at.setdefault(name, pool) != pool:
                cause = f"{name} has the pool {context.pool_at[name]} too. Name pools by operation."
                table.fault(row, "machine", cause)
    for pool, (row, hours) in first.items():
        table.put(("operators", pool), sizes[pool] or 1, row)
        if hours:
            table.put(("calendars", END), {"operators": [pool]} | hours, row)
    warn_of_respelled(table.sheet.name, "pool", names.respelled)
    context.known["people"] = list(people)
    return len(first)


def read_pools_named(table: Table, are_known: bool = True) -> None:
    """Reduces the column `operator` to names of pools, dropping cells such as "none"."""
    if "operator" not in table.found:
        return
    context = table.context
    pools = _pools_and_skills(context)
    names = Names(pools, context.reading.exact_names)
    cells = {values["operator"] for values in table.rows.values() if "operator" in values}
    if are_known and cells and not (pools or context.will_have_pools):
        reason = "there are no pools. List them and their sizes in a sheet or a key `operators`."
        return table.leave_column("operator", reason)
    others = {cell for cell in cells if cell not in names and words.plain(cell) not in _NOBODY}
    if len(pools) == 1 and others and all(cell.casefold() in words.YES for cell in others):
        spelling = dict.fromkeys(others, pools[0])
    elif others and all(readings(cell) or cell.casefold() in words.YES for cell in others):
        return table.leave_column("operator", "it names no pool. Write each one's pool in it.")
    else:
        spelling = {cell: names.spelling(cell) for cell in others}
    spelling |= {cell: names.spelling(cell) for cell in cells - others if cell in pools}
    for values in table.rows.values():
        if (cell := values.pop("operator", None)) and (cell in spelling or cell in names):
            values["operator"] = spelling.get(cell) or names.spelling(cell)
    return warn_of_respelled(table.sheet.name, "pool", names.respelled)


def _pools_and_skills(context: Context) -> list[str]:
    return [*map(str, mapping(context.data, "operators")), *context.skills()]


def give_pools(context: Context, place: str) -> None:
    machines = context.names("machines")
    pools = Names(known := _pools_and_skills(context), context.reading.exact_names)
    if not (known or context.will_have_pools):
        return warn(f"{place}: its operators are not read, since no sheet or key lists the pools.")
    if unknown := [name for name in context.pool_at if name not in machines]:
        warn(f"{place}: operators are given for {listing(unknown)}, which is no machine.")
    centres = mapping(context.data, "work_centres")  # a machine's own pool beats its centre's
    ranked = sorted(context.pool_at.items(), key=lambda e: machines.spelling(e[0]) not in centres)
    pool_of = {
        machine: pools.spelling(pool)
        for name, pool in ranked
        for machine in context.members(machines.spelling(name))
    }
    mixed = []
    for product, position, operation in list(context.operations()):
        places = (on for name in mapping(operation, "machines") for on in context.members(name))
        needed = [*dict.fromkeys(pool_of.get(machine) for machine in places)]
        is_manned = "operator" in operation or set(known).intersection(mapping(operation, "needs"))
        if not is_manned and (pool := next(filter(None, needed), None)):
            context.put(("products", product, "operations", position, "operator"), pool)
            mixed += [f"{operation.get('id')} of {product} ({pool})"] * (len(needed) > 1)
    if mixed:
        cause = "an operation has one pool, though its machines differ in theirs"
        warn(f"{place}: {cause}: {listing(mixed)}. To choose, fill the operation's `operator`.")
    return None
