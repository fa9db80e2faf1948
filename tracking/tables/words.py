"""A solution's words as the further sheets of its workbook."""

import pandas as pd

from tracking.records import Outcome
from tracking.word_records import SolutionWords


def word_sheets(outcome: Outcome, row: int) -> dict[str, pd.DataFrame]:
    """By name, a sheet on the goals and one on the teams. One with nothing to say is left out."""
    if outcome.words is None or outcome.staffing is None:
        return {}
    words, staffing = outcome.words.of(row), outcome.staffing
    teams = pd.DataFrame(
        {
            "team": staffing.team_names,
            "can meet": [card["times"] for card in words["teams"]],
            "falls short": [" ".join(card["short"]) for card in words["teams"]],
        }
    )
    teams = teams.loc[:, teams.ne("").any()]
    said = teams.shape[1] > 1
    if staffing.team_rounds:
        teams.insert(0, "round", staffing.team_rounds)
    running = sorted(set(staffing.seat_team[staffing.holders[row] >= 0].tolist()))
    sheets = {"Goals": _goals(words), "By team": teams.iloc[running if said else []]}
    return {name: table for name, table in sheets.items() if len(table)}


def _goals(words: SolutionWords) -> pd.DataFrame:
    rows = [
        (goal["objective"], goal["sentence"], goal["random"], words["values"][goal["objective"]])
        for goal in words["goals"]
    ]
    remarks = [words["counting"], *(f"Broken rule: {rule}." for rule in words["broken"])]
    more = [("", remark, "", None) for remark in remarks if remark]
    headers = ["objective", "these teams", "random teams", "the objective's value"]
    return pd.DataFrame([*rows, *more], columns=headers)
