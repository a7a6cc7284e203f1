"""Draws logs from a fitted pattern, and measures how much the real one is like them.

Likelihoods cannot be compared here: batches put orders at one instant, and logs are rounded. So
each pattern is judged on the same few statistics, as in Wood, "Statistical Inference for Noisy
Nonlinear Ecological Dynamic Systems".
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from workshop_sim.core.chance import stream
from workshop_sim.core.ticks import Floats
from workshop_sim.instance.patterns import unit_times
from workshop_sim.instance.profiles import profile_of
from workshop_sim.scenario.arrival_model import Arrivals
from workshop_sim.study.fitting.estimates import Estimate, rounded
from workshop_sim.study.fitting.log import Log

DRAWS, MOST_ARRIVALS = 200, 5000  # logs drawn for each pattern; arrivals judged in a log
GAP_MARKS = np.array([0.01, 0.1, 0.3, 0.7, 1.3, 2.5, 5])  # in mean gaps
WINDOWS, FEWEST_WINDOWS = (2.5, 8.5, 32.5), 8  # in mean gaps; and how many a log must hold
HARMONICS = {"day": (1, 2), "week": (1, 2, 3)}
ROUNDING = 0.5  # distances this close count as equal, as for draws of an exact pattern
LEAST_SPREAD = 0.003  # of a statistic, so that an exact pattern has a finite likelihood


class Judged(NamedTuple):
    entry: dict[str, Any]  # of `arrivals`
    score: float  # the less the better
    chance: float  # that a log of this pattern is further from the usual than the real one


def judged(log: Log, pattern: str, estimate: Estimate) -> Judged:
    keys: dict[str, Any] = {"pattern": pattern, "count": len(log.times)} | estimate.keys
    level = _level(log, _shaping(log, Arrivals.model_validate(keys)))
    keys["rate"] = rounded(keys["rate"] * level, 4)
    measure = _measuring(first := replace(log, times=log.times[:MOST_ARRIVALS]))
    rows = np.array([measure(first.times), *map(measure, drawn_like(first, keys, DRAWS))])
    least = max(LEAST_SPREAD, 0.5 / len(first.times))
    distance, size = _distances(rows[:1], rows[1:], least)
    # The penalty counts no more parameters than there are statistics to fit.
    penalty = min(estimate.parameters, rows.shape[1]) * np.log(len(first.times))
    # For the chance, the log is one of the draws, as it would be if the pattern were true.
    among, _ = _distances(rows, rows, least)
    return Judged(keys, distance[0] + size + penalty, float(np.mean(among >= among[0] - ROUNDING)))


def drawn_like(log: Log, entry: dict[str, Any], count: int) -> Iterator[Floats]:
    """Logs of this pattern that begin with the real one, and are as long and as rounded."""
    shaped = _shaping(log, arrivals := Arrivals.model_validate(entry))
    for number in range(count):
        even = unit_times(arrivals, len(log.times), partial(stream, number, "fit")) / entry["rate"]
        steps = np.floor(shaped(even - even[0]) / log.resolution + 1e-6)
        yield log.times[0] + steps * log.resolution


def _distances(rows: Floats, usual: Floats, least: float) -> tuple[Floats, float]:
    """Squared Mahalanobis distances from `usual`, and the log determinant of its covariance."""
    spread, off = np.cov(usual.T) + least**2 * np.eye(usual.shape[1]), rows - usual.mean(axis=0)
    return (off * np.linalg.solve(spread, off.T).T).sum(axis=1), np.linalg.slogdet(spread)[1]


def dispersion(times: Floats, window: float) -> float:
    """The variance of the counts in windows of this length, over their mean. Poisson's is 1."""
    windows = ((times - times[0]) / window + 1e-9).astype(np.int64)
    counts = np.bincount(windows)[:-1]  # the last is cut short
    return float(counts.var(ddof=1) / counts.mean()) if len(counts) > 1 else 1.0


def whole_steps(log: Log, length: float) -> float:
    """Rounds to a multiple of the log's resolution: other windows would scatter the counts."""
    return max(round(length / log.resolution), 1) * log.resolution


def _shaping(log: Log, arrivals: Arrivals) -> Callable[[Floats], Floats]:
    if arrivals.pattern != "profile":
        return np.asarray
    profile = profile_of(arrivals, log.scenario, log.clock, log.name)
    return partial(profile.shaped, since=float(log.times[0]))


def _level(log: Log, shaped: Callable[[Floats], Floats]) -> float:
    """Corrects the rate for a log that ends mid-period, with too many or too few busy days."""
    even = np.linspace(0, 3 * log.span, 30_001)
    return log.span / float(np.interp(log.span, shaped(even), even))


def _measuring(log: Log) -> Callable[[Floats], Floats]:
    count = len(log.times)
    windows = {whole_steps(log, each / log.rate) for each in WINDOWS}
    windows = {each for each in windows if FEWEST_WINDOWS * each <= log.span}
    cycles = [
        2 * np.pi * each / length
        for period in ("day", "week")
        if 2 * (length := log.clock.length_of(period)) <= log.span
        for each in HARMONICS[period]
        if length / each > 2 * log.resolution
    ]

    def measure(times: Floats) -> Floats:
        gaps = np.diff(times) / (max(times[-1] - times[0], log.resolution) / (count - 1))
        short = np.minimum(gaps, 2.0) - np.minimum(gaps, 2.0).mean()
        waves = [np.exp(1j * each * times).mean() for each in cycles]
        return np.array(
            [
                *np.searchsorted(np.sort(gaps), GAP_MARKS, "right") / len(gaps),
                short[1:] @ short[:-1] / count,  # whether short gaps follow each other
                *(np.log(dispersion(times, each) + 0.05) for each in sorted(windows)),
                *np.real(waves),
                *np.imag(waves),
            ]
        )

    return measure
