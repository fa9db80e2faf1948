import pytest

from islands.teams.local_search.cycles import Cycle


def test_cycles_are_whole_epochs_and_grow_slower_than_the_search_up_to_the_longest():
    cycle, done, lengths = Cycle(), 0, []
    for _ in range(16):
        cycle = cycle.following(done, 400, None)
        assert cycle.generations % 8 == 0
        assert cycle.generations <= max(done, 8)
        assert not cycle.after(cycle.generations - 1).over
        assert cycle.after(cycle.generations).over
        done += cycle.generations
        lengths.append(cycle.generations)
    assert lengths == sorted(lengths)
    assert lengths[-1] == 400


def test_under_a_budget_of_time_the_last_cycle_ends_with_it_though_the_pace_changes():
    cycle = Cycle().following(80, 1000, 400)
    assert (cycle.generations, cycle.ends_with_budget) == (400, True)
    assert cycle.after(100).fitted(150).after(150).progress == pytest.approx(1)


def test_a_long_budget_is_shared_by_several_cycles():
    cycle = Cycle().following(800, 400, 1200)
    assert (cycle.generations, cycle.ends_with_budget) == (400, False)
    assert cycle.fitted(10) == cycle
