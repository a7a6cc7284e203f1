"""Quotes a new order: the date to promise, and what that does to the other orders."""

import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from workshop_sim.core import limits
from workshop_sim.core.errors import InputError, ScenarioWarning
from workshop_sim.core.garbage import seldom_collected
from workshop_sim.core.ticks import to_ticks, to_units
from workshop_sim.core.words import counted, number
from workshop_sim.planners.policies import PolicyChoice, named_policy, policy_of
from workshop_sim.reading.clock import clock_of
from workshop_sim.reading.loading import FilePath, Source, load
from workshop_sim.reading.time_words import date_words
from workshop_sim.report.result import Result
from workshop_sim.scenario.model import Scenario
from workshop_sim.study.previous import Previous
from workshop_sim.study.progress import progress_bar
from workshop_sim.study.quoting.futures import Futures, Until
from workshop_sim.study.quoting.promising import BATCH, Search, Trial
from workshop_sim.study.settings import require_count, with_settings
from workshop_sim.study.starting import searches, todays_plan
from workshop_sim.study.sweeps import pairs

WORK = 12_000  # the budget for a quote's runs, in simulated operations
OVERRUN = 2  # a multiple of WORK, past which a quote makes do with fewer runs
FEWEST_RUNS, MOST_RUNS = 12, 200  # unless the user gives a number
START_EFFORT = 0.15  # a share of the scenario's effort, for the plan that all runs start from
START_SIZE = 2000  # operations, up to which that plan takes in orders that are listed for later
PAIRED_SHARE = 0.3  # of the runs, which are repeated without the order
NEAR = 0.25  # of the lead time: runs due this close to the promise can show whom it delays
MOST_PARTS = 6  # parts named in the answer, the latest to arrive first
AT_A_COST = (
    "That makes others late, so a later plan may let this order slip instead. To guard its date, "
    "enter it with a higher weight."
)


@dataclass(frozen=True, eq=False)
class Quote:
    """Times are in the scenario's unit. Dates are None in a scenario that has none."""

    due: float
    due_date: datetime | None
    confidence: float  # that the order is complete by then; less than asked if no date holds
    runs: int
    orders: pd.DataFrame  # how much it delays each listed order
    conclusions: list[str]

    def __repr__(self) -> str:
        return "\n".join(self.conclusions)


@seldom_collected()
def quote(
    scenario: Source,
    product: str,
    quantity: float = 1,
    *,
    previous: Result | FilePath | None = None,
    confidence: float | None = None,
    due: float | str | datetime | None = None,
    arrival: float | str | datetime | None = None,
    weight: float | None = None,
    new_orders: float | None = None,
    policy: PolicyChoice | None = None,
    runs: int | None = None,
    effort: float | None = None,
    seed: int | None = None,
    progress: bool | Callable[[int, int], None] = False,
) -> Quote:
    """The date that can be promised for a new order, and which other orders it would delay.

    previous: the plan that the shop follows, or its folder. If absent, a quick one is made.
    confidence: the chance that the date holds, 0.9 if absent.
    due: in place of a confidence, the date that the customer wants. The quote gives its chance.
    arrival: when work on the order may begin. If absent, now.
    new_orders: how many more to expect each day, or each unit of time if there are no dates.
        If absent, the scenario's arrivals, or else as many as the listed orders suggest.
    runs: how many futures to simulate. If absent, from 12 in a large shop to 200 in a small one.
    progress: show a bar. Or a function to call with how many runs are done, and of how many.
    """
    if due is not None and confidence is not None:
        raise InputError("give a confidence or a due date, not both: a quote finds the other.")
    confidence = 0.9 if confidence is None else confidence
    fewest = _fewest_runs(confidence, runs)
    shop = with_settings(load(scenario), seed, effort=effort)
    chosen = named_policy(shop.controller.policy) if policy is None else policy_of(policy)
    order = {"product": product, "quantity": quantity, "due": due, "arrival": arrival}
    futures = Futures(shop, order | {"weight": weight}, chosen, new_orders)
    if previous is not None or (shop.orders and searches(chosen)):
        known = _soonest(shop) if previous is None else shop
        quick = with_settings(known, effort=shop.controller.effort * START_EFFORT)
        start = Previous(todays_plan(quick, previous, policy), shop)
        futures.start_from(start.places, is_followed=previous is not None)
    with warnings.catch_warnings(), progress_bar("runs", progress) as advance:
        warnings.simplefilter("ignore", ScenarioWarning)  # all were given above
        return _Quoting(futures, runs, fewest, advance).quote(confidence)


