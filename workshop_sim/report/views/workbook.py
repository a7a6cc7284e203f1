"""Writes tables as an xlsx workbook. Text stays text."""

import io
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

import pandas as pd
import xlsxwriter

from workshop_sim.reading.starter import starter_sheets
from workshop_sim.report.data.dispatch import printed_columns

if TYPE_CHECKING:
    from workshop_sim.report.data.stored import Tables

LONGEST_TITLE = 31
MOST_DISPATCH_LISTS = 250  # with more machines, they share one sheet
WIDEST, WIDEST_PRINTED = 60, 32  # columns, in letters
_FORBIDDEN_IN_TITLE = re.compile(r"[\[\]:*?/\\']")
_DATES = {"day": "ddd d mmm yyyy"} | dict.fromkeys(
    ("start_date", "end_date", "due_date"), "ddd d mmm yyyy hh:mm"
)
_OPTIONS = {
    "in_memory": True,
    "strings_to_formulas": False,
    "strings_to_urls": False,
    "default_date_format": "yyyy-mm-dd hh:mm",
}


class _Book:
    def __init__(self, book: Any) -> None:
        self._book, self._taken = book, {"history"}  # a title that Excel reserves
        self._heading = book.add_format({"bold": True, "bottom": 1})

    def add_table(self, title: str, table: pd.DataFrame) -> None:
        sheet = self._sheet(title, table)
        for index, name in enumerate(table.columns):
            _write_column(sheet, index, table[name].tolist())
            sheet.set_column(index, index, min(_width(table[name]), WIDEST))

    def add_dispatch_list(self, title: str, work: pd.DataFrame, printed: list[str]) -> None:
        """The sheet prints one page wide, with a new page for each machine or person."""
        if "day" in work:
            work = work.assign(day=work["day"].map(date.fromisoformat, na_action="ignore"))
        work = work[[*printed, *work.columns.drop(printed)]]
        sheet = self._sheet(title, work)
        for index, name in enumerate(work.columns):
            look = {"bottom": 4, "text_wrap": name in printed, "valign": "top", "align": "left"}
            if dated := _DATES.get(name):
                look["num_format"] = dated
            _write_column(sheet, index, work[name].tolist(), self._book.add_format(look))
            width = len(dated) + 2 if dated else min(_width(work[name]), WIDEST_PRINTED)
            sheet.set_column(index, index, width)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(0)
        sheet.print_area(0, 0, len(work), len(printed) - 1)
        sheet.set_header(f"&L&16&B{_cut(title, 100).replace('&', '&&')}&R&P / &N")
        firsts = (
            (~work["person" if "person" in work else "machine"].duplicated())
            .to_numpy()
            .nonzero()[0]
        )
        sheet.set_h_pagebreaks((firsts[1:] + 1).tolist())

    def _sheet(self, title: str, table: pd.DataFrame) -> Any:
        sheet = self._book.add_worksheet(_free_title(title, self._taken))
        sheet.freeze_panes(1, 0)
        for index, name in enumerate(table.columns):
            sheet.write_string(0, index, name, self._heading)
        return sheet


@contextmanager
def _new_book(content: io.BytesIO) -> Iterator[_Book]:
    with xlsxwriter.Workbook(content, _OPTIONS) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # equal results are equal files
        yield _Book(book)


def workbook_bytes(sheets: Iterable[tuple[str, pd.DataFrame]]) -> bytes:
    with _new_book(content := io.BytesIO()) as book:
        for title, table in sheets:
            book.add_table(title, table)
    return content.getvalue()


def template_bytes() -> bytes:
    return workbook_bytes((title, pd.DataFrame(rows)) for title, rows in starter_sheets().items())


def result_workbook(result: "Tables", tables: Mapping[str, pd.DataFrame]) -> bytes:
    flat = [item for item in result.summary.items() if not isinstance(item[1], dict | list)]
    with _new_book(content := io.BytesIO()) as book:
        book.add_table("summary", pd.DataFrame(flat, columns=["figure", "value"]))
        for name, table in tables.items():
            if name != "dispatch":
                book.add_table(name, table)
        _add_lists(book, result, result.dispatch, "machine", [*result._machine_rows])
        if len(work := result._people_dispatch):
            _add_lists(book, result, work, "person", work["person"].unique().tolist())
    return content.getvalue()


def dispatch_workbook(result: "Tables", work: pd.DataFrame) -> bytes:
    with _new_book(content := io.BytesIO()) as book:
        _add_lists(book, result, work, "machine", work["machine"].unique().tolist())
    return content.getvalue()


def _add_lists(
    book: _Book, result: "Tables", work: pd.DataFrame, by: str, names: list[str]
) -> None:
    printed = printed_columns(result.scenario, bool(result._clock.start), by)
    if len(names) > MOST_DISPATCH_LISTS:
        book.add_dispatch_list("dispatch", work, [by, *printed])
    else:
        for name in names:
            book.add_dispatch_list(name, work[work[by] == name], printed)


def _width(column: pd.Series) -> int:
    return max(len(str(value)) for value in [column.name, *column.head(200)]) + 2


def _write_column(sheet: Any, index: int, values: list[Any], look: Any = None) -> None:
    for row, value in enumerate(values, 1):
        if isinstance(value, str) and value:
            sheet.write_string(row, index, value, look)  # write() would take {=...} for a formula
        elif value == "" or pd.isna(value):
            sheet.write_blank(row, index, None, look)
        else:
            sheet.write(row, index, value, look)


def _free_title(wanted: str, taken: set[str]) -> str:
    base = _FORBIDDEN_IN_TITLE.sub("_", wanted)
    title, number = _cut(base, LONGEST_TITLE), 1
    while title.lower() in taken:
        number += 1
        title = f"{_cut(base, LONGEST_TITLE - 6)} ({number})"
    taken.add(title.lower())
    return title


def _cut(text: str, length: int) -> str:
    """Truncates by UTF-16 units, as Excel counts: an emoji is two."""
    return text.encode("utf-16-le")[: 2 * length].decode("utf-16-le", "ignore")
