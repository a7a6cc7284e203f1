"""Makes the standing plan fit a problem that has changed."""

import numpy as np

from workshop_sim.core.links import with_all_linked
from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.validator import violations
from workshop_sim.planners.placing.arrays import plan_arrays
from workshop_sim.planners.placing.first_fit import KEEP_MACHINES, first_fit
from workshop_sim.planners.placing.floor import floor_of, schedule_on
from workshop_sim.planners.placing.groups import MOST_PLACINGS, UNSHIFTED, place, restart
from workshop_sim.planners.placing.ranking import among_ready, by_order, operations_by
from workshop_sim.planners.placing.sequence import group_sequence


def refit(problem: Problem, plan: Schedule, thrift: float = KEEP_MACHINES) -> Schedule:
    """The plan with the same sequence, as early as the changed problem allows."""
    if problem.features:
        return _refit_any(problem, plan, thrift)
    return first_fit(
        problem, np.argsort(group_sequence(problem, plan))[problem.group], plan, thrift
    )


def _refit_any(problem: Problem, plan: Schedule, thrift: float) -> Schedule:
    """Operation by operation if the waits allow, and otherwise group by group."""
    floor, planned, count = floor_of(problem, plan), plan_arrays(problem, plan), len(problem)
    floor.sequence[:] = operations_by(problem, plan)
    restart(floor, planned, 0)
    if place(floor, planned, 0, count, float(thrift), MOST_PLACINGS * count, UNSHIFTED) > 0:
        return schedule_on(floor, planned)
    return first_fit(problem, among_ready(problem, plan.start), plan, thrift)


def completed(problem: Problem, standing: Schedule) -> Schedule:
    """Keep what the standing plan places, and fit new orders around it by due date."""
    is_new = standing.machine == NONE
    if (is_new[problem.link_source] > is_new[problem.link_target]).any():
        is_new[with_all_linked(problem, np.flatnonzero(is_new).tolist(), problem.successors)] = True
    old, new = np.flatnonzero(~is_new), np.flatnonzero(is_new)
    plan = standing.copy()
    if len(old) and violations(part := problem.part(old), plan.part(old)):
        plan.write(old, refit(part, plan.part(old)))
    if len(new):
        part = problem.around(new, old, plan)
        plan.write(new, first_fit(part, by_order(part, part.due)))
    return plan
