"""What each machine is set up for at `now`, if the shop has followed an earlier plan."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import takewhile
from typing import Any, NamedTuple

from workshop_sim.core.errors import ScenarioWarning
from workshop_sim.core.orders import Names
from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import Tick, to_ticks, to_units
from workshop_sim.instance.instance import Instance
from workshop_sim.reading.clock import clock_of
from workshop_sim.reading.facilities import Facilities, facilities_of
from workshop_sim.reading.material.allocation import listed_orders, material_of
from workshop_sim.reading.references import mapping
from workshop_sim.reading.today import Place, Today, today_of
from workshop_sim.reading.validation import validated
from workshop_sim.scenario.model import SET_UP_KEYS, Scenario

Keys = dict[str, dict[str, Any]]  # a scenario's `set_up_for` and `changeover_left`


class Planned(NamedTuple):
    """An operation that holds a machine in the earlier plan, on today's clock."""

    names: Names
    machine: str
    family: str  # or ""
    changeover_start: Tick
    changeover: Tick
    end: Tick


class SetUp(NamedTuple):
    family: str
    left: Tick | None = None  # changeover time left, if no work has followed yet


class SetUps:
    def __init__(
        self,
        today: Instance,
        then: Scenario,
        plan: Iterable[Planned],
        places: Mapping[Names, Place],
        known: Instance | None,
    ) -> None:
        """plan: the earlier plan's work by start. then, known: its scenario and its instance."""
        self._instance, self._finished = today, today.today.finished
        shop, outset = (known.facilities, known.today) if known else _outset_of(then, places)
        families = list(shop.families)
        left = {machine: to_ticks(time) for machine, time in then.changeover_left.items()}
        names = {then.machines[machine]: family for machine, family in outset.families.items()}
        self._at_first = {
            on: SetUp(then.set_up_for.get(on) or families[family], left.get(on))
            for on, family in names.items()
        }
        self._plan: dict[str, list[Planned]] = defaultdict(list)
        for work in plan:
            self._plan[work.machine].append(work)
        self._ran: dict[int, set[Names]] = defaultdict(set)  # since the earlier plan was made
        for each in self._finished.keys() - outset.finished.keys():
            self._ran[self._finished[each].machine].add(each)
        self._running = today.today.running

    def unstated(self) -> Keys:
        """The set-ups that follow from the earlier plan, and that today's scenario lacks."""
        instance, families, left = self._instance, dict[str, str](), dict[str, float]()
        for machine, table in instance.facilities.resources.changeovers.items():
            name = instance.scenario.machines[machine]
            found = None if name in instance.scenario.set_up_for else self._of(name, machine)
            if not found or (family := instance.facilities.families.get(found.family)) is None:
                continue
            if found.left or (found.left == 0 and table[family, family]):
                left[name] = to_units(min(found.left or 0, table[:, family].max()))
            if name in left or family != instance.today.families.get(machine):
                families[name] = found.family
        keys: Keys = {"set_up_for": families, "changeover_left": left}
        return {key: each for key, each in keys.items() if each}

    def _of(self, name: str, machine: int) -> SetUp | None:
        """The machine's set-up, or None unless it has taken its work in the planned sequence."""
        plan = self._plan[name]
        done = list(takewhile(lambda work: self._is_done(work, machine), plan))
        reports = [self._finished[work.names] for work in done if work.names in self._finished]
        ends = [each.end for each in reports if each.end is not None]
        is_in_sequence = self._ran[machine] <= {work.names for work in done} and ends == sorted(
            ends
        )
        if not is_in_sequence or self._running.get(machine, NONE) != NONE:
            return None
        found = self._at_first.get(name)
        for work in done:
            found = SetUp(work.family) if work.family else found
        if machine in self._running or len(done) == len(plan):
            return found
        return self._changing(plan[len(done)], machine, max(ends, default=0)) or found

    def _is_done(self, work: Planned, machine: int) -> bool:
        """An order that has left the scenario is taken to have gone to plan."""
        if report := self._finished.get(work.names):
            return report.machine == machine
        return work.names not in self._instance.numbers and work.end <= self._instance.now

    def _changing(self, work: Planned, machine: int, free: Tick) -> SetUp | None:
        """The changeover for this work, if it has begun. Late work or a stop puts that off."""
        instance, hours = self._instance, self._instance.facilities.resources.hours(machine)
        ran_elsewhere = work.names in self._finished or work.names in instance.today.under_way
        if not work.changeover or ran_elsewhere:
            return None
        begin = max(work.changeover_start, free, 0)
        for start, end in _stops(instance, work.machine):
            if start < min(instance.now, hours.end(begin, work.changeover)):
                begin = max(begin, end)
        passed = int(hours.worked(instance.now) - hours.worked(begin))
        return SetUp(work.family, max(work.changeover - passed, 0)) if passed > 0 else None


def _outset_of(then: Scenario, places: Mapping[Names, Place]) -> tuple[Facilities, Today]:
    shop = facilities_of(then, clock := clock_of(then))
    material = material_of(then, clock, shop, listed_orders(then, clock))
    return shop, today_of(then, clock, shop, material, places)


def _stops(instance: Instance, machine: str) -> list[tuple[Tick, Tick]]:
    """The machine's stops by start, including those before now."""
    scenario, clock = instance.scenario, instance.clock
    found = [clock.span(each) for each in scenario.downtime if each.machine == machine]
    for event in (each for each in scenario.events if each.machine == machine):
        found.append((at := clock.ticks(event.at or 0), at + to_ticks(event.duration or 0)))
    return sorted((start, end) for start, end in found if start < end)


def with_set_ups(scenario: Scenario, keys: Mapping[str, Any], place: str) -> Scenario:
    """Adds `keys` for machines with no stated family. Errors are reported at `place`."""
    added = {
        key: {on: each for on, each in mapping(keys, key).items() if on not in scenario.set_up_for}
        for key in SET_UP_KEYS
    }
    if not any(added.values()):
        return scenario
    both = {key: getattr(scenario, key) | each for key, each in added.items() if each}
    with warnings.catch_warnings(action="ignore", category=ScenarioWarning):  # given on loading
        return validated(scenario.as_data() | both, locate=lambda _: place)
