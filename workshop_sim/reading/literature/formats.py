"""The formats by name. A new one is a file with a Format, and a line here."""

from workshop_sim.reading.literature.assembly import ASSEMBLY
from workshop_sim.reading.literature.flexible import FLEXIBLE
from workshop_sim.reading.literature.flow_shop import FLOW_SHOP
from workshop_sim.reading.literature.job_shop import JOB_SHOP
from workshop_sim.reading.literature.lines import Lines
from workshop_sim.reading.literature.setups import SETUPS
from workshop_sim.reading.literature.shop import Format
from workshop_sim.reading.literature.tardiness import TARDINESS

FORMATS = {  # of two that fit equally, the earlier is tried first
    "jobshop": JOB_SHOP,
    "assembly": ASSEMBLY,
    "fjs": FLEXIBLE,
    "flowshop": FLOW_SHOP,
    "tardiness": TARDINESS,
    "setups": SETUPS,
}
SUFFIXES = {".fsp": "flowshop", ".fjs": "fjs"}


def formats_for(lines: Lines) -> list[Format]:
    """The formats that the file may be in, the likeliest first."""
    fits = {each: each.fit(lines) for each in FORMATS.values()}
    return sorted(filter(fits.__getitem__, fits), key=lambda each: -fits[each]) or [JOB_SHOP]
