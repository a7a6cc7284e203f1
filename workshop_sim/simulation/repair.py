"""Mends committed work after a deviation."""

from workshop_sim.core.ticks import Tick
from workshop_sim.simulation.general_repair import GeneralRepair
from workshop_sim.simulation.plain_repair import PlainRepair
from workshop_sim.simulation.state import ShopState


def repair(state: ShopState, now: Tick, may_release: bool) -> tuple[list[int], list[int]]:
    """Returns the operations moved, and the operations released to the planners."""
    # GeneralRepair handles plain shops too, but would change the results of released policies.
    is_plain = not (state.work.features or state.has_late_material)
    return (PlainRepair if is_plain else GeneralRepair)(state, now, may_release).run()
