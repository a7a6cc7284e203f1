"""What dispatching keeps track of, as the flat arrays that its kernels work on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workshop_sim.core.problem import Problem, history_of
from workshop_sim.core.ticks import Floats, Ints
from workshop_sim.planners.placing.arrays import Work, work_of
from workshop_sim.planners.placing.first_fit import decoder_for
from workshop_sim.planners.placing.floor import floor_of
from workshop_sim.planners.rules.features import WAITING


class Queues(NamedTuple):
    # By operation
    first_link: Ints
    link_target: Ints
    shortest: Ints
    progress: Floats
    path: Ints
    steps: Ints
    onward: Ints  # the successor on that path, or NONE
    # By group
    missing: Ints  # the groups before it that have no place yet
    head: Ints  # its first member
    ready: Ints  # when that could start, if machines were free
    joined: Ints  # 1 once it counts in its machines' queues
    option: Ints  # the one on which its first member can start soonest
    changeover: Ints  # on that option
    # The groups that miss nothing, in no order
    open: Ints
    not_before: Ints
    # By machine. An operation with a choice counts in equal shares at each of its machines.
    queued_work: Ints
    queued_time: Ints  # in whole, as is the count
    queued_count: Ints
    arrival: Ints  # by order
    weight: Floats
    waiting: NDArray[Any]  # one WAITING record
    has_changeovers: bool


def dispatcher_for(problem: Problem) -> tuple[Work, Any, Any, Queues]:
    """With a decoder for a plain problem, and otherwise a floor."""
    work, history = work_of(problem), problem.history
    queues = Queues(  # type: ignore[call-arg]
        problem.first_link,
        problem.link_target,
        problem.shortest.copy(),
        history.progress[problem.operation] if history else history_of(problem).progress,
        *np.zeros((3, len(problem)), np.int64),
        *np.zeros((8, len(work.next_group)), np.int64),
        *np.zeros((3, problem.machine_count), np.int64),
        problem.arrival.copy(),
        problem.weight.copy(),
        np.zeros(1, WAITING),
        bool(problem.resources.changeovers),
    )
    work = work._replace(release=problem.release.copy())  # rules know how long work has waited
    if problem.features:
        decoder, floor = None, floor_of(problem)
        floor.operations["release"] = problem.release
    else:
        decoder, floor = decoder_for(problem), None
    return work, decoder, floor, queues
