import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from typer.testing import CliRunner

import workshop_sim as ws
from tests.support import ROOT, operation, shop
from workshop_sim.cli.commands import app
from workshop_sim.report.views.sweep_charts import Means, sweep_chart

RESULT, SWEEP = (ROOT / "tests/stored" / name for name in ("result-1", "sweep-2"))
ROWS = [
    (policy, 1.0, load, base + 10 * load)
    for policy, base in (("edd", 0), ("spt", 100))
    for load in (0.9, 0.5)
]
TABLE = pd.DataFrame(ROWS, columns=["policy", "window", "load", "mean"])
TABLE = TABLE.assign(low=TABLE["mean"] - 1, high=TABLE["mean"] + 1)
MEANS = Means(TABLE, ["policy", "window", "load"], "tardiness", "h")


def test_lines_against_a_key_differ_in_more_than_colour():
    axes = Figure().subplots()
    assert sweep_chart(MEANS, "load", ax=axes) is axes.figure
    edd, spt = axes.lines
    assert spt.get_xydata().tolist() == [[0.5, 105], [0.9, 109]]
    assert edd.get_marker() != spt.get_marker()
    assert edd.get_linestyle() != spt.get_linestyle()


def test_a_heat_map_has_each_mean_in_its_cell():
    axes = Figure().subplots()
    sweep_chart(MEANS, ["load", "policy"], ax=axes)
    assert np.asarray(axes.collections[0].get_array()).tolist() == [[5, 9], [105, 109]]
    assert [each.get_text() for each in axes.get_xticklabels()] == ["0.5", "0.9"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"against": "lod"}, "Did you mean load"),
        ({"against": ["load", "load"]}, "two different"),
        ({"where": {"policy": "atc"}}, "Choose from edd, spt"),
        ({"against": "window", "ax": Figure().subplots()}, "needs 2 axes, not 1. Pick a case"),
    ],
)
def test_a_chart_that_cannot_be_drawn_says_why(options, words):
    with pytest.raises(ws.InputError, match=words):
        sweep_chart(MEANS, **options)


@pytest.mark.parametrize("chart", ["gantt", "lateness", "utilisation", "load", "wip"])
def test_a_runs_chart_stays_inside_a_users_axes(chart):
    figure = Figure()
    mine, other = figure.subplots(2)
    ws.Result.open(RESULT).plot(chart=chart, ax=mine)
    assert (mine.has_data(), other.has_data()) == (True, False)
    assert (figure.legends, figure.get_suptitle()) == ([], "")


def test_a_gantt_chart_of_many_orders_names_each_row_and_colours_by_lateness():
    orders = [{"id": f"O{n}", "product": "P", "due": 20} for n in range(50)]
    data = shop(operation("a", M10=1), operation("b", M2=0.5)) | {"orders": orders}
    figure = ws.simulate(data, policy="fifo").plot()
    names, machines = ([each.get_text() for each in ax.get_yticklabels()] for ax in figure.axes)
    assert (names, machines) == ([f"O{n}" for n in range(20, 50)], ["M2", "M10"])
    legend = [each.get_text() for each in figure.legends[0].get_texts()]
    assert legend[-4:] == ["on time", *(f"up to {hours} h late" for hours in (10, 20, 30))]


@pytest.mark.parametrize(
    ("arguments", "file", "mark"),
    [
        (["plot", RESULT, "--chart", "wip"], "a.pdf", b"/CIDFontType2"),
        (["plot", SWEEP, "--against", "arrivals.load,window"], "a.svg", b"<svg"),
        (["table", SWEEP, "--columns", "runs,verdict"], "a.tex", rb"5 & worse \\"),
        (["table", SWEEP, "--columns", "mean,from,to"], "a.md", b"tardiness (h) | from | to |"),
    ],
)
def test_a_command_writes_the_kind_of_file_that_is_named(tmp_path, arguments, file, mark):
    words = [*map(str, arguments), "--out", str(tmp_path / file)]
    CliRunner().invoke(app, words, catch_exceptions=False)
    assert mark in (tmp_path / file).read_bytes()


def test_a_table_keeps_its_names_and_lines_up_its_decimals():
    table = pd.DataFrame(
        {"order": ["a_1 & 5%|", "[b]"], "late_by": [12.3456, -0.5], "n": [1, None]}
    )
    assert ws.format_table(table).splitlines() == [
        "| order | late_by | n |",
        "| :-- | --: | --: |",
        r"| a_1 \& 5%\| | 12.35 | 1 |",
        r"| \[b] | -0.50 |  |",
    ]
    assert ws.format_table(table, "latex").splitlines()[4:6] == [
        r"a\_1 \& 5\%\textbar{} & 12.35 & 1 \\",
        r"{[}b] & $-$0.50 &  \\",
    ]
