"""Runs a shop as it is and as it might be, on the same orders and disruptions."""

import json
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import pandas as pd

from workshop_sim.core import limits
from workshop_sim.core.chance import replication_seed
from workshop_sim.core.errors import InputError, PlannerError, ScenarioWarning
from workshop_sim.core.ticks import to_ticks, to_units
from workshop_sim.core.words import counted, number
from workshop_sim.planners.policies import PolicyChoice, named_policy, policy_of
from workshop_sim.reading.clock import Clock, clock_of
from workshop_sim.reading.loading import Source, load
from workshop_sim.reading.time_words import TimeWords
from workshop_sim.report.data.counted import counted_in
from workshop_sim.scenario.model import Scenario
from workshop_sim.study.progress import progress_bar
from workshop_sim.study.settings import MOST_THREADS, require_count, usable_cores, with_settings
from workshop_sim.study.simulating import simulate
from workshop_sim.study.sweeps import pairs, statistics, workers
from workshop_sim.study.sweeps.grid import Outcome, Run, own_window, run_key
from workshop_sim.study.what_if.changes import Changes
from workshop_sim.study.what_if.fixing import fixed

_NO_CHANGE = Changes([], [], [], {})


@dataclass(frozen=True, eq=False)
class WhatIf:
    """Times are working time as the shop has it today. A difference is after less before."""

    summary: pd.DataFrame  # a row a figure
    orders: pd.DataFrame  # a row for each listed order
    conclusions: list[str]

    def __repr__(self) -> str:
        return "\n".join(self.conclusions)


def what_if(
    scenario: Source,
    *,
    machine: str | Iterable[str] = (),
    operator: str | Iterable[str] = (),
    shift: str | Iterable[str] = (),
    due: Mapping[str, float | str | datetime] | None = None,
    policy: PolicyChoice | None = None,
    replications: int = 10,
    effort: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> WhatIf:
    """Compare the shop as it is with the shop after all of these changes, on paired runs.

    machine: one more like this machine, or in this work centre.
    operator: one more person in this pool.
    shift: further hours, such as "grinder=14:00-22:00", or "sat 06:00-14:00" for the whole shop.
    due: other due dates, by order.
    """
    require_count("replications", replications, limits.SWEEP_RUNS // 2)
    if jobs is not None:
        require_count("jobs", jobs, MOST_THREADS)
    names = (
        [each] if isinstance(each, str) else [*map(str, each)]
        for each in (machine, operator, shift)
    )
    dues = {str(order): str(date) for order, date in (due or {}).items()}
    changes = Changes(next(names), next(names), next(names), dues)
    shop = with_settings(load(scenario), seed, effort=effort)
    policy = policy or named_policy(shop.controller.policy).name
    window = own_window(shop, policy_of(policy))
    _require_possible(shop, changes)
    text = json.dumps(shop.as_data())
    runs = [
        Run(
            run_key(side, each),
            text,
            json.dumps(made),
            policy,
            window,
            replication_seed(shop.seed, each),
        )
        for each in range(replications)
        for side, made in enumerate((_NO_CHANGE, changes))
    ]
    tables = _performed(runs, jobs or usable_cores(), progress)
    before, after = tables[::2], tables[1::2]
    summary = _summary(before, after)
    orders = pairs.effects_on([order.id for order in shop.orders], before, after)
    words = TimeWords.of(shop)
    lines = [f"With {changes}:", *_figure_lines(summary, words), *_order_lines(orders, words)]
    method = f"From {counted(replications, 'pair')} of runs under {policy_of(policy).name}."
    ranges = " Any ranges in brackets are 95% intervals." * (replications > 1)
    return WhatIf(summary, orders, [*lines, method + ranges])


def _require_possible(shop: Scenario, changes: Changes) -> None:
    if changes == _NO_CHANGE:
        raise InputError("say what to try: --machine, --operator, --shift or --due.")
    if any(each.trees for each in shop.arrivals) and changes.alter_the_shop:
        raise InputError(
            f"{shop.name}: its random products are drawn for the shop as it is. "
            "List the products, or try only another due date."
        )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ScenarioWarning)  # given when the scenario was read
        changes.applied_to(shop)


def _performed(runs: list[Run], jobs: int, progress: bool) -> list[pd.DataFrame]:
    tables: dict[str, pd.DataFrame] = {}
    with progress_bar("runs", progress) as advance:

        def keep(run: Run, outcome: Outcome) -> None:
            if "error" in outcome:
                raise PlannerError(f"the run with seed {run.seed} failed: {outcome['error']}")
            tables[run.key] = outcome["orders"]
            advance(len(tables), len(runs))

        advance(0, len(runs))
        if jobs > 1:
            workers.run_locally(runs, jobs, keep, _perform)
        for run in runs if jobs == 1 else []:
            keep(run, _perform(run, usable_cores()))
    return [tables[run.key] for run in runs]


def _perform(run: Run, threads: int) -> Outcome:
    """The orders that were not cancelled, on the clock of the shop as it is."""
    changes = Changes(*json.loads(run.changes))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ScenarioWarning)
        shop = tried = with_settings(load(json.loads(run.scenario)), run.seed)
        if changes.alter_the_shop:
            tried = fixed(shop, with_dates=bool(changes.shifts))
        tried = changes.applied_to(tried)
        orders = simulate(tried, policy=run.policy, window=run.window, threads=threads).orders
    for name in ("arrival", "due", "completion") if changes.shifts else ():
        orders[name] = _on_clock(orders[name], clock_of(tried), clock_of(shop), name != "arrival")
    orders["is_counted"] = orders.index.isin(counted_in(shop, orders).orders.index)
    orders["is_late"] = orders["status"] == "late"
    orders["tardiness"] = (orders["completion"] - orders["due"]).where(orders["is_late"], 0)
    return {"orders": orders[orders["status"] != "cancelled"].set_index("order")}


