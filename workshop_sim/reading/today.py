"""The shop at `now`: what is left of each order, what is under way and what is pinned."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from workshop_sim.core.orders import Names, Routing, UnplaceableError
from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import MAX_TIME, NEVER, Tick, ints, to_ticks
from workshop_sim.core.transfers import overlap
from workshop_sim.reading.clock import Clock
from workshop_sim.reading.entries import Entry, Key, entries_of
from workshop_sim.reading.facilities import Facilities
from workshop_sim.reading.material.allocation import Material
from workshop_sim.reading.names import listing
from workshop_sim.reading.pins import pins_to_come, route_faults
from workshop_sim.reading.progress import reported
from workshop_sim.reading.references import Clash, Fault
from workshop_sim.reading.slots import Slots, Unstaffed
from workshop_sim.scenario.model import Location, Scenario
from workshop_sim.scenario.today_model import OfOperation, Pin


class Stint(NamedTuple):
    person: str
    skill: str
    start: Tick
    end: Tick


class Place(NamedTuple):
    """Where a plan has an operation."""

    machine: str
    start: Tick
    stints: tuple[Stint, ...] = ()


class Finished(NamedTuple):
    machine: int  # NONE if it is not known, or if the work took no time
    end: Tick | None  # if its entry gives one


@dataclass
class Today:
    routings: dict[str, Routing] = field(default_factory=dict)  # remaining work, of changed orders
    under_way: dict[Names, Tick] = field(default_factory=dict)  # end times
    pins: dict[Names, Tick] = field(default_factory=dict)  # start times
    crews: dict[Names, list[int]] = field(default_factory=dict)  # of work under way and of pins
    places: dict[Names, Location] = field(default_factory=dict)  # the progress or pin entry of each
    # The first and the last start that keep the waits after finished work.
    earliest: dict[Names, Tick] = field(default_factory=dict)
    latest: dict[Names, Tick] = field(default_factory=dict)
    waiting: dict[Names, str] = field(default_factory=dict)  # the finished work that sets `latest`
    families: dict[int, int] = field(default_factory=dict)  # by machine
    running: dict[int, int] = field(default_factory=dict)  # by machine: its work's family, or NONE
    finished: dict[Names, Finished] = field(default_factory=dict)
    pieces: dict[Names, float] = field(default_factory=dict)  # pieces done, of unfinished work
    early: set[str] = field(default_factory=set)  # orders that have begun, and so are here now
    faults: list[Fault] = field(default_factory=list)
    doubts: list[Fault] = field(default_factory=list)


def today_of(
    scenario: Scenario,
    clock: Clock,
    shop: Facilities,
    material: Material,
    earlier: Mapping[Names, Place] | None = None,
) -> Today:
    """Where an entry leaves a choice of machines or people, the earlier plan's is assumed."""
    if not (scenario.progress or scenario.pins):
        return Today(families=dict(shop.stated))
    return _Reader(scenario, clock, shop, material, earlier or {}).read()


def _idle_pins(
    scenario: Scenario, pins: Mapping[Key, Entry[Pin]], faults: list[Fault]
) -> list[Fault]:
    kept = {each.place for each in pins.values()} | {place[:2] for place, _ in faults}
    cause = "has no effect: the part need not be made, or its material cannot be had."
    return [(("pins", at), cause) for at in range(len(scenario.pins)) if ("pins", at) not in kept]


