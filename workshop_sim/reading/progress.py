"""What the entries of `progress` say: which operations are finished, and which have begun.

Shop-floor reports often disagree. Most conflicts are resolved with a warning, not refused.
"""

from dataclasses import dataclass, field
from datetime import datetime
from math import isclose

from workshop_sim.core.rows import NONE
from workshop_sim.core.ticks import Tick, to_ticks
from workshop_sim.core.words import number
from workshop_sim.reading.clock import Clock
from workshop_sim.reading.entries import Entry, Key
from workshop_sim.reading.facilities import Facilities
from workshop_sim.reading.references import Clash, Fault
from workshop_sim.scenario.model import Scenario
from workshop_sim.scenario.today_model import Progress

Report = Entry[Progress]


@dataclass
class Reported:
    # With the entry that shows the operation to be finished: its own, or a later operation's.
    finished: dict[Key, Report] = field(default_factory=dict)
    ended: dict[Key, Tick] = field(default_factory=dict)  # of finished work, at the latest
    begun: dict[Key, Report] = field(default_factory=dict)
    ahead: dict[Key, Report] = field(default_factory=dict)  # begun, but not running on
    # Time left of begun and ahead, by machine.
    left: dict[Key, dict[int, Tick]] = field(default_factory=dict)
    cancelled: set[Key] = field(default_factory=set)
    early: set[int] = field(default_factory=set)  # orders begun before their arrival time
    faults: list[Fault] = field(default_factory=list)
    doubts: list[Fault] = field(default_factory=list)


def reported(
    entries: dict[Key, Report], scenario: Scenario, clock: Clock, shop: Facilities
) -> Reported:
    reader = _Reader(entries, scenario, clock, shop)
    for entry in entries.values():
        reader.add(entry)
    for entry in list(reader.found.finished.values()):
        reader.finish_earlier(entry)
    for key in sorted(reader.found.begun):
        reader.finish_earlier(entries[key])
        if entries[key].said.interrupted and key in reader.found.begun:
            reader.found.ahead[key] = reader.found.begun.pop(key)
    return reader.found


