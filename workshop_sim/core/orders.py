"""Products and orders in ticks, and the static problem that they make."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from math import ceil
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from workshop_sim.core.crews import can_run
from workshop_sim.core.no_wait import UndecidedError
from workshop_sim.core.numbering import numbering
from workshop_sim.core.problem import NO_ROWS, NONE, Objective, Problem
from workshop_sim.core.resources import PLAIN_SHOP, Crew, Resources
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT, Ints, Tick, ints
from workshop_sim.core.transfers import Transfers
from workshop_sim.core.waits import Member, safe_way

Names = tuple[str, str]  # of an order and an operation


class UnplaceableError(Exception):
    """Some operations of a routing have no place, even in an empty shop."""

    def __init__(
        self, operations: range, cause: Literal["waits", "undecided", "hours"], names: list[str]
    ) -> None:
        """With "hours", one operation's people are never there while any of its machines works."""
        super().__init__(operations, cause, names)
        self.operations, self.cause = operations, cause
        self.names = [names[each] for each in operations]


class Origin(NamedTuple):
    """Where an operation is defined."""

    product: str
    operation: str
    pieces: float  # of that product, in one piece of the product that is ordered


class Lot(NamedTuple):
    """What one operation works on."""

    pieces: float
    size: float  # of all the pieces, in a batch machine
    send_ahead: float  # pieces that go on at a time, or 0
    runs: dict[int, Tick]  # by machine: the time of all the pieces, or NONE on a batch machine

    def shares(self) -> tuple[float, float]:
        """The shares of the lot in the first transfer and in the last."""
        if not 0 < self.send_ahead < self.pieces:
            return 1.0, 1.0
        before_last = (ceil(self.pieces / self.send_ahead - 1e-9) - 1) * self.send_ahead
        return self.send_ahead / self.pieces, 1 - before_last / self.pieces

    def loads(self, capacity: int | None) -> int:
        """How many loads in a row the lot takes, alone on a machine of this capacity."""
        return -(-size_in_ticks(self.size) // capacity) if capacity else 1


def size_in_ticks(size: float) -> int:
    return min(max(round(size * TICKS_PER_UNIT), 1), NEVER)


@dataclass(frozen=True)
class Routing:
    """A product's operations, numbered as a Problem numbers them.

    Its times are whole durations, setup included: those of one piece, until `for_lot` scales them.
    """

    product: str
    names: list[str]
    options: list[dict[int, Tick]]
    following: list[list[int]]
    min_wait: list[Tick]
    max_wait: list[Tick]  # or NEVER
    family: list[int]  # or NONE
    need: list[int]  # or NONE
    # By operation and machine: the part of the duration that does not grow with the quantity.
    setups: dict[int, dict[int, Tick]] = field(default_factory=dict)
    origins: dict[int, Origin] = field(
        default_factory=dict
    )  # by operation: of components, or of all
    lots: dict[int, Lot] = field(default_factory=dict)  # with batch machines or send_ahead
    # Set by `placeable`
    safe_machine: list[int] = field(default_factory=list)
    safe_start: list[Tick] = field(default_factory=list)
    safe_crew: dict[int, Crew] = field(default_factory=dict)  # of tied work

    def placeable(self, resources: Resources = PLAIN_SHOP) -> Self:
        """This routing with a safe way to run each group, or else raises UnplaceableError."""
        is_doubtful = resources.pool_hours or resources.skills
        if is_doubtful and (options := self._manned_options(resources)) != self.options:
            return replace(self, options=options).placeable(resources)
        machines: list[int] = []
        starts: list[Tick] = []
        crews: dict[int, Crew] = {}
        for group in self._groups():
            if len(group) == 1:
                times = self.options[group.start]
                machines.append(min(times, key=times.__getitem__))
                starts.append(0)
                continue
            try:
                way = safe_way([self._member(index, group) for index in group], resources)
            except UndecidedError:
                raise UnplaceableError(group, "undecided", self.names) from None
            if way is None:
                raise UnplaceableError(group, "waits", self.names)
            machines += way.machines
            starts += way.starts
            crews |= {index: crew for index, crew in zip(group, way.crews, strict=True) if crew}
        return replace(self, safe_machine=machines, safe_start=starts, safe_crew=crews)

    def for_lot(self, quantity: float, resources: Resources = PLAIN_SHOP) -> Self:
        """The placeable routing of a lot: each load that it fills takes setup + quantity x time."""
        if quantity == 1 and self.safe_machine:
            return self
        return self.for_lots([quantity] * len(self.names), resources)

    def for_lots(self, quantities: Sequence[float], resources: Resources) -> Self:
        """As `for_lot`, with a quantity for each operation."""
        options, lots = [], {}
        for index, (times, quantity) in enumerate(zip(self.options, quantities, strict=True)):
            setups = self.setups.get(index, {})
            if lot := self.lots.get(index):
                times = {
                    on: t // lot.loads(resources.capacities.get(on)) for on, t in times.items()
                }
            runs = {on: round((time - setups.get(on, 0)) * quantity) for on, time in times.items()}
            options.append({on: setups.get(on, 0) + run for on, run in runs.items()})
            if lot:
                lots[index] = lot._replace(pieces=lot.pieces * quantity, size=lot.size * quantity)
        return replace(self, options=options).with_lots(lots, resources).placeable(resources)

    def with_lots(self, lots: dict[int, Lot], resources: Resources) -> Self:
        """This routing with these lots, their runs filled in. Durations must be for one load."""
        options, capacities, found = self.options[:], resources.capacities, {}
        for index, lot in lots.items():
            times, setups = options[index], self.setups.get(index, {})
            runs = {
                on: NONE if on in capacities else t - setups.get(on, 0) for on, t in times.items()
            }
            options[index] = {on: t * lot.loads(capacities.get(on)) for on, t in times.items()}
            found[index] = lot._replace(runs=runs)
        return replace(self, options=options, lots=found) if lots else self

    def shares(self, operation: int) -> tuple[float, float]:
        """The lot's shares in the first and last transfer. Both are 1 unless it sends ahead."""
        lot = self.lots.get(operation)
        return lot.shares() if lot and self.following[operation] else (1.0, 1.0)

    def run(self, operation: int, machine: int) -> Tick:
        """The time of the lot's pieces on the machine, or NONE if none can move early."""
        lot = self.lots.get(operation)
        return lot.runs.get(machine, NONE) if lot else NONE

    def last_transfer(self, sender: int, operation: int, machine: int, duration: Tick) -> Tick:
        """The time that the operation needs for the last pieces from this predecessor."""
        time = self.shares(sender)[1] * max(self.run(operation, machine), 0)
        return min(duration - round(duration - time), duration)  # rounded as in `overlap`

    def part(self, kept: list[int]) -> Self:
        """The routing of these operations, which include their successors. Not yet placeable."""
        place = {operation: index for index, operation in enumerate(kept)}
        following = [[place[other] for other in self.following[each]] for each in kept]
        tied = [self.max_wait[each] != NEVER for each in kept]
        kept = [kept[index] for index in numbering(following, tied)]
        place = {operation: index for index, operation in enumerate(kept)}
        columns = ("names", "options", "min_wait", "max_wait", "family", "need")
        by_name: dict[str, Any] = {name: [getattr(self, name)[e] for e in kept] for name in columns}
        return type(self)(
            self.product,
            following=[[place[other] for other in self.following[each]] for each in kept],
            setups={place[each]: self.setups[each] for each in kept if each in self.setups},
            origins={place[each]: self.origins[each] for each in kept if each in self.origins},
            lots={place[each]: self.lots[each] for each in kept if each in self.lots},
            **by_name,
        )

    def only(self, kept: list[int]) -> Self:
        """As `part`, but links to operations that are not kept are dropped."""
        if len(own := set(kept)) == len(self.names):
            return self
        following = [[each for each in later if each in own] for later in self.following]
        return replace(self, following=following).part(kept)

    def bypassing(self, operation: int) -> Self:
        """This routing with the operation cut loose: its predecessors lead to its successors."""
        following, max_wait, lots = self.following[:], self.max_wait[:], dict(self.lots)
        for index, successors in enumerate(self.following):
            if operation in successors:
                others = (each for each in successors if each != operation)
                following[index] = [*dict.fromkeys([*others, *self.following[operation]])]
                max_wait[index] = NEVER
                if index in lots:  # what follows now may belong to another product
                    lots[index] = lots[index]._replace(send_ahead=0)
        following[operation] = []
        return replace(self, following=following, max_wait=max_wait, lots=lots)

    @cached_property
    def work(self) -> Tick:
        """The machine time of one order on the fastest machines."""
        return sum(min(options.values()) for options in self.options)

    @cached_property
    def slowest_work(self) -> Tick:
        return sum(max(options.values()) for options in self.options)

    @cached_property
    def critical_path(self) -> Tick:
        lengths = [0] * len(self.names)
        for index in reversed(range(len(self.names))):
            onward = (self.min_wait[index] + lengths[each] for each in self.following[index])
            lengths[index] = min(self.options[index].values()) + max(onward, default=0)
        return max(lengths)

    def _manned_options(self, resources: Resources) -> list[dict[int, Tick]]:
        """The options, without machines that never work while the operation's people are there."""
        found = [
            {on: time for on, time in times.items() if can_run(resources, on, need)}
            for times, need in zip(self.options, self.need, strict=True)
        ]
        if {} in found:
            raise UnplaceableError(range(index := found.index({}), index + 1), "hours", self.names)
        return found

    def _groups(self) -> Iterator[range]:
        first = reach = 0
        for index, successors in enumerate(self.following):
            if self.max_wait[index] != NEVER:
                reach = max([reach, *successors])
            if reach <= index:
                yield range(first, index + 1)
                first = index + 1

    def _member(self, index: int, group: range) -> Member:
        following = [each - group.start for each in self.following[index] if each in group]
        waits = self.min_wait[index], self.max_wait[index]
        return Member(self.options[index], following, *waits, self.family[index], self.need[index])


@dataclass(frozen=True, eq=False)
class Order:
    id: str
    routing: Routing  # for its whole lot
    arrival: Tick
    due: Tick  # or NEVER
    weight: float = 1.0
    quantity: float = 1
    # From the true arrival to `arrival`, which is 0 for an order that came before the start, and
    # the first of the arrivals for orders that feed each other.
    waited: Tick = 0
    feeds: Sequence[Names] = ()  # the later orders and their operations that wait for it


def static_problem(
    orders: Sequence[Order],
    machine_count: int,
    objective: Objective,
    busy: Ints,
    resources: Resources = PLAIN_SHOP,
    held: Ints = NO_ROWS,
) -> Problem:
    """All these orders as one problem at time 0. Their routings are placeable in this shop."""
    routings = [order.routing for order in orders]

    def column(name: str) -> Ints:
        return ints(list(chain.from_iterable(getattr(routing, name) for routing in routings)))

    sizes = ints([len(routing.names) for routing in routings])
    order = np.repeat(np.arange(len(orders)), sizes)
    options = list(chain.from_iterable(routing.options for routing in routings))
    following = list(chain.from_iterable(routing.following for routing in routings))
    link_counts = ints([len(each) for each in following])
    first_of_order = np.repeat((np.cumsum(sizes) - sizes)[order], link_counts)
    targets = ints(list(chain.from_iterable(following))) + first_of_order
    max_wait = np.where(link_counts, column("max_wait"), NEVER)
    if len(joins := _joins(orders, np.cumsum(sizes) - sizes)):
        sources = np.append(np.arange(len(order)).repeat(link_counts), joins[:, 0])
        targets = np.append(targets, joins[:, 1])[np.argsort(sources, kind="stable")]
        link_counts = np.bincount(sources, minlength=len(order))
    arrival = ints([each.arrival for each in orders])
    return Problem(
        now=0,
        machine_count=machine_count,
        objective=objective,
        busy=busy,
        operation=np.arange(len(order)),
        order=order,
        release=arrival[order],
        min_wait=np.where(link_counts, column("min_wait"), 0),
        max_wait=max_wait,
        family=column("family"),
        need=column("need"),
        safe_machine=column("safe_machine"),
        safe_start=column("safe_start"),
        first_option=np.append(0, np.cumsum(ints([len(each) for each in options]))),
        first_link=np.append(0, np.cumsum(link_counts)),
        option_machine=ints([machine for each in options for machine in each]),
        option_duration=ints([time for each in options for time in each.values()]),
        link_target=targets,
        arrival=arrival,
        due=ints([each.due for each in orders]),
        weight=np.array([each.weight for each in orders], dtype=float),
        committed_end=arrival,
        resources=resources,
        held=held,
        size=_sizes(orders) if resources.capacities else None,
        safe_crew=_safe_crews(routings, resources.crew_size) if resources.crew_size else None,
        transfers=_transfers(routings),
    )


def _joins(orders: Sequence[Order], first: Ints) -> Ints:
    """Rows of an order's last operation, and one of another order that waits for it."""
    if not any(order.feeds for order in orders):
        return NO_ROWS
    number = {order.id: index for index, order in enumerate(orders)}
    rows = [
        (first[index] + last, first[at] + orders[at].routing.names.index(name))
        for index, order in enumerate(orders)
        for parent, name in order.feeds
        if (at := number.get(parent)) is not None and name in orders[at].routing.names
        for last, following in enumerate(order.routing.following)
        if not following
    ]
    return ints(rows).reshape(-1, 2)


def _sizes(orders: Sequence[Order]) -> Ints:
    sizes = (
        lot.size if (lot := order.routing.lots.get(index)) else order.quantity
        for order in orders
        for index in range(len(order.routing.names))
    )
    return ints([*map(size_in_ticks, sizes)])


def _safe_crews(routings: list[Routing], size: int) -> Ints:
    nobody = [NONE] * size
    rows = [each.safe_crew.get(at, nobody) for each in routings for at in range(len(each.names))]
    return ints(rows).reshape(-1, size)


def _transfers(routings: list[Routing]) -> Transfers | None:
    if not any(lot.send_ahead for each in routings for lot in each.lots.values()):
        return None
    steps = [(each, index) for each in routings for index in range(len(each.names))]
    first, last = np.array([each.shares(index) for each, index in steps]).T
    runs = ints([each.run(index, on) for each, index in steps for on in each.options[index]])
    return Transfers(first, last, runs, np.zeros_like(runs))
