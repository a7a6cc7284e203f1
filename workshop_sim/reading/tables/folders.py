"""A folder of tables, such as an ERP export. Each file is treated as a sheet of a workbook."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path

from workshop_sim.core import limits
from workshop_sim.core.errors import InputError, note, warn
from workshop_sim.reading.answers import ANSWERS
from workshop_sim.reading.names import listing
from workshop_sim.reading.tables.books import Book
from workshop_sim.reading.tables.finding import HEADER_WITHIN, IGNORE, Meanings, header_row, missing
from workshop_sim.reading.tables.layout_model import Layout
from workshop_sim.reading.tables.layouts import CHANGEOVERS, HOLIDAYS, SECTIONS, SETTINGS
from workshop_sim.reading.tables.matrices import in_rows
from workshop_sim.reading.tables.sheets import Sheet, csv_sheet
from workshop_sim.reading.tables.words import plain
from workshop_sim.reading.tables.workbooks import Workbook, is_workbook
from workshop_sim.reading.text import decode, read_bytes

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
NAMED, HINTED = 50, 5  # scores for a file's name; each matching column scores 1
FEWEST_COLUMNS = 3  # matching columns needed if the file's name gives no hint
_NOISE = re.compile(r"\d+|(?<![a-z])(?:erp|exports?|extract|dump|data|tbl|list|all)(?![a-z])", re.I)
_OF_DAYS = re.compile("calendar|kalender|shutdown")
_PROSE = re.compile("read ?me|licen[sc]e|notes", re.I)


class Folder(Book):
    """A table is known by its file's name and its columns. A title is a name without its suffix."""

    is_one_export = True

    def __init__(self, path: Path, encoding: str | None) -> None:
        super().__init__(str(path))
        self._sheets: dict[str, Sheet] = {}
        self._found: dict[str, Layout] | None = None
        files = _files_in(path)
        tables = [e for e in files if e.suffix.lower() in SUFFIXES and not _PROSE.match(e.name)]
        self._others = [each.name for each in files if each not in tables]
        limits.refuse_above(limits.FILES_IN_A_FOLDER, len(tables), self.name, "tables")
        if not tables:
            beside = f" It has {listing(self._others)}." * bool(self._others)
            raise InputError(f"{path}: is a folder with no tables, such as CSV files.{beside}")
        for file in tables:
            for title, sheet in _sheets_in(file, encoding):
                if other := self._sheets.get(title):
                    raise InputError(f"{sheet.name}: {other.name} has the same name. Keep one.")
                self._sheets[title] = replace(sheet, title=title)
        self.titles = [*self._sheets]

    def sheet(self, title: str) -> Sheet:
        return self._sheets[title]

    def has(self, layout: Layout, said: Mapping[str, str], given: Meanings) -> bool:
        return layout in self._tables(said, given).values()

    def title_for(self, layout: Layout, said: Mapping[str, str], given: Meanings) -> str | None:
        found = [each for each in self.titles if _bare(each) in layout.ranked_titles]
        self._used.update(found[:1])
        return found[0] if found else None

    def sheets_for(self, layout: Layout, said: Mapping[str, str], given: Meanings) -> list[Sheet]:
        titles = [title for title, each in self._tables(said, given).items() if each is layout]
        self._used.update(titles)
        if titles[1:] and not layout.many:
            cure = f'Remove one, or give --sheet "{titles[0]}={IGNORE}".'
            both = " and ".join(Path(self._sheets[each].name).name for each in titles)
            raise InputError(f"{self.name}: {both} each hold the {layout.name}. {cure}")
        return [self._sheets[title] for title in titles]

    def required_sheet(self, layout: Layout, said: Mapping[str, str], given: Meanings) -> Sheet:
        free = [e for e in self.titles if e not in self._tables(said, given)]
        cure = f'If it is one of {listing(free)}, give --sheet "NAME={layout.name}".'
        raise InputError(
            f"{self.name}: no file holds the {layout.name}. {cure if free else 'Add one.'}"
        )

    def warn_of_the_rest(self) -> None:
        for title in (each for each in self.titles if each not in self._used):
            if title in (self._found or {}):  # the command line gave that table instead
                continue
            warn(
                f"{self._sheets[title].name}: is not read, as it is no known table. If it "
                f'is one, such as the stock, give --sheet "{title}=stock". If it changes nothing, '
                f'give --sheet "{title}={IGNORE}".'
            )
        if self._others:
            note(f"{self.name}: not read, as no tables: {listing(self._others)}.")

    def _tables(self, said: Mapping[str, str], given: Meanings) -> dict[str, Layout]:
        """The table that each file holds, by title. The highest scores are assigned first."""
        if self._found is not None:
            return self._found
        told = {plain(title): plain(table) for title, table in said.items()}
        by_name = {plain(each.name): each for each in SECTIONS.values()}
        found, scores, unclear = {}, [], set[str]()
        for title in (each for each in self.titles if _bare(each) not in SETTINGS.ranked_titles):
            keys = (plain(title), plain(Path(self._sheets[title].name).name), _bare(title))
            if (table := next((told[key] for key in keys if key in told), None)) == IGNORE:
                self._used.add(title)
            elif table:
                found[title] = by_name[table]
            else:
                scores += [(score, layout, title) for score, layout in self._fits(title, given)]
        best = dict.fromkeys((each.name for each in found.values()), NAMED * 100)
        for score, layout, title in sorted(scores, key=lambda each: -each[0]):
            if title in found or title in unclear:
                continue
            rivals = [
                e for s, e, own in scores if (s, own) == (score, title) and e.name not in best
            ]
            if rivals[1:] and score < NAMED:
                unclear.add(title)
            # An equal fit, such as yesterday's copy, is kept so that it is refused.
            elif layout.many or score >= best.setdefault(layout.name, score):
                found[title] = layout
            elif score >= NAMED:  # the name matches, but another file scores higher
                unclear.add(title)
        self._found = {title: found[title] for title in self.titles if title in found}
        return self._found

    def _fits(self, title: str, given: Meanings) -> Iterator[tuple[int, Layout]]:
        sheet, bare = self._sheets[title], _bare(title)
        for layout in SECTIONS.values():
            columns = header_row(sheet.rows, layout, given)[1]
            titles = [each for each in layout.ranked_titles if len(each) > 2 or each == bare]
            has_title = any(each in bare for each in titles)  # as in "staff leave"
            is_hinted = has_title or layout.is_hinted_by(bare)
            is_hinted |= layout is HOLIDAYS and bool(_OF_DAYS.search(bare))
            is_whole = not missing(layout, columns) and columns.keys() & (layout.telling or columns)
            if bare in titles and is_whole:
                yield NAMED + len(titles) - titles.index(bare), layout
            elif layout is CHANGEOVERS and is_hinted and in_rows(sheet, given, []) is not sheet:
                yield NAMED, layout
            elif is_whole and layout in _GUESSED and (is_hinted or len(columns) >= FEWEST_COLUMNS):
                yield HINTED * (is_hinted + has_title) + len(columns), layout
            elif bare in titles:  # chosen anyway, so that the error names the missing columns
                yield HINTED, layout


