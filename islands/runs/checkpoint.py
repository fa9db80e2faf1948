"""Turning an archipelago into a checkpoint and back. The keys here are a stored format."""

from typing import Any

import numpy as np

from islands.engine.adapter import ProblemAdapter
from islands.engine.archipelago import Archipelago
from islands.engine.island import Island, Population
from islands.engine.packed_memory import Arrays
from islands.teams.adapter import TeamAdapter
from islands.teams.user_functions import has_functions, known_values
from islands.words.random_teams import random_draws
from tracking.storage.checkpoints import Checkpoint

_JSON_FIELDS = ("epochs", "generations", "seconds", "last_epoch_seconds", "last_gain")
# These two map a stored key to the field of `Archipelago` that it holds.
_MIGRANT_FIELDS = {"emigrants": "emigrants", "under_way": "previous_emigrants"}
_OPTIONAL_ARRAYS = {"landmarks": "scores_at_last_gain", "first_best": "first_best"}
_EARLIER = "before_short_epoch"
# Version 0.1.0 stored this remark. It is now made from the count, and must not appear twice.
_OBSOLETE_REMARK = "Left out for NaN or infinity:"


def to_checkpoint(archipelago: Archipelago) -> Checkpoint:
    """The whole state of a search, with its settings except for the cluster's address."""
    state = {name: getattr(archipelago, name) for name in _JSON_FIELDS}
    state["facts"] = archipelago.summary_entries
    state["settings"] = archipelago.adapter.settings.model_dump(mode="json", exclude={"address"})
    state["front_size"] = archipelago.adapter.front_size
    state["remarks"] = list(archipelago.remarks)
    state["islands"] = [
        [island.epochs, island.evaluations, island.moves, island.finished]
        for island in archipelago.islands
    ]
    arrays: Arrays = {
        key: array
        for key, name in _OPTIONAL_ARRAYS.items()
        if (array := getattr(archipelago, name)) is not None
    }
    if archipelago.front is not None:
        arrays |= archipelago.front.stored("front")
        adapter = archipelago.adapter
        if isinstance(adapter, TeamAdapter) and has_functions(model := adapter.problem.model):
            # The results and the report can then be made again without running a user's code.
            shown = np.vstack([archipelago.front.solutions, random_draws(model)])
            arrays |= known_values(model, shown)
    if archipelago.history:
        arrays["history"] = np.concatenate(archipelago.history)
    for key, name in _MIGRANT_FIELDS.items():
        for number, migrants in getattr(archipelago, name).items():
            arrays |= migrants.stored(f"{key}.{number}")
    for island in archipelago.islands:
        arrays |= {f"{island.number}/{name}": array for name, array in island.memory.items()}
    if archipelago.before_short_epoch:
        earlier = to_checkpoint(archipelago.before_short_epoch)
        state[_EARLIER] = earlier.state
        arrays |= {f"{_EARLIER}:{name}": array for name, array in earlier.arrays.items()}
    return Checkpoint(state, arrays)


def from_checkpoint(adapter: ProblemAdapter, checkpoint: Checkpoint) -> Archipelago:
    """The archipelago that was saved. `adapter` is for the same problem, built again."""
    state, arrays = checkpoint.state, checkpoint.arrays
    adapter.front_size = state["front_size"]
    islands = [Island(number, {}, *counts) for number, counts in enumerate(state["islands"])]
    earlier: Arrays = {}
    for key, array in arrays.items():
        number, slash, name = key.partition("/")
        if key.startswith(f"{_EARLIER}:"):
            earlier[key.partition(":")[2]] = array
        elif slash:
            islands[int(number)].memory[name] = array
    history = arrays.get("history")
    remarks = [each for each in state["remarks"] if not each.startswith(_OBSOLETE_REMARK)]
    return Archipelago(
        adapter,
        islands,
        **{
            name: _migrants_by_island(arrays, key, len(islands))
            for key, name in _MIGRANT_FIELDS.items()
        },
        front=Population.restored(arrays, "front") if "front.scores" in arrays else None,
        history=[]
        if history is None
        else np.split(history, np.flatnonzero(np.diff(history[:, 0])) + 1),
        remarks=dict.fromkeys(remarks),
        summary_entries=state["facts"],
        **{name: state[name] for name in _JSON_FIELDS},
        scores_at_last_gain=arrays.get("landmarks"),
        first_best=arrays.get("first_best"),
        before_short_epoch=from_checkpoint(adapter, Checkpoint(state[_EARLIER], earlier))
        if _EARLIER in state
        else None,
    )


def _migrants_by_island(arrays: Arrays, name: str, islands: int) -> Any:
    present = (number for number in range(islands) if f"{name}.{number}.scores" in arrays)
    return {number: Population.restored(arrays, f"{name}.{number}") for number in present}
