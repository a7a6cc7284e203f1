"""Options that several commands share."""

import inspect
import re
import sys
from collections.abc import Callable
from datetime import datetime
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, TextIO, cast

import typer
from typer.core import TyperGroup

from workshop_sim.cli import printing
from workshop_sim.core.errors import InputError

if TYPE_CHECKING:
    from workshop_sim.scenario.model import Scenario

Seed = Annotated[int | None, typer.Option(help="In place of the scenario's seed.")]
Effort = Annotated[float | None, typer.Option(help="Scales the computing spent; 1 by default.")]
Objective = Annotated[
    str | None,
    typer.Option(
        metavar="NAME",
        help="To minimise: tardiness, makespan, mean_flow_time, "
        "weighted_late_orders or max_lateness.",
    ),
]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="By default a folder in results/.")]
OutFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="A .yaml, .json or .xlsx file; else printed.")
]
Json = Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")]
Workbook = Annotated[
    bool | None, typer.Option("--workbook", help="Also write results.xlsx, with dispatch lists.")
]
Threads = Annotated[int | None, typer.Option(help="Threads for the searches.")]
Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]
_PANEL: dict[str, Any] = {"rich_help_panel": "Reading the scenario", "show_default": False}

DateOrder = Annotated[
    str | None, typer.Option(metavar="dmy|mdy|ymd", help="Settles 03/04/2026.", **_PANEL)
]
Decimal = Annotated[
    str | None, typer.Option(metavar="point|comma", help="Settles 1,500.", **_PANEL)
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="A code page, such as cp1252.", **_PANEL)
]
TimeZone = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The shop's, such as Europe/Berlin.", **_PANEL),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(metavar="HEADER=MEANING", help="Such as Promised=due, or Notes=ignore.", **_PANEL),
]
Sheets = Annotated[
    list[str] | None,
    typer.Option(metavar="TITLE=TABLE", help="Such as Backlog=orders.", **_PANEL),
]

Statuses = Annotated[
    list[str] | None,
    typer.Option(
        metavar="STATUS=MEANING",
        help="Such as X9=cancelled: done, running, open or held.",
        **_PANEL,
    ),
]


class Commands(TyperGroup):
    """In --help, typer would print <bool> after each flag, as if it took a value."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        for command in (self, *self.commands.values()):
            for parameter in command.get_params(ctx):
                if getattr(parameter, "is_flag", False):
                    parameter.metavar = ""
        return super().parse_args(ctx, args)


class Request(NamedTuple):
    path: Path
    changes: dict[str, Any]
    read_with: Callable[[dict[str, Any]], Any]  # such changes

    def read(self) -> Any:
        """The scenario, and the accounts of its tables."""
        return self.read_with(self.changes)

    def again(self, now: str | None) -> "Scenario":
        """From that time, or else from where the files say."""
        kept = {key: each for key, each in self.changes.items() if key != "now"}
        return cast("Scenario", self.read_with(kept | ({"now": now} if now else {}))[0])


def _request(
    scenario: Annotated[
        Path,
        typer.Argument(
            help="A YAML, JSON or benchmark file, a workbook, a folder of tables, or a result."
        ),
    ],
    orders: Annotated[
        Path | None,
        typer.Option(
            metavar="TABLE", help="CSV or a workbook, in place of the scenario's orders.", **_PANEL
        ),
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="Change a key, such as arrivals.load=0.9.", **_PANEL
        ),
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="DATE", help="The date of time 0.", **_PANEL)
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="When the plan begins: a date, or `now`.", **_PANEL),
    ] = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    time_zone: TimeZone = None,
    status: Statuses = None,
    priority: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=WEIGHT", help="What a priority weighs, such as A=10.", **_PANEL),
    ] = None,
    column: Columns = None,
    sheet: Sheets = None,
    kind: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="NAME",
            help="scenario, flowshop, jobshop, fjs, assembly, tardiness or setups.",
            **_PANEL,
        ),
    ] = None,
    instance: Annotated[
        str | None,
        typer.Option(metavar="N|NAME", help="Which problem of a file that has many.", **_PANEL),
    ] = None,
    no_wait: Annotated[
        bool, typer.Option("--no-wait", help="Make every link no-wait.", **_PANEL)
    ] = False,
    no_wait_machines: Annotated[
        str | None,
        typer.Option(metavar="RUNS", help="Such as 2-4,7-8, or family:1 to family:7.", **_PANEL),
    ] = None,
) -> Request:
    from workshop_sim.reading.loading import load_with_accounts

    if no_wait and no_wait_machines:
        raise InputError("give --no-wait or --no-wait-machines, not both.")
    given = {key: value_of(text) for key, text in pairs("--set", changes).items()}
    given |= {} if start is None else {"start": start}
    given |= (
        {} if now is None else {"now": f"{datetime.now():%Y-%m-%d %H:%M}" if now == "now" else now}
    )
    given |= reading_keys(date_order, decimal, encoding, time_zone, column, sheet, status)
    given |= {f"reading.priorities.{k}": each for k, each in pairs("--priority", priority).items()}
    links = no_wait_machines or no_wait
    read = partial(
        load_with_accounts, scenario, orders, kind=kind, instance=instance, no_wait=links
    )
    return Request(scenario, given, read)


def reading_keys(
    date_order: str | None,
    decimal: str | None,
    encoding: str | None,
    time_zone: str | None,
    column: list[str] | None,
    sheet: list[str] | None,
    status: list[str] | None,
) -> dict[str, Any]:
    """The flags that settle a table, as changes to a scenario."""
    named = {"date_order": date_order, "decimal": decimal, "encoding": encoding}
    named["time_zone"] = time_zone
    for key, flag, texts in (
        ("columns", "--column", column),
        ("sheets", "--sheet", sheet),
        ("statuses", "--status", status),
    ):
        named |= {f"{key}.{name}": each for name, each in pairs(flag, texts).items()}
    return {f"reading.{key}": value for key, value in named.items() if value is not None}


def reads_scenario(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the reading options, and the loaded scenario as its first argument.

    A command that reads the scenario again also has the argument `request`.
    """
    path, *reading = inspect.signature(_request).parameters.values()
    taken = inspect.signature(command).parameters
    _, *own = (each for name, each in taken.items() if name != "request")

    @wraps(command)
    def with_scenario(**given: Any) -> None:
        flags = {each.name: given.pop(each.name) for each in reading}
        request = _request(first := given.pop(path.name), **flags)
        is_checked = command.__name__ == "check" and not given["schedule"]
        is_for_programs = given.get("as_json") or command.__name__ == "convert"
        stream = sys.stderr if is_for_programs else sys.stdout
        scenario = _read_aloud(request, is_checked, bool(given.get("columns")), stream)
        if more := given.get("more"):  # further scenarios, which are read in the same way
            from workshop_sim.reading.loading import told_apart

            others = (_request(each, **flags).read()[0] for each in more)
            scenario, *given["more"] = told_apart([scenario, *others], [first, *more])
        command(scenario, **given, **({"request": request} if "request" in taken else {}))

    parameters = [path, *own, *reading]
    with_scenario.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_scenario.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_scenario


