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
    headers: str = ""  # besides its name, between commas
    required: bool = False
    or_else: tuple[str, ...] = ()  # columns that may stand in for a required one
    unless: tuple[str, ...] = ()  # columns whose value lets a required one's cell be empty
    key: str = ""  # in the scenario, if not its name
    refers_to: str = ""  # the section that defines its names
    fills_down: bool = False  # an empty cell means the one above
    follows: tuple[str, ...] = ()  # moments whose day a bare time of day is on
    per_piece: bool = False  # its header may say for how many pieces a value is
    by_the_calendar: bool = False  # its days have 24 hours, whatever the shop works
    is_actual: bool = False  # it says what has happened, which a planned value does not


@dataclass(frozen=True)
class Layout:
    name: str
    thing: str  # that a row is
    titles: str  # of its sheet besides its name, between commas
    columns: tuple[Column, ...]
    required: bool = False  # in a workbook
    hints: str = ""  # between commas: parts of a title that do, if the sheet's columns fit
    telling: tuple[str, ...] = ()  # columns of which such a sheet needs one
    many: bool = False  # a workbook may have several such sheets
    is_known_by_columns: bool = False  # a sheet with its title is another table unless they fit
    harmless: str = ""  # between commas: headers of its further columns that change no plan
    carries: bool = False  # the columns that are not read go to the results

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def by_header(self) -> dict[str, tuple[Column, int]]:
        """With each header's rank."""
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
