"""Turns a table's cells into values, column by column, and warns of doubtful ones."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta, timezone
from functools import partial
from typing import Any

from workshop_sim.core.errors import warn
from workshop_sim.reading.names import Names, listing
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
from workshop_sim.reading.tables.finding import IGNORE, OWN
from workshop_sim.reading.tables.headers import basis_in, unit_in
from workshop_sim.reading.tables.layout_model import AS_WRITTEN, Layout
from workshop_sim.reading.tables.layouts import DELIVERIES, ITEMS, PROGRESS, STOCK
from workshop_sim.reading.tables.moments import (
    DAY_AND_MONTH,
    Moments,
    is_a_day,
    is_no_date,
    on_its_day,
)
from workshop_sim.reading.tables.sheets import Broken, Sheet, is_blank
from workshop_sim.reading.tables.units import Unit
from workshop_sim.scenario.dates import DateOrder, at_time, order_shown_by, parse_date
from workshop_sim.scenario.fields import SECONDS_IN

Values = dict[str, Any]  # of one row, by column. An empty cell gives none
_IN_UTC = re.compile(r"\d ?(?:z|utc|gmt)\s*$", re.IGNORECASE)


@dataclass
class ValueReader:
    sheet: Sheet
    layout: Layout
    context: Context
    columns: Columns
    _kept: Mapping[int, Sequence[Any]]  # each row's cells
    _names: Mapping[str, Names]  # by the section that a column refers to
    _fault: Callable[[int, str, str], None]  # takes the row, the column and the cause
    _faulty_rows: set[int]
    forms: dict[str, str] = field(default_factory=dict)  # by column: how it was read

    def __post_init__(self) -> None:
        self.found, self.headers = self.columns.found, self.columns.texts
        self.rows: dict[int, Values] = {row: {} for row in self._kept}

    def read(self) -> None:
        context = self.context
        moments = [each for each in self.found.values() if each.column.kind == "moment"]
        dates = [cell for each in moments for cell in self._distinct(each)]
        texts = [cell for cell in dates if type(cell) is str and not is_no_date(cell)]
        numbers = [text for text in texts if not DAY_AND_MONTH.fullmatch(text)] + [
            cell
            for each in self.found.values()
            if each.column.kind not in (*AS_WRITTEN, "flag", "moment")
            for cell in self._distinct(each)
            if type(cell) is str
        ]
        of_others = context.decimals.get(self.sheet.delimiter)
        decimal = context.reading.decimal or decimal_shown_by(numbers) or of_others
        context.decimals[self.sheet.delimiter] = decimal if context.is_one_export else None
        cells = Cells(decimal, self.sheet.delimiter, context.time_unit, context.days.of_the_clock)
        self.cells = cells
        for each in self.found.values():
            if each not in moments:
                self._read_column(each, self._reader(each, cells))
        stated = (each.unit.date_order for each in moments)
        order = context.reading.date_order or next(filter(None, stated), None)
        order = order or order_shown_by(text for text in texts if not DAY_AND_MONTH.fullmatch(text))
        order = order or context.date_order
        near = context.start.date() if context.start else _first_date(dates, order)
        for each in moments:
            place = self.sheet.place(self.columns.header_row, each.index)
            distinct = self._distinct(each)
            reader = Moments(each, cells, distinct, order, near, place, self.sheet.day_zero)
            self._read_column(each, reader.read)
            self.forms[each.column.name] = " and ".join(reader.forms)
            read = (
                (self._kept[row][each.index], own.get(each.column.name))
                for row, own in self.rows.items()
            )
            context.date_forms.learn(dict(read))
            self._complete_moments(each, is_dated=near is not None)
            self._require_a_zone(each)
        self._warn_of_unstated_units()
        for each in self.found.values():
            if each.column.kind in ("duration", "quantity"):
                self._warn_of_unknown_values(each)
            is_material = self.layout in (STOCK, DELIVERIES, ITEMS)  # not multiplied by a run time
            if each.column.kind == "quantity" and each.unit_index is not None and not is_material:
                self._warn_of_measures(each, each.unit_index)

    def read_again(self, row: int, found: Found, cells: Cells) -> Any:
        """Reads one cell again with another `Cells`, such as a machine's day. Raises ValueError."""
        own = self._kept[row]
        unit = None if found.unit_index is None else own[found.unit_index]
        return _value(found, self._reader(found, cells), own[found.index], unit)

    def _distinct(self, found: Found) -> list[Any]:
        cells = dict.fromkeys(cells[found.index] for cells in self._kept.values())
        return [cell for cell in cells if not has_no_value(cell)]

    def _reader(self, found: Found, cells: Cells) -> Callable[[Any, Unit], Any]:
        column = found.column
        if column.kind == "duration":
            self.forms[column.name] = self._unit_shown(found)
            if column.by_the_calendar:
                self.forms[column.name] = f"in {found.unit.time}"
                return replace(cells, working=(SECONDS["d"], SECONDS["week"])).duration
            if column.name == "remaining":  # it goes below 0 when work takes longer than planned
                return partial(cells.duration, least=0)
            return partial(cells.duration, per_piece=column.per_piece)
        if column.kind == "quantity":
            forms = [f"in units of {found.unit.multiple}"] * (found.unit.multiple > 1)
            self.forms[column.name] = ", ".join(
                forms + [f"per {found.unit.pieces}"] * (found.unit.pieces > 1)
            )
            return lambda cell, unit: cells.quantity(cell) * unit.multiple / unit.pieces
        if column.refers_to:
            return lambda cell, _: self._names[column.refers_to].spelling(cells.name(cell))
        readers: dict[str, Callable[[Any], Any]]
        readers = {"name": cells.name, "flag": cells.flag, "text": cells.text, "count": cells.text}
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
        for row, cells in self._kept.items():
            cell = cells[index]
            key = cell, type(cell), None if unit_index is None else cells[unit_index]
            if key not in outcomes:
                try:
                    outcomes[key] = _value(found, read, cell, key[2])
                except ValueError as error:
                    outcomes[key] = error
            value = outcomes[key]
            if isinstance(value, ValueError):
                self._fault(row, column.name, str(value))
            elif value is not None:
                self.rows[row][column.name] = value
            elif column.required and all(has_no_value(cells[each]) for each in stand_ins):
                held = "" if is_blank(cell) else f", but holds {str(cell).strip()[:40]!r}"
                self._fault(row, column.name, f"must not be empty{held}.")

    def _complete_moments(self, found: Found, is_dated: bool) -> None:
        """Gives dates their times of day, and times of day their dates."""
        name, start = found.column.name, self.context.start
        for row, values in self.rows.items():
            try:
                if found.time_index is not None and row not in self._faulty_rows:
                    cell = self._kept[row][found.time_index]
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
                self._fault(row, name, str(error))

    def _require_a_zone(self, found: Found) -> None:
        """A time in UTC is the shop's time only if the shop is known to keep UTC."""
        name, context, zone = found.column.name, self.context, found.unit.zone
        for values in self.rows.values() if zone is not None else []:
            moment = values.get(name)
            if isinstance(moment, datetime) and not moment.tzinfo and not is_a_day(moment):
                values[name] = moment.replace(tzinfo=timezone(timedelta(hours=zone or 0)))
        texts = [found.header.text] * (zone == 0)
        texts += [
            cell for cell in self._distinct(found) if type(cell) is str and _IN_UTC.search(cell)
        ]
        if not texts:
            return
        zoned = [row for row, each in self.rows.items() if getattr(each.get(name), "tzinfo", None)]
        given = context.data.get("start") is not None and context.start
        keeps_utc = given.utcoffset() == timedelta() if given else not context.data.get("calendar")
        if zoned and not (context.reading.time_zone or keeps_utc):
            self._fault(
                zoned[0],
                name,
                f"{texts[0].strip()[:60]!r} is in UTC, "
                "which may not be the shop's time. Give the shop's zone, as in --time-zone "
                "Europe/Berlin or --time-zone UTC (reading.time_zone in a scenario).",
            )

    def _warn_of_unknown_values(self, found: Found) -> None:
        """Warns of cells such as `tbd`, and of `n/a` if it is rare or in a progress table."""
        cells = {row: cells[found.index] for row, cells in self._kept.items()}
        texts = {e for e in set(cells.values()) if type(e) is str and has_no_value(e)}
        is_rare = bool(texts) and sum(cell in texts for cell in cells.values()) < len(cells) / 5
        unknown = words.NO_VALUE if self.layout is PROGRESS or is_rare else words.NOT_KNOWN
        texts = {each for each in texts if each == "?" or words.plain(each) in unknown - {"null"}}
        if rows := [row for row, cell in cells.items() if cell in texts] if texts else []:
            numbers = listing(str(row + self.sheet.first_row) for row in rows)
            warn(
                f"{self.sheet.name}: row {numbers}: {self.headers[found.index]!r} holds "
                f"{cells[rows[0]].strip()!r}, which is no number, so it is planned as if empty."
            )

    def _warn_of_measures(self, found: Found, index: int) -> None:
        units = {self.cells.shown(cells[index]) for cells in self._kept.values()}
        timed = self.context.timed_per.unit.measure if self.context.timed_per else "pcs"
        others = sorted(
            e for e in units if not is_blank(e) and words.MEASURES.get(words.plain(e)) != timed
        )
        if others:
            factors = (words.MULTIPLES.get(words.plain(each), 1) for each in others)
            read = (f"1 {each[:20]} as {n}" for each, n in zip(others, factors, strict=True))
            warn(
                f"{self.sheet.place(self.columns.header_row, index)}: {self.headers[index]!r} says "
                f"what {self.headers[found.index]!r} counts. Check that the routings' times fit: "
                f"{listing(read)} of their pieces. To take all numbers as they stand, give "
                f'--column "{self.headers[index]}={OWN if self.layout.carries else IGNORE}".'
            )

    def _warn_of_unstated_units(self) -> None:
        timed = [each for each in self.found.values() if each.column.kind == "duration"]
        stated = self.context.in_other_units
        timed = [each for each in timed if not each.column.by_the_calendar]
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
    if kind == "quantity":
        many = words.MULTIPLES.get(words.plain(unit_cell or ""), 1)
        return read(cell, replace(unit, multiple=unit.multiple * many) if many > 1 else unit)
    if unit_cell is not None and not (has_no_value(unit_cell) and unit.time):
        if own := unit_in(unit_cell):
            is_whole = own != Unit(own.time) and found.column.per_piece
            unit = own if is_whole else replace(unit, time=own.time)
        elif own := basis_in(unit_cell):
            unit = replace(own, time=unit.time) if found.column.per_piece else unit
        elif read(cell, Unit("s")) != read(cell, Unit("h")):  # the value depends on a unit
            shown = "is empty" if is_blank(unit_cell) else f"{str(unit_cell)[:40]!r} is unknown"
            raise ValueError(f"its unit {shown}. Write s, min, h or d.")
    return read(cell, unit)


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
        if isinstance(cell, date) and not is_no_date(cell) and cell.year > 1900:
            return date(cell.year, cell.month, cell.day)
        if type(cell) is str and len(cell) > 5 and not (readings(cell) or is_no_date(cell)):
            with suppress(ValueError):
                return parse_date(cell, order).date()
    return None
