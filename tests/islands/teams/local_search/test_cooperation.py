"""Islands that share their long chains still give one answer for a seed, however they are run."""

import signal

import numpy as np
import pandas as pd
import pytest

import islands
from cluster.inline import InlineWorkers
from islands.engine.settings import Settings
from islands.teams.adapter import TeamAdapter
from islands.teams.local_search import cooperation
from islands.teams.local_search.cooperation import SOLUTION, Cooperation
from islands.teams.local_search.cycles import Cycle
from islands.teams.local_search.resizing import most_uneven
from islands.teams.local_search.shared_chains import SharedChainTask, most_parts
from problems import generators
from tests import plain
from tests.searches import evolved

HERE = {"backend": "inline", "mlflow": False}
SEARCH = {"objectives": "cohesion", "islands": 9, "epochs": 7}


@pytest.fixture(scope="module")
def roster(tmp_path_factory):
    return islands.load(generators.roster(tmp_path_factory.mktemp("a"), seed=0, people=702)[0])


@pytest.fixture(autouse=True)
def little_work(monkeypatch):
    monkeypatch.setattr("islands.teams.work_budget.GENERATION_NANOSECONDS", 2e5)


class Shuffled(InlineWorkers):
    """Finishes tasks in any order and on any number of threads, and keeps the shared ones."""

    def __init__(self):
        super().__init__()
        self.rounds, self.random = [], np.random.default_rng(0)

    def submit(self, tasks):
        shared = {key: task for key, task in tasks.items() if isinstance(task, SharedChainTask)}
        self.rounds += shared.values()
        threads = int(self.random.integers(1, 4))
        super().submit(tasks | {key: task.with_threads(threads) for key, task in shared.items()})

    def collect(self, timeout):
        self._queue.rotate(int(self.random.integers(len(self._queue))))
        return super().collect(timeout)


def test_shared_chains_stay_valid_and_give_one_answer_in_any_order(roster):
    workers = Shuffled()
    shuffled, in_order = evolved(roster, workers, **SEARCH), evolved(roster, **SEARCH)
    assert {task.parts for task in workers.rounds} == {4, 5}
    for task in workers.rounds[::5]:
        assert plain.is_valid(roster.model, task.island.memory[SOLUTION])
    assert (shuffled.front.solutions == in_order.front.solutions).all()
    assert shuffled.moves == in_order.moves