# Not guessed from columns: people are found as operators, and almost any table would pass for pins.
_GUESSED = [each for key, each in SECTIONS.items() if key not in ("people", "pins")]


def _bare(title: str) -> str:
    """The title without dates, numbers and words such as "export"."""
    return plain(_NOISE.sub(" ", title))


def _files_in(path: Path) -> list[Path]:
    """The folder's files, except hidden ones, office lock files and the answers file."""
    try:
        files = (each for each in path.iterdir() if each.is_file() and each.name != ANSWERS)
        return sorted(each for each in files if not each.name.startswith((".", "~$")))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def _sheets_in(file: Path, encoding: str | None) -> Iterator[tuple[str, Sheet]]:
    content, name = read_bytes(file), str(file)
    if is_workbook(content, name):
        book = Workbook(content, name)
        for title in book.titles:
            yield title if book.titles[1:] else file.stem, book.sheet(title)
        return
    if not (text := decode(content, name, encoding)).strip():
        raise InputError(f"{name}: is empty. Did its export fail? If it is not needed, remove it.")
    yield file.stem, csv_sheet(text, name, max(",;\t|", key=lambda each: _evenness(text, each)))


def _evenness(text: str, delimiter: str) -> tuple[int, int]:
    """The commonest row width under this delimiter, as (rows with that width, width)."""
    try:
        rows = csv.reader(io.StringIO(text[:65536]), delimiter=delimiter)
        widths = Counter(len(row) for row in islice(rows, HEADER_WITHIN) if len(row) > 1)
    except csv.Error:
        return 0, 0
    return max(((count, width) for width, count in widths.items()), default=(0, 0))
