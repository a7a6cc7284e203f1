"""The disruptions of one replication. Every policy meets the same breakdowns and durations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from heapq import merge
from itertools import count
from math import inf, log1p, sqrt
from typing import Literal, NamedTuple

import numpy as np

from workshop_sim.core import limits
from workshop_sim.core.chance import stream
from workshop_sim.core.crews import Hiring
from workshop_sim.core.errors import InputError
from workshop_sim.core.hours import ALWAYS, Hours
from workshop_sim.core.orders import Order, Routing
from workshop_sim.core.resources import Resources
from workshop_sim.core.ticks import MAX_TIME, NEVER, Flags, Floats, Tick, to_ticks, to_units
from workshop_sim.reading.clock import Clock
from workshop_sim.reading.facilities import Facilities
from workshop_sim.scenario.disruption_model import Durations
from workshop_sim.scenario.model import Scenario

GRAIN = to_ticks(1e-6)  # drawn times have six decimals, so that files hold them exactly
MOST_FAILURES_PER_RESTARTED_OPERATION = 7  # on average; it then takes about 1,000 attempts


class Outage(NamedTuple):
    start: Tick
    end: Tick
    forecast: Tick  # the length that the controller is told
    kind: Literal["breakdown", "planned"]
    restart: bool = False


class Absence(NamedTuple):
    """A pool has one person less. A named person is a pool of one."""

    pool: int
    start: Tick
    end: Tick


class OrderEvent(NamedTuple):
    at: Tick
    order: int
    cancel: bool = False
    due: Tick | None = None
    weight: float | None = None


@dataclass(frozen=True, eq=False)
class DrawnDisruptions:
    scenario: Scenario
    scripted: list[list[Outage]]  # by machine, with planned downtime
    order_events: list[OrderEvent]
    factor: Floats  # by operation: its true time over its nominal time
    absences: list[Absence]  # by start
    now: Tick

    def outages(self, machine: int) -> Iterator[Outage]:
        """The machine's outages by start time. They may overlap, and random ones never run out."""
        name = self.scenario.machines[machine]
        drawn = [
            self._failures(
                stream(self.scenario.seed, "failures", name, index), each.mtbf, each.mttr
            )
            for index, each in enumerate(self.scenario.disruptions.breakdowns)
            if each.machines is None or name in self.scenario.machines_in(each.machines)
        ]
        return iter(merge(self.scripted[machine], *drawn))

    def true_duration(self, operation: int, nominal: Tick) -> Tick:
        if (factor := self.factor[operation]) == 1 or not nominal:
            return nominal
        return drawn_time(to_units(nominal) * factor)

    def _failures(self, rng: np.random.Generator, mtbf: float, mttr: float) -> Iterator[Outage]:
        end, restart = self.now, self.scenario.disruptions.restart
        while True:
            start = end + drawn_time(rng.exponential(mtbf))
            end = start + drawn_time(rng.exponential(mttr))
            yield Outage(start, end, to_ticks(mttr), "breakdown", restart)


def disruptions_of(
    scenario: Scenario, orders: Sequence[Order], clock: Clock, shop: Facilities
) -> DrawnDisruptions:
    number = {order.id: index for index, order in enumerate(orders)}
    order_events = [
        OrderEvent(
            max(clock.ticks(event.at or 0), clock.now),
            number[str(event.order)],
            event.kind == "cancel",
            None if event.due is None else clock.due(event.due),
            event.weight,
        )
        for event in scenario.events
        if event.kind in ("cancel", "change") and event.order in number
    ]
    order_events += (each for each in _drawn_order_events(scenario, orders) if each.at >= clock.now)
    order_events.sort(key=lambda event: event.at)
    outages, factors = _scripted(scenario, clock), _factors(scenario, orders)
    drawn = DrawnDisruptions(
        scenario, outages, order_events, factors, _absences(scenario, clock, shop), clock.now
    )
    _refuse_endless_failures(drawn, orders, shop.resources)
    return drawn


def drawn_time(time: float) -> Tick:
    return max(round(min(time, MAX_TIME) * 1e6), 1) * GRAIN


def _scripted(scenario: Scenario, clock: Clock) -> list[list[Outage]]:
    found: dict[str | None, list[Outage]] = {name: [] for name in scenario.machines}
    for stop in scenario.downtime:
        start, end = clock.span(stop)
        start = max(start, clock.now)
        found[stop.machine].append(Outage(start, end, end - start, "planned"))
    for event in scenario.events:
        if event.kind == "breakdown":
            start, restart = clock.ticks(event.at or 0), event.restart
            start, end = max(start, clock.now), start + to_ticks(event.duration or 0)
            restart = scenario.disruptions.restart if restart is None else restart
            found[event.machine].append(Outage(start, end, end - start, "breakdown", restart))
    return [sorted(each for each in listed if each.forecast > 0) for listed in found.values()]


def _absences(scenario: Scenario, clock: Clock, shop: Facilities) -> list[Absence]:
    found = []
    for event in (each for each in scenario.events if each.kind == "absence"):
        pool = shop.people[event.person] if event.person else shop.pools[str(event.operator)]
        start = clock.ticks(event.at or 0)
        found.append(Absence(pool, max(start, clock.now), start + to_ticks(event.duration or 0)))
    return sorted((each for each in found if each.start < each.end), key=lambda each: each.start)