class _Reader:
    def __init__(
        self,
        scenario: Scenario,
        clock: Clock,
        shop: Facilities,
        material: Material,
        likely: Mapping[Names, Place],
    ) -> None:
        self._scenario, self._clock, self._shop, self._likely = scenario, clock, shop, likely
        self._today = today = Today(families=dict(shop.stated))
        self._slots = Slots(scenario, clock, shop)
        self._material, own = material, material.routings
        routings = {at: own[each.id] for at, each in enumerate(scenario.orders) if each.id in own}
        entries = entries_of("progress", scenario.progress, scenario, shop, today.faults, routings)
        pins = entries_of("pins", scenario.pins, scenario, shop, today.faults, routings)
        today.doubts += _idle_pins(scenario, pins, today.faults)
        self._progress = progress = reported(entries, scenario, clock, shop)
        today.faults += progress.faults
        today.doubts += progress.doubts
        today.early = {scenario.orders[order].id for order in progress.early}
        begun = progress.begun | progress.ahead
        today.pieces = {
            self._names(k, e.routing): e.said.pieces for k, e in begun.items() if e.said.pieces
        }
        self._pins = pins_to_come(pins, self._progress, clock, today.faults, today.doubts)
        self._entries: dict[Key, Entry[OfOperation]] = {**entries, **self._pins}  # type: ignore[dict-item]
        self._options: dict[Key, dict[int, Tick]] = {}  # times by machine that override the routing

    def read(self) -> Today:
        today = self._today
        self._take_slots()
        today.faults += route_faults(
            self._scenario, self._clock, self._progress, self._slots, self._material
        )
        if not today.faults:
            self._note_slots()
            self._note_finished()
            for order, entry in {key[0]: each for key, each in self._entries.items()}.items():
                self._note_rest(order, entry)
        return today

    def _names(self, key: Key, routing: Routing) -> Names:
        return self._scenario.orders[key[0]].id, routing.names[key[1]]

    def _likely_machine(self, key: Key, routing: Routing) -> int | None:
        place = self._likely.get(self._names(key, routing))
        return self._shop.machines.get(place.machine) if place else None

    def _likely_people(self, entry: Entry[Any]) -> list[str]:
        place = self._likely.get(self._names(entry.key, entry.routing))
        stints = (each for each in (place.stints if place else ()) if each.end > self._clock.now)
        return getattr(entry.said, "people", []) or [each.person for each in stints]

    def _take_slots(self) -> None:
        """Places work under way and pins, starting with the entries that have the least choice."""
        starts = dict.fromkeys(self._progress.begun, self._clock.now)
        begun = self._progress.begun.values()
        self._slots.spoken_for = {each for entry in begun for each in self._likely_people(entry)}
        self._options |= self._progress.left
        for report in self._progress.ahead.values():
            self._pause(report, "the work before it is not done", "")
        for key, pin in self._pins.items():
            times = pin.routing.options[key[1]] | self._options.get(key, {})
            self._options[key] = {on: times[on] for on in pin.machines}
            if pin.said.start is not None:
                starts[key] = self._clock.ticks(pin.said.start)

        def freedom(key: Key) -> tuple[int, int, bool]:
            is_open = not self._likely_people(self._entries[key])
            return self._doubt_of(key), len(self._options[key]), is_open

        for key in sorted(starts, key=freedom):
            self._take(key, starts)

    def _take(self, key: Key, starts: dict[Key, Tick]) -> None:
        """Work that runs on pieces sent ahead can go on only if their sender does."""
        if (start := starts.pop(key, None)) is None:
            return
        entry, begun = self._entries[key], self._progress.begun
        parts = [(key[0], i) for i, each in enumerate(entry.routing.following) if key[1] in each]
        for sender in (each for each in parts if each in begun and key in begun):
            self._take(sender, starts)
            if sender not in self._slots.taken:
                return self._pause(entry, "the work before it is not done", "")
        likely, people = self._likely_machine(key, entry.routing), self._likely_people(entry)
        fault = self._slots.take(entry, start, self._options[key], likely, people)
        if fault and isinstance(fault[1], Unstaffed):
            self._pause(entry, fault[1], "")
        elif fault and (doubt := self._doubt_of(key)):
            cure = " If it is running, name its machine." * (doubt > 1)
            self._pause(entry, "other work has its machines or operators", cure)
        elif fault:
            self._today.faults.append(fault)

    def _doubt_of(self, key: Key) -> int:
        """How doubtful it is that the work holds a machine.

        0 for a pin or a reported time left, 1 if the entry names a machine, and otherwise 2.
        """
        if not (entry := self._progress.begun.get(key)) or entry.said.remaining:
            return 0
        return 1 if entry.said.machine in self._shop.machines else 2

    def _pause(self, entry: Entry[Any], reason: str, cure: str) -> None:
        whole, setups = entry.routing.options[entry.operation], entry.routing.setups
        self._options[entry.key] = {
            on: min(left + setups.get(entry.operation, {}).get(on, 0), whole[on])
            for on, left in self._options[entry.key].items()
        }
        cause = f"{entry.name} is partly done, but {reason}. Its rest is planned with a new setup."
        if not entry.said.interrupted:
            self._today.doubts.append((entry.place, cause + cure))

    def _note_slots(self) -> None:
        today = self._today
        for key, slot in self._slots.taken.items():
            names = self._names(key, slot.entry.routing)
            self._options[key], today.places[names] = (
                {slot.machine: slot.duration},
                slot.entry.place,
            )
            if slot.crew:
                today.crews[names] = [*slot.crew]
            if slot.is_pin:
                today.pins[names] = slot.start
            else:
                today.under_way[names], today.running[slot.machine] = slot.end, slot.family
                self._fit(slot.machine, slot.family)

    def _note_finished(self) -> None:
        today, progress = self._today, self._progress

        def lateness(key: Key) -> tuple[Tick, bool, Location, int]:
            return progress.ended[key], key in self._entries, progress.finished[key].place, key[1]

        for key in sorted(progress.finished, key=lateness, reverse=True):
            routing, operation = progress.finished[key].routing, key[1]
            options = routing.options[operation]
            machines = self._entries[key].machines if key in self._entries else list(options)
            if len(machines) == 1 and options[machines[0]]:
                self._fit(machines[0], routing.family[operation])
            today.finished[self._names(key, routing)] = self._finished(key, machines)
            for successor in ((key[0], each) for each in routing.following[operation]):
                if successor not in progress.finished and successor not in progress.begun:
                    names, end = self._names(successor, routing), progress.ended[key]
                    least, most = routing.min_wait[operation], routing.max_wait[operation]
                    sent = end - self._least_overlap(key, machines, successor)
                    today.earliest[names] = max(today.earliest.get(names, 0), sent + least)
                    if most != NEVER and end + most < today.latest.get(names, NEVER):
                        today.latest[names] = end + most
                        today.waiting[names] = routing.names[operation]

    def _least_overlap(self, key: Key, machines: list[int], successor: Key) -> Tick:
        """The least overlap of a finished operation with its successor, over all their machines."""
        routing, own, other = self._progress.finished[key].routing, key[1], successor[1]
        if (shares := routing.shares(own))[0] == 1:
            return 0
        theirs = self._options.get(successor, routing.options[other])
        rows = [
            (routing.options[own][on], time, routing.run(own, on), routing.run(other, its))
            for on in machines
            for its, time in theirs.items()
        ]
        mine, their_own, *runs = ints(rows).T
        first, last = np.array(shares)[:, None]
        return int(overlap(first, last, (mine, their_own), (runs[0], runs[1])).min())

    def _finished(self, key: Key, machines: list[int]) -> Finished:
        entry = self._progress.finished[key]
        on = machines[0] if len(machines) == 1 else self._likely_machine(key, entry.routing)
        if on is None or on not in machines or not entry.routing.options[key[1]][on]:
            on = NONE
        has_end = entry.key == key and entry.said.end is not None
        return Finished(on, self._progress.ended[key] if has_end else None)

    def _fit(self, machine: int, family: int) -> None:
        """Sets the machine's family unless it has one: `set_up_for` wins, then the latest work."""
        if family != NONE and machine in self._shop.resources.changeovers:
            self._today.families.setdefault(machine, family)

    def _note_rest(self, order: int, entry: Entry[OfOperation]) -> None:
        whole, name, progress = entry.routing, self._scenario.orders[order].id, self._progress
        keys = [(order, operation) for operation in range(len(whole.names))]
        options = [self._options.get(key, whole.options[key[1]]) for key in keys]
        rest = replace(whole, options=options).part(
            [
                key[1]
                for key in keys
                if key not in progress.finished and key not in progress.cancelled
            ]
        )
        # Work under way is past its changeover, and is never placed again.
        running = [(name, each) in self._today.under_way for each in rest.names]
        family = [NONE if runs else each for runs, each in zip(running, rest.family, strict=True)]
        ties = [NEVER if runs else each for runs, each in zip(running, rest.max_wait, strict=True)]
        loose = replace(rest, family=family, max_wait=ties)
        try:
            placeable = self._placeable(loose, is_set_up=to_ticks(MAX_TIME) in whole.max_wait)
            self._today.routings[name] = replace(placeable, max_wait=rest.max_wait)
        except UnplaceableError as error:
            self._refuse(error.names, order, entry)

    def _placeable(self, rest: Routing, is_set_up: bool) -> Routing:
        """`rest.placeable`, for a routing whose first operations may be done.

        `is_set_up` means that a group relies on the family left by earlier work. If the machine no
        longer has that family, the machine is changed over before the group begins.
        """
        try:
            return rest.placeable(self._shop.resources)
        except UnplaceableError as error:
            family = rest.family[:]
            for index in reversed(error.operations[:-1]):
                family[index] = family[index + 1] if family[index] == NONE else family[index]
            if not is_set_up or family == rest.family:
                raise
            return self._placeable(replace(rest, family=family), is_set_up)

    def _refuse(self, group: list[str], order: int, entry: Entry[OfOperation]) -> None:
        keys = [(order, entry.routing.names.index(name)) for name in group]
        first, *others = [self._entries[key] for key in keys if key in self._entries] or [entry]
        cause = (
            f"with this, the waits between {listing(group)} of order {first.said.order} cannot be "
            "kept. Drop a pin, lengthen a max_wait, or drop a no_wait."
        )
        self._today.faults.append((first.place, Clash(cause, others[0].place) if others else cause))
