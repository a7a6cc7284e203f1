"""Finds a table's header row and delimiter, and what each header means."""

import csv
import io
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from workshop_sim.reading.tables.headers import Header, header_of
from workshop_sim.reading.tables.layout_model import Column, Layout
from workshop_sim.reading.tables.layouts import SECTIONS
from workshop_sim.reading.tables.sheets import is_blank
from workshop_sim.reading.tables.words import plain

HEADER_WITHIN = 50  # rows that are not empty
MOST_COLUMNS = 500
IGNORE = "ignore"
OWN = "own"  # carried to the results, with no warning
STATUS = "status"  # a column that says which rows are to be planned
PRIORITY, PARENT = "priority", "parent"  # of an order
GIVEN = (-1,)  # the rank of a meaning that the user gave
MEANINGS = {plain(name): name for each in SECTIONS.values() for name in each.by_name} | {
    name: name for name in (IGNORE, OWN, STATUS)
}
Matches = dict[str, list[tuple[tuple[int, ...], int]]]  # by column: ranks and positions, best first


@dataclass(frozen=True)
class Meanings:
    """What the user says that columns mean: `reading.columns`."""

    by_header: Mapping[str, Header]

    def of(self, text: str) -> Header | None:
        if not self.by_header:
            return None
        return self.by_header.get(plain(text)) or self.by_header.get("".join(header_of(text).name))


def meaning_in(text: str) -> str | None:
    """The column that a text such as `duration (min)` names."""
    return MEANINGS.get("".join(header_of(text).name))


def text_of(cell: Any) -> str:
    return " ".join(str(cell)[:200].split())


def matches(row: list[Any], layout: Layout, given: Meanings) -> Matches:
    found: Matches = {}
    for index, cell in enumerate(row[:MOST_COLUMNS]):
        if type(cell) is str and (meaning := _meaning(text_of(cell), layout, given)):
            found.setdefault(meaning[0].name, []).append((meaning[1], index))
    return {name: sorted(each) for name, each in found.items()}


def header_row(rows: list[list[Any]], layout: Layout, given: Meanings) -> tuple[int, Matches]:
    """The first row with the most known headers. If too few are known, the widest row."""
    filled = ((index, row) for index, row in enumerate(rows) if any(row))
    tried = [(index, matches(row, layout, given)) for index, row in islice(filled, HEADER_WITHIN)]
    best = max(tried, key=lambda each: len(each[1]), default=(0, {}))
    if len(best[1]) > 1 or (best[1] and not missing(layout, best[1])):
        return best
    return max(tried, key=lambda each: _width(rows[each[0]]), default=best)


def missing(layout: Layout, found: Mapping[str, Any]) -> list[str]:
    return [
        column.name
        for column in layout.columns
        if column.required and not found.keys() & {column.name, *column.or_else}
    ]


def delimiter_of(text: str, layout: Layout, given: Meanings) -> str:
    """The delimiter that splits the header into the most known columns."""

    def known_columns(delimiter: str) -> tuple[int, int]:
        reader = csv.reader(io.StringIO(text[:65536]), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = list(reader)
        except csv.Error:
            return 0, 0
        header, found = header_row(rows, layout, given)
        return len(found), len(rows[header]) if rows else 0

    return max(",;\t|", key=known_columns)


def _meaning(text: str, layout: Layout, given: Meanings) -> tuple[Column, tuple[int, ...]] | None:
    if said := given.of(text):
        name = meaning_in(said.text)
        name = "done" if name == STATUS and "done" in layout.by_name else name
        if name in layout.by_name:
            return layout.by_name[name], GIVEN
        if name in (IGNORE, OWN, STATUS):
            return None
    return header_of(text).meaning(layout)


def _width(row: list[Any]) -> int:
    return sum(not is_blank(cell) for cell in row)
