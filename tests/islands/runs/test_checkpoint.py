import numpy as np
from pymoo.core.problem import Problem

import islands
from tracking.storage.checkpoints import load_checkpoint, save_checkpoint
from tracking.storage.folder import RunFolder


def test_a_stored_remark_on_failed_evaluations_gives_way_to_the_current_count(here):
    class HalfNan(Problem):
        def _evaluate(self, x, out, **_):
            out["F"] = np.where(x[:, :1] < 0.5, np.nan, x)

    problem = HalfNan(n_var=2, n_obj=2, xl=0, xu=1)
    islands.solve(
        problem, epochs=1, migration_interval=2, out="run", backend="inline", mlflow=False
    )
    folder = RunFolder("run")
    checkpoint, _ = load_checkpoint(folder)
    checkpoint.state["remarks"].append("Left out for NaN or infinity: 1 of 2 evaluations.")
    save_checkpoint(folder, checkpoint)
    for result in (islands.open_run("run"), islands.resume("run", epochs=1)):
        failures, evaluations = result.summary["not_finite"], result.summary["evaluations"]
        assert [note for note in result.notes if note.startswith("Left out")] == [
            f"Left out for NaN or infinity: {failures:,} of {evaluations:,} evaluations."
        ]
