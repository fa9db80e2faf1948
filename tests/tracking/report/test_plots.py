import pytest

from tests.tracking.outcomes import make_outcome
from tracking.report.plots import plot_front, plot_history


def test_two_objectives_make_a_scatter_with_the_marked_solution_on_top():
    outcome = make_outcome()
    (axes,) = plot_front(outcome.front, outcome.maximise, 3).axes
    assert axes.lines[-1].get_xydata().tolist() == [outcome.front.iloc[2, 1:3].tolist()]
    assert axes.get_xlabel() == "cohesion (higher is better)"


def test_parallel_coordinates_put_the_best_at_the_top():
    outcome = make_outcome(objectives=3)
    least_mix = outcome.front["mix"].idxmin() + 1
    (axes,) = plot_front(outcome.front, outcome.maximise, least_mix).axes
    assert axes.lines[-1].get_ydata()[2] == 1


@pytest.mark.parametrize(("solutions", "objectives"), [(0, 3), (1, 1)])
def test_odd_fronts_and_names_are_drawn_for_a_notebook(solutions, objectives):
    outcome = make_outcome(solutions=solutions, objectives=objectives)
    front = outcome.front.rename(columns={"cohesion": r"$\nosuch$"})
    figure = plot_front(front, dict.fromkeys(front.columns[1:-1], True), None)
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_an_unknown_solution_is_refused():
    outcome = make_outcome()
    with pytest.raises(ValueError, match="no solution 99"):
        plot_front(outcome.front, outcome.maximise, 99)


def test_the_history_has_a_line_for_each_island_and_one_overall():
    history = make_outcome(islands=3).history
    lines = plot_history(history).axes[0].lines
    assert len(lines) == 4
    assert lines[-1].get_ydata()[-1] == history["overall.hypervolume"].max()
