"""Limits on input, far above real use, checked before the memory is taken."""

from problems.errors import InputError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 1_000 * MEGABYTE
MAX_UNPACKED_BYTES = 1_000 * MEGABYTE
MAX_PEOPLE = 1_000_000
MAX_DENSE_PEOPLE = 15_000
# Enough for the largest matrix with its labels.
MAX_CELLS = 230_000_000
# A workbook's sheet is held whole, at some 80 bytes a cell, blank or not.
MAX_SHEET_CELLS = 30_000_000


def check_file_size(size: int, file: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"the file is over the limit of {MAX_FILE_BYTES // MEGABYTE:,} MB", file)


def check_unpacked_size(size: int, file: str) -> None:
    if size > MAX_UNPACKED_BYTES:
        limit = MAX_UNPACKED_BYTES // MEGABYTE
        raise InputError(f"unpacked, the file is over the limit of {limit:,} MB", file)


def check_cells(rows: int, columns: int, file: str) -> None:
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{rows:,} rows by {columns:,} columns is over the limit of {MAX_CELLS:,} cells", file
        )


def check_sheet_range(rows: int, columns: int, file: str) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        raise InputError(
            f"a sheet reaches {rows:,} rows by {columns:,} columns, over the limit of "
            f"{MAX_SHEET_CELLS:,} cells. Delete stray cells far from the table, or save it as CSV",
            file,
        )


def check_people(count: int, file: str | None) -> None:
    if count > MAX_PEOPLE:
        raise InputError(f"{count:,} people is over the limit of {MAX_PEOPLE:,}", file)


def check_dense_pairs(people: int, what: str) -> None:
    """Refuse `what`, which needs a people-by-people table, for too many people."""
    if people > MAX_DENSE_PEOPLE:
        raise InputError(
            f"{what} needs a value for every pair of {people:,} people; "
            f"the limit for that is {MAX_DENSE_PEOPLE:,} people"
        )
