"""Generates the orders of an `arrivals` entry."""

import warnings
from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from workshop_sim.core import limits
from workshop_sim.core.chance import stream
from workshop_sim.core.errors import InputError, ScenarioWarning, warn
from workshop_sim.core.orders import Order, Routing
from workshop_sim.core.ticks import MAX_TIME, NEVER, Floats, Ints, to_ticks, to_units
from workshop_sim.instance.capacity import bottleneck_load
from workshop_sim.instance.patterns import unit_times
from workshop_sim.instance.profiles import profile_of
from workshop_sim.instance.routes import RouteMaker
from workshop_sim.instance.trees import random_tree
from workshop_sim.reading.clock import Clock
from workshop_sim.reading.components import own_steps
from workshop_sim.reading.facilities import Facilities
from workshop_sim.reading.routings import RoutingError, routing_of
from workshop_sim.scenario.arrival_model import KEYS_OF_PATTERN
from workshop_sim.scenario.model import Scenario

SAMPLED_OPERATIONS = 3000  # to estimate the load of random products
DECIMALS = 6


class Source:
    """One entry of `arrivals`."""

    def __init__(self, scenario: Scenario, index: int, clock: Clock, shop: Facilities) -> None:
        self._scenario, self._index, self._clock = scenario, index, clock
        self._arrivals = scenario.arrivals[index]
        self._place = f"{scenario.name}: arrivals {index + 1}"
        self._streams = partial(stream, scenario.seed, "arrivals", index)
        self._shop, routes = shop, self._arrivals.routes
        self._routes = RouteMaker(routes, shop, self._place) if routes else None

    @cached_property
    def mix(self) -> list[tuple[Routing, float]]:
        """Products and their shares. Random ones are sampled alike for every seed."""
        if self._routes:
            return self._routes.mean_work()
        if trees := self._arrivals.trees:
            rng, count = stream(0, "mix"), 1 + 2 * SAMPLED_OPERATIONS // sum(trees.operations)
            return [(self._random_routing("sample", rng), 1 / count) for _ in range(count)]
        lots = self._scenario._routings or {}
        if self._logged:
            return [(each.routing, 1 / len(self._logged)) for each in self._logged]
        routings = {name: lots[name, 1] for name in self._scenario.products}
        shares = self._arrivals.products or dict.fromkeys(routings, 1.0)
        return [(routings[name], share / sum(shares.values())) for name, share in shares.items()]

    @cached_property
    def rate(self) -> float:
        if self._arrivals.rate:
            return self._arrivals.rate
        if not self._arrivals.load:
            return self._recorded_rate
        if not (load_per_order := bottleneck_load(self.mix, self._shop.resources)):
            raise InputError(
                f"{self._place}: these products take no time. Give a rate, not a load."
            )
        return self._arrivals.load / load_per_order

    @cached_property
    def times(self) -> Floats:
        """The arrival times. Replayed times count from time 0, and drawn times from now."""
        arrivals = self._arrivals
        if arrivals.pattern == "replay":
            stretch = self._recorded_rate / self.rate if self._recorded_rate else 1
            times = self._recorded[: arrivals.count] * stretch
        else:
            times = self._drawn_times()
        times = np.round(times, DECIMALS)
        if arrivals.horizon is not None:
            times = times[times <= arrivals.horizon]
        limits.refuse_above(limits.GENERATED_ORDERS, len(times), self._place, "generated orders")
        limits.refuse_above(MAX_TIME, times.max(initial=0), self._place, "units of time")
        return times

    def expected_operations(self) -> float:
        return len(self.times) * sum(len(routing.names) * share for routing, share in self.mix)

    def orders(self, prefix: str) -> list[Order]:
        arrivals, count = self._arrivals, len(self.times)
        names = [f"{prefix}{number + 1}" for number in range(count)]
        rng = self._streams("products")
        copied = self._copied(count)
        if self._logged:
            routings = [each.routing for each in copied]
        elif self._routes:
            routings = self._routes.draw([f"route-{name}" for name in names], rng)
        elif arrivals.trees:
            routings = [self._random_routing(f"tree-{name}", rng) for name in names]
        else:
            products, shares = zip(*self.mix, strict=True)
            routings = [products[index] for index in rng.choice(len(shares), count, p=shares)]
        orders, since = [], 0 if arrivals.pattern == "replay" else self._clock.now
        weights, times = self._weights(count, copied), self.times.tolist()
        rushes, dues = (self._streams(name).random(count).tolist() for name in ("rush", "due"))
        for number, (name, routing) in enumerate(zip(names, routings, strict=True)):
            rush = arrivals.rush if arrivals.rush and rushes[number] < arrivals.rush.share else None
            logged = copied[number] if copied else None
            arrival, due = since + to_ticks(times[number]), NEVER
            if (allowance := self._allowance(routing, dues[number], logged)) is not None:
                allowance *= rush.allowance if rush else 1
                due = arrival + to_ticks(round(min(allowance, MAX_TIME), DECIMALS))
            weight = rush.weight if rush else weights[number]
            orders.append(
                Order(name, routing, arrival, due, weight, logged.quantity if logged else 1)
            )
        return orders

    @cached_property
    def _logged(self) -> list[Order]:
        """The orders of the entry's `log`, sorted by arrival."""
        lots, clock = self._scenario._routings or {}, self._clock
        found = (
            Order(
                each.id,
                lots[each.product, each.quantity],
                clock.ticks(each.arrival),
                NEVER if each.due is None else clock.due(each.due),
                each.weight,
                each.quantity,
            )
            for each in self._arrivals.log or []
        )
        return sorted(found, key=lambda each: each.arrival)

    def _picks(self, count: int, among: int) -> Ints:
        """One draw picks both a logged order and the gap before it, so the two stay together."""
        return (self._streams("resample").random(count) * among).astype(np.int64)

    def _copied(self, count: int) -> list[Order]:
        logged = self._logged
        return [logged[each] for each in self._picks(count, len(logged))] if logged else []

    def _weights(self, count: int, copied: list[Order]) -> list[float]:
        if copied and not {"weight", "weights"} & self._arrivals.model_fields_set:
            return [each.weight for each in copied]
        if not (shares := self._arrivals.weights):
            return [self._arrivals.weight] * count
        chances = np.divide([*shares.values()], sum(shares.values()))
        return list(self._streams("weights").choice([*shares], count, p=chances).tolist())

    def warn_of_unused_keys(self) -> None:
        count = self._arrivals.count or 0
        if self._arrivals.pattern == "replay" and count > (recorded := len(self._recorded)):
            warn(
                f"{self._place}: count is {count:,}, but the record has {recorded:,} times, so "
                "only so many orders arrive. Lower the count, or draw times with another pattern."
            )
        unused = set().union(*KEYS_OF_PATTERN.values()) - KEYS_OF_PATTERN[self._arrivals.pattern]
        if given := sorted(unused & self._arrivals.model_fields_set):
            message = f"{', '.join(given)} has no effect on the pattern {self._arrivals.pattern}."
            warnings.warn(f"{self._place}: {message}", ScenarioWarning, stacklevel=2)

    @cached_property
    def _recorded(self) -> Floats:
        moments = self._arrivals.times or [each.arrival for each in self._arrivals.log or []]
        return np.sort([to_units(self._clock.ticks(moment)) for moment in moments])

    @property
    def _recorded_rate(self) -> float:
        span = float(np.ptp(self._recorded)) if len(self._recorded) else 0
        return (len(self._recorded) - 1) / span if span else 0.0

    def _drawn_times(self) -> Floats:
        arrivals, count = self._arrivals, self._arrivals.count
        shaped: Callable[[Floats], Floats] = np.asarray
        if arrivals.pattern == "profile":
            profile = profile_of(arrivals, self._scenario, self._clock, self._place)
            shaped = partial(profile.shaped, since=to_units(self._clock.now))

        if arrivals.pattern == "resample" and not self._recorded_rate:
            raise InputError(
                f"{self._place}: resample needs orders at two or more different times."
            )

        def draw(count: int) -> Floats:
            if arrivals.pattern == "resample":  # the first order gets the mean gap
                gaps = np.append(1, np.diff(self._recorded) * self._recorded_rate)
                return np.cumsum(gaps[self._picks(count, len(gaps))]) / self.rate
            return shaped(unit_times(arrivals, count, self._streams) / self.rate)

        if count is not None:
            return draw(count)
        horizon, count = arrivals.horizon or 0, 64
        expected = horizon * self.rate
        limits.refuse_above(limits.GENERATED_ORDERS, expected, self._place, "generated orders")
        while (times := draw(count))[-1] <= horizon and count <= limits.GENERATED_ORDERS:
            count *= 4
        return times

    def _random_routing(self, name: str, rng: np.random.Generator) -> Routing:
        assert self._arrivals.trees
        tree = random_tree(self._arrivals.trees, self._scenario.machines, rng)
        try:
            return routing_of(name, own_steps(name, tree), self._shop)
        except RoutingError:
            raise InputError(
                f"{self._place}: the no-wait links of a random tree cannot be kept in these "
                "machines' working hours. Set trees.no_wait to 0."
            ) from None

    def _allowance(self, routing: Routing, draw: float, logged: Order | None) -> float | None:
        """The time from an order's arrival to its due date, or None for no due date."""
        if not (due := self._arrivals.due):
            is_due = logged and logged.due != NEVER
            return max(to_units(logged.due - logged.arrival), 0) if logged and is_due else None
        factor = due.after or due.work or due.path or 0
        if isinstance(factor, tuple):
            factor = factor[0] + draw * (factor[1] - factor[0])
        if due.after:
            return factor
        return factor * to_units(routing.work if due.work else routing.critical_path)


