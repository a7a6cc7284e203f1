"""Looks over a workbook for what calamine does not show.

calamine gives an error, or a formula with no stored result, as an empty cell, and a negative time
as a positive one. It shows no hidden rows, number formats or day zero. It also allocates for the
whole used range, so that is measured first.
"""

import io
import posixpath
import re
import zipfile
from dataclasses import dataclass, field
from itertools import product
from operator import itemgetter
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from workshop_sim.core import limits

Cell = tuple[int, int]  # row and column, from 0

MOST_REPEATS = 10_000  # of a row or cell. More only pad the sheet
ERROR = "holds an error such as #N/A. Correct its formula."
NO_RESULT = (
    "holds a formula that was never computed. "
    "Open the workbook in a spreadsheet program, recalculate it and save it."
)
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,7})(\d{1,10})"[^>/]*>')
_CELL = rb' r="([A-Z]+)(\d+)"[^>]*>'
_FORMULA = rb"<(?:\w+:)?f\b[^>]*(?:/>|>[^<]*</(?:\w+:)?f>)"
_ERROR = re.compile(rb'<(?:\w+:)?c(?=[^>]* t="e")[^>]* r="([A-Z]+)(\d+)"')
_NO_RESULT = re.compile(
    rb'<c(?![^>]* t="str")[^>]*' + _CELL + _FORMULA + rb"(?:<v ?/>|<v></v>)?</c>"
)
_STAND_IN = re.compile(_CELL + _FORMULA + rb"<(?:\w+:)?v>0</")
_NEGATIVE = re.compile(_CELL + rb"(?:" + _FORMULA + rb")?<(?:\w+:)?v>-")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row(?=[^>]* hidden="(?:1|true)")[^>]* r="(\d{1,7})"')
_FROM_1904 = re.compile(rb'date1904="(?:1|true)"')
_IN_A_FORMAT = re.compile(r'"([^"]*)"|\\(.)|([#0?]+(?:[.,][#0?]*)*|General)|\[[^]]*]|[_*].|(.)')
_AROUND_A_NUMBER = re.compile(r"(\D*?)[-\d](?:[\d.,'\s]*\d)?(\D*)")
_HAS_VALUES = re.compile(rb"<(?:\w+:)?(?:v|is|f)[ >]")
_LONG_TEXT = re.compile(rb">[^<]{200,}")
# Libraries that cannot compute formulas store 0 and set this flag. Excel clears it on saving.
_TO_BE_COMPUTED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


@dataclass
class Findings:
    broken: dict[Cell, str] = field(default_factory=dict)
    negative: list[Cell] = field(default_factory=list)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    # By column and row: what a number's format shows before and after it
    formats: dict[int, dict[int, tuple[str, str]]] = field(default_factory=dict)


class Xlsx:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): posixpath.join("xl", link.get("Target", "")) for link in links}
        book = archive.read("xl/workbook.xml")
        self._is_computed = not _TO_BE_COMPUTED.search(book)
        self.is_from_1904 = bool(_FROM_1904.search(book))
        self._formats = _formats_with_words(archive)
        self._paths = {
            sheet.get("name", ""): targets[link].lstrip("/")
            for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }
        texts = [each for each in archive.namelist() if each.endswith("sharedStrings.xml")]
        shared = archive.read(texts[0]) if texts else b""
        self._longest_text = max(map(len, _LONG_TEXT.findall(shared)), default=0)

    def is_empty(self, title: str) -> bool:
        with self._archive.open(self._paths[title]) as file:
            head = file.read(65536)  # which nearly always settles it
            return not (_HAS_VALUES.search(head) or _HAS_VALUES.search(head + file.read()))

    def look_over(self, title: str, place: str) -> Findings:
        xml = self._archive.read(self._paths[title])
        filled = _FILLED_CELL.findall(xml)
        width = max(map(_column_index, set(map(itemgetter(0), filled))), default=0) + 1
        height = max(map(int, set(map(itemgetter(1), filled))), default=0)
        _check_size(height * width, len(filled) * self._longest_text, place)
        has_formulas = b"<f" in xml or b":f>" in xml
        found = Findings(negative=_cells(_NEGATIVE, xml) if b"v>-" in xml else [])
        for may_occur, pattern, cause in (
            (b't="e"' in xml, _ERROR, ERROR),
            (has_formulas, _NO_RESULT, NO_RESULT),
            (has_formulas and not self._is_computed, _STAND_IN, NO_RESULT),
        ):
            found.broken |= dict.fromkeys(_cells(pattern, xml) if may_occur else [], cause)
        if b'hidden="1"' in xml or b'hidden="true"' in xml:
            found.hidden_rows = [int(row) - 1 for row in _HIDDEN_ROW.findall(xml)]
        for style, shown in self._formats.items():
            styled = re.compile(rb'<(?:\w+:)?c(?=[^>]* s="%d")[^>]* r="([A-Z]+)(\d+)"' % style)
            for row, column in _cells(styled, xml) if b' s="%d"' % style in xml else []:
                found.formats.setdefault(column, {})[row] = shown
        return found


