"""Reads the tables of today's state: how far the work has come, and what is pinned."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from workshop_sim.core.errors import InputError, suggest
from workshop_sim.reading.names import Names, listing, warn_of_respelled
from workshop_sim.reading.references import MOST_SUGGESTIONS, entries, listed, mapping
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.cells import readings
from workshop_sim.reading.tables.context import END, Context
from workshop_sim.reading.tables.table import Table, Values
from workshop_sim.scenario.dates import folded

_Entry = dict[str, Any]
_NONE = words.NO_VALUE | words.ANY


def read_progress(table: Table) -> int:
    _settle_bare_operations(table)
    _settle_numbers_under_done(table)
    whole = _whole_in_percent(table)
    found: dict[int, _Entry] = {}
    for row, entry, lot in _operations(table):
        values = table.rows[row]
        if "remaining" in values:
            entry["remaining"] = float(table.duration_on(entry.get("machine"), row, "remaining"))
        with table.blaming(row, "percent_done"):
            if "percent_done" in values and not values.keys() & {"pieces_done", "pieces_left"}:
                entry["pieces_done"] = _share(table, values["percent_done"], whole) * lot
        if "pieces_done" in values:
            entry["pieces_done"] = values["pieces_done"]
        elif "pieces_left" in values:
            entry["pieces_done"] = lot - values["pieces_left"]
            if entry["pieces_done"] < 0:
                table.fault(row, "pieces_left", f"is more than the lot of {lot:g}.")
        with table.blaming(row, "done"):
            _add_status(entry, values.get("done"))
        if "end" in values:
            entry["end"] = values["end"]
            if "done" not in values and entry.get("done") is False:  # nothing else says how far
                entry["done"] = True
        if row not in table.faulty_rows:
            found[row] = entry
    for row, entry in [*found.items(), *_implied(table, found)]:
        table.put(("progress", END), entry, row)
    return len(found)


def _implied(table: Table, found: dict[int, _Entry]) -> list[tuple[int, _Entry]]:
    """A lot that waits at the first of its listed operations has been through those before it."""
    lots: dict[tuple[str, str | None], dict[str, int]] = {}
    for row, entry in found.items():
        lots.setdefault((entry["order"], entry.get("product")), {})[entry["operation"]] = row
    ordered = {str(e.get("id")): e.get("product") for _, e in entries(table.context.data, "orders")}
    predecessors, implied = cache(partial(_predecessors, table.context)), []
    for (order, part), rows in lots.items():
        before = predecessors(part or str(ordered[order]))
        done = {"order": order, "done": True} | ({"product": part} if part else {})
        for operation, row in rows.items():
            entry, is_denied = found[row], folded(table.rows[row].get("done", "")) in words.NO
            earlier = [found[rows[name]] for name in _upstream(before, operation) if name in rows]
            if entry.get("pieces_done") == 0 and any(map(_has_time_left, earlier)):
                entry.pop("remaining", None)  # which is all of its time
            if not earlier and _waits(entry) and not is_denied:
                implied += [(row, done | {"operation": name}) for name in before.get(operation, [])]
    if implied:
        table.notes.append("Where a lot waits at an operation, those before it are done.")
    return list({str(entry): (row, entry) for row, entry in implied}.values())


def _predecessors(context: Context, product: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for _, each in entries(mapping(context.data, "products").get(product), "operations"):
        for following in listed(each, "next") or [each.get("next")]:
            found.setdefault(str(following), []).append(str(each.get("id")))
    return found


def _upstream(before: dict[str, list[str]], operation: str) -> list[str]:
    found = list(before.get(operation, []))
    for name in found:
        found += [each for each in before.get(name, []) if each not in found]
    return found


def _waits(entry: _Entry) -> bool:
    return not (entry.get("done") or entry.get("pieces_done") or "remaining" in entry)


def _has_time_left(entry: _Entry) -> bool:
    return bool(entry.get("remaining")) and not entry.get("done")


def read_pins(table: Table) -> int:
    count = 0
    for row, entry, _ in _operations(table):
        values = table.rows[row]
        if (start := values.get("start", values.get("day"))) is not None:
            entry["start"] = start
        table.put(("pins", END), entry, row)
        count += 1
    return count


def _settle_bare_operations(table: Table) -> None:
    """With no column for how far, the header may say it: Current op, or Last completed op."""
    if table.found.keys() & table.layout.telling:
        return
    said = set(table.found["step"].header.name) if "step" in table.found else set()
    if not said & {"last", "current", "at", "aktueller"}:
        raise InputError(
            f"{table.sheet.name}: no column says how far the work is. The headers found are "
            f"{listing(map(repr, filter(None, table.headers)), 40)}. Say which does with --column "
            f'"HEADER=pieces_done", or any of {", ".join(table.layout.telling[1:-1])}.'
        )
    state = "done" if "last" in said else "waiting"
    table.notes.append(f"Each operation that is named is {state}.")
    for values in table.rows.values():
        values["done"] = state


def _settle_numbers_under_done(table: Table) -> None:
    """Done may hold yes and no, or pieces."""
    cells = {values["done"] for values in table.rows.values() if "done" in values}
    if "pieces_done" in table.found or cells <= {"0", "1"} or not any(map(readings, cells)):
        return
    if {"status", "state"} & set(table.found["done"].header.name):
        return  # codes, which are refused by row
    table.notes.append(f"The numbers under {table.found['done'].header.text!r} are pieces done.")
    for row, values in table.rows.items():
        if readings(values.get("done", "")):
            with table.blaming(row, "done"):
                values["pieces_done"] = table.cells.quantity(values.pop("done"))


def _whole_in_percent(table: Table) -> int:
    """Excel keeps 50% as 0.5."""
    cells = [values["percent_done"] for values in table.rows.values() if "percent_done" in values]
    numbers = [min(found.values()) for cell in cells if (found := readings(cell))]
    whole = 1 if numbers and max(numbers) <= 1 else 100
    if cells:
        table.notes.append(f"A share is of the lot's pieces, and {whole} means all of them.")
    return whole


def _share(table: Table, cell: str, whole: int) -> float:
    if words.plain(cell) in words.FINISHED:
        return 1.0
    share = table.cells.number(cell.removesuffix("%")) / (100 if cell.endswith("%") else whole)
    if not 0 <= share <= 1:
        raise ValueError(f"must be from 0 to 100%, not {cell}.")
    return share


def _add_status(entry: _Entry, status: str | None) -> None:
    word, amounts = words.plain(status or ""), entry.keys() & {"remaining", "pieces_done"}
    if word in words.FINISHED or folded(status or "") in words.YES:
        entry["done"] = True
    elif word in words.RUNNING:
        if not amounts:
            raise ValueError(f"is {status}, but by how much? Add the pieces done or the time left.")
    elif word in words.NOT_BEGUN and not entry.get("pieces_done"):
        entry.pop("remaining", None)  # which is all of its time
        entry["done"] = False
    elif status is None or word in words.NOT_BEGUN | words.NO | words.NO_VALUE:
        entry |= {} if amounts else {"done": False}
    else:
        raise ValueError(
            f"{status[:60]!r} is no status that is known here. Write done, running or open, or, "
            'if other columns say enough, give --column "HEADER=ignore".'
        )


def _operations(table: Table) -> Iterator[tuple[int, _Entry, float]]:
    """For each sound row: the keys that name its operation, and the pieces in that one's lot."""
    context = table.context
    orders = {str(each.get("id")): each for _, each in entries(context.data, "orders")}
    names = {"order": Names(orders, context.reading.exact_names)}
    names |= {"product": context.names("products"), "machine": context.names("machines")}
    table.leave_totals("order", known=names["order"])
    for row, values in table.sound_rows():
        with_line = f"{values['order']}/{values.get('line')}"
        values["order"] = with_line if with_line in names["order"] else values["order"]
        entry: _Entry = {
            key: known.spelling(values[key])
            for key, known in names.items()
            if key in values and (values[key] in known or words.plain(values[key]) not in _NONE)
        }
        if (order := orders.get(entry.get("order", ""))) is None:
            is_early = len(table.faulty_rows) < MOST_SUGGESTIONS
            cure = suggest(values["order"], orders) if is_early else ""
            cause = f"unknown order {values['order']}. If it is no longer open, remove this row."
            table.fault(row, "order", f"{cause} {cure}".strip())
            continue
        product = entry.get("product", str(order.get("product")))
        if product == order.get("product"):
            entry.pop("product", None)
        with table.blaming(row, "step" if "step" in values else "operation"):
            entry["operation"] = _operation(context, product, values)
            yield row, entry, _lot(context, order, entry)
    for kind, known in names.items():
        warn_of_respelled(table.sheet.name, kind, known.respelled)


