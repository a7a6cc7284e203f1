"""Mends committed work after a deviation, in a plain shop. `general_repair.py` takes the others.

A no-wait group that has begun cannot be planned anew, and nor can a pin. These and all that they
wait for are *leading*: they are placed first. Other work keeps its place if it can. If not, a
small deviation shifts it, and a decision releases it to the planners.
"""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from workshop_sim.core.problem import busy_intervals
from workshop_sim.core.ticks import NEVER, Tick, ints
from workshop_sim.simulation.state import ShopState, Stage
from workshop_sim.simulation.timelines import Timelines

Group = list[int]  # the members that have not started, each before its successor


class Slot(NamedTuple):
    machine: int
    start: Tick
    end: Tick


class PlainRepair:
    def __init__(self, state: ShopState, now: Tick, may_release: bool) -> None:
        self._state, self._now, self._may_release = state, now, may_release
        self._predecessors = state.work.predecessors
        pending = sorted(state.pending)
        slots = map(Slot._make, state.plan.part(ints(pending)).intervals().tolist())
        self._slots = dict(zip(pending, slots, strict=True))
        running = [self._slots.pop(each) for each in pending if state.stage[each] == Stage.RUNNING]
        self._timelines = Timelines(busy_intervals(running, state.outages(now)))
        groups = defaultdict(list)
        for operation in self._slots:
            groups[int(state.work.group[operation])].append(operation)
        # A stable sort by the root's start keeps each group before those that wait for it.
        self._groups = sorted(groups.values(), key=lambda group: self._slots[group[-1]].start)

    def run(self) -> tuple[list[int], list[int]]:
        before = dict(self._slots)
        leading, others = self._split()
        self._place_leading(leading)
        released = self._upset(others) if self._may_release else set()
        self._shift([group for group in others if group[0] not in released])
        moved = [each for each, slot in self._slots.items() if slot != before[each]]
        plan = self._state.plan
        for each in moved:
            plan.machine[each], plan.start[each], plan.end[each] = self._slots[each]
        self._state.release(sorted(released))
        return moved, sorted(released)

    def _shift(self, groups: list[Group]) -> None:
        """Delays groups as needed. Moves one earlier only if the work it followed ends earlier."""
        state = self._state
        sooner, state.ended_early = state.ended_early, {}
        vacated = {(int(state.plan.machine[each]), end) for each, end in sooner.items()}
        for group in groups:
            before = {member: self._slots[member] for member in group}
            follows = any(
                (slot.machine, slot.start) in vacated
                or any(sooner.get(each) == slot.start for each in self._predecessors[member])
                for member, slot in before.items()
            )
            self._place_whole(
                group, self._now if follows else state.promised[group[-1]], may_switch=False
            )
            for member, slot in before.items():
                if (start := self._slots[member].start) < slot.start:
                    sooner[member], state.promised[member] = (
                        slot.end,
                        min(state.promised[member], start),
                    )
                    vacated.add((slot.machine, slot.end))

    def _split(self) -> tuple[list[Group], list[Group]]:
        awaited: set[int] = set()
        leading, others = [], []
        for group in reversed(self._groups):
            is_fixed = any(self._state.latest[each] < NEVER for each in group)
            if is_fixed or group[-1] in awaited or self._has_begun(group):
                awaited.update(each for member in group for each in self._predecessors[member])
                leading.append(group)
            else:
                others.append(group)
        return leading[::-1], others[::-1]

    def _place_leading(self, groups: list[Group]) -> None:
        upset = self._upset(groups)
        hurried: set[int] = set()  # predecessors that keep a no-wait group waiting
        for group in reversed(groups):
            begun = self._has_begun(group)
            if any(map(self._keeps_waiting, group)) or (group[-1] in hurried and not begun):
                upset.update(group)
                hurried.update(each for member in group for each in self._predecessors[member])
        for group in groups:
            if group[0] not in upset:
                for member in group:
                    self._timelines.take(*self._slots[member])
        for group in groups:
            if group[0] in upset and self._has_begun(group):
                self._place_begun(group)
            elif group[0] in upset:
                self._place_whole(group, self._now, self._may_release)
            for member in group:
                self._state.promised[member] = self._slots[member].start

    def _upset(self, groups: list[Group]) -> set[int]:
        """The members of the groups that cannot stay, and of all that follow them."""
        upset: set[int] = set()
        for group in groups:
            if not all(self._can_stay(member, upset) for member in group):
                upset.update(group)
        return upset

    def _can_stay(self, operation: int, upset: set[int]) -> bool:
        machine, start, end = self._slots[operation]
        earliest = max(start, self._ready(operation))
        return (
            self._timelines.earliest(machine, earliest, end - start) == start
            and upset.isdisjoint(self._predecessors[operation])
            and all(self._end(each) == start for each in self._tied_to(operation))
        )

    def _place_begun(self, group: Group) -> None:
        """Places each member as early as possible, then delays side branches to meet successors."""
        urgent: set[int] = set()
        for member in group:
            ready, slot = self._ready(member), self._slots[member]
            if any(each in urgent or each not in self._slots for each in self._tied_to(member)):
                urgent.add(member)
            machine, options = slot.machine, self._state.work.options(member)
            starts = {on: self._timelines.earliest(on, ready, time) for on, time in options.items()}
            if self._may_release and starts[machine] > (ready if member in urgent else slot.start):
                machine = min(options, key=lambda on: (starts[on], on != slot.machine, options[on]))
            self._put(member, machine, starts[machine], options[machine])
        for member in reversed(group):
            if member not in urgent:
                machine, start, end = self._slots[member]
                self._timelines.free(machine, start, end)
                wanted = self._slots[self._successor(member)].start - (end - start)
                self._put(
                    member,
                    machine,
                    self._timelines.latest(machine, wanted, end - start),
                    end - start,
                )

    def _place_whole(self, group: Group, not_before: Tick, may_switch: bool) -> None:
        choice = {
            each: (slot.machine, slot.end - slot.start)
            for each in group
            for slot in [self._slots[each]]
        }
        best = self._fit(choice, not_before)
        for member in group if may_switch else []:
            for option in self._state.work.options(member).items():
                slots = self._fit(choice | {member: option}, not_before)
                if slots[group[-1]].end < best[group[-1]].end and not _collide(slots):
                    best, choice[member] = slots, option
        for member, (machine, start, end) in best.items():
            self._put(member, machine, start, end - start)

    def _fit(self, choice: dict[int, tuple[int, Tick]], not_before: Tick) -> dict[int, Slot]:
        """The earliest place of a rigid group, given each member's machine and duration."""
        *members, root = choice
        lead = {root: 0}
        for member in reversed(members):
            lead[member] = lead[self._successor(member)] + choice[member][1]
        start, tried = max(not_before, self._now + max(lead.values())), -NEVER
        for member in choice:
            loose = (each for each in self._predecessors[member] if each not in choice)
            ready = max([self._state.work.release.item(member), *map(self._end, loose)])
            start = max(start, ready + lead[member])
        while start != tried:
            tried = start
            for member, (machine, duration) in choice.items():
                start = (
                    self._timelines.earliest(machine, start - lead[member], duration) + lead[member]
                )
        return {
            member: Slot(machine, start - lead[member], start - lead[member] + duration)
            for member, (machine, duration) in choice.items()
        }

    def _put(self, operation: int, machine: int, start: Tick, duration: Tick) -> None:
        self._slots[operation] = Slot(machine, start, start + duration)
        self._timelines.take(machine, start, start + duration)

    def _tied_to(self, operation: int) -> list[int]:
        return [each for each in self._predecessors[operation] if self._state.work.no_wait[each]]

    def _successor(self, operation: int) -> int:
        return self._state.work.successors[operation][0]

    def _has_begun(self, group: Group) -> bool:
        return any(each not in self._slots for member in group for each in self._tied_to(member))

    def _keeps_waiting(self, operation: int) -> bool:
        start = self._slots[operation].start
        return any(self._end(each) < start for each in self._tied_to(operation))

    def _end(self, operation: int) -> Tick:
        slot = self._slots.get(operation)
        return slot.end if slot else int(self._state.plan.end[operation])

    def _ready(self, operation: int) -> Tick:
        release = self._state.work.release.item(operation)
        return max([self._now, release, *map(self._end, self._predecessors[operation])])


def _collide(slots: dict[int, Slot]) -> bool:
    working = sorted(slot for slot in slots.values() if slot.start < slot.end)
    return any(a.machine == b.machine and b.start < a.end for a, b in pairwise(working))
