"""Limits far above real use. Past one, input is refused before it costs time or memory."""

from workshop_sim.core.errors import InputError

MEGABYTE = 2**20

FILE_BYTES = 32 * MEGABYTE
FILES_IN_A_FOLDER = 200
UNPACKED_WORKBOOK_BYTES = 128 * MEGABYTE
TABLE_CELLS = 8_000_000
NESTING = 32
VALUES_FROM_ALIASES = 1_000_000
NAME_LENGTH = 200
FORMULA_LENGTH, FORMULA_DEPTH = 20_000, 150  # in characters, and in operators inside each other
TEXT_LENGTH = 32_767  # what a cell of a workbook holds
MACHINES = PEOPLE = 10_000
PEOPLE_ON_AN_OPERATION = 60
HELD_BY_AN_OPERATION = 200  # operators and tools
OPERATIONS = 1_000_000
CHANGEOVERS = 30_000_000  # pairs of families, over the machines that differ in them
GENERATED_ORDERS = 100_000
BREAKDOWNS = 1_000_000
SWEEP_RUNS = 100_000
EVALUATIONS = 10_000_000
PROFILE_STEPS = 2_000_000
YEARS = 200


def refuse_above(limit: int, amount: float, place: str, what: str) -> None:
    if amount > limit:
        raise InputError(f"{place}: {amount:,.0f} {what} are above the limit of {limit:,}.")
