"""Limits on the size of input, far above real use. Each is checked before memory is allocated."""

from problems.errors import InputError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 1_000 * MEGABYTE
MAX_UNPACKED_BYTES = 1_000 * MEGABYTE
MAX_PEOPLE = 1_000_000
MAX_DENSE_PEOPLE = 15_000
MAX_ROUNDS = 1_000
# This is enough for a matrix of `MAX_DENSE_PEOPLE` with its labels.
MAX_CELLS = 230_000_000
# A workbook's sheet is held whole, at some 80 bytes a cell, blank or not.
MAX_SHEET_CELLS = 30_000_000
MAX_COLUMNS = 100_000
# A table of people may have this many further rows, for titles, headers and totals.
SPARE_ROWS = 1_000
# How deeply lists and tables may be nested. A problem file needs five levels.
MAX_NESTING = 32


def check_file_size(size: int, file: str) -> None:
    """Refuse a file of too many bytes."""
    if size > MAX_FILE_BYTES:
        raise InputError(f"the file is over the limit of {MAX_FILE_BYTES // MEGABYTE:,} MB", file)


def check_unpacked_size(size: int, file: str) -> None:
    """Refuse a compressed file that unpacks to too many bytes."""
    if size > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // MEGABYTE
        raise InputError(f"unpacked, the file is over the limit of {limit:,} MB", file)


def check_cells(rows: int, columns: int, file: str) -> None:
    """Refuse a table with too many columns or cells."""
    if columns > MAX_COLUMNS:
        raise InputError(f"{columns:,} columns is over the limit of {MAX_COLUMNS:,}", file)
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{rows:,} rows by {columns:,} columns is over the limit of {MAX_CELLS:,} cells", file
        )


def check_sheet_range(rows: int, columns: int, file: str) -> None:
    """Refuse a sheet whose filled cells span too large a rectangle."""
    if rows * columns > MAX_SHEET_CELLS:
        raise InputError(
            f"a sheet reaches {rows:,} rows by {columns:,} columns, over the limit of "
            f"{MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table, or save it as CSV",
            file,
        )


def check_people(count: int, file: str | None) -> None:
    """Refuse too many people."""
    if count > MAX_PEOPLE:
        raise InputError(f"{count:,} people is over the limit of {MAX_PEOPLE:,}", file)


def too_many_people(rows: int) -> bool:
    """Whether a table with so many filled rows has too many people, wherever its header is."""
    return rows > MAX_PEOPLE + SPARE_ROWS


def check_people_rows(rows: int, file: str) -> None:
    """Refuse a table of people with too many filled rows. `rows` may be the count so far."""
    if too_many_people(rows):
        raise InputError(f"it has more rows than the limit of {MAX_PEOPLE:,} people", file)


def check_nesting(depth: int, file: str | None, place: str) -> None:
    """Refuse lists and tables that are nested too deeply."""
    if depth > MAX_NESTING:
        cause = f"lists and tables are nested deeper than the limit of {MAX_NESTING} levels."
        raise InputError(cause, file, place)


def check_copies(people: int, pools: int, seats: int) -> None:
    """Refuse a model that has grown too large by rounds or `most_teams`."""
    if max(people, seats) > 2 * MAX_PEOPLE or people * pools > MAX_CELLS:
        raise InputError(
            f"with these `rounds` or `most_teams` there would be {max(people, seats):,} places to "
            "fill, which is too many. Ask for fewer."
        )


def check_dense_pairs(people: int, what: str) -> None:
    """Refuse `what`, which needs a people-by-people table, for too many people."""
    if people > MAX_DENSE_PEOPLE:
        raise InputError(
            f"{what} needs a value for every pair of {people:,} people; "
            f"the limit for that is {MAX_DENSE_PEOPLE:,} people"
        )
