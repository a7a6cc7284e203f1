"""A result's tables, from which all charts and pages are drawn."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from workshop_sim.core.errors import InputError
from workshop_sim.core.ticks import to_units
from workshop_sim.instance.instance import Instance, realise
from workshop_sim.reading.clock import Clock, clock_of
from workshop_sim.reading.facilities import Facilities, facilities_of
from workshop_sim.reading.time_words import TimeWords
from workshop_sim.report.data.dispatch import cut, dispatch_table, people_dispatch_table
from workshop_sim.report.data.erp_dates import erp_dates_table
from workshop_sim.report.data.lateness.explanation import Explanation, explain
from workshop_sim.report.data.listing import in_reading_order
from workshop_sim.report.data.load import load_table
from workshop_sim.report.data.shortages import COLUMNS as SHORTAGE_COLUMNS
from workshop_sim.scenario.model import Scenario
from workshop_sim.simulation.run import Record


@dataclass(frozen=True, eq=False, repr=False)
class Tables:
    scenario: Scenario
    summary: dict[str, Any]
    schedule: pd.DataFrame
    orders: pd.DataFrame
    decisions: pd.DataFrame
    machines: pd.DataFrame
    downtime: pd.DataFrame
    breaches: pd.DataFrame
    _plans: pd.DataFrame
    _reasons: Record | Explanation  # explained on first use, which a sweep never makes
    changes: pd.DataFrame | None = None  # since the previous plan
    _people: pd.DataFrame | None = None
    _shortages: pd.DataFrame | None = None
    # Wall-clock times are never saved, so that equal runs give equal files.
    _seconds: float = 0.0
    _answer_seconds: list[float] = field(default_factory=list)

    @property
    def total_tardiness(self) -> float:
        return float(self.summary["total_tardiness"])

    @property
    def makespan(self) -> float:
        return float(self.summary["makespan"])

    @property
    def flow_times(self) -> pd.DataFrame:
        """Each order's flow time, split into parts along its critical chain."""
        return self._explanation.flow_times

    @property
    def bottlenecks(self) -> pd.DataFrame:
        """The machines and pools by the tardiness that they cause, the worst first."""
        return self._explanation.bottlenecks

    @property
    def late_orders(self) -> pd.DataFrame:
        """The orders that are late and why, the most tardy first."""
        late = self._explained_orders[self.orders["status"] == "late"]
        return late.sort_values("tardiness", ascending=False, kind="stable", ignore_index=True)

    @cached_property
    def dispatch(self) -> pd.DataFrame:
        """Each machine's work in sequence."""
        return dispatch_table(self.scenario, self.schedule, self.people, self.orders, self._words)

    def dispatch_list(
        self, days: int | None = None, work_centre: str | None = None
    ) -> pd.DataFrame:
        """The rows of `dispatch` that start in the next working days, or in a centre or machine."""
        return cut(self.scenario, self._clock, self.dispatch, days, work_centre)

    def load(self, by: str = "week") -> pd.DataFrame:
        """For each work centre, machine, pool and skill, by "day" or "week".

        needed: if all work were done as late as its due date allows, with no queueing.
        short: how much more has been needed, up to the end of that period, than there was.
        """
        if by not in self._loads:
            self._loads[by] = load_table(
                self._instance, self.schedule, self.people, self.downtime, by
            )
        return self._loads[by].copy()

    @cached_property
    def _loads(self) -> dict[str, pd.DataFrame]:
        return {}

    @cached_property
    def _instance(self) -> Instance:
        return (
            self._reasons.instance if isinstance(self._reasons, Record) else realise(self.scenario)
        )

    @property
    def people(self) -> pd.DataFrame:
        """Who does what and when: a row for each stint. It is empty without named people."""
        columns = ["order", "operation", "person", "skill", "start", "end", "machine"]
        return pd.DataFrame(columns=columns) if self._people is None else self._people

    @property
    def shortages(self) -> pd.DataFrame:
        """What to buy, chase, find or make again, for which order, and by when it is needed."""
        return (
            pd.DataFrame(columns=SHORTAGE_COLUMNS) if self._shortages is None else self._shortages
        )

    @property
    def erp_dates(self) -> pd.DataFrame:
        """Each step's machine, start and end, as text in the form of the dates that were read."""
        if not self._clock.start:
            raise InputError(f"{self.scenario.name} has no dates. Give it a `start`.")
        products = self.orders.set_index("order")["product"]
        return erp_dates_table(self.scenario, self.schedule, products)

    @cached_property
    def _people_dispatch(self) -> pd.DataFrame:
        if self.people.empty:
            return self.people
        return people_dispatch_table(
            self.scenario, self.schedule, self.people, self.orders, self._words
        )

    @property
    def _explained_orders(self) -> pd.DataFrame:
        return self.orders.join(self._explanation.reasons)

    @cached_property
    def _explanation(self) -> Explanation:
        if isinstance(self._reasons, Explanation):
            return self._reasons
        return explain(self._reasons, self.orders)

    @cached_property
    def _machine_rows(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(in_reading_order(self.scenario.machines))}

    @cached_property
    def _now(self) -> float:
        return to_units(self._clock.now)

    @cached_property
    def _words(self) -> TimeWords:
        return TimeWords(self._clock, self.scenario.time_unit)

    @cached_property
    def _clock(self) -> Clock:
        return clock_of(self.scenario)

    @cached_property
    def _facilities(self) -> Facilities:
        return facilities_of(self.scenario, self._clock)