def _drawn_order_events(scenario: Scenario, orders: Sequence[Order]) -> Iterator[OrderEvent]:
    cancellations, changes = scenario.disruptions.cancellations, scenario.disruptions.changes
    for index, order in enumerate(orders if cancellations or changes else []):
        draws = stream(scenario.seed, "order events", order.id).random(4)
        if cancellations and draws[0] < cancellations.share:
            yield OrderEvent(
                order.arrival + drawn_time(draws[1] * cancellations.within), index, True
            )
        if changes and draws[2] < changes.share:
            allowance = to_units(order.due - order.arrival) * changes.allowance
            due = None if order.due == NEVER else order.arrival + drawn_time(allowance)
            at = order.arrival + drawn_time(draws[3] * changes.within)
            yield OrderEvent(at, index, due=due, weight=order.weight * changes.weight)


def _factors(scenario: Scenario, orders: Sequence[Order]) -> Floats:
    factors = {order.id: np.ones(len(order.routing.names)) for order in orders}
    for index, durations in enumerate(scenario.disruptions.durations):
        for order in orders:
            if (fits := _covered(durations, order.routing)).any():
                rng = stream(scenario.seed, "durations", order.id, index)
                factors[order.id][fits] = _draw_factors(durations, len(fits), rng)[fits]
    names = {order.id: order.routing.names for order in orders}
    for event in scenario.events:
        if event.order and event.operation and event.operation in names.get(event.order, []):
            factors[event.order][names[event.order].index(event.operation)] = event.factor
    return np.concatenate([np.ones(0), *factors.values()])


def _covered(durations: Durations, routing: Routing) -> Flags:
    """Flags the operations that the entry covers. A component's also match by product and id."""

    def fits(product: str, operation: str) -> bool:
        return durations.product in (None, product) and durations.operation in (None, operation)

    found = np.array([fits(routing.product, name) for name in routing.names])
    for index, origin in routing.origins.items():
        found[index] |= fits(origin.product, origin.operation)
    return found


def _draw_factors(durations: Durations, size: int, rng: np.random.Generator) -> Floats:
    """Mean 1, and the spread as the standard deviation."""
    if durations.distribution == "lognormal":
        variance = log1p(durations.spread**2)
        return rng.lognormal(-variance / 2, sqrt(variance), size)
    if durations.distribution == "triangular":
        return 1 + durations.spread * sqrt(6) * rng.triangular(-1, 0, 1, size)
    return 1 + durations.spread * sqrt(3) * rng.uniform(-1, 1, size)


def _refuse_endless_failures(
    drawn: DrawnDisruptions, orders: Sequence[Order], resources: Resources
) -> None:
    scenario = drawn.scenario
    rates = dict.fromkeys(scenario.machines, 0.0)  # of failures, from all entries so far
    for index, each in enumerate(scenario.disruptions.breakdowns):
        place = f"{scenario.name}: disruptions, breakdowns {index + 1}"
        machines = set(scenario.machines_in(each.machines) if each.machines else scenario.machines)
        finishes = (order.arrival + order.routing.critical_path for order in orders)
        failures = len(machines) * to_units(max(finishes, default=0)) / each.mtbf
        limits.refuse_above(limits.BREAKDOWNS, failures, place, "expected breakdowns")
        rates |= {name: rates[name] + 1 / each.mtbf for name in machines}
        for what, machine, span in _begun_again(drawn, orders, resources):
            rate = rates[scenario.machines[machine]]
            if to_units(span) * rate > MOST_FAILURES_PER_RESTARTED_OPERATION:
                raise InputError(
                    f"{place}: {what} takes so much longer than mtbf that it would restart for "
                    f"ever. Raise mtbf{', or drop restart' * scenario.disruptions.restart}."
                )


def _begun_again(
    drawn: DrawnDisruptions, orders: Sequence[Order], resources: Resources
) -> Iterator[tuple[str, int, Tick]]:
    """Work that a breakdown restarts: its name, its machine, and its shortest span with pauses."""
    scenario, numbers = drawn.scenario, count()
    for machine, table in resources.changeovers.items():
        span = _least_span(resources.hours(machine), int(table.max()))
        yield f"a changeover on {scenario.machines[machine]}", machine, span
    for order in orders if scenario.disruptions.restart else []:
        routing = order.routing
        for name, options, need in zip(routing.names, routing.options, routing.need, strict=True):
            operation = next(numbers)
            for machine, nominal in options.items():
                duration = drawn.true_duration(operation, nominal)
                span = _least_span(_staffed_hours(resources, machine, need), duration)
                yield f"{name} of order {order.id}", machine, span


@lru_cache(maxsize=4096)
def _staffed_hours(resources: Resources, machine: int, need: int) -> Hours:
    """The operation's longest working hours, with people from as many shifts as can take turns."""
    hiring = Hiring(resources, machine, need)
    crews = (hiring.hours(hiring.with_other_shifts(each)) for _, each in hiring.first_crews())
    return max(crews, key=lambda each: inf if each is ALWAYS else each.worked_per_period)


def _least_span(hours: Hours, duration: Tick) -> Tick:
    if hours is ALWAYS or not duration:
        return duration
    return int((hours.end(hours.pattern[:, 0], duration) - hours.pattern[:, 0]).min())
