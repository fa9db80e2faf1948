import datetime
import gzip
import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from problems import limits
from problems.errors import InputError
from problems.tables import Upload, read_grid, read_table, upload

PEOPLE = pd.DataFrame({"id": ["007", "NA", "Zoë"], "age": [7.0, 20.5, None]})
TEXT = {"id": ["007", "NA", "Zoë"], "age": ["7", "20.5", ""]}
CSV = "id,age\n007,7\nNA,20.5\nZoë,\n"


def read(content, name="people", sheet=None):
    return read_table(Upload(name, content), sheet=sheet)


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def workbook(fill):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        fill(book)
    return stream.getvalue()


def add_sheet(book, name, rows):
    sheet = book.add_worksheet(name)
    for number, row in enumerate(rows):
        sheet.write_row(number, 0, row)
    return sheet


def ods(**options):
    return written(lambda stream: PEOPLE.to_excel(stream, engine="odf", **options))


FORMATS = {
    "csv": CSV.encode,
    "tsv": CSV.replace(",", "\t").encode,
    "crlf": CSV.replace("\n", "\r\n").encode,
    "cr": CSV.replace("\n", "\r").encode,
    "declared separator": ("sep=;\n" + CSV.replace(",", ";")).encode,
    "fenced": f"```csv\n{CSV}```\n".encode,
    "utf-8 with a mark": lambda: CSV.encode("utf-8-sig"),
    "utf-16": lambda: CSV.encode("utf-16"),
    "utf-16 unmarked": lambda: CSV.encode("utf-16-be"),
    "windows-1252": lambda: CSV.encode("cp1252"),
    "gzip": lambda: gzip.compress(CSV.encode()),
    "xlsx": lambda: written(lambda out: PEOPLE.to_excel(out, index=False, engine="xlsxwriter")),
    "ods": lambda: ods(index=False),
    "parquet": PEOPLE.to_parquet,
    "parquet with an index": PEOPLE.set_index("id").to_parquet,
    "json records": lambda: PEOPLE.to_json(orient="records").encode(),
    "json lines": lambda: PEOPLE.to_json(orient="records", lines=True).encode(),
    "json columns": lambda: PEOPLE.to_json().encode(),
    "json split": lambda: PEOPLE.to_json(orient="split").encode(),
    "json with a schema": lambda: PEOPLE.to_json(orient="table", index=False).encode(),
    "json by id": lambda: PEOPLE.set_index("id").to_json(orient="index").encode(),
    "json lists": lambda: json.dumps(PEOPLE.to_dict("list")).encode(),
}


@pytest.mark.parametrize("form", FORMATS)
def test_every_format_gives_the_same_text_whatever_the_file_is_called(form):
    assert read(FORMATS[form]()).frame.to_dict("list") == TEXT


@pytest.mark.parametrize("form", ["gzip", "xlsx", "ods", "parquet", "json records"])
def test_a_file_cut_short_is_refused_by_name(form):
    with pytest.raises(InputError, match=r"^people"):
        read(FORMATS[form]()[:-25])


def test_an_assumed_code_page_is_noted():
    assert "Windows-1252" in read(CSV.encode("cp1252")).notes[0]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Дмитрий", "cp1251"), ("José", "mac_roman"), ("Michałowski", "cp1250"), ("山田", "cp932")],
)
def test_other_code_pages_are_refused_rather_than_garbled(name, encoding):
    with pytest.raises(InputError, match=r"line 2: .*CSV UTF-8"):
        read(f"id\n{name}\n".encode(encoding))


@pytest.mark.parametrize("content", [b"", b"\n,,\n", b"\x89PNG\0\0\0\1", b"<html><p>Sign in"])
def test_what_is_no_table_is_refused(content):
    with pytest.raises(InputError, match=r"^people"):
        read(content)


def test_a_missing_file_gets_its_near_namesake_and_a_folder_is_called_one(tmp_path):
    (tmp_path / "roster.csv").write_text(CSV, encoding="utf-8")
    with pytest.raises(InputError, match=r"no such file. Did you mean 'roster.csv'"):
        upload(tmp_path / "rooster.csv")
    with pytest.raises(InputError, match=r"folder|cannot be read"):
        upload(tmp_path)


def test_the_first_sheet_with_a_table_is_read_unless_one_is_named():
    def fill(book):
        add_sheet(book, "About", [["Exported on Monday"]])
        add_sheet(book, "Spring", [["id"], ["a"]])
        add_sheet(book, "Autumn", [["id"], ["b"]])

    content = workbook(fill)
    assert read(content).text("id") == ["a"]
    assert "'Autumn'" in read(content).notes[0]
    assert read(content, sheet="autumn").text("id") == ["b"]
    with pytest.raises(InputError, match="Did you mean 'Spring'"):
        read(content, sheet="Sprung")


