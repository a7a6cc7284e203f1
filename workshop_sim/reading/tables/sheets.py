"""A grid of cells, from a CSV file or a workbook."""

import csv
import io
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from workshop_sim.core import limits
from workshop_sim.core.errors import InputError

_BLANKS = frozenset(["", "-", "--", "---", "\u2013", "\u2014"])


@dataclass(frozen=True)
class Broken:
    """A cell that holds an error in place of a value."""

    cause: str


@dataclass
class Sheet:
    name: str  # as a message shows it
    rows: list[list[Any]]
    delimiter: str | None = None  # None in a workbook
    first_row: int = 1  # as the user numbers it
    title: str = ""  # in a workbook
    hidden_rows: Collection[int] = ()
    # By column and row: what a number's format shows before and after it
    formats: dict[int, dict[int, tuple[str, str]]] = field(default_factory=dict)
    day_zero: datetime = datetime(1899, 12, 30)  # the epoch of dates stored as numbers

    def place(self, row: int, column: int | None = None) -> str:
        cell = "" if column is None else f", column {column_letters(column)}"
        return f"{self.name}, row {row + self.first_row}{cell}"

    def cell(self, row: int, column: int) -> Any:
        return self.rows[row][column] if column < len(self.rows[row]) else ""

    def show_formats(self, column: int, with_percent: bool = False) -> None:
        """Turns the numbers of this column into the texts that their formats show."""
        for row, (before, after) in self.formats.pop(column, {}).items():
            number = self.cell(row, column) if row < len(self.rows) else ""
            if type(number) in (int, float) and (with_percent or after != "%"):
                digits = f"{number * (100 if after == '%' else 1):.12g}"
                digits += "0" * (digits[-4:-3] == ".")  # 1.125 could be read as 1,125
                self.rows[row][column] = f"{before} {digits} {after}".strip()


def is_blank(cell: Any) -> bool:
    return type(cell) is str and cell.strip() in _BLANKS


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def csv_sheet(text: str, name: str, delimiter: str, skip_spaces: bool = True) -> Sheet:
    limits.refuse_above(limits.TABLE_CELLS, text.count(delimiter) + text.count("\n"), name, "cells")
    sheet = Sheet(name, [], delimiter)
    tidy = re.sub(r'(?<=[^"\s,;|])" +(?=[,;\t|\n]|$)', '"', text)  # spaces after a closing quote
    tidy = re.sub(r"\Asep=.(?=\n)", "", tidy)  # Excel's hint
    try:
        for row in csv.reader(
            io.StringIO(tidy), delimiter=delimiter, strict=True, skipinitialspace=skip_spaces
        ):
            sheet.rows.append(row)
    except csv.Error as error:
        raise InputError(f"{sheet.place(len(sheet.rows))}: check its quotes ({error}).") from None
    return sheet
