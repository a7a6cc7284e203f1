"""Reads a bill of materials: rows of parent and component, or an indented list with levels."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from workshop_sim.core import limits
from workshop_sim.core.errors import InputError, warn
from workshop_sim.reading.names import Names, listing, warn_of_respelled
from workshop_sim.reading.references import mapping
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.context import END
from workshop_sim.reading.tables.material import counted_parts
from workshop_sim.reading.tables.scrap import settle_scrap
from workshop_sim.reading.tables.table import Table

_BOUGHT = "a part with no operations, which is taken to be in stock"
_REPEATED = "a component that its parent has already"


@dataclass(frozen=True)
class _Use:
    row: int
    parent: str
    component: str
    quantity: float


def read_components(table: Table) -> int:
    context, made = table.context, set(map(str, mapping(table.context.data, "products")))
    names = context.names("products")
    settle_scrap(table)
    if "quantity" not in table.found:
        warn(f"{table.sheet.name}: no column gives a quantity, so each component is needed once.")
    uses: dict[str, list[_Use]] = {}
    for use in _distinct(table, list(_uses(table, names))):
        uses.setdefault(use.parent, []).append(use)
    used: set[int] = set()
    count, counted = 0, counted_parts(context)
    leaves = {use.component for each in uses.values() for use in each} - made
    leaves -= uses.keys() - context.bought.keys()  # assemblies that stand for their components
    context.parts_listed = leaves if counted is None else leaves & counted
    planned = made | context.parts_listed
    for parent in filter(made.__contains__, uses):
        for direct in uses[parent]:
            for use in _planned_parts(table, direct, uses, planned, used):
                _add(table, direct, use)
                count += 1
                limits.refuse_above(limits.OPERATIONS, count, table.sheet.name, "components")
    parts = {use.component for each in uses.values() for use in each}
    for use in (use for each in uses.values() for use in each if use.row not in used):
        is_loose = use.parent not in made and (use.parent not in parts or counted is None)
        table.leave(use.row, "its parent has no operations" if is_loose else _BOUGHT, use.component)
    warn_of_respelled(table.sheet.name, "product", names.respelled)
    return count


def _uses(table: Table, names: Names) -> Iterator[_Use]:
    found = table.found
    part = "component" if "component" in found else "product"
    whole = "parent" if "parent" in found or part == "product" else "product"
    if whole not in found and "level" not in found:
        raise InputError(
            f"{table.sheet.name}: needs both a column parent and a column component, or levels. "
            'Say which is which with --column "HEADER=parent" and "HEADER=component".'
        )
    if "product" in found and "product" not in (part, whole):
        table.leave_column("product", "other columns give the parent and the component.")
    parts = {values.get(part) for values in table.rows.values()}
    is_indented = "level" in found and not any(
        values.get(whole) in parts - {None} and _depth(values.get("level", "")) > 1
        for values in table.rows.values()
    )
    is_indented |= "level" in found and _has_one_parent_for_all_levels(table, whole)
    above: list[tuple[int, str]] = []  # the depth and the name of each parent
    parent = None
    for row, values in list(table.rows.items()):
        parent = values.get(whole) or parent
        if part not in values:
            if row not in table.faulty_rows:
                table.fault(row, part, "must not be empty.")
            continue
        component, owner = names.spelling(values[part]), parent
        depth = _depth(values.get("level", ""))
        if is_indented:
            if depth < 0:
                table.fault(row, "level", "must be a level such as 2, ..2 or 1.2.")
            above = [each for each in above if each[0] < depth]
            owner = above[-1][1] if above else parent
            above.append((depth, component))
        if "level" in found and (depth == 0 or owner in (None, values[part])):
            continue  # the head of its list
        if values.get("per", 1) <= 0:
            table.fault(row, "per", "must be above 0.")
        if owner is None:
            table.fault(row, whole, "must not be empty.")
        elif values.get("quantity") == 0:
            table.leave(row, "the quantity is 0")
        else:
            quantity = values.get("quantity", 1) / (values.get("per") or 1)
            quantity *= 1 + values.get("scrap", 0)
            yield _Use(row, names.spelling(owner), component, quantity)


def _has_one_parent_for_all_levels(table: Table, column: str) -> bool:
    """If true, the column names the top assembly of each list, not each row's direct parent."""
    return any(
        one.get(column) == other.get(column)
        and 0 < _depth(one.get("level", "")) < _depth(other.get("level", ""))
        for one, other in pairwise(table.rows.values())
    )


def _depth(level: str) -> int:
    """The depth of a level such as 2, ..2 or 1.2, or -1 if the text is no level."""
    if match := re.fullmatch(r"[-.*_ ]*(\d{1,3})", level):
        return int(match[1])
    return level.count(".") + 1 if re.fullmatch(r"\d+(\.\d+)+", level) else -1


def _distinct(table: Table, uses: list[_Use]) -> Iterator[_Use]:
    """A list with levels repeats a part's components wherever the part is used."""
    first: dict[tuple[object, ...], int] = {}
    part_in = {use.row: use.component for use in uses}
    for use in uses:
        values = table.rows[use.row]
        key = use.parent, use.component, use.quantity, values.get("into"), values.get("line")
        if (earlier := first.setdefault(key, use.row)) == use.row:
            yield use
        elif "level" in table.found and _is_listed_again(part_in, earlier, use):
            table.leave(use.row, _REPEATED, use.component, is_routine=True)
        else:
            rows = listing(str(each + table.sheet.first_row) for each in (earlier, use.row))
            cause = f"{use.parent} has {use.component} twice, so both are made."
            warn(f"{table.sheet.name}: rows {rows}: {cause} If they are one, drop a row.")
            yield use


def _is_listed_again(part_in: dict[int, str], earlier: int, use: _Use) -> bool:
    """Whether a new list of the parent's components begins between the two rows."""
    return any(
        part_in.get(row, use.parent) == use.parent for row in range(use.row - 1, earlier - 1, -1)
    )


def _planned_parts(
    table: Table, direct: _Use, uses: dict[str, list[_Use]], planned: set[str], used: set[int]
) -> Iterator[_Use]:
    """An assembly with no operations of its own stands for its components."""
    waiting, steps = [(direct, [direct])], 0
    while waiting:
        use, path = waiting.pop()
        limits.refuse_above(limits.OPERATIONS, steps := steps + 1, table.sheet.name, "components")
        if use.component in planned:
            used.update(each.row for each in path)
            yield use
        elif use.component in (loop := [each.parent for each in path]):
            used.add(use.row)
            shown = " -> ".join([*loop[loop.index(use.component) :], use.component])
            table.fault(use.row, "component", f"is a component of itself: {shown}. Remove one.")
            return
        else:
            for each in reversed(uses.get(use.component, [])):
                lot = replace(each, quantity=use.quantity * each.quantity)
                waiting.append((lot, [*path, each]))


def _add(table: Table, direct: _Use, use: _Use) -> None:
    entry: dict[str, object] = {"product": use.component, "quantity": use.quantity}
    operations = table.context.operations_of(direct.parent)
    into = table.rows[direct.row].get("into")
    if into and (into in operations or words.plain(into) not in words.END_OF_ROUTE):
        with table.blaming(direct.row, "into"):
            entry["into"] = operations.one(into)
    has_none = "quantity" in table.found and "quantity" not in table.rows[use.row]
    if has_none and use.row not in table.faulty_rows:
        table.fault(use.row, "quantity", "must not be empty.")
    table.put(("products", direct.parent, "components", END), entry, use.row)
