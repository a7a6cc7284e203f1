"""The work that is fixed as a run or a solve begins, with its faults in the user's words."""

import numpy as np

from workshop_sim.core.errors import InputError, warn
from workshop_sim.core.ticks import to_units
from workshop_sim.core.validator import require_valid
from workshop_sim.instance.instance import Instance
from workshop_sim.planners.replanning.fixed_work import FixedWork, PinError, fixed_work
from workshop_sim.reading.time_words import TimeWords


class PinsRefusedError(InputError):
    """The work that must precede some pins could not be placed in time."""

    pins: list[int]  # by their positions in the scenario


def fixed_work_of(instance: Instance) -> FixedWork:
    try:
        fixed = fixed_work(instance.problem, instance.outset)
    except PinError as error:
        refusal = PinsRefusedError(f"{instance.scenario.name}: {_refusal(instance, error)}")
        refusal.pins = [int(instance.today.places[instance.names[e]][1]) for e in error.pins]
        raise refusal from None
    if len(placed := np.setdiff1d(fixed.operations, instance.under_way)):
        problem = instance.problem.around(placed, instance.under_way, fixed.plan)
        require_valid(problem, fixed.plan.part(placed), instance.describe)
    return fixed


def warn_of_long_waits(instance: Instance, fixed: FixedWork) -> None:
    words = TimeWords(instance.clock, instance.scenario.time_unit)
    for operation in fixed.overdue:
        excess = words.span(to_units(fixed.plan.start[operation] - fixed.latest[operation]))
        warn(
            f"{instance.scenario.name}: {instance.describe(operation)} has to wait {excess} "
            "longer than its routing allows. The shop cannot start it sooner."
        )


def _refusal(instance: Instance, error: PinError) -> str:
    def entry(operation: int) -> str:
        section, index = instance.today.places[instance.names[operation]]
        kind = "pin" if section == "pins" else section
        return f"{kind} {int(index) + 1} ({instance.describe(operation)})"

    pins = " and ".join(map(entry, error.pins))
    if not error.waiting:
        return (
            f"{pins}: no way was found to do the work and the changeovers that must come first "
            "in time, and to keep the waits that follow. Move or drop a pin."
        )
    before = instance.problem.predecessors[error.waiting[0]]
    after = "".join(f" after {entry(e)}" for e in before if e in instance.outset.under_way)
    waiting = instance.describe(error.waiting[0])
    return f"{pins}: with this, {waiting} would wait too long{after}. Move or drop a pin."
