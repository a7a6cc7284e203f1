"""Cicirello's weighted tardiness files: one machine, with a changeover for each pair of jobs."""

import re

from workshop_sim.reading.literature.lines import Lines
from workshop_sim.reading.literature.shop import Data, Fit, Format, chain, shop

TIMES_CAPTION = re.compile(r"^\s*process times:", re.IGNORECASE | re.MULTILINE)


def _fit(lines: Lines) -> Fit:
    return Fit.CERTAIN if lines.says("process times:") and lines.says("duedates:") else Fit.NONE


def _rows_above(lines: Lines, caption: str) -> int:
    for at, text in lines.captions:
        if text.lower() == caption.lower():
            return sum(number < at for number, _ in lines.rows)
    raise lines.error(f"there is no line {caption!r}.")


def _column(lines: Lines, what: str, count: int) -> list[int]:
    return [lines.take(f"the {what} of job {job}", flowing=True) for job in range(count)]


def _read(lines: Lines) -> Data:
    above = _rows_above(lines, "Process Times:")
    count = _rows_above(lines, "Weights:") - above
    for _ in range(above):  # how the problem was generated
        lines.begin("the times")
        lines.skip_rest()
    times, weights, dues = (_column(lines, what, count) for what in ("time", "weight", "due date"))
    routes = [chain([{"M1": time}]) for time in times]
    data = shop(range(1, 2), routes)
    for order, (operation,), weight, due in zip(data["orders"], routes, weights, dues, strict=True):
        order |= {"weight": weight, "due": due}
        operation["family"] = order["id"]
    return data | {
        "changeovers": _changeovers(lines, count),
        "controller": {"objective": "tardiness"},
    }


def _changeovers(lines: Lines, count: int) -> list[Data]:
    """Job -1 gives an entry with no `from`. All pairs are listed, so only a first setup uses it."""
    found: dict[tuple[int, int], Data] = {}
    for _ in range(count * count):
        lines.begin("the last setup time")
        before, after = lines.take("a job", -1, count - 1), lines.take("a job", 0, count - 1)
        if before == after or (before, after) in found:
            raise lines.error(f"the setup from job {before} to job {after} is one too many.")
        entry = {"to": f"J{after + 1}", "time": lines.take("a setup time")}
        found[before, after] = entry if before < 0 else {"from": f"J{before + 1}"} | entry
    return list(found.values())


SETUPS = Format(_read, _fit)
