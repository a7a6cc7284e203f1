"""The plan to follow from now on: one decision, with all listed orders known."""

from dataclasses import dataclass, replace
from functools import partial
from threading import Event
from typing import Any

from workshop_sim.core.errors import InputError, warn
from workshop_sim.core.objectives import objective as objective_at
from workshop_sim.core.problem import Objective, Problem, Schedule
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT
from workshop_sim.instance.instance import as_known_now, realise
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
from workshop_sim.scenario.model import Scenario
from workshop_sim.simulation.effort import Effort
from workshop_sim.simulation.run import run
from workshop_sim.simulation.settings import Settings
from workshop_sim.study.checks.checking import require_checked
from workshop_sim.study.editing.applying import Editing
from workshop_sim.study.editing.files import Edits, edits_of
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
    edits: Edits | None = None,
    search: bool | None = None,
    stop: Event | None = None,
) -> Result:
    """The plan to follow from `now` on, for the listed orders and the events so far.

    previous: an earlier result, or its folder. The result's `changes` list what differs from it.
    change_price: the tardiness that it must save to give one operation of that plan another
        machine, in the scenario's unit. If absent, twice the mean operation time. Another
        sequence costs a quarter of it.
    new_orders: how many more like the listed ones to leave room for each day, or each unit of
        time if there are no dates. If absent, the scenario's arrivals, or else none.
    edits: a board's file of edits, or a list of them. Those that no longer apply are left out,
        with a warning, and the summary has them as `lapsed_edits`.
    search: with `previous`, False fits the changes in and searches for a moment at most. True
        searches even if nothing has changed. If absent, it searches if something has.
    stop: set it from another thread to get the best plan so far.
    """
    if change_price is not None:
        _require_price(change_price, previous)
    if search is False and previous is None:
        raise InputError("with no search, a plan needs one to start from. Give `previous` too.")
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
    rate, is_default = expected_rate(whole, new_orders), chosen is POLICIES["ha-cp"]
    if new_orders and not is_default:
        warn(f"{whole.name}: only ha-cp leaves room for new orders, and {chosen.name} does not.")
    planner = partial(_all_known, chosen, rate) if is_default else partial(_at_once, chosen)
    planning = _Planning(chosen, planner, previous, change_price, search, threads, stop)
    if edits is None:
        return planning.result(scenario)
    editing = Editing(scenario, edits_of(edits))
    result = editing.planned(planning.result)
    if lapsed := sorted(editing.lapsed.items()):
        result.summary["lapsed_edits"] = [{"edit": at + 1, "cause": cause} for at, cause in lapsed]
    return result


@dataclass(frozen=True)
class _Planning:
    policy: Policy
    planner: Planner
    previous: Result | FilePath | None
    change_price: float | None
    search: bool | None
    threads: int | None
    stop: Event | None

    def result(self, scenario: Scenario) -> Result:
        earlier = None if self.previous is None else Previous(self.previous, scenario)
        began, instance = clock(), earlier.instance() if earlier else realise(scenario)
        planner, name, effort = self.planner, self.policy.name, scenario.controller.effort
        settings: dict[str, Any] = {"plan": True, "policy": name, "window": None, "effort": effort}
        if earlier:
            given = self.change_price
            price = min(_usual_price(instance.problem) if given is None else given, HIGHEST_PRICE)
            settings["change_price"] = price
            planner = Steady(planner, TICKS_PER_UNIT * price, earlier.news(instance), self.search)
        findings = Findings()
        once = Policy(name, partial(self._with_ample_time, planner, effort, findings))
        cores = thread_count(self.threads)
        spending = Effort(effort, scenario.seed, cores, None, self.policy.tuning)
        record = run(instance, Settings(once, NEVER, False, spending), lambda *_: None, True)
        settings |= beside_simple(record, findings)
        # Events can cancel or change orders, and a stopped order counts in no figure.
        if not (instance.scenario.events or instance.material.stopped) and len(instance.problem):
            bound = objective_at(instance.problem, earliest_completions(instance))
            settings["lower_bound"] = as_figure(instance, bound)
        result = require_checked(instance, result_of(record, settings, clock() - began))
        return earlier.compared(result) if earlier else result

    def _with_ample_time(
        self,
        planner: Planner,
        effort: float,
        findings: Findings,
        problem: Problem,
        standing: Schedule,
        budget: Budget,
    ) -> Schedule:
        """Runs the planner with a larger budget than in a run, where the shop waits for it."""
        seconds = min(LEAST_SECONDS + OPERATION_SECONDS * len(problem), MOST_SECONDS)
        budget = replace(budget, seconds=seconds * effort, effort=effort, findings=findings)
        return budget.in_threads(partial(planner, problem, standing, budget), stop=self.stop)[0]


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
