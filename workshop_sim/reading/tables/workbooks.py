"""Reads the sheets of an xlsx, ods or xls workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from workshop_sim.core import limits
from workshop_sim.core.errors import InputError, warn
from workshop_sim.reading.tables.books import Book
from workshop_sim.reading.tables.sheets import Broken, Sheet
from workshop_sim.reading.tables.workbook_xml import Findings, Ods, Xls, Xlsx

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ISO_TIME = re.compile(r"PT(\d{1,9})H(\d\d)M(\d\d(?:\.\d+)?)S")
_FROM_1904 = datetime(1904, 1, 1)
_NEGATIVE = Broken("holds a negative time. Correct it.")


def is_workbook(content: bytes, name: str) -> bool:
    """By its content: what an ERP system calls .xls is often text."""
    if name.lower().endswith(".xls") and content.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<"):
        raise InputError(f"{name}: is a web page or XML, not a workbook. Save it as xlsx.")
    suffixes = (".xlsx", ".xlsm", ".ods")
    return content.startswith((_ZIP, _OLD_OFFICE)) or name.lower().endswith(suffixes)


class Workbook(Book):
    def __init__(self, content: bytes, name: str) -> None:
        super().__init__(name)
        self._xml: Xlsx | Ods | Xls | None = None
        self._sheets: dict[str, Sheet] = {}
        if content.startswith(_OLD_OFFICE) and "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError(f"{name}: is protected by a password. Save it without one.")
        with self._reading():
            if not content.startswith(_OLD_OFFICE):
                archive = zipfile.ZipFile(io.BytesIO(content))
                size = sum(member.file_size for member in archive.infolist())
                limits.refuse_above(limits.UNPACKED_WORKBOOK_BYTES, size, name, "unpacked bytes")
                if archive.testzip():  # which also shows that the stated sizes are true
                    raise zipfile.BadZipFile
                is_ods = "content.xml" in archive.namelist()
                self._xml = Ods(archive, name) if is_ods else Xlsx(archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            self.titles = [title for title in self._book.sheet_names if not self._is_empty(title)]
            shown = SheetVisibleEnum.Visible
            self._hidden = {e.name for e in self._book.sheets_metadata if e.visible != shown}
        try:
            self._xml = self._xml or Xls(content)
        except Exception:  # xlrd is stricter than calamine, and may raise anything
            warn(f"{name}: its hidden rows and number formats cannot be read. Save it as xlsx.")
        self._is_from_1904 = bool(self._xml and self._xml.is_from_1904)

    def sheet(self, title: str) -> Sheet:
        if title not in self._sheets:
            name = f"{self.name}, sheet {title}"
            with self._reading():
                found = self._xml.look_over(title, name) if self._xml else Findings()
                sheet = Sheet(name, self._rows(title, name, found), title=title)
                sheet.hidden_rows, sheet.formats = found.hidden_rows, found.formats
                sheet.day_zero = _FROM_1904 if self._is_from_1904 else sheet.day_zero
                self._sheets[title] = sheet
        return self._sheets[title]

    def _rows(self, title: str, name: str, found: Findings) -> list[list[Any]]:
        source = self._book.get_sheet_by_name(title)
        bottom, right = source.end or (0, 0)
        limits.refuse_above(limits.TABLE_CELLS, (bottom + 1) * (right + 1), name, "cells")
        rows: list[list[Any]] = list(map(list, source.to_python(skip_empty_area=False)))
        if self._is_from_1904 or isinstance(self._xml, Ods):
            rows = [list(map(_as_in_excel, cells)) for cells in rows]
        broken = {cell: Broken(cause) for cell, cause in found.broken.items()}
        for row, column in found.negative:
            if not any(
                type(cell) in (int, float)
                for each in rows[row : row + 1]
                for cell in each[column : column + 1]
            ):
                broken[row, column] = _NEGATIVE
        for (row, column), cell in broken.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = cell
        for (top, left), (bottom, _) in source.merged_cell_ranges or found.merged:
            for cells in rows[top + 1 : bottom + 1]:
                cells[left : left + 1] = rows[top][left : left + 1]
        return rows

    def _is_empty(self, title: str) -> bool:
        if isinstance(self._xml, Xlsx):
            return self._xml.is_empty(title)
        return not self._book.get_sheet_by_name(title).height

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt):
            raise
        except BaseException:  # a panic in calamine is no Exception
            raise InputError(
                f"{self.name}: is damaged, or is no xlsx, ods or xls workbook."
            ) from None


def _as_in_excel(cell: Any) -> Any:
    """Converts times of 24:00 or more in ods and 1904 workbooks to Excel's 1900 system."""
    if type(cell) is str and cell.startswith("PT") and (match := _ISO_TIME.fullmatch(cell)):
        return timedelta(hours=int(match[1]), minutes=int(match[2]), seconds=float(match[3]))
    if isinstance(cell, date) and cell.year in (1899, 1904):
        return (
            cell + timedelta(1)
            if cell.year == 1899 and cell.day == 30
            else cell - timedelta(1461 * (cell.year == 1904))
        )
    return cell
