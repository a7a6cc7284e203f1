"""What is known of a kind of table before it is read: its titles, and its columns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from workshop_sim.reading.tables.words import plain

Kind = Literal["name", "text", "count", "flag", "quantity", "weight", "duration", "moment"]
AS_WRITTEN = ("name", "text", "count")  # kinds whose cells reach the table's builder as text


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind = "name"
    headers: str = ""  # other accepted headers, separated by commas
    required: bool = False
    or_else: tuple[str, ...] = ()  # columns that may stand in for a required one
    unless: tuple[str, ...] = ()  # a required cell may be empty if one of these has a value
    key: str = ""  # the scenario's key, if that differs from `name`
    refers_to: str = ""  # the scenario's section that defines the names in this column
    fills_down: bool = False  # an empty cell means the one above
    follows: tuple[str, ...] = ()  # date columns that supply the day for a bare time of day
    per_piece: bool = False  # its header may say for how many pieces a value is
    by_the_calendar: bool = False  # its days have 24 hours, whatever the shop works
    is_actual: bool = False  # holds actual values, so a header such as "Planned end" is no match


@dataclass(frozen=True)
class Layout:
    name: str
    thing: str  # what one row is, such as "order"
    titles: str  # other accepted sheet titles, separated by commas
    columns: tuple[Column, ...]
    required: bool = False  # in a workbook
    hints: str = ""  # comma-separated parts of a title that suffice if the columns fit too
    telling: tuple[str, ...] = ()  # a sheet found by a hint needs one of these columns
    many: bool = False  # a workbook may have several such sheets
    is_known_by_columns: bool = False  # a matching title counts only if the columns fit too
    harmless: str = ""  # comma-separated headers of unread columns that cannot change the plan
    carries: bool = False  # the columns that are not read go to the results

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def by_header(self) -> dict[str, tuple[Column, int]]:
        """The column for each accepted header, and the header's rank (lowest is best)."""
        found: dict[str, tuple[Column, int]] = {}
        for column in self.columns:
            for rank, header in enumerate([column.name, *column.headers.split(",")]):
                found.setdefault(plain(header), (column, rank))
        found.pop("", None)
        return found

    @cached_property
    def ranked_titles(self) -> list[str]:
        return [plain(title) for title in [self.name, *self.titles.split(",")]]

    @cached_property
    def harmless_headers(self) -> set[str]:
        return {plain(header) for header in self.harmless.split(",")} - {""}

    def is_hinted_by(self, title: str) -> bool:
        return any(plain(hint) in plain(title) for hint in self.hints.split(",") if hint)
