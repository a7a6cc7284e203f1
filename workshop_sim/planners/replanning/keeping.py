"""Plans that keep as much of an earlier plan as still fits."""

from dataclasses import replace

import numpy as np

from workshop_sim.core.links import with_all_linked
from workshop_sim.core.objectives import completions
from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import Flags, Ints, ints
from workshop_sim.core.validator import culprits, violations
from workshop_sim.planners.placing.first_fit import KEEP_MACHINES, THRIFTY, first_fit
from workshop_sim.planners.placing.ranking import among_ready, by_order
from workshop_sim.planners.placing.standing import refit


def moved(plan: Schedule, earlier: Schedule) -> Flags:
    differs = (plan.machine != earlier.machine) | (plan.start != earlier.start)
    return np.logical_and(differs, earlier.machine != NONE)


def staying(problem: Problem, earlier: Schedule) -> Ints:
    """Operations that can all keep their places, with their predecessors."""
    kept, lost = np.arange(len(problem)), np.flatnonzero(earlier.machine == NONE)
    lost = np.union1d(lost, np.flatnonzero(earlier.start < problem.earliest))
    while True:
        kept = np.setdiff1d(kept, with_all_linked(problem, lost.tolist(), problem.successors))
        if not len(kept) or not len(at_fault := culprits(problem.part(kept), earlier.part(kept))):
            return kept
        lost = ints([min(kept[at_fault], key=earlier.start.item)])  # the first may cause the rest


def in_gaps(problem: Problem, earlier: Schedule, stays: Ints, thrift: float) -> Schedule:
    """Old work that cannot stay takes the next gap, and new work the gaps that are left."""
    plan, is_old = earlier.copy(), ~_new(problem, earlier)
    if len(lost := np.setdiff1d(np.flatnonzero(is_old), stays)):
        part = _no_sooner(problem.around(lost, stays, plan), before := earlier.part(lost))
        plan.write(lost, first_fit(part, among_ready(part, before.start), before, thrift))
    return _with_new(problem, plan, is_old)


def shifted(problem: Problem, earlier: Schedule, closing_up: bool = False) -> Schedule:
    """The earlier sequence on each machine, later where it must be, and sooner if `closing_up`."""
    plan, is_old = earlier.copy(), ~_new(problem, earlier)
    if len(old := np.flatnonzero(is_old)):
        part, before = problem.part(old), earlier.part(old)
        plan.write(old, refit(part if closing_up else _no_sooner(part, before), before))
    return _with_new(problem, plan, is_old)


def keeping_plans(problem: Problem, earlier: Schedule) -> list[Schedule]:
    """The valid ones of a few plans close to the earlier plan, with new work in the gaps."""
    stays = staying(problem, earlier)
    plans = [in_gaps(problem, earlier, stays, thrift) for thrift in (KEEP_MACHINES, THRIFTY)]
    return [each for each in (*plans, shifted(problem, earlier)) if not violations(problem, each)]


def in_sequence(problem: Problem, earlier: Schedule) -> list[Schedule]:
    """The valid ones of two plans in the earlier sequence: one closes up gaps, one does not."""
    plans = (shifted(problem, earlier, closing_up) for closing_up in (False, True))
    return [each for each in plans if not violations(problem, each)]


def rushed(problem: Problem, earlier: Schedule, kept: Schedule, is_open: Flags) -> Schedule:
    """New and open orders that are late in `kept` go first. The earlier sequence slides behind.

    Many orders are then a little late. A search mends that more easily than one very late order.
    """
    is_late = completions(problem, kept) > problem.due
    is_settled = np.isin(problem.order, problem.order[earlier.machine != NONE]) & ~is_open
    late = np.flatnonzero(is_late[problem.order] & ~is_settled).tolist()
    urgent = with_all_linked(problem, late, problem.predecessors)
    if not len(urgent) or not len(rest := np.setdiff1d(np.arange(len(problem)), urgent)):
        return kept
    plan, part = earlier.copy(), problem.part(urgent)
    plan.write(urgent, first_fit(part, by_order(part, part.due)))
    plan.write(rest, shifted(problem.around(rest, urgent, plan), earlier.part(rest)))
    return kept if violations(problem, plan) else plan


def _new(problem: Problem, earlier: Schedule) -> Flags:
    """The operations that the earlier plan does not place, with all that follows them."""
    new = np.flatnonzero(earlier.machine == NONE).tolist()
    return np.isin(np.arange(len(problem)), with_all_linked(problem, new, problem.successors))


def _no_sooner(problem: Problem, earlier: Schedule) -> Problem:
    return replace(problem, release=np.maximum(problem.release, earlier.start))


def _with_new(problem: Problem, plan: Schedule, is_old: Flags) -> Schedule:
    if len(new := np.flatnonzero(~is_old)):
        part = problem.around(new, np.flatnonzero(is_old), plan)
        plan.write(new, first_fit(part, by_order(part, part.due)))
    return plan
