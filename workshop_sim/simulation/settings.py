"""How a run is controlled, in ticks."""

from dataclasses import dataclass

import numpy as np

from workshop_sim.core.ticks import NEVER, Tick, to_ticks
from workshop_sim.instance.instance import Instance
from workshop_sim.planners.policies import Policy
from workshop_sim.planners.releasing import Caps
from workshop_sim.simulation.effort import Effort
from workshop_sim.simulation.triggers import EVERY_EVENT, Triggers


@dataclass(frozen=True)
class Settings:
    policy: Policy
    window: Tick
    whole_jobs: bool
    effort: Effort
    triggers: Triggers = EVERY_EVENT
    caps: Caps | None = None


def caps_of(instance: Instance) -> Caps | None:
    scenario, own = instance.scenario, instance.scenario.controller
    if own.max_orders is None and own.max_workload is None:
        return None
    workload, given = np.full(len(scenario.machines), NEVER), own.max_workload
    if isinstance(given, dict):
        # A machine's own cap overrides its work centre's.
        for name in sorted(given, key=lambda name: name not in scenario.work_centres):
            machines = [instance.facilities.machines[each] for each in scenario.machines_in([name])]
            workload[machines] = to_ticks(given[name])
    elif given is not None:
        workload[:] = to_ticks(given)
        workload[[*instance.facilities.resources.unlimited]] = NEVER
    return Caps(own.max_orders or NEVER, workload, own.release_by == "due")
