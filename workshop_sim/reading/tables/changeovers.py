"""Reads tables of changeovers."""

from typing import Any

from workshop_sim.core import limits
from workshop_sim.core.errors import InputError, suggest, warn
from workshop_sim.reading.names import Names, listing, warn_of_respelled
from workshop_sim.reading.references import listed, mapping
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.context import END, Context
from workshop_sim.reading.tables.machine_cells import names_in
from workshop_sim.reading.tables.matrices import Matrix
from workshop_sim.reading.tables.table import Table

_EMPTY = frozenset(["none", "start", "initial", "empty", "clean", "idle", "leer"])  # no family yet
_ANY = words.ANY | {"", "anyother", "allothers", "allmachines"}
_Listed = tuple[dict[str, Any], Table, int]  # an entry, and the row that gives it


def read_changeovers(*tables: Table) -> int:
    context = tables[0].context
    machines = context.names("machines")
    for table in tables:
        for values in table.rows.values():
            cell = values.pop("machine", "")
            if cell in machines or words.plain(cell) not in _ANY | _EMPTY:
                names = [cell] if cell in machines else names_in(cell)
                values["machines"] = [machines.spelling(name) for name in names]
    if not any("family" in each for *_, each in context.operations()):
        _take_products_as_families(tables)
    known = [*dict.fromkeys(str(e["family"]) for *_, e in context.operations() if "family" in e)]
    stated = _past_families(context, tables, Names(known))
    past, families = Names(stated), Names([*known, *stated], context.reading.exact_names)
    found: list[tuple[bool, dict[str, Any], Table, int]] = []
    first_set_ups = []
    for table in tables:
        _require_titles_understood(table)
        unused = _unused_families(table, families)
        for row, values in table.sound_rows():
            before, after = (_is_empty(values.get(key), families) for key in ("from", "to"))
            if after and values["duration"]:
                table.leave(row, "a changeover to no family")
            elif values.get("to", "") in past:
                continue  # no operation needs that family
            elif not (after or unused & {values.get("from"), values.get("to")}):
                entry = _entry(table, row, families)
                is_exact = "to" in entry
                for to in [entry["to"]] if is_exact else _families_on(context, entry):
                    if before:
                        first_set_ups.append((entry | {"to": to}, table, row))
                    elif is_exact or to != entry.get("from"):
                        found.append((is_exact, entry | {"to": to}, table, row))
                limits.refuse_above(limits.OPERATIONS, len(found), table.sheet.name, "changeovers")
    exact = {_pair(entry) for is_exact, entry, *_ in found if is_exact}
    found = [each for each in found if each[0] or _pair(each[1]) not in exact]
    found.sort(key=lambda each: (each[0], _nearness(context, each[1])))
    for entry, table, row in _with_first_set_ups(context, first_set_ups, [e[1:] for e in found]):
        table.put(("changeovers", END), entry, row)
    for machine, family in list(mapping(context.data, "set_up_for").items()):
        if isinstance(family, str):
            context.put(("set_up_for", machine), families.spelling(family))
    warn_of_respelled(tables[0].sheet.name, "machine", machines.respelled)
    warn_of_respelled(tables[0].sheet.name, "family", families.respelled)
    return len(found) + len(first_set_ups)


def _past_families(context: Context, tables: tuple[Table, ...], used: Names) -> list[str]:
    """The families that a machine is still set up for, though no operation has them."""
    before = Names(values.get("from", "") for table in tables for values in table.rows.values())
    stated, past = mapping(context.data, "set_up_for"), []
    for machine, family in list(stated.items()):
        if not isinstance(family, str) or family in used:
            continue
        if family in before:
            past.append(family)
        else:
            stated = {key: each for key, each in stated.items() if key != machine}
            context.put(("set_up_for",), stated)
            warn(
                f"{machine} is set up for {family}, which no operation and no changeover has, so "
                "it is planned as if it had no family yet."
            )
    return past


def _is_empty(name: str | None, families: Names) -> bool:
    return name is not None and name not in families and words.plain(name) in _EMPTY


