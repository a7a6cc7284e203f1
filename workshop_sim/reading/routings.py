"""Turns a product as the user wrote it into a Routing."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from workshop_sim.core.crews import can_run
from workshop_sim.core.numbering import LoopError, numbering
from workshop_sim.core.orders import Lot, Routing, UnplaceableError
from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import MAX_HORIZON, MAX_TIME, NEVER, Tick, to_ticks
from workshop_sim.reading.components import MOST_PIECES, Step
from workshop_sim.reading.facilities import Facilities
from workshop_sim.scenario.model import Location
from workshop_sim.scenario.product_model import Operation

NAMES_SHOWN = 8


class RoutingError(Exception):
    def __init__(self, place: Location, cause: str) -> None:
        super().__init__(cause)
        self.place = place  # inside the product


def routing_of(product: str, listed: Sequence[Step], shop: Facilities) -> Routing:
    """Assumes that all names exist, and that ids are unique within each product."""
    steps = _in_sequence(listed)
    try:
        return _routing(product, steps, shop).placeable(shop.resources)
    except UnplaceableError as error:
        if found := _tied_to_earlier_work(product, steps, error.operations, shop):
            return found
        members = [steps[index].operation for index in error.operations]
        cause = _why_impossible(members, error.cause, shop)
        raise RoutingError(steps[error.operations[-1]].place, cause) from None


def _tied_to_earlier_work(
    product: str, steps: list[Step], group: range, shop: Facilities
) -> Routing | None:
    """A group with no room for a changeover can run if earlier work leaves the right family.

    That work joins the group, with no real limit on its wait, so that the two are placed together.
    """
    members = {steps[index].operation.id for index in group}
    if not (shop.resources.changeovers and any(steps[i].operation.family for i in group)):
        return None
    loose = [
        each.operation.longest_wait is None
        and each.operation.id not in members
        and not members.isdisjoint(each.operation.following)
        for each in steps
    ]
    if not any(loose):
        return None
    steps = _in_sequence(
        [
            each._replace(operation=each.operation.model_copy(update={"max_wait": MAX_TIME}))
            if is_loose
            else each
            for each, is_loose in zip(steps, loose, strict=True)
        ]
    )
    try:
        return _routing(product, steps, shop).placeable(shop.resources)
    except UnplaceableError as error:
        return _tied_to_earlier_work(product, steps, error.operations, shop)


def _routing(product: str, steps: Sequence[Step], shop: Facilities) -> Routing:
    operations = [step.operation for step in steps]
    number = {operation.id: index for index, operation in enumerate(operations)}
    times = [_times(step, shop) for step in steps]
    lots = {}
    if shop.resources.capacities or any(each.send_ahead for each in operations):
        lots = {
            index: Lot(origin.pieces, each.size * origin.pieces, each.send_ahead or 0, {})
            for index, (each, origin, _) in enumerate(steps)
        }
    return Routing(
        product,
        names=[*number],
        options=[options for options, _ in times],
        following=[[number[name] for name in each.following] for each in operations],
        min_wait=[to_ticks(each.min_wait) for each in operations],
        max_wait=[
            NEVER if (wait := each.longest_wait) is None else to_ticks(wait) for each in operations
        ],
        family=[shop.families.get(each.family or "", NONE) for each in operations],
        need=[*map(shop.need_of, operations)],
        setups={index: setups for index, (_, setups) in enumerate(times) if setups},
        origins={i: step.origin for i, step in enumerate(steps) if step.origin.product != product},
    ).with_lots(lots, shop.resources)


def listing(names: Sequence[str], separator: str = ", ") -> str:
    shown = list(names)
    if len(shown) > NAMES_SHOWN:
        shown[NAMES_SHOWN - 2 : -1] = ["..."]
    return separator.join(shown)


def _times(step: Step, shop: Facilities) -> tuple[dict[int, Tick], dict[int, Tick]]:
    """By machine: the whole duration for one piece of the product, and the setup in it."""
    operation, pieces = step.operation, step.origin.pieces
    places = shop.places(times := operation.times(shop.centres))
    options = {on: to_ticks(times[name][0]) for on, name in places.items()}
    if pieces != 1:
        if pieces > MOST_PIECES or pieces * max(operation.machines.values()) > MAX_HORIZON:
            cause = f"one piece needs {pieces:.3g} of {step.origin.product}, which takes too long"
            raise RoutingError(step.place, f"{cause} to plan. Check the quantities.")
        options = {on: round(time * pieces) for on, time in options.items()}
    if shop.efficiency:
        options = {on: round(time / shop.efficiency.get(on, 1)) for on, time in options.items()}
    if not operation.setup:
        return options, {}
    setups = {on: to_ticks(times[name][1]) for on, name in places.items()}
    return {on: time + setups[on] for on, time in options.items()}, setups


def _in_sequence(steps: Sequence[Step]) -> list[Step]:
    index_of: dict[str, int] = {}
    for index, step in enumerate(steps):
        if index_of.setdefault(step.operation.id, index) != index:
            cause = f"two operations would be called {step.operation.id}. Rename one."
            raise RoutingError(step.place, cause)
    following = [[index_of[name] for name in step.operation.following] for step in steps]
    try:
        tied = [step.operation.longest_wait is not None for step in steps]
        return [steps[index] for index in numbering(following, tied)]
    except LoopError as error:
        cycle = listing([steps[each].operation.id for each in error.loop], " -> ")
        cause = f"the operations form a cycle: {cycle}. Change one of their `next`."
        raise RoutingError(steps[error.loop[0]].place, cause) from None


def _why_impossible(members: Sequence[Operation], cause: str, shop: Facilities) -> str:
    names = listing([each.id for each in members])
    if cause == "hours":
        return _why_no_hours(members[0], shop)
    is_rigid = not any(each.max_wait or each.min_wait or each.needed for each in members)
    is_plain = is_rigid and not (shop.resources.changeovers or shop.resources.own_hours)
    if cause == "undecided" and is_plain:
        return f"no choice of machines was found for the no-wait group {names}. Split the group."
    if cause == "undecided":
        return f"no way was found to keep the waits between {names}. Lengthen or drop some."
    cure = "Give one another machine, or drop a no_wait."
    if clash := _clash(members, shop):
        return f"{clash} {cure}"
    if is_plain:
        return (
            f"no choice of machines can run the no-wait group {names}: "
            f"two of them always need one machine at once. {cure}"
        )
    limits = {
        "durations": True,
        "min_wait": any(each.min_wait for each in members),
        "operators": any(each.operator for each in members),
        "needs": any(each.needs for each in members),
        "changeovers": shop.resources.changeovers and any(each.family for each in members),
        "working hours": shop.resources.own_hours,
    }
    return (
        f"the waits between {names} can never be kept, even in an empty shop, given their "
        f"{', '.join(name for name, counts in limits.items() if counts)} and machines. "
        "Lengthen a max_wait, drop a no_wait, or give one of them another machine."
    )


def _clash(members: Sequence[Operation], shop: Facilities) -> str | None:
    names = list(shop.machines)
    fixed = [
        (each, machine)
        for each in members
        if each.longest_wait == 0 and len(places := shop.places(each.machines)) == 1
        for machine, name in places.items()
        if each.machines[name] and machine not in shop.resources.unlimited
    ]
    for (one, machine), (other, its_machine) in combinations(fixed[:500], 2):
        if machine == its_machine and (shared := set(one.following) & set(other.following)):
            return (
                f"{one.id} and {other.id} must both end as {min(shared)} starts, "
                f"but both can only run on {names[machine]}."
            )
    return None


def _why_no_hours(operation: Operation, shop: Facilities) -> str:
    needed = operation.needed
    wanted = " and ".join(f"{'one' if n == 1 else n} of {name}" for name, n in needed.items())
    timeless = replace(shop.resources, machine_hours={}, pool_hours={})
    if not can_run(timeless, 0, shop.need_of(operation)):
        cure = "Each person fills one need at a time. Add a person, or give someone the skill."
        return f"{operation.id} needs {wanted}, but too few people have those skills. {cure}"
    together = "" if sum(needed.values()) == 1 else " together"
    return (
        f"{operation.id} needs {wanted}, who never work{together} while "
        f"{listing([*operation.machines], ' or ')} does. Give them a shift in common."
    )
