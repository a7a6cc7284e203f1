"""Works out what one order must make, after netting off child orders, stock and deliveries."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from workshop_sim.core.orders import Order, Origin, Routing
from workshop_sim.core.ticks import NEVER, Tick
from workshop_sim.reading.components import Use
from workshop_sim.reading.material.lots import DECIMALS, Lots, whole_like
from workshop_sim.reading.material.reports import Reports
from workshop_sim.reading.material.stores import Portion, Stores
from workshop_sim.scenario.product_model import Operation


class Structure(NamedTuple):
    """What all orders of a product share."""

    routing: Routing  # of one piece
    uses: list[Use]
    operations: Mapping[str, Sequence[Operation]]  # by product, in sequence


class Child(NamedTuple):
    id: str
    product: str
    good: float  # pieces that the child order yields after scrap
    is_stopped: bool


class Supply(NamedTuple):
    """A quantity of a part that one operation needs, and its source."""

    order: str
    operation: str
    part: str
    portion: Portion


class Netting:
    """Nets one order. Operations go by full name (shaft/turn), components by index in `uses`."""

    def __init__(self, order: Order, structure: Structure, reports: Reports) -> None:
        self._order, self._reports = order, reports
        self._unit, self._uses, self._operations = structure
        self._lots: dict[int, Lots] = {}  # by use, for the components that the order makes
        self._starved: set[str] = set()  # operations whose material will never come
        self.supplies: list[Supply] = []
        # By child order: the operations that wait for that child.
        self.fed: dict[str, list[str]] = {}

    @property
    def good(self) -> float:
        return self._lots[0].good

    def take(self, stores: Stores, children: Sequence[Child], since: Tick) -> None:
        """Covers the components from the top down. A part that is not made needs no parts."""
        self._make(0, self._order.quantity)
        left, begun = {each.id: each.good for each in children}, self._begun_uses()
        for index, use in enumerate(self._uses):
            if not index or use.parent not in self._lots:
                continue
            own = [each for each in children if each.product == use.product]
            needed = round(self._size(use) * use.quantity, DECIMALS)
            if self._live(use.into) in self._reports.supplied:
                self.fed |= {each.id: [] for each in own if each.id not in self.fed}
                # The floor may have made fewer, with the rest from stock.
                self._make(index, min(begun.get(index) or needed, needed))
                continue
            rest = self._from_children(use, own, left, needed)
            self._make(index, self._from_stores(use, stores, rest, begun.get(index), since))
            if index in begun and index not in self._lots:
                self._make(index, begun[index] or needed)
        for child in children:
            if child.id not in self.fed:
                self._feed(child, self._nearest_operation(child.product))
        if self._reports.scrapped:
            self._pass_scrap_on()

    def routings(self) -> tuple[Routing, set[str]]:
        """The one-piece routing with the lot sizes in `origins`, and the blocked operations."""
        unit, origins = self._unit, {}
        for index, lots in self._lots.items():
            use = self._uses[index]
            for name, size in lots.sizes.items():
                if not size and use.prefix + name not in self._reports.supplied:
                    self._starved.add(use.prefix + name)
                pieces = (size or lots.wanted) / self._order.quantity
                origins[use.prefix + name] = Origin(use.product, name, pieces)
        whole = {index: origins[name] for index, name in enumerate(unit.names) if name in origins}
        return replace(unit, origins=whole), self._held_up()

    def _make(self, index: int, pieces: float) -> None:
        if pieces > 0 and (operations := self._operations.get(self._uses[index].product)):
            self._lots[index] = Lots(operations, pieces)
            self._shrink(index, {})

    def _shrink(self, index: int, most: Mapping[str, float]) -> None:
        lots, prefix, scrapped = self._lots[index], self._uses[index].prefix, self._reports.scrapped
        if most or scrapped:
            own = {
                name: scrapped[prefix + name] for name in lots.sizes if prefix + name in scrapped
            }
            lots.shrink(own, most)

    def _size(self, use: Use) -> float:
        """The lot size at the operation that this component goes into."""
        return self._lots[use.parent].sizes[self._into(use)]

    def _into(self, use: Use) -> str:
        return use.into.removeprefix(self._uses[use.parent].prefix)

    def _begun_uses(self) -> dict[int, float]:
        """The components on which work has begun, at any depth, with their pieces so far."""
        found, reports = dict[int, float](), self._reports
        for index in reversed(range(len(self._uses) * bool(reports.supplied))):
            use = self._uses[index]
            names = [use.prefix + each.id for each in self._operations.get(use.product, ())]
            if index in found or not reports.supplied.isdisjoint(names):
                found[index] = max(reports.pieces.get(name, 0) for name in names)
                found.setdefault(use.parent, 0)
        return found

    def _from_children(
        self, use: Use, children: list[Child], left: dict[str, float], needed: float
    ) -> float:
        """Takes pieces from child orders, and returns the quantity still needed."""
        for child in children:
            if (taken := min(left[child.id], needed)) or child.id not in self.fed:
                self._feed(child, use.into)
                left[child.id] -= taken
                needed = round(needed - taken, DECIMALS)
        return needed

    def _from_stores(
        self, use: Use, stores: Stores, needed: float, begun: float | None, since: Tick
    ) -> float:
        """Takes pieces from the stores, and returns the quantity left to make.

        A lot that has begun is finished even if the part is in stock.
        """
        wanted = round(needed - (begun or 0), DECIMALS)
        if wanted <= 0 or (begun == 0 and stores.has(use.product, wanted)):
            return needed
        into = self._live(use.into)
        for portion in stores.take(use.product, wanted, since):
            self.supplies.append(Supply(self._order.id, into, use.product, portion))
            needed = round(needed - portion.quantity, DECIMALS)
            if portion.at == NEVER:
                self._starved.add(into)
        return needed

    def _feed(self, child: Child, operation: str) -> None:
        waiting = self.fed.setdefault(child.id, [])
        if (operation := self._live(operation)) not in self._reports.supplied:
            waiting.append(operation)
            if child.is_stopped:
                self._starved.add(operation)

    def _nearest_operation(self, product: str) -> str:
        """The operation that waits for a child order that was not matched to a component.

        This is the nearest operation that the order makes downstream of the child's product, or
        the order's first operation if the product is no component.
        """
        use = next((each for each in self._uses[1:] if each.product == product), None)
        while use and use.parent not in self._lots:
            use = self._uses[use.parent]
        return use.into if use else self._operations[self._uses[0].product][0].id

    def _live(self, operation: str) -> str:
        """This operation or, if it is cancelled, the next one, which takes over its material."""
        unit = self._unit
        while operation in self._reports.cancelled and (
            following := unit.following[unit.names.index(operation)]
        ):
            operation = unit.names[following[0]]
        return operation

    def _pass_scrap_on(self) -> None:
        """Shrinks the lots from the bottom up, since fewer components make fewer assemblies."""
        most = defaultdict[int, dict[str, float]](dict)
        for index, lots in reversed(self._lots.items()):
            use = self._uses[index]
            self._shrink(index, most[index])
            if index and (lost := lots.wanted - lots.good):
                size, into = self._size(use), self._into(use)
                left = whole_like(size, max(size - lost / use.quantity, 0), up=False)
                most[use.parent][into] = min(most[use.parent].get(into, size), left)
        if short := round(self._order.quantity - self.good, DECIMALS):
            where, portion = next(iter(self._reports.scrapped)), Portion(short, "scrap", NEVER)
            self.supplies.append(Supply(self._order.id, where, self._unit.product, portion))

    def _held_up(self) -> set[str]:
        """The operations that lack material, all later ones, and any tied to them by max_wait."""
        unit, found, size = self._unit, set(self._starved), 0
        while size < len(found):
            size = len(found)
            for name, following, wait in zip(
                unit.names, unit.following, unit.max_wait, strict=True
            ):
                later = {unit.names[each] for each in following}
                is_tied = wait != NEVER and name not in self._reports.supplied
                if name in found:
                    found |= later
                elif is_tied and not found.isdisjoint(later):
                    found.add(name)
        return found
