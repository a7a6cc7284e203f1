"""Run nothing else beside a benchmark: both sides of each comparison use every core."""

import typer

from benchmarks import (
    board,
    disruptions,
    dynamic,
    evolving,
    exports,
    pictures,
    planning,
    quotes,
    random_shops,
    rules,
    scaling,
    starting,
    static,
    tuning,
    verdicts,
    wine,
)
from benchmarks.claims import commands

app = typer.Typer(help=__doc__, no_args_is_help=True, add_completion=False)
for command in (
    *(dynamic.peer, dynamic.study, dynamic.parts),
    *(planning.backlogs, planning.large_backlog, planning.hindsight, planning.loose),
    *(commands.claims, commands.windows, commands.families, commands.trials),
    *(disruptions.disruptions, static.static),
    *(scaling.scale, scaling.units, scaling.reading, exports.exports, scaling.workers),
    *(quotes.quotes, quotes.bottlenecks),
    *(rules.rules, evolving.evolve),
    board.board,
    starting.start_up,
    verdicts.verdicts,
    random_shops.validity,
    wine.wine,
    pictures.pictures,
    tuning.tune,
):
    app.command()(command)
app(prog_name="python -m benchmarks")
