"""An earlier result, set against today's scenario: where it had the work, and what is new."""

from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import cached_property

import numpy as np

from workshop_sim.core.errors import InputError, warn
from workshop_sim.core.links import with_all_linked
from workshop_sim.core.orders import Names
from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import Tick, ints, to_ticks, to_units
from workshop_sim.instance.instance import Instance, realise
from workshop_sim.planners.replanning.steady import News
from workshop_sim.reading.clock import clock_of
from workshop_sim.reading.loading import FilePath
from workshop_sim.reading.schedules import StintRow, by_operation
from workshop_sim.reading.today import Place
from workshop_sim.report.result import Result
from workshop_sim.scenario.model import SET_UP_KEYS, Scenario
from workshop_sim.study.differences import changes_between
from workshop_sim.study.set_ups import Keys, Planned, SetUps, with_set_ups

_OF_THE_DAY = {"now", "progress", "pins", "name", "start", "seed", "controller", "reading"}
_OF_THE_DAY |= set(SET_UP_KEYS)


class Previous:
    def __init__(self, source: Result | FilePath, scenario: Scenario) -> None:
        self._result = result = source if isinstance(source, Result) else Result.open(source)
        self._clock, self._then = clock_of(scenario), clock_of(result.scenario)
        name = "the previous plan" if isinstance(source, Result) else str(source)
        units = result.scenario.time_unit, scenario.time_unit
        if units[0] != units[1] or bool(self._clock.start) != bool(self._then.start):
            raise InputError(
                f"{name}: counts time in another way than {scenario.name}. Both need the same "
                "time_unit, and either both have dates or neither. Leave out --previous."
            )
        if not {order.id for order in scenario.orders} & set(result.orders["order"]):
            warn(f"{name}: has none of the orders of {scenario.name}, so it is planned afresh.")
        rows = result.schedule[["order", "operation", "machine", "start"]].itertuples(index=False)
        stints = result.people[list(StintRow._fields)].itertuples(index=False)
        self._stints = by_operation(map(StintRow._make, stints), self._ticks)
        self.places = {
            (order, operation): Place(machine, self._ticks(start))
            for order, operation, machine, start in rows
        }
        self._scenario, self._carried = scenario, Keys()

    def instance(self) -> Instance:
        """Today's instance, with the machines set up as the previous plan has left them by now."""
        crews = self._stints
        staffed = {e: place._replace(stints=crews.get(e, ())) for e, place in self.places.items()}
        today, then = realise(self._scenario, staffed), self._result.scenario
        if self._planned and self._ticks(to_units(self._then.now)) <= today.now:
            known = getattr(self._result._reasons, "instance", None)  # None if read from disk
            keys = SetUps(today, then, self._planned, self.places, known).unstated()
            # Skip the carried set-ups if they make the scenario invalid: a result must reopen.
            with suppress(InputError):
                if keys:
                    today = realise(with_set_ups(self._scenario, keys, ""), staffed)
                    self._carried = keys
        return today

    def news(self, instance: Instance) -> News:
        then, today, earlier = self._result.scenario, instance.scenario, instance.outset.earlier
        pins = instance.outset.pins.items()
        moved = [e for e, at in pins if earlier.machine[e] == NONE or earlier.start[e] != at]
        freed = with_all_linked(instance.problem, moved, instance.problem.successors)
        terms = {each.id: (each.due, each.weight) for each in then.orders}
        orders = {e.id for e in today.orders if terms.get(e.id) != (e.due, e.weight)}
        orders.update(each.order for each in then.holds if each not in today.holds)
        orders.update(order for order, _ in self._unpinned(instance))
        reconsidered = [at for at, (order, _) in enumerate(instance.names) if order in orders]
        return News(self._holds(instance), freed, ints(reconsidered))

    def _unpinned(self, instance: Instance) -> set[Names]:
        """Work to come whose pin has gone or changed. A scenario may spell its names loosely."""
        then, today = self._result.scenario, instance.scenario
        found = {(pin.order, pin.operation) for pin in then.pins if pin not in today.pins}
        if "fixed" in (work := self._result.schedule):
            pinned = work.loc[work["fixed"] == "pinned", ["order", "operation"]].to_numpy()
            still = instance.today.pins.keys() | instance.today.under_way.keys()
            found |= {*map(tuple, pinned)} - still
        return found & instance.numbers.keys()

    def _holds(self, instance: Instance) -> bool:
        """Whether shop and orders are unchanged, and the work has kept to the previous plan."""
        then, today = self._result.scenario, instance.scenario
        keys = {key for key, each in then if each is not getattr(today, key)} - _OF_THE_DAY
        if then.model_dump(include=keys) != today.model_dump(include=keys):
            return False
        if then.controller.objective != today.controller.objective:
            return False
        if self._unpinned(instance):
            return False
        ends = dict(zip(self.places, map(self._ticks, self._result.schedule["end"]), strict=True))
        to_come = {names for names, end in ends.items() if end > instance.now}
        on_time = all(ends.get(names) == end for names, end in instance.today.under_way.items())
        waiting = instance.numbers.keys() - instance.today.under_way.keys()
        is_behind = any(
            self.places.get(names, Place("", -1)).start < instance.now for names in waiting
        )
        is_as_planned = on_time and to_come <= instance.numbers.keys() and not is_behind
        return is_as_planned and self._has_time_to_change_over(instance)

    def compared(self, result: Result) -> Result:
        """The result, with its changes since the previous plan."""
        changes, counts = changes_between(self._result, self.places, result)
        return replace(result, summary=result.summary | counts | self._carried, changes=changes)

    @cached_property
    def _planned(self) -> list[Planned]:
        """The previous plan's work, by start. Empty if its shop had no changeovers."""
        if "changeover" not in (table := self._result.schedule):
            return []
        table = table[table["end"] > table["start"]].sort_values("start", kind="stable")
        table = table.fillna({"changeover_start": table["start"]})
        columns = ["order", "operation", "machine", "family", "changeover_start", "changeover"]
        return [
            Planned((order, name), on, family, self._ticks(begin), to_ticks(time), self._ticks(end))
            for order, name, on, family, begin, time, end in table[[*columns, "end"]].to_numpy()
        ]

    def _has_time_to_change_over(self, instance: Instance) -> bool:
        """From the machines' families today, no changeover begins before now or takes longer."""
        needed = instance.problem.changeovers(instance.outset.earlier)
        planned = {work.names: work.changeover for work in self._planned}
        return all(
            needed.start[each] >= instance.now
            and needed.time[each] <= planned.get(instance.names[each], 0)
            for each in np.flatnonzero(needed.time).tolist()
        )

    def _ticks(self, time: float) -> Tick:
        """Converts a time of the previous plan to today's clock, whose calendar may differ."""
        if self._offset is not None:
            return to_ticks(time) - self._offset
        date = self._then.date(to_ticks(time))
        assert date
        return self._clock.ticks((date + timedelta(seconds=0.5)).replace(microsecond=0))

    @cached_property
    def _offset(self) -> Tick | None:
        """Today's time 0 on the previous plan's clock, or None if no fixed offset applies."""
        clock, then = self._clock, self._then
        if not (then.start and clock.start):
            return 0
        is_alike = clock.calendars == then.calendars or (clock.never_stops and then.never_stops)
        return then.ticks(clock.start) if is_alike and clock.start >= then.start else None
