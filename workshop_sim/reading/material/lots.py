"""How many pieces each operation works on: more for expected scrap, fewer after reported scrap."""

from collections.abc import Mapping, Sequence
from math import ceil, floor, inf

from workshop_sim.core.numbering import numbering
from workshop_sim.scenario.product_model import Operation, Product

DECIMALS = 9  # of a quantity, so that 0.1 + 0.2 is 0.3


def in_sequence(product: Product) -> list[Operation]:
    """The product's operations in topological order."""
    number = {each.id: index for index, each in enumerate(product.operations)}
    following = [[number[name] for name in each.following] for each in product.operations]
    return [product.operations[index] for index in numbering(following, [False] * len(number))]


def whole_like(model: float, pieces: float, up: bool) -> float:
    """Rounds `pieces` only if `model` is a whole number, so metres and kilograms keep fractions."""
    pieces = round(pieces, DECIMALS)
    return (ceil if up else floor)(pieces) if model == int(model) else pieces


class Lots:
    """The lot size at each operation of one product in one order, keyed by operation id."""

    def __init__(self, operations: Sequence[Operation], wanted: float) -> None:
        self._operations, self.wanted = operations, wanted
        self._planned: dict[str, tuple[float, float]] = {}  # the pieces that go in, and come out
        for each in reversed(operations):
            out = max((self._planned[name][0] for name in each.following), default=wanted)
            self._planned[each.id] = whole_like(wanted, out / (1 - each.scrap), up=True), out
        self.sizes = {name: size for name, (size, _) in self._planned.items()}
        self.good = wanted

    def shrink(self, scrapped: Mapping[str, float], most: Mapping[str, float]) -> None:
        """Reduces the lots after scrap.

        By operation, `scrapped` has the pieces lost, and `most` the pieces that components cover.
        """
        coming, self.good = dict(most), self.wanted
        for each in self._operations:
            planned, out = self._planned[each.id]
            self.sizes[each.id] = size = min(planned, coming.get(each.id, inf))
            if each.id in scrapped:
                out = min(out, max(round(size - scrapped[each.id], DECIMALS), 0))
            elif size < planned:
                out = min(out, whole_like(self.wanted, size * (1 - each.scrap), up=True))
            for name in each.following:
                coming[name] = min(coming.get(name, inf), out)
            if not each.following:
                self.good = min(self.good, out)
