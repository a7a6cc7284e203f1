"""Reads what a routing's rows say of people, tools, loads and sending ahead."""

import re

from workshop_sim.core.errors import note, warn
from workshop_sim.reading.names import Names, listing
from workshop_sim.reading.references import mapping
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.context import Context
from workshop_sim.reading.tables.machine_cells import names_in
from workshop_sim.reading.tables.table import Table
from workshop_sim.reading.tables.values import Values

_COUNTED = re.compile(r"(\d{1,6}) ?(?:[x*\u00d7] ?| )(.+)|(.+?) ?(?:[x*\u00d7:] ?|\()(\d{1,6})\)?")
_GRAMS = {"g": 1.0, "kg": 1e3, "t": 1e6, "lb": 453.59237, "oz": 28.349523125}


def settle_needs(table: Table) -> None:
    """Merges each row's tool, skill and crew cells into `needs`, and drops empty values."""
    context = table.context
    tools, skills = [*map(str, mapping(context.data, "tools"))], context.skills()
    pools = [*map(str, mapping(context.data, "operators")), *skills]
    for column, known, what in (("tool", tools, "tools"), ("needs", pools + tools, "people")):
        if column in table.found and not known:
            table.leave_column(
                column, f"there are no {what}. List them in a sheet or a key `{what}`."
            )
    if "crew_size" in table.found and "operator" not in table.found:
        table.leave_column("crew_size", "no column names the pool or the skill that it counts.")
    settle_sizes(table)
    if not (
        skills or table.found.keys() & {"tool", "needs", "crew_size", "send_ahead", "load_time"}
    ):
        return
    names = Names([*pools, *tools], context.reading.exact_names)
    for row, values in table.rows.items():
        needs: dict[str, int] = {}
        for column in ("needs", "tool"):
            needs |= _counts_in(values.pop(column, ""), names)
        with table.blaming(row, "crew_size"):
            needs |= _crew_of(table, values, names, skills)
        values |= {"needs": needs} if needs else {}
        if values.get("send_ahead") == 0:
            del values["send_ahead"]
        if values.get("load_time"):
            values.setdefault("unattended", True)
            table.notes[:] = ["A time per load runs unattended, unless a column says otherwise."]


def _crew_of(table: Table, values: Values, names: Names, skills: list[str]) -> dict[str, int]:
    """Turns the row's operator and crew size into needs. One person of a pool stays `operator`."""
    text, cell = values.pop("crew_size", "1"), values.get("operator", "")
    count = (
        1
        if words.plain(text) in words.NO_VALUE
        else 0
        if text == "0"
        else table.cells.count(text, 10**6)
    )
    if count == 1 and (not skills or (cell in names and cell not in skills)):
        return {}
    found = _counts_in(values.pop("operator", ""), names)
    return {name: each * count for name, each in found.items() if count}


def _counts_in(cell: str, names: Names) -> dict[str, int]:
    """Parses `2 weld; jig-7` or `weld x2`. Unknown names are left to the scenario's checks."""
    found: dict[str, int] = {}
    for part in [cell] if cell in names else names_in(cell):
        name, count = part, 1
        if part not in names and (match := _COUNTED.fullmatch(part)):
            name, count = match[2] or match[3], int(match[1] or match[4])
        if name in names or words.plain(name) not in words.NO_VALUE:
            found[names.spelling(name)] = found.get(names.spelling(name), 0) + count
    return found


def settle_sizes(table: Table) -> None:
    """Converts the sizes to the measure of the batch machines' capacities, such as kg."""
    context = table.context
    if "size" not in table.found:
        return
    own, wanted = table.found["size"].unit.measure, context.load_measure
    if not mapping(context.data, "batch_machines"):
        return table.leave_column("size", "no machine runs loads. Give one a load capacity.")
    if wanted == "pcs":
        return table.leave_column("size", "the capacities of loads count pieces.")
    factor = 1.0
    if own and wanted and own != wanted:
        if not {own, wanted} <= _GRAMS.keys():
            return table.leave_column("size", f"it is in {own}, but capacities are in {wanted}.")
        factor = _GRAMS[own] / _GRAMS[wanted]
    for values in table.rows.values():
        if size := values.pop("size", 0):
            values["size"] = size * factor
    return None


def complete_needs(context: Context, place: str) -> None:
    """Once operators and sizes are read: moves skills to `needs`, and warns of missing sizes."""
    skills, freed, unsized = set(context.skills()), dict[str, None](), dict[str, None]()
    for product, position, operation in list(context.operations()):
        here, needs = (
            ("products", product, "operations", position),
            dict(mapping(operation, "needs")),
        )
        is_batch = context.is_on_batch_machine(operation)
        if is_batch and "size" not in operation and context.load_measure not in (None, "pcs"):
            unsized[product] = None
        if (name := str(operation.get("operator"))) in skills:
            needs[name] = needs.get(name, 1)
            context.put((*here, "operator"), None)
        if is_batch and (product, position) in context.loads and operation.get("unattended"):
            freed |= dict.fromkeys(skills & needs.keys())
            needs = {name: count for name, count in needs.items() if name not in skills}
        if needs != mapping(operation, "needs"):
            context.put((*here, "needs"), needs)
    if freed:
        note(
            f"{place}: Loads that run unattended hold nobody, so their skill "
            f"{listing(sorted(freed))} is not planned. To hold a person for each lot in a load, "
            "add a column unattended with no.",
            is_assumption=True,
        )
    if unsized:
        warn(
            f"{place}: a load's capacity is in {context.load_measure}, but no size is given for "
            f"{listing(unsized)}, so a piece counts as 1 {context.load_measure}. Add a column size."
        )
