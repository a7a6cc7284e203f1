"""Applies edits to a scenario, and leaves out those that no longer apply."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from typing import Any, TypeVar

from workshop_sim.core import limits
from workshop_sim.core.errors import InputError, ScenarioWarning, warn
from workshop_sim.core.ticks import to_units
from workshop_sim.reading.clock import clock_of
from workshop_sim.reading.entries import named_by
from workshop_sim.reading.references import Clash
from workshop_sim.reading.time_words import TimeWords
from workshop_sim.reading.validation import findings_of_today
from workshop_sim.scenario import edit_model as kinds
from workshop_sim.scenario.disruption_model import Event
from workshop_sim.scenario.edit_model import Edit
from workshop_sim.scenario.model import Scenario
from workshop_sim.scenario.shop_model import Downtime, Leave
from workshop_sim.scenario.today_model import Hold, OfOperation, Pin
from workshop_sim.simulation.outset import PinsRefusedError
from workshop_sim.study.editing.fixing import with_dates
from workshop_sim.study.editing.shop_changes import Changes
from workshop_sim.study.editing.wording import edit_words

Planned = TypeVar("Planned")
_NO_WAY = "the work before it cannot all be done in time, or the waits after it cannot be kept."


class LapsedEdit(ScenarioWarning):
    """An edit no longer applies."""


class Editing:
    def __init__(self, scenario: Scenario, edits: Sequence[Edit]) -> None:
        self._scenario, self._edits, self._clock = scenario, edits, clock_of(scenario)
        self._words = TimeWords(self._clock, scenario.time_unit)
        self._orders = {each.id for each in scenario.orders}
        self.lapsed = {at: e for at, edit in enumerate(edits) for e in self._doubts(edit)}
        self._shop = self._with_shifts()
        self._own_pins = [*self._shop.pins]

    def planned(self, planner: Callable[[Scenario], Planned]) -> Planned:
        """Plans, dropping pins that cannot hold: an edit's pin before the scenario's own."""
        while True:
            scenario, numbers = self._edited()
            try:
                found = planner(scenario)
                break
            except InputError as error:
                if not (failed := _failed_pins(scenario, error)):
                    raise
            own = len(scenario.pins) - len(numbers)
            self.lapsed |= {numbers[at - own]: cause for at, cause in failed.items() if at >= own}
            for pin, cause in ((scenario.pins[at], e) for at, e in failed.items() if at < own):
                self._own_pins.remove(pin)
                warn(f"{scenario.name}: a pin of order {pin.order} gives way to an edit: {cause}")
        for number, cause in sorted(self.lapsed.items()):
            words = edit_words(self._edits[number], self._words)
            text = f"{scenario.name}: edit {number + 1} is left out ({words}): {cause}"
            warnings.warn(text, LapsedEdit, stacklevel=2)
        return found

    def _live(self) -> dict[int, Edit]:
        """The edits in force, by position. Of several with one subject, the last counts."""
        found = {subject(e): (at, e) for at, e in enumerate(self._edits) if at not in self.lapsed}
        return dict(sorted(found.values(), key=lambda each: each[0]))

    def _doubts(self, edit: Edit) -> Iterator[str]:
        """Yields the reason why the edit does not apply, if there is one."""
        scenario, clock = self._scenario, self._clock
        dates = [each.replace(tzinfo=None) for _, each in edit if isinstance(each, datetime)]
        if dates and not clock.start:
            yield "the scenario has no dates."
        elif clock.start and any(abs(e.year - clock.start.year) >= limits.YEARS for e in dates):
            yield f"that is more than {limits.YEARS} years from the start."
        elif (order := getattr(edit, "order", None)) and order not in self._orders:
            yield f"{order} is not among the orders."
        elif isinstance(edit, kinds.PinEdit) and clock.ticks(edit.start) < clock.now:
            yield f"nothing new starts before now, {self._words.moment(to_units(clock.now))}."
        elif isinstance(edit, kinds.InterruptEdit):
            if edit.at is not None and clock.ticks(edit.at) != clock.now:
                yield "it was for another day's progress."
            elif not any(_is_about(scenario, each, edit) for each in scenario.progress):
                yield "the progress does not list that operation."
        elif isinstance(edit, kinds.AwayEdit | kinds.HoldEdit):
            if clock.ticks(edit.until) <= max(clock.now, clock.ticks(getattr(edit, "at", 0))):
                yield "it is over, or it has no working time."
            elif edit.kind == "down" and edit.name not in scenario.machines:
                yield f"the shop has no machine {edit.name}."
            elif edit.kind == "sick" and all(each.id != edit.name for each in scenario.people):
                if edit.name not in scenario.operators:
                    yield f"the shop has no person or pool {edit.name}."
                elif clock.ticks(edit.at) > clock.now:
                    yield "one of a pool can be away only from now. For later, name the people."

    def _with_shifts(self) -> Scenario:
        shop = self._scenario
        for number, edit in self._live().items():
            if isinstance(edit, kinds.ShiftEdit):
                shift = Changes([], [], [f"{edit.name or ''}={edit.hours}"], {})
                try:
                    with warnings.catch_warnings(action="ignore"):  # already warned on loading
                        shop = shift.applied_to(with_dates(shop))
                except InputError as error:
                    self.lapsed[number] = error.faults[0].removeprefix("shift: ")
        return shop

    def _edited(self) -> tuple[Scenario, list[int]]:
        """The edited scenario, and the positions of the edits that gave it its last pins."""
        shop, live = self._shop, self._live()
        moved = {subject(each) for each in live.values()}
        added: dict[str, list[Any]] = {key: [] for key in _SECTIONS}
        changed: dict[str, dict[str, Any]] = {}
        for edit in live.values():
            if isinstance(edit, kinds.DueEdit | kinds.WeightEdit):
                changed.setdefault(edit.order, {})[edit.kind] = getattr(edit, edit.kind)
            for key, entry in self._entries(edit):
                added[key].append(entry)
        own = {key: getattr(shop, key) for key in _SECTIONS}
        repinned = {each[1:] for each in moved if each[0] == "pin"}
        own["pins"] = [each for each in self._own_pins if named_by(each, shop) not in repinned]
        own["holds"] = [each for each in shop.holds if ("hold", each.order) not in moved]
        keys = {key: both for key in own if (both := own[key] + added[key]) != getattr(shop, key)}
        if stopped := [each for each in live.values() if each.kind == "interrupt"]:
            off: dict[str, Any] = {"interrupted": True, "machine": None, "people": []}
            keys["progress"] = [
                each.model_copy(update=off)
                if any(_is_about(shop, each, e) for e in stopped)
                else each
                for each in shop.progress
            ]
        if changed:
            keys["orders"] = [each.model_copy(update=changed.get(each.id)) for each in shop.orders]
        return shop._with(**keys), [at for at, each in live.items() if each.kind == "pin"]

    def _entries(self, edit: Edit) -> Iterator[tuple[str, Any]]:
        """The entries that the edit adds, each with its section of the scenario."""
        values = {key: each for key, each in edit if key not in ("kind", "name")}
        if isinstance(edit, kinds.PinEdit):
            yield "pins", Pin(**values)
        elif isinstance(edit, kinds.HoldEdit):
            yield "holds", Hold(**values)
        elif isinstance(edit, kinds.ExpediteEdit):
            yield "expedited", edit.order
        elif isinstance(edit, kinds.AwayEdit) and edit.kind == "down":
            yield "downtime", Downtime(machine=edit.name, **values)
        elif isinstance(edit, kinds.AwayEdit) and edit.name not in self._shop.operators:
            yield "leave", Leave(person=edit.name, **values)
        elif isinstance(edit, kinds.AwayEdit):
            clock = clock_of(self._shop)
            time, now = to_units(clock.ticks(edit.until) - clock.now), self._shop.now or 0
            yield "events", Event(kind="absence", operator=edit.name, at=now, duration=time)


_SECTIONS = ("pins", "holds", "expedited", "downtime", "leave", "events")


def subject(edit: Edit) -> tuple[Any, ...]:
    """An edit replaces an earlier one with the same subject."""
    if isinstance(edit, kinds.PinEdit | kinds.UnpinEdit):
        return "pin", edit.order, edit.operation
    if isinstance(edit, kinds.AwayEdit | kinds.ShiftEdit):
        return tuple(edit)
    if isinstance(edit, kinds.InterruptEdit):
        return edit.kind, edit.order, edit.operation
    return edit.kind, edit.order


def is_pinned(scenario: Scenario, edit: Edit) -> bool:
    """Whether the scenario itself pins the edit's operation."""
    return any(_is_about(scenario, pin, edit) for pin in scenario.pins)


def _is_about(scenario: Scenario, entry: OfOperation, edit: Edit) -> bool:
    """Whether an entry of `pins` or `progress` names the edit's operation."""
    return named_by(entry, scenario) == subject(edit)[1:]


def _failed_pins(scenario: Scenario, error: InputError) -> dict[int, str]:
    """Why each failed pin fails, by its position. Of two pins that clash, the later fails."""
    if isinstance(error, PinsRefusedError):
        return {max(error.pins): _NO_WAY}
    found = {}
    for place, cause in findings_of_today(scenario)[0]:
        places = [place, cause.other] if isinstance(cause, Clash) else [place]
        if pins := [int(each[1]) for each in places if each[0] == "pins"]:
            found[max(pins)] = str(cause)
    return found
