"""Reads a scenario: its file, then the tables that it points to, then the checks."""

import gc
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from workshop_sim.core.errors import InputError
from workshop_sim.reading.changes import changed
from workshop_sim.reading.no_wait_links import with_no_wait
from workshop_sim.reading.references import entries, mapping
from workshop_sim.reading.sources import FilePath, Source, opened
from workshop_sim.reading.tables.layouts import SECTIONS
from workshop_sim.reading.tables.sections import LISTED, Account, GivenPath, Tables
from workshop_sim.reading.validation import Locate, describe, faults_in, validated
from workshop_sim.scenario.model import Location, Scenario
from workshop_sim.scenario.reading_model import Reading

__all__ = ["FilePath", "Source", "load", "load_with_accounts"]


def load(
    source: Source,
    *,
    orders: FilePath | None = None,
    changes: Mapping[str, Any] | None = None,
    format: str | None = None,
    instance: int | str | None = None,
    no_wait: bool | str = False,
) -> Scenario:
    """Read and check a scenario. Raises InputError with all of its faults.

    source: a YAML or JSON file, a workbook, a folder of tables, a benchmark file, a dict or a
        Scenario.
    orders: a CSV file or a workbook, in place of the scenario's own orders.
    changes: values by dotted key, such as {"arrivals.load": 0.9, "reading.date_order": "dmy"}.
    format, instance: a benchmark file's format if not recognised, and a problem's number or name.
    no_wait: True for every link, runs of machines such as "2-4,7-8", or "family:1" to "family:7".
    """
    is_checked = isinstance(source, Scenario) and source._routings is not None
    if isinstance(source, Scenario) and is_checked and not (orders or changes or no_wait):
        return source
    return load_with_accounts(source, orders, changes or {}, format, instance, no_wait)[0]


def load_with_accounts(
    source: Source,
    orders: FilePath | None,
    changes: Mapping[str, Any],
    kind: str | None,
    instance: int | str | None,
    no_wait: bool | str,
) -> tuple[Scenario, list[Account]]:
    """As `load`, and how each table was read."""
    with _without_collection():
        file = opened(source, changes, kind, instance)
        before, after = _around_tables(file.answers | dict(changes))
        if orders is not None:
            before = {"arrivals": []} | before | {"orders": GivenPath(fspath(orders))}
        data, tables = changed(file.data, before), None

        def locate(place: Location) -> str:
            in_table = tables and tables.locate(place)
            if _is_changed(place, after if in_table else changes):
                return f"{file.name}, as changed"
            return in_table or (file.locate(place) if file.locate else file.name)

        tables = Tables(data, _reading_of(data, locate), file.folder, file.book, after)
        data = _with_orders_as_log(changed(tables.data, after))
        scenario = validated(data, locate, file.faults + tables.faults)
        if no_wait:
            scenario = load(with_no_wait(scenario.as_data(), no_wait))
        return scenario, tables.accounts


def told_apart(scenarios: list[Scenario], sources: list[Any]) -> list[Scenario]:
    """Renames scenarios that share a `name` after their files, as copies of one file often do."""
    names = [each.name for each in scenarios]
    return [
        each._with(name=Path(source).stem)
        if names.count(each.name) > 1 and isinstance(source, str | PathLike)
        else each
        for each, source in zip(scenarios, sources, strict=True)
    ]


@contextmanager
def _without_collection() -> Iterator[None]:
    """A large scenario is millions of objects with no cycles; scanning them doubles the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _with_orders_as_log(data: dict[str, Any]) -> dict[str, Any]:
    takers = [index for index, each in entries(data, "arrivals") if each.get("log") == LISTED]
    if not takers:
        return data
    arrivals = [*data["arrivals"]]
    for index in takers:
        arrivals[index] = arrivals[index] | {"log": data.get("orders", [])}
    return data | {"arrivals": arrivals, "orders": []}


def _around_tables(changes: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Splits the changes: settings apply before tables are read, and edits to their data after."""
    before, after = {}, {}
    for key, value in changes.items():
        if key in SECTIONS and isinstance(value, str | PathLike):
            is_here = os.path.isfile(value)  # noqa: PTH113 - Path raises for a name too long
            before[key] = GivenPath(fspath(value)) if is_here else value
        elif key.split(".")[0] in SECTIONS:
            after[key] = value
        else:
            before[key] = value
    return before, after


def _is_changed(place: Location, changes: Mapping[str, Any]) -> bool:
    dotted = ".".join(str(key) for key in place if not isinstance(key, int))
    return any(
        f"{key}.".startswith(f"{dotted}.") for key in changes if "." in dotted or key == dotted
    )


def _reading_of(data: dict[str, Any], locate: Locate) -> Reading:
    try:
        return Reading.model_validate(mapping(data, "reading"))
    except ValidationError as error:
        faults = [(("reading", *place), cause) for place, cause in faults_in(error, Reading)]
        raise InputError(*(describe(fault, data, locate) for fault in faults)) from None
