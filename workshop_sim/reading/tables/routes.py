"""Turns the rows of an operations table into products: their operations, and what follows what."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Any

from workshop_sim.core import limits
from workshop_sim.core.errors import warn
from workshop_sim.reading.names import Names, likeness, listing, warn_of_respelled
from workshop_sim.reading.references import listed
from workshop_sim.reading.tables import words
from workshop_sim.reading.tables.cells import PerLot
from workshop_sim.reading.tables.lookup import Lookup
from workshop_sim.reading.tables.machine_cells import MachineCells, names_in
from workshop_sim.reading.tables.needs import settle_needs
from workshop_sim.reading.tables.operators import read_pools_named
from workshop_sim.reading.tables.scrap import settle_scrap
from workshop_sim.reading.tables.table import Table
from workshop_sim.reading.tables.values import Values

_NUMBERED = re.compile(r"(?:op|oper|operation|step|ag|avo|afo)?[ ._#-]*(\d{1,9}(?:\.\d+)?)", re.I)
_STEP = re.compile(rf"{_NUMBERED.pattern}(?:[.,/-]\d+)* ?[a-z]?|[a-z]\d*", re.I)  # not a name
_LINKS = ("next", "predecessor")
# Columns that say the same on every row of an operation, and go to the scenario as they are.
_CARRIED = (
    *("no_wait", "min_wait", "max_wait", "family", "operator"),
    *("needs", "size", "send_ahead", "unattended", "scrap"),
)
_OF_THE_OPERATION = _LINKS + _CARRIED


@dataclass(eq=False, slots=True)
class _Operation:
    name: str
    step: str | None
    row: int
    product: str  # as this row spells it
    data: dict[str, Any]
    setups: dict[str, float] = field(default_factory=dict)
    links: dict[str, tuple[str, int]] = field(default_factory=dict)  # by column: its text and row
    following: dict[str, None] = field(default_factory=dict)
    is_a_load: bool = False  # the operation's row gives a time per load
    again_at: int | None = None  # a row that names this operation again after another one


def products_of(table: Table) -> dict[str, Any]:
    return _Routes(table).products()


class _Routes:
    def __init__(self, table: Table) -> None:
        self._table, self._exact = table, table.context.reading.exact_names
        self._products, self._machines = Names(exact=self._exact), table.context.names("machines")
        cells = {values.get("machine", "?") for values in table.rows.values()}
        self._machine_cells = MachineCells(cells, table.context.known.get("machines", []))
        self._unlimited = set(listed(table.context.data, "unlimited"))
        self._families = Names(exact=self._exact)
        self._choices: dict[str, list[str]] = {}
        self._respelled: dict[str, str] = {}
        self._routes: dict[str, dict[tuple[str, str | None], _Operation]] = {}
        self._doubts: dict[str, list[str]] = {}  # products, by warning text
        self._versions: dict[str, list[str]] = {}
        self._ways: dict[str, None] = {}

    def products(self) -> dict[str, Any]:
        table, before = self._table, None
        read_pools_named(table)
        settle_needs(table)
        settle_scrap(table)
        if "duration" in table.found and table.found["duration"].unit.measure:
            table.context.timed_per = table.found["duration"]
        _name_by_machines_if_links_do(table)
        is_named = bool(table.found.keys() & {"operation", "step"})
        for row, values in table.rows.items():
            name = values.get("operation") or values.get("step")
            name = name if is_named else values.pop("description", None)
            if "family" in values:
                self._spell_family(values)
            if "product" in values and name:
                operation = self._operation(row, values, name)
                if operation is not before and operation.row != row:
                    operation.again_at = row
                self._add_row(operation, row, values)
                before = operation
            elif row not in table.faulty_rows:
                table.fault(row, "operation", "must not be empty.")
        found = {
            name: self._product(name, list(each.values())) for name, each in self._routes.items()
        }
        if table.found.keys() & {"min_wait", "max_wait"}:
            self._drop_idle_waits()
        warn_of_respelled(table.sheet.name, "family", self._families.respelled)
        warn_of_respelled(table.sheet.name, "product", self._products.respelled)
        warn_of_respelled(table.sheet.name, "operation", self._respelled)
        warn_of_respelled(table.sheet.name, "machine", self._machines.respelled)
        for doubt, products in self._doubts.items():
            warn(f"{table.sheet.name}: {doubt.format(listing(dict.fromkeys(products)))}")
        table.notes += [f"Routes follow {way}." for way in self._ways]
        return found

    def _spell_family(self, values: Values) -> None:
        if words.plain(family := values.pop("family")) not in words.NO_VALUE:
            values["family"] = self._families.spelling(family)

    def _operation(self, row: int, values: Values, name: str) -> _Operation:
        product, step = self._products.spelling(values["product"]), values.get("step")
        route = self._routes.setdefault(product, {})
        key = name if self._exact else likeness(name), step and likeness(step)
        if (operation := route.get(key)) is None:
            data = {"id": name, "machines": {}}
            operation = route[key] = _Operation(name, step, row, values["product"], data)
        elif operation.product != values["product"]:
            self._table.fault(
                row,
                "product",
                f"{values['product']} and {operation.product} could be one product or two, and "
                f"both have {name}. Spell them alike, or set reading.exact_names to true.",
            )
        elif operation.name != name:
            self._respelled[name] = operation.name
        return operation

    def _times(self, row: int, machine: str) -> tuple[float, float]:
        """The row's time per piece and its fixed time per lot, on this machine."""
        table = self._table
        time = table.duration_on(machine, row, "duration")
        setup = float(table.duration_on(machine, row, "setup"))
        setup += table.duration_on(machine, row, "load_time")
        values, is_outside = table.rows[row], machine in self._unlimited
        if values.get("lead_time") and (is_outside or not (time or setup)):
            setup += table.duration_on(machine, row, "lead_time")
        elif values.get("lead_time"):
            doubt = "in {}, a lead time is not read, as its operation has a time of its own and"
            self._doubt(values["product"], f"{doubt} its machine is not unlimited.")
        elif not (
            values.keys() & {"duration", "load_time"} or is_outside or row in table.faulty_rows
        ):
            doubt = "in {}, an operation has no duration, so it takes its setup alone."
            self._doubt(values["product"], doubt)
        if isinstance(time, PerLot) or values.get("per_lot"):
            return 0.0, setup + time
        return time / (values.get("per") or 1), setup

    def _add_row(self, operation: _Operation, row: int, values: Values) -> None:
        if values.get("per", 1) <= 0:
            self._table.fault(row, "per", "must be above 0.")
        if "version" in values:
            self._require_one_version(operation.product, row, values["version"])
        if values.get("load_time"):
            operation.is_a_load = True
        if "description" in values:
            operation.data.setdefault("description", values["description"])
        machines = self._choice(row, "machine", values.get("machine", "?"))
        if "alternative" in values and words.plain(values["alternative"]) not in words.NO_VALUE:
            machines = [
                *dict.fromkeys(machines + self._choice(row, "alternative", values["alternative"]))
            ]
        for machine in machines:
            if machine in operation.data["machines"] and row not in self._table.faulty_rows:
                cause = f"{operation.name} of {operation.product} is on {machine} twice."
                cure = "Keep one row, or number the operations if it goes there twice."
                self._table.fault(row, "machine", f"{cause} {cure}")
            operation.data["machines"][machine], operation.setups[machine] = self._times(
                row, machine
            )
        for key in _OF_THE_OPERATION:
            if key not in values:
                continue
            if key in _LINKS:
                earlier = operation.links.setdefault(key, (values[key], row))[0]
            else:
                earlier = operation.data.setdefault(key, values[key])
            if earlier != values[key] and likeness(str(earlier)) != likeness(str(values[key])):
                cause = f"differs from an earlier row of {operation.name} of {operation.product}."
                self._table.fault(row, key, cause)

    def _require_one_version(self, product: str, row: int, version: str) -> None:
        versions = self._versions.setdefault(likeness(product), [version])
        if version not in versions:
            versions.append(version)
            flag = f'--column "{self._table.found["version"].header.text}=ignore"'
            self._table.fault(
                row,
                "version",
                f"{product} has the routings {versions[0]} and {version}, but only one can be "
                f"planned. Keep one, or, if all its rows are one route, give {flag}.",
            )

    def _choice(self, row: int, column: str, cell: str) -> list[str]:
        if cell not in self._choices:
            try:
                names = self._machine_cells.machines(cell, self._table.place(row, column))
            except ValueError as error:
                self._table.fault(row, column, str(error))
                names = [cell]
            self._choices[cell] = [*dict.fromkeys(map(self._machines.spelling, names))]
        return self._choices[cell]

    def _product(self, product: str, route: list[_Operation]) -> dict[str, Any]:
        repeated = Counter(operation.name for operation in route)
        self._table.row_of["products", product] = route[0].row
        for position, operation in enumerate(route):
            self._table.row_of["products", product, "operations", position] = operation.row
            if operation.is_a_load:
                self._table.context.loads.add((product, position))
            if repeated[operation.name] > 1 and operation.step:
                operation.data["id"] = f"{operation.step} {operation.name}"
            if operation.step and (
                operation.step != operation.name
                or self._table.found.keys() & {"operation", "description"}
            ):
                operation.data["step"] = operation.step
            if any(setups := set(operation.setups.values())):
                operation.data["setup"] = operation.setups if len(setups) > 1 else setups.pop()
        if not self._link_by_columns(product, route) and len(route) > 1:
            self._link_by_order(product, route)
        for operation in route:
            if following := list(operation.following):
                operation.data["next"] = following if len(following) > 1 else following[0]
        return {"operations": [operation.data for operation in route]}

    def _link_by_columns(self, product: str, route: list[_Operation]) -> bool:
        by_id = {each.data["id"]: each for each in route}
        known = Lookup({name: (each.name, each.step) for name, each in by_id.items()})
        is_linked = False
        for operation in route:
            for column, (text, row) in operation.links.items():
                try:
                    others = known.several(text, with_cure=len(self._table.faulty_rows) < 50)
                except ValueError as error:
                    self._table.fault(row, column, str(error))
                    others, is_linked = [], True
                for other in map(by_id.__getitem__, others):
                    before, after = (operation, other) if column == "next" else (other, operation)
                    before.following[after.data["id"]] = None
                    self._ways[f"the column {column}"], is_linked = None, True
        if is_linked and _has_steps(route) and sum(not e.following for e in route) > 1:
            doubt = "in {}, links are given, so the numbers are not used, and several operations"
            self._doubt(product, f"{doubt} have no next. If the route goes on from one, link it.")
        return is_linked

    def _link_by_order(self, product: str, route: list[_Operation]) -> None:
        table, numbers = self._table, [_NUMBERED.fullmatch(each.name) for each in route]
        by_name = [float(each[1]) for each in numbers if each] if all(numbers) else [0] * len(route)
        if _has_steps(route):
            if lacking := [each for each in route if not each.step]:
                return table.fault(lacking[0].row, "step", "must not be empty, as others have one.")
            keys = [(_natural(str(e.step)), n) for e, n in zip(route, by_name, strict=True)]
            self._ways["the operation numbers"] = None
            if any(one.name == other.name for one, other in pairwise(route)):
                doubt = "in {}, an operation has two numbers in a row, so it is done twice."
                self._doubt(
                    product, f"{doubt} For a choice of machines, give both rows one number."
                )
        elif table.found.keys() & _LINKS:
            if all(numbers):
                doubt = "the operations of {} have numbers but no links, so they run side by side."
                self._doubt(product, f"{doubt} For a route by number, drop the empty column.")
            return None
        elif all(numbers):
            keys = [([], number) for number in by_name]
            self._ways["the operation numbers"] = None
        else:
            keys = [([], position) for position in range(len(route))]
            self._by_rows(product, route)
        ranked = sorted(zip(keys, route, strict=True), key=lambda pair: pair[0])
        steps = [[each for _, each in alike] for _, alike in groupby(ranked, lambda pair: pair[0])]
        if len(steps) < len(route):
            doubt = "in {}, operations with one number all run, side by side."
            self._doubt(product, f"{doubt} If they are a choice of machines, give them one name.")
        for earlier, later in pairwise(steps):
            links = len(earlier) * len(later)
            limits.refuse_above(
                limits.OPERATIONS, links, table.place(later[0].row, "step"), "links"
            )
            for before in earlier:
                before.following = {after.data["id"]: None for after in later}
        return None

    def _by_rows(self, product: str, route: list[_Operation]) -> None:
        self._ways["the order of the rows"] = None
        self._doubt(
            product,
            "no column gives the sequence, so the operations of {} follow the order of their rows. "
            "If not, add a column step or next. An empty next lets them run side by side.",
        )
        for each in route:
            if each.again_at is not None and each.again_at not in self._table.faulty_rows:
                cause = f"{each.name} could be a second visit, or another machine for the first."
                self._table.fault(each.again_at, "operation", f"{cause} Add a column step.")

    def _drop_idle_waits(self) -> None:
        """Exports write 0 where there is no wait, and some where there is no limit."""
        operations = [each for route in self._routes.values() for each in route.values()]
        zeros = [each for each in operations if each.data.get("max_wait") == 0]
        if all("max_wait" in e.data for e in operations) and not all(e.following for e in zeros):
            warn(
                f"{self._table.place(zeros[0].row, 'max_wait')}: a max_wait of 0 is read as no "
                "limit, since last operations have it too. For no wait, add a column no_wait."
            )
            for each in zeros:
                del each.data["max_wait"]
        for each in operations:
            if each.data.get("min_wait") == 0:
                del each.data["min_wait"]

    def _doubt(self, product: str, doubt: str) -> None:
        self._doubts.setdefault(doubt, []).append(product)


def _name_by_machines_if_links_do(table: Table) -> None:
    """Names operations by machine if the links do. Rows with one number are then not a choice."""
    rows = table.rows.values()
    links = {name for each in rows for key in _LINKS for name in names_in(each.get(key, ""))}
    links = {name for name in links if words.plain(name) not in words.END_OF_ROUTE}
    if not links or table.found.keys() & {"operation", "description"}:
        return
    machines, steps = (Names(each.get(key, "") for each in rows) for key in ("machine", "step"))
    if all(name in machines and name not in steps for name in links):
        table.notes.append("The links name machines, so each operation goes by its machine.")
        for values in rows:
            values["operation"] = values.get("machine")


def _has_steps(route: list[_Operation]) -> bool:
    """A column headed Step may hold names, whose alphabetical order means nothing."""
    steps = [each.step for each in route if each.step]
    return bool(steps) and all(map(_STEP.fullmatch, steps))


def _natural(step: str) -> list[tuple[float, str]]:
    """5 before 20 before 20a before 100."""
    pieces = re.findall(r"(\d{1,15}(?:[.,]\d+$)?)|([^\W\d]+)", step.casefold())
    return [(float(number.replace(",", ".") or 0), word) for number, word in pieces]
