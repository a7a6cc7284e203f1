"""Fills the sections of a scenario that name a table, and gives an account of what was read."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from os import PathLike
from pathlib import Path
from typing import Any

from workshop_sim.core.errors import InputError, note, suggest, warn
from workshop_sim.reading.references import entries, listed, mapping
from workshop_sim.reading.tables.books import Book
from workshop_sim.reading.tables.calendars import complete_calendars, read_holidays, read_shifts
from workshop_sim.reading.tables.changeovers import read_changeovers
from workshop_sim.reading.tables.context import Context
from workshop_sim.reading.tables.date_forms import order_in
from workshop_sim.reading.tables.entries import downtime_of, orders_of, times_of
from workshop_sim.reading.tables.finding import (
    IGNORE,
    MEANINGS,
    Meanings,
    delimiter_of,
    meaning_in,
)
from workshop_sim.reading.tables.headers import header_of
from workshop_sim.reading.tables.items import read_items
from workshop_sim.reading.tables.layout_model import Layout
from workshop_sim.reading.tables.layouts import (
    ARRIVALS,
    CHANGEOVERS,
    LEAVE,
    OPERATIONS,
    OPERATORS,
    ORDERS,
    PEOPLE,
    SECTIONS,
    STOCK,
    WORK_CENTRES,
)
from workshop_sim.reading.tables.material import complete_material, read_deliveries, read_stock
from workshop_sim.reading.tables.matrices import Matrix, in_rows
from workshop_sim.reading.tables.needs import complete_needs
from workshop_sim.reading.tables.operation_rows import read_pins
from workshop_sim.reading.tables.operators import read_operators
from workshop_sim.reading.tables.parts_list import read_components
from workshop_sim.reading.tables.people import read_leave, read_tools
from workshop_sim.reading.tables.priorities import read_customers
from workshop_sim.reading.tables.progress import read_progress
from workshop_sim.reading.tables.routes import products_of
from workshop_sim.reading.tables.sheets import Sheet, csv_sheet
from workshop_sim.reading.tables.statuses import leave_stopped_rows
from workshop_sim.reading.tables.table import Table
from workshop_sim.reading.tables.unread import account_for_the_rest
from workshop_sim.reading.tables.words import plain
from workshop_sim.reading.tables.work_centres import complete_machines, read_work_centres
from workshop_sim.reading.tables.workbooks import Workbook, is_workbook
from workshop_sim.reading.tables.working_days import WorkingDays
from workshop_sim.reading.text import decode, read_bytes
from workshop_sim.reading.time_words import date_words
from workshop_sim.scenario.dates import USUAL_DATE_FORM, Midnight
from workshop_sim.scenario.fields import SECONDS_IN
from workshop_sim.scenario.model import Location, Scenario
from workshop_sim.scenario.reading_model import Reading

# By layout name. A builder returns a whole section. A reader adds entries and returns their count.
_BUILDERS: dict[str, Callable[[Table], Any]] = {
    "operations": products_of,
    "orders": orders_of,
    "downtime": downtime_of,
    "arrivals": times_of,
}
_READERS: dict[str, Callable[..., int]] = {
    "shifts": read_shifts,
    "holidays": read_holidays,
    "work_centres": read_work_centres,
    "operators": read_operators,
    "named people": read_operators,
    "leave": read_leave,
    "tools": read_tools,
    "families": read_items,
    "stock": read_stock,
    "purchase orders": read_deliveries,
    "customers": read_customers,
    "components": read_components,
    "changeovers": read_changeovers,
    "progress": read_progress,
    "pins": read_pins,
}
LISTED = "listed"  # `log: listed` means the scenario's own orders
_OF_MACHINES = (WORK_CENTRES, OPERATORS, PEOPLE)


@dataclass(frozen=True)
class Account:
    """How one table was read."""

    place: str
    counts: dict[str, int]  # by thing
    columns: list[tuple[str, str, str]]  # the letter, the header, and what it became
    notes: list[str]


class Tables:
    """The tables of one scenario. `data` is its raw data, with each table in place of its path."""

    def __init__(
        self,
        data: dict[str, Any],
        reading: Reading,
        folder: Path,
        book: Book | None,
        changed_later: Collection[str] = (),
    ) -> None:
        self.data, self._folder, self._own_book = dict(data), folder, book
        self.faults: list[str] = []
        self.accounts: list[Account] = []
        self._tables: list[Table] = []
        self._books = {Path(book.name).resolve(): book} if book else {}
        will_have_pools = any(key.startswith("operators") for key in changed_later)
        self._context = _context_of(self.data, reading, will_have_pools)
        context = self._context
        context.has_leave, context.has_stock = (
            bool(data.get(key) or (book and book.has(layout, reading.sheets, context.meanings)))
            for key, layout in (("leave", LEAVE), ("stock", STOCK))
        )
        if book and book.is_one_export:
            context.is_one_export, context.date_order = True, order_in(map(book.sheet, book.titles))
        for section, layout in SECTIONS.items():
            self._fill(section, layout)
        for index, entry in entries(data, "arrivals"):
            if isinstance(entry.get("file"), str | PathLike):
                kept = {key: each for key, each in entry.items() if key != "file"}
                self._context.put(("arrivals", index), kept | {"times": []})
                self._read(("arrivals", index, "times"), ARRIVALS, entry["file"])
            if isinstance(log := entry.get("log"), str | PathLike) and log != LISTED:
                self._read(("arrivals", index, "log"), SECTIONS["orders"], log)
        self._warn_of_the_rest()
        self._keep_forms()
        if context.is_one_export:
            self._assume_now()
            self._assume_due_time()

    def locate(self, place: Location) -> str | None:
        table = max(
            self._tables,
            key=lambda each: (depth := each.depth_of(place), place[:depth] in each.row_of),
            default=None,
        )
        return table.locate(place) if table and table.depth_of(place) else None

    def _fill(self, section: str, layout: Layout) -> None:
        source = self.data.get(section)
        if source is None and self._own_book:
            source = self._own_book
        if isinstance(source, str | PathLike | Book):
            self.data.pop(section, None)
            self._read((section,), layout, source)
            if layout.required and section not in self.data:
                raise InputError(*self.faults)  # stop, or each reference to this table fails too
        self._learn_from(section)

    def _read(self, place: Location, layout: Layout, source: Any) -> None:
        context = self._context
        try:
            tables = [Table(each, layout, context, place) for each in self._sheets(source, layout)]
            if not tables:
                return
            if layout is OPERATIONS and _runs_by_night(tables[0]) and context.days.has_nights:
                context.days = context.days.round_the_clock()
                tables = [Table(tables[0].sheet, layout, context, place)]
            for table in tables:
                leave_stopped_rows(table)
            if layout.name in _BUILDERS:
                context.put(place, found := _BUILDERS[layout.name](*tables))
                counts = _counts(layout, found)
            else:
                count = _READERS[layout.name](*tables)
                counts = {tables[0].thing: count}
        except InputError as error:
            self.faults += error.faults
            return
        for table in tables:
            table.warn_of_the_rest()
            self.faults += table.faults
            self.accounts.append(
                _account(table, {"row": len(table.rows)} if tables[1:] else counts)
            )
        self._tables += tables

    def _sheets(self, source: Any, layout: Layout) -> list[Sheet]:
        reading, meanings = self._context.reading, self._context.meanings
        if isinstance(source, Book):
            sheets = source.sheets_for(layout, reading.sheets, meanings)
            if not sheets and layout.required:
                sheets = [source.required_sheet(layout, reading.sheets, meanings)]
        else:
            sheets = self._in_file(source, layout)
        if layout is CHANGEOVERS:
            return [in_rows(each, meanings, self._context.known["machines"]) for each in sheets]
        return sheets

    def _in_file(self, source: str | PathLike[str], layout: Layout) -> list[Sheet]:
        reading, meanings = self._context.reading, self._context.meanings
        path = Path(source) if isinstance(source, GivenPath) else self._folder / source
        content = read_bytes(path)
        if is_workbook(content, str(path)):
            if (key := path.resolve()) not in self._books:
                self._books[key] = Workbook(content, str(path))
            book = self._books[key]
            sheets = book.sheets_for(layout, reading.sheets, meanings)
            return sheets or [book.required_sheet(layout, reading.sheets, meanings)]
        text = decode(content, str(path), reading.encoding)
        if layout is ARRIVALS and text.lstrip()[:1].isdigit():  # a bare list of times
            rows = [["arrival"], *([line] for line in text.split("\n"))]
            return [Sheet(str(path), rows, ",", first_row=0)]
        return [csv_sheet(text, str(path), delimiter_of(text, layout, meanings))]

    def _learn_from(self, section: str) -> None:
        """Records in the context what later tables need to know of this section."""
        context, data = self._context, self.data
        if section == "people":
            context.days = WorkingDays.in_data(data)
            context.known["operators"] = list(map(str, mapping(data, "operators")))
            for centre in map(str, mapping(data, "work_centres")):
                context.known["machines"] += [centre, *context.members(centre)]
        elif section == "products":
            context.known["products"] = [
                *map(str, mapping(data, "products") | mapping(data, "bought"))
            ]
            named = (on for *_, each in context.operations() for on in mapping(each, "machines"))
            if not listed(data, "machines"):
                context.known["machines"] += dict.fromkeys(map(str, named))
            places = [each.sheet.name for each in self._tables if each.layout in _OF_MACHINES]
            if places and not self.faults:
                complete_machines(context, places[0])
            for table in self._tables:
                complete_calendars(table)
            if any(each.get("unattended") for *_, each in context.operations()):
                context.days = context.days.round_the_clock()
        elif section == "families" and self._tables and not self.faults:
            routes = [each for each in self._tables if each.layout is OPERATIONS]
            complete_needs(context, (routes or self._tables)[0].sheet.name)
        elif section == "components" and self._tables:
            complete_material(context, self._tables)
        elif section == "orders" and not context.start:
            arrivals = (entry.get("arrival") for _, entry in entries(data, section))
            days = [datetime.combine(each, time()) for each in arrivals if isinstance(each, date)]
            context.start = min(days, default=None)

    def _keep_forms(self) -> None:
        """Stores the input's date format and delimiter, so that exports can use the same."""
        context, orders = self._context, [each for each in self._tables if each.layout is ORDERS]
        form, delimiter = context.date_forms.usual, orders and orders[0].sheet.delimiter
        found = {
            "date_order": context.date_order,
            "date_form": form != USUAL_DATE_FORM and form,
            "delimiter": form and delimiter != "," and delimiter,
        }
        for key, value in found.items():
            if value and not getattr(context.reading, key):
                context.put(("reading", key), value)

    def _assume_now(self) -> None:
        """Guesses an export's `now`: the last reported time, else the first order or due date."""
        data = self.data
        facts = [e.get(key) for _, e in entries(data, "progress") for key in ("start", "end")]
        reported = [each.replace(tzinfo=None) for each in facts if isinstance(each, datetime)]
        dues = [e["due"] for _, e in entries(data, "orders") if isinstance(e.get("due"), date)]
        if data.get("now") is not None or (data.get("start") is not None and not reported):
            return None
        if reported:
            data["now"] = first = max(reported)
            which = "the floor's last report"
        elif self._context.start:
            first, which = self._context.start, "the first order"
        elif dues:
            days = (datetime.combine(each, time()) for each in (date.today(), *dues))
            data["now"] = first = min(days)
            which = "today or the first due date"
        else:
            return None
        said = (
            f"{self._folder}: The plan begins at {which}, {date_words(first)}. To begin at "
            f'another time, give such as --now "{first:%Y-%m-%d %H:%M}", or --now now.'
        )
        if entries(data, "progress") and not reported:
            return warn(f"{said} The work in progress does not say when it was reported.")
        return note(said, is_assumption=True)

    def _assume_due_time(self) -> None:
        dues = (each.get("due") for _, each in entries(self.data, "orders"))
        days = (e for e in dues if isinstance(e, date) and not isinstance(e, Midnight))
        has_no_time = any(not isinstance(e, datetime) or e.time() == time() for e in days)
        if has_no_time and self.data.get("due_time") is None:
            note(
                f"{self._folder}: An order with no time of day is due as its day begins. For the "
                "day's end, give such as --set due_time=22:00.",
                is_assumption=True,
            )

    def _warn_of_the_rest(self) -> None:
        for book in self._books.values():
            book.warn_of_the_rest()
        for table in self._tables:
            self.faults += account_for_the_rest(table)
        if self.faults or not self._tables:
            return
        reading = self._context.reading
        headers = [header for table in self._tables for header in table.headers]
        keys = {key for each in headers for key in (plain(each), "".join(header_of(each).name))}
        for header, _ in _given_columns(reading):
            if plain(header) not in keys:
                warn(
                    f"reading.columns: no table has a column {header!r}. {suggest(header, headers)}"
                )
        titles = [title for book in self._books.values() for title in book.titles]
        for title, meaning in reading.sheets.items():
            if (
                plain(meaning) != IGNORE
                and plain(title) not in map(plain, titles)
                and not self._context.is_one_export
            ):
                warn(f"reading.sheets: no workbook has a sheet {title!r}. {suggest(title, titles)}")


