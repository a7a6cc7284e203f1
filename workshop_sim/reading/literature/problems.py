"""Files that hold several problems, and the choice of one."""

import re
from itertools import pairwise
from typing import NamedTuple

from workshop_sim.core.errors import InputError
from workshop_sim.reading.literature.lines import Lines, Numbered

HEADING = re.compile(
    r"^[ \t#]*instance:?[ \t]+([\w.-]{1,60})[ \t\r]*$", re.IGNORECASE | re.MULTILINE
)
MOST_LISTED = 300


class Entry(NamedTuple):
    name: str  # empty where the file gives none
    lines: Lines


def entries_in(text: str, file: str) -> list[Entry]:
    """A problem begins at `instance NAME`, at the first caption again, or after the last one."""
    lines: Numbered = list(enumerate(text.split("\n"), 1))
    names = {number: match[1] for number, line in lines if (match := HEADING.match(line))}
    if not names:
        whole = Lines(lines, file)
        starts = _captions_again(whole) or _sizes_again(whole)
        if not starts:
            return [Entry("", whole)]
        return [Entry("", Lines(part, file)) for part in _cut(lines, starts)]
    above, *parts = _cut(lines, list(names))
    preamble = " ".join(line for _, line in above)
    entries = [Entry(names[part[0][0]], Lines(part, file, preamble)) for part in parts]
    if sum(bool(re.fullmatch(r"\s*\d+\s+\d[\d\s.]*", line)) for _, line in above) > 1:
        entries.insert(0, Entry("", Lines(above, file)))  # no preamble, but a problem with no name
    return entries


def _cut(lines: Numbered, starts: list[int]) -> list[Numbered]:
    return [lines[a - 1 : b - 1] for a, b in pairwise([1, *starts, len(lines) + 1])]


def _captions_again(lines: Lines) -> list[int]:
    """The lines at which a caption from above the first numbers is repeated."""
    for first, caption in lines.captions[:5]:
        again = [number for number, text in lines.captions if text == caption and number > first]
        if again and lines.rows and first < lines.rows[0][0] < again[0]:
            return again
    return []


def _sizes_again(lines: Lines) -> list[int]:
    """The lines at which later problems begin, if each is a line of sizes and then a line a job."""
    starts, row = [], 0
    while 2 <= lines.width(row) == lines.width() <= 3 and lines.width(row + 1) > 3:
        if not re.fullmatch("[0-9]{1,9}", jobs := lines.rows[row][1][0]):
            break
        starts.append(lines.rows[row - 1][0] + 1)
        row += int(jobs) + 1
    return starts[1:] if row == len(lines.rows) else []


def chosen(entries: list[Entry], wanted: int | str | None) -> int:
    """The position of the problem with this name, or with this number from 1."""
    key, names = str(wanted).strip().casefold(), [entry.name.casefold() for entry in entries]
    if wanted is None and len(entries) == 1:
        return 0
    if isinstance(wanted, str) and key and names.count(key) == 1:
        return names.index(key)
    if re.fullmatch("[0-9]{1,9}", key) and 1 <= int(key) <= len(entries):
        return int(key) - 1
    file, count = entries[0].lines.name, len(entries)
    if count == 1:
        raise InputError(f"{file}: holds one problem, so --instance {wanted} does not apply.")
    lack = "" if wanted is None or key == "list" else f", and {key[:60]} does not pick one"
    listed = [f"{number} {name}".strip() for number, (name, _) in enumerate(entries, 1)]
    by_name = f", or by its name: {', '.join(listed[:MOST_LISTED])}" if any(names) else ""
    raise InputError(
        f"{file}: holds {count} problems{lack}. Choose one with --instance 1 to {count}{by_name}."
    )
