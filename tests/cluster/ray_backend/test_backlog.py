import pytest

from cluster.ray_backend.backlog import LEAST_DEADLINE, TRIES, Backlog, share_cores
from cluster.workers import WorkFailed


def taught(seconds, patience=None):
    """A backlog that has seen each key take its seconds, and holds them all again."""
    backlog = Backlog(patience)
    backlog.add(dict.fromkeys(range(len(seconds))))
    while backlog:
        batch = backlog.take(2)
        backlog.finished(batch, [seconds[task.key] for task in batch])
    backlog.add(dict.fromkeys(range(len(seconds))))
    return backlog


def sizes(backlog, workers=2):
    return [len(backlog.take(workers)) for _ in iter(backlog.__len__, 0)]


def test_brief_tasks_share_calls_that_shrink_towards_the_end():
    batches = sizes(taught([0.02] * 256))
    assert sum(batches) == 256
    assert len(batches) < 40
    assert batches == sorted(batches, reverse=True)
    assert batches[-2:] == [1, 1]


def test_a_few_brief_tasks_take_one_call_a_worker():
    backlog = taught([0.02] * 4)
    assert [len(backlog.take(2, served)) for served in range(2)] == [2, 2]


def test_long_and_unknown_tasks_go_alone_and_wait_behind_nobody():
    unknown = Backlog(None)
    unknown.add(dict.fromkeys(range(20)))
    for backlog in (unknown, taught([60.0] * 20)):
        assert not backlog.may_wait_behind(backlog.take(2), 2)
        assert sizes(backlog) == [1] * 19


def test_the_longest_task_goes_first():
    assert taught([0.1, 0.1, 3.0, 0.1]).take(2)[0].key == 2


def test_the_deadline_follows_the_longest_task_unless_patience_is_given():
    assert taught([0.02]).deadline([]) == LEAST_DEADLINE
    assert taught([0.02, 300.0]).deadline([]) == 3000
    assert taught([0.02], patience=2).deadline([]) == 2


def test_a_task_that_overran_goes_first_alone_and_with_more_time():
    backlog = taught([0.02] * 100)
    batch = backlog.take(2)
    before = backlog.deadline(batch)
    backlog.repeat(batch, [], "no answer.", hung=True)
    again = backlog.take(2)
    assert again == batch[:1]
    assert backlog.deadline(again) > before


def test_only_running_tasks_are_blamed_for_a_loss():
    backlog = taught([1.0, 0.5])
    for _ in range(TRIES - 1):
        backlog.repeat(backlog.take(1), backlog.take(1), "it died.", hung=False)
    guilty, bystander = backlog.take(1), backlog.take(1)
    assert bystander[0].losses == 0
    with pytest.raises(WorkFailed, match=r"Task 0 lost its worker 5 times.*it died") as caught:
        backlog.repeat(guilty, bystander, "it died.", hung=False)
    assert (caught.value.task, str(caught.value)) == (0, f"Task 0 {caught.value.reason}")


@pytest.mark.parametrize(
    ("hosts", "tasks", "shares"),
    [
        ("aaaa", 1, [(0, 4)]),
        ("aaaaa", 2, [(0, 2), (1, 2)]),
        ("abbb", 1, [(1, 3)]),
        ("abababab", 2, [(0, 4), (1, 4)]),
        ("aaaaaabb", 3, [(0, 2), (1, 2), (2, 2)]),
    ],
)
def test_threaded_tasks_get_the_idle_cores_of_one_machine(hosts, tasks, shares):
    assert share_cores(list(hosts), tasks) == shares
