"""Writes out a product that is made of products as one list of operations."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from workshop_sim.core import limits
from workshop_sim.core.numbering import LoopError, numbering
from workshop_sim.core.orders import Origin
from workshop_sim.reading.references import Fault
from workshop_sim.scenario.model import Location
from workshop_sim.scenario.product_model import Operation, Product

MOST_PIECES = 1e12  # of a component in one piece of the product


class Step(NamedTuple):
    """An operation of a product, or of a component at any depth."""

    operation: Operation  # renamed, with its `next`, to full names such as shaft/turn
    origin: Origin
    place: Location  # in the product: the operation, or the component that brings it


class Use(NamedTuple):
    """A product, or one use of a component in it at any depth."""

    product: str
    prefix: str  # of its operations' names: shaft/ in its first use, and shaft#2/ in its second
    quantity: float  # in one piece of its parent
    pieces: float  # in one piece of the whole product
    into: str  # the operation that needs it, by its name in the whole product
    parent: int  # the index of the parent's Use
    place: Location  # in the product: the component that brings it


def parts_first(products: Mapping[str, Product], faults: list[Fault]) -> list[str]:
    """The products, each after its components. If they form a loop: a fault and an empty list."""
    names = list(products)
    if not any(each.components for each in products.values()):
        return names
    number = {name: index for index, name in enumerate(names)}
    parts = [
        sorted(
            {number[each.product] for each in products[name].components if each.product in number}
        )
        for name in names
    ]
    try:
        order = numbering(parts, [False] * len(names))[::-1]
    except LoopError as error:
        loop = [names[each] for each in error.loop]
        index = [each.product for each in products[loop[0]].components].index(loop[1])
        shown = " -> ".join(loop if len(loop) < 12 else [*loop[:8], "...", loop[-1]])
        cause = f"{loop[0]} is a component of itself: {shown}. Remove one of these components."
        faults.append((("products", loop[0], "components", index), cause))
        return []
    sizes: Counter[str] = Counter()
    for name in (names[index] for index in order):
        own = products[name]
        sizes[name] = len(own.operations) + sum(sizes[each.product] for each in own.components)
        limits.refuse_above(limits.OPERATIONS, sizes[name], f"product {name}", "operations")
    limits.refuse_above(limits.OPERATIONS, sizes.total(), "products", "operations")
    return [names[index] for index in order]


def uses_of(name: str, products: Mapping[str, Product]) -> list[Use]:
    """The product itself, and then its components level by level, also those that are bought."""
    uses, counts = [Use(name, "", 1, 1, "", -1, ())], Counter[str]()
    for parent, use in enumerate(uses):
        product = products.get(use.product)
        for index, each in enumerate(product.components if product else []):
            assert product
            counts[part := each.product] += 1
            prefix = f"{part}/" if counts[part] == 1 else f"{part}#{counts[part]}/"
            into, place = (
                use.prefix + (each.into or _first(product)),
                use.place or ("components", index),
            )
            uses.append(
                Use(part, prefix, each.quantity, use.pieces * each.quantity, into, parent, place)
            )
    return uses


def steps_of(name: str, products: Mapping[str, Product]) -> list[Step]:
    steps = own_steps(name, products[name].operations)
    for use in uses_of(name, products)[1:]:
        for each in products[use.product].operations if use.product in products else []:
            following = [use.prefix + other for other in each.following] or [use.into]
            renamed = each.model_copy(update={"id": use.prefix + each.id, "next": following})
            if each.send_ahead and not each.following:  # pieces are not sent beyond their product
                renamed = renamed.model_copy(update={"send_ahead": None})
            steps.append(Step(renamed, Origin(use.product, each.id, use.pieces), use.place))
    return steps


def own_steps(name: str, operations: list[Operation]) -> list[Step]:
    return [
        Step(each, Origin(name, each.id, 1), ("operations", index))
        for index, each in enumerate(operations)
    ]


def _first(product: Product) -> str:
    later = {name for each in product.operations for name in each.following}
    names = [each.id for each in product.operations]
    return next((name for name in names if name not in later), names[0])