def generated_orders(scenario: Scenario, clock: Clock, shop: Facilities) -> list[Order]:
    sources = [Source(scenario, index, clock, shop) for index in range(len(scenario.arrivals))]
    orders = operations = 0.0
    for source in sources:
        orders, operations = orders + len(source.times), operations + source.expected_operations()
        limits.refuse_above(limits.GENERATED_ORDERS, orders, scenario.name, "generated orders")
        limits.refuse_above(limits.OPERATIONS, operations, scenario.name, "generated operations")
        source.warn_of_unused_keys()
    _warn_of_overload(scenario, sources, shop)
    prefix = "G"
    while any(order.id.startswith(prefix) for order in scenario.orders):
        prefix += "G"
    return [
        order
        for index, source in enumerate(sources)
        for order in source.orders(f"{prefix}{index + 1}-" if index else prefix)
    ]


def _warn_of_overload(scenario: Scenario, sources: list[Source], shop: Facilities) -> None:
    if not sources:
        return
    demand = ((routing, share * source.rate) for source in sources for routing, share in source.mix)
    alone = scenario.arrivals[0].load if len(sources) == 1 else None
    if (load := alone or bottleneck_load(demand, shop.resources)) > 1 + 1e-9:
        message = (
            f"{scenario.name}: the arrivals need {load:.0%} of the bottleneck's time. The backlog "
            "will grow without end, so the figures depend on the length of the run."
        )
        warnings.warn(message, ScenarioWarning, stacklevel=2)
