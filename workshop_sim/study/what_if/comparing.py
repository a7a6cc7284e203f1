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
from workshop_sim.core.garbage import seldom_collected
from workshop_sim.core.ticks import to_ticks, to_units
from workshop_sim.core.words import counted, number
from workshop_sim.instance.instance import as_known_now, realise
from workshop_sim.planners.policies import PolicyChoice, named_policy, policy_of
from workshop_sim.reading.clock import Clock, clock_of
from workshop_sim.reading.loading import FilePath, Source, load
from workshop_sim.reading.time_words import TimeWords
from workshop_sim.reading.today import Place
from workshop_sim.report.data.counted import counted_rows
from workshop_sim.report.data.tables import orders_table
from workshop_sim.report.result import Result
from workshop_sim.scenario.model import Scenario
from workshop_sim.simulation.forecast import has_surprises
from workshop_sim.simulation.run import run as run_shop
from workshop_sim.study.editing.fixing import fixed
from workshop_sim.study.editing.shop_changes import Changes
from workshop_sim.study.previous import Previous
from workshop_sim.study.progress import progress_bar
from workshop_sim.study.settings import MOST_THREADS, require_count, usable_cores, with_settings
from workshop_sim.study.simulating import control_of
from workshop_sim.study.starting import searches, todays_plan
from workshop_sim.study.sweeps import pairs, statistics, workers
from workshop_sim.study.sweeps.grid import Outcome, Run, own_window, run_key

REPLICATIONS = 10
_NO_CHANGE = Changes([], [], [], {})


@dataclass(frozen=True, eq=False)
class WhatIf:
    """Times are working time as the shop has it today. A difference is after less before."""

    summary: pd.DataFrame  # a row for each figure
    orders: pd.DataFrame  # a row for each listed order
    conclusions: list[str]

    def __repr__(self) -> str:
        return "\n".join(self.conclusions)


def what_if(
    scenario: Source,
    *,
    previous: Result | FilePath | None = None,
    machine: str | Iterable[str] = (),
    operator: str | Iterable[str] = (),
    shift: str | Iterable[str] = (),
    due: Mapping[str, float | str | datetime] | None = None,
    policy: PolicyChoice | None = None,
    replications: int | None = None,
    effort: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> WhatIf:
    """Compare the shop as it is with the shop after all of these changes.

    previous: the plan that the shop follows, or its folder. Both sides start from it.
    machine: one more like this machine, or in this work centre.
    operator: one more in this pool, of this tool, or with the skills and shifts of this person.
    shift: further hours, such as "grinder=14:00-22:00", or "sat 06:00-14:00" for the whole shop.
        With a date it is worked once: "2026-11-07 06:00-14:00", or "next sat 06:00-14:00".
    due: other due dates, by order.
    replications: pairs of runs, 10 if absent. A shop that leaves nothing to chance needs one.
    """
    if replications is not None:
        require_count("replications", replications, limits.SWEEP_RUNS // 2)
    if jobs is not None:
        require_count("jobs", jobs, MOST_THREADS)
    names = (
        [each] if isinstance(each, str) else [*map(str, each)]
        for each in (machine, operator, shift)
    )
    dues = {str(order): str(date) for order, date in (due or {}).items()}
    shop = with_settings(load(scenario), seed, effort=effort)
    kinds = {e.id: "person like" for e in shop.people} | dict.fromkeys(shop.tools, "of the tool")
    kinds = {name: words for name, words in kinds.items() if name not in shop.operators}
    changes = Changes(next(names), next(names), next(names), dues, kinds)
    policy = policy or named_policy(shop.controller.policy).name
    chosen, words = policy_of(policy), TimeWords.of(shop)
    _require_possible(shop, changes)
    is_certain = not shop.arrivals and not has_surprises(shop)
    if is_certain and (previous is not None or searches(chosen)):
        *sides, control = ([each] for each in _planned(shop, changes, previous, policy, progress))
        notes = [
            *_search_lines(_summary(sides[0], control), words),
            f"Nothing is left to chance, so these are two plans by {chosen.name}.",
        ]
    else:
        count = replications or (1 if is_certain else REPLICATIONS)
        runs = _runs(shop, changes, previous, policy, count)
        tables = _performed(runs, 1 if count == 1 else jobs or usable_cores(), progress)
        sides = [tables[::2], tables[1::2]]
        start = " that start from the previous plan," * (previous is not None)
        ranges = " Any ranges in brackets are 95% intervals." * (count > 1)
        notes = [f"From {counted(count, 'pair')} of runs{start} under {chosen.name}.{ranges}"]
    summary = _summary(*sides)
    orders = pairs.effects_on([order.id for order in shop.orders], *sides)
    lines = [f"With {changes}:", *_figure_lines(summary, words), *_order_lines(orders, words)]
    return WhatIf(summary, orders, [*lines, *notes])


def _require_possible(shop: Scenario, changes: Changes) -> None:
    if changes == _NO_CHANGE:
        raise InputError("say what to try: --machine, --operator, --shift or --due.")
    if any(each.trees or each.routes for each in shop.arrivals) and changes.alter_the_shop:
        raise InputError(
            f"{shop.name}: its random products are drawn for the shop as it is. "
            "List the products, or try only another due date."
        )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ScenarioWarning)  # given when the scenario was read
        changes.applied_to(shop)


def _changed(shop: Scenario, changes: Changes) -> Scenario:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ScenarioWarning)  # given when the scenario was read
        if changes.alter_the_shop:
            shop = fixed(shop, as_dates=bool(changes.shifts))
        return changes.applied_to(shop)


