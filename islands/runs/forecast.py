"""How much longer a search will take in the driver, which decides whether Ray is worth starting."""

from islands.engine.archipelago import Archipelago
from islands.engine.settings import BUDGETS


class Forecast:
    """Estimates from the budget, and from the pace of the epochs since it was made."""

    def __init__(self, archipelago: Archipelago) -> None:
        self._archipelago, self._used_before = archipelago, archipelago.used()

    def seconds_left(self, seconds_worked: float) -> float:
        """Where nothing better is known, a search is taken to last as long again as it has."""
        adapter, used = self._archipelago.adapter, self._archipelago.used()
        budget = next((name for name in BUDGETS if getattr(adapter.settings, name)), None)
        if budget is None:
            return seconds_worked
        left: float = getattr(adapter.settings, budget) - used[budget]
        if budget != "time":
            done = used[budget] - self._used_before[budget]
            if done <= 0:
                return seconds_worked
            left *= (used["time"] - self._used_before["time"]) / done
        may_end_sooner = adapter.traits.finite or adapter.traits.proves or not adapter.searched
        return min(left, seconds_worked) if may_end_sooner else left
