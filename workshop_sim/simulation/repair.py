"""Mends committed work after a deviation."""

from workshop_sim.core.ticks import Tick
from workshop_sim.simulation.general_repair import GeneralRepair
from workshop_sim.simulation.plain_repair import PlainRepair
from workshop_sim.simulation.state import ShopState


def repair(state: ShopState, now: Tick, may_release: bool) -> tuple[list[int], list[int]]:
    """The operations that it moved, and those that it released to the planners."""
    # The general one would serve both, but released policies would not keep their figures.
    is_plain = not (state.work.features or state.has_late_material)
    return (PlainRepair if is_plain else GeneralRepair)(state, now, may_release).run()
