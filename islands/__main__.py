"""The `islands` command."""

import sys

from islands.packages import check_not_hidden


def main() -> None:
    """Run the command line, and exit with its code."""
    try:
        check_not_hidden()
    except ImportError as error:
        sys.exit(f"Error: {error}")
    from islands.cli.app import run

    sys.exit(run())


if __name__ == "__main__":
    main()
