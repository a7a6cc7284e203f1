"""Reads a sheet's rows as values by column, and remembers where each came from."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from typing import Any

from workshop_sim.core.errors import warn
from workshop_sim.reading.names import Names, warn_of_respelled
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.cells import (
    SECONDS,
    Cells,
    clock_time,
    decimal_shown_by,
    has_no_value,
    readings,
)
from workshop_sim.reading.tables.columns import Columns, Found
from workshop_sim.reading.tables.context import Context
from workshop_sim.reading.tables.headers import Unit, basis_in, unit_in
from workshop_sim.reading.tables.layouts import AS_WRITTEN, Layout
from workshop_sim.reading.tables.moments import DAY_AND_MONTH, Moments, is_no_date, on_its_day
from workshop_sim.reading.tables.rows import Rows
from workshop_sim.reading.tables.sheets import Broken, Sheet, column_letters, is_blank
from workshop_sim.scenario.dates import DateOrder, at_time, folded, order_shown_by, parse_date
from workshop_sim.scenario.fields import SECONDS_IN
from workshop_sim.scenario.model import Location

Values = dict[str, Any]  # of one row, by column. An empty cell gives none


class Table:
    """Raises InputError if its header does not do. Gathers the faults of its cells."""

    def __init__(self, sheet: Sheet, layout: Layout, context: Context, section: Location) -> None:
        self.sheet, self.layout, self.context, self.section = sheet, layout, context, section
        self._columns = Columns(sheet, layout, context.meanings)
        self.found = self._columns.found
        self._names = {
            e.refers_to: context.names(e.refers_to) for e in layout.columns if e.refers_to
        }
        self._rows = Rows(sheet, self._columns, self._names)
        self._faults: list[tuple[int, str]] = []
        self.faulty_rows: set[int] = set()
        self.row_of: dict[Location, int] = {}  # by a place in the scenario
        self.notes: list[str] = []  # for the account of the reading
        self._forms: dict[str, str] = {}
        self._durations: dict[tuple[Any, ...], float] = {}
        self._carried = self._columns.carried()
        self.rows: dict[int, Values] = {row: {} for row in self._rows.kept}
        self._read()

    @property
    def faults(self) -> list[str]:
        kept = (fault for fault in self._faults if fault[0] in self.rows)
        return [text for _, text in sorted(kept, key=lambda fault: fault[0])]

    @property
    def headers(self) -> list[str]:
        return self._columns.texts

    def fault(self, row: int, column: str, cause: str) -> None:
        self.faulty_rows.add(row)
        self._faults.append((row, f"{self.place(row, column)}: {column}: {cause}"))

    def place(self, row: int, column: str) -> str:
        return self.sheet.place(row, self.found[column].index if column in self.found else None)

    def leave(self, row: int, reason: str, label: str = "") -> None:
        """Its cells need not be sound then."""
        self._rows.leave(row, reason, label)
        del self.rows[row]

    def leave_totals(self, *columns: str, known: Names | None = None) -> None:
        """Rows that one of these columns calls a total.

        A name such as Total Cut may be real, so only a list of the known names can rule it out.
        """

        def is_total(name: str) -> object:
            if known is None:
                return words.ONLY_TOTAL.fullmatch(folded(name))
            return name not in known and words.TOTAL.match(folded(name))

        for row, values in list(self.rows.items()):
            if any(is_total(values.get(key, "")) for key in columns):
                self.leave(row, "a total")

    def leave_column(self, name: str, reason: str) -> None:
        self._columns.leave(name, reason)
        for values in self.rows.values():
            values.pop(name, None)

    @contextmanager
    def blaming(self, row: int, column: str) -> Iterator[None]:
        """Takes a ValueError for a fault of this cell."""
        try:
            yield
        except ValueError as error:
            self.fault(row, column, str(error))

    def sound_rows(self) -> list[tuple[int, Values]]:
        return [each for each in self.rows.items() if each[0] not in self.faulty_rows]

    def put(self, place: Location, value: Any, row: int) -> None:
        """Into the scenario. A list gets the value at its end."""
        self.row_of.setdefault(self.context.put(place, value), row)

    def duration_on(self, machine: str | None, row: int, column: str) -> float:
        """A day is a working day of this machine."""
        value: float = self.rows[row].get(column, 0.0)
        working = self.context.days.of(machine)
        if not value or working == self.cells.working:
            return value
        found, cells = self.found[column], self._rows.kept[row]
        key = column, working, cells[found.index], cells[found.unit_index or found.index]
        if key not in self._durations:
            read = replace(self.cells, working=working).duration
            unit = None if found.unit_index is None else cells[found.unit_index]
            with suppress(ValueError):  # too long: the scenario's checks say so
                value = _value(found, read, cells[found.index], unit)
            self._durations[key] = value
        return self._durations[key]

    def own_columns(self, row: int) -> dict[str, str]:
        cells = self._rows.kept[row]
        return {
            header: "#ERROR" if isinstance(cell, Broken) else self.cells.text(cell)
            for index, header in self._carried.items()
            if not is_blank(cell := cells[index])
        }

    def warn_of_the_rest(self) -> None:
        self._columns.warn_of_the_rest()
        self._rows.warn_of_the_rest()
        for section, names in self._names.items():
            warn_of_respelled(self.sheet.name, section.removesuffix("s"), names.respelled)

    def depth_of(self, place: Location) -> int:
        """How many of its keys lead to something that this table gave."""
        depths = range(len(place), 0, -1)
        return next((n for n in depths if place[:n] in self.row_of or place[:n] == self.section), 0)

    def locate(self, place: Location) -> str:
        if (known := place[: self.depth_of(place)]) not in self.row_of:
            return self.sheet.name
        by_key = {each.column.key or name: name for name, each in self.found.items()}
        own = next(
            (name for name in ("operation", "step") if name in self.found), next(iter(self.found))
        )
        column = next((by_key[key] for key in (*place[2:], place[0]) if key in by_key), own)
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
        for index in self._carried:
            yield column_letters(index), self.headers[index], "your own, carried to the results"

    def _read(self) -> None:
        context, width = self.context, self._columns.width
        for row, kept in self._rows.kept.items():
            if len(kept) > width and not all(map(is_blank, kept[width:])):
                cure = f"Put quotes round a value that holds {self.sheet.delimiter!r}."
                self._faults.append((row, f"{self.sheet.place(row, width)}: has no header. {cure}"))
        moments = [each for each in self.found.values() if each.column.kind == "moment"]
        dates = [cell for each in moments for cell in self._distinct(each)]
        texts = [cell for cell in dates if type(cell) is str]
        numbers = [text for text in texts if not DAY_AND_MONTH.fullmatch(text)] + [
            cell
            for each in self.found.values()
            if each.column.kind not in (*AS_WRITTEN, "flag", "moment")
            for cell in self._distinct(each)
            if type(cell) is str
        ]
        decimal = context.reading.decimal or decimal_shown_by(numbers)
        cells = Cells(decimal, self.sheet.delimiter, context.time_unit, context.days.of_the_clock)
        self.cells = cells
        for each in self.found.values():
            if each not in moments:
                self._read_column(each, self._reader(each, cells))
        stated = (each.unit.date_order for each in moments)
        order = context.reading.date_order or next(filter(None, stated), None)
        order = order or order_shown_by(text for text in texts if not DAY_AND_MONTH.fullmatch(text))
        near = context.start.date() if context.start else _first_date(dates, order)
        for each in moments:
            place = self.sheet.place(self._columns.header_row, each.index)
            reader = Moments(each, cells, self._distinct(each), order, near, place)
            self._read_column(each, reader.read)
            self._forms[each.column.name] = " and ".join(reader.forms)
            self._complete_moments(each, is_dated=near is not None)
        self._warn_of_unstated_units()

    def _distinct(self, found: Found) -> list[Any]:
        cells = dict.fromkeys(cells[found.index] for cells in self._rows.kept.values())
        return [cell for cell in cells if not has_no_value(cell)]

    def _reader(self, found: Found, cells: Cells) -> Callable[[Any, Unit], Any]:
        column = found.column
        if column.kind == "duration":
            self._forms[column.name] = self._unit_shown(found)
            return cells.duration
        if column.kind == "quantity" and (many := _multiple_in(found.header.inside)):
            self._forms[column.name] = f"in units of {many}"
            return lambda cell, _: cells.quantity(cell) * many
        if column.refers_to:
            return lambda cell, _: self._names[column.refers_to].spelling(cells.name(cell))
        readers: dict[str, Callable[[Any], Any]]
        readers = {"name": cells.name, "flag": cells.flag, "quantity": cells.quantity}
        readers |= {"text": cells.text, "count": cells.text}
        read = readers.get(column.kind, cells.number)
        return lambda cell, _: read(cell)

    def _unit_shown(self, found: Found) -> str:
        if found.unit_index is not None:
            return "in each row's unit"
        unit = replace(found.unit, time=found.unit.time or self.context.time_unit)
        days = self.context.days
        if found.unit.time == "d" and days.by_machine:
            return f"in {unit}, each a working day"
        if found.unit.time == "d" and days.of_the_shop[0] != SECONDS["d"]:
            return f"in {unit}, each of {days.of_the_shop[0] / 3600:g} working hours"
        return f"in {unit}"

    def _read_column(self, found: Found, read: Callable[[Any, Unit], Any]) -> None:
        """Each distinct cell is read once. Its type keeps TRUE and 1 apart."""
        column, index, unit_index = found.column, found.index, found.unit_index
        others = (*column.or_else, *column.unless)
        stand_ins = [self.found[name].index for name in others if name in self.found]
        outcomes: dict[tuple[Any, type, Any], Any] = {}
        for row, cells in self._rows.kept.items():
            cell = cells[index]
            key = cell, type(cell), None if unit_index is None else cells[unit_index]
            if key not in outcomes:
                try:
                    outcomes[key] = _value(found, read, cell, key[2])
                except ValueError as error:
                    outcomes[key] = error
            value = outcomes[key]
            if isinstance(value, ValueError):
                self.fault(row, column.name, str(value))
            elif value is not None:
                self.rows[row][column.name] = value
            elif column.required and all(has_no_value(cells[each]) for each in stand_ins):
                held = "" if is_blank(cell) else f", but holds {str(cell).strip()[:40]!r}"
                self.fault(row, column.name, f"must not be empty{held}.")

    def _complete_moments(self, found: Found, is_dated: bool) -> None:
        """Gives dates their times of day, and times of day their dates."""
        name, start = found.column.name, self.context.start
        for row, values in self.rows.items():
            try:
                if found.time_index is not None and row not in self.faulty_rows:
                    cell = self._rows.kept[row][found.time_index]
                    if not has_no_value(cell) and (name in values or clock_time(cell, True)):
                        values[name] = _with_time(values.get(name), cell)
                if isinstance(clock := values.get(name), timedelta):
                    del values[name]
                    earlier = next(
                        (values[each] for each in found.column.follows if each in values), None
                    )
                    values[name] = (
                        on_its_day(clock, earlier, start, is_stop=name == "until")
                        if is_dated
                        else clock.total_seconds() / SECONDS_IN[self.context.time_unit]
                    )
            except ValueError as error:
                self.fault(row, name, str(error))

    def _warn_of_unstated_units(self) -> None:
        timed = [each for each in self.found.values() if each.column.kind == "duration"]
        stated = self.context.in_other_units
        stated += [each for each in timed if each.unit.time not in (None, self.context.time_unit)]
        for each in timed if stated else []:
            if not each.unit.time and each.unit_index is None and self._has_bare_numbers(each):
                header, name = each.header.text, each.column.name
                warn(
                    f"{self.sheet.name}: {header!r} names no unit, so it is read in "
                    f"{self.context.time_unit}, though {stated[0].header.text!r} is not. "
                    f'If that is wrong, give --column "{header}={name} ({stated[0].unit.time})".'
                )

    def _has_bare_numbers(self, found: Found) -> bool:
        return any(readings(str(cell)) for cell in self._distinct(found))


def _value(found: Found, read: Callable[[Any, Unit], Any], cell: Any, unit_cell: Any) -> Any:
    kind, unit = found.column.kind, found.unit
    if isinstance(cell, Broken):
        raise ValueError(cell.cause)
    if type(cell) is str and words.FORMULA_ERROR.fullmatch(cell):
        raise ValueError(f"holds the error {cell.strip()[:40]!r}. Correct its formula.")
    if is_blank(cell) or (kind not in AS_WRITTEN and has_no_value(cell)):
        return None
    if kind == "moment" and is_no_date(cell):
        return None
    if unit_cell is not None and not (has_no_value(unit_cell) and unit.time):
        if own := unit_in(unit_cell):
            is_whole = own != Unit(own.time) and found.column.name == "duration"
            unit = own if is_whole else replace(unit, time=own.time)
        elif own := basis_in(unit_cell):
            unit = replace(own, time=unit.time) if found.column.name == "duration" else unit
        elif read(cell, Unit("s")) != read(cell, Unit("h")):  # it needs one
            shown = "is empty" if is_blank(unit_cell) else f"{str(unit_cell)[:40]!r} is unknown"
            raise ValueError(f"its unit {shown}. Write s, min, h or d.")
    return read(cell, unit)


def _multiple_in(brackets: tuple[str, ...]) -> int | None:
    """As in "Qty (thousands)"."""
    found = (words.MULTIPLES.get(word) for word in brackets if not words.PER & set(brackets))
    return next(filter(None, found), None)


def _with_time(day: Any, cell: Any) -> datetime:
    if isinstance(cell, Broken):
        raise ValueError(f"its time {cell.cause}")
    if (clock := clock_time(cell, bare=True)) is None:
        raise ValueError(f"its time {str(cell)[:40]!r} is not a time of day such as 14:30.")
    if not isinstance(day, date):
        raise ValueError(f"has the time {cell}, but no date. Write the date too.")
    moment = at_time(day, clock)
    if isinstance(day, datetime) and (day.hour or day.minute) and day.time() != moment.time():
        raise ValueError(f"has two times of day, {day:%H:%M} and {moment:%H:%M}. Keep one.")
    return moment


def _first_date(cells: list[Any], order: DateOrder | None) -> date | None:
    for cell in cells:
        if isinstance(cell, date) and 1900 < cell.year < 9999:
            return date(cell.year, cell.month, cell.day)
        if type(cell) is str and len(cell) > 5 and not cell.replace(".", "", 1).isdecimal():
            with suppress(ValueError):
                return parse_date(cell, order).date()
    return None
