"""Reads the tables of stock and of purchase orders, and settles which parts are bought."""

import re
from collections import defaultdict
from typing import Any

from workshop_sim.core.errors import note, warn
from workshop_sim.core.words import counted
from workshop_sim.reading.names import listing, warn_of_respelled
from workshop_sim.reading.references import entries, mapping
from workshop_sim.reading.tables.context import END, Context
from workshop_sim.reading.tables.table import Table
from workshop_sim.scenario.dates import folded

_UNUSABLE = re.compile(
    r"quarant|scrap|reject|block|\bmrb\b|\bhold\b|sperr|ausschuss|rebut|报废|隔离"
)


def read_stock(table: Table) -> int:
    """Rows of one part add up."""
    table.leave_totals("product")
    names, totals = table.context.names("products"), defaultdict[str, float](float)
    first: dict[str, int] = {}
    if "reserved" in table.found:
        table.notes.append("Reserved pieces count too, since the plan gives out all the stock.")
    for row, values in table.sound_rows():
        place = " ".join(values[key] for key in ("location", "bin") if key in values)
        if _UNUSABLE.search(folded(place)):
            table.leave(row, f"its location is {place[:40]}", is_routine=True)
        else:
            totals[part := names.spelling(values["product"])] += values.get("quantity", 0)
            first.setdefault(part, row)
    if negative := [part for part, total in totals.items() if total < 0]:
        warn(f"{table.sheet.name}: the stock of {listing(negative)} is below 0, so there is none.")
    for part, total in totals.items():
        table.put(("stock", part), max(round(total, 9), 0), first[part])
    _learn_of(table, [*totals])
    warn_of_respelled(table.sheet.name, "part", names.respelled)
    return len(totals)


def read_deliveries(table: Table) -> int:
    """Only the open quantity counts, since what has been received is in stock already."""
    table.leave_totals("purchase_order", "product")
    names, parts = table.context.names("products"), []
    if "open" in table.found and "received" in table.found:
        table.notes.append("The open quantity is what is still to come.")
    for row, values in table.sound_rows():
        to_come = values.get("open", values.get("quantity", 0) - values.get("received", 0))
        if to_come <= 0:
            table.leave(row, "nothing of it is still to come", is_routine=True)
        elif (at := values.get("at", values.get("requested"))) is None:
            table.leave(row, "it has no date, so no plan can count on it")
        else:
            parts.append(names.spelling(values["product"]))
            entry = {"part": parts[-1], "quantity": round(to_come, 9), "at": at}
            if name := "/".join(values[key] for key in ("purchase_order", "line") if key in values):
                entry["id"] = name
            table.put(("deliveries", END), entry, row)
    _learn_of(table, parts)
    warn_of_respelled(table.sheet.name, "part", names.respelled)
    return len(parts)


def _learn_of(table: Table, parts: list[str]) -> None:
    known = table.context.known
    known["products"] = [*dict.fromkeys([*known["products"], *parts])]


def counted_parts(context: Context) -> set[str] | None:
    """The parts with no operations whose supply is planned, or None for all.

    If no stock is given, only the parts that the scenario names as bought or delivered count.
    """
    if context.has_stock or context.data.get("stock") is not None:
        return None
    delivered = (str(each.get("part")) for _, each in entries(context.data, "deliveries"))
    return {*map(str, mapping(context.data, "bought")), *delivered}


def complete_material(context: Context, tables: list[Table]) -> None:
    """Once the components are known: lists the bought parts, and drops what no product needs."""
    data, products = context.data, mapping(context.data, "products")
    used = {
        str(e.get("product")): None for p in products.values() for _, e in entries(p, "components")
    }
    stated, known = {*products, *mapping(data, "bought")}, context.parts_listed
    if not any(table.section == ("components",) for table in tables):
        known = set(context.known["products"])
    for part in (each for each in used if each in known and each not in stated):
        context.put(("bought", part), context.bought.get(part, {}))
    for table in tables:
        if any(place[0] == "stock" for place in table.row_of):
            idle = [
                e for e in mapping(data, "stock") if e not in used and ("stock", e) in table.row_of
            ]
            data["stock"] = {e: pieces for e, pieces in data["stock"].items() if e not in idle}
            _note_idle(table, idle)
        if table.section == ("deliveries",):
            _keep_deliveries(table, used)


def _keep_deliveries(table: Table, used: dict[str, None]) -> None:
    every = entries(table.context.data, "deliveries")
    kept: list[tuple[int, Any]] = [(at, each) for at, each in every if each["part"] in used]
    table.context.data["deliveries"] = [each for _, each in kept]
    rows = table.row_of
    table.row_of = {
        ("deliveries", new): rows["deliveries", old] for new, (old, _) in enumerate(kept)
    }
    _note_idle(table, [*dict.fromkeys(e["part"] for _, e in every if e["part"] not in used)])


def _note_idle(table: Table, parts: list[str]) -> None:
    if parts:
        some = f"{counted(len(parts), 'part')} ({listing(parts, 3)})"
        note(f"{table.sheet.name}: not used, as no product has them as components: {some}.")
