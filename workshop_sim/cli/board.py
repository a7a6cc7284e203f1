"""The command `board`."""

import signal
import webbrowser
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import typer

from workshop_sim.cli import options, planning, printing


@options.reads_scenario
def board(
    scenario: Any,
    request: options.Request,
    previous: planning.Previous = None,
    edits: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where the edits are kept. By default in results/."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to publish. By default a folder in results/."),
    ] = None,
    port: Annotated[int, typer.Option(metavar="N", help="By default any free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the link.")] = False,
    change_price: planning.ChangePrice = None,
    new_orders: planning.NewOrders = None,
    policy: planning.Policy = None,
    effort: options.Effort = None,
    seed: options.Seed = None,
    objective: options.Objective = None,
    threads: options.Threads = None,
) -> None:
    """Open the plan in a browser, to move work by hand and see at once what that costs."""
    from workshop_sim.board.server import Server, listening
    from workshop_sim.board.session import Board

    folder = options.free_folder(out, scenario, "-plan")
    file = edits or options.result_folder(None, scenario.name, "-board") / "edits.json"
    settings: dict[str, Any] = {"change_price": change_price, "new_orders": new_orders}
    settings |= {"policy": policy, "effort": effort, "seed": seed}
    settings |= {"objective": objective, "threads": threads}
    with listening(port) as listener:
        printing.say("Planning...")
        with closing(Board(scenario, request.again, file, folder, previous, **settings)) as opened:
            for note in opened.screen.history.step.notes:
                printing.say_wrapped(f"Warning: {note}")
            server = Server(opened, listener)
            printing.say(f"The board is at {server.link}")
            printing.say(f"Its edits are kept in {file}. Press Ctrl-C to close it.")
            signal.signal(signal.SIGTERM, signal.default_int_handler)
            if not no_browser:
                webbrowser.open(server.link)
            server.run()
