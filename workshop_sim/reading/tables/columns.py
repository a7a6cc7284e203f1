"""Settles which column of a sheet is what, and refuses a header that is only partly understood."""

import re
from dataclasses import dataclass, replace
from typing import Any

from workshop_sim.core.errors import InputError, warn
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.cells import clock_time, has_no_value, readings
from workshop_sim.reading.tables.finding import (
    GIVEN,
    IGNORE,
    MOST_COLUMNS,
    OWN,
    PARENT,
    STATUS,
    Meanings,
    header_row,
    meaning_in,
    missing,
    text_of,
)
from workshop_sim.reading.tables.headers import Header, basis_in, header_of, unit_in
from workshop_sim.reading.tables.lacking import why_lacking
from workshop_sim.reading.tables.layout_model import AS_WRITTEN, Column, Layout
from workshop_sim.reading.tables.layouts import WORK_CENTRES
from workshop_sim.reading.tables.sheets import Sheet, column_letters, is_blank
from workshop_sim.reading.tables.units import Unit
from workshop_sim.scenario.dates import folded

SAMPLED_CELLS = 200
_MASS_CELL = re.compile(r"[\d.,' ]*([^\W\d]+)\.?")
_UNIT_IN_TITLE = re.compile(
    r"(?:times?|durations?|zeiten|temps|tiempos)(?: are)? [ie]n "
    r"(\w+(?: ?(?:/|per |pro |je |par )[\w ]+)?)",
    re.IGNORECASE,
)
_NAMES = ("product", "order", "operation", "step", "machine", "description", "work_centre")
_OF_MEASURE = words.UNIT | words.FILLERS | {"of", "measure", "order", "base", "stock", "qty"}


@dataclass
class Found:
    """A column of the layout in a sheet."""

    column: Column
    index: int
    header: Header
    unit: Unit
    time_index: int | None = None  # of the column that has its times of day
    unit_index: int | None = None  # of the column that has its units
    spare_index: int | None = None  # of a fallback column, read where this one is empty


