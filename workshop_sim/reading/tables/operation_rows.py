"""Finds the operation that a row of progress or of pins names."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from workshop_sim.core import limits
from workshop_sim.core.errors import suggest, warn
from workshop_sim.reading.names import Names, listing, warn_of_respelled
from workshop_sim.reading.references import MOST_SUGGESTIONS, entries, mapping
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.cells import readings
from workshop_sim.reading.tables.context import END, Context
from workshop_sim.reading.tables.layouts import PROGRESS
from workshop_sim.reading.tables.table import Table
from workshop_sim.reading.tables.values import Values

Entry = dict[str, Any]
_NONE = words.NO_VALUE | words.ANY


def read_pins(table: Table) -> int:
    count = 0
    for row, entry, _ in operations_in(table):
        values = table.rows[row]
        if (start := values.get("start", values.get("day"))) is not None:
            entry["start"] = start
        table.put(("pins", END), entry, row)
        count += 1
    return count


def operations_in(table: Table) -> Iterator[tuple[int, Entry, float]]:
    """For each valid row: its index, the keys that name its operation, and the lot size there."""
    context, orders = table.context, table.context.orders
    names = {"order": Names(orders, context.reading.exact_names)}
    names |= {"product": context.names("products"), "machine": context.names("machines")}
    table.leave_totals("order", known=names["order"])
    _leave_other_orders(table, names["order"], list(orders))
    unknown: dict[int, str] = {}  # steps, such as rework, that the floor has added
    machines, strange = context.names("machines"), dict[str, None]()
    for row, values in table.sound_rows():
        entry: Entry = {
            key: known.spelling(values[key])
            for key, known in names.items()
            if key in values and (values[key] in known or words.plain(values[key]) not in _NONE)
        }
        order = orders.get(entry["order"], {})
        product = entry.get("product", str(order.get("product")))
        if product == order.get("product"):
            entry.pop("product", None)
        is_a_fact = table.layout is PROGRESS
        if is_a_fact and "machine" in entry and entry["machine"] not in machines:
            strange[entry.pop("machine")] = None
        if is_a_fact and _is_added(context, product, values):
            unknown[row] = entry["order"]
            if len(unknown) < len(table.rows):  # if every step is unknown, the column is wrong
                continue
        with table.blaming(row, "step" if "step" in values else "operation"):
            entry["operation"] = _operation(context, product, values)
            part = entry.get("product") or entry["operation"].rpartition("/")[0]
            lots = [*lots_of(context, order, part).values()] or [_number(order.get("quantity"))]
            yield row, entry, sum(lots) if "product" in entry else lots[0]
    for row in unknown.keys() - table.faulty_rows:
        table.leave(row, "its step is not in the routing", unknown[row])
    if strange:
        cause = "is no machine of the shop, so its steps are read as if they named none"
        warn(f"{table.sheet.name}: {listing(strange)} {cause}.")
    for kind, known in names.items():
        warn_of_respelled(table.sheet.name, kind, known.respelled)


def _leave_other_orders(table: Table, known: Names, orders: list[str]) -> None:
    """Skips rows of unknown orders, such as closed ones. If no order is known, that is an error."""
    left, others = Names(table.context.left_orders), dict[int, str]()
    for row, values in table.rows.items():
        if "order" in values:
            with_line = f"{values['order']}/{values.get('line')}"
            is_a_line = with_line in known or (with_line in left and "line" in values)
            values["order"] = with_line if is_a_line else values["order"]
            others |= {} if values["order"] in known else {row: values["order"]}
    is_a_mistake = len(others) == len(table.rows) and not any(e in left for e in others.values())
    for count, (row, order) in enumerate(others.items()):
        cure = suggest(order, orders) if count < MOST_SUGGESTIONS and order not in left else ""
        if is_a_mistake:
            table.fault(row, "order", f"unknown order {order}. {cure}".strip())
        else:
            table.leave(row, "its order is not among those that are planned", order, order in left)


def _is_added(context: Context, product: str, values: Values) -> bool:
    known = context.operations_of(product)
    cells: list[str] = [values[key] for key in ("step", "operation") if key in values]
    is_known = "/" in cells[-1] or any(cell in known for cell in (" ".join(cells), *cells))
    return not is_known and product in mapping(context.data, "products")


def _operation(context: Context, product: str, values: Values) -> str:
    """The row's operation id. Full names (shaft/turn) and unknown products are checked later."""
    known = context.operations_of(product)
    cells: list[str] = [values[key] for key in ("step", "operation") if key in values]
    fitting = [cell for cell in (" ".join(cells), *cells) if cell in known]
    if not fitting and ("/" in cells[-1] or product not in mapping(context.data, "products")):
        return cells[-1]
    if fitting[1:] and fitting == cells and (one := known.one(cells[0])) not in known.all(cells[1]):
        raise ValueError(f"{cells[0]} is {one} of {product}, not {cells[1]}. Correct one.")
    return known.one((fitting or cells)[0])


def lots_of(context: Context, order: Values, part: str) -> dict[str, float]:
    """The pieces of each use of a component, named as in its operations: shaft, then shaft#2."""
    products, uses, found = mapping(context.data, "products"), Counter[str](), {}
    lots = [(str(order.get("product")), _number(order.get("quantity")))]
    for name, pieces in lots if part else []:
        uses[name] += 1
        if part in (name, use := name if uses[name] == 1 else f"{name}#{uses[name]}"):
            found[use] = pieces
        if len(lots) < limits.OPERATIONS:  # a loop of components is refused later
            lots += [
                (str(each.get("product")), pieces * _number(each.get("quantity")))
                for _, each in entries(products.get(name), "components")
            ]
    return found


def _number(value: Any) -> float:
    return min(readings(str(value)).values(), default=1.0)
