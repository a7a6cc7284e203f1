"""Look-ups in the flat arrays and rows of intervals that a problem is made of."""

import numpy as np

from workshop_sim.core.ticks import Flags, Ints, ints

NONE = -1
NO_ROWS = np.zeros((0, 3), np.int64)


def spans(first: Ints, kept: Ints) -> tuple[Ints, Ints]:
    """Item i spans first[i] to first[i + 1]. Gives the kept items' new firsts and old indices."""
    starts = first[kept]
    counts = first[1:][kept] - starts
    new_first = np.zeros(len(kept) + 1, np.int64)
    counts.cumsum(out=new_first[1:])
    places = (starts - new_first[:-1]).repeat(counts)
    return new_first, places + np.arange(len(places))


def runs(values: Ints) -> tuple[Ints, Ints]:
    """The distinct values of an ascending array, and where each of its items stands among them."""
    is_first = np.ones(len(values), bool)
    is_first[1:] = values[1:] != values[:-1]
    return values[is_first], is_first.cumsum() - 1


def positions(values: Ints, among: Ints) -> Ints:
    """Where each value stands in an ascending array, or NONE."""
    if not len(among):
        return np.full(len(values), NONE)
    found = among.searchsorted(values)
    found[among.take(found, mode="clip") != values] = NONE
    return found


def coverage(rows: Ints, times: Ints) -> Ints:
    """How many of these rows of start and end hold each time."""
    begun, over = (np.searchsorted(np.sort(each), times, "right") for each in rows.T)
    return ints(begun - over)


def covered(rows: Ints, times: Ints) -> Flags:
    return coverage(rows, times) > 0


def busy_intervals(*blocks: object) -> Ints:
    """Rows of machine, start and end as a Problem holds them: sorted, with overlaps merged."""
    rows = np.concatenate([ints(block).reshape(-1, 3) for block in blocks])
    rows = rows[rows[:, 1] < rows[:, 2]]
    if not len(rows):
        return rows
    # With starts and ends sorted apart, a gap lies wherever an end precedes the next start.
    rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
    machine, start = rows[:, 0], rows[:, 1]
    end = rows[np.lexsort((rows[:, 2], rows[:, 0])), 2]
    is_gap = np.ones(len(rows) + 1, bool)  # before each row, and after the last
    is_gap[1:-1] = (machine[1:] != machine[:-1]) | (start[1:] > end[:-1])
    merged = rows[is_gap[:-1]]
    merged[:, 2] = end[is_gap[1:]]
    return merged
