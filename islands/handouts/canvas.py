"""The file that Canvas imports into a group set, in its "Group Categories CSV Format"."""

from collections import Counter

import pandas as pd

from islands.handouts.accounts import Accounts
from islands.handouts.lineup import Handout, HandoutOptions, Lineup
from problems.errors import InputError
from problems.wording import listed
from tracking.tables.spreadsheets import to_csv

FIELDS = ("canvas_user_id", "user_id", "login_id")  # any one of them identifies a student
_NO_IDS = (
    "Canvas needs each person's Canvas id, SIS id or login, and the table has no such column, "
    "nor one of e-mail addresses. In Canvas, export the gradebook (Grades, Export), and give that "
    "file as --accounts FILE: people are matched by name. If a column does hold them, name it, "
    "as in --column login_id=HEADER."
)


def canvas(lineup: Lineup, options: HandoutOptions) -> Handout:
    """A row for each student. Canvas ignores `name`, which is there for whoever checks the file."""
    _refuse_several_teams(lineup)
    accounts, notes = Accounts(lineup, options, FIELDS), []
    found = {field: accounts.asked(field) for field in FIELDS}
    if not any(found.values()):
        sis_ids = accounts.headed(r"sis (user )?id|user id")
        found = dict(zip(FIELDS, (accounts.canvas_ids(), sis_ids, accounts.logins()), strict=True))
    if not any(found.values()):
        found = {"user_id": accounts.student_numbers(), "login_id": accounts.emails()}
        notes += [
            f"{field.header!r} is taken to be the {what} in Canvas. If the import finds nobody, "
            "give Canvas's gradebook export as --accounts FILE."
            for field, what in zip(found.values(), ("SIS id", "login"), strict=True)
            if field
        ]
    if not (fields := {name: field for name, field in found.items() if field}):
        raise InputError(_NO_IDS)
    known, left_out = accounts.known([*fields.values()], "Canvas")
    rows = [
        {"name": lineup.wording.names[person], "group_name": team.name}
        | {name: field.values[person] for name, field in fields.items()}
        for team in lineup.teams
        for person in team.members
        if person in known
    ]
    table = pd.DataFrame(rows, columns=["name", *FIELDS, "group_name"])
    steps = "In Canvas, open People, add a group set, choose Import and upload this file."
    content = to_csv(table, for_excel=False)
    return Handout(
        lineup.file_name("canvas", ".csv"), "text/csv", content, [*notes, *left_out, steps]
    )


def _refuse_several_teams(lineup: Lineup) -> None:
    once = "A group set in Canvas has each student in one group"
    if any(team.round for team in lineup.teams):
        raise InputError(f"{once}. Export each round for a set of its own, with --round N.")
    times = Counter(person for team in lineup.teams for person in team.members)
    if several := [lineup.wording.names[person] for person in times if times[person] > 1]:
        raise InputError(f"{once}, but these are in several teams: {listed(several)}.")
