"""The two experiments of the HA-CP paper. Figures are hours of tardiness."""

from collections.abc import Iterable, Iterator
from functools import cache, partial

import pandas as pd

import workshop_sim as ws
from benchmarks.claims.findings import Finding, exactly, lead
from benchmarks.claims.runs import Runs
from benchmarks.common import show, validated

PAPER, CONTROLS = "ha-cp-paper", ("ormt-control", "vcldc-like")
WINDOWS, WIDEST_WINDOW, CONTROL_WINDOW = (1, 2, 3), 96, 2
QUICK_EFFORT = 0.05  # of the solver, with --quick; the genetic algorithms are always in full


@cache
def _instance(shape: str, number: int) -> ws.Scenario:
    return ws.generate(shape, seed=number)


def dynamic_run(
    seed: int, shape: str, instance: int, policy: str, window: int, effort: float
) -> dict[str, float]:
    result = ws.simulate(
        _instance(shape, instance),
        policy=policy,
        window=window,
        effort=effort,
        seed=seed,
        threads=1,
    )
    return {"tardiness": validated(result).total_tardiness}


def first_experiment(runs: Runs, quick: bool, seeds: int = 10) -> Iterator[Finding]:
    """The runs of an instance are averaged, so the intervals are over instances."""
    instances, seeds = (3, 1) if quick else (10, seeds)
    table = _tardiness(runs, "small", instances, seeds, quick, "instance")
    yield from _comparisons(table)
    wins = table[list(WINDOWS)].max(axis=1) < table[list(CONTROLS)].min(axis=1)
    yield exactly("Instances where HA-CP beats both controls", instances, wins.sum())


def second_experiment(runs: Runs, quick: bool, seeds: int = 10) -> Iterator[Finding]:
    yield from _comparisons(_tardiness(runs, "plant", 1, 2 if quick else seeds, quick, "seed"))


def wide_windows(runs: Runs, quick: bool) -> Iterator[Finding]:
    """Whether a wide window hurts once the planner is stronger. Each instance is run once."""
    instances, widest = range(1, 3 if quick else 11), WIDEST_WINDOW
    of = partial(runs.of, dynamic_run, seed=[0], shape=["small"], instance=instances)
    found = pd.concat(
        [
            of(policy=["ormt"], window=[2, widest], effort=[1]),
            of(policy=["ha-cp-ga"], window=[2, 12, 24, widest], effort=[0.1]),
            of(policy=[PAPER], window=[2, 12, widest], effort=[QUICK_EFFORT if quick else 1]),
        ]
    )
    means = found.pivot_table("tardiness", "policy", "window")
    show("wide-windows", means.rename(columns=str).reset_index())
    for policy, own in found.groupby("policy"):
        table = own.pivot_table("tardiness", "instance", "window")
        yield lead(f"W = {widest} is worse than 2 for {policy}", "argued", table[widest] - table[2])
    table = found[found["window"] == 2].pivot_table("tardiness", "instance", "policy")
    unbeaten = (table[PAPER] == table.min(axis=1)).sum()
    yield exactly("Instances where no variant beats HA-CP at W = 2", len(table), unbeaten)


def _tardiness(
    runs: Runs, shape: str, instances: int, seeds: int, quick: bool, by: str
) -> pd.DataFrame:
    """A column for each control, for the heuristic alone, and for each window of HA-CP."""

    def columns(name: str, **levels: Iterable[object]) -> pd.DataFrame:
        cases: dict[str, Iterable[object]] = {
            "seed": range(seeds),
            "shape": [shape],
            "instance": range(1, instances + 1),
        }
        return runs.of(dynamic_run, **(cases | levels)).pivot_table("tardiness", by, name)

    alone = columns("policy", policy=[*CONTROLS, PAPER], window=[CONTROL_WINDOW], effort=[0])
    hybrid = columns(
        "window", policy=[PAPER], window=WINDOWS, effort=[QUICK_EFFORT if quick else 1]
    )
    table = alone.rename(columns={PAPER: "no solver"}).join(hybrid)
    show(f"windows-{shape}", table.mean().to_frame().T.rename(columns=str))
    return table


def _comparisons(table: pd.DataFrame) -> Iterator[Finding]:
    hybrid, alone = table[CONTROL_WINDOW], table["no solver"]
    for control in CONTROLS:
        yield lead(f"HA-CP beats {control}", "ahead", table[control] - hybrid)
    yield lead("Its first population helps", "argued", table[CONTROLS[0]] - alone)
    yield lead("Its solver helps", "argued", alone - hybrid)
    for window in WINDOWS[1:]:
        yield lead(f"W = {window} beats W = 1", "ahead", table[1] - table[window])