def _nearness(context: Context, entry: dict[str, Any]) -> int:
    """An entry's precedence: 2 if it names a machine, 1 for a work centre, 0 for the whole shop."""
    centres = mapping(context.data, "work_centres")
    return max((1 if name in centres else 2 for name in entry.get("machines", [])), default=0)


def _with_first_set_ups(
    context: Context, firsts: list[_Listed], others: list[_Listed]
) -> list[_Listed]:
    """Adds `firsts`, the setups of a machine that has no family yet, to the other changeovers.

    In a scenario, an entry with no `from` also applies after any family. Explicit from/to pairs
    are added to keep a first setup from doing so.
    """
    pairs, starts = [], []
    for entry, table, row in sorted(firsts, key=lambda each: _nearness(context, each[0])):
        for machine in _machines_of(context, entry):
            own, time = {"machines": [machine], "to": entry["to"]}, 0.0
            for other, *_ in others:
                is_general = "from" not in other and other["to"] == entry["to"]
                time = (
                    other["time"]
                    if is_general and machine in _machines_of(context, other)
                    else time
                )
            earlier = [each for each in _families_on(context, own) if each != entry["to"]]
            exact = {
                e.get("from")
                for e, *_ in others
                if e["to"] == entry["to"] and machine in _machines_of(context, e)
            }
            pairs += [
                (own | {"from": each, "time": time}, table, row)
                for each in earlier
                if each not in exact
            ]
            starts.append((own | {"time": entry["time"]}, table, row))
    return pairs + others + starts


def _machines_of(context: Context, entry: dict[str, Any]) -> list[str]:
    """The entry's machines. If it names none, all limited machines that run work with a family."""
    names = entry.get("machines") or [
        on
        for *_, each in context.operations()
        if "family" in each
        for on in mapping(each, "machines")
    ]
    unlimited = {on for name in listed(context.data, "unlimited") for on in context.members(name)}
    found = dict.fromkeys(on for name in names for on in context.members(str(name)))
    return [each for each in found if "machines" in entry or each not in unlimited]


def _require_titles_understood(table: Table) -> None:
    """Refuses a matrix whose title may mean an unknown machine, if the machine would matter."""
    if not isinstance(sheet := table.sheet, Matrix) or not sheet.unclear:
        return
    places = {
        tuple(mapping(e, "machines")) for *_, e in table.context.operations() if "family" in e
    }
    if len(places) > 1:
        (place, title), machines = sheet.unclear[0], table.context.known["machines"]
        raise InputError(
            f"{place}: the title {title!r} names no machine of the shop. Write the machine into "
            f"the matrix's corner, or `all machines`. {suggest(title, machines)}"
        )


def _entry(table: Table, row: int, families: Names) -> dict[str, Any]:
    values = table.rows[row]
    entry = {"machines": values["machines"]} if "machines" in values else {}
    for key in ("from", "to"):
        name = values.get(key, "")
        if name in families or words.plain(name) not in _ANY | _EMPTY:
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
        names = {cell for cell in cells if words.plain(cell) not in _ANY | _EMPTY}
        if not names or any(name in products for name in names):
            table.notes.append("No operation has a family, so each product is one.")
            for product, position, _ in _operations_on(context, _on_any_of(table)):
                context.put(("products", product, "operations", position, "family"), product)


def _unused_families(table: Table, families: Names) -> set[str]:
    """The matrix's families that no operation has. Empty if the matrix lacks a needed family."""
    if not isinstance(table.sheet, Matrix):
        return set()
    named = {values.get(key, "") for values in table.rows.values() for key in ("from", "to")}
    unused = {
        name for name in named if name not in families and words.plain(name) not in _ANY | _EMPTY
    }
    held = Names(named)
    needed = _families_on(table.context, _on_any_of(table))
    if lacking := [family for family in needed if family not in held]:
        warn(f"{table.sheet.name}: has no times for {listing(lacking)}, so they take none.")
    if lacking or not needed:
        return set()
    if unused:
        warn(f"{table.sheet.name}: not read, as no operation's family: {listing(sorted(unused))}.")
    return unused
