"""A sweep claims no more than its runs show."""

import pytest

import workshop_sim as ws
from workshop_sim.study.sweeps.grid import run_key

DESIGN = {
    **{"windows": [0], "own_windows": False, "varied": {}, "replications": 3},
    **{"seeding": "independent", "figure": "total_tardiness", "precision": None},
}


def swept(drawn=False, precision=None, **values):
    scenario = {"seed": 0, "arrivals": [{}] * drawn}
    outcomes = {
        run_key(setting, run): {"figures": {"total_tardiness": each, "makespan": run * drawn}}
        for setting, runs in enumerate(values.values())
        for run, each in enumerate(runs)
    }
    given = {"scenario": scenario, "policies": [*values], "precision": precision}
    return ws.Sweep(DESIGN | given, outcomes)


@pytest.mark.parametrize("precision", [None, "5%"])
def test_replications_that_repeat_each_other_are_one_sample(precision):
    found = swept(precision=precision, a=[4, 4, 4], b=[6, 6, 6])
    assert found.summary["verdict"].tolist() == ["one sample"] * 2
    assert found.summary[["low", "high", "difference_low"]].isna().all(axis=None)
    (said,) = found.conclusions
    assert "a gives 4 h; b gives 6 h. That is one sample" in said
    assert not any(word in said for word in ("best", "worse", "confidence"))


def test_a_search_that_varies_on_a_fixed_shop_is_judged_for_that_shop_alone():
    found = swept(rule=[4, 4, 4], other=[6, 6, 6], search=[9, 9.1, 9.2])
    assert found.summary["verdict"].tolist() == ["best", "one sample", "worse"]
    assert "Every other setting is worse" not in found.conclusions[0]
    assert "for these orders alone" in found.conclusions[1]


def test_no_setting_of_an_exact_tie_is_the_best():
    found = swept(drawn=True, a=[0, 0, 0], b=[0, 0, 0], c=[9, 9.1, 9.2])
    assert found.summary["verdict"].tolist() == ["level", "level", "worse"]
    verdict, caution = found.conclusions
    assert verdict == (
        "These are level, with a mean total tardiness of 0 h: a; b. Every other setting is worse."
    )
    assert "so few replications" in caution
