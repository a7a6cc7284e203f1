"""A program written against version 1.1. It uses what that release added, and nothing newer.

It passes on that release too, and the figures here are the ones that the release gives.
"""

import json
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import workshop_sim as ws
from tests.whole.test_released import command  # noqa: F401

SHOP = {
    "name": "works",
    "start": "2027-03-01 06:00",
    "calendar": {"shifts": ["06:00-22:00"]},
    "calendars": [{"machines": ["l2"], "shifts": ["06:00-14:00"]}],
    "due_time": "16:00",
    "work_centres": {"lathes": ["l1", "l2"]},
    "unlimited": ["oven"],
    "operators": {"crew": 2},
    "changeovers": [{"machines": ["booth"], "to": "white", "time": 1}],
    "products": {
        "shaft": {
            "operations": [
                {
                    "id": "turn",
                    "machines": {"lathes": 1},
                    "setup": 0.5,
                    "operator": "crew",
                    "next": "harden",
                },
                {"id": "harden", "machines": {"oven": 0}, "setup": 3, "min_wait": 1},
            ]
        },
        "gearbox": {
            "components": [{"product": "shaft", "quantity": 2}],
            "operations": [
                {
                    "id": "fit",
                    "machines": {"bench": 2},
                    "operator": "crew",
                    "next": ["paint", "tag"],
                },
                {
                    "id": "paint",
                    "machines": {"booth": 1},
                    "family": "white",
                    "next": "dry",
                    "max_wait": 2,
                },
                {"id": "tag", "machines": {"bench": 0.5}, "description": "Tag it"},
                {"id": "dry", "machines": {"oven": 1}},
            ],
        },
    },
    "orders": [
        {
            "id": "A",
            "product": "gearbox",
            "quantity": 2,
            "due": "2027-03-01",
            "columns": {"For": "x"},
        },
        {"id": "B", "product": "gearbox", "due": 9, "weight": 3},
        {"id": "C", "product": "shaft", "quantity": 6, "arrival": 1, "due": 8},
    ],
}
LATER = SHOP | {
    "now": 2,
    "progress": [{"order": "B", "operation": "shaft/turn", "machine": "l1", "remaining": 1}],
    "pins": [{"order": "C", "operation": "turn", "machine": "l1", "start": 5}],
}
RULE = """
import workshop_sim as ws

@ws.rule
def mine(op):
    return (op.time + op.next_time + op.next_queue + op.queue + op.mean_time + op.changeover
        + op.mean_changeover + op.work_left + op.operations_left + op.slack + op.operation_due
        + op.now - op.ready + op.arrival + op.due) / op.weight
"""
# Total tardiness in a generated job shop, and in the shop above.
FIGURES = {
    "rule-fifo": [5012, 22.5],
    "rule-edd": [4858, 13.5],
    "rule-spt": [4842, 13.5],
    "rule-slack": [5201, 22.5],
    "rule-cr": [4348, 22.5],
    "rule-mod": [4154, 13.5],
    "rule-mdd": [4901, 13.5],
    "rule-atc": [4842, 13.5],
    "rule-atcs": [4842, 13.5],
    "rule-same-family": [4858, 13.5],
    "rule-covert": [4668, 13.5],
    "rule-winq": [4775, 21.5],
    "rule-pt+winq": [4182, 13.5],
    "rule-2pt+winq+npt": [3695, 13.5],
    "rule-4pt+winq+npt": [4137, 13.5],
    "rule-wedd": [4858, 13.5],
    "rule-wspt": [4842, 13.5],
    "rule-wmod": [4154, 13.5],
    "rule-wmdd": [4901, 13.5],
    "rule-watc": [4842, 13.5],
    "rule-wcovert": [4668, 13.5],
    "rule-wpt+winq": [4182, 13.5],
    "rule-w2pt+winq+npt": [3695, 13.5],
    "rule-w4pt+winq+npt": [4137, 13.5],
    "fifo": [10263, 17.5],
    "edd": [8925, 12.5],
    "spt": [12604, 12.5],
    "slack": [7104, 16.5],
}
ARRIVING = {
    "products": {"P": {"operations": [{"id": "x", "machines": {"a": 1, "b": 2}}]}},
    "arrivals": [{"load": 0.7, "count": 80, "due": {"work": 1.5}}],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, data in (("shop", SHOP), ("later", LATER), ("arriving", ARRIVING)):
        Path(f"{name}.json").write_text(json.dumps(data))
    Path("mine.py").write_text(RULE)


def figures_of(policy):
    generated = ws.generate("job-shop", seed=1, orders=40, load=0.9)
    return [ws.simulate(each, policy=policy).total_tardiness for each in (generated, SHOP)]


@pytest.mark.parametrize("policy", FIGURES)
def test_a_rule_keeps_its_figures(policy):
    assert figures_of(policy) == pytest.approx(FIGURES[policy])


@pytest.mark.slow
def test_a_plan_keeps_to_the_one_before_and_says_why_orders_are_late():
    first = ws.plan(SHOP, policy="ha-cp", effort=0.1, seed=1, objective="tardiness", threads=1)
    again = ws.plan(LATER, previous=first.save("first"), change_price=1)
    for each in (again, ws.Result.open(again.save("again"))):
        assert ws.check(LATER, each) == []
        assert {*each.changes} >= {"change", "order", "operation", "detail", "previous_start"}
        assert {*each.late_orders} >= {"order", "why_late", "unavoidable_tardiness", "For"}
        assert {*each.flow_times} >= {"order", "part", "machine", "pool", "time"}
        assert {*each.bottlenecks} >= {"machine", "tardiness", "late_orders", "mostly"}
        assert {*each.dispatch} >= {"machine", "day", "time", "order", "part", "notes", "For"}
        assert {*each.schedule} >= {"family", "changeover", "operator", "fixed"}
        assert each.summary.keys() >= {"moved_operations", "operator_utilisation"}
    for chart in ("gantt", "lateness", "utilisation", "load", "wip", "operators"):
        figure, axes = plt.subplots()
        assert again.plot(chart=chart, ax=axes) is figure
        plt.close(figure)


@pytest.mark.slow
def test_quotes_what_ifs_and_studies_take_every_argument():
    common = {"policy": "edd", "effort": 1, "seed": 1, "progress": False}
    quote = ws.quote(
        SHOP, "shaft", 2, confidence=0.8, arrival=1, weight=2, new_orders=0, runs=12, **common
    )
    assert isinstance(quote, ws.Quote) and quote.due > 1 and quote.due_date and quote.conclusions
    assert (quote.confidence, quote.runs) == (0.8, 12) and "delay" in quote.orders
    assert ws.quote(SHOP, "shaft", 1, due=500, new_orders=0, **common).confidence == 1
    changes = {"machine": "bench", "operator": "crew", "shift": "l2=14:00-22:00", "due": {"A": 99}}
    tried = ws.what_if(SHOP, **changes, replications=1, jobs=1, **common)
    assert isinstance(tried, ws.WhatIf) and tried.conclusions and len(tried.orders) == 3
    assert tried.summary["after"].iloc[0] < tried.summary["before"].iloc[0]
    warm = ws.warm_up(ARRIVING, window=1, replications=2, **common)
    assert isinstance(warm, ws.WarmUp) and warm.is_stable and warm.orders >= 0 <= warm.time
    assert len(warm.batches) > 10 and warm.conclusions and warm.plot(ax=None).axes

    @ws.rule
    def shortest(op):
        return op.time

    policies, vary = [shortest, "rule-spt"], {"arrivals.load": [0.5, 0.7]}
    study = ws.sweep(ARRIVING, policy=policies, vary=vary, precision="50%", replications=5, jobs=1)
    assert study.summary.groupby("arrivals.load")["mean"].nunique().tolist() == [1, 1]
    assert study.plot(against="arrivals.load", figure="makespan", where={"policy": "rule-spt"}).axes
    assert "toprule" in ws.format_table(study.comparison, format="latex")


@pytest.mark.slow
def test_the_new_commands_take_every_flag(command):  # noqa: F811
    table = pd.DataFrame({"order": ["Z"], "product": ["shaft"], "Limit": [1]})
    table.to_excel("book.xlsx", sheet_name="Backlog", index=False)
    reading = "--orders book.xlsx --column Limit=due --sheet Backlog=orders"
    line = "--policy edd --effort 1 --seed 1 --objective tardiness --threads 1 --workbook --json"
    assert json.loads(command(f"plan shop.json {line} {reading} --out a"))["total_tardiness"] == 3.5
    command("plan shop.json --policy mine.py:mine --out b")
    assert "Changes" in command("plan later.json --previous b --change-price 2 --out c")
    line = "--confidence 80% --arrival 1 --weight 2 --new-orders 0 --runs 12 --policy edd --json"
    assert json.loads(command(f"quote shop.json shaft 2 {line} --effort 1 --seed 1"))["runs"] == 12
    assert "100%" in command("quote shop.json shaft 1 --due 500 --policy edd --new-orders 0")
    line = "--machine bench --operator crew --shift l2=14:00-22:00 --due A=99 --policy edd"
    assert json.loads(command(f"what-if shop.json {line} --replications 1 --jobs 1 --json"))
    command("warm-up arriving.json --policy edd --window 1 --replications 2 --out w.pdf --force")
    command("sweep arriving.json --policy edd,rule-spt --precision 50% --jobs 1 --out d")
    command("plot d --against policy --figure makespan --where policy=edd --out d.svg --force")
    command("plot c --chart gantt --decision 0 --out c.png")
    assert "edd" in command("table d summary --columns policy,mean")
    command("table c orders --out c.tex --force")
    command("generate real-shop --orders 3 --load 0.5 --out new.yaml")
    assert all(map(Path.exists, map(Path, ["w.pdf", "d.svg", "c.png", "c.tex", "new.yaml"])))