def _on_clock(times: pd.Series, own: Clock, other: Clock, are_ends: bool) -> pd.Series:
    def moved(time: float) -> float:
        date = own.date(to_ticks(time), are_ends)
        return to_units(other.ticks(date)) if date else time

    return times.map(moved, na_action="ignore")


def _summary(before: list[pd.DataFrame], after: list[pd.DataFrame]) -> pd.DataFrame:
    was, now = (pd.DataFrame(map(_figures, runs)) for runs in (before, after))
    is_weighted = any((run["weight"] != 1).any() for run in (*before, *after))
    rows = [
        (
            name,
            was[name].mean(),
            now[name].mean(),
            *statistics.skewed_interval(now[name] - was[name], 1),
        )
        for name in was
        if is_weighted or name != "weighted_tardiness"
    ]
    return pd.DataFrame(rows, columns=["figure", "before", "after", "difference", "low", "high"])


def _figures(run: pd.DataFrame) -> dict[str, Any]:
    orders = run[run["is_counted"]]
    return {
        "total_tardiness": orders["tardiness"].sum(),
        "weighted_tardiness": orders["tardiness"] @ orders["weight"],
        "late_orders": orders["is_late"].sum(),
        "mean_flow_time": (orders["completion"] - orders["arrival"]).mean() if len(orders) else 0,
    }


def _figure_lines(summary: pd.DataFrame, words: TimeWords) -> list[str]:
    lines = []
    for name, before, after, *difference in summary.itertuples(index=False):
        amount = number if name == "late_orders" else words.span
        change = pairs.change_words(
            difference, amount, "more", "fewer" if amount is number else "less"
        )
        title = name.replace("_", " ").capitalize()
        lines.append(f"  {title}: {amount(before)} before, {amount(after)} after; {change}")
    return lines


def _order_lines(orders: pd.DataFrame, words: TimeWords) -> list[str]:
    gainers, losers = pairs.gainers(orders, words), pairs.losers(orders, words)
    if not len(orders):
        return []
    return [
        *(["Orders that gain:", *gainers] if gainers else ["No listed order clearly gains."]),
        *(["Orders that lose:", *losers] if losers else ["No listed order clearly loses."]),
    ]
