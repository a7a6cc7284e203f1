"""The policies by name, and users' own planners."""

import inspect
import pkgutil
import runpy
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from workshop_sim.core import objectives
from workshop_sim.core.errors import InputError, PlannerError, suggest
from workshop_sim.core.problem import Problem, Schedule
from workshop_sim.planners.computing.budget import Budget, Planner
from workshop_sim.planners.cp_sat.stretches import improve_upcoming
from workshop_sim.planners.flow_shop.rivals import RIVALS
from workshop_sim.planners.ha_cp.hybrid import Hybrid
from workshop_sim.planners.ha_cp.tuning import TUNED, Tuning
from workshop_sim.planners.papers import event_driven, time_selective
from workshop_sim.planners.papers.genetic import Genetic
from workshop_sim.planners.papers.ha_cp import IN_PROPORTION, objective_alone, solve_rest
from workshop_sim.planners.rules.features import FEATURES
from workshop_sim.planners.rules.formulas import is_formula
from workshop_sim.planners.rules.list_plans import LIST_PLANS
from workshop_sim.planners.rules.rule import RULES, Rule, rule


@dataclass(frozen=True)
class Policy:
    """A heuristic that answers events, and perhaps a solver that runs between decisions."""

    name: str
    heuristic: Planner
    solver: Planner | None = None
    commit: Literal["operation", "job"] = "operation"  # unless the scenario says otherwise
    window: float = 0.4  # likewise, in mean operation times
    cost: Callable[[Problem, Schedule], objectives.Cost] = objectives.cost  # which plan is better
    tuning: Tuning = TUNED  # for what its planners may spend

    @property
    def dispatches(self) -> bool:
        """A dispatching rule decides whenever a machine falls idle, so it has no window."""
        return isinstance(self._planner, Rule)

    @property
    def prices_changes(self) -> bool:
        """Whether the policy reads a problem's change price: ha-cp does, and a user's may."""
        return self.name == "ha-cp" or not (self.name in POLICIES or self.dispatches)

    @contextmanager
    def ranking(self) -> Iterator[Rule]:
        """Yields the policy's rule, and reports the rule's faults with their cause and line."""
        own = self._planner
        assert isinstance(own, Rule)
        try:
            with own.explaining():
                yield own
        except Exception as error:
            raise PlannerError(f"{self.name} failed: {_describe(error)}") from error

    @property
    def _planner(self) -> Planner:
        return self.heuristic.planner if isinstance(self.heuristic, _Guarded) else self.heuristic


def ha_cp(tuning: Tuning = TUNED) -> Policy:
    own = Hybrid(tuning)
    return Policy(
        "ha-cp", own.preschedule, own.improve, "operation", tuning.window, own.cost, tuning
    )


_OUR_GENETIC = Genetic(
    "the genetic algorithm of ormt and ha-cp-ga", "earliest finish", as_published=False
)
POLICIES = {
    policy.name: policy
    for policy in (
        ha_cp(),
        Policy(
            "ha-cp-paper",
            Genetic("ha-cp-paper", "earliest finish"),
            solve_rest,
            commit="job",
            cost=objective_alone,
            tuning=IN_PROPORTION,
        ),
        Policy("ormt-control", Genetic("ormt-control", "random"), commit="job"),
        Policy("vcldc-like", Genetic("vcldc-like", "by level"), commit="job"),
        Policy("ha-cp-ga", _OUR_GENETIC, improve_upcoming, commit="job"),
        Policy("ormt", _OUR_GENETIC, commit="job"),
        *(Policy(name, planner) for name, planner in LIST_PLANS.items()),
        Policy("petd", event_driven.petd),
        Policy("mied", event_driven.mied),
        Policy("mdrp", event_driven.mdrp),
        Policy("tspc", time_selective.tspc),
        Policy("tspc-fast", time_selective.tspc_fast),
        *(Policy(name, rule) for name, rule in RULES.items()),
    )
}
FLOW_SHOP_ALGORITHMS = ("mig", "ig", "neh", "mneh", "flow-exact", *RIVALS)
# Parts of the names of files that are not a user's own.
_NOT_USERS = str(Path(__file__).parents[1]), "pkgutil", "contextlib", "functools"
PolicyChoice = str | Policy | Planner


def named_policy(name: str) -> Policy:
    """The policy of a name or a formula. This never loads code."""
    if name in FLOW_SHOP_ALGORITHMS:
        raise InputError(f"{name} plans static flow shops, with `solve`. For a run, try ha-cp.")
    if name not in POLICIES and is_formula(name):
        return Policy((found := rule(name)).__name__, found)
    if name not in POLICIES:
        meant = own if (own := f"rule-{name.lower()}") in POLICIES else name
        cure = suggest(meant, [*POLICIES, *FEATURES])
        raise InputError(f"unknown policy {name}. {cure}")
    return POLICIES[name]


def policy_of(choice: PolicyChoice) -> Policy:
    """A name, a formula, `file.py:name`, `module:name`, a planner or a Policy.

    It may load code, so the choice must never come from a data file.
    """
    if isinstance(choice, str) and choice.endswith(".py"):
        raise InputError(f"{choice}: name the rule or planner in it too, as {choice}:NAME.")
    if isinstance(choice, str) and (":" not in choice or is_formula(choice)):
        return named_policy(choice)
    found = _imported(choice) if isinstance(choice, str) else choice
    if isinstance(found, Policy):
        policy = found
    elif callable(found):
        own = getattr(found, "__name__", type(found).__name__)
        policy = Policy(own, found if isinstance(found, Rule) else _as_planner(own, found))
    else:
        raise InputError(f"{choice} is neither a planner function nor a Policy.")
    name = choice if isinstance(choice, str) else policy.name
    return replace(policy, name=name, heuristic=_Guarded(name, policy.heuristic))


def _as_planner(name: str, function: Any) -> Planner:
    """A function of one argument is a dispatching rule."""

    def takes(count: int) -> bool:
        try:
            inspect.signature(getattr(function, "py_func", function)).bind(*range(count))
        except TypeError:
            return False
        except ValueError:  # a built-in, which does not say
            pass
        return True

    if not (takes(3) or takes(1)):
        raise InputError(
            f"{name}: a rule takes one argument, a waiting operation. A planner takes three: the "
            "problem, the standing plan and a budget. Give it one or the other."
        )
    return function if takes(3) else Rule(function)


def _imported(reference: str) -> object:
    source, _, name = reference.rpartition(":")
    try:
        if not source.endswith(".py"):
            return pkgutil.resolve_name(reference)
        names = runpy.run_path(source)
    except Exception as error:
        raise InputError(f"{reference} cannot be loaded: {_describe(error)}") from error
    if name not in names:
        public = (each for each, value in names.items() if callable(value))
        raise InputError(f"{source} defines no {name}. {suggest(name, public)}")
    return names[name]


@dataclass(frozen=True)
class _Guarded:
    name: str
    planner: Planner

    def __call__(self, problem: Problem, standing: Schedule, budget: Budget) -> Schedule:
        try:
            return self.planner(problem, standing, budget)
        except Exception as error:
            raise PlannerError(f"{self.name} failed: {_describe(error)}") from error


def _describe(error: Exception) -> str:
    frames = traceback.extract_tb(error.__traceback__)[1:]
    own = [
        each
        for each in frames
        if each.filename[0] != "<" and not any(part in each.filename for part in _NOT_USERS)
    ]
    place = f" ({own[0].filename}:{own[0].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
