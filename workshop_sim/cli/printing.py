"""Plain text for the terminal. A user's names are never markup, and never control it."""

import json
import re
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from workshop_sim.core.errors import MAX_FAULTS_SHOWN
from workshop_sim.core.words import counted, day_words, number
from workshop_sim.report.views.wording import MOST_NAMED, headline, lines, verdict

if TYPE_CHECKING:
    from workshop_sim.instance.instance import Instance
    from workshop_sim.report.result import Result
    from workshop_sim.scenario.calendar import Calendar
    from workshop_sim.study.checks.inspection import Inspection
    from workshop_sim.study.sweeps.outcome import Sweep

_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f]")
MOST_ROWS, MOST_DAYS, WIDTH = 60, 20, 100
SHORT_NAMES = {"difference_low": "from", "difference_high": "to"}


def say(text: str, stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    shown = _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)
    print(shown.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)


def tell(text: str) -> None:
    say(text, sys.stderr)


def announce_compiling() -> None:
    from workshop_sim.cli.first_run import compile_all
    from workshop_sim.planners.computing.kernel_cache import on_first_miss

    def fill() -> None:
        tell("Compiling, once. It takes a minute or so.")
        compile_all()

    on_first_miss(fill)


def show_calendar(calendar: "Calendar") -> None:
    """A holiday's weekday shows whether its day and month were read the right way round."""
    from workshop_sim.reading.names import listing

    holidays = [day_words(day) for day in sorted(calendar.holidays)]
    parts: dict[str, Sequence[str]] = {
        "Shifts": _by_days(calendar.shifts),
        "Weekend": calendar.weekend,
        "Holidays": holidays,
    }
    texts = (f"{name}: {listing(each, MOST_DAYS) or 'none'}." for name, each in parts.items())
    say_wrapped(" ".join(texts))


def _by_days(shifts: list[str]) -> list[str]:
    """Hours that several weekdays share stand once, as in mon/tue 06:00-14:00."""
    days: dict[str, list[str]] = {}
    for day, _, hours in (each.rpartition(" ") for each in shifts):
        days.setdefault(hours, []).append(day)
    named = ["/".join(each).replace("mon/tue/wed/thu/fri", "mon-fri") for each in days.values()]
    pairs = zip(named, ["", *named], days, strict=False)
    return [hours if own == before else f"{own or 'daily'} {hours}" for own, before, hours in pairs]


def show_sizes(instance: "Instance") -> None:
    people = len(instance.scenario.people)
    sizes = [
        counted(len(instance.scenario.machines), "machine"),
        *[counted(people, "person")] * bool(people),
        counted(len(instance.orders), "order"),
        counted(len(instance.problem), "operation"),
    ]
    say(f"{instance.scenario.name} is valid: {', '.join(sizes)}.")


def show_inspection(found: "Inspection", schedule: Path, unit: str) -> None:
    for fault in found.faults[:MAX_FAULTS_SHOWN]:
        say(f"{schedule}: {fault}.")
    if found.faults:
        return say(f"The schedule is not valid: {counted(len(found.faults), 'fault')}.")
    figures = [
        f"total tardiness {number(found.total_tardiness)} {unit}",
        f"makespan {number(found.makespan)} {unit}",
    ]
    if found.breaches:
        figures.append(f"{counted(found.breaches, 'wait')} that could not be kept")
    say(f"The schedule is valid: {', '.join(figures)}.")


def show_result(result: "Result", folder: Path, as_json: bool) -> None:
    if as_json:
        return say(json.dumps(result.summary, indent=1))
    say(headline(result))
    for name, text in [*lines(result), ("Computing", f"{result._seconds:.1f} s")]:
        say(f"  {name:<13}{text}")
    if len(late := result.late_orders.head(MOST_NAMED)) or result.summary.get("stopped_orders"):
        say_wrapped(verdict(result))
    for order, why in zip(late["order"], late["why_late"], strict=True):
        say_wrapped(f"{order}: {why}", indent="  ")
    say(f"Saved in {folder}. Open report.html or gantt.png there.")
    if not all((folder / f"{name}.csv").read_bytes().isascii() for name in ("dispatch", "orders")):
        book = "open results.xlsx" if (folder / "results.xlsx").exists() else "give --workbook"
        say(f"For Excel, {book}. Excel takes the CSV files' UTF-8 for other letters.")


def say_wrapped(text: str, indent: str = "", stream: TextIO | None = None) -> None:
    """A name such as WO-101 stays on one line."""
    wrapper = textwrap.TextWrapper(WIDTH, indent, 2 * indent, break_on_hyphens=False)
    say(wrapper.fill(text), stream)


def show_sweep(found: "Sweep", folder: Path, as_json: bool) -> None:
    from workshop_sim.report.views.typesetting import in_words

    if as_json:
        return say(found.summary.to_json(orient="records", indent=1))
    extra = [found.trade_off] * bool(found._ladders) + [found.overall] * (len(found.overall) > 1)
    for index, table in enumerate([found.comparison, *extra]):
        text = in_words(table).to_string(
            index=False, na_rep="", float_format=number, max_rows=MOST_ROWS
        )
        say("\n" * bool(index) + text)
    say(
        "\n".join(
            ["", *found.conclusions, f"Saved in {folder}. Open report.html or sweep.png there."]
        )
    )
