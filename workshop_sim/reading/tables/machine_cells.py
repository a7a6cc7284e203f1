"""Reads a cell that may name several machines, any of which can do the operation."""

import re
from collections.abc import Iterable

from workshop_sim.core.errors import warn
from workshop_sim.reading.names import Names
from workshop_sim.reading.tables.lacking import ONE_ROW_EACH

_EITHER = re.compile(r"\s*[,;|\u3001\uff0c\uff1b或]\s*(?:or )?| (?:or|oder|ou) ", re.IGNORECASE)
_MAYBE_EITHER = re.compile(r"\s*/\s*| o "), re.compile(" ")  # may also be part of one name
_TOGETHER = re.compile(r"\s*[+&]\s*| (?:and|und|et|y) ", re.IGNORECASE)
_IN_TURN = re.compile(r"\w ?(?:[-=]>|\u2192) ?\w|[^\W\d]\w* ?> ?[^\W\d]")
_NUMBERED = re.compile(r"(\D+)\d+")
_LISTED = re.compile(r"\s*[,;|\u3001\uff0c\uff1b]\s*")


class MachineCells:
    def __init__(self, cells: Iterable[str], listed: list[str]) -> None:
        """`listed` has the scenario's own list of machines, if it has one."""
        self._listed = Names(listed)
        self._known = Names([*listed, *cells])

    def machines(self, cell: str, place: str) -> list[str]:
        if cell in self._listed:
            return [cell]
        if _IN_TURN.search(cell):
            raise ValueError(f"{cell} is a whole route in one cell. {ONE_ROW_EACH}")
        cure = "If that is wrong, rename it, or list the shop's machines under `machines`."
        if len(parts := _split(_EITHER, cell)) > 1:
            if not self._are_machines(parts):
                warn(f"{place}: {cell!r} is read as a choice of {len(parts)} machines. {cure}")
            return parts
        for separator in _MAYBE_EITHER:
            if len(parts := _split(separator, cell)) > 1 and self._are_machines(parts):
                return parts
        if len(parts := _split(_TOGETHER, cell)) > 1 and self._are_machines(parts):
            raise ValueError(
                f"{cell} could be a choice of machines, or all of them at once, which cannot be "
                f"planned. For a choice, write {', '.join(parts)}."
            )
        if len(parts := _split(_MAYBE_EITHER[0], cell)) > 1:
            warn(
                f"{place}: {cell!r} is read as one machine. For a choice, write "
                f"{', '.join(parts)}. To silence this, list the shop's machines under `machines`."
            )
        return [cell]

    def _are_machines(self, parts: list[str]) -> bool:
        """True if each part is a known machine, or if all are numbered alike, as M1 and M2 are."""
        return all(part in self._known for part in parts) or _are_numbered_alike(parts)


def _split(separator: re.Pattern[str], cell: str) -> list[str]:
    parts = [part for part in separator.split(cell) if part]
    stem = _NUMBERED.fullmatch(parts[0]) if parts else None
    if stem and separator.pattern != " " and all(part.isdecimal() for part in parts[1:]):
        return [parts[0], *(stem[1] + part for part in parts[1:])]  # CNC 1, 2
    return parts


def names_in(cell: str) -> list[str]:
    """Splits a cell that lists machines, work centres or pools."""
    for separator in _MAYBE_EITHER:
        if len(parts := _split(separator, cell)) > 1 and _are_numbered_alike(parts):
            return parts
    return _split(_LISTED, cell.strip())


def _are_numbered_alike(parts: list[str]) -> bool:
    stems = {match and match[1].casefold() for match in map(_NUMBERED.fullmatch, parts)}
    return len(stems) == 1 and None not in stems
