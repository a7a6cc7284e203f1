"""Checks the rows of a schedule against every rule of their scenario."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, pairwise
from math import inf

import numpy as np

from workshop_sim.core.ticks import NEVER, Ints, all_to_units, to_units
from workshop_sim.instance.instance import Instance
from workshop_sim.reading.schedules import Row, StintRow
from workshop_sim.simulation.outset import fixed_work_of
from workshop_sim.study.checks.people_rules import PeopleRules
from workshop_sim.study.checks.shop_rules import ShopRules, name_of
from workshop_sim.study.checks.stops import Stops
from workshop_sim.study.checks.transfer_rules import TransferRules
from workshop_sim.study.checks.working_time import CLOCK, TOLERANCE


class Inspection:
    def __init__(
        self, instance: Instance, rows: list[Row], stints: Sequence[StintRow] = ()
    ) -> None:
        self._instance, self._problem = instance, instance.problem
        self._placed: dict[int, Row] = {}
        self._rules = ShopRules(instance, self._placed)
        self.makespan = max((row.end for row in rows), default=0.0)
        self._stops = Stops(instance, self.makespan)
        self.breaches = 0
        self.faults = [*self._match(rows)]
        self._people = PeopleRules(instance, self._placed, self._rules, [*stints])
        self._transfers = TransferRules(
            instance, self._placed, self._rules, self._people, self._first_disruption
        )
        self.faults += [
            *self._people.faults,
            *self._orders(),
            *self._material(),
            *self._outset(),
            *self._durations(),
            *self._links(),
            *self._overlaps(),
            *self._rules.load_faults(),
            *self._rules.off_hours(self._transfers.may_be_starved),
            *self._rules.changeovers(self._stops.up_since),
            *self._rules.operators(),
        ]

    @cached_property
    def total_tardiness(self) -> float:
        ends: dict[int, float] = defaultdict(float)
        for operation, row in self._placed.items():
            order = int(self._problem.order[operation])
            ends[order] = max(ends[order], row.end)
        due = self._problem.due.tolist()
        for event in self._instance.disruptions.order_events:
            if event.due is not None and to_units(event.at) < ends[event.order]:
                due[event.order] = event.due
        kept = (order for order in ends if self._cancelled.get(order, inf) >= ends[order])
        return sum(
            max(ends[order] - to_units(due[order]), 0) for order in kept if order not in self._cut
        )

    def passing(self) -> str | None:
        """Describes orders that overtake each other, which `permutation` forbids, or None."""
        last: dict[str, str] = {}
        ahead: dict[str, dict[str, str]] = defaultdict(dict)  # by order: who precedes it, and where
        for row in self._working:
            if (before := last.get(row.machine, row.order)) != row.order:
                ahead[row.order].setdefault(before, row.machine)
            last[row.machine] = row.order
        try:
            TopologicalSorter(ahead).prepare()
        except CycleError as error:
            steps = [(ahead[b][a], a, b) for a, b in pairwise(error.args[1])]
            runs = [list(run) for _, run in groupby(steps, key=lambda step: step[0])]
            said = ", ".join(f"{run[0][1]} is before {run[-1][2]} on {run[0][0]}" for run in runs)
            return f"permutation asks for one sequence of orders on all machines, but {said}"
        return None

    @cached_property
    def _working(self) -> list[Row]:
        """The rows that hold a machine, by start."""
        rows = (row for row in self._placed.values() if row.end > row.start)
        return sorted(rows, key=lambda row: row.start)

    def _match(self, rows: list[Row]) -> Iterator[str]:
        instance = self._instance
        for row in rows:
            number, name = instance.numbers.get((row.order, row.operation)), name_of(row)
            if number is None:
                has_begun = row.order in instance.today.routings
                spared = "not to be made, or " * (row.order in instance.material.routings)
                yield f"{name} is {'finished already, or ' * has_begun}{spared}not in the scenario"
            elif number in self._placed:
                yield f"{name} appears twice"
            else:
                self._placed[number] = row

    @cached_property
    def _cancelled(self) -> dict[int, float]:
        events = reversed(self._instance.disruptions.order_events)
        return {event.order: to_units(event.at) for event in events if event.cancel}

    @cached_property
    def _cut(self) -> set[int]:
        """The orders that lack an operation."""
        orders = enumerate(self._problem.order.tolist())
        return {order for operation, order in orders if operation not in self._placed}

    def _orders(self) -> Iterator[str]:
        for operation, order in enumerate(self._problem.order.tolist()):
            row, arrival = self._placed.get(operation), to_units(self._arrivals[order])
            if row is None:
                if order not in self._cancelled:
                    yield f"{self._instance.describe(operation)} is missing"
            elif row.start < arrival - TOLERANCE:
                yield (
                    f"{name_of(row)} starts at {row.start:.10g}, "
                    f"before it arrives at {arrival:.10g}"
                )
            elif row.start > self._cancelled.get(order, inf) + TOLERANCE:
                yield f"{name_of(row)} starts after the order was cancelled"

    @cached_property
    def _arrivals(self) -> Ints:
        return np.maximum(self._instance.arrivals, 0)

    def _material(self) -> Iterator[str]:
        for operation, supply in self._instance.awaited.items():
            row, comes = self._placed.get(operation), to_units(supply.portion.at)
            if row and row.start < comes - TOLERANCE:
                starts = f"{name_of(row)} starts at {row.start:.10g}"
                yield f"{starts}, before its {supply.part} comes, at {comes:.10g}"

    def _outset(self) -> Iterator[str]:
        """Now, the work under way, the pins, and the waits after finished work."""
        outset, now = self._instance.outset, to_units(self._instance.now)
        for operation, row in self._placed.items():
            starts = f"{name_of(row)} starts at {row.start:.10g}"
            release = to_units(self._problem.release[operation])
            arrival = to_units(self._arrivals[self._problem.order[operation]])
            if supply := self._instance.awaited.get(operation):  # reported by _material
                arrival = max(arrival, to_units(supply.portion.at))
            if operation in outset.under_way and abs(row.start - now) > TOLERANCE:
                yield f"{starts}, but is under way, so its row must start now, at {now:.10g}"
            elif operation in outset.pins:
                is_late = row.start > release + TOLERANCE and not self._is_excused(operation)
                if is_late or row.start < release - TOLERANCE:
                    yield f"{starts}, but is pinned to {release:.10g}"
            elif arrival - TOLERANCE <= row.start < release - TOLERANCE:
                limit = "now" if release == now else "its min_wait after finished work ends"
                if self._instance.on_hold.get(operation) == self._problem.release[operation]:
                    limit = "the hold on its order ends"
                yield f"{starts}, before {limit}, at {release:.10g}"
            elif row.start > to_units(outset.latest.get(operation, NEVER)) + TOLERANCE:
                self.breaches += 1
                if not self._is_excused(operation):
                    yield f"{starts}, which is too long after the finished work before it"

    def _is_excused(self, operation: int) -> bool:
        """Whether a disruption, or the work under way, excuses a late start."""
        start = self._placed[operation].start
        return start >= self._first_disruption - TOLERANCE or operation in self._overdue

    @cached_property
    def _overdue(self) -> list[int]:
        return fixed_work_of(self._instance).overdue

    def _durations(self) -> Iterator[str]:
        for operation, row in self._placed.items():
            if (nominal := self._rules.nominal(operation)) is None:
                yield f"{name_of(row)} cannot run on {row.machine}"
                continue
            load = [
                e
                for e in self._rules.loads.get(operation, [operation])
                if self._rules.nominal(e) is not None
            ]
            times = (
                self._instance.disruptions.true_duration(e, self._rules.nominal(e) or 0)
                for e in load
            )
            duration, is_disturbed = to_units(max(times)), row.end > self._first_disruption
            if nominal and self._problem.resources.crew_size:
                is_excused = len(load) > 1 or self._transfers.may_be_starved(operation)
                yield from self._people.crew_faults(operation, is_excused and is_disturbed)
            # After a disruption, a load goes by the hours of any one of its operations.
            faults = [self._misfit(e, duration) for e in (load if is_disturbed else [operation])]
            if all(faults):
                yield f"{name_of(row)} {faults[0]}"

    def _misfit(self, operation: int, duration: float) -> str:
        row = self._placed[operation]
        worked = self._people.worked(operation) if duration else CLOCK
        end, stops = self._stops.replay(row, duration, worked)
        # Only work under way, or that a disruption delayed, may run into planned downtime.
        if operation not in self._instance.outset.under_way and any(
            stop.start <= row.start + TOLERANCE / 10
            or (stop.is_planned and stop.start < self._first_disruption)
            for stop in stops
        ):
            return f"runs while {row.machine} is down"
        spare = worked(row.end) - end
        if abs(spare) <= TOLERANCE or (
            spare > 0 and self._transfers.awaits_pieces(operation, worked)
        ):
            return ""
        truth = f"it would end at {end:.10g}"
        if worked is not CLOCK:
            truth = (
                f"that is {abs(spare):.10g} of working time too {'late' if spare > 0 else 'soon'}"
            )
        return f"ends at {row.end:.10g}, but on {row.machine} {truth}"

    def _links(self) -> Iterator[str]:
        problem = self._problem
        least, most = (all_to_units(each).tolist() for each in (problem.min_wait, problem.max_wait))
        links = problem.link_source.tolist(), problem.link_target.tolist()
        for operation, successor in zip(*links, strict=True):
            if (after := self._placed.get(successor)) is None:
                continue
            if (row := self._placed.get(operation)) is None:
                order, name = self._instance.names[operation]
                if order == after.order:
                    yield f"{name_of(after)} runs without {name}"
                continue
            wait = after.start - row.end
            if problem.sends[operation] and wait < least[operation]:
                yield from self._transfers.faults(operation, successor)
            elif wait < -TOLERANCE:
                later = after.operation if after.order == row.order else name_of(after)
                yield f"{name_of(row)} ends after {later} starts"
            elif wait < least[operation] - TOLERANCE:
                yield _waits(row, after, f"less than its min_wait of {least[operation]:.10g}")
            elif wait > most[operation] + TOLERANCE:
                self.breaches += 1
                if not self._is_excused(successor):
                    limit = most[operation] and f"more than its max_wait of {most[operation]:.10g}"
                    yield _waits(row, after, limit or None)

    def _overlaps(self) -> Iterator[str]:
        last: dict[str, Row] = {}
        unlimited = set(self._instance.scenario.machines_in(self._instance.scenario.unlimited))
        riders = {self._placed[each] for each, load in self._rules.loads.items() if each != load[0]}
        for row in (e for e in self._working if e.machine not in unlimited and e not in riders):
            before = last.setdefault(row.machine, row)
            if before is not row and row.start < before.end - TOLERANCE:
                yield f"{name_of(before)} and {name_of(row)} overlap on {row.machine}"
            last[row.machine] = max(before, row, key=lambda row: row.end)

    @cached_property
    def _first_disruption(self) -> float:
        """The time of the first disruption. Nothing excuses a breach before then."""
        times = self._stops.unplanned_starts()
        times += [to_units(each.start) for each in self._instance.disruptions.absences]
        times += [to_units(each.at) for each in self._instance.late_deliveries]
        resources = self._problem.resources
        if resources.changeovers or resources.capacities:  # the next changeover or load may differ
            times += self._cancelled.values()
        for operation, row in self._placed.items():
            nominal = self._rules.nominal(operation) or 0
            if (actual := self._instance.disruptions.true_duration(operation, nominal)) != nominal:
                times.append(row.start + to_units(min(nominal, actual)) - TOLERANCE)
        return min(times, default=inf)


def _waits(row: Row, after: Row, limit: str | None) -> str:
    said = f"{name_of(row)} waits {after.start - row.end:.10g} for {after.operation}"
    return f"{said}, {limit}" if limit else f"{said} on a no-wait link"
