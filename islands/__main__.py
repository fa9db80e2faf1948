"""The `islands` command."""

import atexit
import gc
import os
import signal
import sys
from contextlib import suppress

from islands.packages import check_not_hidden
from islands.runs.signals import INTERRUPTED, SIGNALS

# Imports make a few hundred thousand objects that live for good. By default, Python would search
# them for garbage after every 700.
OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main() -> None:
    """Run the command line, and exit with its code."""
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    signals: list[int] = []

    def interrupt(number: int, _: object) -> None:
        signals.append(number)
        raise KeyboardInterrupt

    try:
        for number in SIGNALS:
            signal.signal(number, interrupt)
        code = _run()
    except BaseException:
        if not signals:
            raise
    if signals or code:
        _exit_at_once(INTERRUPTED if signals else code)
    gc.freeze()  # Otherwise Python searches every object for garbage once more as it exits.
    sys.exit(code)


def _run() -> int:
    try:
        check_not_hidden()
    except ImportError as error:
        sys.exit(f"Error: {error}")
    from islands.cli.app import run

    return run()


def _exit_at_once(code: int) -> None:
    """Exit without Python's shutdown, which can crash while a thread compiles or loads kernels."""
    for number in SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(code)


if __name__ == "__main__":
    main()
