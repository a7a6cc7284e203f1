"""Each order with the shop to itself: how soon it can end, and how late it can start."""

from itertools import pairwise

import numpy as np

from workshop_sim.core.problem import Problem
from workshop_sim.core.ticks import NEVER, Ints, ints


def earliest_ends(problem: Problem, ready: Ints) -> Ints:
    """Each operation's earliest end, given when it is ready, on the machine that ends it first.

    Only routes, required waits and working hours count. All else can only make it later.
    """
    depth, source = _depths(problem), problem.link_source
    ready, end = ready.copy(), np.full(len(problem), NEVER)
    leads = problem.leads(problem.shortest)
    layers = zip(_layers(depth[problem.option_owner]), _layers(depth[source]), strict=False)
    for options, links in layers:
        owner = problem.option_owner[options]
        np.minimum.at(end, owner, problem.ends(options, ready[owner]))
        passed_on = end[source[links]] + problem.min_wait[source[links]]
        if problem.transfers:
            sent = ready[source[links]] + leads[links]
            passed_on = np.where(problem.sends[source[links]], sent, passed_on)
        np.maximum.at(ready, problem.link_target[links], passed_on)
    for link in np.flatnonzero(problem.sends[source]).tolist():  # none ends before its last piece
        target = problem.link_target[link]
        end[target] = max(end[target], end[source[link]] + problem.min_wait[source[link]])
    return end


def latest_starts(problem: Problem) -> tuple[Ints, Ints]:
    """By operation: the option that can start last and keep the due dates, and that start.

    The start is NEVER if no due date follows, and now if the due date cannot be kept.
    """
    depth, source, resources = _depths(problem), problem.link_source, problem.resources
    end, start = problem.due[problem.order], np.full(len(problem), problem.now)
    chosen, leads = problem.first_option[:-1].copy(), problem.leads(problem.shortest)
    layers = zip(_layers(depth[problem.option_owner]), _layers(depth[source]), strict=False)
    for options, links in [*layers][::-1]:
        sender, later = source[links], start[problem.link_target[links]]
        wait = leads[links] - problem.shortest[sender]  # negative if pieces are sent ahead
        np.minimum.at(end, sender, np.where(later == NEVER, NEVER, later - wait))
        owner, duration = problem.option_owner[options], problem.option_duration[options]
        begin, last = end[owner] - duration, end[owner].clip(problem.now)
        for hours, users in resources.by_hours(
            problem.option_machine[options], problem.need[owner]
        ):
            these = users & (last < NEVER) & (duration > 0) & bool(hours.worked_per_period)
            begin[these] = hours.before(last[these], duration[these])
        by_start = np.lexsort((-duration, begin))  # of an operation's options, the last wins
        chosen[owner[by_start]] = options[by_start]
        start[owner[by_start]] = np.where(last == NEVER, NEVER, begin.clip(problem.now))[by_start]
    return chosen, start


def _depths(problem: Problem) -> Ints:
    found = [0] * len(problem)
    links = problem.link_source.tolist(), problem.link_target.tolist()
    for source, target in zip(*links, strict=True):
        found[target] = max(found[target], found[source] + 1)
    return ints(found)


def _layers(depth: Ints) -> list[Ints]:
    """The indices at each depth, and last an empty layer."""
    by_depth = np.argsort(depth, kind="stable")
    edges = np.searchsorted(depth[by_depth], np.arange(depth.max(initial=-1) + 3))
    return [by_depth[first:stop] for first, stop in pairwise(edges.tolist())]
