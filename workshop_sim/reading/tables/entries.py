"""Turns the rows of a table into a list of entries, such as orders."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import timedelta
from math import isclose
from typing import Any

from workshop_sim.core.errors import InputError, note, warn
from workshop_sim.reading.names import Names, listing
from workshop_sim.reading.references import mapping
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.finding import OWN, PARENT
from workshop_sim.reading.tables.moments import is_a_day
from workshop_sim.reading.tables.priorities import settle_weights
from workshop_sim.reading.tables.table import Table
from workshop_sim.reading.tables.values import Values
from workshop_sim.scenario.dates import folded

_TOP = re.compile("master|top|main|header|kopf")
_PARENT = re.compile(f"parent|superior|pegg|uberg|padre|父|上级|{_TOP.pattern}")
_OF_AN_ORDER = re.compile(
    "(?:parent|superior|uberg[a-z]*)(?:work|prod[a-z]*)?(?:order|wo|job|mo|auftrag)"
)


def entries_of(table: Table) -> list[Values]:
    """One dict for each row that has all the required values, with the scenario's keys."""
    keys = {column.name: column.key or column.name for column in table.layout.columns}
    required = [{each.name, *each.or_else} for each in table.layout.columns if each.required]
    found: list[Values] = []
    for row, values in table.rows.items():
        if all(not names.isdisjoint(values) for names in required):
            table.row_of[*table.section, len(found)] = row
            found.append({keys[column]: value for column, value in values.items()})
    return found


def orders_of(table: Table) -> list[Values]:
    _require_the_routings_measure(table)
    left = dict.fromkeys(_subtotals(table), "a total")
    left |= {
        row: "the quantity is 0" for row, each in table.rows.items() if each.get("quantity") == 0
    }
    for row, reason in left.items():
        table.leave(row, reason, is_routine=True)
    _leave_unrouted(table)
    settle_weights(table)
    parents = _parents(table)
    lacking = [row for row, each in table.rows.items() if "quantity" not in each]
    if len(lacking) < len(table.rows) and (lacking := sorted(set(lacking) - table.faulty_rows)):
        rows = listing(str(row + table.sheet.first_row) for row in lacking)
        warn(f"{table.sheet.name}: row {rows}: there is no quantity, so 1 is planned.")
    orders = entries_of(table)
    for position, order in enumerate(orders):
        if own := table.own_columns(table.row_of[*table.section, position]):
            order["columns"] = own
    rows_of, ids = Counter(order["id"] for order in orders), Names()
    for order in orders:
        if (line := order.pop("line", None)) and rows_of[order["id"]] > 1:
            order["id"] += f"/{line}"
        ids.spelling(order["id"])
    _give_parents(table, orders, parents)
    if ids.respelled and not table.context.reading.exact_names:
        pairs = listing(f"{first} and {second}" for second, first in ids.respelled.items())
        warn(f"{table.sheet.name}: {pairs} are planned as two orders. If they are one, drop a row.")
    return orders


def _leave_unrouted(table: Table) -> None:
    """In an export, skips orders whose part has no routing, if under half the rows are such."""
    products = mapping(table.context.data, "products")
    rows = [row for row, each in table.sound_rows() if each["product"] not in products]
    for row in rows if table.context.is_one_export and 2 * len(rows) < len(table.rows) else []:
        order, product = (table.rows[row][key] for key in ("order", "product"))
        table.context.left_orders.append(order)
        table.leave(
            row, "its part has no routing, so the order is not planned", f"{order}, {product}"
        )


