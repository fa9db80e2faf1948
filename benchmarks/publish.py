"""Measure the sections of docs/benchmarks.md, and rewrite each one's tables and plots."""

import json
import multiprocessing
import re
import shutil
import sys
import time
import traceback
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path

import islands
from benchmarks.common import machine
from benchmarks.common.processes import CHECKOUT, run_command
from benchmarks.common.running import launch, parser_for, scratch
from benchmarks.common.section import Job, Section
from benchmarks.peers import outside
from benchmarks.sections import (
    friendless,
    many_islands,
    of_commands,
    outside_solvers,
    over_time,
    proofs,
    pymoo_defaults,
    rounds,
    squad_optima,
    wording,
)

PAGE = CHECKOUT / "docs" / "benchmarks.md"
RESULTS = CHECKOUT / "build" / "benchmarks"
# The page leads with those of these that have been drawn.
PLOTS = {
    over_time.PLOT: "Quality against seconds of search, for team-islands and the best peer",
    "worth.png": "What islands are worth, against their number",
}

# In the order of measuring. The page has `<!-- begin NAME -->` and `<!-- end NAME -->` for each.
SECTIONS: dict[str, Section] = {
    "quality": over_time.SECTION,
    **many_islands.SECTIONS,
    "proofs": proofs.CLASSES,
    "allocation": proofs.ALLOCATIONS,
    "friendless": friendless.SECTION,
    "rounds": rounds.SECTION,
    "squads": squad_optima.SECTION,
    "pymoo": pymoo_defaults.SECTION,
    **of_commands.SECTIONS,
    "words": wording.SECTION,
    "outside": outside_solvers.SECTION,
}


def rewritten(page: Path, name: str, markdown: str) -> str:
    """The page's text, with `markdown` in place of what stands between the section's markers."""
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    parts = re.split(f"(?s){re.escape(begin)}.*?{re.escape(end)}", page.read_text())
    if len(parts) != 2:
        raise islands.InputError(f"there must be one {begin}, and then one {end}.", str(page))
    return f"{parts[0]}{begin}\n\n{markdown.strip()}\n\n{end}{parts[1]}"


def _replace(file: Path, text: str) -> None:
    """An interruption leaves the old file or the new one, whole."""
    draft = file.with_name(f".{file.name}.new")
    draft.write_text(text)
    draft.replace(file)


def _measure(name: str, job: Job, file: Path) -> None:
    began = time.perf_counter()
    with scratch():
        results = SECTIONS[name].measure(job)
    minutes = (time.perf_counter() - began) / 60
    record = {"version": 1, "machine": machine.described(), "minutes": minutes, "results": results}
    _replace(file, json.dumps(record))


def measure(name: str, job: Job, folder: Path) -> None:
    """In a new process, so that no section meets what another has loaded, or dies with it."""
    process = multiprocessing.get_context("spawn").Process(
        target=_measure, args=(name, job, folder / f"{name}.json")
    )
    process.start()
    try:
        process.join()
    finally:
        process.join()  # Ctrl-C reaches it too, and it has a Ray to end.
    if process.exitcode:
        raise RuntimeError(f"Measuring {name} ended with {process.exitcode}.")


def draw(name: str, folder: Path, page: Path) -> None:
    """Rewrite a section, the plots and the line about the machine, from the results in `folder`."""
    records = {file.stem: json.loads(file.read_text()) for file in sorted(folder.glob("*.json"))}
    markdown = SECTIONS[name].render(records[name]["results"], page.parent)
    _replace(page, rewritten(page, name, markdown))
    drawn = [f"![{text}]({file})" for file, text in PLOTS.items() if page.with_name(file).exists()]
    _replace(page, rewritten(page, "plots", "\n\n".join(drawn)))
    machines = defaultdict(list)
    for section, record in records.items():
        machines[record["machine"]].append(section)
    lines = [f"For {', '.join(names)}: {each}" for each, names in machines.items()]
    _replace(page, rewritten(page, "machine", "\n\n".join(lines if lines[1:] else machines)))
    print(f"{markdown}\n\n{name} took {records[name]['minutes']:.1f} minutes.", flush=True)


def publish(names: list[str], job: Job | None, folder: Path, page: Path) -> list[str]:
    """Return the sections that failed. Without a job, nothing is measured."""
    for name in (*names, "plots", "machine"):
        rewritten(page, name, "")  # A missing marker should not show only after the measuring.
    failed = []
    for name in names:
        print(f"\n## {name}\n", flush=True)
        try:
            if job:
                measure(name, job, folder)
            draw(name, folder, page)
        except Exception:
            traceback.print_exc()
            failed.append(name)
    return failed


def main(arguments: list[str]) -> None:
    parser = parser_for("benchmarks.publish", __doc__)
    add = parser.add_argument
    add("problems", nargs="?", type=Path, help="the folder that docs/benchmarks.md describes")
    add("--beside", type=Path, metavar="CHECKOUT", help="also run the older release in this folder")
    add("--only", nargs="+", choices=SECTIONS, metavar="SECTION", help=f"of {', '.join(SECTIONS)}")
    add("--quick", action="store_true", help="a short trial, written to a copy of the page")
    add("--redraw", action="store_true", help="measure nothing, and draw the last results again")
    outside.add_option(parser)
    options = parser.parse_args(arguments)
    if not (options.problems or options.redraw):
        parser.error("give a folder of problems, or --redraw")
    for given in filter(None, (options.problems, options.beside)):
        if not given.is_dir():
            raise islands.InputError("there is no such folder.", str(given))
    folder = RESULTS / "quick" if options.quick else RESULTS
    folder.mkdir(parents=True, exist_ok=True)
    page = Path(shutil.copy(PAGE, folder)) if options.quick else PAGE
    names, job = options.only or list(SECTIONS), None
    if options.redraw:
        names = [name for name in names if (folder / f"{name}.json").exists()]
        if not names:
            raise islands.InputError("there are no results to draw.", str(folder))
    else:
        if missing := [name for name in machine.PEERS if not find_spec(name)]:
            sys.exit(f'{" and ".join(missing)} must be installed: pip install -e ".[benchmark]"')
        run_command(["compile"])  # so that no section is timed with it
        beside = options.beside and options.beside.resolve()
        job = Job(options.problems.resolve(), beside, options.quick, tuple(options.outside))
    if failed := publish(names, job, folder, page):
        sys.exit(f"These sections failed, and keep their old text: {' '.join(failed)}")


if __name__ == "__main__":
    launch(main)
