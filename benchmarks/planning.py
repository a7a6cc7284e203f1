"""A planner's work: backlogs, replanning, and constraints that hardly bind."""

import time
import warnings
from typing import Any

import pandas as pd

import workshop_sim as ws
from benchmarks.common import DATA, LIST_PLANS, RULES, scenario_set, show, validated, warm_up
from benchmarks.dynamic import Generated
from benchmarks.planners_shops import KINDS, an_hour_behind, backlog, with_loose


def _backlogs(generated: bool) -> list[ws.Scenario]:
    files = [
        *sorted(DATA.glob("bench/backlog-200-*.json")),
        *DATA.glob("bench/metal-shop/shop.yaml"),
    ]
    if files and not generated:
        return [ws.load(each) for each in files]
    return [backlog(seed) for seed in (1, 2, 3)]


def _timed(scenario: ws.Scenario, **settings: Any) -> tuple[ws.Result, dict[str, Any]]:
    began = time.perf_counter()
    result = ws.plan(scenario, **settings)
    seconds, late = time.perf_counter() - began, validated(result).summary["weighted_tardiness"]
    return result, {"scenario": scenario.name, "tardiness": late, "seconds": seconds}


def backlogs(generated: Generated = False) -> None:
    """`plan` against the best rule or list plan, and then an hour behind with a rush order."""
    warnings.simplefilter("ignore", ws.ScenarioWarning)
    warm_up()
    plans, replans = [], []
    for scenario in _backlogs(generated):
        first, row = _timed(scenario)
        simple = min(
            (_timed(scenario, policy=each)[1]["tardiness"], each) for each in (*LIST_PLANS, *RULES)
        )
        plans.append(row | dict(zip(("simple", "simple_name"), simple, strict=True)))
        later = an_hour_behind(first)
        (steady, row), (free, _) = _timed(later, previous=first), _timed(later)
        counts = {
            key: steady.summary[key]
            for key in ("operations", "changed_machine", "changed_sequence")
        }
        replans.append(
            row
            | counts
            | {"free": free.summary["weighted_tardiness"], "late_when_free": len(free.late_orders)}
        )
    show("backlogs", pd.DataFrame(plans))
    show("replanning", pd.DataFrame(replans))


def large_backlog(generated: Generated = False) -> None:
    """`plan` on 2,000 orders, against the best of the rules and list plans that it starts from."""
    warm_up()
    file = DATA / "bench/backlog-2000-01.json"
    result, row = _timed(ws.load(file) if file.exists() and not generated else backlog(1, 2000))
    simple = {key: result.summary[key] for key in ("best_rule", "best_rule_figure")}
    show("large-backlog", pd.DataFrame([row | simple]))


def hindsight(seconds: float = 20, generated: Generated = False) -> None:
    """`solve` on `plant`, which knows every order from the start, against `run`."""
    warm_up()
    rows = [
        {
            "scenario": each.name,
            "run": validated(ws.simulate(each)).total_tardiness,
            "solve": validated(ws.solve(each, time_limit=seconds)).total_tardiness,
        }
        for each in scenario_set("plant", generated)
    ]
    show("hindsight", pd.DataFrame(rows))


def loose(
    effort: float = 1, count: int = 5, each_kind: bool = True, generated: Generated = False
) -> None:
    """`plant` with a constraint of each kind that hardly binds, and with all of them."""
    warm_up()
    scenarios, rows = scenario_set("plant", generated)[:count], []
    for kinds in [(), *((each,) for each in KINDS if each_kind), KINDS]:
        runs = [
            validated(ws.simulate(with_loose(each, *kinds), effort=effort)) for each in scenarios
        ]
        late, seconds = sum(run.total_tardiness for run in runs), sum(run._seconds for run in runs)
        rows.append(
            {"with": " ".join(kinds) or "none", "tardiness": late, "seconds": seconds / len(runs)}
        )
    table = pd.DataFrame(rows)
    show("loose", table.assign(over_plain=table["tardiness"] / table["tardiness"][0]))