def _operation(context: Context, product: str, values: Values) -> str:
    """A name such as shaft/turn, or of an unknown product, is left to the scenario's checks."""
    known = context.operations_of(product)
    cells: list[str] = [values[key] for key in ("step", "operation") if key in values]
    fitting = [cell for cell in (" ".join(cells), *cells) if cell in known]
    if not fitting and ("/" in cells[-1] or product not in mapping(context.data, "products")):
        return cells[-1]
    if fitting[1:] and fitting == cells and (one := known.one(cells[0])) not in known.all(cells[1]):
        raise ValueError(f"{cells[0]} is {one} of {product}, not {cells[1]}. Correct one.")
    return known.one((fitting or cells)[0])


def _lot(context: Context, order: Values, entry: _Entry) -> float:
    """Of a component, that of its first use."""
    part = entry.get("product") or entry["operation"].rpartition("/")[0]
    products = mapping(context.data, "products")
    waiting, seen = [(str(order.get("product")), _number(order.get("quantity")))], set()
    for name, pieces in waiting:
        if name == part:
            return pieces
        if name not in seen:
            seen.add(name)
            waiting += [
                (str(each.get("product")), pieces * _number(each.get("quantity")))
                for _, each in entries(products.get(name), "components")
            ]
    return waiting[0][1]


def _number(value: Any) -> float:
    return min(readings(str(value)).values(), default=1.0)
