"""Goals on whom people want to be with. No sentence says who named or avoids whom."""

from typing import Any

from scipy import sparse

from islands.words.goals import Goal, Teller
from islands.words.kinds.averages import any_kind, average, without_cards
from islands.words.memberships import Links, Memberships
from islands.words.phrases import by_team, out_of, people_who
from islands.words.statements import Headcount, Statement, Verdict
from problems.people.pair_data import nominated, read_pairs
from problems.wording import counted

# In a smaller team, a card's count of those without a friend would tell who named whom.
SMALLEST_TEAM_TOLD = 3
# A larger matrix is not read a second time, to see whether it holds wishes or ratings.
LARGEST_MATRIX = 1_000


def cohesion(goal: Goal) -> Teller:
    """Wishes are counted. Ratings on a scale are averaged."""
    stated = _wishes(goal)
    if stated is None:
        subject = "one teammate's rating of another"
        rated = average(goal, subject, "", per=lambda teams: 2 * teams.pairs)
        return without_cards(rated if goal.alone else any_kind(goal))
    likes, dislikes = map(Links, stated)
    said_elsewhere = any(
        other.kind == "friendless" and other.weight and _source(other) == _source(goal.spec)
        for other in goal.context.spec.objectives
    )

    def tell(teams: Memberships) -> Verdict:
        statements, short = [], {}
        if len(likes.targets) or not len(dislikes.targets):
            met = teams.linked(likes)
            if not said_elsewhere:
                company = _company(teams, likes, met)
                statements, short = [*company.statements], dict(company.short)
            if len(likes.targets):
                wished = int(likes.counts[teams.person].sum())
                statements.append(_wishes_met(int(met.sum()), wished))
        if len(dislikes.targets):
            statements.append(_avoided(int((teams.linked(dislikes) > 0).sum())))
        return Verdict(statements, short)

    return tell


def friendless(goal: Goal) -> Teller:
    """How many are with someone they named."""
    likes = Links(read_pairs(goal.spec, goal.context.roster, goal.context.sources) > 0)
    return lambda teams: _company(teams, likes, teams.linked(likes))


def _source(spec: Any) -> tuple[Any, ...]:
    return spec.likes, spec.matrix, spec.pairs


def _wishes(goal: Goal) -> tuple[Any, Any] | None:
    """Who wants, and who does not want, to be with whom. None if the data is ratings."""
    spec, roster = goal.spec, goal.context.roster
    if not (spec.matrix or spec.pairs):
        return nominated(spec.likes or [], roster), nominated(spec.dislikes or [], roster)
    if spec.matrix and len(roster) > LARGEST_MATRIX:
        return None
    stated = sparse.csr_array(read_pairs(spec, roster, goal.context.sources))
    return (stated > 0, stated < 0) if set(stated.data.tolist()) <= {-1, 0, 1} else None


def _company(teams: Memberships, likes: Links, met: Any) -> Verdict:
    asking = likes.counts[teams.person] > 0
    total, glad = int(asking.sum()), int((met > 0).sum())
    who = "people" if asking.all() else "people who named anyone"
    if not total:
        sentence = "Nobody named anyone to be with."
    elif glad == total:
        sentence = (
            f"Everyone{'' if asking.all() else ' who named anyone'} is with someone they named."
        )
    else:
        sentence = (
            f"{out_of(glad, total)} {who} {'is' if glad == 1 else 'are'} with someone they named."
        )
    figure = Headcount(
        glad, True, "person with someone they named", "people with someone they named"
    )
    alone = teams.total(asking & (met == 0)).astype(int)
    short = by_team(
        (alone > 0) & (teams.sizes >= SMALLEST_TEAM_TOLD),
        alone,
        lambda count: f"{counted(count, 'member is', 'members are')} with nobody they named.",
    )
    return Verdict([Statement(sentence, out_of(glad, total), [figure])], short)


def _wishes_met(met: int, total: int) -> Statement:
    sentence = f"{out_of(met, total)} wishes for a teammate {'is' if met == 1 else 'are'} met."
    figure = Headcount(met, True, "wish for a teammate met", "wishes for a teammate met")
    return Statement(sentence, out_of(met, total), [figure])


def _avoided(count: int) -> Statement:
    what = "with someone they would rather avoid"
    figure = Headcount(count, False, f"person {what}", f"people {what}")
    return Statement(f"{people_who(count, 'is', 'are')} {what}.", counted(count), [figure])
