"""What a summary says of the best rule or list plan."""

from dataclasses import replace
from typing import Any

import numpy as np

from workshop_sim.core.objectives import objective
from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT, Ints
from workshop_sim.instance.instance import Instance
from workshop_sim.planners.computing.budget import Findings
from workshop_sim.report.data.outcomes import outcomes_of
from workshop_sim.simulation.run import Record


def beside_simple(record: Record, findings: Findings) -> dict[str, Any]:
    """The best simple policy's name, and its objective value with the same fixed work."""
    if not findings.simple:
        return {}
    policy, operations, ends = findings.simple
    problem, end = (
        record.instance.problem,
        np.where(record.done.machine == NONE, 0, record.done.end),
    )
    end[operations] = ends
    completion = problem.arrival.copy()
    np.maximum.at(completion, problem.order, end)
    kept = np.flatnonzero((outcomes_of(record).completion < NEVER)[problem.order])
    orders, changed = (
        np.unique(problem.order[kept]),
        replace(problem, due=record.due, weight=record.weight),
    )
    value = objective(changed.part(kept), completion[orders]) if len(kept) else 0
    return {"best_rule": policy, "best_rule_figure": as_figure(record.instance, value, orders)}


def as_figure(instance: Instance, value: float, orders: Ints | None = None) -> float:
    """An objective's value for all orders, or for these, as a summary gives it."""
    problem = instance.problem
    if problem.objective == "mean_flow_time":
        waited = (problem.arrival - instance.arrivals)[slice(None) if orders is None else orders]
        value = (value + waited.sum(dtype=float)) / max(len(waited), 1)
    return round(float(value) / TICKS_PER_UNIT, 9)
