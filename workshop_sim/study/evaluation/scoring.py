"""The figures of many rules on many seeds."""

import time
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.internals import create_dataframe_from_blocks

from workshop_sim.core import limits
from workshop_sim.core.errors import InputError, ScenarioWarning
from workshop_sim.core.garbage import seldom_collected
from workshop_sim.planners.policies import Policy, PolicyChoice, named_policy, policy_of
from workshop_sim.reading.loading import Source
from workshop_sim.scenario.model import Scenario
from workshop_sim.simulation.run import run
from workshop_sim.study.evaluation.shops import KEPT, DrawnShop, Figures
from workshop_sim.study.settings import MOST_THREADS, require_count, usable_cores, warn_of_unused
from workshop_sim.study.simulating import control_of
from workshop_sim.study.sweeps.workers import shared_pool

WORTH_PROCESSES = 4.0  # seconds of SimPy runs still to come. A worker takes about two to start
RULES_AT_ONCE = 16  # in one task of a thread


@seldom_collected()
def evaluate(
    scenario: Source,
    rule: PolicyChoice | Iterable[PolicyChoice] | Mapping[str, PolicyChoice] | None = None,
    *,
    seeds: Iterable[int] | None = None,
    jobs: int | None = None,
) -> pd.DataFrame:
    """The figures of `simulate`'s summary, in a row for each rule and seed, and nothing else.

    rule: a formula, a rule or any other policy; a list of them; or a dict of them by name.
        If absent, the scenario's policy.
    seeds: such as range(30) or [7]. If absent, the scenario's.
    jobs: the cores to use; by default all. It changes only the speed.
    """
    if jobs is not None:
        require_count("jobs", jobs, MOST_THREADS)
    loaded = KEPT.scenario(scenario)
    names, policies = _policies(loaded, rule)
    for policy in policies if loaded.controller.rescheduling() else []:
        warn_of_unused(loaded, policy)
    chosen = _seeds(loaded, seeds)
    limits.refuse_above(limits.EVALUATIONS, len(chosen) * len(names), "evaluate", "runs")
    by_seed = _scored(loaded, policies, chosen, jobs or usable_cores())
    rows = [found[number] for number in range(len(names)) for found in by_seed]
    return _table([name for name in names for _ in chosen], chosen * len(names), rows)


def _policies(scenario: Scenario, given: Any) -> tuple[list[str], list[Policy]]:
    if given is None:
        policies = [named_policy(scenario.controller.policy)]
    elif isinstance(given, Iterable) and not isinstance(given, str):
        policies = [*map(policy_of, given.values() if isinstance(given, Mapping) else given)]
    else:
        policies = [policy_of(given)]
    if not policies:
        raise InputError("rule: needs at least one rule.")
    names = map(str, given) if isinstance(given, Mapping) else (each.name for each in policies)
    return [*names], policies


def _seeds(scenario: Scenario, given: Any) -> list[int]:
    if isinstance(given, range):
        limits.refuse_above(limits.EVALUATIONS, len(given), "evaluate", "seeds")
    seeds = [scenario.seed] if given is None else given
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        raise InputError(f"seeds: give range({seeds}) for so many, or [{seeds}] for that one.")
    seeds = [*seeds]
    for each in seeds:
        if not isinstance(each, int | np.integer) or isinstance(each, bool) or each < 0:
            raise InputError(f"seeds: must be whole numbers of 0 or more, not {each!r}.")
    if not seeds:
        raise InputError("seeds: needs at least one seed, such as range(30).")
    return [*map(int, seeds)]


