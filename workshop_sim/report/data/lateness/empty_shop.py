"""When the orders of a run could have been complete, each with the shop to itself."""

from dataclasses import replace

import numpy as np

from workshop_sim.core.empty_shop import earliest_ends
from workshop_sim.core.problem import Problem
from workshop_sim.core.ticks import Ints
from workshop_sim.instance.instance import Instance


def earliest_completions(instance: Instance) -> Ints:
    """Each order's earliest completion in an empty shop, with the true durations."""
    problem, pinned = _with_true_durations(instance), instance.pinned
    ready, found = problem.earliest.copy(), problem.arrival.copy()
    ready[pinned] = np.maximum(problem.arrival[problem.order[pinned]], problem.now)  # pins can move
    ready = np.maximum(ready, instance.supplied)
    np.maximum.at(found, problem.order, earliest_ends(problem, ready))
    return found


def _with_true_durations(instance: Instance) -> Problem:
    problem, disruptions = instance.problem, instance.disruptions
    durations = problem.option_duration.copy()
    for option in np.flatnonzero(disruptions.factor[problem.option_owner] != 1).tolist():
        durations[option] = disruptions.true_duration(
            problem.option_owner[option], durations[option]
        )
    return replace(problem, option_duration=durations)
