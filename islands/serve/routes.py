"""The page and what it can ask for. `Guard` stands before all of it."""

import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

from fastapi import Body, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException

from islands.handouts.lineup import HandoutOptions
from islands.serve.actions import Action, UndoOrStop, carry_out, step_after
from islands.serve.changes.setup import OUT_OF_DATE
from islands.serve.changes.teams import MovePerson, TeamChange
from islands.serve.downloads import download
from islands.serve.opening import Desk
from islands.serve.page import render_page
from islands.serve.page.state_view import choices_view, state_view
from islands.serve.plain_messages import plain_error, plain_note
from islands.serve.workbench import Workbench
from problems.errors import InputError
from problems.tables import Upload


def page_app(desk: Desk) -> FastAPI:
    """The application. Requests take turns, since each may change the work."""
    app, turn = FastAPI(openapi_url=None), threading.Lock()
    for fault in (InputError, OSError, HTTPException, RequestValidationError):
        app.add_exception_handler(fault, _refusal)

    @contextmanager
    def working() -> Iterator[Workbench]:
        with turn:
            if desk.work is None:
                raise InputError("Choose a file first.")
            with desk.work.lock:
                yield desk.work

    @app.get("/")
    def page() -> Response:
        html, policy = render_page()
        return Response(html, media_type="text/html", headers={"Content-Security-Policy": policy})

    @app.get("/state")
    def state() -> Response:
        if desk.work is None:
            return _json({"revision": None})
        with working() as work:
            return _json(state_view(work))

    @app.get("/progress")
    async def progress() -> Response:
        forming = desk.work and desk.work.forming
        return _json(forming and forming.progress())

    @app.get("/choices")
    def choices() -> Response:
        with working() as work:
            return _json(choices_view(work))

    @app.post("/table")
    async def table(request: Request, name: str = "table") -> Response:
        def take(file: Upload) -> Response:
            with turn:
                desk.take_table(file)
            return state()

        return await run_in_threadpool(take, Upload(name, await request.body()))

    @app.post("/action")
    def act(action: Annotated[Action, Body()], revision: str | None = None) -> Response:
        with working() as work:
            stops = isinstance(action, UndoOrStop) and action.action == "stop"
            if revision not in (None, work.revision) and not stops:
                raise HTTPException(409, OUT_OF_DATE)
            carry_out(work, action)
            return _json(state_view(work, with_setup=not isinstance(action, TeamChange)))

    @app.post("/preview")
    def preview(move: MovePerson) -> Response:
        with working() as work:
            teams, judge = step_after(work, move).teams, work.judge(work.step.formed)
            return _json(judge.effect(work.judged, judge.judge(teams)))

    @app.api_route("/download/{kind}", methods=["GET", "POST"])
    async def file(
        request: Request, kind: str, round: int | None = None, course: str = ""
    ) -> Response:
        def make(accounts: bytes) -> Response:
            listed = Upload("the list from Canvas or Moodle", accounts) if accounts else None
            with working() as work:
                made = download(work, kind, HandoutOptions(round, course.strip(), {}, listed))
            notes = [*filter(None, (plain_note(note, "") for note in made.notes))]
            headers = {
                "Content-Disposition": f'attachment; filename="{made.name}"',
                "X-Notes": json.dumps(notes),
            }
            return Response(made.content, media_type=made.media_type, headers=headers)

        return await run_in_threadpool(make, await request.body())

    return app


def _json(value: Any) -> Response:
    return Response(json.dumps(value, separators=(",", ":")), media_type="application/json")


async def _refusal(_: Request, error: Exception) -> Response:
    """The reason as plain text, which the page shows."""
    if isinstance(error, HTTPException):
        status, reason = error.status_code, error.detail
    elif isinstance(error, RequestValidationError):
        status, reason = 422, "That is not a value that can be used here."
    else:
        status, reason = 400 if isinstance(error, InputError) else 500, plain_error(error)
    return Response(reason.encode(errors="replace"), status, media_type="text/plain")
