"""A solution's words beside its teams, and as the further sheets of its workbook."""

from collections.abc import Sequence

import pandas as pd

from tracking.records import Outcome, Staffing
from tracking.tables.teams import seats_in_order
from tracking.word_records import ExplainedTeam, Explanation, SolutionWords


def explanation_of(outcome: Outcome, row: int) -> Explanation | None:
    """The solution in this row, with what it trades against the recommended. None for pymoo."""
    if outcome.words is None or outcome.staffing is None:
        return None
    words = outcome.words.of(row)
    explanation = explained(words, outcome.staffing, row, outcome.words.names)
    if row != outcome.recommended - 1:
        trade = outcome.words.trade(outcome.words.of(outcome.recommended - 1), words)
        explanation["gains"], explanation["costs"] = trade["gains"], trade["costs"]
    return explanation


def explained(
    words: SolutionWords, staffing: Staffing, row: int, names: Sequence[str]
) -> Explanation:
    """Join the words for a solution to its teams. Those with no members are left out."""
    members: dict[int, list[str]] = {}
    for seat in seats_in_order(staffing, row).tolist():
        name, role = names[staffing.holders[row, seat]], staffing.seat_roles[seat]
        members.setdefault(int(staffing.seat_team[seat]), []).append(
            f"{name} ({role})" if role else name
        )
    return Explanation(
        goals=[
            {"objective": goal["objective"], "sentence": goal["sentence"], "random": goal["random"]}
            for goal in words["goals"]
        ],
        counting=words["counting"],
        broken=words["broken"],
        teams=[
            ExplainedTeam(
                round=staffing.team_rounds[team] if staffing.team_rounds else None,
                team=staffing.team_names[team],
                members=own,
                **words["teams"][team],
            )
            for team, own in members.items()
        ],
        gains=[],
        costs=[],
    )


def _cards_table(explanation: Explanation) -> pd.DataFrame:
    """A row for each team, without the columns that no team has anything in."""
    rows = [
        (
            team["round"],
            team["team"],
            ", ".join(team["members"]),
            team["times"],
            " ".join(team["short"]),
        )
        for team in explanation["teams"]
    ]
    table = pd.DataFrame(rows, columns=["round", "team", "members", "can meet", "falls short"])
    return table.loc[:, table.astype(bool).any()]


def word_sheets(explanation: Explanation | None) -> dict[str, pd.DataFrame]:
    """By name, a sheet on the goals and one on the teams. One with nothing to say is left out."""
    if explanation is None:
        return {}
    remarks = [
        explanation["counting"],
        *(f"Broken rule: {rule}." for rule in explanation["broken"]),
        *(f"Against the recommendation, a gain: {gain}." for gain in explanation["gains"]),
        *(f"Against the recommendation, a cost: {cost}." for cost in explanation["costs"]),
    ]
    rows = [(goal["objective"], goal["sentence"], goal["random"]) for goal in explanation["goals"]]
    rows += [("", remark, "") for remark in remarks if remark]
    goals = pd.DataFrame(rows, columns=["objective", "these teams", "random teams"])
    sheets = {"Goals": goals, "By team": _cards_table(explanation)}
    return {name: table for name, table in sheets.items() if len(table)}
