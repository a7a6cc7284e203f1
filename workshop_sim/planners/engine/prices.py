"""What a plan costs beside its objective."""

from typing import Any, NamedTuple, Self

import numpy as np

from workshop_sim.core.objectives import objective
from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT, Floats, Ints
from workshop_sim.planners.computing.kernels import inline

# Shares of the price of a change, for an operation that only changes its sequence, or its start
SEQUENCE_SHARE, SLIDE_SHARE = 0.25, 0.01
HIGHEST_PRICE = 1e6  # of a change, in typical durations. More would blur the other terms
LATE_ORDER = 12.0  # typical durations of tardiness, for a late order where those are counted


class Prices(NamedTuple):
    """In ticks of tardiness of an order of average weight."""

    completion: float  # for each tick until an order completes
    work: float  # for each tick of machine time
    room_counts: bool = False  # if False, these prices only break ties in the objective

    # With orders to come. Time counts from now.
    delay: Floats | None = None  # by machine: for each tick that a typical operation is put off
    typical: float = 1.0  # the duration of that operation
    length_power: float = 0.0  # an operation's price of delay grows with its length to this power
    most_length: float = 1.0  # typical durations, at which that growth stops
    reach: float = 1.0  # the price of delay fades to nothing at this time
    discount: float = 0.0  # for each tick: far lateness is less certain, and counts for less
    blur: float = 0.0  # how uncertain a completion is, as a share of the time until then

    # With a plan to keep to. These are in ticks of the objective itself.
    earlier: Schedule | None = None
    change: float = 0.0  # for each operation that changes machine
    resequence: float = 0.0  # for each that only changes sequence on its machine
    slide: float = 0.0  # for each that only starts at another time

    def unit(self, problem: Problem) -> float:
        """The objective that a price of 1 stands for."""
        return (float(problem.stake.mean()) or 1.0) * (
            TICKS_PER_UNIT / late_price(problem) if late_price(problem) else 1
        )

    def keeping(self, earlier: Schedule, change: float) -> Self:
        """These prices, plus `change` for a change of machine and less for smaller changes."""
        fees = SEQUENCE_SHARE * change, SLIDE_SHARE * change
        return self._replace(earlier=earlier, change=change, resequence=fees[0], slide=fees[1])

    def of_delay(self, machine: Ints, duration: Ints) -> Floats:
        """The price of delay. Multiply by t x (2 reach - t) for work whose middle is at time t."""
        if self.delay is None:
            return np.zeros(len(machine))
        length: Floats = np.minimum(duration / self.typical, self.most_length) ** self.length_power
        return self.delay[machine] * length / (2 * self.reach)


PLAIN = Prices(completion=0.0, work=0.05)  # only enough to lead across plateaus


def _expected_tardiness(now: int, blur: float, discount: float, end: Any, due: Any) -> Any:
    """Smoothed tardiness from now on: an order planned just in time will often be late."""
    over, spread, overdue = 1.0 * (end - due), blur * (end - now), (now - due) * (now > due)
    allowed = 1.0 * (due - now + overdue)
    late = 0.5 * (over + np.sqrt(over * over + spread * spread)) - overdue
    return late / ((1 + discount * allowed) * (1 + discount * (allowed + late)))


def _late_cost(now: int, blur: float, price: float, end: Any, due: Any) -> Any:
    """Half the price is for being late. The rest grows ever more slowly, to guide a search."""
    over, spread = end - due - 0.5, blur * (end - now)  # an order that ends when due is on time
    root = np.sqrt(over * over + spread * spread)
    chance, late = 0.5 * (1 + over / root), 0.5 * (over + root)
    return 0.5 * price * (chance + late / (late + price))


expected_tardiness, late_cost = inline(_expected_tardiness), inline(_late_cost)


def late_price(problem: Problem) -> float:
    """The price of a late order in ticks of tardiness; 0 unless the objective counts them."""
    return LATE_ORDER * problem.typical_duration * (problem.objective == "weighted_late_orders")


def order_costs(problem: Problem, prices: Prices, ends: Ints) -> Floats:
    """Each order's part of the guide, given its end. Makespan and max lateness are left out."""
    costs: Floats = np.multiply(prices.completion, ends - problem.now, dtype=float)
    if problem.by_latest:
        return costs
    now, target, stake = problem.now, problem.target, problem.stake
    late = np.maximum(ends - target, 0)
    if price := late_price(problem):
        late = _late_cost(now, prices.blur, price, ends, target)
    elif prices.delay is not None:
        late = _expected_tardiness(now, prices.blur, prices.discount, ends, target)
    return costs + late * stake / (float(stake.mean()) or 1.0)


def rating(problem: Problem, prices: Prices, plan: Schedule) -> tuple[float, float]:
    """A sort key for plans: the objective (0 if `room_counts`), and then the guide."""
    ends = problem.committed_end.copy()
    np.maximum.at(ends, problem.order, plan.end)
    duration = problem.option_duration[problem.option_machine == plan.machine[problem.option_owner]]
    work = problem.load_lengths(plan, duration)[problem.leaders(plan) == np.arange(len(problem))]
    guide = order_costs(problem, prices, ends).sum() + prices.work * work.sum(dtype=float)
    if problem.by_latest and (first := problem.target.min()) != NEVER:
        guide += (ends - problem.target).max() + first - problem.now
    if prices.delay is not None:
        middle = np.minimum(plan.start - problem.now + (duration >> 1), prices.reach)
        guide += prices.of_delay(plan.machine, duration) @ (middle * (2 * prices.reach - middle))
    if prices.earlier:
        guide += _fees(problem, prices, plan, prices.earlier) / prices.unit(problem)
    return 0.0 if prices.room_counts else objective(problem, ends), float(guide)


def _fees(problem: Problem, prices: Prices, plan: Schedule, earlier: Schedule) -> float:
    """The fees for changes. An operation is resequenced if it follows one it used to precede."""
    stays = plan.machine == earlier.machine
    queues = (
        stays & (plan.end > plan.start) & ~np.isin(plan.machine, [*problem.resources.unlimited])
    )
    queue = np.flatnonzero(queues)[np.lexsort((plan.start[queues], plan.machine[queues]))]
    fees = np.where(stays, prices.slide * (plan.start != earlier.start), prices.change)
    is_passed = (np.diff(plan.machine[queue]) == 0) & (np.diff(earlier.start[queue]) < 0)
    is_passed &= np.diff(plan.start[queue]) > 0  # a load has no sequence
    fees[queue[1:][is_passed]] = prices.resequence
    return float(fees[earlier.machine != NONE].sum())
