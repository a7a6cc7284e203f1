"""Gives work under way and pinned work their machines and people, and finds what clashes."""

from collections.abc import Collection, Iterator, Mapping
from datetime import datetime, timedelta
from itertools import product
from typing import Any, NamedTuple

from workshop_sim.core.crews import Hiring, away_during
from workshop_sim.core.orders import size_in_ticks
from workshop_sim.core.resources import Crew
from workshop_sim.core.rows import NO_ROWS, NONE, busy_intervals
from workshop_sim.core.ticks import NEVER, Tick, to_units
from workshop_sim.reading.clock import Clock
from workshop_sim.reading.entries import Entry, Key
from workshop_sim.reading.facilities import Facilities, leave_of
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
    crew: Crew = ()

    @property
    def is_pin(self) -> bool:
        return isinstance(self.entry.said, Pin)

    @property
    def need(self) -> int:
        return self.entry.routing.need[self.entry.operation]

    @property
    def family(self) -> int:
        return self.entry.routing.family[self.entry.operation]

    @property
    def size(self) -> int:
        return size_in_ticks(self.entry.routing.lots[self.entry.operation].size)


class Unstaffed(str):
    """The cause of a fault that is only for lack of people."""


class Slots:
    def __init__(self, scenario: Scenario, clock: Clock, shop: Facilities) -> None:
        self._scenario, self._clock, self._resources = scenario, clock, shop.resources
        self._shop = shop
        self._words = TimeWords(clock, scenario.time_unit)
        self._stops = [
            (shop.machines[each.machine], *clock.span(each)) for each in scenario.downtime
        ]
        self._down = busy_intervals(self._stops)
        self._leave = leave_of(scenario, clock, shop)
        self._liked: dict[Key, Collection[str]] = {}
        self.spoken_for: Collection[str] = ()  # people who are said to be on work under way
        self.taken: dict[Key, Slot] = {}

    def take(
        self,
        entry: Entry[Any],
        start: Tick,
        durations: Mapping[int, Tick],
        likely: int | None,
        people: Collection[str],
    ) -> Fault | None:
        """Places the entry on the likely machine if free, or else on the one that ends it first.

        `people` are tried first. Returns a fault if no machine can take the entry.
        """
        self._liked[entry.key] = people
        loads = [self._load(Slot(entry, on, start, start, time)) for on, time in durations.items()]
        faults = []
        for load in sorted(loads, key=lambda load: (load[-1].machine != likely, load[-1].end)):
            causes = (cause for slot in load for cause in self._obstacles(slot, load))
            if not (cause := next(causes, None)):
                self.taken |= {each.entry.key: each for each in load}
                return None
            faults.append((entry.place, cause))
        return faults[0]

    def moment(self, time: Tick) -> str:
        return self._words.moment(to_units(time))

    def _load(self, slot: Slot) -> list[Slot]:
        """The slots that share this slot's batch load, then the slot, all with ends and crews."""
        mates = []
        if slot.duration and (capacity := self._resources.capacities.get(slot.machine)):
            kind = slot.machine, slot.start, slot.family, slot.is_pin
            taken = (each for each in self.taken.values() if each.duration)
            mates = [e for e in taken if (e.machine, e.start, e.family, e.is_pin) == kind]
            mates = mates if sum(each.size for each in [*mates, slot]) <= capacity else []
        others = [each for each in self.taken.values() if each not in mates]
        load, length = list[Slot](), max(each.duration for each in [*mates, slot])
        for each in [*mates, slot]:
            load.append(self._staffed(each, length, others + load))
        is_one = all(each.end == load[-1].end for each in load)
        return load if is_one else [self._staffed(slot, slot.duration, others + mates)]

    def _staffed(self, slot: Slot, length: Tick, others: list[Slot]) -> Slot:
        """The slot with its end, and a crew if one is free. Work under way may pause for leave."""
        resources, alone = self._resources, self._timed(slot._replace(crew=()), length)
        if not self._wants_people(slot):
            return alone
        liked = [self._shop.people.get(each, NONE) for each in self._liked[slot.entry.key]]
        elsewhere = {self._shop.people.get(each, NONE) for each in self.spoken_for} - {*liked}
        tries = product([elsewhere, set()], [NEVER, slot.start + 1])
        for taken, leave_counts_until in [(set[int](), NEVER)] if slot.is_pin else tries:
            while True:
                hiring = Hiring(resources, slot.machine, slot.need, taken, liked)
                begins, relays = next(hiring.first_crews(slot.start), (NEVER, []))
                if begins > (slot.start if slot.is_pin else NEVER - 1):
                    break
                crew = resources.crew_of(hiring.quickest(relays, slot.start, length))
                found = self._timed(slot._replace(crew=crew), length)
                busy = away_during(self._leave, slot.start, min(found.end, leave_counts_until))
                busy.update(*(e.crew for e in others if e.start < found.end and slot.start < e.end))
                if not (lost := busy.intersection(crew) - {NONE}):
                    return found
                taken = taken | lost
        return alone

    def _wants_people(self, slot: Slot) -> bool:
        need = self._resources.need(slot.need)
        return bool(slot.duration and need.roles and (slot.is_pin or not need.unattended))

    def _timed(self, slot: Slot, length: Tick) -> Slot:
        """The slot with its end. Work under way pauses for downtime and leave; a pin does not."""
        if not length:
            return slot
        away = NO_ROWS if slot.is_pin else self._leave
        hours = self._resources.hours(slot.machine, slot.need, slot.crew, away)
        pauses = (self._down[:, 0] == slot.machine) & (not slot.is_pin)
        end = hours.end_around(self._down[pauses, 1:], slot.start, length)
        routing, (order, own) = slot.entry.routing, slot.entry.key
        for part, following in enumerate(routing.following if not slot.is_pin else []):
            if own in following and (sender := self.taken.get((order, part))):
                tail = routing.last_transfer(part, own, slot.machine, slot.duration)
                end = max(end, hours.end_of_last(sender.end + routing.min_wait[part], tail))
        return slot._replace(end=end)

    def _obstacles(self, slot: Slot, load: list[Slot]) -> Iterator[str]:
        if not slot.duration:
            return
        if slot.is_pin:
            yield from self._closures(slot)
        elif (
            slot.family != NONE and self._shop.stated.get(slot.machine, slot.family) != slot.family
        ):
            yield self._other_family(slot)
        own = {each.entry.key for each in load}
        others = [each for key, each in self.taken.items() if each.duration and key not in own]
        if slot.machine not in self._resources.unlimited:
            yield from self._on_machine(slot, [e for e in others if e.machine == slot.machine])
        for pool in dict.fromkeys(self._resources.need(slot.need).pools):
            yield from self._in_pool(slot, pool, others + [e for e in load if e is not slot])
        if self._wants_people(slot) and not slot.crew:
            yield from self._without_people(slot)

    def _without_people(self, slot: Slot) -> Iterator[str]:
        """A pin is refused only if shifts and leave rule it out; a later search may free people."""
        if not slot.is_pin:
            yield Unstaffed("nobody is free to go on with it")
        elif not self._staffed(slot, slot.duration, []).crew:
            roles, names = self._resources.need(slot.need).roles, [*self._shop.skills]
            skills = " and ".join(dict.fromkeys(names[each] for each in roles))
            cause = f"too few people for {skills} are on shift and free of leave"
            yield f"{slot.entry.name} is pinned to a time when {cause}. Move the pin."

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
        opens = self._resources.hours_to_start(slot.machine, slot.need).next_open(slot.start)
        if is_closed or opens != slot.start:
            who = machine + " or its operator" * bool(self._resources.need(slot.need).pools)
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

    def _in_pool(self, slot: Slot, pool: int, others: list[Slot]) -> Iterator[str]:
        name, size = [*self._shop.pools][pool], self._resources.pool_sizes[pool]
        count = self._resources.need(slot.need).pools.count(pool)
        others = [e for e in others for own in self._resources.need(e.need).pools if own == pool]
        for time in [slot.start, *(e.start for e in others if slot.start < e.start < slot.end)]:
            busy = [each for each in others if each.start <= time < each.end]
            if len(busy) + count > size:
                wanted, free = ("one", "none is") if count == 1 else (count, "too few are")
                cause = (
                    f"{slot.entry.name} needs {wanted} of {name} at {self.moment(time)}, but "
                    f"{free} free: {busy[-1].entry.name} has the last. Change one."
                )
                yield Clash(cause, busy[-1].entry.place)
