"""The plan to follow from now on: one decision, with all listed orders known."""

from dataclasses import replace
from functools import partial

from workshop_sim.core.errors import InputError, warn
from workshop_sim.core.links import with_all_linked
from workshop_sim.core.objectives import objective as objective_at
from workshop_sim.core.problem import NONE, Objective, Problem, Schedule
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT, Ints
from workshop_sim.instance.instance import Instance, as_known_now, realise
from workshop_sim.planners.computing.budget import Budget, Findings, Planner
from workshop_sim.planners.computing.compiling import clock
from workshop_sim.planners.engine.prices import late_price
from workshop_sim.planners.ha_cp.outlook import prices_for
from workshop_sim.planners.policies import POLICIES, Policy, PolicyChoice
from workshop_sim.planners.replanning.steady import Steady
from workshop_sim.planners.static.bounds import lower_bound
from workshop_sim.planners.static.portfolio import portfolio
from workshop_sim.reading.loading import FilePath, Source, load
from workshop_sim.report.data.lateness.empty_shop import earliest_completions
from workshop_sim.report.result import Result, result_of
from workshop_sim.simulation.effort import Effort
from workshop_sim.simulation.run import run
from workshop_sim.simulation.settings import Settings
from workshop_sim.study.checks.checking import require_checked
from workshop_sim.study.expecting import expected_rate
from workshop_sim.study.previous import Previous
from workshop_sim.study.rivals import as_figure, beside_simple
from workshop_sim.study.settings import thread_count, warn_of_a_run_alone, with_policy

LEAST_SECONDS, OPERATION_SECONDS, MOST_SECONDS = 0.3, 0.03, 13.0  # counted in work, at effort 1
USUAL_PRICE = 2.0  # mean operation times
HIGHEST_PRICE = 1e15  # above any objective


def plan(
    scenario: Source,
    *,
    previous: Result | FilePath | None = None,
    change_price: float | None = None,
    new_orders: float | None = None,
    policy: PolicyChoice | None = None,
    effort: float | None = None,
    seed: int | None = None,
    objective: Objective | None = None,
    threads: int | None = None,
) -> Result:
    """The plan to follow from `now` on, for the listed orders and the events so far.

    previous: an earlier result, or its folder. The result's `changes` list what differs from it.
    change_price: the tardiness that it must save to give one operation of that plan another
        machine, in the scenario's unit. If absent, twice the mean operation time. Another
        sequence costs a quarter of it.
    new_orders: how many more like the listed ones to leave room for each day, or each unit of
        time if there are no dates. If absent, the scenario's arrivals, or else none.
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
    warn_of_a_run_alone(scenario, "plan")
    earlier = None if previous is None else Previous(previous, scenario)
    began, instance = clock(), earlier.instance() if earlier else realise(scenario)
    rate, own = expected_rate(whole, new_orders), scenario.controller
    is_default = chosen is POLICIES["ha-cp"]
    if new_orders and not is_default:
        warn(f"{whole.name}: only ha-cp leaves room for new orders, and {chosen.name} does not.")
    planner: Planner = (
        partial(_all_known, chosen, rate) if is_default else partial(_at_once, chosen)
    )
    settings = {"plan": True, "policy": chosen.name, "window": None, "effort": own.effort}
    if earlier:
        price = _usual_price(instance.problem) if change_price is None else change_price
        settings["change_price"] = price = min(price, HIGHEST_PRICE)
        holds = earlier.holds(instance)
        planner = Steady(planner, TICKS_PER_UNIT * price, holds, _after_new_pins(instance))
    findings = Findings()
    once = Policy(chosen.name, partial(_with_ample_time, planner, own.effort, findings))
    spending = Effort(own.effort, scenario.seed, thread_count(threads), None, chosen.tuning)
    record = run(instance, Settings(once, NEVER, False, spending), lambda *_: None, announces=True)
    settings |= beside_simple(record, findings)
    # Events can cancel or change orders, and a stopped order counts in no figure.
    if not (instance.scenario.events or instance.material.stopped) and len(instance.problem):
        bound = objective_at(instance.problem, earliest_completions(instance))
        settings["lower_bound"] = as_figure(instance, bound)
    result = require_checked(instance, result_of(record, settings, clock() - began))
    if not earlier:
        return result
    changes = earlier.changes(record, result)
    result.summary.update(earlier.summary(changes))
    return replace(result, changes=changes)


def _all_known(
    policy: Policy, rate: float, problem: Problem, standing: Schedule, budget: Budget
) -> Schedule:
    budget.findings.bound = lower_bound(problem)
    return portfolio(
        problem, budget, prices=prices_for(problem, policy.tuning, rate) if rate else None
    )


def _at_once(policy: Policy, problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
    if not policy.solver:
        return policy.heuristic(problem, standing, budget)
    found = policy.heuristic(problem, standing, budget.part(0.5))
    improved = policy.solver(problem, found.copy(), budget)
    return min(found, improved, key=partial(policy.cost, problem))


def _after_new_pins(instance: Instance) -> Ints:
    """The rest of an order follows a pin that moves it, at no price."""
    earlier, problem = instance.outset.earlier, instance.problem
    moved = [
        each
        for each, start in instance.outset.pins.items()
        if earlier.machine[each] == NONE or earlier.start[each] != start
    ]
    return with_all_linked(problem, moved, problem.successors)


def _with_ample_time(
    planner: Planner,
    effort: float,
    findings: Findings,
    problem: Problem,
    standing: Schedule,
    budget: Budget,
) -> Schedule:
    """Nobody waits for this decision, as the shop does in a run."""
    seconds = min(LEAST_SECONDS + OPERATION_SECONDS * len(problem), MOST_SECONDS)
    budget = replace(budget, seconds=seconds * effort, effort=effort, findings=findings)
    return budget.in_threads(partial(planner, problem, standing, budget))[0]


def _usual_price(problem: Problem) -> float:
    span = problem.typical_duration
    if problem.objective == "weighted_late_orders":
        span *= TICKS_PER_UNIT / late_price(problem)
    return float(f"{USUAL_PRICE * span / TICKS_PER_UNIT:.2g}")


def _require_price(price: object, previous: object) -> None:
    if previous is None:
        raise InputError("a change price needs a plan to compare with. Give --previous too.")
    if not isinstance(price, int | float) or not price >= 0:
        raise InputError(f"change price: must be a number of 0 or more, not {price}.")
