"""Reads statuses, each as a whole, and leaves out the rows that they take out of the plan."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from workshop_sim.core.errors import warn
from workshop_sim.reading.names import listing
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.finding import OWN, STATUS
from workshop_sim.reading.tables.headers import header_of
from workshop_sim.reading.tables.layouts import DELIVERIES, ORDERS, PROGRESS, STOCK
from workshop_sim.reading.tables.table import Table
from workshop_sim.scenario.dates import folded

STOPS = ("cancelled", "held", "done")  # of several in one cell, the first counts
# Ambiguous: "confirmed" means a firm order in some ERP systems, and finished work in others.
CONFIRMED = frozenset(["confirmed", "bestatigt", "confirme", "confirmee", "confirmado"])
_QUALIFIED = {
    re.compile("^(?:not|nicht|non|no|un|in|未)(?:yet)?"): "open",
    re.compile("^(?:partially|partly|partial|part|teilweise|teil|部分)"): "running",
    re.compile(f"^(?:{'|'.join(sorted(words.SETUP))})"): "running",
}
_CODES = re.compile(r"[A-ZÄÖÜ]{3,4}(?:\W+[A-ZÄÖÜ]{3,4})*")  # SAP lists all that apply: REL TECO
_OF_AN_ORDER = words.FILLERS | {
    "order",
    "work",
    "wo",
    "mo",
    "job",
    "line",
    "production",
    "system",
    "po",
}
_FIRM = CONFIRMED | {"ordered", "available", "ok", "unrestricted", "bestellt", "intransit"}
_IN_USE = frozenset(["active", "enabled", "inuse", "aktiv", "actif", "activo"])


def status_in(text: str, given: Mapping[str, str]) -> str | None:
    """One of done, running, open, cancelled and held. None if it is not understood.

    Raises ValueError if the status is not understood but has a word that cancels or holds work.
    """
    known = words.STATUSES | {words.plain(key): meaning for key, meaning in given.items()}
    if meaning := known.get(key := words.plain(text)):
        return meaning
    for prefix, meaning in _QUALIFIED.items():
        if (rest := prefix.sub("", key)) != key and (
            known.get(rest) == "done" or rest in CONFIRMED
        ):
            return meaning
    meanings = {known.get(word) for word in re.findall(r"[^\W_]+", folded(text[:200]))}
    is_a_list = bool(_CODES.fullmatch(text.strip()[:200])) or meanings <= set(STOPS)
    if None not in meanings and (is_a_list or meanings.isdisjoint(STOPS)):
        return next((each for each in (*STOPS, "running", "open") if each in meanings), None)
    if meanings & {"cancelled", "held"}:
        raise ValueError(not_understood(text))
    return None


def not_understood(text: str) -> str:
    return (
        f'the status {text[:60]!r} is not understood. Give --status "{text[:60]}=open", or done, '
        "running, cancelled or held (reading.statuses in a scenario)."
    )


def leave_stopped_rows(table: Table) -> None:
    """Drops rows by status columns, and by yes/no columns with headers such as Cancelled."""
    columns = table.columns
    # An order's "Material status" is not its own.
    of_the_row = _OF_AN_ORDER | {"is", "flag"} | (set() if table.layout is ORDERS else words.THINGS)
    for index in columns.rest() if table.layout is not PROGRESS else []:
        header, sample = header_of(columns.texts[index]), columns.sample(index)
        said = "".join(word for word in header.name if word not in of_the_row)
        is_flags = all(folded(str(cell).strip()) in words.YES | words.NO for cell in sample)
        if columns.is_said_to_be(index, OWN):
            continue
        if columns.is_said_to_be(index, STATUS) or (said in words.STATUS and not header.inside):
            _leave(table, index, _by_status(table, index))
        elif is_flags and (said in _IN_USE or words.STATUSES.get(said) in _stops_of(table)):
            stops = words.NO if said in _IN_USE else words.YES
            cells = table.cells_of(index).items()
            found = {row: words.STATUSES.get(said) for row, cell in cells if folded(cell) in stops}
            _leave(table, index, found)


def _stops_of(table: Table) -> tuple[str, ...]:
    """The statuses that drop a row here. A routing or machine that is done or held is kept."""
    return STOPS if table.layout in (ORDERS, DELIVERIES) else STOPS[: 1 + (table.layout is STOCK)]


def _by_status(table: Table, index: int) -> dict[int, Any]:
    rows_of, stopped, unknown = defaultdict(list), dict[int, str](), []
    for row, text in table.cells_of(index).items():
        rows_of[text].append(row)
    for text, rows in rows_of.items():
        try:
            meaning = status_in(text, table.context.reading.statuses)
        except ValueError as error:
            table.fault_at(rows[0], index, str(error))
            continue
        if meaning in _stops_of(table):
            stopped |= dict.fromkeys(rows, meaning)
        elif meaning not in ("open", "running") and words.plain(text) not in _FIRM:
            unknown.append(text)
    if unknown:
        warn(
            f"{table.sheet.place(table.columns.header_row, index)}: the rows whose "
            f"{table.headers[index]!r} is {listing(each[:40] for each in unknown)} are planned as "
            f'usual. Give such as --status "{unknown[0][:60]}=cancelled" to leave them out, or '
            "=open to silence this."
        )
    return stopped


def _leave(table: Table, index: int, stopped: dict[int, Any]) -> None:
    header, cells = table.headers[index], table.cells_of(index)
    table.columns.asides[index] = STATUS
    is_record = len(stopped) == len(table.rows) and set(stopped.values()) == {"done"}
    if is_record and table.layout is ORDERS:
        return warn(f"{table.sheet.name}: every order is done, so all are planned, as a record.")
    for row in stopped:
        values = table.rows[row]
        if table.layout is ORDERS and "order" in values:
            table.context.left_orders += [
                values["order"],
                f"{values['order']}/{values.get('line')}",
            ]
        table.leave(
            row, f"its {header} is {cells[row][:40]}", values.get("order", ""), is_routine=True
        )
    return None
