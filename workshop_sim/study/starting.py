"""The plan that a quote or a what-if starts from."""

from workshop_sim.instance.instance import as_known_now
from workshop_sim.planners.policies import Policy, PolicyChoice
from workshop_sim.reading.clock import clock_of
from workshop_sim.reading.loading import FilePath
from workshop_sim.report.result import Result
from workshop_sim.scenario.controller_model import RESCHEDULING_KEYS, Controller
from workshop_sim.scenario.model import Scenario
from workshop_sim.study.planning import plan


def searches(policy: Policy) -> bool:
    """Whether its plans come from a random search, so that two of them differ by chance."""
    return bool(policy.solver) or policy.commit == "job"  # the genetic algorithms


def todays_plan(
    shop: Scenario,
    previous: Result | FilePath | None,
    policy: PolicyChoice | None,
    change_price: float | None = None,
) -> Result:
    """What `plan` gives, on the shop's clock. That is the previous plan if nothing has changed."""
    known = as_known_now(shop)._with(start=clock_of(shop).start)
    kept = known.controller.model_dump(exclude_unset=True, exclude={*RESCHEDULING_KEYS})
    known = known._with(controller=Controller(**kept))  # rescheduling applies only to runs
    return plan(known, previous=previous, change_price=change_price, policy=policy)
