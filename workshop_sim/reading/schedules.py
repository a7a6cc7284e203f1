"""Reads a schedule.csv and a people.csv: ours, or those that another tool wrote."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from workshop_sim.core.errors import InputError
from workshop_sim.core.escaping import unescaped
from workshop_sim.core.orders import Names
from workshop_sim.core.ticks import Tick
from workshop_sim.reading.tables.cells import Cells, decimal_shown_by
from workshop_sim.reading.tables.finding import Meanings, delimiter_of, header_row, missing
from workshop_sim.reading.tables.layout_model import Column, Layout
from workshop_sim.reading.tables.sheets import csv_sheet, is_blank
from workshop_sim.reading.text import decode, read_bytes
from workshop_sim.reading.today import Stint


class Row(NamedTuple):
    order: str
    operation: str
    machine: str
    start: float
    end: float


class StintRow(NamedTuple):
    order: str
    operation: str
    person: str
    skill: str
    start: float
    end: float


def by_operation(
    rows: Iterable[StintRow], ticks: Callable[[float], Tick]
) -> dict[Names, tuple[Stint, ...]]:
    found: dict[Names, tuple[Stint, ...]] = {}
    for order, operation, person, skill, start, end in rows:
        stint = Stint(person, skill, ticks(start), ticks(end))
        found[order, operation] = (*found.get((order, operation), ()), stint)
    return found


def read_schedule(path: Path) -> list[Row]:
    return [*map(Row._make, _read(path, Row._fields))]


def read_people(path: Path) -> list[StintRow]:
    if not path.exists():
        cure = f"It needs the columns {', '.join(StintRow._fields)}."
        raise InputError(f"{path}: is missing, but the scenario has people. {cure}")
    return [*map(StintRow._make, _read(path, StintRow._fields))]


def _read(path: Path, fields: tuple[str, ...]) -> list[list[str | float]]:
    """The last two fields are times, and the others names."""
    layout = Layout("schedule", "row", "", tuple(Column(name, required=True) for name in fields))
    text = decode(read_bytes(path), str(path))
    is_padded = ", " in text.partition("\n")[0]  # otherwise a space is part of a name
    delimiter = delimiter_of(text, layout, Meanings({}))
    sheet = csv_sheet(text, str(path), delimiter, skip_spaces=is_padded)
    header, found = header_row(sheet.rows, layout, Meanings({}))
    if absent := missing(layout, found):
        raise InputError(
            f"{sheet.place(header)}: no column is headed {' or '.join(absent)}. "
            f"The columns are {', '.join(fields)}."
        )
    for name, (best, *others) in found.items():
        if others and others[0][0] == best[0]:
            place = sheet.place(header, others[0][1])
            raise InputError(f"{place}: a second column for {name}. Keep one.")
    columns = {name: found[name][0][1] for name in fields}
    filled = {
        index: [sheet.cell(index, column) for column in columns.values()]
        for index, row in enumerate(sheet.rows)
        if index > header and not all(map(is_blank, row))
    }
    decimal = decimal_shown_by({cell for row in filled.values() for cell in row[-2:]})
    cells, faults = Cells(decimal, delimiter), []
    rows: list[list[str | float]] = []
    for index, texts in filled.items():
        times = []
        for column, text in zip(fields[-2:], texts[-2:], strict=True):
            try:
                times.append(cells.number(text))
            except ValueError as error:
                faults.append(f"{sheet.place(index, columns[column])}: {column}: {error}")
        if not faults:
            rows.append([*map(unescaped, texts[:-2]), *times])
    if faults:
        raise InputError(*faults)
    return rows
