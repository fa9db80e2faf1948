"""The changes that the page can ask for in the teams: moves, swaps and locks."""

from typing import Literal

from islands.serve.changes.setup import OUT_OF_DATE, Number, PageRequest, Words, item_at
from islands.serve.reading import SetupReading
from islands.serve.steps import Step, TeamList
from problems.errors import InputError


class TeamChange(PageRequest):
    """A change to the teams. A team is given by its position; None is "in no team"."""

    def apply(self, step: Step, reading: SetupReading) -> str:
        """Change `step`, which is a copy of the last, and say what was done."""
        raise NotImplementedError


class MovePerson(TeamChange):
    """Moves someone to another team, or swaps them with `other`, who is there."""

    action: Literal["move"]
    person: Words
    source: Number | None
    target: Number | None
    other: Words | None = None

    def apply(self, step: Step, reading: SetupReading) -> str:
        source, target = _team(step, self.source), _team(step, self.target)
        if self.source == self.target:
            raise InputError("Choose another team.")
        if source and target and source.round != target.round:
            raise InputError("People can be moved only within one round.")
        for team in (source, target):
            if team and team.name in step.locked_teams:
                raise InputError(f"{team.name} is locked. Unlock it to change who is in it.")
        roles = _leave(self.person, source, target, step, reading)
        name = reading.called(self.person)
        step.edited = True
        if self.other is not None:
            _join(self.person, target, _leave(self.other, target, source, step, reading))
            _join(self.other, source, roles)
            return f"Swapped {name} and {reading.called(self.other)}."
        _join(self.person, target, [""])
        if not any(team.members for team in step.teams):
            raise InputError("Someone must stay in a team.")
        return f"Moved {name} to {target.name}." if target else f"Took {name} out of the team."


def _team(step: Step, position: int | None) -> TeamList | None:
    return None if position is None else item_at(step.teams, position)


def _leave(
    person: str, team: TeamList | None, joins: TeamList | None, step: Step, reading: SetupReading
) -> list[str]:
    """Take someone out of a team, and give the roles that they had in it."""
    if person in step.locked_people:
        raise InputError(f"{reading.called(person)} is locked. Unlock them to move them.")
    if joins and person in joins.people:
        raise InputError(f"{reading.called(person)} is in {joins.name} already.")
    if team is None:
        return [""]
    if person not in team.people:
        raise InputError(OUT_OF_DATE)
    roles = [role for member, role in team.members if member == person]
    team.members = [member for member in team.members if member[0] != person]
    return roles


def _join(person: str, team: TeamList | None, roles: list[str]) -> None:
    if team:
        team.members += [(person, role) for role in roles]


class SetLock(TeamChange):
    """Locks or unlocks a person or a team. With neither, it unlocks everything."""

    action: Literal["lock"]
    person: Words | None = None
    team: Number | None = None
    locked: bool = False

    def apply(self, step: Step, reading: SetupReading) -> str:
        if step.teams[0].round:
            raise InputError("Locks cannot be used with rounds.")
        if self.team is not None:
            locks, who = step.locked_teams, item_at(step.teams, self.team).name
        elif self.person is not None:
            locks, who = step.locked_people, self.person
            if not any(who in team.people for team in step.teams):
                raise InputError("Only someone who is in a team can be locked.")
        else:
            step.locked_people, step.locked_teams = [], []
            return "Unlocked everyone."
        locks[:] = [each for each in locks if each != who] + [who] * self.locked
        name = who if self.person is None else reading.called(who)
        return f"{'Locked' if self.locked else 'Unlocked'} {name}."
