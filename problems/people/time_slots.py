"""Reads the times at which each person is free, from columns of free or of busy times."""

from collections.abc import Sequence

from problems.tables.known_words import says

Slot = tuple[int, str]  # a column, and a time that its cells list, or "" if the column is one slot
Answers = Sequence[Sequence[list[str]]]  # by column and person, the items of the cell

# The only words that version 1 of the reading rules knew.
_YES = {"1", "x", "y", "yes", "true", "available", "free", "✓", "✔"}
_NO = {"0", "-", "n", "no", "false", "unavailable", "not available", "busy", "none"}


def free_slots(answers: Answers, several: bool, busy: bool, reading: int) -> list[list[Slot]]:
    """Each person's free slots. With `busy`, they are all the slots but those that they gave.

    If there are `several` columns, each is one slot that people tick, or a day that lists times.
    """
    words = {item for lists in answers for items in lists for item in items}
    if reading == 1:
        ticked = several and words <= _YES | _NO
        return _listed(answers, words - (_NO if ticked else _NO - {"0"}), ticked)
    marks = ("yes", "no", "maybe", "free", "busy", "missing")
    if ticked := several and all(says(word, *marks) for word in words):
        # "Maybe" never counts as free.
        meant = ("yes", "busy", "maybe") if busy else ("yes", "free")
        times = {word for word in words if says(word, *meant)}
        whole_day: set[str] = set()
    else:
        whole_day = {word for word in words if says(word, "any time")}
        always_free = {word for word in words if says(word, "always free")}
        nothing = {word for word in words if says(word, "no", "no time", "busy")} - {"0"}
        times = words - whole_day - always_free - nothing
        whole_day |= {word for word in nothing if says(word, "busy")} if busy else always_free
    in_a_day = [""] if ticked or not times else sorted(times)
    given = _listed(answers, times, ticked)
    for day, lists in enumerate(answers):
        for person, items in enumerate(lists):
            if not whole_day.isdisjoint(items):
                given[person] = list(dict.fromkeys(given[person] + [(day, t) for t in in_a_day]))
    if not busy:
        return given
    every = [(day, time) for day in range(len(answers)) for time in in_a_day]
    return [[slot for slot in every if slot not in taken] for taken in map(set, given)]


def _listed(answers: Answers, times: set[str], ticked: bool) -> list[list[Slot]]:
    return [
        [
            (day, "" if ticked else item)
            for day, items in enumerate(cells)
            for item in items
            if item in times
        ]
        for cells in zip(*answers, strict=True)
    ]
