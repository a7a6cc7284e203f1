"""The load on the bottleneck when work is spread over the machines as evenly as it can be."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from workshop_sim.core.hours import Hours
from workshop_sim.core.orders import Routing, size_in_ticks
from workshop_sim.core.resources import PLAIN_SHOP, Resources
from workshop_sim.core.ticks import Tick, to_units

Kind = tuple[tuple[tuple[int, Tick], ...], int, int]  # of operation: its options, need and size


def bottleneck_load(
    demand: Iterable[tuple[Routing, float]], resources: Resources = PLAIN_SHOP
) -> float:
    """The bottleneck's load for these routings and rates, with full batches and no changeovers.

    A pool or a skill can be the bottleneck too. A choice of machines makes it a linear programme.
    """
    from scipy.optimize import linprog  # slow to import
    from scipy.sparse import coo_array

    rates: dict[Kind, float] = defaultdict(float)
    for routing, rate in demand:
        for index, (options, need) in enumerate(zip(routing.options, routing.need, strict=True)):
            size = size_in_ticks(lot.size if (lot := routing.lots.get(index)) else 1)
            rates[tuple(options.items()), need, size] += rate
    kinds: list[int] = []
    cells = []  # (limit, option, the load on that limit if the option takes all the work)
    for kind, ((times, need, size), rate) in enumerate(rates.items()):
        for machine, duration in times:
            work = rate * to_units(duration)
            cells += [
                (limit, len(kinds), work / supply)
                for limit, supply in _limits(machine, need, size, resources)
            ]
            kinds.append(kind)
    if not (scale := max((load for *_, load in cells), default=0)):
        return 0.0
    limits, shares, loads = map(np.array, zip(*cells, strict=True))
    # The last variable is the load to minimise.
    count, every = len(kinds), np.arange(limits.max() + 1)
    places = np.append(limits, every), np.append(shares, np.full(len(every), count))
    solution = linprog(
        np.append(np.zeros(count), 1),
        A_ub=coo_array((np.append(loads / scale, -np.ones(len(every))), places)),
        b_ub=np.zeros(len(every)),
        A_eq=coo_array((np.ones(count), (kinds, np.arange(count))), shape=(len(rates), count + 1)),
        b_eq=np.ones(len(rates)),
    )
    return float(solution.fun * scale)


def open_share(hours: Hours | None) -> float:
    return hours.worked_per_period / hours.period if hours else 1.0


def _limits(
    machine: int, need: int, size: int, resources: Resources
) -> Iterator[tuple[int, float]]:
    """Pools, skills, then machines, each with the work that it can do in a unit of time.

    The first limit after the pools is that of all named people together.
    """
    own, pools = resources.need(need), len(resources.pool_sizes)

    def supply(members: Iterable[int]) -> float:
        return sum(
            resources.pool_sizes[e] * open_share(resources.pool_hours.get(e)) for e in members
        )

    yield from ((pool, supply([pool])) for pool in own.pools)
    for skill in own.roles:
        yield pools, supply(resources.people)
        yield pools + 1 + skill, supply(resources.skills[skill])
    if machine not in resources.unlimited:
        first = pools + bool(resources.skills) + len(resources.skills)
        at_once = max(resources.capacities.get(machine, 0) / size, 1)
        # The machine stands still while the operation's pool is off shift.
        yield first + machine, at_once * open_share(resources.hours_to_start(machine, need))
