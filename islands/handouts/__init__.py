"""Teams as files to hand out: a page of names, and the group imports of Canvas and Moodle.

None of them holds an answer, a score, or anything on who named or avoids whom.
"""

from collections.abc import Callable

from islands.engine.adapter import Solutions
from islands.handouts.canvas import canvas
from islands.handouts.lineup import Handout, HandoutOptions, Lineup, lineup_of
from islands.handouts.moodle import moodle, moodle_groups
from islands.handouts.names_page import names_page
from islands.words import Wording
from problems.errors import InputError
from problems.wording import listed

HANDOUTS: dict[str, Callable[[Lineup, HandoutOptions], Handout]] = {
    "names": names_page,
    "canvas": canvas,
    "moodle": moodle,
    "moodle-groups": moodle_groups,
}


def hand_out(
    kind: str,
    wording: Wording,
    solutions: Solutions,
    row: int = 0,
    options: HandoutOptions | None = None,
) -> Handout:
    """One of `HANDOUTS`, for a solution that `Wording.of` takes.

    Raises an `InputError` that says what to do, if the table lacks what an import needs.
    """
    check_kind(kind)
    options = options or HandoutOptions()
    return HANDOUTS[kind](lineup_of(wording, solutions, row, options.round), options)


def check_kind(kind: str) -> None:
    """Refuse a kind of hand-out that there is not."""
    if kind not in HANDOUTS:
        raise InputError(f"There is no export {kind!r}. There are {listed(HANDOUTS)}.")
