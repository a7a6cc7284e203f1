"""The model with all the rules of a problem, and what it can prove."""

from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.core.ticks import NEVER, Ints, Tick
from workshop_sim.planners.cp_sat.changeovers import add_changeovers
from workshop_sim.planners.cp_sat.loads import add_loads
from workshop_sim.planners.cp_sat.model import ShopModel
from workshop_sim.planners.cp_sat.people import add_people


def full_model(problem: Problem, hint: Schedule, horizon: Tick, also: Ints) -> ShopModel:
    shop = ShopModel(problem, hint, horizon, also)
    add_changeovers(shop, hint)
    add_loads(shop, hint)
    add_people(shop, hint)
    return shop


def holds_every_plan(problem: Problem) -> bool:
    """Whether the model admits every valid plan. If not, its bounds prove nothing."""
    resources = problem.resources
    if (
        resources.capacities.keys() & resources.changeovers
        and (problem.arrival > problem.now).any()
    ):
        return False  # the model's changeover waits for the arrival of a load's longest operation
    # With pauses, a longest wait may be best kept by ending between the model's steps. The model
    # also keeps crews to their shifts, and counts overlaps in clock time.
    has_waits = (problem.max_wait != NEVER).any()
    return not (resources.period and (has_waits or resources.crew_size or problem.transfers))
