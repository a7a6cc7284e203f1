"""A scenario made concrete for its seed: every order and every disruption, in ticks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from workshop_sim.core import limits
from workshop_sim.core.errors import InputError
from workshop_sim.core.orders import Names, Order, Routing, static_problem
from workshop_sim.core.outset import Outset
from workshop_sim.core.problem import NO_ROWS, NONE, Problem, Schedule, busy_intervals
from workshop_sim.core.resources import Resources
from workshop_sim.core.ticks import MAX_HORIZON, NEVER, Flags, Ints, Tick, ints, to_ticks, to_units
from workshop_sim.instance.arrivals import generated_orders
from workshop_sim.instance.capacity import open_share
from workshop_sim.instance.disruptions import DrawnDisruptions, disruptions_of
from workshop_sim.instance.late_deliveries import LateDelivery, late_deliveries
from workshop_sim.reading.clock import Clock, clock_of
from workshop_sim.reading.facilities import Facilities, facilities_of, leave_of
from workshop_sim.reading.material.allocation import Material, listed_orders, material_of
from workshop_sim.reading.material.netting import Supply
from workshop_sim.reading.today import Place, Stint, Today, today_of
from workshop_sim.scenario.disruption_model import Disruptions
from workshop_sim.scenario.model import Scenario


@dataclass(frozen=True, eq=False)
class Instance:
    scenario: Scenario
    clock: Clock
    facilities: Facilities
    orders: list[Order]  # by arrival, so that a later order never renumbers an earlier one
    disruptions: DrawnDisruptions
    today: Today
    earlier: Mapping[Names, Place]
    material: Material
    whole_orders: list[Order]  # also with the work that cannot run, for lack of material

    @property
    def now(self) -> Tick:
        return self.clock.now

    @property
    def finished_orders(self) -> list[str]:
        """The ids of finished orders. `orders` leaves them out, as it holds only remaining work."""
        left = self.today.routings.items()
        return [
            order for order, rest in left if not rest.names and order not in self.material.stopped
        ]

    @cached_property
    def is_stopped(self) -> Flags:
        return np.array([order.id in self.material.stopped for order in self.orders], bool)

    @cached_property
    def whole_problem(self) -> Problem:
        """The problem of `whole_orders`, to work out what the due dates need. Never planned."""
        if not self.material.stopped:
            return self.problem
        size, resources = len(self.scenario.machines), self.facilities.resources
        whole = static_problem(self.whole_orders, size, "tardiness", NO_ROWS, resources)
        return replace(whole, now=self.now)

    @cached_property
    def late_deliveries(self) -> list[LateDelivery]:
        return late_deliveries(self.scenario, self.clock, self.material)

    @cached_property
    def awaited(self) -> dict[int, Supply]:
        """By operation: the last of its material to come, at its true time after any delay."""
        found = dict(self.material.awaited)
        for _, until, supplies in self.late_deliveries:
            for each in (each for each in supplies if until > found[each[:2]].portion.at):
                found[each[:2]] = each._replace(portion=each.portion._replace(at=until))
        return {self.numbers[names]: e for names, e in found.items() if names in self.numbers}

    @cached_property
    def supplied(self) -> Ints:
        """By operation: when the last of its material truly comes, or 0."""
        found = np.zeros(len(self.problem), np.int64)
        found[[*self.awaited]] = [each.portion.at for each in self.awaited.values()]
        return found

    @cached_property
    def on_hold(self) -> dict[int, Tick]:
        """By operation: when its order's hold ends."""
        until: dict[str, Tick] = {}
        for each in self.scenario.holds:
            until[each.order] = max(until.get(each.order, 0), self.clock.ticks(each.until))
        return {
            number: until[names[0]]
            for number, names in enumerate(self.names if until else [])
            if names[0] in until and names not in self.today.under_way
        }

    @cached_property
    def outset(self) -> Outset:
        today = self.today
        under_way, pins, latest = map(self._by_number, (today.under_way, today.pins, today.latest))
        crews = {self.numbers[names]: crew for names, crew in today.crews.items()}
        hurried = {*self.scenario.expedited}
        expedited = [at for at, e in enumerate(self.names if hurried else []) if e[0] in hurried]
        return Outset(under_way, pins, crews, latest, expedited, self._earlier_plan())

    @property
    def under_way(self) -> Ints:
        return ints(sorted(self.outset.under_way))

    @property
    def pinned(self) -> Ints:
        return ints(sorted(self.outset.pins))

    @cached_property
    def problem(self) -> Problem:
        """All the work that is left, as if known now, around the planned downtime."""
        planned = [
            (machine, outage.start, outage.end)
            for machine, outages in enumerate(self.disruptions.scripted)
            for outage in outages
            if outage.kind == "planned"
        ]
        machines, objective = len(self.scenario.machines), self.scenario.controller.objective
        resources, busy = self.facilities.resources, busy_intervals(planned)
        work = static_problem(self.orders, machines, objective, busy, resources, self.leave)
        release = np.maximum(self.arrivals[work.order], self.now)
        for names, supply in self.material.awaited.items():
            if (number := self.numbers.get(names)) is not None:
                release[number] = max(release[number], supply.portion.at)
        earliest = self._by_number(self.today.earliest | self.today.pins)
        for operation, time in (*earliest.items(), *self.on_hold.items()):
            release[operation] = max(release[operation], time)
        fitted = [(machine, -1, -1, family) for machine, family in self.today.families.items()]
        return replace(
            work,
            now=self.now,
            release=release,
            fitted=ints(sorted(fitted)).reshape(-1, 4),
            change_price=to_ticks(self.scenario.controller.change_price or 0),
        )

    @cached_property
    def leave(self) -> Ints:
        """Rows of person, start and end."""
        return leave_of(self.scenario, self.clock, self.facilities)

    @cached_property
    def away(self) -> Ints:
        """The rows of `leave`, and the people's absences that nobody knows ahead."""
        people = self.facilities.resources.people
        absences = ints([each for each in self.disruptions.absences if each.pool in people])
        return np.concatenate([self.leave, absences.reshape(-1, 3)])

    @cached_property
    def arrivals(self) -> Ints:
        """Each order's true arrival. Unlike the problem's, these may be before the start."""
        return ints([order.arrival - order.waited for order in self.orders])

    @cached_property
    def names(self) -> list[tuple[str, str]]:
        """Each operation's order and id."""
        return [(order.id, name) for order in self.orders for name in order.routing.names]

    @cached_property
    def numbers(self) -> dict[Names, int]:
        return {names: number for number, names in enumerate(self.names)}

    def _by_number(self, times: Mapping[Names, Tick]) -> dict[int, Tick]:
        return {self.numbers[names]: time for names, time in times.items()}

    def _earlier_plan(self) -> Schedule:
        """The earlier plan with today's durations. Work that lost its machine is unplaced."""
        problem, plan = self.problem, Schedule.blank(len(self.problem))
        if not self.earlier:
            return plan
        option, size = problem.first_option[:-1].copy(), problem.resources.crew_size
        crews = plan.crews(size)
        for operation, names in enumerate(self.names):
            name, start, stints = self.earlier.get(names, Place("", 0))
            machine, machines = self.facilities.machines.get(name), [*problem.options(operation)]
            if machine in machines:
                option[operation] += machines.index(machine)
                plan.machine[operation], plan.start[operation] = machine, max(start, -1)
            if stints and size:
                crews[operation] = self._crew_of(problem.need.item(operation), stints)
        placed = np.flatnonzero(plan.machine != NONE)
        if len(placed):
            part = problem.part(placed)
            own = option[placed] - problem.first_option[placed] + part.first_option[:-1]
            plan.write(placed, part.timed(own, plan.start[placed], crews[placed] if size else None))
        return plan

    def _crew_of(self, need: int, stints: Sequence[Stint]) -> list[int]:
        """Each person goes into the first role in which nobody else works at the same time."""
        shop, resources = self.facilities, self.facilities.resources
        roles = resources.need(need).roles
        relays: list[list[Stint]] = [[] for _ in roles]
        for name in dict.fromkeys(each.person for each in sorted(stints, key=lambda e: e.start)):
            own = [each for each in stints if each.person == name]
            for skill, relay in zip(roles, relays, strict=True):
                is_able = shop.skills.get(own[0].skill) == skill
                is_able &= shop.people.get(name) in resources.skills[skill]
                clashes = any(a.start < b.end and b.start < a.end for a in own for b in relay)
                if is_able and not clashes and len({e.person for e in relay}) < resources.relay:
                    relay += own
                    break
        people = ([*dict.fromkeys(shop.people[each.person] for each in e)] for e in relays)
        return resources.crew_of([*people])

    def last_transfer(self, sender: int, operation: int, machine: int) -> Tick:
        """The time that the operation needs there for the last pieces from this predecessor."""
        order = self.problem.order.item(operation)
        first, duration = (
            self.problem.first_operation.item(order),
            self.problem.options(operation)[machine],
        )
        routing = self.orders[order].routing
        return routing.last_transfer(sender - first, operation - first, machine, duration)

    def describe(self, operation: int) -> str:
        order, name = self.names[operation]
        return f"{name} of order {order}"


