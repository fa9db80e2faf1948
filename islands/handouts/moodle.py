"""Moodle's two imports. "Upload users" fills groups, while "Import groups" only creates them."""

import pandas as pd

from islands.handouts.accounts import Accounts
from islands.handouts.lineup import Handout, HandoutOptions, Lineup, ListedTeam
from problems.errors import InputError
from tracking.tables.spreadsheets import to_csv

FIELDS = ("username", "email")
_NO_IDS = (
    "Moodle needs each person's username or e-mail address, and the table has no such column. "
    "In Moodle, download the course's participants as a table, and give that file as --accounts "
    "FILE: people are matched by name. If a column does hold them, name it, as in --column "
    "username=HEADER. --as moodle-groups needs neither, but only creates the groups."
)


def moodle(lineup: Lineup, options: HandoutOptions) -> Handout:
    """A row for each person, with a `courseN` and a `groupN` for each of their teams."""
    accounts = Accounts(lineup, options, FIELDS)
    found = {field: accounts.asked(field) for field in FIELDS}
    if not any(found.values()):
        found = {"username": accounts.logins(), "email": accounts.emails()}
    # One field is enough, and a second could be taken for a change to the account.
    key, field = next(((name, field) for name, field in found.items() if field), ("", None))
    if not field:
        raise InputError(_NO_IDS)
    known, notes = accounts.known([field], "Moodle")
    rows: dict[int, dict[str, str]] = {}
    for team in lineup.teams:
        for person in filter(known.__contains__, team.members):
            account = field.values[person]
            row = rows.setdefault(person, {key: account.lower() if key == "username" else account})
            number = len(row) // 2 + 1
            row |= {f"course{number}": options.course, f"group{number}": _group_name(team, lineup)}
    if not options.course:
        notes.append(
            "Before the upload, fill in course1 with the course's short name in Moodle. "
            "--course NAME does that."
        )
    matching = ' and "Match on email address"' * (key == "email")
    notes.append(
        'In Moodle, an administrator uploads this file under Users, Upload users, with "Update '
        f'existing users only"{matching}. A teacher can only create empty groups from a file: '
        "that one is --as moodle-groups."
    )
    content = to_csv(pd.DataFrame(list(rows.values())), for_excel=False)
    return Handout(lineup.file_name("moodle", ".csv"), "text/csv", content, notes)


def moodle_groups(lineup: Lineup, options: HandoutOptions) -> Handout:
    """A row for each group, whose description names its members."""
    names = lineup.wording.names
    table = pd.DataFrame(
        {
            "groupname": _group_name(team, lineup),
            "description": "; ".join(names[person] for person in team.members),
            **({"groupingname": f"Round {team.round}"} if team.round else {}),
        }
        for team in lineup.teams
    )
    steps = (
        "In Moodle, open the course's Groups, choose Import groups and upload this file. It "
        "creates the groups empty, with the members' names as their descriptions."
    )
    content = to_csv(table, for_excel=False)
    return Handout(lineup.file_name("moodle-groups", ".csv"), "text/csv", content, [steps])


def _group_name(team: ListedTeam, lineup: Lineup) -> str:
    """A name that no other round has. Moodle would take a bare number for a group's id."""
    if number := team.round or lineup.round:
        return f"Round {number} - {team.name}"
    return f"Team {team.name}" if team.name.replace(".", "", 1).isdigit() else team.name
