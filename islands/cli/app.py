"""The list of commands, and running one so that an expected error becomes an exit code."""

import sys

import typer

from islands.cli import exporting, generating, inspecting, picking, serving, solving, sweeping
from islands.cli.exit_codes import BAD_INPUT, FAILURE, INTERRUPTED

app = typer.Typer(
    name="islands",
    help="Form teams with a distributed island-model optimizer.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    serving.serve,
    solving.solve,
    solving.resume,
    inspecting.init,
    inspecting.check,
    inspecting.score,
    picking.pick,
    picking.report,
    exporting.export,
    picking.sync,
    sweeping.sweep,
):
    app.command()(command)
app.command("compile")(solving.compile_ahead)
app.add_typer(generating.app, name="generate")


def run() -> int:
    """Run the command given on the command line, and give the exit code."""
    for stream in (sys.stdout, sys.stderr):  # The console's encoding may lack a name's letters.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="islands")
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        from cluster.workers import WorkFailed
        from problems.errors import InputError
        from tracking.storage.errors import FolderInUse, NotARun

        cause = error.__cause__ if isinstance(error.__cause__, InputError) else error
        bad_input = isinstance(cause, InputError | FolderInUse | NotARun)
        if not bad_input and not isinstance(error, WorkFailed | OSError):
            raise
        print(f"Error: {cause}", file=sys.stderr)
        return BAD_INPUT if bad_input else FAILURE
    return 0
