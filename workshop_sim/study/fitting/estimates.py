"""Each pattern's keys, estimated from a log."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special

from workshop_sim.core.ticks import Floats
from workshop_sim.study.fitting.log import Log

TOGETHER = 0.02  # of the mean gap: orders closer than this are of one batch
MOST_GAPS = 20_000  # that the likelihood of bursts is worked out for
# The least and the greatest burst_factor, burst_share and burst_size that a scenario takes.
BURST_BOUNDS = (1, 1000), (0.001, 0.999), (0.1, 1e5)
BURST_STARTS = (5, 0.2, 5), (30, 0.05, 20)


class Estimate(NamedTuple):
    keys: dict[str, Any]  # of an `arrivals` entry, with its rate
    parameters: int  # the number of fitted parameters, besides the rate


def rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def _poisson(log: Log) -> Estimate:
    return Estimate({"rate": log.rate}, 0)


def _periodic(log: Log) -> Estimate:
    """A line through the times. An even jitter of j gaps has a variance of j² / 3."""
    ordinals = np.arange(len(log.times))
    gap, first = np.polyfit(ordinals, log.times, 1)
    jitter = np.sqrt(3) * np.std(log.times - first - gap * ordinals) / gap
    return Estimate({"rate": 1 / gap, "jitter": round(min(float(jitter), 0.5), 3)}, 1)


def _renewal(log: Log) -> Estimate:
    """The likeliest gamma distribution. Gaps near the resolution are treated as censored."""
    if log.is_coarse:
        gaps = np.diff(log.unrounded)
        return Estimate({"rate": log.rate, "cv": rounded(min(gaps.std() / gaps.mean(), 10))}, 1)
    gaps, least = np.diff(log.times) * log.rate, 1.5 * log.resolution * log.rate
    long = gaps[gaps > least]
    logs, total = np.log(long).sum(), long.sum()

    def surprise(log_cv: float) -> float:
        shape = np.exp(-2 * log_cv)
        scaled = len(long) * (shape * np.log(shape) - special.gammaln(shape))
        short = np.log(max(special.gammainc(shape, shape * least), 1e-300))
        return -float(scaled + (shape - 1) * logs - shape * total + (len(gaps) - len(long)) * short)

    best = optimize.minimize_scalar(surprise, bounds=np.log([1e-3, 10]), method="bounded")
    return Estimate({"rate": log.rate, "cv": rounded(np.exp(best.x))}, 1)


def _batches(log: Log) -> Estimate:
    if log.is_coarse:  # then the counts between two marks have a variance of size x mean
        counts = np.bincount(np.rint((log.times - log.times[0]) / log.resolution).astype(int))
        size = counts.var() / counts.mean()
    else:
        size = len(log.times) / (1 + np.count_nonzero(np.diff(log.times) * log.rate > TOGETHER))
    return Estimate({"rate": log.rate, "batch_size": max(round(size), 1)}, 1)


def _bursts(log: Log) -> Estimate:
    """The likeliest Poisson process whose rate switches between two levels."""
    gaps, bounds = np.diff(log.unrounded)[:MOST_GAPS] * log.rate, np.log(BURST_BOUNDS)
    tries = (
        optimize.minimize(_surprise_of_bursts, np.log(start), gaps, "L-BFGS-B", bounds=bounds)
        for start in BURST_STARTS
    )
    factor, share, size = map(rounded, np.exp(min(tries, key=lambda each: each.fun).x))
    keys = {"burst_factor": factor, "burst_share": share, "burst_size": size}
    return Estimate({"rate": log.rate} | keys, 3)


def _surprise_of_bursts(logs: Floats, gaps: Floats) -> float:
    """Minus the log likelihood for a gap, with the mean rate 1: a product of 2 x 2 matrices."""
    factor, share, size = np.exp(logs)
    rates = np.array([1, factor]) / (1 - share + share * factor)
    leaving = rates[1] / size * np.array([share / (1 - share), 1])
    between = np.diag(-leaving - rates) + np.diag(leaving)[:, ::-1]
    roots, vectors = np.linalg.eig(between)
    fading = np.exp(np.outer(gaps, roots.real - roots.real.max()))
    steps = np.abs((vectors * fading[:, None, :]) @ (np.linalg.inv(vectors) * rates))
    found = roots.real.max() * gaps.sum()
    while len(steps) > 1:  # in pairs, and scaled so that nothing underflows
        scales = steps.sum(axis=(1, 2))
        found, steps = found + np.log(scales).sum(), steps / scales[:, None, None]
        paired = len(steps) // 2 * 2
        steps = np.concatenate([steps[:paired:2] @ steps[1:paired:2], steps[paired:]])
    at_an_arrival = rates * (1 - share, share)
    return -float(found + np.log(at_an_arrival @ steps[0].sum(axis=1))) / len(gaps)


ESTIMATORS: dict[str, Callable[[Log], Estimate]] = {
    "poisson": _poisson,
    "periodic": _periodic,
    "renewal": _renewal,
    "batches": _batches,
    "bursts": _bursts,
}
