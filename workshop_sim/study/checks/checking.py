"""Checks a finished schedule against its scenario, replaying the disruptions from the seed."""

import warnings
from contextlib import suppress
from pathlib import Path

from workshop_sim.core.errors import InputError, PlannerError, ScenarioWarning
from workshop_sim.core.ticks import to_ticks
from workshop_sim.instance.instance import Instance, as_known_now, realise, undisturbed
from workshop_sim.reading.loading import FilePath, Source, load
from workshop_sim.reading.schedules import Row, StintRow, by_operation, read_people, read_schedule
from workshop_sim.reading.today import Place
from workshop_sim.report.data.files import read_stored
from workshop_sim.report.result import FORMAT, PEOPLE, Result
from workshop_sim.study.checks.inspection import Inspection
from workshop_sim.study.set_ups import with_set_ups
from workshop_sim.study.settings import with_settings


def check(scenario: Source, schedule: Result | FilePath, *, seed: int | None = None) -> list[str]:
    """Every rule that a result or a schedule.csv breaks. The list is empty if it is valid.

    seed: that of the run. If absent, the result's, or that in a summary.json beside the file.
    """
    return inspect(scenario, schedule, seed).faults


def inspect(scenario: Source, schedule: Result | FilePath, seed: int | None) -> Inspection:
    scenario, summary = load(scenario), {}
    if isinstance(schedule, Result):
        rows, stints, summary = _rows_of(schedule), _stints_of(schedule), schedule.summary
    else:
        rows = read_schedule(Path(schedule))
        stints = read_people(Path(schedule).with_name(PEOPLE)) if scenario.people else []
        with suppress(InputError):
            summary = read_stored(Path(schedule).with_name("summary.json"), "result", FORMAT)
    scenario = with_settings(scenario, summary.get("seed") if seed is None else seed)
    is_solved = "algorithm" in summary
    if summary.get("plan"):
        # The set-ups carried over from the previous plan are stored only in the summary.
        scenario = as_known_now(with_set_ups(scenario, summary, "summary.json"))
    crews = by_operation(stints, to_ticks)
    places = {row[:2]: Place(row.machine, 0, crews.get(row[:2], ())) for row in rows}
    instance = realise(undisturbed(scenario) if is_solved else scenario, places)
    found = Inspection(instance, rows, stints)
    if scenario.permutation and (passing := found.passing()):
        if is_solved or "policy" not in summary:
            found.faults.append(passing)
        else:
            message = f"{scenario.name}: {passing}. Only `solve` keeps to it, and this is a run."
            warnings.warn(message, ScenarioWarning, stacklevel=3)
    return found


def require_checked(instance: Instance, result: Result) -> Result:
    """Checks the whole plan, since the validator sees only the part that each planner saw."""
    if faults := Inspection(instance, _rows_of(result), _stints_of(result)).faults:
        raise PlannerError(f"The planner's plan is not valid: {'; '.join(faults[:5])}.")
    return result


def _rows_of(result: Result) -> list[Row]:
    return list(map(Row._make, result.schedule[list(Row._fields)].itertuples(index=False)))


def _stints_of(result: Result) -> list[StintRow]:
    return list(map(StintRow._make, result.people[list(StintRow._fields)].itertuples(index=False)))
