"""The runs of a sweep, and the running of one."""

import hashlib
import json
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from itertools import chain, product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from workshop_sim.core import limits
from workshop_sim.core.chance import replication_seed
from workshop_sim.core.errors import InputError, PlannerError, ScenarioWarning, warn
from workshop_sim.core.ticks import to_units
from workshop_sim.instance.instance import realise
from workshop_sim.planners.policies import Policy, PolicyChoice, named_policy, policy_of
from workshop_sim.reading.loading import load
from workshop_sim.report.data.counted import arrivals_stopped
from workshop_sim.report.data.steadiness import backlog
from workshop_sim.scenario.controller_model import RESCHEDULING_KEYS
from workshop_sim.scenario.model import Scenario
from workshop_sim.simulation.effort import default_window
from workshop_sim.study.settings import require_count, unused_settings, with_settings
from workshop_sim.study.simulating import simulate

Outcome = dict[str, Any]  # what is stored of one run
INDEPENDENT, CONSECUTIVE = "independent", "consecutive"  # seeds; the latter in older stores only
SCENARIO = "scenario"  # the varied key that chooses among several scenarios
_OWN_OPTIONS = {
    "controller.window": "window",
    "controller.policy": "policy",
    "seed": "replications",
}
_NOT_FIGURES = ("format", "window", "seed", "effort", "tolerance", "warm_up", *RESCHEDULING_KEYS)


class Run(NamedTuple):
    key: str  # the setting's number and the replication
    scenario: str  # as JSON, which a worker reads once
    changes: str  # as JSON
    policy: PolicyChoice
    window: float
    seed: int


@dataclass(frozen=True)
class Grid:
    scenario: Scenario
    policies: dict[str, PolicyChoice]
    windows: list[float]
    varied: dict[str, list[Any]]
    replications: int
    own_windows: bool = False  # one for each policy, in place of every window for every policy
    several: dict[str, Scenario] = field(default_factory=dict)  # by name, if SCENARIO is varied

    @property
    def cases(self) -> list[dict[str, Any]]:
        return [
            dict(zip(self.varied, each, strict=True)) for each in product(*self.varied.values())
        ]

    def runs(self, seeding: str) -> Iterator[Run]:
        """Replication by replication, so that a sweep that is cut short can already be compared."""
        scenarios = self.several or {"": self.scenario}
        texts = {name: json.dumps(each.as_data()) for name, each in scenarios.items()}
        controls = controls_of(self.policies.values(), self.windows, self.own_windows)
        settings = [(texts[case.pop(SCENARIO, "")], json.dumps(case)) for case in self.cases]
        for replication in range(self.replications):
            drawn = seed_of(seeding, self.scenario.seed, replication)
            for number, ((text, changes), (policy, window)) in enumerate(
                product(settings, controls)
            ):
                yield Run(run_key(number, replication), text, changes, policy, window, drawn)

    def description(self) -> dict[str, Any]:
        """All that decides the results of the runs."""
        own_files = (name.rpartition(":")[0] for name in self.policies if is_in_a_file(name))
        return {
            "scenario": self.scenario.as_data(),
            "scenarios": [each.as_data() for each in self.several.values()],
            "policies": list(self.policies),
            "windows": self.windows,
            "own_windows": self.own_windows,
            "varied": self.varied,
            "planner_files": [
                hashlib.sha256(Path(each).read_bytes()).hexdigest() for each in own_files
            ],
        }


def is_in_a_file(policy: str) -> bool:
    return ".py:" in policy


def controls_of(
    policies: Iterable[Any], windows: list[float], own_windows: bool
) -> list[tuple[Any, float]]:
    return list(zip(policies, windows, strict=True) if own_windows else product(policies, windows))


def own_window(scenario: Scenario, policy: Policy) -> float:
    """The W of a run. A study holds it fixed, whatever orders its seeds draw."""
    if policy.dispatches:
        return 0
    if scenario.controller.window is not None:
        return scenario.controller.window
    return to_units(default_window(realise(scenario).problem, policy))


def seed_of(seeding: str, seed: int, replication: int) -> int:
    return seed + replication if seeding == CONSECUTIVE else replication_seed(seed, replication)


def run_key(setting: int, replication: int) -> str:
    return f"{setting}-{replication}"