class GivenPath(str):
    """A path relative to the working folder. Other paths are relative to the scenario's folder."""


def _given_columns(reading: Reading) -> Iterator[tuple[str, str]]:
    """Each header and its meaning, whichever way round the user wrote them."""
    for header, meaning in reading.columns.items():
        if meaning_in(meaning):
            yield header, meaning
        elif meaning_in(header):
            yield meaning, header
        else:
            cure = suggest(meaning, MEANINGS.values())
            raise InputError(f"reading.columns: {header}: unknown meaning {meaning}. {cure}")


def _context_of(data: dict[str, Any], reading: Reading, will_have_pools: bool) -> Context:
    """Settings that are wrong count as absent here, and are reported with all other faults."""
    tables = [*(layout.name for layout in SECTIONS.values()), IGNORE]
    for title, table in reading.sheets.items():
        if plain(table) not in map(plain, tables):
            raise InputError(
                f"reading.sheets: {title}: unknown table {table}. {suggest(table, tables)}"
            )
    unit, start = str(data.get("time_unit")), None
    with suppress(ValueError):
        context = {"date_order": reading.date_order, "time_zone": reading.time_zone}
        start = Scenario.model_validate({"start": data.get("start")}, context=context).start
    meanings = Meanings({plain(key): header_of(each) for key, each in _given_columns(reading)})
    found = Context(
        data, unit if unit in SECONDS_IN else "h", reading, meanings, start, will_have_pools
    )
    found.known["machines"] = list(map(str, listed(data, "machines")))
    return found


def _runs_by_night(table: Table) -> bool:
    """Whether any operation runs unattended, in which case a day of waiting has 24 hours."""
    return any(each.get("unattended", each.get("load_time")) for each in table.rows.values())


def _counts(layout: Layout, found: Any) -> dict[str, int]:
    if isinstance(found, dict):
        operations = sum(len(product["operations"]) for product in found.values())
        return {"product": len(found), "operation": operations}
    return {layout.thing: len(found)}


def _account(table: Table, counts: dict[str, int]) -> Account:
    sheet = table.sheet
    if not isinstance(sheet, Matrix):
        return Account(sheet.name, counts, list(table.meanings()), table.notes)
    if sheet.left:
        warn(f"{sheet.name}: not read, as no part of a matrix: row {sheet.rows_left()}.")
    units = {row[4] if row[4:] else table.context.time_unit: None for row in sheet.rows[1:]}
    columns = [("", "its cells", f"duration, in {' and '.join(units)}")]
    return Account(sheet.name, counts, columns, sheet.notes + table.notes)
