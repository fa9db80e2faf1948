"""The page's server in a thread of the test's process, and a client for it."""

import http.client
import io
import json
import threading
import time
from contextlib import closing, contextmanager
from typing import NamedTuple
from urllib.parse import urlencode

import pandas as pd

from islands.serve.guards import Guard
from islands.serve.opening import open_desk
from islands.serve.routes import page_app
from islands.serve.server import listening, page_server
from tests.islands.commands import EXAMPLES

SURVEY = EXAMPLES / "class" / "survey.csv"
TOKEN = "a-token"


class Reply(NamedTuple):
    status: int
    body: bytes
    headers: http.client.HTTPMessage


class Client:
    def __init__(self, port, token=TOKEN):
        self.port, self.token = port, token
        self.address = f"http://127.0.0.1:{port}/?token={token}"

    def send(self, path, body=None, headers=None, **query):
        if isinstance(body, dict):
            body, headers = json.dumps(body), {"Content-Type": "application/json"} | (headers or {})
        query = {key: value for key, value in ({"token": self.token} | query).items() if value}
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=240)) as line:
            line.request(
                "GET" if body is None else "POST", f"{path}?{urlencode(query)}", body, headers or {}
            )
            reply = line.getresponse()
            return Reply(reply.status, reply.read(), reply.headers)

    def get(self, path, body=None, **query):
        reply = self.send(path, body, **query)
        assert reply.status == 200, reply.body
        return json.loads(reply.body) if "json" in reply.headers["Content-Type"] else reply.body

    def act(self, action, **keys):
        return self.get("/action", {"action": action, **keys})

    def refusal(self, action, **keys):
        reply = self.send("/action", {"action": action, **keys})
        assert reply.status == 400, reply.body
        return reply.body.decode()

    def wait(self):
        while self.get("/progress"):
            time.sleep(0.05)
        return self.get("/state")

    def form(self, **keys):
        self.act("form", **keys)
        state = self.wait()
        assert state["failure"] is None
        return state

    def csv(self):
        return table(self.get("/download/csv"))


@contextmanager
def served(source=None):
    """Serves from the current folder, as the command does."""
    with closing(listening(None)) as listener, closing(open_desk(source and str(source))) as desk:
        port = listener.getsockname()[1]
        server = page_server(Guard(page_app(desk), TOKEN, port))
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            yield Client(port)
        finally:
            server.should_exit = True
            thread.join()


def table(content):
    return pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False, encoding="utf-8-sig")


def members(state):
    """The people of each team, by its position."""
    return [[person for person, _ in team["members"]] for team in state["teams"]["teams"]]


def by_team(teams):
    return {name: sorted(own) for name, own in teams.groupby("team")["person"]}
