"""The field's benchmark files, one module a format."""

import re
import warnings
from pathlib import Path

from workshop_sim.core.errors import InputError, ScenarioWarning, suggest
from workshop_sim.reading.literature.formats import FORMATS, SUFFIXES, formats_for
from workshop_sim.reading.literature.lines import Lines
from workshop_sim.reading.literature.open_shop import refuse_open_shop
from workshop_sim.reading.literature.problems import HEADING, Entry, chosen, entries_in
from workshop_sim.reading.literature.setups import TIMES_CAPTION
from workshop_sim.reading.literature.shop import Data, Format

_SCENARIO_KEY = re.compile(r"""^[ {"']*(products|orders|arrivals)["']?:""", re.MULTILINE)


def looks_like_literature(text: str) -> bool:
    top = text[:50_000]
    if _SCENARIO_KEY.search(top):
        return False
    if TIMES_CAPTION.search(top):
        return True
    heading = HEADING.search(top)
    rows = Lines(enumerate(top[heading.end() if heading else 0 :].split("\n")), "").rows
    return any(all(re.fullmatch(r"[\d.,]+", word) for word in row[:2]) for _, row in rows[:2])


def read_literature(text: str, path: Path, kind: str | None, instance: int | str | None) -> Data:
    if kind and kind not in FORMATS:
        raise InputError(f"unknown format {kind}. {suggest(kind, ['scenario', *FORMATS])}")
    entries, name = entries_in(text, str(path)), path.stem
    if not kind and instance is None:  # refuse before asking the user to choose a problem
        refuse_open_shop(entries[0].lines)
    known = FORMATS.get(kind or SUFFIXES.get(path.suffix.lower(), ""))
    if len(entries) > 1:
        index = chosen(entries, instance)
        lines, name = entries[index].lines, f"{name}-{entries[index].name or index + 1}"
    else:
        likeliest = known or formats_for(entries[0].lines)[0]
        if likeliest.split:
            known = likeliest
            entries = [Entry("", each) for each in likeliest.split(entries[0].lines)]
        lines = entries[chosen(entries, instance)].lines
    if not kind:
        refuse_open_shop(lines)
    data = _first_reading(lines, [known] if known else formats_for(lines))
    if lines.doubt and not kind:
        warnings.warn(f"{path}: {lines.doubt}", ScenarioWarning, stacklevel=2)
    return {"name": name, "controller": {"objective": "makespan"}} | data


def _first_reading(lines: Lines, formats: list[Format]) -> Data:
    """If none reads the file, the fault is the one that the likeliest format found."""
    errors = []
    for each in formats:
        lines.rewind()
        try:
            data = each.read(lines)
            lines.finish()
        except InputError as error:
            errors.append(error)
        else:
            return data
    raise errors[0]
