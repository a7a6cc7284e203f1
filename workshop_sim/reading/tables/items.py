"""Reads the table of items: what holds for a part, whichever operation works on it."""

from workshop_sim.reading.names import Names, warn_of_respelled
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.needs import settle_sizes
from workshop_sim.reading.tables.table import Table


def read_families(table: Table) -> int:
    """A product's family is that of each of its operations that has none. So is its size."""
    settle_sizes(table)
    size_of = {e["product"]: e["size"] for _, e in table.sound_rows() if "size" in e}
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
        is_sized = "size" in operation or product not in size_of
        if not is_sized and table.context.is_on_batch_machine(operation):
            table.context.put(
                ("products", product, "operations", position, "size"), size_of[product]
            )
    warn_of_respelled(table.sheet.name, "family", families.respelled)
    return len(family_of.keys() | size_of.keys() & products)
