"""Which events cause a decision at once, and when deferred events are dealt with."""

from collections.abc import Iterable
from typing import NamedTuple

from workshop_sim.core.ticks import Tick, to_ticks
from workshop_sim.scenario.controller_model import Controller

# The causes of decisions, by the kind of event that a scenario names.
_CAUSES = {
    "arrival": ("arrival", "release"),
    "breakdown": ("breakdown", "repair overdue"),
    "repair": ("repair",),
    "duration": ("overrun", "early finish", "late finish"),
    "absence": ("absence",),
    "cancel": ("cancellation",),
    "change": ("changed order",),
    "delivery": ("late delivery",),
}


class Triggers(NamedTuple):
    deferred: frozenset[str] = frozenset()  # causes that wait for the next period or other cause
    period: Tick | None = None


EVERY_EVENT = Triggers()


def triggers_of(own: Controller) -> Triggers:
    kinds = [] if own.used_trigger == "periodic" else own.trigger_on or _CAUSES
    deferred = frozenset(each for kind in _CAUSES if kind not in kinds for each in _CAUSES[kind])
    return Triggers(deferred, None if own.used_trigger == "event" else to_ticks(own.period or 0))


class Agenda:
    """The causes that still wait for a decision."""

    def __init__(self, triggers: Triggers, start: Tick) -> None:
        self._deferred, self._period, self._start = *triggers, start
        self._waiting: dict[str, None] = {}
        self.next_period: Tick | None = None  # None while there is nothing to plan

    def due(self, now: Tick, causes: Iterable[str]) -> list[str]:
        """The causes to decide on now, or none. A decision also covers every deferred cause."""
        self._waiting.update(dict.fromkeys(causes))
        is_urgent = not self._deferred.issuperset(self._waiting)
        is_periodic = self._period and self._waiting and not (now - self._start) % self._period
        if not (is_urgent or is_periodic or now == self.next_period):
            return []
        found, self._waiting = [*self._waiting], {}
        return found if is_urgent else ["period", *found]

    def look_ahead(self, now: Tick, has_open_work: bool) -> None:
        self.next_period = None
        if self._period and (self._waiting or has_open_work):
            self.next_period = now + self._period - (now - self._start) % self._period