class _Reader:
    def __init__(
        self, entries: dict[Key, Report], scenario: Scenario, clock: Clock, shop: Facilities
    ) -> None:
        self._entries, self._scenario, self._clock, self._shop = entries, scenario, clock, shop
        self.found = Reported()

    def add(self, entry: Report) -> None:
        said, key, found, now = entry.said, entry.key, self.found, self._clock.now
        order, origin = self._scenario.orders[key[0]], entry.routing.origins.get(entry.operation)
        lot = order.quantity * (origin.pieces if origin else 1)
        share = 1 if isclose(said.pieces or 0, lot) else (said.pieces or 0) / lot
        if share > 1:
            pieces = f"{number(share * lot)} pieces done, though its lot has only {number(lot)}"
            self._doubt(entry, f"has {pieces}.")
        is_done = bool(said.done or said.remaining == 0 or (share >= 1 and not said.remaining))
        if said.cancelled:
            found.cancelled.add(key)
        elif cause := _contradiction(entry, is_done):
            found.faults.append((entry.place, cause))
        elif is_done:
            end = now if said.end is None else self._clock.ticks(said.end)
            found.finished[key], found.ended[key] = entry, min(end, now)
            if end > now:
                self._doubt(entry, "ends after now. It is taken as done by now.")
        elif said.remaining or share or self._has_started(said):
            found.begun[key] = entry
            self._doubt_people(entry)
            found.left[key] = {on: self._left(entry, on, share) for on in entry.machines}
        has_begun = key in found.finished or key in found.begun
        if has_begun and self._clock.ticks(order.arrival) > now and key[0] not in found.early:
            found.early.add(key[0])
            self._doubt(entry, "has begun before its order arrives, so the order is here now.")

    def finish_earlier(self, entry: Report) -> None:
        """Marks the work before this entry as finished, except where both are only under way.

        Both can run at once if the earlier one sends pieces ahead. Otherwise the entry is `ahead`.
        """
        found, following, order = self.found, entry.routing.following, entry.key[0]
        later, earlier = {entry.operation}, list[int]()
        for operation in reversed(range(entry.operation)):
            if not later.isdisjoint(following[operation]):
                later.add(operation)
                earlier.insert(0, operation)
        waiting: set[int] = set()  # operations held up by unfinished earlier work
        for operation in earlier:
            key = order, operation
            is_open = operation in waiting or key in found.begun or key in found.ahead
            if is_open and entry.key not in found.finished:
                sends = self._goes_by_pieces(key) and entry.routing.shares(operation)[0] < 1
                running = {
                    e for e in following[operation] if sends and self._can_receive((order, e))
                }
                waiting.update({*following[operation]} - running)
            else:
                self._finish(key, entry)
        if entry.operation in waiting:
            found.ahead[entry.key] = found.begun.pop(entry.key)

    def _can_receive(self, key: Key) -> bool:
        """Work with no time left would end now, which it cannot while pieces are still to come."""
        return self._goes_by_pieces(key) and all(self.found.left[key].values())

    def _goes_by_pieces(self, key: Key) -> bool:
        """Whether the operation has begun, and not on a batch machine, which moves whole lots."""
        batch_machines = self._shop.resources.capacities.keys()
        return key in self.found.begun and batch_machines.isdisjoint(self.found.left[key])

    def _finish(self, key: Key, later: Report) -> None:
        found, own = self.found, self._entries.get(key)
        if own and key not in found.finished:
            cause = (
                f"{later.name} has begun, but {own.routing.names[key[1]]}, which comes before it,"
            )
            if own.said.remaining:
                found.faults.append(
                    (later.place, Clash(f"{cause} is running. Correct one.", own.place))
                )
                return
            found.doubts.append(
                (later.place, Clash(f"{cause} is not done. It is taken as done.", own.place))
            )
            found.begun.pop(key, None)
            found.left.pop(key, None)
        found.finished.setdefault(key, later)
        if not own or own.said.end is None:
            now = self._clock.now
            found.ended[key] = min(found.ended.get(key, now), found.ended.get(later.key, now))

    def _doubt_people(self, entry: Report) -> None:
        resources = self._shop.resources
        roles = resources.need(entry.routing.need[entry.operation]).roles
        for name in entry.said.people:
            if not any(self._shop.people[name] in resources.skills[each] for each in roles):
                self._doubt(entry, f"needs none of the skills of {name}, who is taken as free.")

    def _has_started(self, said: Progress) -> bool:
        return said.start is not None and self._clock.ticks(said.start) <= self._clock.now

    def _left(self, entry: Report, machine: int, share: float) -> Tick:
        if entry.said.remaining:
            return to_ticks(entry.said.remaining)
        whole = entry.routing.options[entry.operation][machine]
        of_pieces = whole - entry.routing.setups.get(entry.operation, {}).get(machine, 0)
        is_counted = of_pieces and entry.said.pieces is not None
        is_by_the_clock = not is_counted or machine in self._shop.resources.unlimited
        if is_by_the_clock and entry.said.start is not None and self._has_started(entry.said):
            need = self._shop.resources.need(entry.routing.need[entry.operation])
            left = whole - self._worked_since(
                entry.said.start, NONE if need.unattended else machine
            )
            if left < 0 and machine == entry.machines[0]:
                cure = "It is planned to end now. If it takes longer, give the time that remains."
                self._doubt(entry, f"should have ended by now. {cure}")
            return max(left, 0)
        # Where the pieces take no time of their own, they do not tell how much has passed.
        return (round(of_pieces * (1 - share)) or whole) if share else whole

    def _worked_since(self, start: float | datetime, machine: int) -> Tick:
        clock, scenario = self._clock, self._scenario
        if machine not in self._shop.resources.machine_hours:
            return clock.now - clock.ticks(start)
        since, now = (
            start if isinstance(start, datetime) else clock.date(to_ticks(start)),
            clock.date(clock.now),
        )
        assert since and now
        calendar = scenario.own_calendars().machines[scenario.machines[machine]]
        return Clock(scenario.time_unit, since, [calendar]).ticks(now)  # it may be before time 0

    def _doubt(self, entry: Report, cause: str) -> None:
        self.found.doubts.append((entry.place, f"{entry.name} {cause}"))


def _contradiction(entry: Report, is_done: bool) -> str | None:
    said = entry.said
    if is_done and (said.remaining or said.done is False):
        return f"says both that {entry.name} is done and that it is not. Correct one value."
    if said.end is not None and not is_done:
        return f"gives an end, but {entry.name} is not done. Drop the end, or mark it as done."
    return None
