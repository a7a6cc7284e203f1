"""Open shops are written just as job shops are, and must not be taken for them."""

import re
from pathlib import Path

from workshop_sim.core.errors import InputError
from workshop_sim.reading.literature.job_shop import has_two_tables
from workshop_sim.reading.literature.lines import Lines

_NAME = r"(?<![a-z])open[ _-]?shop"


def refuse_open_shop(lines: Lines) -> None:
    jobs, machines = lines.announced()
    if lines.says(_NAME) or re.search(_NAME, Path(lines.name).name.lower()):
        verdict = "is an open shop"
    # Taillard's open shops begin like his job shops, but are square and have other captions.
    elif lines.width() != 6 or not has_two_tables(lines):
        return
    elif lines.says("processing times"):
        verdict = "has the captions of Taillard's open shops"
    elif jobs == machines and not lines.captions:
        verdict = "has no captions, and so may be one of Taillard's open shops"
    else:
        return
    raise InputError(
        f"{lines.name}: {verdict}. In an open shop a job's operations run in any order, which "
        "workshop-sim does not plan. If they must run as they are listed, give --format jobshop."
    )
