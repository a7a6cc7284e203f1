"""Reads the table of items: what holds for a part, whichever operation works on it."""

from math import ceil

from workshop_sim.core.errors import note, warn
from workshop_sim.reading.names import Names, listing, warn_of_respelled
from workshop_sim.reading.references import mapping
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.material import read_stock
from workshop_sim.reading.tables.needs import settle_sizes
from workshop_sim.reading.tables.scrap import settle_scrap
from workshop_sim.reading.tables.table import Table
from workshop_sim.reading.tables.values import Values
from workshop_sim.scenario.fields import SECONDS_IN


def read_items(table: Table) -> int:
    """An item's family, and its size on batch machines, apply to operations that have none."""
    context, products = table.context, mapping(table.context.data, "products")
    settle_sizes(table)
    settle_scrap(table)
    items: dict[str, Values] = {}
    families, routed = Names(exact=context.reading.exact_names), []
    for row, values in table.sound_rows():
        if words.plain(family := values.pop("family", "none")) not in words.NO_VALUE:
            values["family"] = families.spelling(family)
        earlier = items.setdefault(part := values["product"], values)
        for key in values.keys() & {"family", "scrap", "make_or_buy"}:
            if earlier.setdefault(key, values[key]) != values[key]:
                table.fault(row, key, f"differs from an earlier row of {part}.")
        source = words.SOURCES.get(words.plain(values.get("make_or_buy", "")))
        if (
            part not in products
            and source != "make"
            and (source or "lead_time" in values or "lead_days" in values)
        ):
            context.bought[part] = _lead_time(table, values)
            table.row_of["bought", part] = row
        routed += [part] * (source == "buy" and part in products)
    if routed:
        warn(f"{table.sheet.name}: {listing(routed)} has a routing, so it is made and not bought.")
    _give_to_operations(table, items)
    context.known["products"] = [*dict.fromkeys([*context.known["products"], *items])]
    if "quantity" in table.found and not context.has_stock:
        context.has_stock = True
        read_stock(table)
    elif "quantity" in table.found:
        table.leave_column("quantity", "another table gives the stock.")
    others = [each for each in items if each not in products]
    if others and not table.found.keys() & {"make_or_buy", "lead_time", "lead_days", "quantity"}:
        note(f"{table.sheet.name}: not read, as a part with no operations: {listing(others)}.")
    warn_of_respelled(table.sheet.name, "family", families.respelled)
    return len(items)


def _lead_time(table: Table, values: Values) -> dict[str, float]:
    """Days are calendar days, unless the header says working days."""
    if "lead_days" in values:
        return {"lead_days": values["lead_days"]}
    if (time := values.get("lead_time")) is None:
        return {}
    found, context = table.found["lead_time"], table.context
    if found.unit.time not in ("d", "week"):
        return {"lead_time": time}
    days = round(time * SECONDS_IN[context.time_unit] / SECONDS_IN["d"], 6)
    said = {*found.header.name, *found.header.inside}
    if found.unit.time == "d" and said & words.WORKING:
        day, week = context.days.of_the_shop
        return {"lead_days": ceil(round(days * 7 / min(round(week / day), 7), 6))}
    flag = f'--column "{found.header.text}=lead_time (working days)"'
    if not any("calendar days" in each for each in table.notes):
        table.notes.append(told := f"Lead times are in calendar days. If not, give {flag}.")
        if not found.unit.is_wall_clock:
            note(f"{table.sheet.name}: {told}", is_assumption=True)
    return {"lead_days": days}


def _give_to_operations(table: Table, items: dict[str, Values]) -> None:
    """Copies an item's values to its operations. Scrap goes to the last, unless any has scrap."""
    context = table.context
    every = list(context.operations())
    scrapping = {product for product, _, operation in every if operation.get("scrap")}
    for product, position, operation in every:
        item, here = items.get(product, {}), ("products", product, "operations", position)
        applies = {
            "family": True,
            "size": "size" in item and context.is_on_batch_machine(operation),
            "scrap": not operation.get("next") and product not in scrapping,
        }
        for key, holds in applies.items():
            if holds and key in item and key not in operation:
                context.put((*here, key), item[key])
