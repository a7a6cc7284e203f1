"""What became of each order, in ticks."""

from typing import NamedTuple

import numpy as np

from workshop_sim.core.objectives import completions
from workshop_sim.core.ticks import NEVER, Flags, Ints
from workshop_sim.simulation.run import Record


class Outcomes(NamedTuple):
    arrival: Ints  # as given, so it may lie before the start
    completion: Ints  # NEVER if it was cancelled, or is stopped for lack of material
    cancelled_at: Ints  # or NEVER
    is_cancelled: Flags
    tardiness: Ints
    pool_time: Ints


def outcomes_of(record: Record) -> Outcomes:
    instance, problem = record.instance, record.instance.problem
    completion = completions(problem, record.done)
    cancelled_at = np.full(len(completion), NEVER)
    if record.cancelled:
        cancelled_at[list(record.cancelled)] = list(record.cancelled.values())
    is_cancelled = cancelled_at < NEVER
    tardiness = np.maximum(completion - record.due, 0)
    is_open = is_cancelled | instance.is_stopped
    tardiness[is_open], completion[is_open] = 0, NEVER
    came = np.maximum(instance.arrivals, instance.now)
    left = came if record.released is None else np.minimum(record.released, cancelled_at)
    pool_time = np.maximum(left - came, 0)
    return Outcomes(instance.arrivals, completion, cancelled_at, is_cancelled, tardiness, pool_time)
