"""Reads users' tables from CSV, spreadsheets, JSON, Parquet and DataFrames, however untidy."""

from problems.tables.files import Upload, upload
from problems.tables.reading import read_grid, read_table
from problems.tables.table import Table
from problems.tables.text_matching import fold

__all__ = ["Table", "Upload", "fold", "read_grid", "read_table", "upload"]