def grid_of(
    scenarios: list[Scenario], policy: Any, window: Any, vary: Mapping[str, Any], replications: int
) -> Grid:
    """Checks every setting before any run begins."""
    require_count("replications", replications, limits.SWEEP_RUNS)
    scenario, several = scenarios[0], _by_name(scenarios) if scenarios[1:] else {}
    if SCENARIO in vary:
        raise InputError("scenario cannot be varied this way. Give the scenarios as a list.")
    vary = {SCENARIO: [*several], **vary} if several else vary
    if policy is None:
        policy = named_policy(scenario.controller.policy).name
    choices = _listed("policy", policy)
    policies = [policy_of(each) for each in choices]
    own = [float(own_window(scenario, each)) for each in policies if window is None]
    widths = _listed("window", own[0] if own else window)
    varied = {key: _listed(key, values) for key, values in vary.items()}
    size = prod(map(len, [choices, widths, *varied.values()])) * replications
    limits.refuse_above(limits.SWEEP_RUNS, size, "the sweep", "runs")
    for key in sorted(varied.keys() & _OWN_OPTIONS):
        raise InputError(f"{key} cannot be varied this way. Give --{_OWN_OPTIONS[key]}.")
    windows = [
        float(with_settings(scenario, window=each).controller.window or 0) for each in widths
    ]
    names = [each.name for each in policies]
    for name, choice in zip(names, choices, strict=True):
        if choice != choices[names.index(name)]:
            raise InputError(
                f"policy: two are called {name}, as functions from one factory are. Give each its "
                'own name, as in ws.Policy("short first", ws.rule(function)).'
            )
    axes: dict[str, list[Any]] = {"policy": names, "window": windows, **varied}
    for key, values in axes.items():
        if len(set(map(repr, values))) < len(values):
            raise InputError(f"{key}: a value is given twice.")
    by_name, differ = dict(zip(names, choices, strict=True)), len(set(own)) > 1
    grid = Grid(
        scenario, by_name, own if differ else windows, varied, replications, differ, several
    )
    unused = []
    for changes in grid.cases:
        realise(case := load(several.get(changes.pop(SCENARIO, ""), scenario), changes=changes))
        unused.append([unused_settings(case, each) for each in policies])
    # Only a setting that no run reads is worth a warning.
    for message in reduce(_in_both, chain.from_iterable(unused)).values():
        warn(message)
    return grid


def _in_both(one: dict[str, str], other: dict[str, str]) -> dict[str, str]:
    return {key: message for key, message in one.items() if key in other}


def _by_name(scenarios: list[Scenario]) -> dict[str, Scenario]:
    for what, values in (
        ("time_unit", {each.time_unit for each in scenarios}),
        ("objective", {each.controller.objective for each in scenarios}),
    ):
        if len(values) > 1:
            raise InputError(
                f"the scenarios differ in their {what} ({' and '.join(sorted(values))}), so their "
                "figures cannot stand in one table. Give them the same, or sweep them apart."
            )
    names = [each.name for each in scenarios]
    return {
        f"{each.name} ({number})" if names.count(each.name) > 1 else each.name: each
        for number, each in enumerate(scenarios, 1)
    }


def _listed(key: str, values: Any) -> list[Any]:
    is_one = isinstance(values, str | Mapping) or not isinstance(values, Iterable)
    listed = [
        each.item() if isinstance(each, np.generic) else each
        for each in ([values] if is_one else values)
    ]
    if not listed:
        raise InputError(f"{key}: needs at least one value.")
    return listed if key == "policy" else json.loads(json.dumps(listed, default=str))


@lru_cache(maxsize=8)
def _scenario(text: str, changes: str) -> Scenario:
    return load(json.loads(text), changes=json.loads(changes))


def perform(run: Run, threads: int) -> Outcome:
    """Does one run, in a worker. An error is returned as the outcome, not raised."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter(
                "ignore", ScenarioWarning
            )  # given once, when the grid was checked
            scenario = _scenario(run.scenario, run.changes)
            result = simulate(
                scenario, policy=run.policy, window=run.window, seed=run.seed, threads=threads
            )
    except Exception as error:
        kind = "" if isinstance(error, InputError | PlannerError) else f"{type(error).__name__}: "
        return {"error": f"{kind}{error}"}
    figures = {
        key: value
        for key, value in result.summary.items()
        if isinstance(value, int | float) and key not in _NOT_FIGURES
    }
    listed = result.orders[result.orders["order"].isin([order.id for order in scenario.orders])]
    ends = [None if np.isnan(end) else end for end in listed["completion"].tolist()]
    orders = zip(listed["order"].tolist(), listed["status"].tolist(), ends, strict=True)
    return {
        "figures": figures,
        "orders": list(map(list, orders)),
        "arrivals_stopped": arrivals_stopped(scenario, result.orders),
        "backlog": backlog(result.orders) if scenario.arrivals else [],
    }
