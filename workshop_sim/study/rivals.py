"""What a summary says of the best rule or list plan."""

from typing import Any

import numpy as np

from workshop_sim.core.problem import NONE
from workshop_sim.core.ticks import TICKS_PER_UNIT
from workshop_sim.planners.computing.budget import Findings
from workshop_sim.simulation.run import Record


def beside_simple(record: Record, findings: Findings) -> dict[str, Any]:
    """Its name, and the objective that it would have left with the same fixed work."""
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
    late = np.maximum(completion - record.due, 0) * record.weight
    late[list(record.cancelled)] = 0
    figure = completion.max() if problem.objective == "makespan" else late.sum()
    return {"best_rule": policy, "best_rule_figure": round(float(figure) / TICKS_PER_UNIT, 9)}
