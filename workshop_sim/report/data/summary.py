"""The figures of a run."""

from functools import cache
from importlib.metadata import version
from platform import python_version
from typing import Any, NamedTuple

import numpy as np

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT, all_to_units, ints, to_units
from workshop_sim.report.data.breaches import Breach
from workshop_sim.report.data.counted import Counted
from workshop_sim.report.data.outcomes import outcomes_of
from workshop_sim.report.data.utilisation import machine_figures
from workshop_sim.simulation.log import Decision
from workshop_sim.simulation.run import Record

_LIBRARIES = ("workshop-sim", "simpy", "ortools", "numpy", "numba")


class Decided(NamedTuple):
    """Totals over the decisions that the figures cover."""

    decisions: int
    moved: int = 0
    shift: float = 0.0
    gain: float = 0.0


def decided_by(decisions: list[Decision], counted: Counted) -> Decided:
    covered = counted.covers(ints([each.time for each in decisions]))
    rows = [(each.moved, each.shift, each.cost_before, each.cost_after) for each in decisions]
    moved, *times = np.array(rows, float).reshape(-1, 4)[covered].T
    shift, before, after = (each / TICKS_PER_UNIT for each in times)
    return Decided(len(moved), int(moved.sum()), shift.sum(), np.nansum(before - after))


@cache
def versions() -> dict[str, str]:
    return {name: version(name) for name in _LIBRARIES} | {"python": python_version()}


def figures(
    record: Record, counted: Counted, decided: Decided, breaches: list[Breach]
) -> dict[str, float]:
    """Orders that are cancelled, stopped or not counted add only to the work in progress."""
    problem, done, machines = record.instance.problem, record.done, machine_figures(record, counted)
    outcomes, ran = outcomes_of(record), done.machine != NONE
    kept = counted.orders & (outcomes.completion < NEVER)
    arrival, makespan = all_to_units(outcomes.arrival), to_units(done.end.max(initial=0))
    left = all_to_units(np.minimum(outcomes.completion, outcomes.cancelled_at))
    since, until = max(counted.since, to_units(problem.now)), min(counted.until, makespan)
    in_shop = np.maximum(np.minimum(left, until) - np.maximum(arrival, since), 0).sum()
    tardiness, weight = all_to_units(outcomes.tardiness[kept]), record.weight[kept]
    lateness = all_to_units((outcomes.completion - record.due)[kept & (record.due != NEVER)])
    flow_time = _mean((left - arrival)[kept])
    pool_time = _mean(outcomes.pool_time[kept]) / TICKS_PER_UNIT
    own = kept[problem.order]  # the operations of those orders
    notice = 0 if record.told is None else _mean((done.start - record.told)[own]) / TICKS_PER_UNIT
    operations = max(int(np.count_nonzero(own)), 1)
    breaches = breaches and [each for each in breaches if counted.covers(ints([each.start]))]
    breakdowns = [e.start for listed in record.outages for e in listed if e.kind == "breakdown"]
    found = {
        "total_tardiness": tardiness.sum(),
        "weighted_tardiness": (tardiness * weight).sum(),
        "mean_tardiness": _mean(tardiness),
        "max_tardiness": tardiness.max(initial=0),
        "max_lateness": lateness.max() if len(lateness) else 0,
        "mean_earliness": _mean(np.maximum(-lateness, 0)),
        "on_time_share": 1 - _mean(tardiness > 0),
        "weighted_late_orders": weight[tardiness > 0].sum(),
        "makespan": makespan,
        "mean_flow_time": flow_time,
        "mean_pool_time": pool_time,
        "mean_floor_time": flow_time - pool_time,
        "mean_wip": in_shop / (until - since) if until > since else 0,
        "mean_utilisation": _mean(machines["utilisation"]),
        "mean_utilisation_to_last_end": _mean(
            machines["utilisation_to_last_end"][machines["busy"] > 0]
        ),
        "availability": 1 - _mean(1 - machines["availability"]),
        "mean_notice": notice,
        "moved_per_decision": decided.moved / max(decided.decisions, 1),
        "mean_shift": decided.shift / max(decided.moved, 1),
        "moves_per_operation": decided.moved / operations,
        "shift_per_operation": decided.shift / operations,
        "solver_gain": decided.gain,
        "breach_time": sum(to_units(each.end - each.start) for each in breaches),
        "changeover_time": _changeover_time(record, counted),
    }
    counts = {
        "orders": len(tardiness),
        "cancelled_orders": int(np.count_nonzero(counted.orders & outcomes.is_cancelled)),
        "operations": int(np.count_nonzero(ran)),
        "decisions": decided.decisions,
        "breakdowns": int(counted.covers(ints(breakdowns)).sum()) if breakdowns else 0,
        "breaches": len(breaches),
    }
    return {name: round(float(value), 9) for name, value in found.items()} | counts


def _changeover_time(record: Record, counted: Counted) -> float:
    if not record.instance.scenario.changeovers:
        return 0
    own = counted.orders[record.instance.problem.order]
    return to_units(record.changeovers.time[own].sum())


def _mean(values: Any) -> float:
    return float(values.sum(dtype=float)) / len(values) if len(values) else 0.0