def test_a_shared_chain_that_ends_with_an_epoch_is_followed_at_once_by_the_next(roster):
    workers = Shuffled()
    evolved(roster, workers, **SEARCH)
    assert {task.generation // 8 for task in workers.rounds} == {1, 2, 3, 4, 5, 6}


def test_the_last_shared_chain_is_fitted_to_the_time_that_is_left_now(roster):
    archipelago = evolved(roster, **SEARCH | {"epochs": 1})
    too_long = Cycle(number=1, generations=800, progress=0.5, ends_with_budget=True).stored()
    given = [island._replace(memory=island.memory | too_long) for island in archipelago.islands]
    tasks = next(archipelago.adapter.coordinator.prepare(given, 80, 8, 16))
    assert Cycle.recall(tasks[0].island.memory).after(16).progress == 1


@pytest.mark.parametrize("left", [2.0, 11.5, 21.0])
def test_a_chain_is_finished_in_one_epoch_when_little_time_is_left(roster, left):
    archipelago = evolved(roster, **SEARCH | {"epochs": 1})
    last = Cycle(number=1, generations=80, progress=0.5, ends_with_budget=True).stored()
    given = [island._replace(memory=island.memory | last) for island in archipelago.islands]
    rounds, results, done = archipelago.adapter.coordinator.prepare(given, 80, 8, left), None, 0
    try:
        while tasks := rounds.send(results):
            done += tasks[0].generations
            results = {number: task.island for number, task in tasks.items()}
    except StopIteration as end:
        memory = end.value[0].memory
    assert 0.85 * left <= done <= left
    assert Cycle.recall(memory).progress >= archipelago.adapter.coordinator.share
    assert 80 < memory["searched_until"] < 88


def test_a_run_that_is_interrupted_among_the_rounds_resumes_to_the_same_teams(
    roster, here, monkeypatch
):
    whole, sound, calls = islands.solve(roster, **SEARCH, **HERE), Cooperation._selected, []

    def interrupting(*arguments):
        calls.append(1)
        if len(calls) == 6:
            signal.raise_signal(signal.SIGINT)
        return sound(*arguments)

    monkeypatch.setattr(Cooperation, "_selected", interrupting)
    assert (
        islands.solve(roster, out="run", **SEARCH, **HERE).summary["stop_reason"] == "interrupted"
    )
    resumed = islands.resume("run")
    assert resumed.teams.equals(whole.teams)
    assert resumed.summary["moves"] == whole.summary["moves"]


@pytest.mark.parametrize(
    "settings",
    [{"topology": "none"}, {"migrants": 0}, {"migration": "async"}, {"local_search": False}],
)
def test_islands_that_are_isolated_or_as_published_share_no_chain(roster, settings):
    assert TeamAdapter(roster, Settings(**SEARCH), 1).coordinator
    assert TeamAdapter(roster, Settings(**SEARCH, **settings), 1).coordinator is None


def test_teams_are_divided_only_where_their_costs_add_up(roster):
    worst = [term.replace(worst=True) for term in roster.model.terms]
    assert most_parts(roster.model) == 7
    assert most_parts(roster.model.replace(terms=worst)) == 1


@pytest.mark.parametrize(("topology", "sources"), [("full", [2, 2, 2, 2]), ("ring", [3, 1, 2, 2])])
def test_a_chain_that_lags_is_replaced_by_one_that_leads(topology, sources, tmp_path):
    problem = islands.load(generators.grouping(tmp_path, seed=0, people=60, teams=4)[0])
    archipelago = evolved(problem, islands=4, epochs=1, topology=topology)
    halfway = Cycle(number=1, generations=32, progress=0.5).stored()
    given = [
        island._replace(
            memory=island.memory | halfway | {cooperation.SUMS: np.array([cost, 0, 1.0])}
        )
        for island, cost in zip(archipelago.islands, [9, 5, 1, 3], strict=True)
    ]
    with pytest.raises(StopIteration) as end:
        next(archipelago.adapter.coordinator.prepare(given, 16, 8))
    for island, source in zip(end.value.value, sources, strict=True):
        assert (island.memory[SOLUTION] == given[source].memory[SOLUTION]).all()


def test_the_best_sizes_are_found_where_larger_teams_are_worth_more():
    ranges = [(8, 14), (5, 16), (9, 12), (6, 15), (10, 11), (4, 13)]
    teams = [{"name": f"T{n}", "min_size": a, "max_size": b} for n, (a, b) in enumerate(ranges)]
    description = {
        "people": {"file": pd.DataFrame({"id": range(62)})},
        "teams": {"place_everyone": True},
        "team": teams,
        "objective": [{"kind": "cohesion", "matrix": np.ones((62, 62))}],
    }
    sizes = np.array(np.meshgrid(*(np.arange(a, b + 1) for a, b in ranges))).reshape(6, -1)
    best = (sizes * (sizes - 1)).sum(axis=0)[sizes.sum(axis=0) == 62].max() / 62
    result = islands.solve(islands.build(description), epochs=12, **HERE)
    assert result.front["cohesion"][0] == pytest.approx(best)


@pytest.mark.parametrize("seed", range(10))
def test_the_most_uneven_sizes_are_those_that_enumeration_finds(seed):
    random = np.random.default_rng(seed)
    fewest = random.integers(0, 6, 5)
    most = fewest + random.integers(0, 6, 5)
    sizes = random.integers(fewest, most + 1)
    every = np.array(np.meshgrid(*map(np.arange, fewest, most + 1))).reshape(5, -1).T
    every = every[every.sum(axis=1) == sizes.sum()]
    found = most_uneven(fewest, most, sizes, 2.0)
    assert (every == found).all(axis=1).any()
    assert (found**2).sum() == (every**2).sum(axis=1).max()


def test_a_short_chain_has_selections_within_an_epoch(tmp_path):
    problem = islands.load(generators.grouping(tmp_path, seed=0, people=60, teams=4)[0])
    workers = Shuffled()
    archipelago = evolved(problem, workers, islands=4, epochs=8)
    assert {(task.parts, task.generation % 8) for task in workers.rounds} == {
        (1, n) for n in range(7)
    }
    assert archipelago.moves == evolved(problem, islands=4, epochs=8).moves


def test_many_chains_run_longer_between_selections(tmp_path):
    problem = islands.load(generators.grouping(tmp_path, seed=0, people=60, teams=4)[0])
    workers = Shuffled()
    evolved(problem, workers, islands=48, epochs=6)
    assert {(task.generation, task.generations) for task in workers.rounds} == {(40, 3), (43, 3)}
