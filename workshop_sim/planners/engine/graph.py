"""The Python side of the engine: builds a plan's graph, and reads schedules back from it."""

import numpy as np

from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import NEVER, int64
from workshop_sim.planners.computing.kernels import kernel, random_state
from workshop_sim.planners.engine.building import graph_of
from workshop_sim.planners.engine.costs import accept, rescore
from workshop_sim.planners.engine.layout import graph_at
from workshop_sim.planners.engine.prices import PLAIN, Prices
from workshop_sim.planners.engine.rings import keep, touch, wake
from workshop_sim.planners.engine.survey import survey
from workshop_sim.planners.engine.timing import retime

FIRST_PATIENCE = 400  # changes of one operation; a first plan may be far from its earliest times


class Engine:
    """A plan that searches can change. Check `is_timed` first: not every sequence can be kept."""

    def __init__(
        self, problem: Problem, plan: Schedule, prices: Prices, rng: np.random.Generator
    ) -> None:
        self.problem, self._struct = problem, graph_of(problem, plan, prices, random_state(rng))
        self.address, self.numbers = self._struct.address, self._struct.numbers
        self.is_timed = _begin(self.address)

    def current(self) -> Schedule:
        return self._schedule("kept")

    def best(self) -> Schedule:
        return self._schedule("best")

    def _schedule(self, name: str) -> Schedule:
        arrays, count = self._struct.arrays, len(self.problem)
        places, crew = arrays[name][:count], None
        if size := self.problem.resources.crew_size:
            own = arrays["operations"][:count]
            seat = own["first_role"][:, None] + np.arange(size)
            resource = arrays[name]["resource"].take(seat, mode="clip")
            is_filled = (seat < own["stop_seat"][:, None]) & (resource != NONE)
            crew = np.where(is_filled, resource - self.numbers["person_offset"], NONE)
        machine = arrays["options"]["machine"][places["option"]]
        return Schedule(machine, places["start"].copy(), places["end"].copy(), crew)

    def return_to_best(self) -> None:
        _return_to_best(self.address)


def retimed(problem: Problem, plan: Schedule) -> Schedule | None:
    """The plan's machines and sequences, as early as they can run. None if they cannot."""
    engine = Engine(problem, plan, PLAIN, np.random.default_rng(0))
    return engine.best() if engine.is_timed else None


@kernel
def _begin(address: int) -> bool:
    graph = graph_at(address)
    for number in range(graph.nodes):
        touch(graph, number)
        wake(graph, number)
    graph.keeps_seats = 1  # a valid plan's seats are sure to work
    if not retime(graph, int64(FIRST_PATIENCE), int64(NEVER)):
        return False
    graph.keeps_seats = 0
    guide, value = rescore(graph)
    accept(graph, guide, value)
    survey(graph)
    return True


@kernel
def _return_to_best(address: int) -> None:
    graph = graph_at(address)
    for index in range(graph.unsaved_count):
        place = graph.unsaved[index]
        graph.places[place] = graph.best[place]
        touch(graph, place)
    keep(graph)
    graph.guide, graph.value = graph.best_guide, graph.best_value
    survey(graph)
