"""Turns a from/to matrix of changeovers into one row for each of its cells."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from workshop_sim.reading.names import likeness, listing
from workshop_sim.reading.tables.cells import Cells
from workshop_sim.reading.tables.finding import Meanings, header_row, text_of
from workshop_sim.reading.tables.headers import header_of
from workshop_sim.reading.tables.layouts import CHANGEOVERS
from workshop_sim.reading.tables.sheets import Broken, Sheet, is_blank
from workshop_sim.reading.tables.words import FILLERS, plain
from workshop_sim.scenario.dates import folded

_LEFTMOST = 4  # the row labels must be in one of this many leftmost columns
_TO_FIRST = re.compile(r"\W*(?:to|nach|vers)\b.*\b(?:from|von|de)\b")
_LABELS = frozenset(["from", "to", "von", "nach", "de", "vers"])
_ALL = re.compile(r"\b(?:all|alle|every|toutes|todas)\b|所有")
_OF_CHANGEOVERS = FILLERS | _LABELS | {"for", "the", "of", "times", "sheet", "tabelle", "table"}
_OF_CHANGEOVERS |= {
    word
    for text in (
        CHANGEOVERS.titles,
        "changeovers rüstzeiten",
        *(e.headers for e in CHANGEOVERS.columns),
    )
    for word in re.findall(r"\w+", folded(text))
}
_Cell = tuple[int, int]


@dataclass
class Matrix(Sheet):
    """A matrix rewritten as one changeover a row. Errors still point to the user's own cells."""

    # Each cell's source in the user's sheet.
    cells: list[Sequence[_Cell]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Unknown titles, as (place, title).
    unclear: list[tuple[str, str]] = field(default_factory=list)
    left: list[int] = field(default_factory=list)  # rows of the user's sheet that are not read

    def place(self, row: int, column: int | None = None) -> str:
        return super().place(*self.cells[row][3 if column is None else min(column, 3)])

    def rows_left(self) -> str:
        return listing(str(row + self.first_row) for row in self.left)


def in_rows(sheet: Sheet, given: Meanings, machines: list[str]) -> Sheet:
    """The sheet's matrices as one changeover a row, or the sheet itself if it holds no matrix."""
    found = header_row(sheet.rows, CHANGEOVERS, given)[1]
    if found.keys() >= {"to", "duration"}:
        return sheet
    matrix = Matrix(sheet.name, [["machine", "from", "to", "time"]], sheet.delimiter)
    matrix.cells.append([(0, 0)] * 4)
    row, titles, unit = 0, [], _unit_in([sheet.title])
    while row < len(sheet.rows):
        if (column := _column_of_names(sheet, row)) is None:
            titles += [row] if any(not is_blank(cell) for cell in sheet.rows[row]) else []
            row += 1
            continue
        corner = [text_of(cell) for cell in sheet.rows[row][: column + 1] if not is_blank(cell)]
        texts = [
            *corner[::-1],
            *(" ".join(map(text_of, sheet.rows[each])) for each in titles[::-1]),
        ]
        unit = _unit_in(texts) or unit
        machine = _machine_in([*texts, sheet.title], machines)
        is_named = machine or any(not is_blank(sheet.cell(row + 1, left)) for left in range(column))
        if not is_named and not any(_ALL.search(folded(text)) for text in texts):
            unclear = (text for text in [*texts, sheet.title] if not _is_understood(text))
            matrix.unclear += [(sheet.place(row), text) for text in unclear]
        is_turned = bool(_TO_FIRST.match(folded(" ".join(corner)))) or corner[-1:] == ["To"]
        body = list(_body(sheet, row, column))
        _add_cells(matrix, sheet, (row, column), body, machine, unit, is_turned)
        row, titles = body[-1] + 1, []
    matrix.left = titles
    if any(len(each) > 4 for each in matrix.rows):
        matrix.rows[0].append("unit")
    return matrix if matrix.notes else sheet


def _add_cells(
    matrix: Matrix,
    sheet: Sheet,
    corner: _Cell,
    body: list[int],
    machine: str,
    unit: str | None,
    is_turned: bool,
) -> None:
    top, left = corner
    named: dict[str, None] = {}
    for column in range(left + 1, max(len(sheet.rows[row]) for row in body)):
        sheet.show_formats(column)
    for row in body:
        beside = sheet.cell(row, left - 1) if left else ""
        if not is_blank(beside) and plain(beside) not in _LABELS:
            machine = beside
        named[text_of(machine) or "all machines"] = None
        for column in range(left + 1, len(sheet.rows[row])):
            if not is_blank(time := sheet.rows[row][column]):
                pair = [(row, left), (top, column)][:: -1 if is_turned else 1]
                names = [sheet.cell(*each) for each in pair]
                matrix.rows.append([machine, *names, time, *([unit] if unit else [])])
                matrix.cells.append([(row, max(left - 1, 0)), *pair, (row, column)])
    way = "column's family to the row's" if is_turned else "row's family to the column's"
    matrix.notes.append(f"Row {top + 1} heads a matrix for {', '.join(named)}, from the {way}.")


def _column_of_names(sheet: Sheet, row: int) -> int | None:
    """The column of row labels, if this row heads a matrix: its names must recur below it."""
    cells = sheet.rows[row]
    for column in range(min(_LEFTMOST, len(cells) - 1)):
        below = [
            _name(sheet.cell(each, column)) for each in range(len(sheet.rows))[row + 1 : row + 4]
        ]
        is_a_corner = below and below[0] and not is_blank(cells[column + 1])
        if is_a_corner and set(map(_name, cells[column + 1 :])) & set(filter(None, below)):
            return column
    return None


def _body(sheet: Sheet, top: int, left: int) -> Iterator[int]:
    header = sheet.rows[top][left + 1 :]
    names = set(map(_name, header))
    for row in range(top + 1, len(sheet.rows)):
        name, cells = _name(sheet.cell(row, left)), sheet.rows[row][left + 1 :]
        is_a_title = name not in names and all(map(is_blank, cells))
        is_a_header = cells[:1] and all(_name(e) in names for e in cells) and name not in names
        if row > top + 1 and (not name or is_a_title or is_a_header):
            return
        yield row


def _name(cell: Any) -> str:
    if is_blank(cell) or isinstance(cell, Broken):
        return ""
    return likeness(Cells(None, None).text(cell))


def _unit_in(texts: list[str]) -> str | None:
    return next(filter(None, (header_of(text).unit.time for text in texts if len(text) > 1)), None)


def _is_understood(title: str) -> bool:
    """Whether the title says no more than that these are changeovers, and in which unit."""
    header = header_of(title)
    said = (
        word
        for word, part in zip(header.name + header.inside, header.parts, strict=True)
        if not part
    )
    return all(word in _OF_CHANGEOVERS or word.isdecimal() or word == "/" for word in said)


def _machine_in(texts: list[str], machines: list[str]) -> str:
    """The machines named by the first text that names any. `Booth 1` matches BOOTH1 too."""
    for text in map(folded, texts):
        found = []
        for name in sorted(machines, key=len, reverse=True):
            if plain(name) and plain(name) in plain(text):
                spelt = r"[\W_]*".join(map(re.escape, re.findall(r"\d+|[^\W\d_]+", folded(name))))
                text, count = re.subn(rf"(?<![^\W_]){spelt}(?![^\W_])", " ", text)
                found += [name] * bool(count)
        if found:
            return ", ".join(found)
    return ""
