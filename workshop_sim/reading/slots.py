"""Gives work under way and pinned work their machines, and finds those that cannot both be."""

from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from workshop_sim.core.problem import NONE, busy_intervals
from workshop_sim.core.ticks import Tick, to_units
from workshop_sim.reading.clock import Clock
from workshop_sim.reading.entries import Entry, Key
from workshop_sim.reading.facilities import Facilities
from workshop_sim.reading.references import Clash, Fault
from workshop_sim.reading.time_words import TimeWords
from workshop_sim.scenario.model import Scenario
from workshop_sim.scenario.today_model import Pin


class Slot(NamedTuple):
    entry: Entry[Any]
    machine: int
    start: Tick
    end: Tick
    duration: Tick  # without its pauses

    @property
    def is_pin(self) -> bool:
        return isinstance(self.entry.said, Pin)

    @property
    def pool(self) -> int:
        return self.entry.routing.pool[self.entry.operation]

    @property
    def family(self) -> int:
        return self.entry.routing.family[self.entry.operation]


class Slots:
    def __init__(self, scenario: Scenario, clock: Clock, shop: Facilities) -> None:
        self._scenario, self._clock, self._resources = scenario, clock, shop.resources
        self._shop = shop
        self._words = TimeWords(clock, scenario.time_unit)
        self._stops = [
            (shop.machines[each.machine], *clock.span(each)) for each in scenario.downtime
        ]
        self._down = busy_intervals(self._stops)
        self.taken: dict[Key, Slot] = {}

    def take(
        self, entry: Entry[Any], start: Tick, durations: Mapping[int, Tick], likely: int | None
    ) -> Fault | None:
        """On the likely machine if that is free, and otherwise on the one that ends it first."""
        slots = [self._slot(entry, on, start, time) for on, time in durations.items()]
        faults = []
        for slot in sorted(slots, key=lambda slot: (slot.machine != likely, slot.end)):
            if not (cause := next(self._obstacles(slot), None)):
                self.taken[entry.key] = slot
                return None
            faults.append((entry.place, cause))
        return faults[0]

    def moment(self, time: Tick) -> str:
        return self._words.moment(to_units(time))

    def _slot(self, entry: Entry[Any], machine: int, start: Tick, duration: Tick) -> Slot:
        """Work under way pauses for downtime. No plan may ask that of other work."""
        hours = self._resources.hours(machine, entry.routing.pool[entry.operation])
        pauses = (self._down[:, 0] == machine) & (not isinstance(entry.said, Pin))
        end = hours.end_around(self._down[pauses, 1:], start, duration) if duration else start
        return Slot(entry, machine, start, end, duration)

    def _obstacles(self, slot: Slot) -> Iterator[str]:
        if not slot.duration:
            return
        if slot.is_pin:
            yield from self._closures(slot)
        elif (
            slot.family != NONE and self._shop.stated.get(slot.machine, slot.family) != slot.family
        ):
            yield self._other_family(slot)
        others = [each for each in self.taken.values() if each.duration]
        if slot.machine not in self._resources.unlimited:
            yield from self._on_machine(slot, [e for e in others if e.machine == slot.machine])
        if slot.pool != NONE:
            yield from self._in_pool(slot, [each for each in others if each.pool == slot.pool])

    def _other_family(self, slot: Slot) -> Clash:
        machine = self._scenario.machines[slot.machine]
        key, state = "set_up_for", f"set up for {self._scenario.set_up_for[machine]}"
        if machine in self._scenario.changeover_left:
            key, state = "changeover_left", "being changed over"
        family = list(self._shop.families)[slot.family]
        cause = f"{slot.entry.name} is under way in the family {family}, but {machine} is {state}."
        return Clash(f"{cause} Correct one.", (key, machine))

    def _closures(self, slot: Slot) -> Iterator[str]:
        name, machine = slot.entry.name, self._scenario.machines[slot.machine]
        given = slot.entry.said.start
        # The clock stands still while the whole shop is closed.
        is_closed = isinstance(given, datetime) and (
            self._clock.ticks(given + timedelta(seconds=1)) == slot.start
        )
        opens = self._resources.hours(slot.machine, slot.pool).next_open(slot.start)
        if is_closed or opens != slot.start:
            who = machine + " or its operator" * (slot.pool != NONE)
            cure = f"The next working time is {self.moment(opens)}."
            yield f"{name} is pinned to a time when {who} is off shift. {cure}"
        for index, (on, start, end) in enumerate(self._stops):
            if on == slot.machine and max(start, slot.start) < min(end, slot.end):
                cause = f"{name} would run while {machine} is down. Move one."
                yield Clash(cause, ("downtime", index))

    def _on_machine(self, slot: Slot, others: list[Slot]) -> Iterator[str]:
        machine = self._scenario.machines[slot.machine]
        table = self._resources.changeovers.get(slot.machine)
        worked = self._resources.hours(slot.machine).worked
        for other in others:
            first, second = sorted([other, slot], key=lambda each: each.start)
            both = f"{slot.entry.name} and {other.entry.name}"
            if second.start < first.end:
                cause = f"{both} both need {machine} at {self.moment(second.start)}."
                yield Clash(f"{cause} Change one.", other.entry.place)
            elif table is not None and NONE not in (first.family, second.family):
                is_next = not any(first.start < each.start < second.start for each in others)
                room = worked(second.start) - worked(first.end)
                if is_next and room < table[first.family, second.family]:
                    cause = f"{both} leave no room for the changeover on {machine} between them."
                    yield Clash(f"{cause} Move one.", other.entry.place)

    def _in_pool(self, slot: Slot, others: list[Slot]) -> Iterator[str]:
        pool, size = list(self._scenario.operators.items())[slot.pool]
        for time in [slot.start, *(e.start for e in others if slot.start < e.start < slot.end)]:
            if len(busy := [each for each in others if each.start <= time < each.end]) >= size:
                cause = (
                    f"{slot.entry.name} needs one of {pool} at {self.moment(time)}, but none is "
                    f"free: {busy[-1].entry.name} has the last. Change one."
                )
                yield Clash(cause, busy[-1].entry.place)
