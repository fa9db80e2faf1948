"""Every generated problem and every shipped example loads."""

from pathlib import Path

import pytest

from problems import generators
from problems.loading import load

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.mark.parametrize(
    ("kind", "objectives"),
    [("experts", 4), ("squads", 6), ("cohesion", 2), ("roster", 2), ("grouping", 1)],
)
def test_a_generated_problem_loads_with_its_objectives(kind, objectives, tmp_path):
    problems = getattr(generators, kind)(tmp_path, seed=1)
    assert {len(load(problem).objectives) for problem in problems} == {objectives}


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("experts", {"people": 23, "skills": 8, "degree": 1}),
        ("squads", {"people": 3, "skills": 1, "teams": 1}),
        ("cohesion", {"people": 2, "teams": 2, "departments": 1, "questions": 1}),
        ("roster", {"people": 2, "size": 1, "nominations": 1}),
        ("grouping", {"people": 2, "teams": 1}),
    ],
)
def test_the_smallest_problem_of_each_kind_loads(kind, options, tmp_path):
    problem = getattr(generators, kind)(tmp_path, seed=1, **options)[-1]
    assert len(load(problem).ids) == options["people"]


@pytest.mark.parametrize(
    "problem", sorted(EXAMPLES.glob("*/problem.toml")), ids=lambda p: p.parent.name
)
def test_an_example_loads_and_is_listed(problem):
    assert load(problem).objectives
    assert f"({problem.parent.name}/problem.toml)" in (EXAMPLES / "README.md").read_text("utf-8")
