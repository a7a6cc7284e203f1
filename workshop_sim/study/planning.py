"""The plan to follow from now on: one decision, with all listed orders known."""

from dataclasses import replace
from functools import partial

from workshop_sim.core.errors import InputError, warn
from workshop_sim.core.problem import Objective, Problem, Schedule
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT
from workshop_sim.instance.instance import as_known_now, realise
from workshop_sim.planners.computing.budget import Budget, Planner
from workshop_sim.planners.computing.compiling import clock
from workshop_sim.planners.policies import Policy, PolicyChoice
from workshop_sim.planners.replanning.steady import Steady
from workshop_sim.reading.loading import FilePath, Source, load
from workshop_sim.report.result import Result, result_of
from workshop_sim.simulation.controller import Settings
from workshop_sim.simulation.effort import Effort
from workshop_sim.simulation.run import run
from workshop_sim.study.previous import Previous
from workshop_sim.study.settings import thread_count, with_policy

LEAST_SECONDS, OPERATION_SECONDS, MOST_SECONDS = 0.3, 0.03, 12.0  # counted in work, at effort 1
USUAL_PRICE = 0.1  # mean operation times
HIGHEST_PRICE = 1e15  # above any objective


def plan(
    scenario: Source,
    *,
    previous: Result | FilePath | None = None,
    change_price: float | None = None,
    policy: PolicyChoice | None = None,
    effort: float | None = None,
    seed: int | None = None,
    objective: Objective | None = None,
    threads: int | None = None,
) -> Result:
    """The plan to follow from `now` on, for the listed orders and the events so far.

    previous: an earlier result, or its folder. The result's `changes` list what differs from it.
    change_price: the tardiness that moving one operation of that plan must save, in the
        scenario's unit. If absent, a tenth of the mean operation time.
    """
    if change_price is not None:
        _require_price(change_price, previous)
    whole = load(scenario)
    scenario, chosen = with_policy(
        as_known_now(whole), policy, seed, effort=effort, objective=objective
    )
    if any(
        getattr(whole, key) != getattr(scenario, key)
        for key in ("arrivals", "events", "disruptions")
    ):
        left_out = "generated orders, and disruptions that come after now"
        warn(f"{whole.name}: plan leaves out {left_out}. `run` has them.")
    earlier = None if previous is None else Previous(previous, scenario)
    began, instance = clock(), earlier.instance() if earlier else realise(scenario)
    planner: Planner = partial(_at_once, chosen)
    own = scenario.controller
    settings = {"plan": True, "policy": chosen.name, "window": None, "effort": own.effort}
    if earlier:
        price = _usual_price(instance.problem) if change_price is None else change_price
        settings["change_price"] = price = min(price, HIGHEST_PRICE)
        planner = Steady(
            planner, TICKS_PER_UNIT * (HIGHEST_PRICE if earlier.holds(instance) else price)
        )
    once = Policy(chosen.name, partial(_with_ample_time, planner, own.effort))
    spending = Effort(own.effort, scenario.seed, thread_count(threads), None, chosen.tuning)
    record = run(instance, Settings(once, NEVER, False, spending), lambda *_: None, announces=True)
    result = result_of(record, settings, clock() - began)
    if not earlier:
        return result
    changes = earlier.changes(record, result)
    result.summary.update(earlier.summary(changes))
    return replace(result, changes=changes)


def _at_once(policy: Policy, problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
    if not policy.solver:
        return policy.heuristic(problem, standing, budget)
    found = policy.heuristic(problem, standing, budget.part(0.5))
    improved = policy.solver(problem, found.copy(), budget)
    return min(found, improved, key=partial(policy.cost, problem))


def _with_ample_time(
    planner: Planner, effort: float, problem: Problem, standing: Schedule, budget: Budget
) -> Schedule:
    """Nobody waits for this decision, as the shop does in a run."""
    seconds = min(LEAST_SECONDS + OPERATION_SECONDS * len(problem), MOST_SECONDS)
    budget = replace(budget, seconds=seconds * effort, effort=effort)
    return budget.in_threads(partial(planner, problem, standing, budget))[0]


def _usual_price(problem: Problem) -> float:
    return float(f"{USUAL_PRICE * problem.typical_duration / TICKS_PER_UNIT:.2g}")


def _require_price(price: object, previous: object) -> None:
    if previous is None:
        raise InputError("a change price needs a plan to compare with. Give --previous too.")
    if not isinstance(price, int | float) or not price >= 0:
        raise InputError(f"change price: must be a number of 0 or more, not {price}.")
