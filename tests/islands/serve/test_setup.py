"""The first part of the page: what was read, and changing it."""

import tomllib

import pandas as pd

from tests.islands.serve.serving import SURVEY, members, served

ANSWERS = (
    b"Timestamp,Name,Mark,Who would you like to work with?\n"
    b"2025-03-01 10:00,Ann Lee,61,Bo\n2025-03-01 11:00,Bo Ray,70,Ann Lee\n"
    b"2025-03-01 12:00,Bo Young,55,Cy Fox\n2025-03-01 13:00,Cy Fox,90,Di Hill\n"
    b"2025-03-01 14:00,Di Hill,72,Cy Fox\n2025-03-01 15:00,Ed Gray,64,Ann Lee\n"
)


def problem_of(page):
    return tomllib.loads(page.get("/download/problem").decode())


def test_the_controls_write_the_problem():
    with served(SURVEY) as page:
        setup = page.get("/state")["setup"]
        assert (len(setup["people"]), setup["teams"]["plan"]) == (30, "8 teams of 3 to 4")
        assert not any("`" in note for note in setup["notes"])
        page.act("teams", size=7, spare="join")
        page.act("goal", goal=0, use="no_lone", importance="high")
        page.act("goal", goal=1, times=2)
        page.act("goal", goal=5, on=False)
        page.act("goal", column="Gender", use="alike")
        page.act("rule", kind="apart", people=["Oak", "Alder"])
        page.act("rule", kind="at_least", column="Gender", value="Man", number=1)
        page.act("rule", kind="together", people=["Acacia", "Alder"])
        setup = page.act("remove rule", rule=2)["setup"]
        problem = problem_of(page)
        clash = page.refusal("rule", kind="together", people=["Oak", "Alder"])
        assert ("cannot hold" in clash, "[[" in clash) == (True, False)
        assert problem_of(page) == problem
    assert setup["teams"]["plan"] == "4 teams of 7 to 8"
    assert setup["rules"][0] == "Keep Oak and Alder apart"
    goals = problem["objective"]
    assert goals[0] == {"name": "spread", "kind": "no_lone", "column": "Gender", "weight": 4}
    assert (goals[1]["at_least"], goals[-1]["kind"], len(goals)) == (2, "alike", 6)
    assert problem["rule"][1:] == [{"kind": "count", "column": "Gender", "value": "Man", "min": 1}]


def test_an_unclear_name_counts_for_nobody_until_it_is_settled():
    with served() as page:
        (name,) = page.get("/table", ANSWERS, name="class.csv")["setup"]["names"]
        assert (name["by"], name["candidates"]) == ("Ann Lee", ["Bo Ray", "Bo Young"])
        assert page.form()["teams"]["undecided"] == 1
        state = page.act("name", alias=name["alias"], person="Bo Young")
        assert (state["setup"]["names"][0]["meaning"], state["teams"]["outdated"]) == (
            "Bo Young",
            True,
        )
        assert page.form()["teams"]["undecided"] == 0
        assert problem_of(page)["people"]["aliases"] == {"Bo (row 2)": "Bo Young"}
        # What meant a leaver does not come to mean a namesake.
        page.act("drop", person="Bo Young")
        assert problem_of(page)["people"]["aliases"]["Bo (row 2)"] == ""


def test_rows_in_doubt_are_both_placed_until_one_is_left_out():
    with served() as page:
        twice = ANSWERS + b"2025-03-02 09:00,Cy Fox,40,Ed Gray\n"
        assert page.get("/table", twice, name="class.csv")["setup"]["doubts"][0]["rows"] == [5, 8]
        assert sum(map(len, members(page.form()))) == 7
        setup = page.act("rows", row=5, keep=False)["setup"]
        assert (setup["doubts"], len(setup["people"])) == ([], 6)
        assert [each["row"] for each in setup["leftOut"]] == [5]
        assert len(page.act("rows", row=5)["setup"]["people"]) == 7


def test_another_sheet_can_be_chosen(here):
    with pd.ExcelWriter(here / "year.xlsx") as book:
        for sheet, count in (("Autumn", 12), ("Spring", 20)):
            pd.read_csv(SURVEY)[["Name", "Gender"]][:count].to_excel(
                book, sheet_name=sheet, index=False
            )
    with served("year.xlsx") as page:
        assert page.get("/state")["setup"]["reading"]["sheets"] == ["Autumn", "Spring"]
        assert len(page.act("read", sheet="Spring")["setup"]["people"]) == 20
        assert len(page.act("undo")["setup"]["people"]) == 12
