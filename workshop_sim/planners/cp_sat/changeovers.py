"""Adds changeovers to the model: a circuit through each machine's operations that have a family."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from workshop_sim.core.hours import ALWAYS
from workshop_sim.core.problem import NONE, Problem, Schedule
from workshop_sim.core.ticks import Ints
from workshop_sim.planners.cp_sat.model import ShopModel
from workshop_sim.planners.cp_sat.pauses import lengths_until


def users_of(problem: Problem, machine: int) -> Ints:
    owners = problem.option_owner[
        (problem.option_machine == machine) & (problem.option_duration > 0)
    ]
    return owners[problem.family[owners] != NONE]


def add_changeovers(shop: ShopModel, hint: Schedule) -> None:
    for machine in shop.problem.resources.changeovers:
        if users := users_of(shop.problem, machine).tolist():
            _Circuit(shop, hint, machine, users).add()


class _Circuit:
    """Node 0 is the machine now. Then come its committed operations, and then the open ones."""

    def __init__(self, shop: ShopModel, hint: Schedule, machine: int, users: list[int]) -> None:
        problem = shop.problem
        self.shop, self.hint, self.machine = shop, hint, machine
        self.table, self.hours = (
            problem.resources.changeovers[machine],
            problem.resources.hours(machine),
        )
        fitted = problem.fitted[problem.fitted[:, 0] == machine]
        past, later = fitted[fitted[:, 1] <= problem.now], fitted[fitted[:, 1] > problem.now]
        self.begin = [0, *shop.scaled(later[:, 1])]
        self.allowance = [0, *(self.hours.worked(later[:, 2]) - self.hours.worked(later[:, 1]))]
        self.family = [past[-1, 3] if len(past) else NONE, *later[:, 3], *problem.family[users]]
        self.operation = dict(enumerate(users, len(self.begin)))
        times = dict(enumerate([-1, *later[:, 1]])) | {
            node: hint.start[each]
            for node, each in self.operation.items()
            if (hint.machine[each], shop.hinted_carrier[each]) == (machine, each)
        }
        self.hinted = set(pairwise([*sorted(times, key=times.__getitem__), 0]))
        self.arcs: list[tuple[int, int, Any]] = []

    def add(self) -> None:
        shop, fixed = self.shop, len(self.begin)
        for node in range(fixed):
            self._arc(node, (node + 1) % fixed)
        changeovers = []
        for node, operation in self.operation.items():
            if (flag := shop.leading(operation, self.machine)) is not None:
                self.arcs.append((node, node, ~flag))
            changeovers.append(self._add_changeover(operation, self._arcs_into(node)))
            self._arc(node, 0)
            for later in range(1, fixed):
                if self.table[self.family[node], self.family[later]] <= self.allowance[later]:
                    in_time = shop.ends[operation][0] <= self.begin[later]
                    shop.model.add(in_time).only_enforce_if(self._arc(node, later))
        shop.model.add_circuit(self.arcs)
        shop.model.add_no_overlap(shop.intervals[self.machine] + changeovers)

    def _arc(self, one: int, other: int) -> cp_model.IntVar:
        taken = self.shop.variable(0, 1, int((one, other) in self.hinted))
        self.arcs.append((one, other, taken))
        return taken

    def _arcs_into(self, node: int) -> list[tuple[cp_model.IntVar, int, bool]]:
        """The arcs into a node, each with its changeover time and whether the hint takes it."""
        shop, operation, found = self.shop, self.operation[node], []
        known = max(shop.problem.arrival[shop.problem.order[operation]], shop.problem.now)
        for before in range(len(self.family)):
            if before == node:
                continue
            taken, time = (
                self._arc(before, node),
                int(self.table[self.family[before], self.family[node]]),
            )
            free = (
                shop.ends[self.operation[before]][0]
                if before in self.operation
                else self.begin[before]
            )
            shop.model.add(shop.starts[operation] >= free + time // shop.unit).only_enforce_if(
                taken
            )
            if time and (known > shop.problem.now or self.hours is not ALWAYS):
                (changed,) = shop.scaled(np.array([self.hours.end(known, time)]))
                shop.model.add(shop.starts[operation] >= changed).only_enforce_if(taken)
            found.append((taken, time, (before, node) in self.hinted))
        return found

    def _add_changeover(
        self, operation: int, arcs: list[tuple[cp_model.IntVar, int, bool]]
    ) -> cp_model.IntervalVar:
        """The changeover's interval, which keeps downtime and work without a family out of it."""
        shop, start = self.shop, self.shop.starts[operation]
        (at,) = shop.scaled(self.hint.start[[operation]])
        lengths = [(taken, time // shop.unit, hinted) for taken, time, hinted in arcs]
        if self.hours is not ALWAYS:
            lengths, by_time = [], defaultdict(list)
            for taken, time, hinted in arcs:
                by_time[time].append((taken, hinted))
            for time in sorted(by_time.keys() - {0}):
                is_hinted, flags = any(hinted for _, hinted in by_time[time]), []
                for length, starts in lengths_until(self.hours, time, shop.grid).items():
                    hinted = is_hinted and starts.contains(at)
                    flags.append(shop.variable(0, 1, int(hinted)))
                    shop.model.add_linear_expression_in_domain(start, starts).only_enforce_if(
                        flags[-1]
                    )
                    lengths.append((flags[-1], length, hinted))
                shop.model.add(sum(flags) == sum(taken for taken, _ in by_time[time]))
        value = sum(length for _, length, hinted in lengths if hinted)
        size = shop.variable(0, max((length for _, length, _ in lengths), default=0), value)
        shop.model.add(size == sum(flag * length for flag, length, _ in lengths))
        flag, begin = (
            shop.leading(operation, self.machine),
            shop.variable(0, shop.horizon, at - value),
        )
        if flag is None:
            return shop.model.new_interval_var(begin, size, start, "")
        return shop.model.new_optional_interval_var(begin, size, start, flag, "")
