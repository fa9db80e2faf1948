"""The command, with kill -9 at a named moment: `python -m tests.islands.doomed MOMENT ...`"""

import os
import signal
import sys
from pathlib import Path

from islands.__main__ import main
from islands.runs import life_cycle
from tests.cluster.toys import eventually
from tests.islands.commands import logged_steps
from tracking.storage.file_stores import LocalStore

MOMENTS = ("before-any-checkpoint", "inside-a-checkpoint", "behind-mlflow", "inside-the-results")


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def arrange(moment):
    put, rename, after_epoch = LocalStore.put, LocalStore.rename, life_cycle.Run._after_epoch
    # Write a checkpoint in every epoch.
    life_cycle.CHECKPOINT_SECONDS, life_cycle.CHECKPOINT_SHARE = 0, float("inf")
    torn = {"before-any-checkpoint": "state-000001", "inside-a-checkpoint": "state-000004"}

    def put_half(store, name, content):
        if Path(name).name.split(".")[0] == torn[moment]:
            put(store, name, content[: len(content) // 2])
            die()
        put(store, name, content)

    def rename_some(store, old, new):
        rename(store, old, new)
        if new == "front.csv":
            die()

    def outrun_the_checkpoints(self, workers):
        after_epoch(self, workers)
        if self.archipelago.epochs == 2:
            self._next_checkpoint = float("inf")
        if self.archipelago.epochs == 4:
            assert eventually(lambda: self.log.run_id and 4 in logged_steps(self.log.run_id), 120)
            die()

    if moment in torn:
        LocalStore.put = put_half
    elif moment == "behind-mlflow":
        life_cycle.Run._after_epoch = outrun_the_checkpoints
    else:
        LocalStore.rename = rename_some


if __name__ == "__main__":
    arrange(sys.argv.pop(1))
    main()
