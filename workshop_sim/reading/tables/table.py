"""A sheet's rows as values by column, with their faults and where each came from."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import Any

from workshop_sim.reading.names import Names, warn_of_respelled
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.columns import Columns
from workshop_sim.reading.tables.context import Context
from workshop_sim.reading.tables.layout_model import Layout
from workshop_sim.reading.tables.rows import Rows
from workshop_sim.reading.tables.sheets import Sheet, column_letters, is_blank
from workshop_sim.reading.tables.values import ValueReader, Values
from workshop_sim.scenario.dates import folded
from workshop_sim.scenario.model import Location


class Table:
    """Raises InputError for an unusable header. Faults in cells are collected in `faults`."""

    def __init__(self, sheet: Sheet, layout: Layout, context: Context, section: Location) -> None:
        self.sheet, self.layout, self.context, self.section = sheet, layout, context, section
        self.columns = Columns(sheet, layout, context.meanings)
        self.found = self.columns.found
        self._names = {
            e.refers_to: context.names(e.refers_to) for e in layout.columns if e.refers_to
        }
        self._rows = Rows(sheet, self.columns, self._names, context.is_one_export)
        self._faults: list[tuple[int, str]] = []
        self.faulty_rows: set[int] = set()
        self.row_of: dict[Location, int] = {}  # by a place in the scenario
        self.thing = layout.thing  # what a row is; a reader may change this
        self.notes: list[str] = []  # for the account of the reading
        self._durations: dict[tuple[Any, ...], float] = {}
        self._refuse_cells_without_a_header()
        given = self.columns, self._rows.kept, self._names, self.fault, self.faulty_rows
        self._reader = ValueReader(sheet, layout, context, *given)
        self._reader.read()
        self.rows: dict[int, Values] = self._reader.rows
        self.cells, self._forms = self._reader.cells, self._reader.forms

    @property
    def faults(self) -> list[str]:
        kept = (fault for fault in self._faults if fault[0] in self.rows)
        return [text for _, text in sorted(kept, key=lambda fault: fault[0])]

    @cached_property
    def _carried(self) -> dict[int, str]:
        """Lazy, because status, priority and parent columns must be claimed first."""
        return self.columns.carried()

    @property
    def headers(self) -> list[str]:
        return self.columns.texts

    def fault(self, row: int, column: str, cause: str) -> None:
        self.fault_at(
            row, self.found[column].index if column in self.found else None, f"{column}: {cause}"
        )

    def fault_at(self, row: int, index: int | None, cause: str) -> None:
        self.faulty_rows.add(row)
        self._faults.append((row, f"{self.sheet.place(row, index)}: {cause}"))

    def place(self, row: int, column: str) -> str:
        return self.sheet.place(row, self.found[column].index if column in self.found else None)

    def leave(self, row: int, reason: str, label: str = "", is_routine: bool = False) -> None:
        """Drops a row and its faults. `is_routine` gives a note instead of a warning."""
        self._rows.leave(row, reason, label, is_routine)
        del self.rows[row]

    def leave_totals(self, *columns: str, known: Names | None = None) -> None:
        """Drops the rows that one of these columns calls a total.

        A name such as Total Cut may be real, so it counts as a total only if `known` lacks it.
        """

        def is_total(name: str) -> object:
            if known is None:
                return words.ONLY_TOTAL.fullmatch(folded(name))
            return name not in known and words.TOTAL.match(folded(name))

        for row, values in list(self.rows.items()):
            if any(is_total(values.get(key, "")) for key in columns):
                self.leave(row, "a total")

    def leave_column(self, name: str, reason: str) -> None:
        self.columns.leave(name, reason)
        for values in self.rows.values():
            values.pop(name, None)

    @contextmanager
    def blaming(self, row: int, column: str) -> Iterator[None]:
        """Records a ValueError raised inside the block as a fault of this cell."""
        try:
            yield
        except ValueError as error:
            self.fault(row, column, str(error))

    def sound_rows(self) -> list[tuple[int, Values]]:
        return [each for each in self.rows.items() if each[0] not in self.faulty_rows]

    def put(self, place: Location, value: Any, row: int) -> None:
        """Stores a value in the scenario and remembers its row. A place ending in END appends."""
        self.row_of.setdefault(self.context.put(place, value), row)

    def duration_on(self, machine: str | None, row: int, column: str) -> float:
        """The cell's duration, with a day counted as one working day of this machine."""
        value: float = self.rows[row].get(column, 0.0)
        working = self.context.days.of(machine)
        if not value or working == self.cells.working:
            return value
        found, cells = self.found[column], self._rows.kept[row]
        key = column, working, cells[found.index], cells[found.unit_index or found.index]
        if key not in self._durations:
            with self.blaming(row, column):
                value = self._reader.read_again(row, found, replace(self.cells, working=working))
            self._durations[key] = value
        return self._durations[key]

    def cells_of(self, index: int) -> dict[int, str]:
        """The non-empty cells of a column as text, by row."""
        cells = {row: self.sheet.cell(row, index) for row in self.rows}
        return {row: self.cells.shown(cell) for row, cell in cells.items() if not is_blank(cell)}

    def own_columns(self, row: int) -> dict[str, str]:
        cells = self._rows.kept[row]
        return {
            header: self.cells.shown(cell)
            for index, header in self._carried.items()
            if not is_blank(cell := cells[index])
        }

    def warn_of_the_rest(self) -> None:
        self._rows.warn_of_the_rest()
        for section, names in self._names.items():
            warn_of_respelled(self.sheet.name, section.removesuffix("s"), names.respelled)

    def depth_of(self, place: Location) -> int:
        """The length of the longest prefix of `place` that this table filled."""
        depths = range(len(place), 0, -1)
        return next((n for n in depths if place[:n] in self.row_of or place[:n] == self.section), 0)

    def locate(self, place: Location) -> str:
        if (known := place[: self.depth_of(place)]) not in self.row_of:
            return self.sheet.name
        by_key = {each.column.key or name: name for name, each in self.found.items()}
        own = next(
            (name for name in ("operation", "step") if name in self.found), next(iter(self.found))
        )
        keys = (*place[2:], *("operator", "tool") * ("needs" in place), place[0])
        column = next((by_key[key] for key in keys if key in by_key), own)
        return self.place(self.row_of[known], column)

    def meanings(self) -> Iterator[tuple[str, str, str]]:
        """For each column that was read: its letter, its header and what it became."""
        for name, each in sorted(self.found.items(), key=lambda item: item[1].index):
            form = f", {self._forms[name]}" if self._forms.get(name) else ""
            for index, meaning in (
                (each.index, name + form),
                (each.time_index, f"the time of day of {name}"),
                (each.unit_index, f"the unit of {name}"),
                (each.spare_index, f"{name}, in a row that names none"),
            ):
                if index is not None:
                    yield column_letters(index), self.headers[index], meaning
        for index, meaning in self.columns.asides.items():
            yield column_letters(index), self.headers[index], meaning
        for index in sorted(self._carried.keys() & self.columns.rest()):
            yield column_letters(index), self.headers[index], "your own, carried to the results"

    def _refuse_cells_without_a_header(self) -> None:
        width = self.columns.width
        for row, kept in self._rows.kept.items():
            if len(kept) > width and not all(map(is_blank, kept[width:])):
                cure = f"Put quotes round a value that holds {self.sheet.delimiter!r}."
                self._faults.append((row, f"{self.sheet.place(row, width)}: has no header. {cure}"))
