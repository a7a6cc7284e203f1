"""How much computing a decision gets. Nothing here depends on the unit of time."""

from dataclasses import dataclass, field
from math import exp, gcd

import numpy as np

from workshop_sim.core.chance import stream
from workshop_sim.core.problem import Problem
from workshop_sim.core.ticks import NEVER, TICKS_PER_UNIT, Flags, Tick, to_units
from workshop_sim.planners.computing.budget import Budget
from workshop_sim.planners.ha_cp.tuning import Tuning
from workshop_sim.planners.policies import Policy


@dataclass
class Effort:
    factor: float
    seed: int
    threads: int
    seconds_per_unit: float | None  # wall-clock pace of a live run; otherwise None
    tuning: Tuning
    _credit: float = 0.0  # solver seconds granted by arrivals, released gradually
    _saved: float = 0.0  # seconds released but not spent, being too few for a solve
    _span: float = 1.0
    _size: int = 0
    _arrivals: int = 0
    _last_arrival: Tick = -NEVER
    _tally: dict[str, float] = field(default_factory=dict)

    def for_heuristic(self, problem: Problem, decision: int, is_new: Flags) -> Budget:
        tuning, self._span = self.tuning, problem.typical_duration
        options = int(np.diff(problem.first_option) @ is_new)
        seconds = tuning.disruption_seconds
        if options:
            calm = min((problem.now - self._last_arrival) / self._span, tuning.longest_calm)
            self._credit += tuning.option_credit * options
            self._credit += tuning.calm_credit * calm * tuning.calm_decay**self._arrivals
            self._arrivals, self._last_arrival = self._arrivals + 1, problem.now
            seconds = min(tuning.option_seconds * options, tuning.longest_answer)
        share = 1 if options else tuning.disruption_seconds / tuning.longest_answer
        return Budget(
            seconds * self._scale(len(problem)),
            stream(self.seed, "heuristic", decision),
            effort=self.factor * share,
            threads=self.threads,
        )

    def for_solver(self, size: int, time: Tick, decision: int) -> Budget | None:
        """The budget for a whole window of length `time`. None while too little has been earned."""
        self._size, live = size, self.seconds_per_unit is not None
        seconds = self.earned(time)
        if not live and seconds < self.tuning.shortest_solve * self._scale(size) / max(
            self.factor, 1e-9
        ):
            return None
        rng = stream(self.seed, "solver", decision)
        return Budget(seconds, rng, live, self.factor, self.threads, tally=self._tally)

    def earned(self, time: Tick) -> float:
        """The solver seconds available `time` ticks after the last decision."""
        if self.seconds_per_unit is not None:
            return 0.9 * to_units(time) * self.seconds_per_unit  # so that it ends in time
        return (self._saved + self._steady(time) + self._paid_out(time)) * self._scale(self._size)

    def settle(self, time: Tick, was_spent: bool) -> None:
        """Updates credit and savings at a decision that comes `time` ticks after the last."""
        paid = self._paid_out(time)
        self._saved = 0 if was_spent else self._saved + paid + self._steady(time)
        self._credit -= paid

    def _steady(self, time: Tick) -> float:
        return self.tuning.steady_credit * min(time / self._span, self.tuning.longest_earning)

    def _paid_out(self, time: Tick) -> float:
        return self._credit * (1 - exp(-time / self._span / self.tuning.payout))

    def _scale(self, size: int) -> float:
        tuning = self.tuning
        taper = max(tuning.long_run / max(self._arrivals, tuning.long_run), tuning.long_run_share)
        return self.factor * min(size / tuning.full_size, 1) * taper


def default_window(work: Problem, policy: Policy) -> Tick:
    """A share of the mean duration of the first orders: later ones are not known yet."""
    known = np.maximum(work.arrival[work.order], work.now)
    durations = work.shortest[known == known[:1]]
    if not durations.any():
        return TICKS_PER_UNIT
    grain = gcd(*durations.tolist())
    return max(round(policy.window * durations.mean() / grain), 1) * grain
