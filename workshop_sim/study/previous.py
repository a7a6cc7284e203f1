"""An earlier result, set against today's scenario: where it had the work, and what has changed."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from workshop_sim.core.errors import InputError, warn
from workshop_sim.core.orders import Names
from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import Tick, to_ticks, to_units
from workshop_sim.instance.instance import Instance, realise
from workshop_sim.reading.clock import clock_of
from workshop_sim.reading.loading import FilePath
from workshop_sim.reading.schedules import StintRow, by_operation
from workshop_sim.reading.time_words import TimeWords
from workshop_sim.reading.today import Place
from workshop_sim.report.result import Result
from workshop_sim.scenario.model import SET_UP_KEYS, Scenario
from workshop_sim.simulation.run import Record
from workshop_sim.study.sequences import out_of_sequence
from workshop_sim.study.set_ups import Keys, Planned, SetUps, with_set_ups

_TEXTS = ("change", "order", "operation", "detail", "previous_machine", "machine")
_TIMES = ("previous_start", "start", "previous_tardiness", "tardiness")
_OF_THE_DAY = {"now", "progress", "pins", "name", "start", "seed", "controller", "reading"}
_OF_THE_DAY |= set(SET_UP_KEYS)


class Previous:
    def __init__(self, source: Result | FilePath, scenario: Scenario) -> None:
        self._result = result = source if isinstance(source, Result) else Result.open(source)
        self._clock, self._then = clock_of(scenario), clock_of(result.scenario)
        self._words = TimeWords(self._clock, scenario.time_unit)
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
        """Today's, with the machines set up as that plan has left them by now."""
        crews = self._stints
        staffed = {e: place._replace(stints=crews.get(e, ())) for e, place in self.places.items()}
        today, then = realise(self._scenario, staffed), self._result.scenario
        if self._planned and self._ticks(to_units(self._then.now)) <= today.now:
            keys = SetUps(today, then, self._planned, self.places).unstated()
            # A result's scenario must load. These keys may leave work under way no machine.
            with suppress(InputError):
                if keys:
                    today = realise(with_set_ups(self._scenario, keys, ""), staffed)
                    self._carried = keys
        return today

    def holds(self, instance: Instance) -> bool:
        """Whether the shop and its orders are as they were, and no work is ahead of that plan."""
        then, today = self._result.scenario, instance.scenario
        if then.model_dump(exclude=_OF_THE_DAY) != today.model_dump(exclude=_OF_THE_DAY):
            return False
        if then.controller.objective != today.controller.objective:
            return False
        pins = [pin for pin in then.pins if (pin.order, pin.operation) in instance.numbers]
        if any(pin not in today.pins for pin in pins):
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

    def summary(self, changes: pd.DataFrame) -> dict[str, Any]:
        """What a plan's summary says of this one."""
        return {
            "moved_operations": int((changes["change"] == "moved").sum()),
            "changed_machine": int((changes["move"] == "machine").sum()),
            "changed_sequence": int((changes["move"] == "sequence").sum()),
            **self._carried,
        }

    def changes(self, record: Record, result: Result) -> pd.DataFrame:
        rows = [*self._of_orders(result), *self._of_operations(record)]
        table, texts = pd.DataFrame(rows, columns=[*_TEXTS, *_TIMES, "move"]), [*_TEXTS, "move"]
        table[texts] = table[texts].astype(object).fillna("")
        return table.astype(dict.fromkeys(texts, "str") | dict.fromkeys(_TIMES, "float"))

    @cached_property
    def _planned(self) -> list[Planned]:
        """By start. Empty if that plan's shop had no changeovers."""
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
        """On today's clock, whose start and calendar may be others."""
        clock, then, ticks = self._clock, self._then, to_ticks(time)
        if not then.start:
            return ticks
        if clock.calendars == then.calendars and clock.start and clock.start >= then.start:
            return ticks - then.ticks(clock.start)
        date = then.date(ticks)
        assert date
        return clock.ticks((date + timedelta(seconds=0.5)).replace(microsecond=0))

    def _of_orders(self, result: Result) -> list[dict[str, Any]]:
        words, found = self._words, []
        before = dict(
            zip(*(self._result.orders[key] for key in ("order", "tardiness")), strict=True)
        )
        orders = result.orders[result.orders["completion"].notna()]
        for order, due, end, late in orders[["order", "due", "completion", "tardiness"]].to_numpy():
            was = before.get(order, np.nan)
            if (late > 0) == (was > 0):
                continue
            done = f"Done {words.moment(end, ending=True)}"
            if late:
                earlier = "It was on time" if order in before else "It is new"
                change, detail = (
                    "newly late",
                    f"{done}, {words.lateness(due, end)} late. {earlier}.",
                )
            else:
                change, detail = "now on time", f"{done}. It was {words.span(was)} late."
            times = {"previous_tardiness": was, "tardiness": late}
            found.append({"change": change, "order": order, "detail": detail} | times)
        return sorted(found, key=lambda row: (row["change"], -row["tardiness"]))

    def _of_operations(self, record: Record) -> Iterator[dict[str, Any]]:
        """By start. Work under way is where the progress says, so no plan has moved it."""
        instance, done = record.instance, record.done
        places, queues = dict[Names, Place](), defaultdict[int, list[Names]](list)
        for operation in np.argsort(done.start, kind="stable").tolist():
            names, machine = instance.names[operation], done.machine.item(operation)
            if machine == NONE or names not in self.places or names in instance.today.under_way:
                continue
            place = Place(instance.scenario.machines[machine], done.start.item(operation))
            places[names], takes_time = place, done.end[operation] > place.start
            stayed = place.machine == self.places[names].machine
            if stayed and takes_time and machine not in instance.problem.resources.unlimited:
                queues[machine].append(names)
        reordered = {
            queue[index]
            for queue in queues.values()
            for index in out_of_sequence(
                [self.places[each].start for each in queue],
                [self.places[each] == places[each] for each in queue],
            )
        }
        for names, place in places.items():
            if place != self.places[names] or names in reordered:
                yield self._row(names, place, names in reordered)

    def _row(self, names: Names, place: Place, is_reordered: bool) -> dict[str, Any]:
        was = self.places[names]
        move = "sequence" if is_reordered else "time" if place.machine == was.machine else "machine"
        change, detail = "moved", self._move(was, place)
        if place == was:
            change, detail = "reordered", f"{detail} Other work has moved past it."
        texts = change, *names, detail, was.machine, place.machine
        times = {"previous_start": to_units(was.start), "start": to_units(place.start)}
        return dict(zip(_TEXTS, texts, strict=True)) | times | {"move": move}

    def _move(self, was: Place, place: Place) -> str:
        shift = to_units(place.start - was.start)
        when = f"{self._words.span(abs(shift))} {'later' if shift > 0 else 'earlier'}"
        instead = f" instead of {was.machine}" * (place.machine != was.machine)
        start = self._words.moment(to_units(place.start))
        return f"{when if shift else 'At the same time'}: {start}, on {place.machine}{instead}."