def _read_aloud(request: Request, is_checked: bool, by_column: bool, stream: TextIO) -> "Scenario":
    """`check` gives the whole account of the reading, and keeps the answers for an export."""
    from workshop_sim.cli import accounting
    from workshop_sim.reading.sources import is_export

    if by_column or not is_export(request.path):
        scenario, accounts = request.read()
        if is_checked:
            accounting.show_accounts(scenario, accounts)
        else:
            accounting.show_accounts_briefly(accounts, stream)
        return cast("Scenario", scenario)
    export = accounting.Export(request.path, request.read)
    if not is_checked:
        export.show_briefly(stream)
        return export.result()[0]
    try:
        export.show()
    finally:
        export.keep_answers(
            {k: e for k, e in request.changes.items() if k.startswith(("reading.", "due_time"))}
        )
    return export.result()[0]


def pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or []:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not key or not equals:
            raise InputError(f"{flag} needs KEY=VALUE, not {text!r}.")
        if key in found:
            raise InputError(f"{flag} gives {key} twice.")
        found[key] = value
    return found


def value_of(text: str) -> Any:
    """As in a YAML file. Plain numbers become numbers, so that a sweep can plot against them."""
    from workshop_sim.reading.documents import Document

    value = Document(f"value: {text}", repr(text), is_json=False).data["value"]
    return _with_numbers(value)


def names_of(text: str) -> list[str]:
    """A comma inside brackets belongs to a formula."""
    names, depth = [""], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if character == "," and depth <= 0:
            names.append("")
        else:
            names[-1] += character
    return [name.strip() for name in names]


def values_of(text: str) -> list[Any]:
    return list(value_of(f"[{text}]"))


def _with_numbers(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_with_numbers, value))
    if isinstance(value, str) and re.fullmatch(r"-?(0|[1-9]\d{0,17})(\.\d+)?", value):
        return float(value) if "." in value else int(value)
    return value


def suffix_of(file: Path, *allowed: str) -> str:
    if file.suffix.lower() not in allowed:
        raise InputError(f"{file}: the name must end in {' or '.join(allowed)}.")
    return file.suffix.lower()


def free_folder(out: Path | None, scenario: "Scenario", suffix: str = "") -> Path:
    """Refused now rather than after the computing."""
    from workshop_sim.report.result import occasional_files, require_free

    require_free(folder := result_folder(out, scenario.name, suffix), occasional_files(scenario))
    printing.announce_compiling()
    return folder


def result_folder(out: Path | None, name: str, suffix: str = "") -> Path:
    return out or Path(
        "results", (re.sub(r"[^\w-]+", "-", name)[:60].strip("-") or "scenario") + suffix
    )
