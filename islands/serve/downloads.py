"""The files that the page gives: the teams, the hand-outs and the problem."""

from islands.handouts import hand_out
from islands.handouts.lineup import Handout, HandoutOptions
from islands.serve.problem_file import needs_archive, problem_archive, problem_toml
from islands.serve.workbench import Workbench
from problems.spec.input_files import PROBLEM_FILE, Sources
from tracking.storage.checkpoints import load_inputs
from tracking.tables.spreadsheets import to_csv

_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def download(work: Workbench, kind: str, options: HandoutOptions) -> Handout:
    """A file of the present teams. `kind` is csv, workbook, problem, archive or a hand-out's."""
    if kind in ("problem", "archive"):
        return _problem(work, kind == "archive")
    wording = work.judge(work.step.formed).wording
    if kind == "csv":
        return Handout("teams.csv", "text/csv", to_csv(work.judged.table), [])
    if kind == "workbook":
        content, cuts = work.workbook()
        notes = [f"The workbook is cut: {cut}. The CSV has everything." for cut in cuts]
        return Handout("teams.xlsx", _WORKBOOK, content, notes)
    return hand_out(kind, wording, work.judged.scored, 0, options)


def _problem(work: Workbench, with_data: bool) -> Handout:
    """The problem that was searched, with its locks. Once that is out of date, the set-up's."""
    step, options = work.step, None
    setup = work.read(step.setup).settled
    if step.options is not None and setup == step.formed:
        sources, options = Sources.from_stored(load_inputs(work.saved.folder)[0]), step.options
    else:
        sources = setup.sources(work.material)
    if with_data or needs_archive(sources):
        return Handout("problem.zip", "application/zip", problem_archive(sources, options), [])
    return Handout(PROBLEM_FILE, "application/toml", problem_toml(sources, options), [])
