"""Work that pauses between shifts lasts longer. Finds the starts that give each length."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import Domain

from workshop_sim.core.hours import Hours
from workshop_sim.core.ticks import Ints, Tick


class Grid(NamedTuple):
    """The model's time: steps of `unit` from `now` to `last`."""

    now: Tick
    unit: Tick
    last: Tick


def lengths_from(hours: Hours, duration: Tick, grid: Grid) -> dict[int, Domain]:
    """By length with pauses: the starts at which work of this duration has that length."""
    shifts = hours.between(grid.now, grid.last + 1)
    overruns = hours.moment(hours.worked(shifts[:, 1]) - duration) + grid.unit
    edges = _edges(shifts, overruns, grid)
    return _by_length(hours, edges, hours.end(edges, duration) - edges, grid)


def lengths_until(hours: Hours, duration: Tick, grid: Grid) -> dict[int, Domain]:
    """As `lengths_from`, for a changeover that ends at the operation's start."""
    shifts = hours.between(grid.now, grid.last + 1)
    edges = _edges(shifts, hours.moment(hours.worked(shifts[:, 0]) + duration), grid)
    return _by_length(hours, edges, edges - hours.moment(hours.worked(edges) - duration), grid)


def _edges(shifts: Ints, others: Ints, grid: Grid) -> Ints:
    """Times between which the length is the same for every start."""
    edges = np.concatenate([[grid.now, grid.last + grid.unit], shifts.ravel(), others])
    return np.unique(np.clip(edges, grid.now, grid.last + grid.unit))


def _by_length(hours: Hours, edges: Ints, lengths: Ints, grid: Grid) -> dict[int, Domain]:
    steps, found = (-((grid.now - edges) // grid.unit)).tolist(), defaultdict(list)
    for index in np.flatnonzero(hours.next_open(edges[:-1]) == edges[:-1]).tolist():
        if steps[index] < steps[index + 1]:
            found[int(lengths[index]) // grid.unit].append([steps[index], steps[index + 1] - 1])
    return {length: Domain.from_intervals(starts) for length, starts in found.items()}
