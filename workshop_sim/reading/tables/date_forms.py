"""The form in which an export writes its dates, so that dates can go back in the same."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from workshop_sim.reading.tables.sheets import Sheet
from workshop_sim.scenario.dates import DateOrder, order_shown_by

SAMPLED = 40  # cells of a column
_DAYS = [
    *(
        f"{a}{s}{b}{s}{y}"
        for a, b in (("%d", "%m"), ("%m", "%d"))
        for s in "/.-"
        for y in ("%Y", "%y")
    ),
    *(f"%Y{s}%m{s}%d" for s in ("-", "/", ".", "")),
    *(f"%d{s}%b{s}{y}" for s in "- " for y in ("%Y", "%y")),
    "%b %d, %Y",
]
_TIMES = [" %H:%M", " %H:%M:%S", "T%H:%M", "T%H:%M:%S", " %I:%M %p", " %I:%M:%S %p"]
_OPEN_DATE = re.compile(r"\s*(?:\d\d?/\d\d?/(?:20)?\d\d|\d\d?-\d\d?-20\d\d)(?: \d\d?:.{2,9})?\s*")
_PADDING = re.compile(r"(?<![\d:])0(?=\d(?!\d))")


def order_in(sheets: Iterable[Sheet]) -> DateOrder | None:
    """Whether the day or the month comes first, if the dates in these sheets show which."""
    cells = {cell for sheet in sheets for row in sheet.rows for cell in row if type(cell) is str}
    return order_shown_by(filter(_OPEN_DATE.fullmatch, cells))


class DateForms:
    def __init__(self) -> None:
        self._days, self._times = Counter[str](), Counter[str]()

    def learn(self, cells: dict[Any, Any]) -> None:
        """Counts the date formats in use. `cells` maps each cell to its parsed date."""
        texts = [(e, at) for e, at in cells.items() if type(e) is str and isinstance(at, date)]
        for cell, moment in texts[:SAMPLED]:
            text = _loosely(cell)
            for day in (each for each in _DAYS if text.startswith(_loosely(f"{moment:{each}}"))):
                for clock in ["", *_TIMES] if isinstance(moment, datetime) else [""]:
                    if text == _loosely(f"{moment:{day}{clock}}"):
                        self._days[day] += 1
                        self._times[clock] += bool(clock)

    @property
    def usual(self) -> str | None:
        """The commonest format seen, for strftime, always with a time of day."""
        if not self._days:
            return None
        clock = max(_TIMES, key=self._times.__getitem__)
        return max(_DAYS, key=self._days.__getitem__) + clock


def _loosely(text: str) -> str:
    return _PADDING.sub("", text.strip().casefold())
