"""Turns the priorities of orders, or of their customers, into weights."""

from workshop_sim.core.errors import note, warn
from workshop_sim.core.words import number
from workshop_sim.reading.names import likeness
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.finding import OWN, PRIORITY
from workshop_sim.reading.tables.headers import header_of
from workshop_sim.reading.tables.layouts import CUSTOMERS
from workshop_sim.reading.tables.table import Table

# Each step down halves what lateness costs. A number has no default: 1 may be top or bottom.
USUAL = {
    word: weight
    for weight, names in {
        8: "critical rush urgent hot expedite veryhigh eilig dringend sehrhoch urgente 紧急",
        4: "a high hoch haute alta 高",
        2: "b medium normal standard mittel moyenne normale media 中",
        1: "c low niedrig basse baja 低",
        0.5: "d verylow",
        0.25: "e",
    }.items()
    for word in names.split()
}


def read_customers(table: Table) -> int:
    """A customer goes by its number or its name."""
    cells = {row: values["priority"] for row, values in table.sound_rows() if "priority" in values}
    weights = _weights(table, table.found["priority"].index, cells) if cells else {}
    for row, values in table.sound_rows():
        if "weight" in values or row in weights:
            weight: float = values["weight"] if "weight" in values else weights[row]
            names = (values[key] for key in ("customer", "name") if key in values)
            table.context.customer_weights |= dict.fromkeys(map(likeness, names), weight)
    return len(table.rows)


def settle_weights(table: Table) -> None:
    """An order's own weight counts first, then its priority, and then its customer's."""
    columns, weights = table.columns, dict[int, float]()
    if of_customers := table.context.customer_weights:
        for index in (each for each in columns.rest() if _is_customer(columns.texts[each])):
            cells = table.cells_of(index).items()
            weights |= {
                row: of_customers[key] for row, e in cells if (key := likeness(e)) in of_customers
            }
        if not weights:
            warn(f"{table.sheet.name}: names none of the customers, so their priorities are lost.")
    said = [each for each in columns.rest() if columns.is_said_to_be(each, PRIORITY)]
    named = [
        each
        for each in columns.rest()
        if words.PRIORITY.search(words.plain(columns.texts[each]))
        and not (columns.is_said_to_be(each, OWN) or "weight" in table.found)
    ]
    for index in (said or named)[:1]:
        weights |= _weights(table, index, table.cells_of(index))
        columns.asides[index] = PRIORITY
    for row, weight in weights.items():
        table.rows[row].setdefault("weight", weight)


def _is_customer(text: str) -> bool:
    meaning = header_of(text).meaning(CUSTOMERS)
    return meaning is not None and meaning[0].name in ("customer", "name")


def _weights(table: Table, index: int, cells: dict[int, str]) -> dict[int, float]:
    """Each row's weight. Empty unless every priority in the column is understood."""
    text, place = table.headers[index], table.sheet.place(table.columns.header_row, index)
    given = {words.plain(key): each for key, each in table.context.reading.priorities.items()}
    known = USUAL | given
    if {words.plain(cell) for cell in cells.values()} <= words.YES | words.NO - set("0123456789"):
        known = dict.fromkeys(words.NO, 1) | dict.fromkeys(words.YES - {"1"}, USUAL["high"]) | known
    named = {
        e: known.get(words.plain(e))
        for e in sorted({*cells.values()})
        if words.plain(e) not in words.NO_VALUE
    }
    if unknown := [cell for cell, weight in named.items() if weight is None]:
        flags = " ".join(f'--priority "{each[:40]}=1"' for each in unknown[:6])
        warn(
            f"{place}: the column {text!r} is not read: a priority such as {unknown[0][:40]} may "
            f"count up or down. Say what each one's lateness costs, as in {flags}. If a higher "
            f'number always costs more, give --column "{text}=weight".'
        )
        return {}
    weights = {cell: weight for cell, weight in named.items() if weight is not None}
    if weights:
        ranked = sorted(weights, key=lambda cell: -weights[cell])
        said = ", ".join(f"{cell} {number(weights[cell])}" for cell in ranked)
        flag = f' To change one, give such as --priority "{ranked[0]}=10".' * (not given)
        told = f"Priorities become weights: {said}.{flag}"
        table.notes.append(told)
        if not given:
            note(f"{place}: {told}", is_assumption=True)
    return {row: weights[cell] for row, cell in cells.items() if cell in weights}