class Columns:
    def __init__(self, sheet: Sheet, layout: Layout, given: Meanings) -> None:
        self._sheet, self._layout, self._given = sheet, layout, given
        self.header_row, self._matches = header_row(sheet.rows, layout, given)
        if absent := missing(layout, self._matches):
            raise InputError(why_lacking(sheet, layout, self.header_row, self._matches, absent))
        self.first_row = self.header_row + 1  # of the values
        width = max(map(len, sheet.rows)) if sheet.delimiter is None else 0
        self.width = max(len(sheet.rows[self.header_row]), width)
        self.texts = [text_of(sheet.cell(self.header_row, i)) for i in range(self.width)]
        self.reasons: dict[int, str] = {}  # why a column with a known header is not read
        self.asides: dict[int, str] = {}  # meanings of columns read apart, such as a status
        self.second_names: set[int] = set()  # such as the sales order, beside the work order
        self._units_row = self._find_units_row()
        self.found = self._choose()
        self._show_number_formats()
        self._measures = self._attach_measures()
        self._attach_units()
        self._leave_masses()
        for each in self.found.values():
            self._require_understood(each)
        self._require_times_to_be_times()

    def leave(self, name: str, reason: str) -> None:
        self.reasons[self.found.pop(name).index] = f", since {reason}"

    def carried(self) -> dict[int, str]:
        """The user's own columns, which are copied to the results. Headers are made unique."""
        found: dict[int, str] = {}
        asides = (index for index, meaning in self.asides.items() if meaning != PARENT)
        for index in sorted({*self.rest(), *asides, *self._measures}) * self._layout.carries:
            text = "".join(filter(str.isprintable, self.texts[index]))[:190].strip()
            if text and index < MOST_COLUMNS:
                found[index] = f"{text} {column_letters(index)}" if text in found.values() else text
        return found

    def rest(self) -> list[int]:
        used = {i for e in self.found.values() for i in (e.index, e.time_index, e.unit_index)}
        used |= {*self.asides, *(each.spare_index for each in self.found.values())}
        # Far columns with no header are a program's padding.
        named = (i for i in range(self.width) if i < MOST_COLUMNS or self.texts[i])
        return [i for i in named if i not in used and not self.is_said_to_be(i, IGNORE)]

    def is_said_to_be(self, index: int, *meanings: str) -> bool:
        said = self._given.of(self.texts[index])
        return said is not None and meaning_in(said.text) in meanings

    def foreign_meaning(self, index: int) -> str | None:
        """The meaning that the user gave this column, if that meaning belongs to another table."""
        said = self._given.of(self.texts[index])
        meaning = meaning_in(said.text) if said else None
        return None if meaning in (*self._layout.by_name, IGNORE, OWN, STATUS) else meaning

    def _find_units_row(self) -> int | None:
        """A row under the header with units where the numbers would be, and with no names."""
        if (row := self.first_row) >= len(self._sheet.rows):
            return None
        has_units = False
        for name, ((_, index), *_) in self._matches.items():
            cell, kind = self._sheet.cell(row, index), self._layout.by_name[name].kind
            if is_blank(cell):
                continue
            said = header_of(f"({text_of(cell).strip('()[]')})")
            is_label = words.plain(cell) in {*words.UNIT, "text", "id", "name"}
            is_bracketed = text_of(cell)[0] in "(["
            if kind in (*AS_WRITTEN, "flag"):
                if not (is_label or is_bracketed):
                    return None
            elif text_of(cell)[0].isdecimal() or type(cell) is not str:
                return None
            else:
                has_units |= is_bracketed or said.unit != Unit() or not said.unknown
        self.first_row += has_units
        return row if has_units else None

    def _header(self, index: int) -> Header:
        text = self.texts[index]
        if self._units_row is not None:
            below = self._sheet.cell(self._units_row, index)
            text += "" if is_blank(below) else f" ({text_of(below).strip('()[]')})"
        return header_of(text)

    def _choose(self) -> dict[str, Found]:
        found: dict[str, Found] = {}
        clocks: set[int | None] = set()
        columns = [each for each in self._layout.columns if each.name in self._matches]
        for column in sorted(columns, key=lambda each: each.kind != "moment"):
            ranked = [each for each in self._matches[column.name] if each[1] not in clocks]
            if column.kind == "moment":  # "Due date" wins over "Due time"
                ranked.sort(key=lambda each: (each[0][0], self._holds_clock_times(each[1])))
            if not ranked:
                continue
            chosen = found[column.name] = self._found(column, ranked[0][1])
            if column.kind == "moment":
                chosen.time_index = self._times_of_day(chosen, [index for _, index in ranked])
                clocks.add(chosen.time_index)
            if column.name == "machine" and column.required:
                chosen.spare_index = self._work_centres(ranked)
            helpers = (chosen.time_index, chosen.spare_index)
            self._leave_rivals(chosen, [each for each in ranked if each[1] not in helpers])
        return {each.name: found[each.name] for each in columns if each.name in found}

    def _work_centres(self, ranked: list[tuple[tuple[int, ...], int]]) -> int | None:
        """The column "Work center" beside a column "Machine"."""
        meanings = [header_of(self.texts[index]).meaning(WORK_CENTRES) for _, index in ranked]
        are_centres = [each[0].name == "work_centre" for each in meanings if each]
        is_plain = ranked[0][0] != GIVEN and are_centres == [False, True] and len(ranked) == 2
        return ranked[1][1] if is_plain else None

    def _found(self, column: Column, index: int) -> Found:
        header, said = self._header(index), self._given.of(self.texts[index])
        unit = header.unit
        if said and meaning_in(said.text) == column.name:
            if said.inside or said.unit != Unit():
                header, unit = said, said.unit
            elif not (column.kind == "duration" and unit.time and "/" in header.left_over(column)):
                keeps_unit = column.kind != "weight" and not header.left_over(column)
                header, unit = said, unit if keeps_unit else Unit(unit.time)
        if column.kind == "quantity" and header.inside == ("m",):
            unit = Unit(measure="m")
        if column.by_the_calendar and not unit.time:
            unit = replace(unit, time="d")
        if column.kind == "duration" and not unit.time and (stated := self._unit_in_title()):
            whole = header_of(f"{header.text} ({stated})")
            header, unit = (
                (whole, whole.unit) if column.per_piece else (header, Unit(whole.unit.time))
            )
        return Found(column, index, header, unit)

    def _unit_in_title(self) -> str | None:
        """As in "Times in minutes", above the header, or in the sheet's title "Routings (min)"."""
        above = (text_of(cell) for row in self._sheet.rows[: self.header_row] for cell in row)
        stated = [match[1] for text in above if (match := _UNIT_IN_TITLE.search(text))]
        stated += re.findall(r"\((.*)\)", self._sheet.title)
        return next((each for each in stated if header_of(f"({each})").unit.time), None)

    def _show_number_formats(self) -> None:
        """Applies number formats: a 30 that Excel shows as `30 min` is read as `30 min`."""
        kinds = ("duration", "moment", "quantity", "weight")
        for each in self.found.values():
            is_a_share = each.column.name in ("percent_done", "scrap", "yield")
            if each.column.kind in kinds or is_a_share:
                self._sheet.show_formats(each.index, is_a_share)

    def _leave_rivals(self, chosen: Found, ranked: list[tuple[tuple[int, ...], int]]) -> None:
        name, first = chosen.column.name, self.texts[chosen.index]
        for rank, index in ranked[1:]:
            if rank[0] == 1:  # the header is only partly understood, so is no rival
                continue
            cells = [*map(str, self.sample(index))] if chosen.column.kind == "moment" else []
            if cells and rank != GIVEN and not re.search(r"\d", "".join(cells)):
                continue  # "Holiday" beside "Date" holds names
            if words.plain(self.texts[index]) == words.plain(first) or rank == GIVEN:
                place = self._sheet.place(self.header_row, index)
                raise InputError(f"{place}: a second column for {name}. Keep one.")
            if self._layout.carries and chosen.column.name == "order":
                self.second_names.add(index)
            elif ranked[0][0] != GIVEN:
                own = self.texts[index]
                cure = f'To read this one, give --column "{own}={name}". If not, "{own}={IGNORE}".'
                self.reasons[index] = f", since {first!r} is read as {name}. {cure}"
            else:
                self.reasons[index] = ""  # the user has chosen the other column

    def _times_of_day(self, day: Found, rivals: list[int]) -> int | None:
        """The column "Due time" for "Due date", or a "Time" right after it."""
        if self._holds_clock_times(day.index):
            return None
        taken = {
            each[0][1]
            for name, each in self._matches.items()
            if name != day.column.name and self._layout.by_name[name].kind == "moment"
        }
        for index in sorted(range(min(self.width, MOST_COLUMNS)), key=lambda i: i != day.index + 1):
            header = header_of(self.texts[index])
            is_clock = bool(words.CLOCK & set(header.name)) or "zeit" in words.plain(header.text)
            is_next = index == day.index + 1
            is_alike = index in rivals or (is_clock and header.subject == day.header.subject != "")
            if index == day.index or index in taken or not (is_alike or is_next):
                continue
            if is_clock and (is_alike or not header.subject or len(header.name) == 1):
                if any(clock_time(cell, bare=True) is not None for cell in self.sample(index)):
                    return index
                if is_alike and not self.sample(index):
                    return index
            elif (is_alike or not header.text) and self._holds_clock_times(index):
                return index
        return None

    def _holds_clock_times(self, index: int) -> bool:
        cells = self.sample(index)
        bare = bool(words.CLOCK & set(header_of(self.texts[index]).name))
        if not cells:
            return bare
        return all(clock_time(cell, bare) is not None for cell in cells)

    def _attach_measures(self) -> list[int]:
        """A column such as UoM says what the quantities count."""
        kinds = (each for each in self.found.values() if each.column.kind == "quantity")
        counts = [each for each in kinds if each.column.name not in ("per", "size", "lead_days")]
        for index in self.rest() if counts else []:
            name, cells = set(header_of(self.texts[index]).name), self.sample(index)
            is_of_time = all(unit_in(cell) and str(cell).lower() != "m" for cell in cells)
            is_other = is_of_time or any(readings(str(cell)) for cell in cells)
            is_said = self.is_said_to_be(index, OWN)
            if name & words.UNIT and name <= _OF_MEASURE and not (is_other or is_said):
                for each in counts:
                    each.unit_index = index
                return [index]
        return []

    def _attach_units(self) -> None:
        used = {i for e in self.found.values() for i in (e.index, e.time_index, e.unit_index)}
        holders = [
            index
            for index in range(min(self.width, MOST_COLUMNS))
            if index not in used and self._holds_units(index)
        ]
        timed = [each for each in self.found.values() if each.column.kind in ("duration", "moment")]
        for index in holders:
            subject = header_of(self.texts[index]).subject
            column, _ = self._layout.by_header.get(subject, (None, 0))
            named = [
                e for e in timed if subject and (e.column == column or e.header.subject == subject)
            ]
            beside = [each for each in timed if each.index == index - 1]
            durations = [e for e in timed if e.column.kind == "duration" and not e.unit.time]
            if subject:
                owners = named
            else:
                owners = beside if len(holders) > 1 and beside else durations or beside
            for each in owners:
                each.unit_index = index if each.unit_index is None or subject else each.unit_index
            self.reasons[index] = (
                ", since it is not clear whose units it holds. Put them in the header."
            )

    def _holds_units(self, index: int) -> bool:
        header, cells = header_of(self.texts[index]), self.sample(index)
        if self.is_said_to_be(index, IGNORE, OWN):
            return False
        if words.UNIT & set(header.name):
            is_a_basis = "basis" in header.name and all(map(basis_in, cells))
            return any(map(unit_in, cells)) or (is_a_basis and bool(cells))
        is_telling = not header.text or any(len(str(cell).strip()) > 2 for cell in cells)
        return is_telling and bool(cells) and all(map(unit_in, cells))

    def _leave_masses(self) -> None:
        for name, each in list(self.found.items()):
            if each.column.kind != "weight":
                continue
            cells = self.sample(each.index) + self.sample(each.index + 1)[:1] * self._is_unit(each)
            spelled = (_MASS_CELL.fullmatch(str(cell).strip().lower()[:40]) for cell in cells)
            if _is_a_mass(each.header) or any(
                match and match[1] in words.MASSES for match in spelled
            ):
                self.reasons[each.index] = ", since it is a mass, not what lateness costs."
                del self.found[name]
                for _, index in self._matches[name][1:]:
                    if not _is_a_mass(self._header(index)):
                        self.found[name] = self._found(each.column, index)
                        break

    def _is_unit(self, before: Found) -> bool:
        after = self.texts[before.index + 1 : before.index + 2]
        return any(words.UNIT & set(header_of(text).name) for text in after)

    def _require_understood(self, found: Found) -> None:
        column, text = found.column, self.texts[found.index]
        if not (left := found.header.left_over(column)):
            return
        is_the_rows_own = column.kind == "duration" and found.unit_index is not None
        if is_the_rows_own and not any(found.header.parts):
            return
        said = f"{self._sheet.place(self.header_row, found.index)}: in {found.header.text!r}, "
        said += f"`{' '.join(left)}` is not understood"
        cure = f'--column "{text}={column.name}'
        # No word can scale a name, or a date that is written out.
        is_dates = column.kind == "moment" and not any(found.header.parts)
        is_dates &= not any(readings(str(cell)) for cell in self.sample(found.index))
        if column.name in _NAMES or is_dates:
            return warn(f'{said}. It is read as {column.name}. To silence this, give {cure}".')
        if column.kind == "duration":
            time = found.unit.time or "min"
            units = [f"{time}/pc", f"pcs/{time}", f"{time}/100 pcs"] if column.per_piece else [time]
            cure = '", or '.join(f"{cure} ({each})" for each in units)
        cure = f'If it is {column.name} all the same, give {cure}"'
        if not column.required:
            cure += f'. To leave it out, give --column "{text}={IGNORE}"'
        raise InputError(f"{said}. {cure} (reading.columns in a scenario).")

    def _require_times_to_be_times(self) -> None:
        """`Fixed time` may hold a setup, or say that the row's time does not grow with the lot."""
        setup, run = self.found.get("setup"), self.found.get("duration")
        if not (setup and run) or setup.unit.time or setup.unit_index is not None:
            return
        cells = {folded(str(cell).strip()) for cell in self.sample(setup.index)}
        is_doubtful = run.unit.time or "fixed" in setup.header.name
        is_flags = cells & words.YES and cells <= words.YES | words.NO
        if is_doubtful and is_flags and not self._given.of(text := self.texts[setup.index]):
            raise InputError(
                f"{self._sheet.place(self.header_row, setup.index)}: {text!r} names no unit, and "
                "could hold times, or yes and no. If yes means that the row's time is for the "
                f'whole lot, give --column "{text}=per_lot". For times, give such as '
                f'--column "{text}=setup (h)".'
            )

    def sample(self, index: int) -> list[Any]:
        """The first values of a column."""
        found: list[Any] = []
        for row in self._sheet.rows[self.first_row :]:
            if index < len(row) and row[index] != "" and not has_no_value(row[index]):
                found.append(row[index])
                if len(found) == SAMPLED_CELLS:
                    break
        return found


def _is_a_mass(header: Header) -> bool:
    return bool(words.MASSES.keys() & {*header.name[1:], *header.inside})
