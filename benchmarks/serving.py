"""Times `islands serve` on made-up classes: from a file to teams, and changes by hand.

Each time is that of whole requests to the command's server, saving included, without the browser's
drawing. A search that would take longer than `--stop` is stopped then, as the page's button does.
"""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

import numpy as np
import pandas as pd

from benchmarks.common.processes import CHECKOUT
from benchmarks.common.running import count, launch, parser_for, positive, scratch
from benchmarks.common.tables import header, row

PEOPLE = (30, 300, 3_000)
SYLLABLES = ("ba", "ke", "lo", "mi", "nu", "ra", "so", "ti", "vo", "za", "de", "fu", "ga", "ho")
SLOTS = [f"{day} {part}" for day in ("Mon", "Tue", "Wed", "Thu", "Fri") for part in ("am", "pm")]
EDITS = 9


def survey(people: int) -> bytes:
    """The answers of a made-up class to the usual questions."""
    random, names = np.random.default_rng(0), dict[str, None]()
    while len(names) < people:
        names[" ".join("".join(random.choice(SYLLABLES, n)).title() for n in (2, 4))] = None
    everyone = np.array(list(names))

    def lists(items: Any, length: int) -> list[str]:
        return ["; ".join(random.choice(items, length, replace=False)) for _ in everyone]

    columns = {
        "Name": everyone,
        "Gender": random.choice(["Woman", "Man"], people),
        "Mark": random.integers(40, 100, people),
        "When can you meet?": lists(SLOTS, 6),
        "Who would you like to work with?": lists(everyone, 2),
        "Who would you rather not work with?": lists(everyone, 1),
    }
    return pd.DataFrame(columns).to_csv(index=False).encode()


class Page:
    """Asks the server what the page would ask."""

    def __init__(self, address: str) -> None:
        self._base, _, self._token = address.partition("/?")
        self._opener = build_opener(ProxyHandler({}))

    def ask(self, path: str, body: Any = None) -> tuple[Any, float]:
        """The answer, and the seconds that it took."""
        data = json.dumps(body).encode() if isinstance(body, dict) else body
        address = f"{self._base}/{path}?{self._token}"
        began = time.perf_counter()
        request = Request(address, data, {"Content-Type": "application/json"})
        with self._opener.open(request) as reply:
            return json.load(reply), time.perf_counter() - began

    def form(self, stop: float) -> tuple[float, bool]:
        """The seconds until there are teams and trade-offs, and whether Stop was pressed."""
        began, stopped = time.perf_counter(), False
        self.ask("action", {"action": "form"})
        while progress := self.ask("progress")[0]:
            if not stopped and min(progress["seconds"] or 0, progress["limit"]) > stop:
                stopped = bool(self.ask("action", {"action": "stop"}))
            time.sleep(0.1)
        if failure := self.ask("state")[0]["failure"]:
            raise RuntimeError(failure)
        self.ask("choices")
        return time.perf_counter() - began, stopped

    def edits(self, swap: bool) -> list[float]:
        """The milliseconds of some swaps, or of moves, which break the sizes."""
        state, times = self.ask("state")[0], []
        for turn in range(EDITS):
            source, target = turn % 2, 1 - turn % 2
            teams = state["teams"]["teams"]
            person, other = (teams[at]["members"][0][0] for at in (source, target))
            move = {"action": "move", "person": person, "source": source, "target": target}
            state, seconds = self.ask("action", move | {"other": other if swap else None})
            times.append(1000 * seconds)
        return times


@contextmanager
def served() -> Iterator[Page]:
    """The command, running in an empty folder."""
    command = [sys.executable, "-m", "islands", "serve", "--no-browser"]
    environment = os.environ | {"PYTHONPATH": str(CHECKOUT)}
    with (
        scratch(),
        subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as server,
    ):
        assert server.stdout
        try:
            yield Page(server.stdout.readline().strip())
        finally:
            server.terminate()


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.serving", __doc__)
    parser.add_argument("people", nargs="*", type=count, default=PEOPLE, help="in each class")
    parser.add_argument("--stop", type=positive, default=3.0, help="seconds of search (3)")
    options = parser.parse_args(arguments)
    forming = ("Read the file, s", "Form teams, s", "Stopped")
    editing = ("Swap, median ms", "Move, median ms", "Slowest edit, ms", "Latecomer, s")
    header("The page", "People", *forming, *editing)
    with served() as page:  # The first class also pays for what a new server has yet to load.
        for people in options.people:
            reading = page.ask("table", survey(people))[1]
            seconds, stopped = page.form(options.stop)
            swaps, moves = page.edits(swap=True), page.edits(swap=False)
            late = page.ask("action", {"action": "add", "answers": {"Name": "Ann Late"}})[1]
            edits = (statistics.median(swaps), statistics.median(moves), max(swaps + moves))
            row(people, reading, seconds, "yes" if stopped else "no", *edits, late)


if __name__ == "__main__":
    launch(main)
