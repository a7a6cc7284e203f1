"""Finds which sheet of a workbook or folder holds each table, and warns of unread sheets."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from contextlib import suppress

from workshop_sim.core.errors import InputError, warn
from workshop_sim.reading.names import listing
from workshop_sim.reading.tables.finding import IGNORE, Meanings, header_row, missing
from workshop_sim.reading.tables.headers import header_of
from workshop_sim.reading.tables.layout_model import Layout
from workshop_sim.reading.tables.layouts import CHANGEOVERS, ORDERS, SECTIONS, SETTINGS
from workshop_sim.reading.tables.matrices import in_rows
from workshop_sim.reading.tables.sheets import Sheet
from workshop_sim.reading.tables.words import ASIDES, plain

_BY_TITLE = {key: each for key, each in SECTIONS.items() if not each.is_known_by_columns}


class Book(ABC):
    is_one_export = False

    def __init__(self, name: str) -> None:
        self.name, self.titles = name, list[str]()
        self._hidden: set[str] = set()
        self._used: set[str] = set()

    @abstractmethod
    def sheet(self, title: str) -> Sheet: ...

    def has(self, layout: Layout, said: Mapping[str, str], given: Meanings) -> bool:
        return bool(self._titled(layout, said, given))

    def title_for(self, layout: Layout, said: Mapping[str, str], given: Meanings) -> str | None:
        """The title that the user gave for this table, or else the best known title."""
        ranked = sorted((rank, title) for title, rank in self._titled(layout, said, given).items())
        if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
            raise InputError(
                f"{self.name}: both {ranked[0][1]!r} and {ranked[1][1]!r} could be the "
                f'{layout.name}. Give --sheet "TITLE={layout.name}" (reading.sheets in a scenario).'
            )
        return self._taken([title for _, title in ranked[:1]], layout, said)[0] if ranked else None

    def sheets_for(self, layout: Layout, said: Mapping[str, str], given: Meanings) -> list[Sheet]:
        """The table's sheets: those with a known title, or with a hinting title and its columns."""
        told = {plain(title): plain(table) for title, table in said.items()}
        self._used |= {title for title in self.titles if told.get(plain(title)) == IGNORE}
        if layout.many:
            titles = self._taken([*self._titled(layout, said, given)], layout, said)
        else:
            titles = list(filter(None, [self.title_for(layout, said, given)]))
        if layout.many or not (titles or layout.is_known_by_columns):
            hinted = [
                title
                for title in self._free(told)
                if layout.is_hinted_by(title) and self._fits_best(title, layout, given)
            ]
            visible = [title for title in hinted if title not in self._hidden]
            hinted = visible if visible or titles else hinted
            titles += self._taken(
                hinted if layout.many or len(hinted) == 1 else [], layout, said, False
            )
        return [self.sheet(title) for title in titles]

    def _titled(self, layout: Layout, said: Mapping[str, str], given: Meanings) -> dict[str, int]:
        """The sheet titles that match this table, each with a rank (lowest is best).

        A hidden sheet counts only if the user named it, or if no visible sheet fits.
        """
        told = {plain(title): plain(table) for title, table in said.items()}
        ranks = {e: rank for e in self.titles if (rank := _rank(e, layout, told)) is not None}
        if layout.is_known_by_columns:
            ranks = {
                e: r for e, r in ranks.items() if r < 0 or self._has_own_columns(e, layout, given)
            }
        shown = {
            title: rank for title, rank in ranks.items() if rank < 0 or title not in self._hidden
        }
        if shown or not ranks:
            return shown
        rivals = (each for each in self._free(told) if each not in self._hidden)
        return (
            {}
            if any(self._has_columns(each, layout, given) for each in rivals if layout.required)
            else ranks
        )

    def _free(self, told: Mapping[str, str]) -> list[str]:
        """The sheets that are not taken, and that have no table's title."""
        return [
            title
            for title in self.titles
            if title not in self._used
            and plain(title) not in told
            and all(_rank(title, each, {}) is None for each in (*_BY_TITLE.values(), SETTINGS))
        ]

    def _has_own_columns(self, title: str, layout: Layout, given: Meanings) -> bool:
        return not missing(layout, header_row(self.sheet(title).rows, layout, given)[1])

    def _has_columns(self, title: str, layout: Layout, given: Meanings) -> bool:
        others = (each for each in _BY_TITLE.values() if each.hints)
        return self._has_own_columns(title, layout, given) and not any(
            self._fits_best(title, each, given) for each in others if each.is_hinted_by(title)
        )

    def _taken(
        self, titles: list[str], layout: Layout, said: Mapping[str, str], by_title: bool = True
    ) -> list[str]:
        """Marks sheets as used. Unless the user named a sheet, its title must be understood."""
        self._used.update(titles)
        for title in (each for each in titles if plain(each) not in map(plain, said)):
            flag = f'--sheet "{title}={layout.name}"'
            silence = f"To silence this, give {flag}."
            if title in self._hidden:
                warn(f"{self.name}: the hidden sheet {title!r} is read. {silence}")
            unknown = [
                word for word in header_of(title).unknown if by_title and not word.isdecimal()
            ]
            if unknown := [word for word in unknown if word not in ASIDES]:
                cause = (
                    f"{self.name}: in the title {title!r}, `{' '.join(unknown)}` is not understood."
                )
                if not layout.required:
                    raise InputError(f'{cause} Give {flag}, or --sheet "{title}={IGNORE}".')
                warn(f"{cause} It is read as {layout.name}. {silence}")
        return titles

    def _fits_best(self, title: str, layout: Layout, given: Meanings) -> bool:
        with suppress(InputError):  # a broken sheet is listed later among the unread ones
            sheet = self.sheet(title)
            if layout is CHANGEOVERS and in_rows(sheet, given, []) is not sheet:
                return True
            found = {key: header_row(sheet.rows, each, given)[1] for key, each in _BY_TITLE.items()}
            fitting = {
                SECTIONS[key].name: len(columns)
                for key, columns in found.items()
                if not missing(SECTIONS[key], columns)
                and columns.keys() & (SECTIONS[key].telling or columns)
            }
            is_needed = any(each.required and each.name in fitting for each in SECTIONS.values())
            best = max([2, *fitting.values()])
            return fitting.get(layout.name) == best and (layout.name == "progress" or not is_needed)
        return False

    def required_sheet(self, layout: Layout, said: Mapping[str, str], given: Meanings) -> Sheet:
        """For a table that no title matches: the only sheet, or the only one with its columns.

        Failing that, the sheet with most of the columns, so that the error names the missing ones.
        """
        told = {plain(title): plain(table) for title, table in said.items()}
        free = (
            self._free(told) if self.titles[1:] else [e for e in self.titles if e not in self._used]
        )
        found = {title: header_row(self.sheet(title).rows, layout, given)[1] for title in free}
        fitting = [title for title in free if not missing(layout, found[title])]
        fitting = [title for title in fitting if title not in self._hidden] or fitting
        others = [each for each in _BY_TITLE.values() if each.hints]
        if len(fitting) > 1:  # such as the orders beside their progress
            fitting = [e for e in fitting if not any(self._fits_best(e, o, given) for o in others)]
        elif not fitting:
            free = [
                e
                for e in free
                if layout is ORDERS
                or missing(ORDERS, header_row(self.sheet(e).rows, ORDERS, given)[1])
            ]
            most = max((len(found[title]) for title in free), default=0)
            fitting = [title for title in free if len(found[title]) == most]
        if len(fitting) == 1:
            return self.sheet(self._taken(fitting, layout, said, False)[0])
        cure = f'Say which it is with --sheet "TITLE={layout.name}" (reading.sheets in a scenario).'
        raise InputError(
            f"{self.name}: has no sheet named {layout.name}, only "
            f"{listing(self.titles, 40) or 'empty ones'}. {cure if free else 'Add one.'}"
        )

    def warn_of_the_rest(self) -> None:
        if left := [
            f"{e!r}{' (hidden)' * (e in self._hidden)}" for e in self.titles if e not in self._used
        ]:
            tables = ", ".join(layout.name for layout in SECTIONS.values())
            warn(
                f"{self.name}: sheets not read, as none of the tables that were looked for: "
                f"{listing(left, 100)}. To read one as a table ({tables}), give "
                f'--sheet "TITLE=TABLE". To silence this, give --sheet "TITLE={IGNORE}".'
            )


def _rank(title: str, layout: Layout, given: Mapping[str, str]) -> int | None:
    if plain(title) in given:
        return -1 if given[plain(title)] == plain(layout.name) else None
    for penalty, key in (
        (0, plain(title)),
        (1000, "".join(header_of(title).stem).strip("0123456789")),
    ):
        if key in layout.ranked_titles:
            return penalty + layout.ranked_titles.index(key)
    return None
