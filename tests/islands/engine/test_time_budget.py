"""How a budget of time is planned from the epochs so far. The epochs' seconds are made up."""

import pytest

from islands.engine.archipelago import Archipelago
from islands.engine.settings import Settings
from islands.engine.stopping import budget_spent
from islands.teams.adapter import TeamAdapter
from islands.teams.work_budget import full_generations, share_of_work
from tests.searches import alike_teams

PROBLEM = alike_teams(120, 4)


def after(epochs, **settings):
    """An archipelago whose epochs have taken these seconds."""
    archipelago = Archipelago.initial(TeamAdapter(PROBLEM, Settings(**settings), cores=1))
    for seconds in epochs:
        archipelago.close_epoch([], archipelago.seconds + seconds)
    return archipelago


@pytest.mark.parametrize(
    ("epochs", "expected", "reason"),
    [
        ([1, 1, 1, 6], 1, None),  # held up once
        ([1, 1, 4, 4], 4, "time"),  # slower from now on
        ([1, 2, 4, 3], 3, "time"),
        ([3, 0.1, 3, 0.1, 3], 3, "time"),  # uneven, as when islands run ahead
        ([1, 8], 8, "time"),  # too early to know what is usual
    ],
)
def test_only_an_exceptional_epoch_is_not_expected_again(epochs, expected, reason):
    archipelago = after(epochs, time=12)
    assert archipelago.expected_epoch_seconds == pytest.approx(expected)
    assert budget_spent(archipelago) == reason


def test_a_delay_shortens_the_plan_only_by_its_own_length():
    on_time, delayed = after([1, 1, 1, 1], time=20), after([1, 1, 1, 6], time=20)
    assert on_time.generations_left() - delayed.generations_left() == pytest.approx(5 * 8)


@pytest.mark.parametrize("ahead", [False, True])
@pytest.mark.parametrize(("interval", "epochs"), [(8, 4), (8, 5), (8, 6), (32, 1), (64, 1)])
def test_the_generations_left_are_right_while_generations_still_grow(interval, epochs, ahead):
    """A full generation takes a second here, so as many are left as there are seconds."""
    shares = [share_of_work(generation) for generation in range(interval * epochs)]
    taken = [sum(shares[first : first + interval]) for first in range(0, len(shares), interval)]
    archipelago = after(taken, time=5000, migration_interval=interval)
    task = archipelago.tasks(archipelago.islands, ahead)[0]
    left = full_generations(task.generations_left, task.timed_until, interval)
    assert left == pytest.approx(5000 - sum(taken), rel=0.02)


@pytest.mark.parametrize(
    ("cores", "settings", "interval"),
    [
        (128, {}, 8),
        (129, {"time": 60}, 16),
        (1000, {}, 64),
        (1000, {"epochs": 3}, 8),  # A budget of work gives one answer on any machine.
        (1000, {"islands": 1000}, 8),
        (1000, {"migration_interval": 5}, 5),
    ],
)
def test_epochs_are_longer_by_default_on_a_large_cluster(cores, settings, interval):
    adapter = TeamAdapter(PROBLEM, Settings(**settings), cores)
    assert adapter.settings.migration_interval == interval
