"""Shops that have been drawn for a seed, kept so that each further rule costs only its run."""

import os
import pickle
from collections import OrderedDict
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from threading import Lock

import numpy as np

from workshop_sim.core import limits
from workshop_sim.core.problem import Changeovers, Schedule
from workshop_sim.core.ticks import NEVER, all_to_units
from workshop_sim.instance.instance import realise
from workshop_sim.planners.rules.dispatcher import Dispatcher
from workshop_sim.reading.loading import Source, load, load_with_accounts
from workshop_sim.report.data.breaches import breaches
from workshop_sim.report.data.counted import counted_among
from workshop_sim.report.data.summary import Decided, decided_by, figures
from workshop_sim.scenario.model import Scenario
from workshop_sim.simulation.dispatching import is_one_pass, rest_of
from workshop_sim.simulation.outset import fixed_work_of
from workshop_sim.simulation.run import Record
from workshop_sim.simulation.settings import caps_of
from workshop_sim.study.settings import with_settings

KEPT_OPERATIONS = 500_000  # of all kept shops, at up to a kilobyte each
KEPT_SCENARIOS = 32

Figures = dict[str, float]


class DrawnShop:
    def __init__(self, scenario: Scenario, seed: int) -> None:
        self.source = scenario  # kept alive, since its id is this shop's key
        self.instance = instance = realise(with_settings(scenario, seed))
        self.caps = caps_of(instance)
        self.counted = counted_among(scenario, all_to_units(instance.arrivals))
        self.is_one_pass = is_one_pass(instance, self.caps)
        self._spare: list[Dispatcher] = []
        if self.is_one_pass:
            self.fixed = fixed_work_of(instance).plan  # the work under way
            self._rest = rest_of(instance, self.fixed)
            self.is_one_pass = bool(len(self._rest))

    def dispatcher(self) -> Dispatcher:
        """A dispatcher at the start of its pass, reused if one is spare. For one thread only."""
        with suppress(IndexError):
            (found := self._spare.pop()).restart()
            return found
        return Dispatcher(self._rest, as_they_arrive=True, caps=self.caps)

    def figures_of(self, record: Record) -> Figures:
        decided = decided_by(record.decisions, self.counted)
        return figures(record, self.counted, decided, breaches(record))

    def figures_after(self, dispatcher: Dispatcher) -> Figures:
        """The figures of a finished pass. The dispatcher is kept for reuse."""
        record, whole = replace(self._blank, done=dispatcher.schedule()), self.instance.problem
        if self._rest is not whole:
            (done := self.fixed.copy()).write(self._rest.operation, record.done)
            record = replace(record, done=done)
        if whole.resources.changeovers:
            record = replace(record, changeovers=self._changeovers(record.done))
        decided = self._decided
        if self.caps:
            record = replace(record, released=dispatcher.released.copy())
            decided = self._decided_at(dispatcher.released)
        self._spare.append(dispatcher)
        return figures(record, self.counted, decided, breaches(record))

    def _changeovers(self, done: Schedule) -> Changeovers:
        """Work under way has had its changeover."""
        found = self.instance.problem.changeovers(done)
        found.time[self.instance.under_way] = 0
        return found

    @cached_property
    def _blank(self) -> Record:
        instance, problem = self.instance, self.instance.problem
        none = Changeovers(*np.zeros((3, len(problem)), np.int64))
        stops = instance.disruptions.scripted
        return Record(instance, self.fixed, problem.due, problem.weight, stops, none)

    @cached_property
    def _decided(self) -> Decided:
        problem = self.instance.problem
        start = problem.now if len(self.instance.under_way) else NEVER
        return self._decided_at(np.append(np.maximum(problem.arrival, problem.now), start))

    def _decided_at(self, times: np.ndarray) -> Decided:
        return Decided(int(self.counted.covers(np.unique(times[times < NEVER])).sum()))


class _Kept:
    """A cache of scenarios and drawn shops. The least recently used shops go first."""

    def __init__(self) -> None:
        self._lock, self._operations = Lock(), 0
        self._shops: OrderedDict[tuple[int, int], DrawnShop] = OrderedDict()
        self._scenarios: dict[Hashable, Scenario] = {}

    def scenario(self, source: Source) -> Scenario:
        """The same object for the same content, so that its shops are found again."""
        if isinstance(source, Scenario) and source._routings is not None:
            return source
        if (found := self._scenarios.get(key := _content_of(source))) is not None:
            return found
        if key is None:
            return self._known(load(source))
        scenario, tables = load_with_accounts(source, None, {}, None, None, False)
        # A table may lie in another file, which can change.
        return self._known(scenario, None if tables else key)

    def shop(self, scenario: Scenario, seed: int) -> DrawnShop:
        with self._lock:
            if (key := (id(scenario), seed)) not in self._shops:
                self._shops[key] = DrawnShop(scenario, seed)
                self._operations += len(self._shops[key].instance.problem) + 1
            self._shops.move_to_end(key)
            while self._operations > KEPT_OPERATIONS and len(self._shops) > 1:
                self._operations -= len(self._shops.popitem(last=False)[1].instance.problem) + 1
            return self._shops[key]

    def _known(self, scenario: Scenario, key: Hashable = None) -> Scenario:
        if len(self._scenarios) >= KEPT_SCENARIOS:
            self._scenarios.clear()
        return self._scenarios.setdefault(key or pickle.dumps(scenario.as_data()), scenario)


def _content_of(source: Source) -> Hashable:
    with suppress(Exception):  # loading it then says what is wrong
        if isinstance(source, str | os.PathLike):
            path = Path(source)
            is_small = path.is_file() and path.stat().st_size <= limits.FILE_BYTES
            return (path.absolute(), path.read_bytes()) if is_small else None
        return pickle.dumps(source)
    return None


KEPT = _Kept()