def _parents(table: Table) -> dict[int, str]:
    """Each row's parent order. A column of direct parents wins over a column of top orders."""
    columns = table.columns
    known = Names([*table.context.left_orders, *(e.get("order", "") for e in table.rows.values())])
    for index in sorted(
        columns.rest(), key=lambda each: bool(_TOP.search(words.plain(columns.texts[each])))
    ):
        is_said, key = columns.is_said_to_be(index, PARENT), words.plain(columns.texts[index])
        if is_said or (_PARENT.search(key) and not columns.is_said_to_be(index, OWN)):
            cells = table.cells_of(index)
            says_order = _OF_AN_ORDER.search(key) or (key == PARENT and not cells)
            if is_said or says_order or any(cell in known for cell in cells.values()):
                columns.asides[index] = PARENT
                return cells
    return {}


def _give_parents(table: Table, orders: list[Values], parents: dict[int, str]) -> None:
    """Sets each order's parent. Exports mark a top order with its own number or 0 as parent."""
    known, left = Names(order["id"] for order in orders), Names(table.context.left_orders)
    orphans: dict[bool, list[str]] = defaultdict(list)
    for position, order in enumerate(orders):
        parent = parents.get(table.row_of[*table.section, position], "none")
        if parent in known and known.spelling(parent) != order["id"]:
            order["parent"] = known.spelling(parent)
        elif parent not in known and words.plain(parent) not in words.END_OF_ROUTE:
            orphans[parent in left].append(f"{order['id']} (of {parent[:40]})")
    for was_left, names in orphans.items():
        cause = f"planned on its own, as its parent is {'left out' if was_left else 'not listed'}"
        (note if was_left else warn)(f"{table.sheet.name}: {cause}: {listing(names)}.")


def _require_the_routings_measure(table: Table) -> None:
    counted, timed = table.found.get("quantity"), table.context.timed_per
    if counted and timed and counted.unit.measure not in (None, measure := timed.unit.measure):
        place = table.sheet.place(table.columns.header_row, counted.index)
        flag = f'--column "{table.headers[counted.index]}=quantity'
        raise InputError(
            f"{place}: {counted.header.text!r} counts {counted.unit.measure}, but "
            f"{timed.header.text!r} is for {measure}. If those are the same, give {flag} "
            f'({measure})". If each is a thousand, give {flag} (1000 {measure})".'
        )


def _subtotals(table: Table) -> Iterator[int]:
    """Rows such as `Total, pump, 12`, where 12 sums rows above. A customer may be called Total."""
    sums: dict[str | None, float] = defaultdict(float)  # by product, and for all
    for row, values in table.rows.items():
        quantity, product = values.get("quantity", 0), values.get("product", "")
        is_a_sum = quantity and any(isclose(quantity, sums[key]) for key in (product, None))
        if is_a_sum and words.TOTAL.match(folded(values.get("order", ""))):
            yield row
        else:
            sums[product] += quantity
            sums[None] += quantity


def downtime_of(table: Table) -> list[Values]:
    stops = entries_of(table)
    for position, stop in enumerate(list(stops)):  # a work centre stops with all its machines
        stop["machine"], *others = _stopped(table, stop["machine"])
        for machine in others:
            table.row_of[*table.section, len(stops)] = table.row_of[*table.section, position]
            stops.append(stop | {"machine": machine})
    for stop in stops:
        if (day := stop.pop("day", None)) is not None:
            stop.setdefault("at", day)
            if stop.keys() == {"machine", "at"} and is_a_day(day):
                stop["until"] = day
    days = [stop for stop in stops if is_a_day(stop["at"]) and is_a_day(stop.get("until"))]
    if any(stop["at"] == stop["until"] for stop in days):  # so `until` must be inclusive
        table.notes.append("A stop from one date to another includes its last day.")
        for stop in days:
            stop["until"] += timedelta(1)
    elif days:
        table.notes.append("A stop until a date with no time ends as that day begins.")
    return stops


def _stopped(table: Table, name: str) -> list[str]:
    context = table.context
    known = context.known["machines"]
    names = known if words.plain(name) in words.ANY and known and name not in known else [name]
    return [*dict.fromkeys(machine for each in names for machine in context.members(each))]


def times_of(table: Table) -> list[Any]:
    return [entry["arrival"] for entry in entries_of(table)]
