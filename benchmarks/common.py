"""Where the data is, and how a benchmark prints and keeps its tables."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

import workshop_sim as ws
from benchmarks.shops import few_operators, job_shop, short_waits
from workshop_sim.planners.rules.textbook import TEXTBOOK
from workshop_sim.report.data.files import csv_bytes, write_files

DATA = Path(os.environ.get("WORKSHOP_SIM_DATA", Path(__file__).parents[2] / "shared"))
SCENARIOS = Path(__file__).parents[1] / "scenarios"
OUT = Path("results", "benchmarks")
LIST_PLANS = ("fifo", "edd", "spt", "slack")
RULES = tuple(f"rule-{name}" for name in TEXTBOOK)
_GENERATED = {"small": 10, "plant": 5, "stream": 1, "job-shop": 6, "real-shop": 5, "changeovers": 5}
_MADE: dict[str, Callable[[int], ws.Scenario]] = {
    "due-at-4": partial(job_shop, orders=500, allowance=4),
    "due-at-6": partial(job_shop, orders=500, allowance=6, load=0.95),
    "few-operators": few_operators,
    "short-waits": short_waits,
}


def scenario_set(name: str, generated: bool = False) -> list[ws.Scenario]:
    """The data folder's files of that shape, or else as many generated ones."""
    if name in _MADE:
        return [_MADE[name](seed) for seed in range(1, 5)]
    files = sorted([*DATA.glob(f"bench/{name}-*.json"), *DATA.glob(f"public/{name}-*.json")])
    if files and not (generated and name in _GENERATED):
        return [ws.load(file) for file in files]
    if name not in _GENERATED:
        print(f"{name}: left out, since {DATA} does not have it.")
    return [ws.generate(name, seed=seed) for seed in range(1, _GENERATED.get(name, 0) + 1)]


def validated(result: ws.Result) -> ws.Result:
    if faults := ws.check(result.scenario, result):
        raise AssertionError(faults[:5])
    return result


def best_of(policies: tuple[str, ...], scenario: ws.Scenario) -> tuple[float, str]:
    """The least tardiness that any of these leaves, and its name."""
    return min((ws.simulate(scenario, policy=each).total_tardiness, each) for each in policies)


def warm_up() -> None:
    """Load the kernels, so that no timing pays for it."""
    for policy in ("ha-cp", "ha-cp-ga"):
        ws.simulate(ws.generate("small"), policy=policy, effort=0.05)
    ws.simulate(ws.generate("real-shop", orders=8), effort=0.05)


def show(name: str, table: pd.DataFrame, quietly: bool = False) -> None:
    write_files(OUT, {f"{name}.csv": csv_bytes(table)})
    if not quietly:
        print(f"\n{name}\n{table.round(3).to_string(index=False)}", flush=True)
