"""Reads a table of work in progress. What the floor reports never blocks the plan."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial

from workshop_sim.core.errors import InputError, warn
from workshop_sim.reading.names import listing
from workshop_sim.reading.references import entries, listed, mapping
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.cells import readings
from workshop_sim.reading.tables.context import END, Context
from workshop_sim.reading.tables.machine_cells import names_in
from workshop_sim.reading.tables.operation_rows import Entry, lots_of, operations_in
from workshop_sim.reading.tables.people import people_of
from workshop_sim.reading.tables.statuses import CONFIRMED, not_understood, status_in
from workshop_sim.reading.tables.table import Table
from workshop_sim.reading.tables.values import Values
from workshop_sim.scenario.dates import folded

_AMOUNTS = {"pieces_done", "pieces_left", "percent_done", "remaining"}


def read_progress(table: Table) -> int:
    people = people_of(table.context)
    if "people" in table.found and not entries(table.context.data, "people"):
        table.leave_column("people", "no sheet or key lists people by name.")
    _settle_bare_operations(table)
    _settle_numbers_under_done(table)
    whole, doubts = _whole_in_percent(table), defaultdict[str, list[int]](list)
    steps: dict[tuple[str, ...], list[tuple[int, Entry, float]]] = defaultdict(list)
    for row, entry, lot in operations_in(table):
        values = table.rows[row]
        if "remaining" in values:
            values["remaining"] = float(table.duration_on(entry.get("machine"), row, "remaining"))
        with table.blaming(row, "percent_done"):
            if "percent_done" in values and not values.keys() & {"pieces_done", "pieces_left"}:
                values["pieces_left"] = (1 - _share(table, values["percent_done"], whole)) * lot
        with table.blaming(row, "done"):
            values["status"] = _status(table, values)
        if row not in table.faulty_rows:
            steps[entry["order"], entry.get("product", ""), entry["operation"]].append(
                (row, entry, lot)
            )
    found = {}
    for rows in steps.values():
        (row, entry, lot), bookings = rows[-1], [table.rows[each[0]] for each in rows]
        found[row] = entry | _how_far(table, bookings, lot)
        named = [] if found[row].get("done") else names_in(bookings[-1].get("people", ""))
        if known := [people.spelling(each) for each in named if each in people]:
            found[row]["people"] = known
        if any(each not in people and words.plain(each) not in words.NO_VALUE for each in named):
            doubts["it names someone who is not among the people, so another is chosen"].append(row)
        for doubt in _doubts_of(bookings, lot, bool(found[row].get("done"))):
            doubts[doubt] += [each[0] for each in rows]
    for doubt, numbers in doubts.items():
        shown = listing(str(row + table.sheet.first_row) for row in numbers)
        warn(f"{table.sheet.name}: row {shown}: {doubt}.")
    for row, entry in [*found.items(), *_implied(table, found)]:
        for each in _by_lot(table.context, entry):
            table.put(("progress", END), each, row)
    return len(found)


def _by_lot(context: Context, entry: Entry) -> Iterator[Entry]:
    """An order that uses a part twice makes two lots of it. The pieces done fill them in turn."""
    lots = lots_of(context, context.orders.get(entry["order"], {}), entry.get("product", ""))
    if len(lots) < 2:
        yield entry
        return
    pieces, is_open = entry.get("pieces_done"), not (entry.get("done") or "cancelled" in entry)
    for number, (name, lot) in enumerate(lots.items(), 1):
        own = {
            k: v for k, v in entry.items() if k != "product" and (k != "scrapped" or number == 1)
        }
        own["operation"] = f"{name}/{entry['operation']}"
        if is_open and pieces is not None and pieces >= lot and number < len(lots):
            pieces -= lot
            yield {"order": own["order"], "operation": own["operation"], "done": True}
        elif is_open:
            yield own | ({} if pieces is None else {"pieces_done": pieces})
            return
        else:
            yield {key: value for key, value in own.items() if key != "pieces_done"}


def _status(table: Table, values: Values) -> str | None:
    text, given = values.get("done", ""), table.context.reading.statuses
    if meaning := status_in(text, given) or ("done" if folded(text) in words.YES else None):
        return "running" if meaning == "done" and _is_of_the_setup(table, values) else meaning
    if words.plain(text) in CONFIRMED and ("end" in values or values.get("pieces_done")):
        return "done"
    if words.plain(text) in CONFIRMED and values.keys() & _AMOUNTS:
        return None
    if text and words.plain(text) not in words.NO | words.NO_VALUE:
        raise ValueError(not_understood(text))
    return None


def _is_of_the_setup(table: Table, values: Values) -> bool:
    """A booking of the activity Setup, where the routing has no operation of that name."""
    activity = values.get("operation", "")
    return words.plain(activity) in words.SETUP and not any(
        words.plain(activity) in words.plain(each.get("id", ""))
        for *_, each in table.context.operations()
    )


def _doubts_of(bookings: list[Values], lot: float, is_done: bool) -> Iterator[str]:
    statuses = set() if is_done else {each["status"] for each in bookings}
    if bookings[1:]:
        yield "one step has several rows. Their pieces done are added up"
    if statuses == {"cancelled"}:
        yield "the step is cancelled, so its order goes without it"
    if "held" in statuses:
        yield "the step is on hold, but is planned. To leave it out, put its order on hold"
    if "running" in statuses and not any(each.keys() & {*_AMOUNTS, "start"} for each in bookings):
        yield "nothing says how far the step is, so all of it is planned"
    if "running" in statuses and any(each.get("remaining") == 0 for each in bookings):
        yield "the step has used up its time, so it is taken as done"
    if any(each.get("pieces_left", 0) > lot for each in bookings):
        yield "more pieces are left than the lot has, so the whole lot is planned"


def _how_far(table: Table, bookings: list[Values], lot: float) -> Entry:
    """Merges the rows of one step. Pieces done add up; otherwise the furthest progress counts."""
    said = {
        key: cells
        for key in ("status", "pieces_done", "pieces_left", "remaining", "start", "end")
        if (cells := [each[key] for each in bookings if each.get(key) is not None])
    }
    statuses, found = set(said.get("status", [])), Entry()
    if statuses == {"cancelled"} and len(said["status"]) == len(bookings):
        return {"cancelled": True}
    kept = [each for each in bookings if each["status"] != "cancelled"]
    if (scrapped := sum(each.get("scrapped", 0) for each in kept)) > 0:
        found["scrapped"], lot = scrapped, lot - scrapped
    if "pieces_done" in said:
        found["pieces_done"] = max(sum(each.get("pieces_done", 0) for each in kept), 0)
    elif "pieces_left" in said:
        found["pieces_done"] = round(max(lot - min(said["pieces_left"]), 0), 9)
    has_ended = "end" in said and not (statuses or "pieces_done" in found or "remaining" in said)
    if "done" in statuses or has_ended:
        found["done"] = True
    elif "remaining" in said and (found.get("pieces_done") or not statuses & {"open", "held"}):
        found["remaining"] = min(said["remaining"])  # a waiting step reports its whole time here
    if found.get("done") or found.get("remaining", lot - found.get("pieces_done", 0)) <= 0:
        return found | ({"end": bookings[-1].get("end", said["end"][-1])} if "end" in said else {})
    is_a_fact = "start" in said and table.found["start"].header.subject != "start"
    if "running" in statuses or (is_a_fact and not statuses):
        if "start" in said:
            found["start"] = said["start"][0]
        elif not any(found.values()):
            found["start"] = table.context.data.get("now") or 0
    waits = not found or (statuses == {"open"} and not any(found.values()))
    return found | {"done": False} if waits else found


def _implied(table: Table, found: dict[int, Entry]) -> list[tuple[int, Entry]]:
    """Entries that mark as done the steps before the first listed one, if the lot waits there."""
    lots: dict[tuple[str, str | None], dict[str, int]] = {}
    for row, entry in found.items():
        lots.setdefault((entry["order"], entry.get("product")), {})[entry["operation"]] = row
    predecessors, implied = cache(partial(_predecessors, table.context)), []
    for (order, part), rows in lots.items():
        before = predecessors(part or str(table.context.orders[order].get("product")))
        done = {"order": order, "done": True} | ({"product": part} if part else {})
        for operation, row in rows.items():
            entry, is_denied = found[row], folded(table.rows[row].get("done", "")) in words.NO
            earlier = [found[rows[name]] for name in _upstream(before, operation) if name in rows]
            earlier = [each for each in earlier if "cancelled" not in each]
            if entry.get("pieces_done") == 0 and any(map(_has_time_left, earlier)):
                entry.pop("remaining", None)  # the step has not begun, so this is its whole time
            if not earlier and _waits(entry) and not is_denied:
                unlisted = (name for name in _upstream(before, operation) if name not in rows)
                direct = before.get(operation, [])
                names = unlisted if rows.keys() & direct else direct  # past a cancelled step
                implied += [(row, done | {"operation": name}) for name in names]
    if implied:
        table.notes.append("Where a lot waits at an operation, those before it are done.")
    return list({str(entry): (row, entry) for row, entry in implied}.values())


def _predecessors(context: Context, product: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for _, each in entries(mapping(context.data, "products").get(product), "operations"):
        for following in listed(each, "next") or [each.get("next")]:
            found.setdefault(str(following), []).append(str(each.get("id")))
    return found


def _upstream(before: dict[str, list[str]], operation: str) -> list[str]:
    found = list(before.get(operation, []))
    for name in found:
        found += [each for each in before.get(name, []) if each not in found]
    return found


def _waits(entry: Entry) -> bool:
    has_begun = entry.get("done") or entry.get("pieces_done") or entry.get("scrapped")
    return not (has_begun or entry.keys() & {"remaining", "start", "cancelled"})


def _has_time_left(entry: Entry) -> bool:
    return bool(entry.get("remaining")) and not entry.get("done")


def _settle_bare_operations(table: Table) -> None:
    """With no progress column, the state comes from a header: Current op, or Last completed op."""
    if table.found.keys() & table.layout.telling:
        return
    said = set(table.found["step"].header.name) if "step" in table.found else set()
    if not said & {"last", "current", "at", "aktueller"}:
        raise InputError(
            f"{table.sheet.name}: no column says how far the work is. The headers found are "
            f"{listing(map(repr, filter(None, table.headers)), 40)}. Say which does with --column "
            f'"HEADER=pieces_done", or any of {", ".join(table.layout.telling[1:-1])}.'
        )
    state = "done" if "last" in said else "waiting"
    table.notes.append(f"Each operation that is named is {state}.")
    for values in table.rows.values():
        values["done"] = state


def _settle_numbers_under_done(table: Table) -> None:
    """A column headed Done may hold yes and no, or counts of pieces."""
    cells = {values["done"] for values in table.rows.values() if "done" in values}
    if "pieces_done" in table.found or cells <= {"0", "1"} or not any(map(readings, cells)):
        return
    if {"status", "state"} & set(table.found["done"].header.name):
        return  # status codes, which each row reports as not understood
    table.notes.append(f"The numbers under {table.found['done'].header.text!r} are pieces done.")
    for row, values in table.rows.items():
        if readings(values.get("done", "")):
            with table.blaming(row, "done"):
                values["pieces_done"] = table.cells.quantity(values.pop("done"))


def _whole_in_percent(table: Table) -> int:
    """The number that means 100%: 1 if no cell is above 1 (Excel keeps 50% as 0.5), else 100."""
    cells = [values["percent_done"] for values in table.rows.values() if "percent_done" in values]
    numbers = [min(found.values()) for cell in cells if (found := readings(cell))]
    whole = 1 if numbers and max(numbers) <= 1 else 100
    if cells:
        table.notes.append(f"A share is of the lot's pieces, and {whole} means all of them.")
    return whole


def _share(table: Table, cell: str, whole: int) -> float:
    if words.STATUSES.get(words.plain(cell)) == "done":
        return 1.0
    share = table.cells.number(cell.removesuffix("%")) / (100 if cell.endswith("%") else whole)
    if share < 0:
        raise ValueError(f"must be from 0 to 100%, not {cell}.")
    return min(share, 1)
