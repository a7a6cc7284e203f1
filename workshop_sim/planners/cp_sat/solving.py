"""Runs CP-SAT within a budget."""

from typing import Any

from ortools.sat.python import cp_model

from workshop_sim.planners.computing.budget import Budget

# Measured on 2 cores of an AMD EPYC. These rates only turn work into nominal seconds.
SECONDS_PER_DETERMINISTIC_UNIT = 12.0
SETUP_SECONDS_PER_VARIABLE = 5e-5
# For calls too short to repay a deeper analysis.
LEAN = {"cp_model_probing_level": 0, "linearization_level": 0, "symmetry_level": 0}


def solve(
    model: cp_model.CpModel, budget: Budget, seconds: float, **parameters: Any
) -> tuple[cp_model.CpSolver | None, bool]:
    """The solver if it holds a solution, and whether that is optimal."""
    solver, seconds = cp_model.CpSolver(), min(seconds, budget.left)
    settings: dict[str, Any] = {
        "catch_sigint_signal": False,  # or Ctrl-C would abort the process
        "random_seed": int(budget.rng.integers(2**31)),
        "num_workers": 1,  # more are not reproducible
    }
    if budget.by_clock:
        settings["max_time_in_seconds"] = seconds
    else:
        settings["max_deterministic_time"] = (
            budget.cut_short(seconds) / SECONDS_PER_DETERMINISTIC_UNIT
        )
    for name, value in (settings | parameters).items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    with budget.halt.calling(solver.stop_search):
        status = solver.solve(model)
    budget.charge(len(model.proto.variables) * SETUP_SECONDS_PER_VARIABLE)
    budget.charge(solver.response_proto.deterministic_time * SECONDS_PER_DETERMINISTIC_UNIT)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return solver, status == cp_model.OPTIMAL
    # The solver's values are invalid now. UNKNOWN is a stop in presolve; the others are faults.
    budget.findings.notes.add(f"CP-SAT returned {solver.status_name(status)}")
    return None, False
