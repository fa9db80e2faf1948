"""The work in one run folder: its last step, read and scored, with the folder kept up to date."""

import secrets
import threading
from contextlib import ExitStack, suppress
from functools import cached_property

from islands.runs.reporting import stored_outcome
from islands.serve.forming import Forming, wait_for_kernels
from islands.serve.judging import Judge, Judged
from islands.serve.reading import SetupReader, SetupReading
from islands.serve.saving import SavedWork
from islands.serve.steps import Material, Setup, Step
from problems.errors import InputError
from tracking.records import Outcome
from tracking.storage.errors import StorageError
from tracking.tables.spreadsheets import to_csv, to_workbook
from tracking.tables.words import explained, word_sheets

WORKBOOK_DELAY = 1.0  # seconds without a change after which teams.xlsx is written


class Workbench:
    """Holds the folder against other processes until it is closed. Use it under its `lock`."""

    def __init__(self, saved: SavedWork, material: Material, step: Step) -> None:
        self.saved, self.material, self.step = saved, material, step
        self.lock = threading.RLock()
        self.revision = secrets.token_hex(4)  # new at each change, so a page can be found outdated
        self.effect: dict[str, list[str]] | None = None  # of the last change to the teams
        self.forming: Forming | None = None
        self.failure: str | None = None  # why the last search gave no teams
        self.readings = SetupReader(material)
        self._judge: tuple[Setup, Judge] | None = None
        self._outcome: tuple[str | None, Outcome | None] = (None, None)
        self._workbook_timer: threading.Timer | None = None
        self._closing = ExitStack()
        self._closing.enter_context(saved.folder.claim())

    def read(self, setup: Setup) -> SetupReading:
        """A set-up as read."""
        return self.readings.of(setup)

    def judge(self, formed: Setup | None) -> Judge:
        """What scores the teams of this set-up."""
        if formed is None:
            raise InputError("There are no teams yet.")
        if self._judge is None or self._judge[0] != formed:
            wait_for_kernels()
            self._judge = formed.model_copy(deep=True), Judge(*self.read(formed).built)
        return self._judge[1]

    @cached_property
    def judged(self) -> Judged:
        """The present teams, scored."""
        return self.judge(self.step.formed).judge(self.step.teams)

    @property
    def outcome(self) -> Outcome | None:
        """The results of the search that the teams come from, if they can still be read."""
        if self._outcome[0] != self.step.run:
            wait_for_kernels()
            self._outcome = (self.step.run, None)
            with suppress(InputError, StorageError):
                self._outcome = (self.step.run, stored_outcome(self.saved.folder))
        return self._outcome[1]

    def next_step(self) -> Step:
        """A copy of the last step, to be changed and given to `commit`."""
        self.refuse_while_forming()
        step = self.step
        # Set-ups are replaced whole, never changed, so they need no copy.
        return step.model_copy(
            update={
                "teams": [
                    team.model_copy(update={"members": [*team.members]}) for team in step.teams
                ],
                "locked_people": [*step.locked_people],
                "locked_teams": [*step.locked_teams],
            }
        )

    def commit(self, step: Step) -> None:
        """Make a step the last. It is scored first, so one that cannot be is never saved."""
        before, judged = self.step, None
        if step.formed and (step.formed, step.teams) != (before.formed, before.teams):
            comparable = step.formed == before.formed
            earlier = self.judged if comparable else None
            judged = (judge := self.judge(step.formed)).judge(step.teams)
            step.teams, effect = judged.teams, earlier and judge.effect(earlier, judged)
        self.saved.add(step)
        self._go_to(step, judged)
        self.effect = effect if judged else None

    def undo(self) -> None:
        """Go back to the step before."""
        self.refuse_while_forming()
        if self.saved.count < 2:
            raise InputError("There is nothing to undo.")
        undone, step = self.step, self.saved.step(back=1)
        self.saved.drop_last()
        self._go_to(step, None)
        if undone.run != step.run:
            self.saved.forget_search(undone.run)

    def refuse_while_forming(self) -> None:
        """Nothing may change during a search, whose teams would overwrite the change."""
        if self.forming:
            raise InputError("Teams are being formed. Wait for them, or press Stop.")

    def write_teams(self) -> None:
        """Make the folder's own run, teams.csv and, shortly, teams.xlsx agree with the step."""
        folder = self.saved.folder
        self.saved.make_own(self.step.run)
        if self._workbook_timer:
            self._workbook_timer.cancel()
            self._workbook_timer = None
        with suppress(OSError):  # If the server is killed now, no workbook shows earlier teams.
            folder.remove("teams.xlsx")
        if not self.step.teams:
            folder.remove("teams.csv")
            return
        self.saved.write_teams(to_csv(self.judged.table))
        self._workbook_timer = threading.Timer(WORKBOOK_DELAY, self._write_workbook)
        self._workbook_timer.daemon = True
        self._workbook_timer.start()

    def workbook(self) -> tuple[bytes, list[str]]:
        """The present teams as teams.xlsx, with the sheets in words, and what was cut to fit."""
        judged, names = self.judged, self.judge(self.step.formed).wording.names
        assert judged.scored.staffing
        words = explained(judged.words, judged.scored.staffing, 0, names)
        words["broken"] = [*(fault.removesuffix(".") for fault in judged.faults), *words["broken"]]
        return to_workbook(judged.table, word_sheets(words))

    def close(self) -> None:
        """Write what is still to be written, and let others use the folder."""
        if self.forming:
            self.forming.stopping.set()
        self._write_workbook()
        self._closing.close()

    def _write_workbook(self) -> None:
        with self.lock, suppress(StorageError):  # The step and teams.csv hold the same.
            if self._workbook_timer:
                self._workbook_timer.cancel()
                self._workbook_timer = None
                self.saved.folder.write("teams.xlsx", self.workbook()[0])

    def _go_to(self, step: Step, judged: Judged | None) -> None:
        before, self.step = self.step, step
        self.revision, self.effect, self.failure = secrets.token_hex(4), None, None
        if (step.formed, step.teams, step.run) != (before.formed, before.teams, before.run):
            vars(self).pop("judged", None)
            if judged:
                self.judged = judged
            self.write_teams()
