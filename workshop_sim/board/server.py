"""The board's web server. It answers only this computer, and only whoever has its link."""

import logging
import secrets
import socket
from collections.abc import Callable
from typing import Annotated, Any, Literal

from flask import Flask, Response, abort, jsonify, request
from pydantic import BaseModel, ConfigDict, Field, ValidationError
from waitress.server import create_server

from workshop_sim.board import views
from workshop_sim.board.session import Board, StaleError
from workshop_sim.core.errors import InputError
from workshop_sim.study.editing.files import edit_of

ADDRESS = "127.0.0.1"
MOST_BYTES = 64 * 1024  # of a request
Text = Annotated[str, Field(max_length=1000)]
_POLICY = (
    "default-src 'none'; script-src 'nonce-{}'; style-src 'unsafe-inline'; img-src data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_FAILURES = {"publish": "It was not published"}


class Action(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    do: Literal["edit", "remove", "undo", "redo", "improve", "stop", "read", "quote", "publish"]
    turn: int
    plan: int = -1
    edit: dict[str, Any] = {}
    numbers: list[int] = []
    now: Text | None = None
    product: Text = ""
    quantity: float = 1
    due: float | Text | None = None


def application(board: Board, secret: str, port: int) -> Flask:
    app, hosts = (
        Flask(__name__, static_folder=None),
        [f"{e}:{port}" for e in (ADDRESS, "localhost")],
    )
    app.config["MAX_CONTENT_LENGTH"] = MOST_BYTES
    app.json.sort_keys = False  # type: ignore[attr-defined]

    @app.before_request
    def admit() -> None:
        host, origin = request.headers.get("Host"), request.headers.get("Origin")
        if host not in hosts or origin not in (None, f"http://{host}"):
            abort(403, "The board answers only its own page.")
        given = request.path.split("/")[1]
        if not secrets.compare_digest(given.encode(), secret.encode()):
            abort(
                403,
                "Open the link that `workshop-sim board` has printed. Each start has a new one.",
            )

    @app.after_request
    def guard(response: Response) -> Response:
        response.headers.setdefault("Content-Security-Policy", "default-src 'none'")
        response.headers["Cache-Control"] = "no-store"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

    @app.get(f"/{secret}/")
    def page() -> Response:
        policy = {"Content-Security-Policy": _POLICY.format(nonce := secrets.token_urlsafe())}
        return Response(views.page(board, nonce), headers=policy)

    @app.get(f"/{secret}/state")
    def state() -> Response:
        return jsonify(views.state(board, request.args.get("plan", -1, int)))

    @app.get(f"/{secret}/panels")
    def panels() -> Response:
        screen = board.screen
        return jsonify(views.panels(screen.result) | {"plan": screen.plan})

    @app.post(f"/{secret}/act")
    def act() -> tuple[Response, int]:
        try:
            _act(board, action := Action.model_validate(request.get_json()))
        except ValidationError as error:
            abort(400, f"That is no action: {error.errors()[0]['msg']}.")
        except StaleError:
            return jsonify(views.state(board, action.plan)), 409
        return jsonify(views.state(board, action.plan)), 200

    return app


def _act(board: Board, action: Action) -> None:
    if action.do == "stop":
        return board.job.stop.set() if board.job else None
    actions: dict[str, Callable[[], None]] = {
        "edit": lambda: board.edit(edit_of(action.edit)),
        "remove": lambda: board.remove(action.numbers),
        "undo": lambda: board.travel(-1),
        "redo": lambda: board.travel(1),
        "improve": board.improve,
        "read": lambda: board.read_again(action.now),
        "quote": lambda: board.quote(action.product, action.quantity, action.due),
        "publish": board.publish,
    }
    with board.acting(action.turn, _FAILURES.get(action.do, "That cannot be done")):
        return actions[action.do]()


def listening(port: int) -> socket.socket:
    """Port 0 means any free port."""
    try:
        return socket.create_server((ADDRESS, port))
    except (OSError, OverflowError) as error:
        cause = getattr(error, "strerror", None) or "a port is from 1 to 65535"
        raise InputError(f"--port {port}: {cause.split(' (')[0]}. Choose another.") from None


class Server:
    def __init__(self, board: Board, listener: socket.socket) -> None:
        secret, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        self.link = f"http://{ADDRESS}:{port}/{secret}/"
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # requests may queue
        self._server = create_server(
            application(board, secret, port),
            sockets=[listener],
            threads=8,
            max_request_body_size=MOST_BYTES,
            max_request_header_size=MOST_BYTES,
        )

    def run(self) -> None:
        """Serves until Ctrl-C."""
        self._server.run()