def undisturbed(scenario: Scenario) -> Scenario:
    if not scenario.is_disrupted:
        return scenario
    return scenario._with(events=[], disruptions=Disruptions())


def as_known_now(scenario: Scenario) -> Scenario:
    """The scenario as known now: only its listed orders, and the events that have happened."""
    clock = clock_of(scenario)
    past = [e for e in scenario.events if e.at is not None and clock.ticks(e.at) <= clock.now]
    known = undisturbed(scenario)._with(events=past) if past else undisturbed(scenario)
    return known._with(arrivals=[], counted_orders=None) if scenario.arrivals else known


def realise(scenario: Scenario, earlier: Mapping[Names, Place] | None = None) -> Instance:
    """earlier: a plan to keep to wherever `progress` and `pins` leave a choice."""
    clock = clock_of(scenario)
    shop = facilities_of(scenario, clock)
    orders = listed_orders(scenario, clock) + generated_orders(scenario, clock, shop)
    material = material_of(scenario, clock, shop, orders)
    if (today := today_of(scenario, clock, shop, material, earlier)).faults and earlier:
        today = today_of(scenario, clock, shop, material)
    if faults := material.faults or today.faults:
        raise InputError(*(f"{scenario.name}: {cause}" for _, cause in faults))
    orders = [_as_of_now(order, today, material, clock.now) for order in orders]
    heights = {name: turn.height for name, turn in material.turns.items()}
    orders.sort(key=lambda order: (order.arrival, heights.get(order.id, 0)))
    orders = [
        replace(e, arrival=0, waited=e.waited - e.arrival) if e.arrival < 0 else e for e in orders
    ]
    stopped = material.stopped
    whole = [_with_stopped_work(e, today, stopped[e.id]) if e.id in stopped else e for e in orders]
    orders = [replace(e, due=NEVER) if e.id in stopped else e for e in orders if e.routing.names]
    _require_counted_orders(scenario, len(orders))
    longest = _longest_run(orders, shop.resources)
    limits.refuse_above(MAX_HORIZON // 2, longest, scenario.name, "units of work")
    return Instance(
        scenario,
        clock,
        shop,
        orders,
        disruptions_of(scenario, orders, clock, shop),
        today,
        earlier or {},
        material,
        [order for order in whole if order.routing.names],
    )


def _as_of_now(order: Order, today: Today, material: Material, now: Tick) -> Order:
    """The order with its remaining work. Parents and children are known once the first arrives."""
    if order.id not in today.routings and order.id not in material.turns:
        return order
    routing = today.routings.get(order.id) or material.routings.get(order.id, order.routing)
    came = now if order.id in today.early else order.arrival
    known = min(material.turns[order.id].arrival, came) if material.turns else came
    feeds = material.feeds.get(order.id, ())
    return replace(order, routing=routing, arrival=known, waited=known - came, feeds=feeds)


def _with_stopped_work(order: Order, today: Today, whole: Routing) -> Order:
    left = [at for at, name in enumerate(whole.names) if (order.id, name) not in today.finished]
    rest = whole.only(left)
    # This routing is never planned, so any machine will do as `safe_machine`.
    rest = replace(rest, safe_machine=[*map(min, rest.options)], safe_start=[0] * len(left))
    return replace(order, routing=rest)


def _longest_run(orders: list[Order], resources: Resources) -> float:
    """About how long all the work takes end to end, in the user's unit."""
    changeover = max((int(table.max()) for table in resources.changeovers.values()), default=0)
    routings = [order.routing for order in orders]
    work = sum(each.slowest_work + changeover * len(each.names) for each in routings)
    waits = sum(sum(each.min_wait) for each in routings)
    return to_units(work) / min(map(open_share, resources.own_hours), default=1) + to_units(waits)


def _require_counted_orders(scenario: Scenario, orders: int) -> None:
    if (wanted := scenario.counted_orders) is None:
        return
    if scenario.warm_up:
        raise InputError(
            f"{scenario.name}: counted_orders and warm_up both say where the figures begin. "
            "Drop one, or set warm_up to 0."
        )
    if (needed := wanted.skip + (wanted.count or 1)) > orders:
        raise InputError(
            f"{scenario.name}: counted_orders reaches to order {needed:,}, but only {orders:,} "
            "arrive. Count fewer, or raise the count or horizon of the arrivals."
        )
