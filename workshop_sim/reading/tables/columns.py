"""Settles which column of a sheet is what, and names every one that is left."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, time, timedelta
from difflib import get_close_matches
from typing import Any

from workshop_sim.core.errors import InputError, warn
from workshop_sim.reading.names import listing
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.cells import clock_time, has_no_value, readings
from workshop_sim.reading.tables.finding import (
    GIVEN,
    IGNORE,
    MOST_COLUMNS,
    OWN,
    Meanings,
    header_row,
    meaning_in,
    missing,
    text_of,
)
from workshop_sim.reading.tables.headers import Header, Unit, basis_in, header_of, unit_in
from workshop_sim.reading.tables.layouts import AS_WRITTEN, WORK_CENTRES, Column, Layout
from workshop_sim.reading.tables.sheets import Sheet, column_letters, is_blank
from workshop_sim.scenario.dates import folded, parse_date

SAMPLED_CELLS = 200
_MASS_CELL = re.compile(r"[\d.,' ]*([^\W\d]+)\.?")
_LOOKS_LIKE_A_TIME = re.compile(
    r"\d[-/.]\d\d?[-/.]\d|\d:\d\d|^(?:\d{4}\W?)?(?:[kc]?w|wk|week) ?\d\d?\b", re.I
)
_PER_LETTER = re.compile(r"(?:/|per) ?([MC])\b")  # a thousand or a metre, a hundred or a case
_UNIT_IN_TITLE = re.compile(
    r"(?:times?|durations?|zeiten|temps|tiempos)(?: are)? [ie]n (\w+)", re.I
)


@dataclass
class Found:
    """A column of the layout in a sheet."""

    column: Column
    index: int
    header: Header
    unit: Unit
    time_index: int | None = None  # of the column that has its times of day
    unit_index: int | None = None  # of the column that has its units
    spare_index: int | None = None  # of the column whose cell counts where its own is empty


class Columns:
    def __init__(self, sheet: Sheet, layout: Layout, given: Meanings) -> None:
        self._sheet, self._layout, self._given = sheet, layout, given
        self.header_row, self._matches = header_row(sheet.rows, layout, given)
        self._require_columns()
        self.first_row = self.header_row + 1  # of the values
        width = max(map(len, sheet.rows)) if sheet.delimiter is None else 0
        self.width = max(len(sheet.rows[self.header_row]), width)
        self.texts = [text_of(sheet.cell(self.header_row, i)) for i in range(self.width)]
        self._reasons: dict[int, str] = {}  # why a column that matches is left
        self._units_row = self._find_units_row()
        self.found = self._choose()
        self._attach_units()
        self._leave_masses()
        self._require_known_units()

    def leave(self, name: str, reason: str) -> None:
        self._reasons[self.found.pop(name).index] = f", since {reason}"

    def carried(self) -> dict[int, str]:
        """The user's own columns, each with a header that no other has."""
        found: dict[int, str] = {}
        for index in self._rest() if self._layout.carries else []:
            text = "".join(filter(str.isprintable, self.texts[index]))[:190].strip()
            if text and index < MOST_COLUMNS:
                found[index] = f"{text} {column_letters(index)}" if text in found.values() else text
        return found

    def warn_of_the_rest(self) -> None:
        carried, others = self.carried(), []
        for index in self._rest():
            text = self.texts[index]
            name = repr(text) if text else f"{column_letters(index)} (with no header)"
            if not text and (index >= MOST_COLUMNS or not self._sample(index)):
                continue
            if index in carried and self._is_said_to_be(index, OWN):
                continue
            if reason := self._reasons.get(index) or self._why_it_may_matter(index):
                place = self._sheet.place(self.header_row, index)
                fate = " It is only carried to the results." * (index in carried)
                warn(f"{place}: the column {name} is not read{reason}{fate}")
            elif index not in carried:
                others.append(name)
        if others:
            warn(
                f"{self._sheet.name}: these columns are not read, since no column of the "
                f"{self._layout.name} table is called so: {listing(others, MOST_COLUMNS)}. "
                "To read one, or to silence this, "
                f'give --column "HEADER=MEANING" or "HEADER={IGNORE}".'
            )

    def _rest(self) -> list[int]:
        used = {i for e in self.found.values() for i in (e.index, e.time_index, e.unit_index)}
        used |= {each.spare_index for each in self.found.values()}
        return [
            i for i in range(self.width) if i not in used and not self._is_said_to_be(i, IGNORE)
        ]

    def _is_said_to_be(self, index: int, *meanings: str) -> bool:
        said = self._given.of(self.texts[index])
        return said is not None and meaning_in(said.text) in meanings

    def _require_columns(self) -> None:
        if not (absent := missing(self._layout, self._matches)):
            return
        row = self._sheet.rows[self.header_row] if self._sheet.rows else []
        headers = listing((repr(text_of(cell)) for cell in row if not is_blank(cell)), 40)
        found = f"The headers found are {headers}" if headers else "It is empty"
        raise InputError(
            f"{self._sheet.place(self.header_row)}: no column is headed {' or '.join(absent)}. "
            f'{found}. Say which is which with --column "HEADER={absent[0]}" (reading.columns in a '
            f"scenario). The columns are {', '.join(self._layout.by_name)}."
        )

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
            if column.kind == "moment":  # of "Due date" and "Due time", the date leads
                ranked.sort(key=lambda each: (each[0] != GIVEN, self._holds_clock_times(each[1])))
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
        if said and meaning_in(said.text) == column.name:
            is_plain = said.unit == Unit() and not said.unknown
            header = replace(said, unit=replace(header.unit, is_mass=False)) if is_plain else said
        unit = header.unit
        if column.kind == "duration" and not unit.time:
            above = (text_of(cell) for row in self._sheet.rows[: self.header_row] for cell in row)
            stated = (unit_in(each[1]) for text in above if (each := _UNIT_IN_TITLE.search(text)))
            unit = replace(unit, time=next((each.time for each in stated if each), None))
        return Found(column, index, header, unit)

    def _leave_rivals(self, chosen: Found, ranked: list[tuple[tuple[int, ...], int]]) -> None:
        name, first = chosen.column.name, self.texts[chosen.index]
        for rank, index in ranked[1:]:
            if words.plain(self.texts[index]) == words.plain(first) or rank == GIVEN:
                place = self._sheet.place(self.header_row, index)
                raise InputError(f"{place}: a second column for {name}. Keep one.")
            if ranked[0][0] != GIVEN:
                cure = f'To read this one, give --column "{self.texts[index]}={name}".'
                self._reasons[index] = f", since {first!r} is read as {name}. {cure}"
            else:
                self._reasons[index] = f", since you gave {first!r} as {name}."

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
                if any(clock_time(cell, bare=True) is not None for cell in self._sample(index)):
                    return index
                if is_alike and not self._sample(index):
                    return index
            elif (is_alike or not header.text) and self._holds_clock_times(index):
                return index
        return None

    def _holds_clock_times(self, index: int) -> bool:
        cells = self._sample(index)
        bare = bool(words.CLOCK & set(header_of(self.texts[index]).name))
        if not cells:
            return bare
        return all(clock_time(cell, bare) is not None for cell in cells)

    def _attach_units(self) -> None:
        used = {i for each in self.found.values() for i in (each.index, each.time_index)}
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
            self._reasons[index] = (
                ", since it is not clear whose units it holds. Put them in the header."
            )

    def _holds_units(self, index: int) -> bool:
        header, cells = header_of(self.texts[index]), self._sample(index)
        if self._is_said_to_be(index, IGNORE, OWN):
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
            cells = self._sample(each.index) + self._sample(each.index + 1)[:1] * self._is_unit(
                each
            )
            spelled = (_MASS_CELL.fullmatch(str(cell).strip().lower()[:40]) for cell in cells)
            if each.unit.is_mass or any(match and match[1] in words.MASS for match in spelled):
                self._reasons[each.index] = ", since it is a mass, not what lateness costs."
                del self.found[name]
                for _, index in self._matches[name][1:]:
                    if not self._header(index).unit.is_mass:
                        self.found[name] = self._found(each.column, index)
                        break

    def _is_unit(self, before: Found) -> bool:
        after = self.texts[before.index + 1 : before.index + 2]
        return any(words.UNIT & set(header_of(text).name) for text in after)

    def _require_known_units(self) -> None:
        for each in self.found.values():
            is_open = not each.unit.time and each.unit_index is None
            if each.column.kind == "duration" and is_open and each.header.unknown:
                raise InputError(
                    f"{self._sheet.place(self.header_row, each.index)}: {each.header.text!r}: "
                    f"{' '.join(each.header.unknown)} is no unit of time that is known here. "
                    "Name its unit, as in "
                    f'--column "{self.texts[each.index]}={each.column.name} (min)".'
                )
            unknown = set(each.header.unknown) - words.MASS or _PER_LETTER.findall(each.header.text)
            if each.column.kind == "duration" and each.unit.time and unknown:
                warn(
                    f"{self._sheet.place(self.header_row, each.index)}: {each.header.text!r} is "
                    f"read in {each.unit}, since {min(unknown)} means nothing here. If that is "
                    f'wrong, give such as --column "{self.texts[each.index]}={each.column.name} '
                    '(h/1000 pcs)".'
                )

    def _why_it_may_matter(self, index: int) -> str | None:
        text, key = self.texts[index], words.plain(self.texts[index])
        absent = [name for name in self._layout.by_name if name not in self.found]
        if words.PRIORITY.search(key) and "weight" in absent:
            return (
                ": a priority may count up or down, so all orders weigh the same. If it holds "
                "numbers, and a higher one means that lateness costs more, "
                f'give --column "{text}=weight".'
            )
        near = get_close_matches(key, absent, n=1, cutoff=0.75)
        sample = self._sample(index) if index < MOST_COLUMNS else []
        is_timed = any(
            isinstance(cell, date | time | timedelta) or _LOOKS_LIKE_A_TIME.search(str(cell)[:60])
            for cell in sample
        )
        is_timed |= bool(header_of(text).unit.time and header_of(text).inside)
        if self._layout.carries and text:
            is_timed |= _is_more_than_text(header_of(text), sample)
        if not (near or is_timed or words.WEIGHTY.search(key) or words.PRIORITY.search(key)):
            return None
        cure = f'give --column "{text}={near[0] if near else "MEANING"}"' if text else "head it so"
        meanings = near[0] if near else f"one of {', '.join(absent or self._layout.by_name)}"
        silence = f' If it is your own, give --column "{text}={OWN}".' if text else ""
        return (
            ", though it may change the answer: its meaning is unknown. "
            f"If it is {meanings}, {cure}.{silence * self._layout.carries}"
        )

    def _sample(self, index: int) -> list[Any]:
        """The first values of a column."""
        found: list[Any] = []
        for row in self._sheet.rows[self.first_row :]:
            if index < len(row) and row[index] != "" and not has_no_value(row[index]):
                found.append(row[index])
                if len(found) == SAMPLED_CELLS:
                    break
        return found


def _is_more_than_text(header: Header, sample: list[Any]) -> bool:
    """Amounts, flags, states and dates may change the answer, whatever their header is."""
    cells = {folded(str(cell)[:60].strip()) for cell in sample}
    is_a_code = bool(words.FILLERS & set(header.name))  # Customer No.
    if cells and ((all(map(readings, cells)) and not is_a_code) or cells <= words.YES | words.NO):
        return True
    if set(map(words.plain, cells)) & {*words.FINISHED, *words.MULTIPLES, "cancelled", "onhold"}:
        return not is_a_code
    return any(_is_a_date(cell) for cell in sorted(cells)[:20] if not cell.isdecimal())


def _is_a_date(text: str) -> bool:
    with suppress(ValueError):
        return bool(parse_date(text, "dmy", date(2000, 7, 1)))
    return bool(re.fullmatch(r"\d\d?/\d\d", text))
