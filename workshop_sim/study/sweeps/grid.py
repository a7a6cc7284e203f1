"""The runs of a sweep, and the running of one."""

import hashlib
import json
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from workshop_sim.core import limits
from workshop_sim.core.chance import replication_seed
from workshop_sim.core.errors import InputError, PlannerError, ScenarioWarning
from workshop_sim.core.ticks import to_units
from workshop_sim.instance.instance import realise
from workshop_sim.planners.ha_cp.tuning import TUNED
from workshop_sim.planners.policies import Policy, PolicyChoice, named_policy, policy_of
from workshop_sim.reading.loading import load
from workshop_sim.report.data.counted import arrivals_stopped
from workshop_sim.report.data.steadiness import backlog
from workshop_sim.scenario.model import Scenario
from workshop_sim.simulation.effort import default_window
from workshop_sim.study.settings import require_count, with_settings
from workshop_sim.study.simulating import simulate

Outcome = dict[str, Any]  # what is stored of one run
INDEPENDENT, CONSECUTIVE = "independent", "consecutive"  # seeds; the latter in older stores only
_OWN_OPTIONS = {
    "controller.window": "window",
    "controller.policy": "policy",
    "seed": "replications",
}
RELEASED_WINDOW = 0.15  # of ha-cp in version 1.1, in mean operation times
_NOT_FIGURES = ("format", "window", "seed", "effort", "tolerance", "warm_up")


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

    @property
    def cases(self) -> list[dict[str, Any]]:
        return [
            dict(zip(self.varied, each, strict=True)) for each in product(*self.varied.values())
        ]

    def runs(self, seeding: str) -> Iterator[Run]:
        """Replication by replication, so that a sweep that is cut short can already be compared."""
        text, seed = json.dumps(self.scenario.as_data()), self.scenario.seed
        controls = controls_of(self.policies.values(), self.windows, self.own_windows)
        settings = [(json.dumps(case), *control) for case in self.cases for control in controls]
        for replication in range(self.replications):
            drawn = seed_of(seeding, seed, replication)
            for number, setting in enumerate(settings):
                yield Run(run_key(number, replication), text, *setting, drawn)

    def description(self) -> dict[str, Any]:
        """All that decides the results of the runs."""
        own_files = (name.rpartition(":")[0] for name in self.policies if is_in_a_file(name))
        return {
            "scenario": self.scenario.as_data(),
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


def with_stored_windows(grid: Grid, stored: list[float]) -> Grid:
    """A grid of default windows, with the stored ones if those are version 1.1's defaults."""
    policies = (policy_of(each) for each in grid.policies.values())
    then = [
        float(own_window(grid.scenario, replace(each, window=RELEASED_WINDOW)))
        if each.window == TUNED.window
        else float(own_window(grid.scenario, each))
        for each in policies
    ]
    differ = len(set(then)) > 1
    is_same = stored == (then if differ else then[:1])
    return replace(grid, windows=stored, own_windows=differ) if is_same else grid


def seed_of(seeding: str, seed: int, replication: int) -> int:
    return seed + replication if seeding == CONSECUTIVE else replication_seed(seed, replication)


def run_key(setting: int, replication: int) -> str:
    return f"{setting}-{replication}"


def grid_of(
    scenario: Scenario, policy: Any, window: Any, vary: Mapping[str, Any], replications: int
) -> Grid:
    """Checks every setting before any run begins."""
    require_count("replications", replications, limits.SWEEP_RUNS)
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
    axes: dict[str, list[Any]] = {"policy": names, "window": windows, **varied}
    for key, values in axes.items():
        if len(set(map(repr, values))) < len(values):
            raise InputError(f"{key}: a value is given twice.")
    by_name, differ = dict(zip(names, choices, strict=True)), len(set(own)) > 1
    grid = Grid(scenario, by_name, own if differ else windows, varied, replications, differ)
    for changes in grid.cases:
        realise(load(scenario, changes=changes))
    return grid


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
    """In a worker. A failure is an outcome too."""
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
