"""Where on the front an island's chains start, and in which direction they go."""

import numpy as np
import pytest

import islands
from islands.engine.island import Island, Population
from islands.engine.settings import Settings
from islands.teams.adapter import TeamAdapter
from islands.teams.local_search.regions import Regions
from islands.teams.workspace import Workspace
from problems import generators

POINTS, COUNT = 41, 4


@pytest.fixture(scope="module")
def problem(tmp_path_factory):
    return islands.load(generators.cohesion(tmp_path_factory.mktemp("a"), seed=0, people=20)[0])


def surveyed(problem, island, new=(), **settings):
    """The regions on a front that is a quarter circle. Each point's seats all hold its number."""
    workspace = Workspace(TeamAdapter(problem, Settings(**settings), cores=1).config)
    workspace.load(Island(island, {}))
    angles = np.linspace(0, np.pi / 2, POINTS)
    columns = [1 - np.cos(angles), 1 - np.sin(angles)][: workspace.criteria]
    scores = np.column_stack([*np.multiply(columns, 1000), np.zeros(POINTS)])
    solutions = np.repeat(np.arange(POINTS, dtype=np.int32)[:, None], workspace.seats, axis=1)
    for point in range(POINTS):
        workspace.offer(Population(solutions[[point]], scores[[point]]), fresh=point in new)
    regions = Regions(workspace, COUNT)
    regions.survey()
    return regions


def test_the_regions_lie_side_by_side_and_cover_the_front_with_its_ends(problem):
    places = np.linspace(0, 0.999, 200)
    targets = [
        {regions.target(place)[0][0] for place in places}
        for regions in (surveyed(problem, island) for island in range(COUNT))
    ]
    assert set().union(*targets) == set(range(POINTS))
    in_order = np.concatenate([sorted(each) for each in sorted(targets, key=min)])
    assert (np.diff(in_order) >= 0).all()


@pytest.mark.parametrize("island", range(COUNT))
def test_a_new_point_is_a_target_in_any_region_and_is_aimed_outward(problem, island):
    regions = surveyed(problem, island, new=(3, 37))
    directions = {3: [], 37: []}
    for _ in range(40):
        solution, direction = regions.new_target()
        directions[solution[0]].append(direction)
    first, second = np.median(directions[3], axis=0), np.median(directions[37], axis=0)
    assert first[0] > 3 * first[1]
    assert second[1] > 3 * second[0]


def test_there_is_no_new_target_without_a_new_point_or_without_a_front(problem):
    assert surveyed(problem, 0).new_target() is None
    assert surveyed(problem, 0, new=(0,), objectives="cohesion").new_target() is None
