"""Permutation flow shops: Taillard's, and the machine-time pairs of VRF, Carlier and Reeves."""

from workshop_sim.reading.literature.lines import Lines
from workshop_sim.reading.literature.shop import (
    Data,
    Fit,
    Format,
    chain,
    jobs_in_pairs,
    shop,
    sizes,
)


def _fit(lines: Lines) -> Fit:
    if _is_in_pairs(lines):
        is_job_shop = lines.says(r"job[ _-]?shop") and not lines.says(r"flow[ _-]?shop")
        return Fit.NONE if is_job_shop or 1 in lines.announced() else Fit.CERTAIN
    if lines.width() == 5:
        return Fit.CERTAIN
    if lines.captions and lines.width() != 2:
        return Fit.LIKELY
    return Fit.POSSIBLE if lines.width() == 2 else Fit.NONE


def _is_in_pairs(lines: Lines) -> bool:
    """As a job shop, but every job takes the machines in the order of their numbers."""
    _, machines = lines.announced()
    if lines.width() != 2 or lines.width(1) != 2 * machines:
        return False
    routes = [[str(first + step) for step in range(machines)] for first in (0, 1)]
    return any(all(words[::2] == route for _, words in lines.rows[1:]) for route in routes)


def _read(lines: Lines) -> Data:
    if not _is_in_pairs(lines):
        return _by_machine(lines) | {"permutation": True}
    lines.doubt = (
        "all jobs take one route, so this is read as a permutation flow shop. "
        "To let jobs pass each other, give --format jobshop."
    )
    return jobs_in_pairs(lines) | {"permutation": True}


def _by_machine(lines: Lines) -> Data:
    jobs, machines = sizes(lines)
    lines.skip_rest()  # the seed and the bounds
    times = []
    for machine in range(1, machines + 1):
        lines.begin(f"the times on machine {machine}")
        times.append(
            [{f"M{machine}": lines.take(f"the time of job {job + 1}")} for job in range(jobs)]
        )
    products = [chain(list(steps)) for steps in zip(*times, strict=True)]
    return shop(range(1, machines + 1), products)


FLOW_SHOP = Format(_read, _fit)