def _replanned(
    shop: Scenario, before: Result, policy: PolicyChoice, price: float | None = None
) -> Result:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ScenarioWarning)  # already given for `before`
        return todays_plan(shop, before, policy, price)


def _planned(
    shop: Scenario,
    changes: Changes,
    previous: Result | FilePath | None,
    policy: PolicyChoice,
    progress: bool,
) -> list[pd.DataFrame]:
    """The orders in today's plan, after replanning with the changes, and after replanning alone."""
    price = 0 if previous is None else None  # nobody follows a fresh plan yet, so moves are free
    with progress_bar("plans", progress) as advance:
        advance(0, 3)
        plans = [todays_plan(shop, previous, policy)]
        for tried in (_changed(shop, changes), _with_idle_machine(shop)):
            advance(len(plans), 3)
            plans.append(_replanned(tried, plans[0], policy, price))
    return [_fates(each.orders.copy(), each.scenario, shop) for each in plans]


def _with_idle_machine(shop: Scenario) -> Scenario:
    """Adds an unused machine. With no change at all, `plan` would not search again."""
    idle = "idle"
    while idle in {*shop.machines, *shop.work_centres, *shop.operators}:
        idle += "'"
    return shop._with(machines=[*shop.machines, idle])


def _runs(
    shop: Scenario,
    changes: Changes,
    previous: Result | FilePath | None,
    policy: PolicyChoice,
    replications: int,
) -> list[Run]:
    """Pairs of runs, without and with the changes. Each run carries its starting plan."""
    starts: list[list[Any]] = [[], []]
    if previous is not None:
        before = todays_plan(shop, previous, policy)
        known = as_known_now(shop)._with(start=clock_of(shop).start)
        after = _replanned(_changed(known, changes), before, policy)
        starts = [[*Previous(each, each.scenario).places.items()] for each in (before, after)]
    sides = [json.dumps(side) for side in zip((_NO_CHANGE, changes), starts, strict=True)]
    text, window = json.dumps(shop.as_data()), own_window(shop, policy_of(policy))
    return [
        Run(run_key(number, each), text, side, policy, window, replication_seed(shop.seed, each))
        for each in range(replications)
        for number, side in enumerate(sides)
    ]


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


@seldom_collected()
def _perform(run: Run, threads: int) -> Outcome:
    changes, start = json.loads(run.changes)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ScenarioWarning)
        shop = with_settings(load(json.loads(run.scenario)), run.seed, window=run.window)
        tried = _changed(shop, Changes(*changes))
        instance = realise(tried, {(order, name): Place(*place) for (order, name), place in start})
        control = control_of(instance, policy_of(run.policy), threads)
        record = run_shop(instance, control, lambda done, total: None)
    return {"orders": _fates(orders_table(record), tried, shop)}


def _fates(orders: pd.DataFrame, tried: Scenario, shop: Scenario) -> pd.DataFrame:
    """The orders that were completed, on the clock of the shop as it is."""
    for name in ("arrival", "due", "completion") if tried.calendars != shop.calendars else ():
        orders[name] = _on_clock(orders[name], clock_of(tried), clock_of(shop), name != "arrival")
    orders["is_counted"] = orders.index.isin(counted_rows(shop, orders).index)
    orders["is_late"] = orders["status"] == "late"
    orders["tardiness"] = (orders["completion"] - orders["due"]).where(orders["is_late"], 0)
    return orders[orders["completion"].notna()].set_index("order")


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


def _search_lines(control: pd.DataFrame, words: TimeWords) -> list[str]:
    """control: the summary of replanning alone, whose gain must not be credited to the change."""
    figures = control.set_index("figure")
    name = "weighted_tardiness" if "weighted_tardiness" in figures.index else "total_tardiness"
    if figures.at[name, "difference"] >= 0:
        return []
    return [
        f"Replanning without the change already brings the {name.replace('_', ' ')} to "
        f"{words.span(figures.at[name, 'after'])}. Only the rest is due to the change."
    ]


def _order_lines(orders: pd.DataFrame, words: TimeWords) -> list[str]:
    gainers, losers = pairs.gainers(orders, words), pairs.losers(orders, words)
    if not len(orders):
        return []
    return [
        *(["Orders that gain:", *gainers] if gainers else ["No listed order clearly gains."]),
        *(["Orders that lose:", *losers] if losers else ["No listed order clearly loses."]),
    ]