def test_a_workbook_keeps_row_numbers_dates_and_merged_cells():
    def fill(book):
        sheet = add_sheet(book, "s", [[], [], ["id", "section", "since"], ["a"], ["b"]])
        sheet.merge_range("B4:B5", "Monday")
        sheet.write("C4", datetime.date(2019, 3, 4), book.add_format({"num_format": "d/m/yy"}))
        sheet.write_formula("C5", "=1/0", None, "#DIV/0!")

    table = read(workbook(fill))
    assert table.place(1, "ID") == "row 5, column 'id'"
    assert table.text("section") == ["Monday", "Monday"]
    assert table.years("since")[0] == 2019
    assert "formulas" in table.notes[0]


def test_a_stored_number_is_never_taken_for_thousands_but_text_may_be():
    def numbers(*cells):
        content = workbook(lambda book: add_sheet(book, "s", [["x"], *([cell] for cell in cells)]))
        return read(content).numbers("x").tolist()

    assert numbers(1.234, "2,5") == [1.234, 2.5]
    assert numbers("1.234", "2,5") == [1234, 2.5]


def test_a_dataframe_index_becomes_a_column_but_a_left_over_one_does_not_lead():
    assert read_table(PEOPLE.set_index("id")).frame.to_dict("list") == TEXT
    assert read_table(PEOPLE.set_index("id", drop=False)).columns == ("id", "age")
    assert read_table(PEOPLE.iloc[[2, 0]]).columns == ("id", "age", "index")


def test_list_cells_of_a_dataframe_stay_lists():
    lists = [["Smith, Ann"], ["a", "b"], [], ["x;y", "z"]]
    assert read_table(pd.DataFrame({"id": list("abcd"), "l": lists})).lists("l") == lists


def test_every_kind_of_dataframe_column_becomes_text():
    frame = pd.DataFrame(
        {
            "whole": pd.array([2**60, None], "Int64"),
            "real": np.array([12345678901.0, 0.1]),
            "short": np.array([0.1, 2], "float32"),
            "kind": pd.Categorical(["a", None]),
            "flag": [True, False],
            "day": pd.to_datetime(["2019-03-04", None]),
        }
    )
    assert read_table(frame).frame.to_numpy().tolist() == [
        [str(2**60), "12345678901", "0.1", "a", "TRUE", "2019-03-04"],
        ["", "0.1", "2", "", "FALSE", ""],
    ]


def test_a_dataframe_grid_shows_labels_only_if_it_has_them():
    values = [[0, 1], [2, 0]]
    assert read_grid(pd.DataFrame(values)).block_numbers(0, 0).tolist() == values
    for ids in (["a", "b"], [1, 2], [1, 0]):
        grid = read_grid(pd.DataFrame(values, ids, ids))
        assert grid.text("1")[1:] == grid.frame.iloc[0].tolist()[1:] == list(map(str, ids))
        assert grid.block_numbers(1, 1).tolist() == values


def test_a_file_beyond_the_size_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    (tmp_path / "big.csv").write_text(CSV, encoding="utf-8")
    with pytest.raises(InputError, match=r"big.csv: the file is over the limit"):
        upload(tmp_path / "big.csv")


@pytest.mark.parametrize("form", ["gzip", "xlsx", "ods", "parquet"])
def test_a_file_that_unpacks_beyond_the_limit_is_refused(form, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10)
    with pytest.raises(InputError, match="unpacked"):
        read(FORMATS[form]())


@pytest.mark.parametrize("form", ["csv", "xlsx", "parquet", "json records"])
def test_too_many_cells_are_refused(form, monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 5)
    with pytest.raises(InputError, match="limit of 5 cells"):
        read(FORMATS[form]())


def test_a_far_stray_cell_is_refused_but_a_far_format_is_harmless():
    def with_corner(value):
        def fill(book):
            sheet = add_sheet(book, "s", [["id"], ["a"]])
            sheet.write("XFD1048576", value, book.add_format({"bold": True}))

        return workbook(fill)

    assert read(with_corner(None)).text("id") == ["a"]
    with pytest.raises(InputError, match="1,048,576 rows by 16,384 columns"):
        read(with_corner("x"))


def test_an_ods_sheet_that_repeats_beyond_the_limit_is_refused():
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(ods())) as source, zipfile.ZipFile(stream, "w") as target:
        repeated = b'<table:table-row table:number-rows-repeated="90000000"'
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"<table:table-row", repeated))
    with pytest.raises(InputError, match="a sheet reaches"):
        read(stream.getvalue())


def test_people_and_dense_pairs_are_allowed_up_to_their_limits():
    limits.check_people(1_000_000, "people.csv")
    limits.check_dense_pairs(15_000, "the matrix")
    with pytest.raises(InputError, match=r"people.csv: 1,000,001 people"):
        limits.check_people(1_000_001, "people.csv")
    with pytest.raises(InputError, match=r"the matrix .* 15,001 people"):
        limits.check_dense_pairs(15_001, "the matrix")