class Xls:
    def __init__(self, content: bytes) -> None:
        import xlrd

        quiet = {"logfile": io.StringIO(), "ignore_workbook_corruption": True, "ragged_rows": True}
        self._book = book = xlrd.open_workbook(file_contents=content, formatting_info=True, **quiet)
        self.is_from_1904, self._error = bool(book.datemode), xlrd.XL_CELL_ERROR
        codes = (book.format_map.get(each.format_key) for each in book.xf_list)
        self._formats = [_shown_by(each.format_str or "") if each else None for each in codes]

    def look_over(self, title: str, place: str) -> Findings:
        sheet = self._book.sheet_by_name(title)
        found = Findings(hidden_rows=[row for row, e in sheet.rowinfo_map.items() if e.hidden])
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                if cell.ctype == self._error:
                    found.broken[row, column] = ERROR
                elif type(cell.value) is float and cell.value < 0:
                    found.negative.append((row, column))
                if shown := self._formats[cell.xf_index]:
                    found.formats.setdefault(column, {})[row] = shown
        return found


class Ods:
    """calamine reads all its sheets at once, so all are looked over at once."""

    def __init__(self, archive: zipfile.ZipFile, place: str) -> None:
        self._place, self._sheets = place, dict[str, Findings]()
        self._found = Findings()
        self._row = self._rows = self._column = self._width = self._cells = self._earlier = 0
        self._repeats = self._text = 0
        self._numbers: list[Cell] = []  # the numeric cells whose shown text comes next
        self._formula: Cell | None = None  # a formula cell with no result seen yet
        self.is_from_1904 = False
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.CharacterDataHandler = self._open, self._count_text
        parser.buffer_text = True
        parser.Parse(archive.read("content.xml"), True)

    def look_over(self, title: str, place: str) -> Findings:
        return self._sheets.get(title, Findings())

    def _open(self, tag: str, keys: dict[str, Any]) -> None:
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self._cell(keys)
        elif tag == "table:table-row":
            self._row, self._column = self._row + self._rows, 0
            self._rows = int(keys.get("table:number-rows-repeated", 1))
            if keys.get("table:visibility", "visible") != "visible" and self._rows < MOST_REPEATS:
                self._found.hidden_rows += range(self._row, self._row + self._rows)
        elif tag == "text:p" and self._formula:  # LibreOffice gives an empty text no type
            self._found.broken.pop(self._formula, None)
        elif tag == "table:null-date":
            self.is_from_1904 = keys.get("table:date-value", "").startswith("1904")
        elif tag == "table:table":
            self._found = self._sheets[keys.get("table:name", "")] = Findings()
            self._row, self._rows, self._width, self._earlier = 0, 0, 0, self._cells
        elif tag == "text:s":  # a run of spaces
            self._text += int(keys.get("text:c", 1)) * self._repeats
            _check_size(self._cells, self._text, self._place)

    def _count_text(self, text: str) -> None:
        self._text += len(text) * self._repeats
        if self._repeats > 1:
            _check_size(self._cells, self._text, self._place)
        match = _AROUND_A_NUMBER.fullmatch(text[:100]) if self._numbers else None
        if shown := match and _with_words(*match.groups()):
            for row, column in self._numbers:
                self._found.formats.setdefault(column, {})[row] = shown

    def _cell(self, keys: dict[str, Any]) -> None:
        row, column = self._row, self._column
        columns = int(keys.get("table:number-columns-repeated", 1))
        self._column, self._repeats = column + columns, columns * self._rows
        self._numbers, self._formula = [], None
        if not any(key.startswith(("office:", "table:formula")) for key in keys):
            return
        self._width = max(self._width, self._column)
        self._cells = self._earlier + (row + self._rows) * self._width
        if self._cells > limits.TABLE_CELLS:
            _check_size(self._cells, self._text, self._place)
        if keys.get("calcext:value-type") == "error":
            self._found.broken[row, column] = ERROR
        elif "office:value-type" not in keys and "table:formula" in keys:
            self._found.broken[row, column], self._formula = NO_RESULT, (row, column)
        elif (
            keys.get("office:value-type") in ("float", "percentage")
            and self._repeats < MOST_REPEATS
        ):
            self._numbers = [*product(range(row, row + self._rows), range(column, self._column))]
        elif "-" in keys.get("office:time-value", ""):
            self._found.negative.append((row, column))
        if (spanned := int(keys.get("table:number-rows-spanned", 1))) > 1:
            self._found.merged.append(((row, column), (row + spanned - 1, column)))


def _formats_with_words(archive: zipfile.ZipFile) -> dict[int, tuple[str, str]]:
    """By style: what its format shows before and after a number, as `0 "min"` does."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes = {"9": "0%", "10": "0.00%"} | {
        each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")
    }
    used = (codes.get(each.get("numFmtId"), "") for each in styles.iterfind("{*}cellXfs/*"))
    return {style: shown for style, code in enumerate(used) if (shown := _shown_by(code))}


def _shown_by(code: str) -> tuple[str, str] | None:
    around = [""]
    for quoted, escaped, digits, other in _IN_A_FORMAT.findall(code):
        if other == ";":  # the rest is for numbers that are not above 0
            break
        around[-1] += quoted + escaped + other
        around += [""] * bool(digits)
    return _with_words(*around) if len(around) == 2 else None


def _with_words(before: str, after: str) -> tuple[str, str] | None:
    """A currency's sign or brackets say nothing that matters here."""
    before, after = (
        each.strip() if re.search(r"[^\W\d]|%", each) else "" for each in (before, after)
    )
    return (before, after) if before or after else None


def _check_size(cells: int, text: int, place: str) -> None:
    limits.refuse_above(limits.TABLE_CELLS, cells, place, "cells, up to the furthest one used,")
    limits.refuse_above(8 * limits.UNPACKED_WORKBOOK_BYTES, text, place, "bytes of text, at worst,")


def _cells(pattern: re.Pattern[bytes], xml: bytes) -> list[Cell]:
    return [(int(row) - 1, _column_index(letters)) for letters, row in pattern.findall(xml)]


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1
