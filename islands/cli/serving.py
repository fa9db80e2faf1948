"""The command serve."""

from typing import Annotated

import typer

from islands.cli.options import option


def serve(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[TABLE | PROBLEM | RUN]",
            help="A table of people, a problem file or a run folder. With none, the page goes on "
            "with the last work in this folder, or asks for a file.",
            show_default=False,
        ),
    ] = None,
    port: Annotated[int | None, option("The port on 127.0.0.1 (any that is free).", "N")] = None,
    no_browser: Annotated[bool, option("Only print the address.", None, "--no-browser")] = False,
) -> None:
    """Form, change and hand out teams on a page in your browser."""
    from islands.serve.server import serve_page

    serve_page(source, port, open_browser=not no_browser)
