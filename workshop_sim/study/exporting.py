"""Writes a scenario as a workbook that means the same."""

import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from workshop_sim.core.errors import InputError, ScenarioWarning
from workshop_sim.reading.loading import load
from workshop_sim.reading.writing_tables import differences, sheets_of
from workshop_sim.report.views.workbook import workbook_bytes
from workshop_sim.scenario.model import Scenario

_WITH_NO_SHEET = ("arrivals", "events", "disruptions", "counted_orders", "holds", "expedited")
_CURE = "Write it as .yaml or .json, which hold everything."


def workbook_of(scenario: Scenario) -> bytes:
    """Raises InputError, with the keys, unless reading it again gives the same scenario."""
    blank = Scenario()
    if keys := [key for key in _WITH_NO_SHEET if getattr(scenario, key) != getattr(blank, key)]:
        raise InputError(f"{scenario.name}: a workbook has no sheet for {', '.join(keys)}. {_CURE}")
    if not scenario.orders:
        raise InputError(f"{scenario.name}: a workbook needs orders. {_CURE}")
    sheets = sheets_of(scenario).items()
    content = workbook_bytes((title, pd.DataFrame(rows)) for title, rows in sheets)
    refusal = f"{scenario.name}: a workbook would not keep"
    with TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", ScenarioWarning)
        (path := Path(folder, "scenario.xlsx")).write_bytes(content)
        try:
            lost = differences(scenario, load(path))
        except InputError as error:
            fault = error.faults[0].removeprefix(str(path)).lstrip(",: ")
            raise InputError(f"{refusal} all of it ({fault}) {_CURE}") from None
    if lost:
        cause = "as when a name holds a comma or differs from another only in letter case"
        raise InputError(f"{refusal} {', '.join(lost)} as given, {cause}. {_CURE}")
    return content
