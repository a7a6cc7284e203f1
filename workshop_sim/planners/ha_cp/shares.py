"""Shares the solver's time between annealing and CP-SAT, by what each has gained in this run."""

from dataclasses import dataclass

from workshop_sim.planners.ha_cp.tuning import Tuning


@dataclass(frozen=True)
class Shares:
    tally: dict[str, float]
    tuning: Tuning

    def for_cp_sat(self, seconds: float, least_call: float) -> float:
        """CP-SAT's share of this solve. Time too short for one call is saved for the next."""
        tuning, own, rival = self.tuning, self._rate("CP-SAT"), self._rate("annealing")
        share = own / (own + rival) if own else 0.0
        share = min(max(share, tuning.least_cp_sat), tuning.most_cp_sat)
        owed = self.tally.get("owed", 0) + share * seconds
        given = min(owed, tuning.most_cp_sat * seconds)
        given *= given >= least_call
        self.tally["owed"] = min(owed - given, least_call)
        return given and given / seconds

    def record(self, method: str, seconds: float, gain: float) -> None:
        for key, value in ((f"{method} seconds", seconds), (f"{method} gain", max(gain, 0))):
            self.tally[key] = self.tuning.tally_decay * self.tally.get(key, 0) + value

    def _rate(self, method: str) -> float:
        return self.tally.get(f"{method} gain", 0) / self.tally.get(f"{method} seconds", 1)
