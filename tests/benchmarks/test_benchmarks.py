"""The benchmark's measures, and its commands on tiny budgets."""

import json
import os
import sys

import numpy as np
import pytest

import islands
from benchmarks import __main__ as folder_command
from benchmarks import scaling, squads, throughput
from benchmarks.common import cases, compromises, processes
from benchmarks.common.section import Job
from benchmarks.peers import nsga2
from benchmarks.sections import wording
from problems import generators

HERE = {"backend": "inline", "mlflow": False}
KNOWN = np.array([[0.0, 10], [5, 0]])


def rows_of(capsys):
    lines = capsys.readouterr().out.splitlines()
    return [line[2:-2].split(" | ") for line in lines if line.startswith("|")]


def test_hypervolume_is_scaled_by_the_known_front():
    assert cases.hypervolume_ratio(KNOWN, KNOWN) == 1
    assert cases.hypervolume_ratio(KNOWN[:1], KNOWN) == pytest.approx(0.11 / 0.21)
    assert cases.hypervolume_ratio(np.zeros((1, 2)), KNOWN) == pytest.approx(1.21 / 0.21)
    assert cases.hypervolume_ratio(KNOWN[:0], KNOWN) == 0


def test_rounding_in_a_known_value_is_no_gap_and_no_missed_point():
    assert cases.share_found(np.array([[1e-9, 10], [5, 0.1]]), KNOWN) == 0.5
    assert cases.gap(1 / 3, 0.333333333) == 0
    assert cases.gap(-9, -10) == pytest.approx(0.1)
    assert cases.gap(-11, -10) == pytest.approx(-0.1)


def test_worth_is_read_off_the_curve_of_one_island():
    alone = {1: -10.0, 2: -12.0, 4: -16.0}
    worths = [scaling.worth(cost, alone) for cost in (-9, -12, -14, -17)]
    assert worths == ["under 1", "2.0", "2.8", "over 4"]


def test_islands_are_compared_beside_another_checkout(tmp_path, capsys):
    generators.grouping(tmp_path / "six", seed=0, people=6, teams=2)
    brief = ["--seeds", "1", "--islands", "2", "--epochs", "1", "--beside", str(processes.CHECKOUT)]
    scaling.main(["migration", str(tmp_path), *brief])
    _, _, ours, theirs = rows_of(capsys)
    assert (ours[:2], theirs[:2]) == (["six", "This"], ["six", "Beside"])
    assert ours[2:] == theirs[2:]


def test_a_folder_is_solved_beside_its_peers_and_a_beaten_record_stands_out(tmp_path, capsys):
    (path,) = generators.cohesion(tmp_path / "split", seed=0, people=8, teams=2, departments=2)
    front = islands.solve(path, algorithm="exhaustive", **HERE).front
    front[["disagreement", "cohesion"]].to_csv(path.with_suffix(".front.csv"), index=False)
    facts = {"exact": True, "best": {"cohesion": front["cohesion"].max() - 0.1}}
    path.with_suffix(".reference.json").write_text(json.dumps(facts))
    generators.squads(tmp_path / "pick", seed=0, people=12, skills=4, teams=2)
    generators.grouping(tmp_path / "other", seed=0, people=6, teams=2)
    brief = [str(tmp_path), "--time", "0.2", "--seeds", "1", "--backend", "inline"]
    folder_command.main([*brief, "--match", "s*"])
    _, _, ours, theirs = rows_of(capsys)
    assert ours[4:6] == ["1.0000", f"100.00% of {len(front)}"]
    assert "beaten" in ours[6]
    assert theirs[1].startswith(nsga2.NAME)
    folder_command.main([*brief, "--match", "pick", "--peer-time", "60"])
    _, _, ga, aco, solver = rows_of(capsys)
    assert ga[3] == aco[3] == solver[3]
    assert solver[1] == "HiGHS alone, to its proof"


def test_a_folder_with_no_matching_problem_is_refused(tmp_path):
    with pytest.raises(islands.InputError, match="no problem file matches"):
        folder_command.main([str(tmp_path)])


def test_the_time_to_a_compromise_is_that_of_an_epoch(tmp_path):
    (path,) = generators.squads(tmp_path, seed=0, people=12, skills=4, teams=2)
    result = islands.solve(path, algorithm="ga", compromise=True, epochs=3, **HERE)
    distance = compromises.distance_of(result)
    assert compromises.seconds_to_reach(result, distance) in set(result.history["seconds"])
    assert compromises.seconds_to_reach(result, 1.0) < result.summary["search_seconds"]
    assert compromises.seconds_to_reach(result, 0.99 * distance) == np.inf


def test_generated_squads_are_counted_by_law(capsys):
    squads.main(["--sets", "1", "--people", "14", "--time", "0.2"])
    _, _, law, overall = rows_of(capsys)
    assert law[:3] == ["hypergeometric", "1", "1"]
    assert overall[1:-1] == law[1:-1]


def test_only_the_packed_instructions_of_the_named_function_count():
    assembly = """
_ZN5pairs11shift_gainsB2v1:
	vsubpd	(%rax), %ymm0, %ymm1
	vaddsd	(%rax), %xmm0, %xmm1
.Lfunc_end0:
_ZN5pairs5otherB2v1:
	vaddpd	(%rax), %ymm0, %ymm1
"""
    found = throughput.vector_instructions(assembly, ["shift_gains", "gains"])
    assert found == {"shift_gains": {"vsubpd ymm": 1}}


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_commands_are_measured_and_a_failure_is_never_a_figure():
    assert processes.memory_of(os.getpid())[0].private > 10
    assert processes.run_command(["--help"], 0.01).peak > 0
    with pytest.raises(RuntimeError, match="ended with 2"):
        processes.run_command(["no-such-command"])


def test_a_report_of_a_small_front_keeps_every_solution(tmp_path):
    (row,) = wording.measure(Job(tmp_path, quick=True))["rows"]
    assert row[::6] == [20, 7]
