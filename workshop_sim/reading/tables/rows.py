"""Tells a table's rows of values from its titles, totals and notes."""

from collections.abc import Mapping
from typing import Any

from workshop_sim.core.errors import note, warn
from workshop_sim.reading.names import Names, listing
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.columns import Columns
from workshop_sim.reading.tables.finding import text_of
from workshop_sim.reading.tables.sheets import Sheet, is_blank
from workshop_sim.scenario.dates import folded

MOST_SHOWN, FEW_SHOWN = 20, 2  # rows listed in a warning; FEW_SHOWN for a folder
_DITTO = frozenset(['"', "''", "〃", "同上", "ditto", "dito", "idem"])


class Rows:
    """`kept` has the cells of each row of values by its index, with empty names filled down."""

    def __init__(
        self, sheet: Sheet, columns: Columns, known: Mapping[str, Names], is_brief: bool
    ) -> None:
        self._most_shown = FEW_SHOWN if is_brief else MOST_SHOWN
        self._sheet, self._columns, self._known = sheet, columns, known
        self._left: dict[str, list[int]] = {}
        self._labels: dict[int, str] = {}  # to show for a row, if not its first cell
        self._routine = {"a total", "the header again"}  # these get a note, not a warning
        self.kept: dict[int, list[Any]] = {}
        found = columns.found.values()
        self._names = [each.index for each in found if each.column.kind == "name"]
        self._filling = [each.index for each in found if each.column.fills_down]
        self._needed = [e.index for e in found if e.column.required and not e.column.fills_down]
        for row in range(columns.header_row):
            if not all(map(is_blank, sheet.rows[row])):
                self.leave(row, "above the header")
        self._sort()

    def leave(self, row: int, reason: str, label: str = "", is_routine: bool = False) -> None:
        self._labels[row] = label
        self._routine.update([reason] * is_routine)
        self._left.setdefault(reason, []).append(row)

    def warn_of_the_rest(self) -> None:
        if not self.kept:
            warn(f"{self._sheet.name}: has a header, but no rows. Did its export fail?")
        left = {row for rows in self._left.values() for row in rows}
        if hidden := [e for e in self._sheet.hidden_rows if e in self.kept and e not in left]:
            shown = listing((self._shown(row) for row in hidden), MOST_SHOWN)
            warn(
                f"{self._sheet.name}: hidden or filtered out, and read all the same: "
                f"row{'s' * (len(hidden) > 1)} {shown}. To leave a row out, delete it."
            )
        for reason, rows in self._left.items():
            shown = listing((self._shown(row) for row in rows), self._most_shown)
            tell = note if reason in self._routine else warn
            tell(f"{self._sheet.name}: not read, as {reason}: row{'s' * (len(rows) > 1)} {shown}.")

    def _shown(self, row: int) -> str:
        first = next(cell for cell in self._sheet.rows[row] if not is_blank(cell))
        return f"{row + self._sheet.first_row} ({text_of(self._labels.get(row) or first)[:40]!r})"

    def _sort(self) -> None:
        rows, width = self._sheet.rows, self._columns.width
        header, above = rows[self._columns.header_row], [""] * width
        last = max((i for i in range(len(rows))[-50:] if any(rows[i])), default=-1)
        doubtful = {last}  # rows that may be something else than values
        some_column = next(iter(self._columns.found.values())).index  # to find empty rows by
        for index in self._filling + self._needed or [some_column]:
            column = [cells[index] if index < len(cells) else "" for cells in rows]
            if empty := set(filter(_is_empty, set(column))):
                doubtful.update(row for row, cell in enumerate(column) if cell in empty)
        for row in range(self._columns.first_row, len(rows)):
            cells = rows[row] if len(rows[row]) >= width else (rows[row] + [""] * width)[:width]
            if rows[row] == header:
                self.leave(row, "the header again")
                continue
            if row in doubtful:
                cells = self._with_spares(cells)
                filled = [index for index, cell in enumerate(cells) if not is_blank(cell)]
                if not filled:
                    continue
                if filled == self._filling[:1] and self._heads_a_group(row):
                    above = cells
                    continue
                if reason := self._why_left(cells, filled):
                    self.leave(row, reason)
                    continue
                cells = self._filled_down(cells, above)
            above = self.kept[row] = cells

    def _with_spares(self, cells: list[Any]) -> list[Any]:
        for each in self._columns.found.values():
            if each.spare_index is not None and is_blank(cells[each.index]):
                cells = [*cells[: each.index], cells[each.spare_index], *cells[each.index + 1 :]]
        return cells

    def _heads_a_group(self, row: int) -> bool:
        """A product on a row of its own, above its operations."""
        below = self._sheet.rows[row + 1 : row + 2]
        return any(
            any(each) and is_blank(self._sheet.cell(row + 1, self._filling[0])) for each in below
        )

    def _why_left(self, cells: list[Any], filled: list[int]) -> str | None:
        texts = [folded(text_of(cells[index])) for index in filled if type(cells[index]) is str]
        is_whole = all(not is_blank(cells[index]) for index in self._needed) and all(
            text_of(cells[each.index]) in self._known[each.column.refers_to]
            for each in self._columns.found.values()
            if each.column.refers_to
        )
        lacks_a_name = any(is_blank(cells[index]) for index in self._filling[1:])
        if lacks_a_name and any(words.ONLY_TOTAL.fullmatch(text) for text in texts):
            return "a total"
        if is_whole and self._names:
            return None
        if any(words.TOTAL.match(text) for text in texts):
            return "a total"
        if self._names and not set(self._names) & set(filled) and self._is_a_sum(cells, filled):
            return "a total"
        is_note = len(filled) == 1 or all(not words.plain(text) for text in texts or ["x"])
        return (
            "a note" if is_note and not is_whole and texts and words.NOTE.match(texts[0]) else None
        )

    def _is_a_sum(self, cells: list[Any], filled: list[int]) -> bool:
        """Given a row with no name: numbers and no date make it a total."""
        dated = {e.index for e in self._columns.found.values() if e.column.kind == "moment"}
        return not dated & set(filled) and any(c.isdecimal() for i in filled for c in str(cells[i]))

    def _filled_down(self, cells: list[Any], above: list[Any]) -> list[Any]:
        """Fills an empty product from the row above. Likewise an operation of that product."""
        if not self._filling:
            return cells
        cells, (outer, *inner) = list(cells), self._filling
        if _is_empty(cells[outer]):
            cells[outer] = above[outer]
        if cells[outer] == above[outer] and all(_is_empty(cells[index]) for index in inner):
            for index in inner:
                cells[index] = above[index]
        return cells


def _is_empty(cell: Any) -> bool:
    return is_blank(cell) or (type(cell) is str and cell in _DITTO)