def _scored(
    scenario: Scenario, policies: list[Policy], seeds: list[int], jobs: int
) -> list[list[Figures]]:
    """By seed and policy. Compiled passes go to threads, and SimPy runs to processes."""
    if len(seeds) == len(policies) == 1:
        return [_figures(KEPT.shop(scenario, seeds[0]), policies)]
    for policy in policies:
        if policy.dispatches:
            with policy.ranking() as rule:  # here, so that no two threads compile one function
                rule.prepare()
    step = min(RULES_AT_ONCE, -(-len(policies) * len(seeds) // jobs), len(policies))
    found: list[list[Any]] = [[None] * len(policies) for _ in seeds]
    started: list[tuple[int, list[int], Future[list[Figures]]]] = []
    slow: list[tuple[int, int]] = []
    threads = ThreadPoolExecutor(jobs)
    try:
        for row, seed in enumerate(seeds):
            shop = KEPT.shop(scenario, seed)
            quick = [n for n, each in enumerate(policies) if shop.is_one_pass and each.dispatches]
            slow += [(row, number) for number in sorted({*range(len(policies))} - {*quick})]
            for numbers in (quick[first : first + step] for first in range(0, len(quick), step)):
                these = [policies[number] for number in numbers]
                started.append((row, numbers, threads.submit(_figures, shop, these)))
        for row, numbers, future in started:
            for number, figures in zip(numbers, future.result(), strict=True):
                found[row][number] = figures
    finally:
        threads.shutdown(cancel_futures=True)
    runs = [(seeds[row], policies[number]) for row, number in slow]
    for (row, number), figures in zip(slow, _simulated(scenario, runs, jobs), strict=True):
        found[row][number] = figures
    return found


def _simulated(scenario: Scenario, runs: list[tuple[int, Policy]], jobs: int) -> list[Figures]:
    """Runs in this process until the remaining runs are worth starting workers for."""
    found: list[Figures] = []
    began = time.perf_counter()
    for seed, policy in runs:
        left = len(runs) - len(found)
        pace = (time.perf_counter() - began) / len(found) if found else 0
        if jobs > 1 and left > 1 and pace * left > WORTH_PROCESSES:
            return found + _in_workers(scenario, runs[len(found) :], jobs)
        found += _figures(KEPT.shop(scenario, seed), [policy], jobs)
    return found


def _in_workers(scenario: Scenario, runs: list[tuple[int, Policy]], jobs: int) -> list[Figures]:
    data = scenario.as_data()
    with shared_pool(jobs) as submit:
        futures = [submit(_in_a_worker, data, *each) for each in runs]
        return [each.result() for each in futures]


def _in_a_worker(data: dict[str, Any], seed: int, policy: Policy) -> Figures:
    with warnings.catch_warnings(action="ignore", category=ScenarioWarning):  # already warned
        return _figures(KEPT.shop(KEPT.scenario(data), seed), [policy], 1)[0]


def _figures(shop: DrawnShop, policies: list[Policy], threads: int | None = None) -> list[Figures]:
    found = []
    for policy in policies:
        if shop.is_one_pass and policy.dispatches:
            dispatcher = shop.dispatcher()
            with policy.ranking() as rule:
                dispatcher.advance(rule.calculator())
            found.append(shop.figures_after(dispatcher))
        else:
            control = control_of(shop.instance, policy, threads)
            found.append(shop.figures_of(run(shop.instance, control, lambda *_: None)))
    return found


def _table(names: list[str], seeds: list[int], rows: list[Figures]) -> pd.DataFrame:
    """Built from one block per dtype: the usual constructor takes a third of a small call."""
    labels = _labels(tuple(rows[0]))
    floats = sum(isinstance(each, float) for each in rows[0].values())  # the counts come last
    values, places = np.array([[*row.values()] for row in rows]).T, np.arange(len(labels))
    blocks = [
        (pd.array(names, dtype=labels.dtype), places[:1]),
        (np.array([seeds]), places[1:2]),
        (values[:floats].copy(), places[2 : 2 + floats]),
        (values[floats:].astype(np.int64), places[2 + floats :]),
    ]
    return create_dataframe_from_blocks(blocks, pd.RangeIndex(len(rows)), labels.copy())


@cache
def _labels(figures: tuple[str, ...]) -> pd.Index:
    return pd.Index(["rule", "seed", *figures])
