"""What a planner may learn from: the orders that have arrived, finished ones too."""

from typing import NamedTuple, Self

from workshop_sim.core.ticks import Floats, Ints


class History(NamedTuple):
    """Orders are in the sequence of their arrival, and operations as the run numbers them."""

    # By order
    arrival: Ints
    first_operation: Ints  # with one more entry, for the end
    first_option: Ints  # likewise
    critical_share: Floats  # the share of its work that lies on its longest path

    # By operation
    shortest: Ints
    progress: Floats  # the share of its order's longest path that lies behind when it ends

    # By option
    option_machine: Ints
    option_work: Floats  # the machine time that it can be expected to take

    def first(self, orders: int) -> Self:
        operations, options = self.first_operation[orders], self.first_option[orders]
        return type(self)(
            self.arrival[:orders],
            self.first_operation[: orders + 1],
            self.first_option[: orders + 1],
            self.critical_share[:orders],
            self.shortest[:operations],
            self.progress[:operations],
            self.option_machine[:options],
            self.option_work[:options],
        )
