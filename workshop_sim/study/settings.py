"""Arguments that override a scenario's own settings."""

import os
from typing import Any

from workshop_sim.core.errors import InputError, warn
from workshop_sim.planners.policies import Policy, PolicyChoice, named_policy, policy_of
from workshop_sim.reading.validation import validated
from workshop_sim.scenario.model import Scenario

MOST_THREADS = 256


def with_settings(scenario: Scenario, seed: int | None = None, **controller: Any) -> Scenario:
    """None keeps the scenario's value. Only the settings are validated again, for speed."""
    given = {key: value for key, value in controller.items() if value is not None}
    own = scenario.controller.model_dump(exclude_unset=True)
    names_machines = {key: own.pop(key) for key in ("max_workload",) if key in own}
    data = {"controller": own | given, "seed": scenario.seed if seed is None else seed}
    checked = validated(data, locate=lambda _: "")
    whole = checked.controller.model_copy(update=names_machines)
    return scenario._with(controller=whole, seed=checked.seed)


def with_policy(
    scenario: Scenario, choice: PolicyChoice | None, seed: int | None, **controller: Any
) -> tuple[Scenario, Policy]:
    policy = named_policy(scenario.controller.policy) if choice is None else policy_of(choice)
    return with_settings(scenario, seed, policy=policy.name, **controller), policy


def warn_of_unused(scenario: Scenario, policy: Policy) -> None:
    for message in unused_settings(scenario, policy).values():
        warn(message)


def unused_settings(scenario: Scenario, policy: Policy) -> dict[str, str]:
    """A warning, by key, for each rescheduling setting that has no effect in this run."""
    own, trigger = scenario.controller, scenario.controller.used_trigger
    causes = {
        "period": trigger == "event" and "with the trigger event",
        "trigger_on": trigger == "periodic" and "with the trigger periodic",
        "change_price": not policy.prices_changes and f"under {policy.name}: only ha-cp has one",
        "release_by": own.max_orders is own.max_workload is None and "with no cap on release",
    }
    given = own.rescheduling()
    if policy.dispatches:
        never = "under a dispatching rule, which chooses whenever a machine is idle"
        causes = dict.fromkeys(("trigger", "period", "trigger_on"), never) | {
            key: causes[key] for key in ("change_price", "release_by")
        }
    return {
        key: f"{scenario.name}: controller.{key} has no effect {cause}."
        for key, cause in causes.items()
        if cause and key in given and getattr(own, key)
    }


def warn_of_a_run_alone(scenario: Scenario, command: str) -> None:
    if given := [*scenario.controller.rescheduling()]:
        warn(
            f"{scenario.name}: {command} leaves out controller.{', '.join(given)}. `run` has that."
        )


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def thread_count(threads: int | None) -> int:
    if threads is not None:
        require_count("threads", threads, MOST_THREADS)
    return threads or min(usable_cores(), 8)


def require_count(name: str, value: Any, most: int) -> None:
    if not hasattr(value, "__index__") or not 1 <= value <= most:
        raise InputError(f"{name}: must be a whole number from 1 to {most:,}, not {value}.")


def require_seconds(name: str, value: Any) -> None:
    if not isinstance(value, int | float) or not 0 < value <= 1e7:
        raise InputError(f"{name}: must be a number of seconds above 0, not {value}.")