def _soonest(shop: Scenario) -> Scenario:
    """Leaves out orders that arrive so late that they would only slow the starting plan."""
    clock, size, kept = clock_of(shop), 0, set()
    named = shop.fixed_orders
    for order in sorted(shop.orders, key=lambda each: clock.ticks(each.arrival)):
        if (
            size < START_SIZE
            or shop.has_material
            or clock.ticks(order.arrival) <= clock.now
            or order.id in named
        ):
            kept.add(order.id)
        size += len((shop._routings or {})[order.product, order.quantity].names)
    return shop._with(orders=[each for each in shop.orders if each.id in kept], start=clock.start)


class _Quoting:
    def __init__(
        self, futures: Futures, runs: int | None, fewest: int, advance: Callable[[int, int], None]
    ) -> None:
        self._futures, self._words, self._advance = futures, futures.words, advance
        self._fewest = self._runs = runs or max(fewest, FEWEST_RUNS)
        self._has_budget = bool(runs)
        self._played: dict[tuple[int, float, bool], tuple[Until, pd.DataFrame]] = {}

    def quote(self, confidence: float) -> Quote:
        clock, wanted = self._words.clock, self._futures.order.due
        if wanted is None:
            promise, trials = self._search(confidence)
        else:
            promise, trials = None, self._trials_at(to_units(clock.due(wanted)))
        due, asked = trials[-1].due if promise is None else promise, confidence
        if promise is None:
            confidence = float(np.mean([each.held for each in trials if each.due == due]))
        date = clock.date(to_ticks(due), ending=True)
        date = clock.due_date(wanted) if isinstance(wanted, datetime) else date
        runs = min(self._runs, len(trials))
        if abs(trials[-1].due - due) > NEAR * (due - self._futures.arrival):
            further = range(len(trials), len(trials) + self._paired)
            trials = trials + [Trial(due, self._completion(each, due, True)) for each in further]
        effects = self._effects(trials)
        lines = [
            *[self._no_date(asked)] * (promise is None and wanted is None),
            *self._answer(due, date, confidence, trials, is_promised=promise is not None),
            *self._material(),
            *self._delays(effects),
            *self._assumptions(runs),
        ]
        return Quote(due, date, confidence, runs, effects, lines)

    def _search(self, confidence: float) -> tuple[float | None, list[Trial]]:
        futures = self._futures
        search = Search(
            self._completion, futures.rounded, confidence, futures.arrival, futures.earliest
        )
        self._afford_more()

        def is_enough() -> bool:
            has_fewest = len(search.trials) + self._paired >= self._fewest
            return has_fewest and sum(futures.work) > OVERRUN * WORK

        return search.settle(self._runs, self._paired, is_enough), search.trials

    def _trials_at(self, due: float) -> list[Trial]:
        if due < self._futures.arrival:
            began = self._words.moment(self._futures.arrival)
            raise InputError(f"due: that is before the order can begin, at {began}.")
        self._completion(0, due)
        self._afford_more()
        return [Trial(due, self._completion(each, due)) for each in range(self._runs)]

    @property
    def _paired(self) -> int:
        return max(round(PAIRED_SHARE * self._runs), BATCH)

    def _afford_more(self) -> None:
        """Work is counted, not timed, so that the same question gets the same answer."""
        if not self._has_budget:
            self._has_budget = True
            affordable = int(WORK / np.mean(self._futures.work[-BATCH:]))
            self._runs = max(self._runs, min(affordable, MOST_RUNS))

    def _play(
        self, future: int, due: float, with_order: bool, until: Until = Until.LISTED
    ) -> pd.DataFrame:
        if (run := (future, due, with_order)) not in self._played or self._played[run][0] < until:
            self._played[run] = until, self._futures.play(*run, until)
            total = 2 * BATCH + self._runs + self._paired
            self._advance(min(len(self._played), total), total)
        return self._played[run][1]

    def _completion(self, future: int, due: float, is_paired: bool = False) -> float:
        """Only the runs that set the budget, and those that are paired, go on after the order."""
        until = Until.LISTED if is_paired or future >= self._runs - self._paired else Until.NEW
        fates = self._play(future, due, True, until if self._has_budget else Until.ALL)
        return float(fates.at[self._futures.order.id, "completion"])

    def _effects(self, trials: list[Trial]) -> pd.DataFrame:
        """The last trials, all at one date, are run again without the order."""
        due, last = trials[-1].due, range(len(trials))[-self._paired :]
        before, after = ([self._play(each, due, given) for each in last] for given in (False, True))
        return pairs.effects_on(self._futures.delayable(due), before, after)

    def _no_date(self, confidence: float) -> str:
        return (
            f"No date was found that holds with {number(100 * confidence)}% confidence: given more "
            "time, the order only ends later. The shop seems overloaded. Try another policy, or "
            "check the further orders that are assumed below."
        )

    def _answer(
        self,
        due: float,
        date: datetime | None,
        chance: float,
        trials: list[Trial],
        is_promised: bool,
    ) -> list[str]:
        order, words = self._futures.order, self._words
        lot = f"{number(order.quantity)} x {order.product}"
        when = date_words(date) if date else words.moment(due)
        median = float(
            np.median([each.completion for each in trials if each.due == trials[-1].due])
        )
        half = words.moment(median, ending=True)
        usual = [f"In half of the runs it is complete by {half}."] * (half != when)
        if not is_promised:
            return [f"{lot} is complete by {when} in {chance:.0%} of the runs.", *usual]
        lead = words.span(due - self._futures.arrival)
        promise = f"Promise {lot} for {when}, a lead time of {lead}"
        return [f"{promise}, with {number(100 * chance)}% confidence.", *usual]

    def _material(self) -> list[str]:
        totals, comes = defaultdict[tuple[str, str], float](float), dict[tuple[str, str], float]()
        for _, _, part, portion in self._futures.supplies:
            totals[key := (portion.source, part)] += portion.quantity
            comes[key] = max(comes.get(key, 0), to_units(portion.at))
        sources = {"stock": "from stock", "delivery": "due {}", "purchase": "to be bought, due {}"}
        lines = [
            f"  {number(totals[key])} x {key[1]}, {sources[key[0]].format(self._words.day(time))}"
            for key, time in sorted(comes.items(), key=lambda each: -each[1])
        ]
        more = [f"  and {len(lines) - MOST_PARTS:,} more"] * (len(lines) > MOST_PARTS)
        return [
            "It takes only material that no other order has:",
            *lines[:MOST_PARTS],
            *more,
        ] * bool(lines)

    def _delays(self, effects: pd.DataFrame) -> list[str]:
        if losers := pairs.losers(effects, self._words):
            is_costly = (
                (effects["delay_low"] > 0) & (effects["on_time_after"] < 1)
            ) | pairs.made_late(effects)
            return ["It would delay:", *losers, *[AT_A_COST] * bool(is_costly.any())]
        return ["No listed order is clearly delayed."] * bool(len(effects))

    def _assumptions(self, runs: int) -> list[str]:
        futures = self._futures
        calm = "The scenario has no disruptions, so none are allowed for."
        return [
            futures.outlook.assumption,
            "The scenario's disruptions are allowed for." if futures.is_disrupted else calm,
            f"From {counted(runs, 'run')} under {futures.policy.name}; "
            f"{self._paired} were repeated without the order.",
        ]


def _fewest_runs(confidence: Any, runs: int | None) -> int:
    if not isinstance(confidence, int | float) or not 0.5 <= confidence <= 0.999:
        raise InputError(f"confidence: must be from 0.5 to 0.999, such as 0.9, not {confidence}.")
    fewest = max(ceil(round(confidence / (1 - confidence), 6)), 2 * BATCH)
    if runs is not None:
        require_count("runs", runs, limits.SWEEP_RUNS)
        if runs < fewest:
            raise InputError(f"runs: this confidence needs at least {fewest}, not {runs}.")
    return fewest
